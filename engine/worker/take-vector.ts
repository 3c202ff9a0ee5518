/** Copies one of DuckDB's vectors into the form that Skep's encoders take, with no call for each value. */

import duckdb from "@duckdb/node-bindings";
import { childTypes, type DataType } from "../../common/types";
import { NO_BYTES } from "../file-formats/bytes";
import { Kernel } from "../file-formats/kernel/kernel";
import { isString, slotBytes, type Vector } from "../file-formats/vector";
import { entryType } from "../columns/column";
import { tryNullFlags } from "./vector-memory";

/** What lies between two strings that are less than a page apart can be read too. */
const PAGE_BYTES = 4096;
const POINTER = new BigUint64Array(1);

/** Addresses have at most 53 bits. */
type Stretch = [start: number, end: number];

const { port1: closedPort } = new MessageChannel();
closedPort.close();

/**
 * Frees the memory of these arrays at once, by giving it away to nobody. Left to the garbage collector, the copies of a large
 * result cost more in full collections than all the work on them.
 */
export const free = (buffers: ArrayBufferLike[]): void => closedPort.postMessage(null, buffers as ArrayBuffer[]);

function buffersIn(vectors: readonly Vector[], found: ArrayBufferLike[] = []): ArrayBufferLike[] {
  for (const { data, heap, elements, fields } of vectors) {
    if (data) found.push(data.buffer);
    if (heap?.length) found.push(heap.buffer);
    if (elements ?? fields) buffersIn(elements ? [elements] : (fields ?? []), found);
  }
  return found;
}

/** For vectors that `takeVector` gave, and that nothing will read again. */
export const freeVectors = (vectors: readonly Vector[]): void => free(buffersIn(vectors));

function joined(bounds: Float64Array): Stretch[] {
  const found: Stretch[] = [];
  for (let at = 0; at < bounds.length; at += 2) found.push([bounds[at] ?? 0, bounds[at + 1] ?? 0]);
  const stretches: Stretch[] = [];
  for (const stretch of found.sort((a, b) => a[0] - b[0])) {
    const last = stretches.at(-1);
    if (last && stretch[0] < last[1] + PAGE_BYTES) last[1] = Math.max(last[1], stretch[1]);
    else stretches.push(stretch);
  }
  return stretches;
}

/** Gives the stretches of memory that hold the long strings, and points their slots into those as if they lay end to end. */
function relocate(words: Uint32Array): Stretch[] {
  return Kernel.use((kernel) => {
    const [slots, count, found] = [kernel.put(words), words.length / 4, kernel.reserve(words.byteLength)];
    const bounds = new Float64Array(
      kernel.bytes.buffer,
      found,
      2 * kernel.run.findStretches(slots, count, PAGE_BYTES, found),
    );
    const stretches = joined(bounds);
    if (stretches.length === 0) return stretches;
    stretches.forEach((stretch, at) => bounds.set(stretch, 2 * at));
    kernel.run.relocate(slots, count, found, stretches.length);
    kernel.copy(slots, words);
    return stretches;
  });
}

/** Fetches the long strings, and points their slots into the result. */
function takeHeap(words: Uint32Array): Uint8Array {
  const parts = relocate(words).map(([start, end]) => {
    POINTER[0] = BigInt(start);
    return duckdb.get_data_from_pointer(POINTER.buffer, 0, end - start);
  });
  if (parts.length <= 1) return parts[0] ?? NO_BYTES;
  const heap = Buffer.allocUnsafeSlow(parts.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  for (const part of parts) heap.set(part, (filled += part.length) - part.length);
  free(parts.map(({ buffer }) => buffer));
  return heap;
}

/** `unused` marks the rows that nothing refers to. They may never have been written, so they are taken for NULL. */
export function takeVector(vector: duckdb.Vector, type: DataType, count: number, unused?: Uint8Array): Vector {
  const own = count > 0 ? tryNullFlags(vector, count) : undefined;
  const nulls = own && unused ? own.map((flag, row) => flag | (unused[row] ?? 0)) : (own ?? unused);
  if (type.kind === "struct") {
    const field = (part: DataType, index: number): Vector =>
      takeVector(duckdb.struct_vector_get_child(vector, index), part, count, nulls);
    return { count, nulls, fields: childTypes(type).map(field) };
  }
  const isList = type.kind === "array" || type.kind === "map";
  const width = isList ? 16 : slotBytes(type);
  if (count === 0) return { count };
  // The bindings give a copy.
  const data = duckdb.vector_get_data(vector, count * width);
  if (!isList && !isString(type)) return { count, nulls, data };
  const words = new Uint32Array(data.buffer, data.byteOffset, 4 * count);
  for (let row = 0; nulls && row < count; row++)
    if (nulls[row]) words[4 * row] = words[4 * row + 1] = words[4 * row + 2] = words[4 * row + 3] = 0;
  if (!isList) return { count, nulls, data, heap: takeHeap(words) };
  const size = duckdb.list_vector_get_size(vector);
  const skipped = new Uint8Array(size).fill(1);
  for (let at = 0; at < words.length; at += 4) {
    const first = words[at] ?? 0;
    for (let index = first + (words[at + 2] ?? 0); index > first;) skipped[--index] = 0;
  }
  const [child, element] = [duckdb.list_vector_get_child(vector), type.kind === "map" ? entryType(type) : type.element];
  return {
    count,
    nulls,
    data,
    elements: takeVector(child, element, size, skipped.includes(1) ? skipped : undefined),
  };
}
