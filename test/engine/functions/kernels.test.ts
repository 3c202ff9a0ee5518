/** Each kernel must give what its function does, whatever rows lie beside it. */

import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { SqlError } from "../../../common/errors/sql-error";
import { tryTimeZone, UTC } from "../../../common/time-zone";
import * as types from "../../../common/types";
import { arrayType, type DataType, INT, STRING, TIMESTAMP } from "../../../common/types";
import type { Value } from "../../../common/values";
import { ColumnBuilder, columnOf } from "../../../engine/columns/builder";
import { columnReader } from "../../../engine/columns/column";
import { timestampFormatter } from "../../../engine/datetime/pattern-formatter";
import { parseSchemaText } from "../../../engine/parser/data-type";
import { ALL_HOST_FUNCTIONS } from "../../../engine/worker/host/sharing";
import { anyType, valueOf } from "../../support/arbitrary-values";
import { damaged, jsonText, piecesOf, samples } from "../../support/hostile-text";

const { BINARY, VARIANT } = types;
const hostNamed = (name: string) => ALL_HOST_FUNCTIONS.find((each) => each.name === name)!;
const CODEC = { options: {}, timeZone: UTC };
const untested = new Set(
  ALL_HOST_FUNCTIONS.filter((host) => host.tryKernel).map(({ name }) => name.replace(/_or_raise$/, "")),
);

interface Case {
  readonly returns?: DataType;
  readonly options?: unknown;
  readonly takes?: DataType;
  readonly constants?: readonly Value[];
  /** The types of the constants that are no strings. */
  readonly given?: readonly DataType[];
  /** Where the rows stand among the arguments. */
  readonly position?: number;
}

const orError = (work: () => Value): Value | string => {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError) return `fails with ${error.errorClass}`;
    throw error;
  }
};

/** Gives how many of the rows the kernel took. */
function compare(
  name: string,
  rows: readonly Value[],
  { returns = STRING, options = null, takes = STRING, constants = [], given = [], position = 0 }: Case = {},
) {
  untested.delete(name);
  const host = hostNamed(name);
  const params = constants.map((_, index) => given[index] ?? STRING);
  const signature = { params: params.toSpliced(position, 0, takes), returns, options };
  const columns = constants.map((constant, index) => columnOf(params[index]!, [constant]));
  const kernel = host.tryKernel!(signature, {
    columns: columns.toSpliced(position, 0, columnOf(takes, rows)),
    constants: [...constants.slice(0, position), undefined, ...constants.slice(position)],
  });
  const prepared = host.prepare(signature) as (...args: Value[]) => Value;
  const call = (value: Value) => prepared(...constants.toSpliced(position, 0, value));
  const [quick, slow] = [new ColumnBuilder(returns, 1), new ColumnBuilder(returns, 1)];
  const taken: Value[] = [];
  rows.forEach((value, row) => {
    if (value === null) return;
    const outcome = orError(() => kernel?.(row, quick, Math.min(row + 40, rows.length - 1)) ?? false);
    if (outcome !== true) quick.truncate(taken.length);
    if (typeof outcome === "string") expect(orError(() => call(value))).toBe(outcome);
    if (outcome !== true) return;
    slow.add(call(value));
    taken.push(value);
  });
  const [readQuick, readSlow] = [columnReader(quick.finish(), returns), columnReader(slow.finish(), returns)];
  const differing = taken.findIndex((_, row) => !isDeepStrictEqual(readQuick(row), readSlow(row)));
  if (differing >= 0)
    expect([taken[differing], constants, readQuick(differing)]).toEqual([
      taken[differing],
      constants,
      readSlow(differing),
    ]);
  return taken.length;
}

/** A kernel that took nothing would agree too. */
const agrees = (...args: Parameters<typeof compare>) => expect(compare(...args)).toBeGreaterThan(args[1].length / 100);

