// Hive's delimited text, which has no quotes.

import { byteAt, compareBytes, findByte, setBounds } from "./memory";

/** `MAX_FLAT_ROWS` in ../../vector.ts. */
const MAX_ROWS = 16384;
/** For each record, the address in the list of marks of its terminator. A group of bytes may end 64 records. */
const LASTS = memory.data(4 * (MAX_ROWS + 66), 4);

function bitsOf(at: usize, byte: v128): u64 {
  const low = i8x16.bitmask(i8x16.eq(v128.load(at), byte)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), byte)) << 16);
  const high =
    i8x16.bitmask(i8x16.eq(v128.load(at, 32), byte)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 48), byte)) << 16);
  return (low as u32 as u64) | ((high as u64) << 32);
}

/** Stores the address of the lowest bit, and gives the others. */
function mark(to: usize, at: usize, bits: u64): u64 {
  store<u32>(to, at + (ctz(bits) as u32));
  return bits & (bits - 1);
}

/** Turns marks into bounds. The first mark is before the text. */
function locate(rows: i32, starts: usize, bounds: usize, indexes: usize, slots: i32, gap: u32, restAt: i32): i32 {
  let first = load<u32>(LASTS);
  for (let row = 0; row < rows; row++, bounds += 8 * slots) {
    const last = load<u32>(LASTS + 4 * row, 4);
    for (let slot = 0; slot < slots; slot++) {
      const index = load<i32>(indexes + 4 * slot);
      const before = first + 4 * index;
      if (before < last) {
        const start = load<u32>(before) + select<u32>(1, gap, index == 0);
        inline.always(setBounds(bounds, slot, start, load<u32>(select<u32>(last, before + 4, index == restAt))));
      } else store<u64>(bounds + 8 * slot, 0);
    }
    store<u32>(starts + 4 * row, load<u32>(last) + 1, 4);
    first = last;
  }
  return rows;
}

export function cutDelimited(
  starts: usize,
  end: usize,
  terminator: i32,
  bounds: usize,
  slots: i32,
  mostRows: i32,
  indexes: usize,
  restAt: i32,
  marks: usize,
  delimiter: i32,
): i32 {
  const terminators = i8x16.splat(terminator as i8);
  const delimiters = i8x16.splat(delimiter as i8);
  let at: usize = load<u32>(starts);
  let rows = 0;
  store<u32>(marks, at - 1);
  store<u32>(LASTS, marks);
  for (; at < end && rows < mostRows; at += 64) {
    let breaks = inline.always(bitsOf(at, terminators));
    if (end - at < 64) breaks &= ((1 as u64) << (end - at)) - 1;
    let bits = breaks | inline.always(bitsOf(at, delimiters));
    for (; breaks != 0; breaks &= breaks - 1)
      store<u32>(LASTS + 4 * ++rows, marks + 4 * (popcnt(bits & (breaks ^ (breaks - 1))) as u32));
    let to = marks;
    marks += 4 * (popcnt(bits) as u32);
    // Six at a time, since a branch for each would mostly be mispredicted. Those too many are overwritten later.
    do {
      bits = inline.always(mark(to + 4, at, bits));
      bits = inline.always(mark(to + 8, at, bits));
      bits = inline.always(mark(to + 12, at, bits));
      bits = inline.always(mark(to + 16, at, bits));
      bits = inline.always(mark(to + 20, at, bits));
      bits = inline.always(mark(to + 24, at, bits));
      to += 24;
    } while (bits != 0);
  }
  return locate(min(rows, mostRows), starts, bounds, indexes, slots, 1, restAt);
}

export function cutEscaped(
  starts: usize,
  end: usize,
  terminator: i32,
  bounds: usize,
  slots: i32,
  mostRows: i32,
  indexes: usize,
  restAt: i32,
  marks: usize,
  delimiter: usize,
  length: u32,
  escape: i32,
): i32 {
  const first = byteAt(delimiter);
  let at: usize = load<u32>(starts);
  let rows = 0;
  store<u32>(marks, at - 1);
  store<u32>(LASTS, marks);
  while (at < end && rows < mostRows) {
    const last = findByte(at, terminator);
    for (; at < last; at++) {
      const byte = byteAt(at);
      if (byte == first && at + length <= last && compareBytes(at, delimiter, length) == 0) {
        store<u32>((marks += 4), at);
        at += length - 1;
      } else if (byte == escape) at++;
    }
    store<u32>((marks += 4), last);
    store<u32>(LASTS + 4 * ++rows, marks);
    at = last + 1;
  }
  return locate(rows, starts, bounds, indexes, slots, length, restAt);
}
