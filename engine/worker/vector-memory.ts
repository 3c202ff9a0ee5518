/** The memory of DuckDB's flat vectors, on a little-endian 64-bit machine. */

import duckdb from "@duckdb/node-bindings";
import { asBuffer, viewOf } from "../columns/column";

export { decimalBytes, INTERVAL_BYTES, viewOf } from "../columns/column";

/** A string's slot holds its length, then either its bytes or a 4-byte prefix and a pointer. */
export const STRING_SLOT_BYTES = 16;
export const MAX_INLINE_BYTES = 12;
/** A list's slot holds the 64-bit offset and length of its elements in the child vector. */
export const LIST_SLOT_BYTES = 16;

/** The smallest page that an operating system maps. */
const PAGE_BYTES = 4096;
const MAX_RUN_BYTES = 2 ** 20;

export const vectorBytes = (vector: duckdb.Vector, length: number): Buffer =>
  asBuffer(duckdb.vector_get_data(vector, length));

export const validityBytes = (count: number): number => Math.ceil(count / 64) * 8;

/** A byte for each row, 1 where it is NULL. Undefined when no row is. */
export function tryNullFlags(vector: duckdb.Vector, count: number): Uint8Array | undefined {
  const validity: Uint8Array | null = duckdb.vector_get_validity(vector, validityBytes(count));
  if (!validity) return undefined;
  let flags: Uint8Array | undefined;
  for (let row = 0; row < count; row++) {
    if (validity[row >> 3] === 255) row |= 7;
    else if (((validity[row >> 3] ?? 0) & (1 << (row & 7))) === 0) (flags ??= new Uint8Array(count))[row] = 1;
  }
  return flags;
}

/** One stretch of memory, seen in two ways. */
interface Memory {
  readonly bytes: Buffer;
  readonly view: DataView;
}

const memoryOf = (bytes: Uint8Array): Memory => ({ bytes: asBuffer(bytes), view: viewOf(bytes) });

/**
 * Finds the bytes of a vector's strings. Following a pointer is a slow native call, and strings lie close together,
 * so one call fetches the whole memory page around a string, which is readable because the string is.
 */
export class StringLocator {
  /** After `locate`, the string is at `start` in `memory`. */
  memory: Memory;
  start = 0;
  readonly #slots: Memory;
  readonly #pages = new Map<number, Memory>();
  readonly #pointer = new Uint32Array(2);
  #run: { readonly low: number; readonly high: number; readonly memory: Memory } | undefined;

  constructor(vector: duckdb.Vector, count: number) {
    this.memory = this.#slots = memoryOf(duckdb.vector_get_data(vector, count * STRING_SLOT_BYTES));
  }

  /**
   * Fetches in one call the first of these rows, none NULL, that lie one after another, as those of a file do. A gap of
   * less than a page between two strings is readable too.
   */
  expect(rows: Uint32Array): void {
    const { view } = this.#slots;
    let [low, high, end] = [0, -1, 0];
    for (let index = 0; index < rows.length; index++) {
      const slot = (rows[index] ?? 0) * STRING_SLOT_BYTES;
      const length = view.getUint32(slot, true);
      if (length <= MAX_INLINE_BYTES) continue;
      const start = view.getUint32(slot + 8, true);
      if (high < 0) [low, high, end] = [start, view.getUint32(slot + 12, true), start];
      if (view.getUint32(slot + 12, true) !== high || start < low || start - end >= PAGE_BYTES) break;
      end = Math.max(end, start + length);
      if (end - low > MAX_RUN_BYTES) break;
    }
    if (high >= 0) this.#run = { low, high, memory: this.#follow(low, high, end - low) };
  }

  /** Gives the length of a row that is not NULL. */
  locate(row: number): number {
    const slot = row * STRING_SLOT_BYTES;
    const { view } = this.#slots;
    const length = view.getUint32(slot, true);
    if (length <= MAX_INLINE_BYTES) {
      this.memory = this.#slots;
      this.start = slot + 4;
      return length;
    }
    const low = view.getUint32(slot + 8, true);
    const high = view.getUint32(slot + 12, true);
    const run = this.#run;
    if (run?.high === high && low >= run.low && low - run.low + length <= run.memory.bytes.length) {
      this.memory = run.memory;
      this.start = low - run.low;
      return length;
    }
    const start = low & (PAGE_BYTES - 1);
    if (start + length > PAGE_BYTES) {
      this.memory = this.#follow(low, high, length);
      this.start = 0;
      return length;
    }
    const pageNumber = high * (2 ** 32 / PAGE_BYTES) + (low - start) / PAGE_BYTES;
    let page = this.#pages.get(pageNumber);
    if (!page) this.#pages.set(pageNumber, (page = this.#follow(low - start, high, PAGE_BYTES)));
    this.memory = page;
    this.start = start;
    return length;
  }

  text(row: number): string {
    const length = this.locate(row);
    return this.memory.bytes.toString("utf8", this.start, this.start + length);
  }

  /** A copy, which may outlive the vector. */
  binary(row: number): Buffer {
    const length = this.locate(row);
    return Buffer.from(this.memory.bytes.subarray(this.start, this.start + length));
  }

  #follow(low: number, high: number, length: number): Memory {
    this.#pointer[0] = low;
    this.#pointer[1] = high;
    return memoryOf(duckdb.get_data_from_pointer(this.#pointer.buffer, 0, length));
  }
}
