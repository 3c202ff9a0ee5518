/** Columns in the layout of DuckDB's flat vectors, so that handing them over is one copy of memory. */

import { isAscii, isUtf8 } from "node:buffer";
import { childTypes, type DataType, INT } from "../../common/types";
import type { Value } from "../../common/values";
import { asBuffer, NO_BYTES, Sink } from "./bytes";
import { Kernel } from "./kernel/kernel";

/** The most rows that DuckDB takes at a time. */
export const BATCH_ROWS = 2048;
/** Each batch has a fixed cost, so one with no nested column may have this many rows. It is cut up for DuckDB. */
export const MAX_FLAT_ROWS = 8 * BATCH_ROWS;
export const MAX_INLINE_BYTES = 12;

/** Its arrays may be reused for the next batch. */
export interface Vector {
  readonly count: number;
  /** A byte for each row, 1 where it is NULL. The fields of a NULL struct are NULL too. */
  readonly nulls?: Uint8Array | undefined;
  /** A slot for each row. That of a long string holds an offset into `heap` in place of a pointer. */
  readonly data?: ArrayBufferView;
  readonly heap?: Uint8Array;
  readonly elements?: Vector;
  readonly fields?: readonly Vector[];
}

export interface Batch {
  readonly count: number;
  readonly columns: readonly Vector[];
  /** The position in its split's stripe of its first row, if rows before it may have been passed over. */
  readonly position?: number | undefined;
  /** Set if the decoder has applied the filters: the rows that are left. A column may then have just those. */
  readonly kept?: Int32Array | undefined;
}

export const rowNumbers = (count: number): Int32Array => new Int32Array(count).map((_, row) => row);

export const ALL_ROWS: Int32Array = rowNumbers(MAX_FLAT_ROWS);

export const viewOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView =>
  new DataView(buffer, byteOffset, byteLength);

/** Memory that is kept from one batch to the next. */
export class Scratch {
  #buffer = new ArrayBuffer(0);

