import fc from "fast-check";
import { tryTimeZone, UTC } from "../../../common/time-zone";
import { BIGINT, childTypes, containsType, STRING } from "../../../common/types";
import { avroSchemaFor } from "../../../engine/file-formats/avro/encode";
import { compressWhole, decompressWhole } from "../../../engine/file-formats/compression/streams";
import { IntegerRuns, bigintAt } from "../../../engine/file-formats/orc/run-lengths";
import { OrcStream } from "../../../engine/file-formats/orc/stream";
import { parseDataType } from "../../../engine/parser/data-type";
import { parseAll } from "../../../engine/parser/tokens";
import { anyType, valueOf } from "../../support/arbitrary-values";
import { batchesIn, decode, encode, sourceOf } from "./in-memory";

const runs = (numRuns: number) => ({ seed: 7, numRuns });
const typeOf = (text: string) => parseAll(text, parseDataType);
const columnOf = (type) => [{ name: "c", type, index: 0 }];

const FORMATS = {
  orc: {
    lacks: /void|calendar/,
    writing: (type, codec = "snappy") => ({
      format: "orc",
      columns: columnOf(type),
      codec,
      stripeBytes: 500,
      zone: UTC,
    }),
    reading: (type) => ({ format: "orc", columns: columnOf(type) }),
  },
  avro: {
    lacks: /calendar/,
    writing: (type) => ({ ...FORMATS.avro.reading(type), schema: avroSchemaFor(columnOf(type), false), codec: "null" }),
    reading: (type) => ({ format: "avro", columns: columnOf(type), usuallyHybrid: false, zone: UTC }),
  },
  rc: {
    lacks: /interval|ntz/,
    writing: (type) => ({ format: "rc", types: [type], asText: false, proleptic: false, zone: UTC }),
    reading: (type) => ({ format: "rc", columns: columnOf(type), zone: UTC }),
  },
};

/** Leaves out the values that the formats cannot hold: see docs/formats.md. */
function isStorable(value, type): boolean {
  if (value === null) return true;
  if (type.kind === "timestamp") return value >= 0n || value < -1_000_000n;
  const parts = childTypes(type);
  if (type.kind === "array") return value.every((element) => isStorable(element, parts[0]));
  return (type.kind === "map" ? value : [value]).every((row) => parts.every((part, at) => isStorable(row[at], part)));
}

const named = (type) => JSON.parse(JSON.stringify(type).replaceAll('"\\"', '"f'));

test.each(Object.entries(FORMATS))("%s keeps values of any type", async (name, { lacks, writing, reading }) => {
  const fits = (type) =>
    !containsType(
      type,
      (part) => lacks.test(part.kind) || (name === "avro" && part.kind === "map" && part.key !== STRING),
    );
  // Inside a struct, RCFile can tell an empty value from NULL.
  const types = anyType()
    .filter(fits)
    .map((type) => named({ kind: "struct", fields: [{ name: "v", type }] }));
  const batches = (type) =>
    fc.array(
      fc.array(
        valueOf(type).filter((value) => isStorable(value, type)),
        { minLength: 1 },
      ),
      { maxLength: 4 },
    );
  await fc.assert(
    fc.asyncProperty(
      types.chain((type) => fc.tuple(fc.constant(type), batches(type))),
      async ([type, values]) => {
        const file = await encode(
          writing(type),
          values.map((column) => [column]),
        );
        expect(await decode(sourceOf(file), reading(type), [type], [file.length >> 1])).toEqual([values.flat()]);
      },
    ),
    runs(80),
  );
});

test.each(Object.entries(FORMATS))("a key that a map of %s holds twice has its last value", async (_, format) => {
  const type = typeOf("array<map<string,int>>");
  const entry = fc.tuple(fc.constantFrom("", "a", "b", "a key that is too long to lie in its slot"), fc.integer());
  const property = fc.asyncProperty(fc.array(fc.array(fc.array(entry)), { minLength: 1 }), async (rows) => {
    const file = await encode(format.writing(type), [[rows]]);
    const distinct = rows.map((maps) => maps.map((entries) => [...new Map(entries)]));
    expect(await decode(sourceOf(file), format.reading(type), [type])).toEqual([distinct]);
  });
  await fc.assert(property, runs(40));
});

test("ORC keeps runs, steps and jumps of integers", async () => {
  const wide = fc
    .integer({ min: 1, max: 63 })
    .chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits) - 1n));
  const stretch = fc
    .tuple(wide, fc.oneof(fc.constant(0n), wide), fc.nat(700), fc.nat(3))
    .map(([first, step, length, noise]) =>
      Array.from({ length }, (_, at) => BigInt.asIntN(64, first + step * BigInt(at) + BigInt((at * at) % (noise + 1)))),
    );
  const { writing, reading } = FORMATS.orc;
  await fc.assert(
    fc.asyncProperty(fc.array(stretch, { maxLength: 4 }), async (stretches) => {
      const values = [0n, ...stretches.flat()];
      const [read] = await decode(sourceOf(await encode(writing(BIGINT), [[values]])), reading(BIGINT), [BIGINT]);
      expect(String(read)).toBe(String(values));
    }),
    runs(80),
  );
});

