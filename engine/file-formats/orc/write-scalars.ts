/** Encodes the columns of numbers, dates and times. */

import { type TimeZone, UTC } from "../../../common/time-zone";
import type { DataType, DecimalType } from "../../../common/types";
import { formatDecimal } from "../../../common/value-text";
import { NO_BYTES, Sink } from "../bytes";
import { GREGORIAN_START_DAY, legacyOffsetAt, toHybridDay, toLegacyInstant } from "../hybrid-calendar";
import { Scratch, setInteger, slotBytes, type Vector, viewOf } from "../vector";
import type { BloomValues } from "./bloom-filter";
import { type ColumnEncoding, ENCODINGS, EPOCH_SECONDS } from "./messages";
import type { Bounds } from "./summary";
import type { Compressor } from "./write-chunks";
import { BitStream, integerBounds, longsOf, RunStream, Stream } from "./write-streams";

/** Writes the values of one column of a stripe. */
export interface ValueWriter {
  readonly encoding: ColumnEncoding;
  /** In the order in which the row index gives their positions. */
  readonly streams: readonly Stream[];
  readonly takesBloomFilter?: boolean;
  /** Without this, each of the streams starts one. */
  startGroup?(): void;
  /** The vector has at least one row, and no NULL. */
  add(vector: Vector, addToFilter?: (values: BloomValues) => void): Bounds;
  /** Called at the end, before `encoding` and `streams` are read. */
  settle?(): void;
}

export const [DIRECT, DIRECT_V2] = [{ kind: ENCODINGS.direct }, { kind: ENCODINGS.directV2 }];

export const bytesOf = ({ data = NO_BYTES }: Pick<Vector, "data">): Uint8Array =>
  new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

function booleanWriter(compressor: Compressor): ValueWriter {
  const stream = new BitStream("data", compressor);
  const add: ValueWriter["add"] = (vector) => {
    const flags = bytesOf(vector);
    stream.addBits(flags);
    let sum = 0;
    for (let row = 0; row < flags.length; row++) sum += flags[row] ?? 0;
    return { sum };
  };
  return { encoding: DIRECT, streams: [stream], add };
}

function integerWriter(stride: number, compressor: Compressor): ValueWriter {
  const stream = new RunStream("data", compressor);
  const add: ValueWriter["add"] = (vector, addToFilter) => {
    const integers = { data: bytesOf(vector), stride };
    if (stride === 1) stream.addBytes(integers.data);
    else stream.addIntegers(integers, true);
    addToFilter?.({ longs: longsOf(integers) });
    return integerBounds(integers);
  };
  return { encoding: stride === 1 ? DIRECT : DIRECT_V2, streams: [stream], takesBloomFilter: true, add };
}

function hybridDateWriter(compressor: Compressor): ValueWriter {
  const writer = integerWriter(4, compressor);
  const add: ValueWriter["add"] = (vector, addToFilter) => {
    const [{ count }, data] = [vector, bytesOf(vector)];
    if (Number(integerBounds({ data, stride: 4 }).min) >= GREGORIAN_START_DAY) return writer.add(vector, addToFilter);
    const days = new Int32Array(data.buffer, data.byteOffset, count);
    return writer.add(
      { count, data: days.map((day) => (day < GREGORIAN_START_DAY ? toHybridDay(day) : day)) },
      addToFilter,
    );
  };
  return { ...writer, add };
}

function floatingBounds(numbers: Float64Array): Bounds {
  let min = Infinity;
  let max = -Infinity;
  let sum = 0;
  for (let at = 0; at < numbers.length; at++) {
    const value = numbers[at] ?? 0;
    sum += value;
    if (value <= min) min = Math.min(min, value);
    if (value >= max) max = Math.max(max, value);
  }
  return min <= max ? { min, max, sum } : { sum };
}

function floatingWriter(width: number, compressor: Compressor): ValueWriter {
  const stream = new Stream("data", compressor);
  const add: ValueWriter["add"] = (vector, addToFilter) => {
    const data = bytesOf(vector);
    const where = [data.buffer, data.byteOffset, vector.count] as const;
    const numbers = width === 8 ? new Float64Array(...where) : new Float64Array(new Float32Array(...where));
    stream.write(data);
    addToFilter?.({ longs: numbers });
    // Readers look up the bits of a double, so each spelling of zero and of NaN brings in the others.
    if (addToFilter && numbers.includes(0)) addToFilter({ longs: Float64Array.of(0, -0) });
    if (addToFilter && numbers.includes(NaN)) addToFilter({ longs: BigInt64Array.of(0x7ff8n << 48n) });
    return floatingBounds(numbers);
  };
  return { encoding: DIRECT, streams: [stream], takesBloomFilter: true, add };
}

/** Whether any of these 128-bit integers needs more than 64. */
function hasWideValue(slots: DataView): boolean {
  for (let at = 0, end = slots.byteLength; at < end; at += 16) {
    const sign = slots.getInt32(at + 4, true) >> 31;
    if (slots.getInt32(at + 8, true) !== sign || slots.getInt32(at + 12, true) !== sign) return true;
  }
  return false;
}