describe("on JSON", () => {
  const documents = samples(damaged(jsonText), 3000);

  test.each(["$", "$.a", "$.a.b", "$.a[1]", "$[0].b", "$['é']", "$.b[0][0].a"])("the path %s", (path) => {
    agrees("get_json_object", documents, { constants: [path] });
    if (/^\$\.\w/.test(path)) agrees("hive_get_json_object", documents, { constants: [path] });
  });

  test("members, names and lengths", () => {
    for (const name of ["json_tuple", "hive_json_tuple"])
      agrees(name, documents, { returns: arrayType(STRING), constants: ["b", "a", "é", ""] });
    agrees("json_array_length", documents, { returns: INT });
    agrees("json_object_keys", documents, { returns: arrayType(STRING) });
  });

  test.each([
    "a STRING, b DOUBLE",
    "b BIGINT, a TINYINT, b INT, _corrupt_record STRING",
    "a STRUCT<a: FLOAT, b: STRING>, b ARRAY<STRING>",
    "a DECIMAL(9,2), b BOOLEAN, c TIMESTAMP",
    "a DATE, b BINARY",
    "MAP<STRING, STRING>",
    "ARRAY<MAP<STRING, DOUBLE>>",
    "ARRAY<STRUCT<a: SMALLINT>>",
  ])("from_json as %s", (schema) => {
    agrees("from_json", documents, {
      returns: parseSchemaText(schema),
      options: { ...CODEC, options: { mode: "FAILFAST" } },
    });
  });

  test("variants", () => {
    for (const name of ["parse_json", "try_parse_json"]) agrees(name, documents, { returns: VARIANT });
    const parse = hostNamed("try_parse_json").prepare({
      params: [],
      returns: VARIANT,
      options: null,
    });
    const variants = documents.slice(0, 1000).map((text) => parse(text as never));
    const nested = samples(
      fc.constantFrom("0.050", "-0.5", "100", "12.5e0", "10.25", "false", '"\\u0001\\""', "[]"),
      50,
    );
    const shaped = [
      ...variants,
      ...nested.map((text, index) => parse(`{"\u00e9": [${text}, ${nested[index >> 1]}]}` as never)),
    ];
    agrees("variant_parts", shaped, {
      takes: VARIANT,
      returns: parseSchemaText("ARRAY<STRUCT<a: INT, b: STRING, c: VARIANT>>"),
    });
    for (const name of ["variant_shape", "own_variant_schema"]) agrees(name, shaped, { takes: VARIANT });
    for (const returns of [STRING, types.TINYINT, types.BIGINT, types.DOUBLE, VARIANT, arrayType(INT)])
      for (const path of ["$.a", "$[1]", "$.b[0].a"])
        agrees("from_variant", variants, {
          takes: VARIANT,
          returns,
          options: { timeZone: UTC, orNull: path !== "$.a" },
          constants: [path],
        });
  });

  test("to_json, of any type", () => {
    const columns = anyType().chain((inner) => {
      const type = types.structType([
        { name: "a\n", type: inner },
        { name: "", type: STRING },
      ]);
      return fc.tuple(fc.constant(type), fc.array(valueOf(type), { minLength: 2, maxLength: 5 }), fc.boolean());
    });
    for (const [takes, rows, ignores] of samples(columns, 200))
      expect(
        compare("to_json", rows, { takes, options: { ...CODEC, options: { ignoreNullFields: String(ignores) } } }),
      ).toBe(rows.filter(Boolean).length);
  });
});

