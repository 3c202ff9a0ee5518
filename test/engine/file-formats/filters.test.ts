/** What the decoders leave out for a filter, and ORC's row index. */

import fc from "fast-check";
import { UTC } from "../../../common/time-zone";
import { BIGINT, containsType, STRING } from "../../../common/types";
import { tryColumnFilter } from "../../../engine/file-formats/column-filter";
import { parseDataType } from "../../../engine/parser/data-type";
import { parseAll } from "../../../engine/parser/tokens";
import { lazyDialect } from "../../../engine/serdes/lazy-simple";
import { anyType, valueOf } from "../../support/arbitrary-values";
import { decode, encode, sourceOf } from "./in-memory";

const typeOf = (text: string) => parseAll(text, parseDataType);
const testOf = (operator, values, type, column = 0) => ({ kind: "test", column, operator, values, type });
const orcWriting = (types, stride, codec = "deflate") => ({
  format: "orc",
  columns: types.map((type, index) => ({ name: `c${index}`, type })),
  ...{ codec, stripeBytes: 1e8, zone: UTC, index: { stride, bloomColumns: [[]], bloomErrorShare: 0.001 } },
});
const filtered = (types, filter) =>
  types.map((type, index) => ({ name: `c${index}`, type, index, filter: tryColumnFilter(filter, { index, type }) }));

function passes(filter, row): boolean {
  if (filter.kind !== "test")
    return filter.filters[filter.kind === "and" ? "every" : "some"]((part) => passes(part, row));
  const value = row[filter.column];
  if (value === null || filter.operator.startsWith("is")) return (value === null) === (filter.operator === "isnull");
  return filter.values.some(
    (each) => each === value || (filter.operator === "<" ? value < each : filter.operator === ">" && value > each),
  );
}

const KINDS = {
  tinyint: (n: number) => n - 20,
  smallint: (n: number) => 100 * n - 2000,
  int: (n: number) => 1e7 * n - 2e8,
  bigint: (n: number) => 2n ** 62n + BigInt(n),
  "decimal(9,0)": (n: number) => BigInt(n - 20),
  "decimal(30,0)": (n: number) => BigInt(n - 20) * 10n ** 20n,
  double: (n: number) => n / 4 - 5,
  string: (n: number) => (n % 2 ? `a long text with a common start ${n}` : "x".repeat(n)),
};

test("no row that passes a filter is left out, of ORC or of text", async () => {
  const cases = fc
    .tuple(fc.constantFrom(...Object.keys(KINDS)), fc.constantFrom(...Object.keys(KINDS)))
    .chain((names) => {
      const leaf = fc
        .tuple(
          fc.nat(1),
          fc.constantFrom("in", "in", "<", ">", "isnull", "isnotnull"),
          fc.array(fc.nat(45), { minLength: 1, maxLength: 3 }),
        )
        .map(([at, operator, picks]) =>
          testOf(operator, picks.slice(operator === "in" ? 0 : -1).map(KINDS[names[at]]), typeOf(names[at]), at),
        );
      const group = (part) =>
        fc.record({
          kind: fc.constantFrom("and", "and", "or"),
          filters: fc.array(part, { minLength: 1, maxLength: 3 }),
        });
      return fc.tuple(fc.constant(names), group(fc.oneof(leaf, group(leaf))), fc.integer({ min: 1, max: 40 }));
    });
  let dropped = 0;
  const property = fc.asyncProperty(cases, async ([names, filter, step]) => {
    const types = [...names.map(typeOf), BIGINT];
    const rows = Array.from({ length: 300 }, (_, id) => [
      id % 61 === 7 ? null : KINDS[names[0]](Math.floor(id / step) % 41),
      id > 280 ? null : KINDS[names[1]]((id * step) % 41),
      BigInt(id),
    ]);
    const orc = await encode(orcWriting(types, 13), [types.map((_, at) => rows.map((row) => row[at]))]);
    const text = Buffer.from(rows.map((row) => row.map((value) => value ?? "\\N").join("\x01")).join("\n"));
    const syntax = { kind: "delimited", dialect: lazyDialect({}, UTC), columnCount: 3 };
    for (const [file, reading] of [
      [orc, { format: "orc" }],
      [text, { format: "text", syntax, headers: 0 }],
    ] as const) {
      const columns = await decode(sourceOf(file), { ...reading, columns: filtered(types, filter) }, types);
      const read = columns[2].map((_, at) => columns.map((column) => column[at]));
      expect(String(read.filter((row) => passes(filter, row)))).toBe(String(rows.filter((row) => passes(filter, row))));
      dropped += rows.length - read.length;
    }
  });
  await fc.assert(property, { seed: 9, numRuns: 120 });
  expect(dropped).toBeGreaterThan(10_000);
});

