// Strings as DuckDB's slots, and as lengths with their text end to end.

import { compareBytes, copyOver } from "./memory";

export const MAX_INLINE_BYTES: u32 = 12;
const ONES_THEN_ZEROS = memory.data<i64>([-1, -1, 0, 0]);

export function setSlot(slot: usize, start: usize, length: u32, heapOffset: u32): void {
  const isInline = length <= MAX_INLINE_BYTES;
  const mask = v128.load(ONES_THEN_ZEROS + MAX_INLINE_BYTES - select<u32>(length, 4, isInline));
  v128.store(slot, i32x4.replace_lane(v128.and(v128.load(start - 4), mask), 0, length));
  if (!isInline) store<u32>(slot, heapOffset, 8);
}

export function makeSlots(ends: usize, count: i32, text: usize, slots: usize): u32 {
  let start: u32 = 0;
  let longest: u32 = 0;
  for (let row = 0; row < count; row++) {
    const end = load<u32>(ends + 4 * row);
    inline.always(setSlot(slots + 16 * row, text + start, end - start, start));
    longest = max(longest, end - start);
    start = end;
  }
  return longest;
}

export function findStretches(slots: usize, count: i32, maxGap: i32, stretches: usize): i32 {
  let found = 0;
  for (const last = slots + 16 * count; slots < last; slots += 16) {
    if (load<u32>(slots) <= MAX_INLINE_BYTES) continue;
    const start = load<i64>(slots, 8);
    let end = start + load<u32>(slots);
    for (; slots + 16 < last; slots += 16) {
      const length = load<u32>(slots, 16);
      if (length <= MAX_INLINE_BYTES) continue;
      const address = load<i64>(slots, 24);
      if (address < start || address >= end + maxGap) break;
      end = max(end, address + length);
    }
    store<f64>(stretches + 16 * found, start as f64);
    store<f64>(stretches + 16 * found++, end as f64, 8);
  }
  return found;
}

export function relocate(slots: usize, count: i32, stretches: usize, stretchCount: i32): void {
  // Each stretch becomes two longs: its end, and what to take off an address in it.
  for (let index = 0, total: i64 = 0; index < stretchCount; index++) {
    const start = load<f64>(stretches + 16 * index) as i64;
    const end = load<f64>(stretches + 16 * index, 8) as i64;
    store<i64>(stretches + 16 * index, end);
    store<i64>(stretches + 16 * index, start - total, 8);
    total += end - start;
  }
  for (const last = slots + 16 * count; slots < last; slots += 16) {
    if (load<u32>(slots) <= MAX_INLINE_BYTES) continue;
    const address = load<i64>(slots, 8);
    let low = 0;
    for (let high = stretchCount - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (load<i64>(stretches + 16 * middle) <= address) low = middle + 1;
      else high = middle;
    }
    store<i64>(slots, address - load<i64>(stretches + 16 * low, 8), 8);
  }
}

export function textOf(slot: usize, heap: usize): usize {
  return select<usize>(slot + 4, heap + load<u32>(slot, 8), load<u32>(slot) <= MAX_INLINE_BYTES);
}

export function joinStrings(slots: usize, count: i32, heap: usize, to: usize): void {
  for (const end = slots + 16 * count; slots < end; slots += 16) {
    const length = load<u32>(slots);
    inline.always(copyOver(to, inline.always(textOf(slots, heap)), length));
    to += length;
  }
}

function compareStrings(left: usize, leftLength: i32, right: usize, rightLength: i32): i32 {
  const order = inline.always(compareBytes(left, right, min(leftLength, rightLength)));
  return order ? order : leftLength - rightLength;
}

export function stringRange(slots: usize, count: i32, heap: usize, result: usize): void {
  let least = textOf(slots, heap);
  let greatest = least;
  let leastLength = load<i32>(slots);
  let greatestLength = leastLength;
  for (const end = slots + 16 * count; slots < end; slots += 16) {
    const text = inline.always(textOf(slots, heap));
    const length = load<i32>(slots);
    if (inline.always(compareStrings(text, length, greatest, greatestLength)) > 0) {
      greatest = text;
      greatestLength = length;
    } else if (inline.always(compareStrings(text, length, least, leastLength)) < 0) {
      least = text;
      leastLength = length;
    }
  }
  store<u32>(result, least);
  store<u32>(result, leastLength, 4);
  store<u32>(result, greatest, 8);
  store<u32>(result, greatestLength, 12);
}