test("on URLs", () => {
  const of = (text: string) => fc.constantFrom(...text.split("|"));
  const parts = fc.tuple(
    of("http://|https://|https://|ftp://|HTTP://|s3://|||//|mailto:"),
    of("a.org|a.org|hive|1.2.3.4|1.2.3.256|1.2.3|a.1b|a-.b|a_b.c|a..b|a.b.|u@a.b|[::1]||007.0.0.1|9a"),
    of("|||:80|:|:99999999999|:8a"),
    of("|/|/a/b|/a%20b|/a%2|/a b|/é|/a;b=c|//a|/[a]"),
    of("|?|?k=1|?a=1&k=&k=2|?ak=1&k|?k=a=b&&|?k=%zz|?k=[?]|?=5"),
    of("||#|#r|#k=1?k=2|#a#b"),
  );
  const urls = samples(damaged(parts.map((pieces) => pieces.join(""))), 4000);
  const names = ["PROTOCOL", "AUTHORITY", "USERINFO", "HOST", "PATH", "QUERY", "FILE", "REF", "host"];
  for (const constants of [...names.map((name) => [name]), ["QUERY", "k"], ["QUERY", ""], ["HOST", "k"]]) {
    agrees("parse_url", urls, { options: true, constants });
    agrees("hive_parse_url", urls, { constants });
  }
  agrees("parse_url_tuple", urls, { returns: arrayType(STRING), constants: [...names, "QUERY:k"] });
  const encoded = samples(piecesOf("a + % %2 %20 %C3 %a9 %C3%A9 %+1 %-0 é %ED%A0%80 %00"), 2000);
  for (const name of ["url_decode", "try_url_decode"]) agrees(name, encoded);
});

describe("on times", () => {
  const timeZone = tryTimeZone("America/New_York")!;
  const instants = fc.oneof(
    fc.bigInt(-(10n ** 17n), 3n * 10n ** 17n),
    // Around the changes of the clock in 2024.
    fc
      .tuple(fc.constantFrom(1710054000n, 1730613600n), fc.bigInt(-8000n, 8000n))
      .map(([at, by]) => (at + by) * 1_000_000n),
  );
  const written = (pattern: string) => {
    const [local, other] = [timestampFormatter(pattern, timeZone), timestampFormatter(pattern, UTC)];
    return samples(damaged(fc.oneof(instants.map(local), instants.map(other))), 500);
  };

  test.each([
    "dd/MMM/yyyy:HH:mm:ss Z",
    "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
    "M/d/yy h:mm a",
    "MMMM d, y",
    "yyyyMMddHHmmssSSS",
    "yyyy.Mdd H时",
    "EEE, d MMM yyyy HH:mm:ss xx",
  ])("the pattern %s", (pattern) => {
    const [texts, constants] = [written(pattern), [pattern]];
    const counts = [
      compare("hive_parse_time", texts, {
        returns: TIMESTAMP,
        options: { timeZone, formatter: "DATETIME" },
        constants,
      }),
    ];
    for (const returns of pattern.startsWith("E") ? [] : [TIMESTAMP, types.TIMESTAMP_NTZ])
      counts.push(
        compare("parse_by_pattern", texts, { returns, options: { timeZone, policy: "EXCEPTION" }, constants }),
      );
    expect(counts[0]).toBeGreaterThan(20);
  });

  test("a cast", () => {
    const texts = ["'T'HH:mm:ss", " HH:mm:ssXXX", "'T'HH:mm:ss.SSSSSSSXXX", " HH:mm:ss.S"].flatMap((rest) =>
      written(`yyyy-MM-dd${rest}`),
    );
    for (const returns of [TIMESTAMP, types.TIMESTAMP_NTZ])
      agrees("parse_text", texts, { returns, options: { timeZone, lenient: true } });
  });
});

test("on separated text", () => {
  const lines = samples(piecesOf(', , , : :: a é 1 0 127 128 -5 1.5 " \n \t 99999999999999999', 7), 4000);
  for (const [between, after] of [
    [",", ":"],
    ["::", ":"],
    [":", "::"],
    ["é", "é"],
  ])
    agrees("str_to_map", lines, {
      returns: types.mapType(STRING, STRING),
      options: { between, after, lastKeyWins: false },
    });
  for (const schema of ["a TINYINT, b STRING", "a BIGINT, b DOUBLE", "a STRING"])
    agrees("from_csv", lines, {
      returns: parseSchemaText(schema),
      options: { ...CODEC, options: { mode: "FAILFAST" } },
    });
});