test("a patched run of ORC's has a base, and high bits for its outliers", () => {
  // Five values of 4 bits above the base -3. The third has the 8-bit patch 0x81.
  const bytes = Buffer.of(0b10_00011_0, 4, 0b000_00111, 0b001_00001, 0x83, 0x01, 0x23, 0x40, 0b10_100000, 0b01_000000);
  const words = new IntegerRuns(new OrcStream(bytes, { codec: undefined, blockSize: 0 }), true, 2, 8).take(5);
  expect([0, 2, 4, 6, 8].map((at) => bigintAt(words, at))).toEqual([-3n, -2n, 0x812n - 3n, 0n, 1n]);
});

test("an ORC timestamp keeps its wall clock in another zone", async () => {
  const [type, at] = [typeOf("timestamp"), (text: string) => BigInt(Date.parse(text)) * 1000n];
  const writing = { ...FORMATS.orc.writing(type), zone: tryTimeZone("America/Los_Angeles") };
  const file = await encode(writing, [[[at("2024-07-01T12:00-07:00"), at("1950-01-01T12:00:00.5-08:00")]]]);
  const reading = { ...FORMATS.orc.reading(type), zone: tryTimeZone("Asia/Tokyo") };
  expect(await decode(sourceOf(file), reading, [type])).toEqual([
    [at("2024-07-01T12:00+09:00"), at("1950-01-01T12:00:00.5+09:00")],
  ]);
});

test("one column of an ORC file is read without the others' bytes", async () => {
  const columns = [BIGINT, STRING].map((type, index) => ({ name: `c${index}`, type, index }));
  const ids = Array.from({ length: 2000 }, (_, id) => BigInt(id));
  const writing = { format: "orc", columns, codec: "none", stripeBytes: 1e6, zone: UTC };
  const source = sourceOf(await encode(writing, Array(3).fill([ids, ids.map((id) => String(id).repeat(200))])));
  expect((await decode(source, { format: "orc", columns: columns.slice(0, 1) }, [BIGINT]))[0]).toHaveLength(6000);
  expect(source.bytesRead).toBeLessThan(source.size / 100);
});

test.each(["gzip", "deflate", "bzip2", "snappy", "lz4", "lzo"] as const)(
  "%s gives back what it took",
  async (codec) => {
    const piece = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.oneof(fc.nat(5), fc.nat(300)));
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { minLength: 1 }), async (pieces) => {
        const plain = Buffer.concat([Buffer.of(1), ...pieces.flatMap(([bytes, times]) => Array(times).fill(bytes))]);
        expect((await decompressWhole(codec, await compressWhole(codec, plain))).equals(plain)).toBe(true);
      }),
      runs(25),
    );
  },
);

describe("a damaged file", () => {
  const type = typeOf("struct<a:bigint,b:string,c:array<decimal(20,2)>,d:map<string,timestamp>,e:boolean>");
  const rows = Array.from({ length: 60 }, (_, id) =>
    id % 7 === 0
      ? null
      : [BigInt(id ** 5), "bee".repeat(id % 9), [BigInt(id), null], [["k", BigInt(id * 1e9)]], id % 3 === 0],
  );
  const lines = { format: "sequence", headers: 0, syntax: { kind: "line" }, columns: [{ index: -1, type: STRING }] };
  const cases = [
    ...Object.entries(FORMATS).map(([name, format]) => [
      name,
      format.writing(type, "none"),
      format.reading(type),
      rows,
    ]),
    ["compressed orc", FORMATS.orc.writing(type, "lzo"), FORMATS.orc.reading(type), rows],
    ...[undefined, "bzip2", "lz4"].map((codec) => [
      `sequence, ${codec}`,
      { ...lines, codec, headers: [] },
      lines,
      rows.map(String),
    ]),
  ];

  /** DuckDB trusts these bounds, so a vector that breaks them would crash it. */
  function checkBounds({ count, data, heap, elements, fields, nulls }) {
    const words = (heap || elements) && new Int32Array(data.buffer, data.byteOffset, 4 * count);
    for (let at = 0; words && at < words.length; at += 4) {
      const inside = elements
        ? words[at] + words[at + 2] <= elements.count
        : words[at] <= 12 || words[at + 2] + words[at] <= heap.length;
      if (!inside || words[at] < 0 || (nulls && nulls.length < count)) return false;
    }
    return (elements ? [elements] : (fields ?? [])).every(
      (part) => (elements || part.count === count) && checkBounds(part),
    );
  }

  test.each(cases)("of %s fails, or gives a few sound vectors", async (_, writing, reading, values) => {
    const file = await encode(writing, [[values]]);
    const edits = fc.array(fc.tuple(fc.nat(file.length - 1), fc.oneof(fc.nat(255), fc.constant(255))), {
      minLength: 1,
      maxLength: 4,
    });
    let failures = 0;
    await fc.assert(
      fc.asyncProperty(edits, async (changes) => {
        const damaged = Buffer.from(file);
        for (const [at, byte] of changes) damaged[at] = byte;
        let [count, sound] = [0, true];
        try {
          for await (const batch of batchesIn(sourceOf(damaged), reading)) {
            count += batch.count;
            sound &&= batch.columns.every(checkBounds);
          }
        } catch {
          failures++;
        }
        return sound && count < 10_000;
      }),
      runs(Number(process.env.FUZZ_RUNS ?? 250)),
    );
    expect(failures).toBeGreaterThan(0);
    await expect(decode(sourceOf(file.subarray(0, -9)), reading, [])).rejects.toThrow(/cut short|damaged/);
  });
});
