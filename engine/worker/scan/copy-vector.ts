import duckdb from "@duckdb/node-bindings";
import type { PackedVector } from "../../file-formats/packed";
import { shiftOffsets } from "../../file-formats/vector";
import { MAX_INLINE_BYTES, STRING_SLOT_BYTES, validityBytes, viewOf } from "../vector-memory";

/**
 * A native call for each string would take longer than decoding it. So the whole heap is assigned as one string, which
 * DuckDB copies into memory that the vector owns, and the slots are pointed into that copy.
 */
export function placeHeap(vector: duckdb.Vector, slots: Int32Array, heap: Uint8Array): void {
  let slot = 0;
  while (slot < slots.length && (slots[slot] ?? 0) <= MAX_INLINE_BYTES) slot += 4;
  if (slot === slots.length) return;
  duckdb.vector_assign_string_element_len(vector, 0, heap);
  const assigned = viewOf(duckdb.vector_get_data(vector, STRING_SLOT_BYTES));
  if (assigned.getUint32(0, true) !== heap.length) throw new Error("DuckDB did not take a batch of strings");
  const [low, high] = [assigned.getUint32(8, true), assigned.getUint32(12, true)];
  for (; slot < slots.length; slot += 4) {
    if ((slots[slot] ?? 0) <= MAX_INLINE_BYTES) continue;
    const address = low + (slots[slot + 2] ?? 0);
    slots[slot + 2] = address;
    slots[slot + 3] = address < 2 ** 32 ? high : high + 1;
  }
}

/** The part of the heap that holds these strings. It makes their offsets count from there. */
function ownHeap(slots: Int32Array, heap: Uint8Array): Uint8Array {
  let [start, end] = [heap.length, 0];
  for (let slot = 0; slot < slots.length; slot += 4) {
    if ((slots[slot] ?? 0) <= MAX_INLINE_BYTES) continue;
    start = Math.min(start, slots[slot + 2] ?? 0);
    end = Math.max(end, (slots[slot + 2] ?? 0) + (slots[slot] ?? 0));
  }
  shiftOffsets(slots, -start);
  return heap.subarray(start, end);
}

/**
 * Fills a vector that DuckDB has just reset, with all of the rows or, if they are not nested, with some. `first` is a
 * multiple of 64. It changes the slots of long strings in `buffer`.
 */
export function copyVector(
  vector: duckdb.Vector,
  packed: PackedVector,
  buffer: ArrayBuffer,
  first = 0,
  count = packed.count,
): void {
  const { validity, data, heap, elements, fields } = packed;
  if (count === 0) return;
  if (data) {
    const width = data[1] / packed.count;
    const start = data[0] + first * width;
    if (heap?.[1]) {
      const [slots, text] = [new Int32Array(buffer, start, 4 * count), new Uint8Array(buffer, heap[0], heap[1])];
      placeHeap(vector, slots, count < packed.count ? ownHeap(slots, text) : text);
    }
    duckdb.copy_data_to_vector(vector, 0, buffer, start, count * width);
  }
  if (validity) {
    duckdb.vector_ensure_validity_writable(vector);
    duckdb.copy_data_to_vector_validity(vector, 0, buffer, validity[0] + first / 8, validityBytes(count));
  }
  if (elements) {
    duckdb.list_vector_reserve(vector, elements.count);
    duckdb.list_vector_set_size(vector, elements.count);
    copyVector(duckdb.list_vector_get_child(vector), elements, buffer);
  }
  fields?.forEach((field, index) => copyVector(duckdb.struct_vector_get_child(vector, index), field, buffer));
}
