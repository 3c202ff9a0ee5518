/** Encodes the columns of strings and of binary values. */

import { NO_BYTES } from "../bytes";
import type { Kernel } from "../kernel/kernel";
import { type Address, MAX_PLACES, PLACE_BYTES } from "../kernel/routines";
import type { Vector } from "../vector";
import type { BloomValues } from "./bloom-filter";
import { type ColumnEncoding, ENCODINGS } from "./messages";
import type { Bounds } from "./summary";
import type { Compressor } from "./write-chunks";
import { bytesOf, DIRECT_V2, type ValueWriter } from "./write-scalars";
import { RunStream, Stream } from "./write-streams";

/** A dictionary pays if it has at most this share of the values, which is ORC's own rule. */
const MAX_DISTINCT_SHARE = 0.8;
/** ORC's library decides at the first, and so gives up on any column with over some 20,000 distinct values. */
const [MIN_TRIAL_VALUES, MAX_TRIAL_VALUES] = [10_000, 30_000];
/** Values that are this large together are not worth a further copy. */
const MAX_TRIAL_BYTES = 2 ** 25;

/** Strings in the kernel's memory. */
interface Slots {
  readonly slots: Address;
  readonly count: number;
  readonly heap: Address;
}

function sumOfLengths({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
  const words = new Int32Array(buffer, byteOffset, byteLength / 4);
  let sum = 0;
  for (let at = 0; at < words.length; at += 4) sum += words[at] ?? 0;
  return sum;
}

/** The entries are in the order in which they first came. */
class Dictionary {
  size = 0;
  readonly streams: readonly [indexes: RunStream, lengths: RunStream, entries: Stream];
  #table: Address = 0;
  #places = 0;
  #text: Address = 0;
  #textEnd: Address = 0;

  constructor(
    private readonly kernel: Kernel,
    compressor: Compressor,
  ) {
    this.streams = [
      new RunStream("data", compressor),
      new RunStream("length", compressor),
      new Stream("dictionary", compressor),
    ];
  }

  /** Call it outside `Kernel.use`, before `add`. */
  makeRoom(count: number, bytes: number): void {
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

  /** Keeps only the slots of the strings that are new to the group of rows, and gives their number. */
  add({ slots, count, heap }: Slots): number {
    const [{ kernel }, [indexStream, lengthStream, entries]] = [this, this.streams];
    const [indexes, lengths, result] = [kernel.reserve(4 * count), kernel.reserve(4 * count), kernel.reserve(8)];
    const state = [this.#table, this.#places, this.size, indexStream.starts.length] as const;
    kernel.run.lookUpStrings(slots, count, heap, ...state, indexes, lengths, this.#text, result);
    const [added = 0, kept = 0] = kernel.words(result, 2);
    indexStream.addIntegers({ data: kernel.view(indexes, 4 * count), stride: 4 }, false);
    if (added === 0) return kept;
    lengthStream.addIntegers({ data: kernel.view(lengths, 4 * added), stride: 4 }, false);
    entries.write(kernel.view(this.#text, kernel.position - this.#text));
    [this.size, this.#text] = [this.size + added, kernel.position];
    return kept;
  }
}

/** Text is written both directly and with a dictionary, until it is clear which is better. */
export class StringWriter implements ValueWriter {
  readonly takesBloomFilter = true;
  #direct: readonly [text: Stream, lengths: RunStream] | undefined;
  #dictionary: Dictionary | undefined;
  #values = 0;

  /** The kernel holds the dictionary, until the stripe ends. */
  constructor(
    private readonly isBinary: boolean,
    private readonly kernel: Kernel,
    compressor: Compressor,
  ) {
    this.#direct = [new Stream("data", compressor), new RunStream("length", compressor)];
    this.#dictionary = isBinary ? undefined : new Dictionary(kernel, compressor);
  }

  get encoding(): ColumnEncoding {
    return this.#dictionary ? { kind: ENCODINGS.dictionaryV2, dictionarySize: this.#dictionary.size } : DIRECT_V2;
  }

  get streams(): Stream[] {
    return [...(this.#direct ?? []), ...(this.#dictionary?.streams ?? [])];
  }

  /** The row index has no positions in the dictionary itself. */
  startGroup(): void {
    for (const stream of this.#direct ?? []) stream.startGroup();
    this.#dictionary?.streams[0].startGroup();
  }

  add(vector: Vector, addToFilter?: (values: BloomValues) => void): Bounds {
    const [{ count }, data] = [vector, bytesOf(vector)];
    const sum = sumOfLengths(data);
    if (this.#direct && sum > MAX_TRIAL_BYTES) this.#dictionary = undefined;
    this.#dictionary?.makeRoom(count, sum);
    const bounds = this.kernel.use((kernel): Bounds => {
      const all = { slots: kernel.put(data), count, heap: kernel.put(vector.heap ?? NO_BYTES) };
      this.#direct?.[0].write(this.#joined(all, sum));
      this.#direct?.[1].addIntegers({ data, stride: 16, width: 4 }, false);
      const fresh = { slots: all.slots, count: this.#dictionary?.add(all) ?? count, heap: all.heap };
      if (fresh.count === 0) return {};
      addToFilter?.(this.#bloomValues(fresh));
      return this.isBinary ? {} : this.#range(fresh);
    });
    this.#values += count;
    if (this.#values >= (this.#dictionaryPays ? MIN_TRIAL_VALUES : MAX_TRIAL_VALUES)) this.settle();
    return { min: bounds.min, max: bounds.max, sum };
  }

  settle(): void {
    if (this.#dictionaryPays) this.#direct = undefined;
    else if (this.#direct) this.#dictionary = undefined;
  }

  get #dictionaryPays(): boolean {
    return this.#dictionary !== undefined && this.#dictionary.size <= MAX_DISTINCT_SHARE * this.#values;
  }

  #joined({ slots, count, heap }: Slots, bytes: number): Uint8Array {
    const text = this.kernel.reserve(bytes);
    this.kernel.run.joinStrings(slots, count, heap, text);
    return this.kernel.view(text, bytes);
  }

  #bloomValues(strings: Slots): BloomValues {
    const words = this.kernel.words(strings.slots, 4 * strings.count);
    const lengths = new Int32Array(strings.count).map((_, row) => words[4 * row] ?? 0);
    return { lengths, text: this.#joined(strings, sumOfLengths(words)) };
  }

  #range({ slots, count, heap }: Slots): Bounds {
    const [{ kernel }, result] = [this, this.kernel.reserve(16)];
    kernel.run.stringRange(slots, count, heap, result);
    const [least = 0, leastLength = 0, greatest = 0, greatestLength = 0] = kernel.words(result, 4);
    return { min: kernel.view(least, leastLength).slice(), max: kernel.view(greatest, greatestLength).slice() };
  }
}
