/** Decodes the columns that are not nested. A stream has no entry for a NULL. */

import { type TimeZone, tryTimeZone, UTC } from "../../../common/time-zone";
import type { DecimalType } from "../../../common/types";
import { fitDecimal } from "../../serdes/value-text";
import { Cursor, MAX_VARINT_BYTES, Sink, unzigzag } from "../bytes";
import { checkedSize, cutShort, damaged, Unreadable } from "../damage";
import { fromHybridDay, fromLegacyInstant, GREGORIAN_START_DAY, legacyOffsetAt } from "../hybrid-calendar";
import { Kernel } from "../kernel/kernel";
import type { Address } from "../kernel/routines";
import * as vectors from "../vector";
import type { ColumnPlan } from "./column-plan";
import { type ColumnEncoding, ENCODINGS, EPOCH_SECONDS, hasDictionary, type StreamName } from "./messages";
import { bigintAt, BitRuns, ByteRuns, IntegerRuns, type IntegerWidth, numberAt } from "./run-lengths";
import type { OrcStream } from "./stream";

/** One column of one stripe. */
export interface ColumnStreams {
  readonly encoding: ColumnEncoding;
  readonly writerZone: string | undefined;
  /** The zone in which wall-clock times are taken. */
  readonly zone: TimeZone;
  readonly proleptic: boolean;
  /** Those that were read for earlier rows of the stripe. */
  readonly dictionaries: Map<ColumnPlan, vectors.Vector>;
  has(name: StreamName): boolean;
  /** One that the stripe lacks is empty. */
  stream(name: StreamName): OrcStream;
  /** How many values, from the stream's first run on, belong to earlier rows. */
  valuesBefore(name: StreamName): number;
}

/**
 * Gives the next values side by side or, if it saves work, just those at `rows`. Only a decimal that does not fit its
 * type is NULL.
 */
export type ScalarReader = (count: number, rows?: Int32Array) => vectors.Vector;

const MAX_STRING_BYTES = 2 ** 30;
/** A dictionary up to this size, with its slots, goes whole with each batch. */
const SMALL_DICTIONARY_BYTES = 2 ** 16;

export function integerRuns(
  column: ColumnStreams,
  name: StreamName,
  signed: boolean,
  width: IntegerWidth = 4,
): IntegerRuns {
  const version = (column.encoding.kind ?? 0) < ENCODINGS.directV2 ? 1 : 2;
  const runs = new IntegerRuns(column.stream(name), signed, version, width);
  runs.take(column.valuesBefore(name));
  return runs;
}

export function byteRuns(column: ColumnStreams, name: StreamName, unit: "bits" | "bytes"): ByteRuns {
  const runs = new (unit === "bits" ? BitRuns : ByteRuns)(column.stream(name));
  runs.take(column.valuesBefore(name));
  return runs;
}

/** Reads lengths, and gives the offsets at which they end. Those are good until the next call. */
export function endsReader(column: ColumnStreams, limit: number): (count: number) => Int32Array {
  const [lengths, scratch] = [integerRuns(column, "length", false), new vectors.Scratch()];
  return (count) =>
    Kernel.use((kernel) => {
      const at = lengths.decode(kernel, count);
      checkedSize(kernel.run.accumulate(at, count), limit);
      return kernel.copy(at, scratch.words(count));
    });
}

function integerReader({ kind, type }: ColumnPlan, column: ColumnStreams): ScalarReader {
  const width = kind === "bigint" ? 8 : 4;
  const [runs, scratch] = [integerRuns(column, "data", true, width), new vectors.Scratch()];
  const rebases = kind === "date" && !column.proleptic;
  return (all, rows) =>
    Kernel.use((kernel) => {
      const [count, at] = [rows?.length ?? all, runs.decode(kernel, all, rows)];
      const data = kernel.copy(at, scratch.words((count * width) / 4));
      if (rebases && kernel.run.leastWord(at, count) < GREGORIAN_START_DAY)
        return { count, data: data.map(fromHybridDay) };
      return { count, data: type.kind === "smallint" ? new Int16Array(data) : data };
    });
}