test.each([
  ["few", (id) => id % 50, 0.1],
  ["repeated late", (id) => id % 15000, 0.7],
  ["few, and then many", (id) => (id < 12000 ? id % 7 : id), 1.2],
  ["all different", (id) => id, 1.2],
])("ORC keeps and finds strings that are %s", async (_, keyOf, mostShare) => {
  const textOf = (key) => `${key}`.padStart(key % 41, "é\0");
  const ids = Array.from({ length: 34000 }, (_, id) => id);
  const texts = ids.map((id) => (id > 20000 && id % 97 === 0 ? null : textOf(keyOf(id))));
  const batches = ids.filter((id) => id % 2000 === 0).map((id) => [texts.slice(id, id + 2000)]);
  const writing = orcWriting([STRING], 3000, "none");
  const file = await encode(writing, batches);
  const read = async (columns) => (await decode(sourceOf(file), { format: "orc", columns }, [STRING]))[0];
  expect(JSON.stringify(await read([{ name: "c0", type: STRING }]))).toBe(JSON.stringify(texts));
  for (const wanted of [texts[2999], texts[21000], texts[33999]]) {
    const isWanted = (text) => text === wanted;
    const found = await read(filtered([STRING], testOf("in", [wanted], STRING)));
    expect(found.filter(isWanted)).toHaveLength(texts.filter(isWanted).length);
  }
  const bare = await encode({ ...writing, index: undefined }, batches);
  expect(bare.length / Buffer.byteLength(texts.join(""))).toBeLessThan(mostShare);
});

test("a constant with more digits than its column keeps the rows on both sides of it", async () => {
  const [type, wide] = [typeOf("decimal(5,1)"), typeOf("decimal(9,3)")];
  const file = await encode(orcWriting([type], 1000), [[Array.from({ length: 99 }, (_, at) => BigInt(at - 50))]]);
  const filter = { kind: "and", filters: [testOf(">", [-250n], wide), testOf("<", [150n], wide)] };
  expect(await decode(sourceOf(file), { format: "orc", columns: filtered([type], filter) }, [type])).toEqual([
    [-2n, -1n, 0n, 1n],
  ]);
});

test("ORC of any type is read from any group of rows on", async () => {
  const types = anyType().filter((type) => !containsType(type, ({ kind }) => /void|calendar|timestamp$/.test(kind)));
  const cases = types.chain((type) =>
    fc.tuple(fc.constant(type), fc.array(valueOf(type), { minLength: 30, maxLength: 60 })),
  );
  const codecs = fc.constantFrom("none", "snappy");
  const property = fc.asyncProperty(
    cases,
    fc.integer({ min: 1, max: 11 }),
    fc.array(fc.nat(29), { minLength: 1, maxLength: 3 }),
    codecs,
    async ([type, values], stride, picks, codec) => {
      const both = [BIGINT, JSON.parse(JSON.stringify(type).replaceAll('"\\"', '"f'))];
      const source = sourceOf(
        await encode(orcWriting(both, stride, codec), [[values.map((_, id) => BigInt(id)), values]]),
      );
      const [, all] = await decode(source, { format: "orc", columns: filtered(both, undefined) }, both);
      const [ids, some] = await decode(
        source,
        { format: "orc", columns: filtered(both, testOf("in", picks.map(BigInt), BIGINT)) },
        both,
      );
      expect(ids).toEqual(expect.arrayContaining(picks.map(BigInt)));
      expect(some).toEqual(ids.map((id) => all[id]));
    },
  );
  await fc.assert(property, { seed: 9, numRuns: 50 });
});

test("a Bloom filter spares the groups that lack a value", async () => {
  const keys = Array.from({ length: 2000 }, (_, id) => String((id * 7919) % 2000));
  const types = [STRING, typeOf("binary")];
  const file = await encode(orcWriting(types, 20, "none"), [[keys, keys.map((key) => Buffer.alloc(600, key))]]);
  const source = sourceOf(file);
  const [found] = await decode(
    source,
    { format: "orc", columns: filtered(types, testOf("in", ["555"], STRING)) },
    types,
  );
  expect(found).toEqual(["555"]);
  // The statistics alone would rule out few groups.
  expect(source.bytesRead).toBeLessThan(file.length / 10);
});