function addWideDecimals(stream: Stream, values: readonly bigint[]): Bounds {
  const output = new Sink();
  let [min, max] = [values[0], values[0]];
  for (const value of values) {
    output.zigzag(value);
    if (value < (min ?? value)) min = value;
    if (value > (max ?? value)) max = value;
  }
  stream.write(output.written());
  return { min, max };
}

function decimalWriter(type: DecimalType, compressor: Compressor): ValueWriter {
  const [stream, scales] = [new Stream("data", compressor), new RunStream("secondary", compressor)];
  const add: ValueWriter["add"] = (vector, addToFilter) => {
    const integers = { data: bytesOf(vector), stride: slotBytes(type) };
    const slots = viewOf(integers.data);
    const isWide = integers.stride === 16 && hasWideValue(slots);
    const values = (): bigint[] =>
      Array.from(longsOf(integers), (low, row) =>
        isWide ? (slots.getBigInt64(16 * row + 8, true) << 64n) | BigInt.asUintN(64, low) : low,
      );
    scales.addIntegers({ data: Buffer.allocUnsafe(vector.count).fill(type.scale), stride: 1 }, true);
    if (addToFilter) {
      // Readers look up the text without its last zeros.
      const texts = values().map((value) => formatDecimal(value, type.scale).replace(/\.0*$|(\.\d*[1-9])0+$/, "$1"));
      addToFilter({ lengths: Int32Array.from(texts, ({ length }) => length), text: Buffer.from(texts.join("")) });
    }
    if (isWide) return addWideDecimals(stream, values());
    stream.addVarints(integers);
    return integerBounds(integers);
  };
  return { encoding: DIRECT_V2, streams: [stream, scales], takesBloomFilter: true, add };
}

/** The low three bits count zeros that are left off. */
function packedNanos(micros: number): number {
  let zeros = 2;
  for (; micros > 0 && micros % 10 === 0 && zeros < 7; zeros++) micros /= 10;
  return micros === 0 ? 0 : 8 * micros + zeros;
}

/** Between these, an instant is in no calendar's past, and a number holds its microseconds and divides them exactly enough. */
const [FIRST_PLAIN_MICROS, LAST_PLAIN_MICROS] = [-2e15, 8e15];
const timeParts = [new Scratch(), new Scratch(), new Scratch()] as const;

/** A fixed offset is taken into the values, and the file says UTC. */
function timestampWriter(legacyZone: TimeZone | undefined, compressor: Compressor): ValueWriter {
  const [secondStream, nanoStream] = [new RunStream("data", compressor), new RunStream("secondary", compressor)];
  const zone = legacyZone ?? UTC;
  const shift = zone.kind === "fixed" ? zone.offsetSeconds : legacyOffsetAt(zone, EPOCH_SECONDS);
  const add: ValueWriter["add"] = (vector) => {
    const [{ count }, slots] = [vector, viewOf(bytesOf(vector))];
    const part = (index: 0 | 1 | 2): Uint8Array => timeParts[index].bytes(8 * count);
    const [seconds, nanos, wallMillis] = [viewOf(part(0)), viewOf(part(1)), viewOf(part(2))];
    for (let row = 0; row < count; row++) {
      const near = slots.getInt32(8 * row + 4, true) * 2 ** 32 + slots.getUint32(8 * row, true);
      let second = Math.floor(near / 1e6);
      let micros = (near - second * 1e6) | 0;
      if (near < FIRST_PLAIN_MICROS || near > LAST_PLAIN_MICROS) {
        const value = slots.getBigInt64(8 * row, true);
        const instant = legacyZone ? toLegacyInstant(value, zone) : value;
        micros = (Number(instant % 1_000_000n) + 1e6) % 1e6;
        second = Number((instant - BigInt(micros)) / 1_000_000n);
      }
      const beforeEpoch = second + (zone.kind === "fixed" ? shift : 0) < 0;
      // Readers take a second off such a time.
      setInteger(seconds, row, 8, second + shift - EPOCH_SECONDS + (beforeEpoch && micros >= 1000 ? 1 : 0));
      setInteger(nanos, row, 8, packedNanos(micros));
      const offset = zone.kind === "fixed" ? shift : legacyOffsetAt(zone, second);
      setInteger(wallMillis, row, 8, (second + offset) * 1000 + Math.floor(micros / 1000));
    }
    secondStream.addIntegers({ data: part(0), stride: 8 }, true);
    nanoStream.addIntegers({ data: part(1), stride: 8 }, false);
    return integerBounds({ data: part(2), stride: 8 });
  };
  return { encoding: DIRECT_V2, streams: [secondStream, nanoStream], add };
}

/** Without a zone, dates and times are stored as they are. */
export function scalarWriter(type: DataType, zone: TimeZone | undefined, compressor: Compressor): ValueWriter {
  if (type.kind === "boolean") return booleanWriter(compressor);
  if (type.kind === "timestamp") return timestampWriter(zone, compressor);
  if (type.kind === "decimal") return decimalWriter(type, compressor);
  if (type.kind === "float" || type.kind === "double") return floatingWriter(slotBytes(type), compressor);
  return type.kind === "date" && zone ? hybridDateWriter(compressor) : integerWriter(slotBytes(type), compressor);
}