/** Each value has a scale of its own. */
function decimalReader(type: DecimalType, column: ColumnStreams): ScalarReader {
  const [stream, scaleRuns] = [column.stream("data"), integerRuns(column, "secondary", true)];
  const [width, scratch] = [vectors.slotBytes(type), new vectors.Scratch()];
  // Only so many bytes are copied, unless they turn out too few.
  let bytesPerValue = MAX_VARINT_BYTES;
  const tryRead = (
    kernel: Kernel,
    bytes: number,
    scales: Address,
    all: number,
    rows?: Int32Array,
  ): vectors.Vector | undefined => {
    const [count, stored] = [rows?.length ?? all, stream.load(bytes).peek(bytes)];
    const [from, slots, rest] = [kernel.put(stored), kernel.reserve(count * width), kernel.reserve(8 * count)];
    const input = [from, from + stored.length, all, rows ? kernel.put(rows) : 0, count, scales] as const;
    const left = kernel.run.readDecimals(
      ...input,
      type.precision,
      type.scale,
      slots,
      width,
      rest,
      kernel.reserve(4 * all),
    );
    if (left < 0) return undefined;
    stream.skip(kernel.position - from);
    bytesPerValue = Math.min(MAX_VARINT_BYTES, (1.1 * (kernel.position - from)) / (all || 1));
    const data = kernel.copy(slots, new DataView(scratch.reserve(count * width), 0, count * width));
    let nulls: Uint8Array | undefined;
    for (let at = rest; at < rest + 8 * left; at += 8) {
      const [row, start] = [kernel.bytes.readInt32LE(at), kernel.bytes.readInt32LE(at + 4)];
      const scale = kernel.bytes.readInt32LE(scales + 4 * row);
      if (Math.abs(scale) > 100) throw damaged("a decimal's scale is out of range");
      const exact = fitDecimal(unzigzag(new Cursor(stored, start).bigVarint()), scale, type);
      if (exact === undefined) (nulls ??= new Uint8Array(count))[row] = 1;
      vectors.setBigInteger(data, row, width, exact ?? 0n);
    }
    return { count, data, nulls };
  };
  return (all, rows) =>
    Kernel.use((kernel) => {
      const scales = scaleRuns.decode(kernel, all, rows);
      const vector =
        tryRead(kernel, Math.ceil(bytesPerValue * all), scales, all, rows) ??
        tryRead(kernel, MAX_VARINT_BYTES * all, scales, all, rows);
      if (!vector) throw cutShort();
      return vector;
    });
}

function writerZoneOf({ writerZone, zone }: ColumnStreams): TimeZone {
  const known = writerZone ? tryTimeZone(writerZone) : zone;
  if (!known) throw new Unreadable(`its timestamps are in the time zone ${writerZone}, which is unknown`);
  return known;
}

/** Between these, a second is in no calendar's past and its microseconds are exact in a number. */
const [FIRST_PLAIN_SECOND, LAST_PLAIN_SECOND] = [-2e9, 9e9];

/** A TIMESTAMP keeps the writer's wall clock. */
function timestampReader({ kind, type }: ColumnPlan, column: ColumnStreams): ScalarReader {
  const [secondRuns, nanoRuns] = [integerRuns(column, "data", true, 8), integerRuns(column, "secondary", false, 8)];
  const writerZone = kind === "instant" ? UTC : writerZoneOf(column);
  const zone = kind === "instant" || type.kind === "timestamp_ntz" ? UTC : column.zone;
  const epoch = EPOCH_SECONDS - legacyOffsetAt(writerZone, EPOCH_SECONDS);
  const shift = zone.kind === "fixed" ? (at: number) => legacyOffsetAt(writerZone, at) - zone.offsetSeconds : undefined;
  const scratch = new vectors.Scratch();
  return (all, rows) => {
    const [count, allSeconds, allNanos] = [rows?.length ?? all, secondRuns.take(all, rows), nanoRuns.take(all, rows)];
    const data = new DataView(scratch.reserve(8 * count), 0, 8 * count);
    for (let row = 0; row < count; row++) {
      // The low three bits count the zeros that were left off.
      const zeros = (allNanos[2 * row] ?? 0) & 7;
      const digits =
        (allNanos[2 * row + 1] ?? 0) < 0
          ? Number(bigintAt(allNanos, 2 * row) >> 3n)
          : (numberAt(allNanos, 2 * row) - zeros) / 8;
      const nanos = zeros === 0 ? digits : digits * 10 ** (zeros + 1);
      let seconds = numberAt(allSeconds, 2 * row) + epoch;
      // Writers round a time before 1970 towards zero, by its milliseconds.
      if (seconds < 0 && nanos > 999_999) seconds--;
      if (Math.abs(nanos) >= 1e9 || Math.abs(seconds) > 9.2e12) throw damaged("a timestamp is out of range");
      const micros = Math.floor(nanos / 1000);
      if (shift && seconds > FIRST_PLAIN_SECOND && seconds < LAST_PLAIN_SECOND) {
        vectors.setInteger(data, row, 8, (seconds + shift(seconds)) * 1e6 + micros);
      } else {
        const stored = BigInt(seconds) * 1_000_000n + BigInt(micros);
        data.setBigInt64(8 * row, fromLegacyInstant(stored, writerZone, zone, !column.proleptic), true);
      }
    }
    return { count, data };
  };
}

