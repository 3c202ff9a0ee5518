/** ORC's reader on the encodings that other writers choose. */

import fc from "fast-check";
import { UTC } from "../../../common/time-zone";
import { decimalType } from "../../../common/types";
import { Sink } from "../../../engine/file-formats/bytes";
import { ENCODINGS } from "../../../engine/file-formats/orc/messages";
import { bigintAt, IntegerRuns } from "../../../engine/file-formats/orc/run-lengths";
import { scalarReader } from "../../../engine/file-formats/orc/scalars";
import { OrcStream } from "../../../engine/file-formats/orc/stream";
import { valuesOf } from "./in-memory";

const WIDTHS = [...Array.from({ length: 24 }, (_, code) => code + 1), 26, 28, 30, 32, 40, 48, 56, 64];
const streamOf = (output: Sink) => new OrcStream(output.written(), { codec: undefined, blockSize: 0 });

function writePacked(output: Sink, values: bigint[], width: number) {
  const bits = values.map((value) => value.toString(2).padStart(width, "0")).join("");
  for (let at = 0; at < bits.length; at += 8) output.byte(parseInt(bits.slice(at, at + 8).padEnd(8, "0"), 2));
}

/** Each writes a run from `stored`, whose numbers have the code's width, and gives its values. */
const RUNS = {
  direct(output, code, stored, signed) {
    output.int16(0x4000 | (code << 9) | (stored.length - 1));
    writePacked(output, stored, WIDTHS[code]);
    return signed ? stored.map((value) => (value >> 1n) ^ -(value & 1n)) : stored;
  },
  delta(output, code, stored, signed) {
    const step = stored.length % 2 ? 3n : -(2n ** 33n);
    output.int16(0xc000 | (code << 9) | (stored.length + 1));
    output[signed ? "zigzag" : "varint"](7);
    output.zigzag(step);
    if (code > 0) writePacked(output, stored, WIDTHS[code]);
    let value = 7n + step;
    return [7n, value, ...stored.map((size) => (value += code === 0 ? step : step < 0 ? -size : size))];
  },
  patched(output, code, stored) {
    // The base is -300, and the last value has the patch 5.
    output.int16(0x8000 | (code << 9) | (stored.length - 1));
    output.raw(Buffer.of(0b001_00111, 0b111_00001, 0x81, 0x2c));
    writePacked(output, stored, WIDTHS[code]);
    output.raw(Buffer.of(stored.length - 1, 5));
    return stored.map((value, at) => value - 300n + (at === stored.length - 1 ? 5n << BigInt(WIDTHS[code]) : 0n));
  },
};

test("runs of every width are read as words and as longs, in any portions", () => {
  const run = fc.tuple(
    fc.constantFrom(...Object.values(RUNS)),
    fc.nat(31),
    fc.array(fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }), { minLength: 1, maxLength: 40, size: "max" }),
  );
  const runs = fc.array(run, { minLength: 1, maxLength: 12 });
  const property = fc.property(runs, fc.boolean(), fc.integer({ min: 1, max: 90 }), (parts, signed, portion) => {
    const output = new Sink();
    const values = parts.flatMap(([write, code, numbers]) =>
      write(
        output,
        code,
        numbers.map((number) => BigInt.asUintN(WIDTHS[code], number)),
        signed,
      ),
    );
    for (const width of [4, 8] as const) {
      const [reader, read] = [new IntegerRuns(streamOf(output), signed, 2, width), []];
      while (read.length < values.length) {
        const words = reader.take(Math.min(portion, values.length - read.length));
        for (let at = 0; at < words.length; at += width / 4)
          read.push(width === 4 ? BigInt(words[at]) : bigintAt(words, at));
      }
      expect(read.join()).toBe(values.map((value) => BigInt.asIntN(8 * width, value)).join());
    }
  });
  fc.assert(property, { seed: 4, numRuns: 150 });
});

test("decimals with scales of their own are read, all or some, and one that does not fit is NULL", () => {
  const number = (most) =>
    fc.tuple(fc.nat(most), fc.bigInt({ min: -2n, max: 1n }), fc.boolean(), fc.constantFrom(2n, 10n), fc.nat(3));
  const numbers = fc
    .constantFrom(2, 7, 9, 28, 70)
    .chain((most) => fc.array(number(most), { maxLength: 90, size: "max" }));
  const precisions = fc.constantFrom(4, 7, 9, 10, 18, 19, 38);
  const property = fc.property(numbers, precisions, fc.nat(9), fc.nat(40), (cases, precision, every, portion) => {
    const [data, secondary, type] = [new Sink(), new Sink(), decimalType(precision, 3)];
    const expected = cases.map(([power, offset, isNegative, base, scale]) => {
      const stored = (base ** BigInt(base === 10n ? power % 38 : power) + offset) * (isNegative ? -1n : 1n);
      data.zigzag(stored);
      RUNS.direct(secondary, 7, [BigInt(2 * scale)], true);
      const value = stored * 10n ** BigInt(3 - scale);
      return (value < 0n ? -value : value) < 10n ** BigInt(precision) ? value : null;
    });
    const streams = { data, secondary };
    const read = scalarReader(
      { id: 1, kind: "decimal", type, children: [] },
      {
        encoding: { kind: ENCODINGS.directV2 },
        zone: UTC,
        stream: (name) => streamOf(streams[name]),
        valuesBefore: () => 0,
      },
    );
    for (const some of [expected.slice(0, portion), expected.slice(portion)]) {
      const rows = Int32Array.from(some.keys()).filter((row) => row % (every || 1) === 0);
      const vector = read(some.length, every ? rows : undefined);
      expect(valuesOf(vector, type).map(String)).toEqual(Array.from(rows, (row) => String(some[row])));
    }
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
});
