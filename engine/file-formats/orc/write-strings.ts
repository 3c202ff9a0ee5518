/** Encodes the columns of strings and of binary values. */

import type { Kernel } from "../kernel/kernel";
import type { Address } from "../kernel/routines";
import { type CodedVector, type LookUp, Slots, StringSet, sumOfLengths } from "../string-set";
import { Scratch, type Vector } from "../vector";
import type { BloomValues } from "./bloom-filter";
import { type ColumnEncoding, ENCODINGS } from "./messages";
import { type Bounds, merged } from "./summary";
import type { Compressor } from "./write-chunks";
import { bytesOf, DIRECT_V2, type ValueWriter } from "./write-scalars";
import { RunStream, Stream } from "./write-streams";

/** A dictionary pays if it has at most this share of the values, which is ORC's own rule. */
const MAX_DISTINCT_SHARE = 0.8;
/** ORC's library decides at the first, and so gives up on any column with over some 20,000 distinct values. */
const [MIN_TRIAL_VALUES, MAX_TRIAL_VALUES] = [10_000, 30_000];
/** Values that are this large together are not worth a further copy. */
const MAX_TRIAL_BYTES = 2 ** 25;

/** Is given strings among which is each that has not come in the group of rows before. */
type Summarize = (fresh: Slots) => Bounds;

const integersOf = (words: ArrayBufferView): { data: Uint8Array; stride: number } => ({
  data: bytesOf({ data: words }),
  stride: 4,
});

/** Finding the bounds of more repeated strings than this is slow, and they are seldom closer than those of the whole dictionary. */
const MAX_BOUNDED_REPEATS = 512;

const freshScratch = new Scratch();
const KNOWN_BYTES = 12;

/** The entries are in the order in which they first came. */
class Dictionary {
  readonly streams: readonly [indexes: RunStream, lengths: RunStream, entries: Stream];
  readonly entries: StringSet;
  /** What `markCodes` keeps for the column's coded vectors. */
  #known: Address = 0;
  #knownBytes = 0;
  /** Of the strings of those vectors. */
  #knownBounds = merged([]);

  constructor(kernel: Kernel, compressor: Compressor) {
    this.entries = new StringSet(kernel);
    this.streams = [
      new RunStream("data", compressor),
      new RunStream("length", compressor),
      new Stream("dictionary", compressor),
    ];
  }

  /** From 1. */
  get #group(): number {
    return this.streams[0].starts.length;
  }

  add(vector: Vector, bytes: number, summarize: Summarize): Bounds {
    return this.#lookUp(vector, bytes, ({ numbers, fresh }) => {
      this.streams[0].addIntegers(integersOf(numbers), false);
      return summarize(fresh);
    });
  }

  /**
   * Looks each string up only once. The result has the sum of their lengths. Unless `summarizesAll`, its bounds may be
   * those of earlier rows of the stripe.
   */
  addCoded(codes: Int32Array, set: StringSet, summarize: Summarize, summarizesAll: boolean): Bounds {
    const size = this.entries.size;
    const fresh = this.#learn(codes, set);
    const isLoose = !summarizesAll && fresh.length - (this.entries.size - size) > MAX_BOUNDED_REPEATS;
    const sum = this.entries.kernel.use((kernel) => {
      const [from, indexes] = [kernel.put(codes), kernel.reserve(8 * codes.length)];
      const bytes = kernel.run.mapCodes(from, codes.length, this.#known, indexes);
      this.streams[0].addIntegers({ data: kernel.view(indexes, 8 * codes.length), stride: 8 }, false);
      return bytes;
    });
    const { min, max } = isLoose ? this.#knownBounds : set.withSlots(fresh, summarize);
    return { min, max, sum };
  }

  /** Gives the codes that are new to the group. */
  #learn(codes: Int32Array, set: StringSet): Int32Array {
    const { kernel } = this.entries;
    if (this.#knownBytes < KNOWN_BYTES * set.size) {
      const bytes = 2 * KNOWN_BYTES * set.size;
      const known = kernel.reserve(bytes);
      kernel.bytes.fill(0, known, known + bytes).copyWithin(known, this.#known, this.#known + this.#knownBytes);
      [this.#known, this.#knownBytes] = [known, bytes];
    }
    const { fresh, unknown } = kernel.use(() => {
      const [from, freshAt, unknownAt] = [
        kernel.put(codes),
        kernel.reserve(codes.byteLength),
        kernel.reserve(codes.byteLength),
      ];
      const count = kernel.run.markCodes(from, codes.length, this.#known, this.#group, freshAt, unknownAt);
      return {
        fresh: kernel.copy(freshAt, freshScratch.words(count)),
        unknown: kernel.copy(unknownAt, new Int32Array((kernel.position - unknownAt) / 4)),
      };
    });
    if (unknown.length === 0) return fresh;
    const range = set.withSlots(unknown, (slots) => slots.range());
    this.#knownBounds = merged([this.#knownBounds, { values: 0, hasNull: false, ...range }]);
    const strings = set.vectorOf(unknown);
    const slots = wordsOf(strings);
    this.#lookUp(strings, sumOfLengths(slots), ({ numbers }) => {
      const known = kernel.words(this.#known, this.#knownBytes / 4);
      unknown.forEach((code, at) => {
        known[3 * code + 1] = numbers[at] ?? 0;
        known[3 * code + 2] = slots[4 * at] ?? 0;
      });
    });
    return fresh;
  }

  #lookUp<Result>(vector: Vector, bytes: number, read: (found: LookUp) => Result): Result {
    return this.entries.add(vector, bytes, this.#group, (found) => {
      if (found.newLengths.length > 0) this.streams[1].addIntegers(integersOf(found.newLengths), false);
      this.streams[2].write(found.newText);
      return read(found);
    });
  }
}