test("on words and digits", () => {
  const words = samples(fc.oneof(piecesOf("a B h W p f z é ß @ [ ` { 7 \t"), fc.string(), piecesOf("0 1 5 7 9")), 2000);
  agrees("initcap", words);
  agrees("soundex", words);
  agrees("luhn_check", words, { returns: types.BOOLEAN });
  const marks = ["X", null, "n", "*"];
  agrees("mask", words, { options: marks });
  for (const counted of ["first", "last"])
    for (const shown of [true, false]) agrees("mask_part", words, { options: { marks, count: 3, counted, shown } });
  agrees(
    "crc32",
    words.map((word) => Buffer.from(word)),
    { takes: types.BINARY, returns: types.BIGINT },
  );
  const floats = fc.tuple(fc.integer({ min: -(2 ** 24), max: 2 ** 24 }), fc.integer({ min: -36, max: 2 }));
  const usual = samples(floats, 1000).flatMap(([whole, power]) => [
    whole * 2 ** power,
    Math.fround(whole / 10 ** (whole & 7)),
  ]);
  agrees("format_text", [...usual, 0, 1, 100, NaN], { takes: types.FLOAT, options: { timeZone: UTC, lenient: true } });
  agrees("from_base32", words, { returns: BINARY });
  agrees(
    "to_base32",
    words.map((word) => Buffer.from(word)),
    { takes: BINARY },
  );
});

test("on prose, charsets and bases", () => {
  const prose = fc.array(fc.constantFrom(..."a|Bc|7|42| | | |. |. A|.|,|'|-|_|! |?|:|(|)|/|\n|$|%|\"|é".split("|")), {
    maxLength: 7,
  });
  agrees(
    "sentences",
    samples(
      prose.map((pieces) => pieces.join("")),
      6000,
    ),
    { returns: arrayType(arrayType(STRING)) },
  );
  const texts = samples(piecesOf("a a \0 \x7f \x80 é ÿ Ā ߿ ࠀ 蜂 \ud7ff \ue000 \ufeff \ufffe 😀", 3), 500);
  const bytes = samples(fc.array(fc.constantFrom(0, 0, 65, 0x7f, 0xe9, 0xd7, 0xd8, 0xfe, 0xff), { maxLength: 6 }), 800);
  const options = { replaces: false, moreCharsets: false };
  for (const charset of ["US-ASCII", "iso-8859-1", "UTF-16", "UTF-16LE", "UTF-16BE"]) {
    agrees("encode", texts, { returns: BINARY, options, constants: [charset] });
    agrees(
      "decode",
      bytes.map((each) => Buffer.from(each)),
      { takes: BINARY, options, constants: [charset] },
    );
  }
  const digits = samples(piecesOf("0 1 7 f F z - + é \t 99999999 fffffffffffff", 4), 500);
  for (const constants of [
    [16, 10],
    [2, -36],
    [36, 2],
    [10, 7],
  ])
    agrees("convert_base", digits, { constants, given: [INT, INT] });
});

