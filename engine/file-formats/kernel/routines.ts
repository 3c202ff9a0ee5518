/** What the WebAssembly module exports. Its source is in assembly/. Lists are of 32-bit words unless they are "longs". */

/** A place in the module's memory. */
export type Address = number;

/** What `readScalars` can read. An ISO timestamp may have a T and a Z. */
export const SPELLINGS = ["none", "exact", "floating", "boolean", "date", "timestamp", "iso-timestamp"] as const;

/** What became of a field, unless it was read. */
export const FIELD_STATES = { null: 1, unread: 2 } as const;

export const HASH_SET_BYTES = 1024;

/** A dictionary takes this much for each place in its table, of which it fills half at most. */
export const [PLACE_BYTES, MAX_PLACES] = [12, 2 ** 21];
export const SHA2_PLACE_BYTES = 128;

export const CSV_FLAGS = { openCsv: 1, trims: 2, replacesEmpty: 4 } as const;

/**
 * The first arguments of a routine that cuts up to `mostRows` records into fields, and gives their number. `starts`
 * begins with the address of the first record, and gets that after each. The text ends with a terminator. `bounds` gets
 * `slots` pairs of addresses for each record, and a field that is missing starts at 0.
 */
export type Records = readonly [
  starts: Address,
  end: Address,
  terminator: number,
  bounds: Address,
  slots: number,
  mostRows: number,
];

/**
 * The first arguments of a routine that reads one field of some records. `states` gets a byte for each, and the result
 * is all of those ORed. A field that equals the marker is NULL, and a length of -1 is no marker.
 */
export type Fields = readonly [
  bounds: Address,
  stride: number,
  rows: Address,
  count: number,
  states: Address,
  marker: Address,
  markerLength: number,
  isJson: boolean,
];

/** `indexes` has the field of each slot, and that at `restAt` takes the rest. `marks` has room for a word for each byte. */
type Delimited = readonly [...Records, indexes: Address, restAt: number, marks: Address];

/** Each value is added to the filter. The result is the number that seemed to be there already. */
type Bloom = readonly [filter: Address, bits: number, hashes: number];

export interface Routines {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  heapStart(): Address;
  /** Where the last routine stopped reading or writing, if it says that it tells. */
  position(): Address;

  /** Gives the number of bytes made, or -1 for input that is damaged, too large or unusual. */
  inflate(from: Address, length: number, to: Address, capacity: number): number;

  /** Replaces each long by the XXH64 of its row's pieces of the text, one after another, with that long as the first seed. */
  xxhashRows(text: Address, offsets: Address, firsts: Address, ends: Address, count: number, longs: Address): void;
  /** Starts each row's place with its SHA-2 in hexadecimal. With a key, which is padded to a block, it writes the HMAC's bytes. */
  sha2Rows(text: Address, offsets: Address, count: number, bits: number, key: Address, places: Address): void;

  cutDelimited(...args: [...Delimited, delimiter: number]): number;
  cutEscaped(...args: [...Delimited, delimiter: Address, length: number, escape: number]): number;
  /** `odd` gets a byte for each record, 1 if it is left to the caller. `spare` has as much room as the text. */
  cutCsv(
    ...args: [
      ...Records,
      ...[odd: Address, slotsByField: Address, fields: number, countsFields: boolean, spare: Address],
      ...[delimiter: number, quote: number, escape: number, escapeEscape: number, comment: number, flags: number],
    ]
  ): number;
  /** It asks `Kernel.slotOfKey` about each new key. */
  cutJson(...args: [...Records, odd: Address]): number;
  /** An exact number must be less than `limit` in size. */
  readScalars(
    ...args: [
      ...Fields,
      ...[slots: Address, width: number, spelling: number, scale: number, limit: bigint, emptyIsNull: boolean],
    ]
  ): number;
  /** A string with more bytes than `maxLength`, or with the escape, is left unread. Tells the end of the heap. */
  readStrings(...args: [...Fields, slots: Address, heap: Address, maxLength: number, escape: number]): number;