/** ORC's reader takes the padding off a CHAR. */
function trimmed(bytes: Buffer, ends: Int32Array): Buffer {
  const output = new Sink();
  for (let row = 0, start = 0; row < ends.length; row++) {
    let end = ends[row] ?? 0;
    while (end > start && bytes[end - 1] === 32) end--;
    output.raw(bytes.subarray(start, end));
    start = ends[row] ?? 0;
    ends[row] = output.length;
  }
  return output.written();
}

function directStrings({ kind, type }: ColumnPlan, column: ColumnStreams, name: StreamName): ScalarReader {
  const [stream, readEnds, scratch] = [
    column.stream(name),
    endsReader(column, MAX_STRING_BYTES),
    new vectors.Scratch(),
  ];
  return (count) => {
    const ends = readEnds(count);
    const bytes = stream.read(ends.at(-1) ?? 0);
    return vectors.stringsOf(kind === "char" ? trimmed(bytes, ends) : bytes, ends, type.kind !== "binary", scratch);
  };
}

function dictionaryStrings(plan: ColumnPlan, column: ColumnStreams): ScalarReader {
  const size = checkedSize(column.encoding.dictionarySize ?? 0, 2 ** 25);
  const dictionary = column.dictionaries.get(plan) ?? directStrings(plan, column, "dictionary")(size);
  column.dictionaries.set(plan, dictionary);
  // `stringsOf` gives both.
  const [entries, text] = [dictionary.data as Int32Array, dictionary.heap as Uint8Array];
  const [runs, scratch, heap] = [integerRuns(column, "data", false), new vectors.Scratch(), new Sink()];
  const unknown = (): Error => damaged("a string is not in its dictionary");
  if (entries.byteLength + text.length <= SMALL_DICTIONARY_BYTES)
    return (all, rows) =>
      Kernel.use((kernel) => {
        const [count, indexes] = [rows?.length ?? all, runs.decode(kernel, all, rows)];
        const slots = kernel.reserve(16 * count);
        if (!kernel.run.lookUpSlots(kernel.put(entries), size, indexes, count, slots)) throw unknown();
        return { count, data: kernel.copy(slots, scratch.words(4 * count)), heap: text };
      });
  return (all, rows) => {
    const indexes = runs.take(all, rows);
    const [count, data] = [indexes.length, scratch.words(4 * indexes.length)];
    heap.length = 0;
    for (let row = 0; row < count; row++) {
      const index = indexes[row] ?? 0;
      if (index >>> 0 >= size) throw unknown();
      const length = entries[4 * index] ?? 0;
      let third = entries[4 * index + 2] ?? 0;
      if (length > vectors.MAX_INLINE_BYTES) {
        const at = heap.claim(checkedSize(length, MAX_STRING_BYTES - heap.length));
        const buffer = heap.bytes;
        for (let byte = 0; byte < length; byte++) buffer[at + byte] = text[third + byte] ?? 0;
        third = at;
      }
      data[4 * row] = length;
      data[4 * row + 1] = entries[4 * index + 1] ?? 0;
      data[4 * row + 2] = third;
      data[4 * row + 3] = entries[4 * index + 3] ?? 0;
    }
    return { count, data, heap: heap.written() };
  };
}

export function scalarReader(plan: ColumnPlan, column: ColumnStreams): ScalarReader {
  const { kind, type } = plan;
  if (type.kind === "decimal") return decimalReader(type, column);
  if (kind === "timestamp" || kind === "instant") return timestampReader(plan, column);
  if (kind === "boolean" || kind === "tinyint") {
    const runs = byteRuns(column, "data", kind === "boolean" ? "bits" : "bytes");
    return (count) => ({ count, data: runs.take(count) });
  }
  if (kind === "float" || kind === "double") {
    const stream = column.stream("data");
    return (count) => ({ count, data: stream.read(count * vectors.slotBytes(type)) });
  }
  if (type.kind !== "string" && type.kind !== "binary") return integerReader(plan, column);
  return hasDictionary(column.encoding) ? dictionaryStrings(plan, column) : directStrings(plan, column, "data");
}