describe("on bytes", () => {
  const messages = [
    ...samples(fc.uint8Array({ maxLength: 70, size: "max" }), 150),
    ...[55, 56, 64, 111, 112, 128, 5000, 2 ** 18 + 1].map((length) => new Uint8Array(length).fill(7)),
  ];
  const keyOf = (length: number) =>
    Buffer.from(samples(fc.uint8Array({ minLength: length, maxLength: length }), 2)[1]!);

  test("digests", () => {
    for (const bits of [224, 384, 512]) agrees("sha2", messages, { takes: BINARY, constants: [bits], given: [INT] });
    for (const algorithm of ["SHA-224", "SHA-256", "SHA-384", "SHA512"])
      for (const length of [1, 64, 65, 128, 129])
        agrees("hmac", messages.slice(-20, -1), {
          takes: BINARY,
          returns: BINARY,
          constants: [keyOf(length), algorithm],
          given: [BINARY],
          position: 1,
        });
  });

  test.each([
    ["GCM", 12],
    ["CBC", 16],
    ["ECB", 0],
  ])("AES in the mode %s", (mode, vectorBytes) => {
    const encrypt = hostNamed("aes_encrypt").prepare({ params: [], returns: BINARY, options: null }) as (
      ...args: Value[]
    ) => Buffer;
    for (const key of [16, 32].map(keyOf)) {
      const each = { takes: BINARY, returns: BINARY, given: [BINARY, STRING, STRING, BINARY] };
      if (mode !== "CBC")
        agrees("aes_encrypt", messages, { ...each, constants: [key, mode, "DEFAULT", keyOf(vectorBytes)] });
      const sealed = messages.map((message) => encrypt(message, key, mode));
      const harmed = sealed.map((message, index) =>
        message.map((byte, at) => (at === index % message.length ? byte ^ 1 : byte)),
      );
      const rows = sealed.flatMap((message, index) => [message, harmed[index]!, message.subarray(0, index % 49)]);
      for (const name of ["aes_decrypt", "try_aes_decrypt"]) agrees(name, rows, { ...each, constants: [key, mode] });
    }
  });
});

test.each(["ln", "tanh", "hypot"])("%s of a whole batch", (options) => {
  const { DOUBLE } = types;
  const [signature, rows] = [
    { params: [DOUBLE, DOUBLE], returns: DOUBLE, options },
    samples(fc.option(fc.double()), 200),
  ];
  const read = columnReader(
    hostNamed("real").tryWhole!(signature, [columnOf(DOUBLE, rows), columnOf(DOUBLE, [3])], rows.length)!,
    DOUBLE,
  );
  const call = hostNamed("real").prepare(signature) as (...args: Value[]) => Value;
  expect(rows.map((_, row) => read(row))).toEqual(rows.map((x) => (x === null ? null : call(x, 3))));
});

test("on vectors", () => {
  const takes = arrayType(types.FLOAT);
  const vectors = samples(fc.array(fc.float(), { maxLength: 3 }), 200);
  for (const name of ["vector_inner_product", "vector_l2_distance", "vector_cosine_similarity"])
    agrees(name, vectors, { takes, returns: types.FLOAT, constants: [[0.5, -3]], given: [takes] });
  const groups = samples(fc.array(fc.array(fc.float(), { minLength: 2, maxLength: 2 }), { maxLength: 4 }), 50);
  for (const name of ["vector_sum", "vector_avg"])
    agrees(name, [...groups, [[1], []]], { takes: arrayType(takes), returns: takes });
  for (const degree of [1, 2, Infinity]) {
    agrees("vector_norm", vectors, { takes, returns: types.FLOAT, constants: [degree], given: [types.FLOAT] });
    agrees("vector_normalize", vectors, { takes, returns: takes, constants: [degree], given: [types.FLOAT] });
  }
});

test.each([
  ["murmur3", INT],
  ["xxhash64", types.BIGINT],
])("the %s of a row does not depend on its neighbours", (name, returns) => {
  const type = parseSchemaText("a ARRAY<STRING>, b DOUBLE, c DECIMAL(30,2), d TINYINT, e STRING, f BIGINT, g DATE");
  const [rows, params] = [samples(valueOf(type), 100).filter(Boolean) as Value[][], types.childTypes(type)];
  const signature = { params: [type, ...params], returns, options: null };
  const columns = [columnOf(type, [rows[3]!]), ...columnOf(type, rows).children];
  const read = columnReader(hostNamed(name).tryWhole!(signature, columns, rows.length)!, returns);
  // As fields of a struct, they are all hashed piece by piece.
  const alone = hostNamed(name).prepare({ ...signature, params: [type, type] }) as (...args: Value[]) => Value;
  expect(rows.map((_, row) => read(row))).toEqual(rows.map((row) => alone(rows[3]!, row)));
});

test("every kernel was compared", () => expect([...untested]).toEqual([]));