function wordsOf(vector: Vector): Int32Array {
  const { buffer, byteOffset, length } = bytesOf(vector);
  return new Int32Array(buffer, byteOffset, length / 4);
}

/** What a column's last stripe has shown. */
export interface Experience {
  dictionaryPays?: boolean | undefined;
}

/** Text is written both directly and with a dictionary, until it is clear which is better. Later stripes keep to that. */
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
    private readonly experience: Experience,
  ) {
    const pays = isBinary ? false : experience.dictionaryPays;
    this.#direct = pays ? undefined : [new Stream("data", compressor), new RunStream("length", compressor)];
    this.#dictionary = pays === false ? undefined : new Dictionary(kernel, compressor);
  }

  get encoding(): ColumnEncoding {
    return this.#dictionary
      ? { kind: ENCODINGS.dictionaryV2, dictionarySize: this.#dictionary.entries.size }
      : DIRECT_V2;
  }

  get streams(): Stream[] {
    return [...(this.#direct ?? []), ...(this.#dictionary?.streams ?? [])];
  }

  /** The row index has no positions in the dictionary itself. */
  startGroup(): void {
    for (const stream of this.#direct ?? []) stream.startGroup();
    this.#dictionary?.streams[0].startGroup();
  }

  add(vector: CodedVector, addToFilter?: (values: BloomValues) => void): Bounds {
    const summarize: Summarize = (fresh) => {
      if (fresh.count === 0) return {};
      addToFilter?.({ lengths: fresh.lengths(), text: fresh.text() });
      return this.isBinary ? {} : fresh.range();
    };
    const { set } = vector;
    this.#values += vector.count;
    if (set && this.#dictionary && !this.#direct)
      return this.#dictionary.addCoded(wordsOf(vector), set, summarize, !!addToFilter);
    const bounds = this.#addPlain(set ? set.vectorOf(wordsOf(vector)) : vector, summarize);
    if (this.#values >= (this.#dictionaryPays ? MIN_TRIAL_VALUES : MAX_TRIAL_VALUES)) this.#endTrial();
    return bounds;
  }

  settle(): void {
    this.#endTrial();
    // A dictionary that has stopped paying is tried afresh, and so is one that had too few values to show.
    const isClear = this.#values >= MAX_TRIAL_VALUES && (this.#dictionaryPays || !this.#dictionary);
    this.experience.dictionaryPays = isClear ? this.#dictionaryPays : undefined;
  }

  #endTrial(): void {
    if (!this.#direct || !this.#dictionary) return;
    for (const stream of this.#dictionaryPays ? this.#direct : this.#dictionary.streams) stream.release();
    if (this.#dictionaryPays) this.#direct = undefined;
    else this.#dictionary = undefined;
  }

  get #dictionaryPays(): boolean {
    return this.#dictionary !== undefined && this.#dictionary.entries.size <= MAX_DISTINCT_SHARE * this.#values;
  }

  #addPlain(vector: Vector, summarize: Summarize): Bounds {
    const sum = sumOfLengths(vector.data);
    const direct = this.#direct;
    if (direct && sum > MAX_TRIAL_BYTES) this.#dictionary = undefined;
    let bounds = this.#dictionary?.add(vector, sum, summarize);
    if (direct)
      this.kernel.use((kernel) => {
        const slots = Slots.of(kernel, vector);
        direct[0].write(slots.text(sum));
        direct[1].addIntegers({ data: bytesOf(vector), stride: 16, width: 4 }, false);
        bounds ??= summarize(slots);
      });
    return { min: bounds?.min, max: bounds?.max, sum };
  }
}
