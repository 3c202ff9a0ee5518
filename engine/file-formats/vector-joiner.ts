/** Joins whole vectors that are not nested into longer ones, since an encoder has a fixed cost for each. */

import { Sink } from "./bytes";
import type { CodedVector } from "./string-set";
import { type Batch, shiftOffsets } from "./vector";

class ColumnJoiner {
  readonly #nulls = new Sink();
  readonly #data = new Sink();
  readonly heap = new Sink();
  #last: CodedVector | undefined;
  #hasNull = false;

  /** Codes cannot be joined with strings. */
  fits({ set }: CodedVector): boolean {
    return !this.#last || this.#last.set === set;
  }

  add(vector: CodedVector): void {
    const { count, nulls, data, heap } = vector;
    const start = this.#nulls.claim(count);
    if (nulls) this.#nulls.bytes.set(nulls.subarray(0, count), start);
    else this.#nulls.bytes.fill(0, start, start + count);
    this.#hasNull ||= nulls !== undefined;
    this.#last = vector;
    const first = this.#data.length;
    if (data) this.#data.raw(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    if (!heap?.length) return;
    const { buffer, byteOffset } = this.#data.bytes;
    shiftOffsets(new Int32Array(buffer, byteOffset + first, 4 * count), this.heap.length);
    this.heap.raw(heap);
  }

  take(): CodedVector {
    const nulls = this.#hasNull ? this.#nulls.written() : undefined;
    const vector = {
      count: this.#nulls.length,
      nulls,
      data: this.#data.written(),
      heap: this.heap.written(),
      set: this.#last?.set,
    };
    for (const sink of [this.#nulls, this.#data, this.heap]) sink.length = 0;
    [this.#last, this.#hasNull] = [undefined, false];
    return vector;
  }
}

export class BatchJoiner {
  count = 0;
  #columns: readonly ColumnJoiner[] = [];

  get heapBytes(): number {
    return this.#columns.reduce((bytes, { heap }) => bytes + heap.length, 0);
  }

  fits({ columns }: Batch): boolean {
    return columns.every((vector, at) => this.#columns[at]?.fits(vector) ?? true);
  }

  /** It keeps a copy. */
  add({ count, columns }: Batch): void {
    if (this.#columns.length === 0) this.#columns = columns.map(() => new ColumnJoiner());
    columns.forEach((vector, at) => this.#columns[at]?.add(vector));
    this.count += count;
  }

  /** Empties the joiner. The batch is good until the next `add`. */
  take(): Batch {
    const { count } = this;
    this.count = 0;
    return { count, columns: this.#columns.map((column) => column.take()) };
  }
}