  /**
   * Decodes whole runs to longs or to words until it has enough. Gives their number, or -1 for damage. Tells what it
   * has read.
   */
  readRuns(
    ...args: [from: Address, end: Address, to: Address, wanted: number, signed: boolean, version: number, width: number]
  ): number;
  /** Moves the words or longs at `rows`, which ascend, to the front. */
  pick(values: Address, width: number, rows: Address, count: number): void;
  /** Copies the entry of 16 bytes at each index. Gives false if an index is past them. */
  lookUpSlots(entries: Address, size: number, indexes: Address, count: number, slots: Address): number;
  /** It overwrites the four words after them. */
  leastWord(words: Address, count: number): number;
  /** Replaces each length with the offset at which it ends, and gives their sum. */
  accumulate(lengths: Address, count: number): number;
  /**
   * Of `count` values, reads the `wanted` ones at `rows`, or all if that is 0. `unread` gets the slot and the offset of
   * each that is left, and the result is their number, or -1 if the bytes end too soon. `spare` has a word for each
   * value. Tells what it has read.
   */
  readDecimals(
    ...args: [
      ...[from: Address, end: Address, count: number, rows: Address, wanted: number, scales: Address],
      ...[precision: number, scale: number, slots: Address, width: number, unread: Address, spare: Address],
    ]
  ): number;
  /** These give the number of bytes, which is at most ten for each value. */
  writeRuns(longs: Address, count: number, signed: boolean, to: Address): number;
  writeVarints(longs: Address, count: number, to: Address): number;
  /** Takes a signed integer of up to 8 bytes from every `stride` bytes. */
  widen(from: Address, count: number, width: number, stride: number, longs: Address): void;
  /** Copies the slots whose byte in `flags` is 0, and gives the number of bytes. */
  dropSlots(slots: Address, count: number, width: number, flags: Address, to: Address): number;
  /** The result is two longs. */
  longRange(longs: Address, count: number, result: Address): void;
  addLongs(longs: Address, count: number, ...bloom: Bloom): number;
  addStrings(lengths: Address, count: number, text: Address, ...bloom: Bloom): number;

  /** A set has `HASH_SET_BYTES`. */
  addHashes(slots: Address, width: number, count: number, set: Address): void;
  /**
   * Tests the slots `at`, or the first ones, moves the matching ones of `rows` to its front, and gives their number.
   * `nulls`, `at` and `set` may be 0.
   */
  sift(
    ...args: [
      ...[slots: Address, width: number, nulls: Address, at: Address, rows: Address, count: number],
      ...[low: bigint, high: bigint, set: Address, keepsNull: boolean],
    ]
  ): number;

  /** Gives the greatest length. */
  makeSlots(ends: Address, count: number, text: Address, slots: Address): number;
  /**
   * For slots that have DuckDB's pointers. A stretch is two doubles, the start and end of memory that holds long strings less
   * than `maxGap` apart. Gives their number.
   */
  findStretches(slots: Address, count: number, maxGap: number, stretches: Address): number;
  /** Replaces each pointer with its offset, as if the stretches lay end to end. They are in order and apart, and are lost. */
  relocate(slots: Address, count: number, stretches: Address, stretchCount: number): void;
  joinStrings(slots: Address, count: number, heap: Address, to: Address): void;
  /** The result is the address and length of the least, and then of the greatest. */
  stringRange(slots: Address, count: number, heap: Address, result: Address): void;

  /** The slots of a dictionary's entries, whose heap is at 0. */
  entrySlots(indexes: Address, count: number, table: Address, places: number, slots: Address): void;
  /**
   * `known` has three words for each code: the last group that had it or 0, its index, and its length. Gives the number of
   * `fresh` codes, which are new to the group. Tells the end of the `unknown` ones, which no group has had.
   */
  markCodes(codes: Address, count: number, known: Address, group: number, fresh: Address, unknown: Address): number;
  /** Gives the sum of the lengths. */
  mapCodes(codes: Address, count: number, known: Address, indexLongs: Address): number;
  /** Fills a dictionary's new table from its old one. The number of places is a power of two. */
  moveEntries(from: Address, oldPlaces: number, size: number, table: Address, places: number): void;
  /**
   * Finds each string's index in a dictionary of `size` entries, and adds those that it lacks. If the table has no room for
   * one, it is added again whenever it comes. Only the slots of strings that are new to the group are kept. The result is the
   * number of new entries, and that of kept slots. Tells the end of the new text.
   */
  lookUpStrings(
    ...args: [
      ...[slots: Address, count: number, heap: Address, table: Address, places: number, size: number, group: number],
      ...[indexes: Address, newLengths: Address, newText: Address, result: Address],
    ]
  ): void;
}
