/** Distinct strings in a kernel's memory, numbered from 0 in the order in which they came. */

import { NO_BYTES } from "./bytes";
import type { Kernel } from "./kernel/kernel";
import { type Address, MAX_PLACES, PLACE_BYTES } from "./kernel/routines";
import { stringsOf, type Vector } from "./vector";

/** A vector of strings whose `data` may be their 32-bit numbers in a set, in place of slots. */
export interface CodedVector extends Vector {
  readonly set?: StringSet | undefined;
}

export function sumOfLengths({ buffer, byteOffset, byteLength }: ArrayBufferView = NO_BYTES): number {
  const words = new Int32Array(buffer, byteOffset, byteLength / 4);
  let sum = 0;
  for (let at = 0; at < words.length; at += 4) sum += words[at] ?? 0;
  return sum;
}

/** Strings in a kernel's memory. It, and each view that it gives, is good until `Kernel.use` ends or more is reserved. */
export class Slots {
  constructor(
    readonly kernel: Kernel,
    readonly at: Address,
    readonly count: number,
    readonly heap: Address,
  ) {}

  static of(kernel: Kernel, { count, data = NO_BYTES, heap = NO_BYTES }: Vector): Slots {
    return new Slots(kernel, kernel.put(data), count, kernel.put(heap));
  }

  get #words(): Uint32Array {
    return this.kernel.words(this.at, 4 * this.count);
  }

  lengths(): Int32Array {
    const [words, lengths] = [this.#words, new Int32Array(this.count)];
    for (let row = 0; row < lengths.length; row++) lengths[row] = words[4 * row] ?? 0;
    return lengths;
  }

  /** The strings end to end. */
  text(bytes = sumOfLengths(this.#words)): Uint8Array {
    const text = this.kernel.reserve(bytes);
    this.kernel.run.joinStrings(this.at, this.count, this.heap, text);
    return this.kernel.view(text, bytes);
  }

  /** Copies of the least and the greatest. There must be a string. */
  range(): { min: Uint8Array; max: Uint8Array } {
    const [{ kernel }, result] = [this, this.kernel.reserve(16)];
    kernel.run.stringRange(this.at, this.count, this.heap, result);
    const [least = 0, leastLength = 0, greatest = 0, greatestLength = 0] = kernel.words(result, 4);
    return { min: kernel.view(least, leastLength).slice(), max: kernel.view(greatest, greatestLength).slice() };
  }
}

/** Its arrays are views of the kernel's memory. */
export interface LookUp {
  readonly numbers: Uint32Array;
  readonly newLengths: Uint32Array;
  readonly newText: Uint8Array;
  /** Those of the strings that had not come in this group yet. */
  readonly fresh: Slots;
}

/** Past a million strings, or with very bad luck, a string may get a second number. */
export class StringSet {
  size = 0;
  bytes = 0;
  #table: Address = 0;
  #places = 0;
  #text: Address = 0;
  #textEnd: Address = 0;

  /** The kernel is borrowed, and the set is good until it is cleared. */
  constructor(readonly kernel: Kernel) {}

  /** Adds the strings that it lacks. `bytes` is the length of all of them. Call it outside this kernel's `use`. */
  add<Result>(vector: Vector, bytes: number, group: number, read: (found: LookUp) => Result): Result {
    this.#makeRoom(vector.count, bytes);
    return this.kernel.use((kernel) => {
      const { at, count, heap } = Slots.of(kernel, vector);
      const [numbers, lengths, result] = [kernel.reserve(4 * count), kernel.reserve(4 * count), kernel.reserve(8)];
      const text = this.#text;
      kernel.run.lookUpStrings(
        at,
        count,
        heap,
        this.#table,
        this.#places,
        this.size,
        group,
        numbers,
        lengths,
        text,
        result,
      );
      const [added = 0, kept = 0] = kernel.words(result, 2);
      this.#text = kernel.position;
      this.size += added;
      this.bytes += this.#text - text;
      return read({
        numbers: kernel.words(numbers, count),
        newLengths: kernel.words(lengths, added),
        newText: kernel.view(text, this.#text - text),
        fresh: new Slots(kernel, at, kept, heap),
      });
    });
  }

  /** For a set of less than a million strings. */
  withSlots<Result>(numbers: Int32Array, read: (slots: Slots) => Result): Result {
    return this.kernel.use((kernel) => {
      const [from, slots] = [kernel.put(numbers), kernel.reserve(16 * numbers.length)];
      kernel.run.entrySlots(from, numbers.length, this.#table, this.#places, slots);
      return read(new Slots(kernel, slots, numbers.length, 0));
    });
  }

  vectorOf(numbers: Int32Array): Vector {
    return this.withSlots(numbers, (slots) => {
      let end = 0;
      const ends = slots.lengths().map((length) => (end += length));
      return stringsOf(slots.text(end).slice(), ends, false);
    });
  }

  #makeRoom(count: number, bytes: number): void {
    const { kernel } = this;
    if (this.#text + bytes >= this.#textEnd) {
      const room = bytes + Math.min(bytes, 2 ** 20) + 1;
      this.#text = kernel.reserve(room);
      this.#textEnd = this.#text + room;
    }
    const places = Math.min(MAX_PLACES, 2 ** Math.ceil(Math.log2(2 * (this.size + count))));
    if (places <= this.#places) return;
    const table = kernel.reserve(PLACE_BYTES * places);
    kernel.run.moveEntries(this.#table, this.#places, this.size, table, places);
    [this.#table, this.#places] = [table, places];
  }
}