  reserve(bytes: number): ArrayBuffer {
    if (bytes > this.#buffer.byteLength) this.#buffer = new ArrayBuffer(bytes + (bytes >> 3));
    return this.#buffer;
  }

  bytes(count: number): Uint8Array {
    return new Uint8Array(this.reserve(count), 0, count);
  }

  words(count: number): Int32Array {
    return new Int32Array(this.reserve(4 * count), 0, count);
  }
}

export const isText = ({ kind }: DataType): boolean => kind === "string" || kind === "char" || kind === "varchar";

/** Whether its values are strings of bytes to DuckDB. */
export const isString = (type: DataType): boolean => isText(type) || type.kind === "binary" || type.kind === "variant";

/** The size of the slot of a type that is not nested. */
export function slotBytes(type: DataType): number {
  if (type.kind === "decimal") return type.precision <= 4 ? 2 : type.precision <= 9 ? 4 : type.precision <= 18 ? 8 : 16;
  if (type.kind === "boolean" || type.kind === "tinyint") return 1;
  if (type.kind === "smallint") return 2;
  if (["void", "int", "float", "date", "year_month_interval"].includes(type.kind)) return 4;
  return isString(type) || type.kind === "calendar_interval" ? 16 : 8;
}

/** Stores an integer of up to 53 bits in a slot of any size. */
export function setInteger(slots: DataView, row: number, width: number, value: number): void {
  if (width === 8 || width === 16) {
    const high = value === (value | 0) ? value >> 31 : Math.floor(value / 2 ** 32);
    slots.setInt32(row * width, value, true);
    slots.setInt32(row * width + 4, high, true);
    if (width === 8) return;
    slots.setInt32(row * 16 + 8, high >> 31, true);
    slots.setInt32(row * 16 + 12, high >> 31, true);
  } else if (width === 4) slots.setInt32(row * 4, value, true);
  else if (width === 2) slots.setInt16(row * 2, value, true);
  else slots.setInt8(row, value);
}

export function setBigInteger(slots: DataView, row: number, width: number, value: bigint): void {
  if (width < 8) return setInteger(slots, row, width, Number(value));
  slots.setBigInt64(row * width, value, true);
  if (width === 16) slots.setBigInt64(row * 16 + 8, value >> 64n, true);
}

/** For a number, a boolean, a date, a time or an interval. */
export function setValue(slots: DataView, row: number, type: DataType, width: number, value: Value): void {
  if (typeof value === "bigint") setBigInteger(slots, row, width, value);
  else if (typeof value === "object" && value && "months" in value) {
    slots.setInt32(row * 16, value.months, true);
    slots.setInt32(row * 16 + 4, value.days, true);
    slots.setBigInt64(row * 16 + 8, value.micros, true);
  } else if (type.kind === "double") slots.setFloat64(row * 8, Number(value), true);
  else if (type.kind === "float") slots.setFloat32(row * 4, Number(value), true);
  else setInteger(slots, row, width, Number(value));
}

/** Up to four bytes as a little-endian word, with zeros after them. */
function wordAt(bytes: Uint8Array, at: number, length: number): number {
  if (length <= 0) return 0;
  let word = bytes[at] ?? 0;
  if (length > 1) word |= (bytes[at + 1] ?? 0) << 8;
  if (length > 2) word |= (bytes[at + 2] ?? 0) << 16;
  return length > 3 ? word | ((bytes[at + 3] ?? 0) << 24) : word;
}

/** Fills the slot of a string that lies at `start` in `bytes`, and at `heapOffset` in the vector's heap. */
export function setString(
  slots: Int32Array,
  row: number,
  bytes: Uint8Array,
  start: number,
  length: number,
  heapOffset = start,
): void {
  const inline = length <= MAX_INLINE_BYTES;
  slots[4 * row] = length;
  slots[4 * row + 1] = wordAt(bytes, start, length);
  slots[4 * row + 2] = inline ? wordAt(bytes, start + 4, length - 4) : heapOffset;
  slots[4 * row + 3] = inline ? wordAt(bytes, start + 8, length - 8) : 0;
}

/** Adds to the offset in the heap of each long string. */
export function shiftOffsets(slots: Int32Array, by: number): void {
  for (let at = 0; at < slots.length; at += 4)
    if ((slots[at] ?? 0) > MAX_INLINE_BYTES) slots[at + 2] = (slots[at + 2] ?? 0) + by;
}

/** Strings that lie end to end. `ends` has one for each row. In text, what is not UTF-8 becomes U+FFFD. */
export function stringsOf(heap: Uint8Array, ends: Int32Array, text: boolean, scratch = new Scratch()): Vector {
  const count = ends.length;
  if (text && !isAscii(heap) && !(isUtf8(heap) && ends.every((end) => ((heap[end] ?? 0) & 0xc0) !== 0x80))) {
    const [bytes, repaired] = [asBuffer(heap), new Sink()];
    const repairedEnds = ends.map((end, row) => {
      repaired.text(bytes.toString("utf8", ends[row - 1] ?? 0, end));
      return repaired.length;
    });
    return stringsOf(repaired.written(), repairedEnds, false, scratch);
  }
  return Kernel.use((kernel) => {
    const [at, text, slots] = [kernel.put(ends), kernel.put(heap), kernel.reserve(16 * count)];
    const isInline = kernel.run.makeSlots(at, count, text, slots) <= MAX_INLINE_BYTES;
    return { count, data: kernel.copy(slots, scratch.words(4 * count)), heap: isInline ? NO_BYTES : heap };
  });
}

/** `Value` says what each type's values are, which the casts here rely on. */
function presentVector(values: readonly Value[], type: DataType): Vector {
  const count = values.length;
  if (type.kind === "struct") {
    const members = (index: number): Value[] => values.map((struct) => (struct as Value[] | null)?.[index] ?? null);
    const types = type.fields.length > 0 ? childTypes(type) : [INT];
    return { count, fields: types.map((field, index) => vectorOf(members(index), field)) };
  }
  if (type.kind === "array" || type.kind === "map") {
    const [slots, all] = [new Int32Array(4 * count), [] as Value[]];
    values.forEach((list, row) => {
      slots[4 * row] = all.length;
      for (const element of (list as Value[] | null) ?? []) all.push(element);
      slots[4 * row + 2] = all.length - (slots[4 * row] ?? 0);
    });
    const entry: DataType = { kind: "struct", fields: childTypes(type).map((part) => ({ name: "", type: part })) };
    return { count, data: slots, elements: vectorOf(all, type.kind === "array" ? type.element : entry) };
  }
  if (isString(type)) {
    const [heap, ends] = [new Sink(), new Int32Array(count)];
    values.forEach((value, row) => {
      if (typeof value === "string") heap.text(value);
      else if (value !== null) heap.raw(value as Uint8Array);
      ends[row] = heap.length;
    });
    return stringsOf(heap.written(), ends, isText(type));
  }
  const width = slotBytes(type);
  const data = new DataView(new ArrayBuffer(count * width));
  values.forEach((value, row) => value !== null && setValue(data, row, type, width, value));
  return { count, data };
}

/** Text may be given as its bytes. */
export function vectorOf(values: readonly Value[], type: DataType): Vector {
  const nulls = values.includes(null) ? new Uint8Array(values.length) : undefined;
  if (nulls) values.forEach((value, row) => (nulls[row] = value === null ? 1 : 0));
  return { ...presentVector(values, type), nulls };
}

export const nullVector = (count: number, type: DataType): Vector => vectorOf(Array<Value>(count).fill(null), type);
