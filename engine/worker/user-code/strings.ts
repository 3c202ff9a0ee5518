/**
 * Strings cross to and from Java much as DuckDB holds them, so that the one thread which serves it has little to do for each:
 * the 4-byte size of a heap, a slot for each string, and the heap. The slot of a long string holds an offset into the heap.
 */

import duckdb from "@duckdb/node-bindings";
import type { ByteWriter } from "../../../thrift/byte-writer";
import { asBuffer } from "../../file-formats/bytes";
import { shiftOffsets } from "../../file-formats/vector";
import { placeHeap } from "../scan/copy-vector";
import { MAX_INLINE_BYTES, STRING_SLOT_BYTES, StringLocator } from "../vector-memory";
import type { ColumnReader, Rows } from "./columns";

const SLOT_WORDS = STRING_SLOT_BYTES / 4;
/** Strings that lie no further apart than this are sent with what is between them. */
const MAX_GAP_BYTES = 64;
/** Up to this length, a loop is quicker than a call of `copy`. */
const SHORT_BYTES = 160;

function copySlot(from: Int32Array, row: number, to: Int32Array, place: number): void {
  for (let word = 0; word < SLOT_WORDS; word++) to[place * SLOT_WORDS + word] = from[row * SLOT_WORDS + word] ?? 0;
}

/** For long strings that lie one after another, as those of a file do. It turns their pointers into offsets. */
function tryOneStretch(slots: Int32Array): Uint8Array | undefined {
  let first = 0;
  while (first < slots.length && (slots[first] ?? 0) <= MAX_INLINE_BYTES) first += SLOT_WORDS;
  if (first === slots.length) return new Uint8Array(0);
  const [low, high] = [(slots[first + 2] ?? 0) >>> 0, slots[first + 3]];
  let size = 0;
  for (let at = first; at < slots.length; at += SLOT_WORDS) {
    const length = slots[at] ?? 0;
    if (length <= MAX_INLINE_BYTES) continue;
    const offset = ((slots[at + 2] ?? 0) >>> 0) - low;
    if (slots[at + 3] !== high || offset < size || offset > size + MAX_GAP_BYTES) return undefined;
    size = offset + length;
  }
  const heap = duckdb.get_data_from_pointer(slots.slice(first + 2, first + 4).buffer, 0, size);
  shiftOffsets(slots, -low | 0);
  return heap;
}

/** Writes the long strings one by one. */
function gather(vector: duckdb.Vector, size: number, rows: Rows, slots: Int32Array, out: ByteWriter): void {
  const [strings, heapAt] = [new StringLocator(vector, size), out.length];
  strings.expect(rows);
  for (let index = 0; index < rows.length; index++) {
    if ((slots[index * SLOT_WORDS] ?? 0) <= MAX_INLINE_BYTES) continue;
    const length = strings.locate(rows[index] ?? 0);
    const at = out.claim(length);
    const { memory, start } = strings;
    slots[index * SLOT_WORDS + 2] = at - heapAt;
    let done = length > SHORT_BYTES ? memory.bytes.copy(out.bytes, at, start, start + length) : 0;
    for (; done + 4 <= length; done += 4) out.view.setInt32(at + done, memory.view.getInt32(start + done, true), true);
    for (; done < length; done++) out.view.setUint8(at + done, memory.view.getUint8(start + done));
  }
}

/** None of the rows is NULL. With `isRange` they follow one another, and the heap may have gaps, which only Java may read. */
export function encodeStrings(
  vector: duckdb.Vector,
  size: number,
  rows: Rows,
  isRange: boolean,
  out: ByteWriter,
): void {
  // The bindings give a copy.
  const data = duckdb.vector_get_data(vector, size * STRING_SLOT_BYTES);
  const [all, first] = [new Int32Array(data.buffer, data.byteOffset, size * SLOT_WORDS), (rows[0] ?? 0) * SLOT_WORDS];
  const slots = isRange
    ? all.subarray(first, first + rows.length * SLOT_WORDS)
    : new Int32Array(rows.length * SLOT_WORDS);
  for (let index = 0; !isRange && index < rows.length; index++) copySlot(all, rows[index] ?? 0, slots, index);
  const at = out.claim(4 + slots.byteLength);
  const stretch = isRange ? tryOneStretch(slots) : undefined;
  if (stretch) out.raw(stretch);
  else gather(vector, size, rows, slots, out);
  out.view.setInt32(at, out.length - at - 4 - slots.byteLength, true);
  out.bytes.set(asBuffer(slots), at + 4);
}

let scratch = new Int32Array(0);

/** The slots and the heap of each part, as those of one column. The slots are good until the next call. */
function takeStrings(parts: readonly { columns: ColumnReader; rows: number }[]): [Int32Array, Buffer[]] {
  const words = parts.reduce((total, { rows }) => total + rows * SLOT_WORDS, 0);
  if (scratch.length < words) scratch = new Int32Array(words);
  let [filled, heapBytes] = [0, 0];
  const heaps = parts.map(({ columns, rows }) => {
    const size = rows === 0 ? 0 : columns.take(4).readInt32LE();
    const own = scratch.subarray(filled, (filled += rows * SLOT_WORDS));
    asBuffer(own).set(columns.take(own.byteLength));
    if (heapBytes > 0) shiftOffsets(own, heapBytes);
    heapBytes += size;
    return columns.take(size);
  });
  return [scratch.subarray(0, words), heaps];
}

export function joinStrings(parts: readonly { columns: ColumnReader; rows: number }[], out: ByteWriter): void {
  const [slots, heaps] = takeStrings(parts);
  if (slots.length === 0) return;
  const at = out.claim(4);
  out.view.setInt32(
    at,
    heaps.reduce((total, { length }) => total + length, 0),
    true,
  );
  for (const bytes of [asBuffer(slots), ...heaps]) out.raw(bytes);
}

/** Gives the slots for a vector of `size` rows, of which these are not NULL, and puts the heap into it. */
export function readStrings(columns: ColumnReader, vector: duckdb.Vector, size: number, rows: Rows): Buffer {
  const [present, [heap]] = takeStrings([{ columns, rows: rows.length }]);
  if (heap?.length) placeHeap(vector, present, heap);
  if (rows.length === size) return asBuffer(present);
  const slots = new Int32Array(size * SLOT_WORDS);
  for (let index = 0; index < rows.length; index++) copySlot(present, index, slots, rows[index] ?? 0);
  return asBuffer(slots);
}
