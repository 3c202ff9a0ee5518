// A dictionary of strings. It is one block: a hash table of words, and then an entry for every second place. A word is 0, or
// has the high bits of a hash and the number of an entry, from 1. The table is kept this small so that it stays in the cache.

import { copyOver, stopAt } from "./memory";
import { MAX_INLINE_BYTES, setSlot, textOf } from "./strings";

const ENTRY_BYTES = 16;
const TEXT = 0;
const LENGTH = 4;
const HASH = 8;
/** The last group of rows that had the string. */
const GROUP = 12;

const NUMBER_BITS: u32 = (1 << 21) - 1;
const MAX_PROBES = 64;
const MIXER: u64 = 0x9e3779b97f4a7c15;

function mixed(hash: u64, word: u64): u64 {
  return rotl((hash ^ word) * MIXER, 29);
}

/** A short string is hashed with the zeros that follow it in its slot. */
function hashOf(slot: usize, heap: usize): u32 {
  let even = load<u64>(slot);
  let odd = load<u64>(slot, 8);
  const length = even as u32;
  if (length > MAX_INLINE_BYTES) {
    let at = heap + (odd as u32);
    const last = at + length - 8;
    odd = load<u64>(last);
    even = inline.always(mixed(length, load<u64>(at)));
    odd *= MIXER;
    for (at += 8; at < last; at += 16) {
      even = inline.always(mixed(even, load<u64>(at)));
      odd = inline.always(mixed(odd, load<u64>(min(at + 8, last))));
    }
  }
  const hash = (inline.always(mixed(even, 0)) ^ odd) * MIXER;
  return (((hash ^ (hash >> 32)) * MIXER) >> 32) as u32;
}

function isSame(left: usize, right: usize, length: u32): bool {
  if (length < 16) return !(i8x16.bitmask(i8x16.ne(v128.load(left), v128.load(right))) & ((1 << length) - 1));
  let differing = v128.xor(v128.load(left + length - 16), v128.load(right + length - 16));
  for (let done: u32 = 0; done + 16 < length; done += 16)
    differing = v128.or(differing, v128.xor(v128.load(left + done), v128.load(right + done)));
  return !v128.any_true(differing);
}

function entryOf(table: usize, places: u32, word: u32): usize {
  return table + 4 * places + ENTRY_BYTES * ((word & NUMBER_BITS) - 1);
}

/** The place that has the string, or else the empty one for it, or 0 if too many others are in the way. */
function placeOf(table: usize, places: u32, hash: u32, text: usize, length: u32): usize {
  for (let probe = 0; probe < MAX_PROBES; probe++) {
    const place = table + 4 * ((hash + probe) & (places - 1));
    const word = load<u32>(place);
    if (!word) return place;
    if ((word ^ hash) > NUMBER_BITS) continue;
    const entry = inline.always(entryOf(table, places, word));
    if (load<u32>(entry, LENGTH) == length && inline.always(isSame(load<u32>(entry, TEXT), text, length))) return place;
  }
  return 0;
}

export function moveEntries(from: usize, oldPlaces: u32, size: u32, table: usize, places: u32): void {
  memory.fill(table, 0, 4 * places);
  memory.copy(entryOf(table, places, 1), entryOf(from, oldPlaces, 1), ENTRY_BYTES * size);
  for (let number: u32 = 1; number <= size; number++) {
    const entry = entryOf(table, places, number);
    const hash = load<u32>(entry, HASH);
    const place = placeOf(table, places, hash, load<u32>(entry, TEXT), load<u32>(entry, LENGTH));
    if (place) store<u32>(place, (hash & ~NUMBER_BITS) | number);
  }
}

export function lookUpStrings(
  slots: usize,
  count: i32,
  heap: usize,
  table: usize,
  places: u32,
  size: u32,
  group: i32,
  indexes: usize,
  newLengths: usize,
  newText: usize,
  result: usize,
): void {
  for (let row = 0; row < count; row++) store<u32>(indexes + 4 * row, inline.always(hashOf(slots + 16 * row, heap)));
  // With no branch between them, these loads wait for memory together, and bring what the search needs into the cache.
  for (let row = 0; row < count; row++) {
    const word = load<u32>(table + 4 * (load<u32>(indexes + 4 * row) & (places - 1)));
    store<u32>(result, load<u32>(select<u32>(load<u32>(inline.always(entryOf(table, places, word))), table, word)));
  }
  let kept: u32 = 0;
  let added: u32 = 0;
  for (let row = 0; row < count; row++) {
    const slot = slots + 16 * row;
    const text = inline.always(textOf(slot, heap));
    const length = load<u32>(slot);
    const hash = load<u32>(indexes + 4 * row);
    const place = inline.always(placeOf(table, places, hash, text, length));
    let number: u32 = place ? load<u32>(place) & NUMBER_BITS : 0;
    let isFresh = true;
    if (number) {
      const entry = inline.always(entryOf(table, places, number));
      isFresh = load<i32>(entry, GROUP) != group;
      store<i32>(entry, group, GROUP);
    } else {
      store<u32>(newLengths + 4 * added++, length);
      number = size + added;
      if (number <= places >> 1) {
        v128.store(entryOf(table, places, number), i32x4(newText as i32, length, hash, group));
        if (place) store<u32>(place, (hash & ~NUMBER_BITS) | number);
      }
      inline.always(copyOver(newText, text, length));
      newText += length;
    }
    store<u32>(indexes + 4 * row, number - 1);
    v128.store(slots + 16 * kept, v128.load(slot));
    kept += isFresh as u32;
  }
  store<u32>(result, added);
  store<u32>(result, kept, 4);
  stopAt(newText);
}

export function entrySlots(indexes: usize, count: i32, table: usize, places: u32, slots: usize): void {
  for (let row = 0; row < count; row++) {
    const entry = inline.always(entryOf(table, places, load<u32>(indexes + 4 * row) + 1));
    inline.always(setSlot(slots + 16 * row, load<u32>(entry, TEXT), load<u32>(entry, LENGTH), load<u32>(entry, TEXT)));
  }
}

export function markCodes(codes: usize, count: i32, known: usize, group: i32, fresh: usize, unknown: usize): i32 {
  let freshCount = 0;
  for (let row = 0; row < count; row++) {
    const code = load<u32>(codes + 4 * row);
    const last = load<i32>(known + 12 * code);
    store<i32>(known + 12 * code, group);
    store<u32>(fresh + 4 * freshCount, code);
    freshCount += (last != group) as i32;
    if (last) continue;
    store<u32>(unknown, code);
    unknown += 4;
  }
  stopAt(unknown);
  return freshCount;
}

export function mapCodes(codes: usize, count: i32, known: usize, indexes: usize): f64 {
  let sum: u64 = 0;
  for (let row = 0; row < count; row++) {
    const facts = known + 12 * load<u32>(codes + 4 * row);
    store<u64>(indexes + 8 * row, load<u32>(facts, 4));
    sum += load<u32>(facts, 8);
  }
  return sum as f64;
}
