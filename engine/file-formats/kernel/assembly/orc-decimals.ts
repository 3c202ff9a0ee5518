// Reads ORC's decimals, each of which is a varint with a scale of its own.

import { powerOfTen, setInteger, stopAt } from "./memory";
import { pick, unzigzag } from "./orc-read";

/** For each byte, the places of its bits that are 0, counted from 1. */
const ENDS = memory.data(8 * 256, 8);

function fillEnds(): void {
  for (let flags = 0; flags < 256; flags++)
    for (let bit = 0, found = 0; bit < 8; bit++)
      if (!((flags >> bit) & 1)) store<u8>(ENDS + 8 * flags + found++, bit + 1);
}

/** Adds the ends of the varints in eight bytes, whose high bits are `flags`. It may write eight too many. */
function addEnds(starts: usize, from: usize, flags: i32): usize {
  const places = v128.load8x8_u(8 * flags, ENDS);
  v128.store(starts, i32x4.add(i32x4.splat(from), i32x4.extend_low_i16x8_u(places)), 4);
  v128.store(starts, i32x4.add(i32x4.splat(from), i32x4.extend_high_i16x8_u(places)), 20);
  return starts + 4 * popcnt(flags ^ 255);
}

/** `starts` gets the address of each varint, and then that of their end. Gives false if they end after `end`. */
function findVarints(from: usize, end: usize, count: i32, starts: usize): bool {
  if (!load<u8>(ENDS)) fillEnds();
  const last = starts + 4 * count;
  store<u32>(starts, from);
  do {
    const flags = i8x16.bitmask(v128.load(from));
    starts = inline.always(addEnds(starts, from, flags & 255));
    starts = inline.always(addEnds(starts, from + 8, flags >> 8));
  } while ((from += 16) < end && starts < last);
  return starts >= last && load<u32>(last) <= end;
}

/** One of more than eight bytes gives `i64.MAX_VALUE`. */
function varintAt(start: usize): i64 {
  const word = load<u64>(start);
  const stops = ~word & 0x8080808080808080;
  let bits = word & (stops ^ (stops - 1));
  bits = (bits & 0x007f007f007f007f) | ((bits & 0x7f007f007f007f00) >> 1);
  bits = (bits & 0x00003fff00003fff) | ((bits & 0x3fff00003fff0000) >> 2);
  bits = (bits & 0x0fffffff) | ((bits >> 32) << 28);
  return stops ? inline.always(unzigzag(bits)) : i64.MAX_VALUE;
}

/**
 * Reads four values at a time while they have up to four bytes, and lack up to two zeros. Gives the position that it
 * has reached. `limit` is at most 10^9.
 */
function readShort(
  starts: usize,
  scales: usize,
  at: i32,
  end: i32,
  scale: i32,
  limit: i32,
  slots: usize,
  width: i32,
): i32 {
  const limits = i32x4(limit, limit / 10, limit / 100, 0);
  const factors = i32x4(1, 10, 100, 0);
  const highBits = i8x16.splat(-128);
  let fit = true;
  if (at + 4 > end) return at;
  do {
    const from = starts + 4 * at;
    let words = v128.load32_zero(load<u32>(from));
    words = v128.load32_lane(load<u32>(from, 4), words, 1);
    words = v128.load32_lane(load<u32>(from, 8), words, 2);
    words = v128.load32_lane(load<u32>(from, 12), words, 3);
    const stops = v128.andnot(highBits, words);
    const digits = v128.andnot(v128.and(words, v128.xor(stops, i32x4.sub(stops, i32x4.splat(1)))), highBits);
    const halves = i16x8.sub(digits, i16x8.shl(i16x8.shr_u(digits, 8), 7));
    const bits = i32x4.dot_i16x8_s(halves, i32x4.splat(0x40000001));
    const values = v128.xor(i32x4.shr_u(bits, 1), i32x4.shr_s(i32x4.shl(bits, 31), 31));
    const zeros = i32x4.min_u(i32x4.sub(i32x4.splat(scale), v128.load(scales + 4 * at)), i32x4.splat(3));
    const lanes = i32x4.add(i32x4.mul(zeros, i32x4.splat(0x04040404)), i32x4.splat(0x03020100));
    fit = i32x4.all_true(v128.and(stops, i32x4.lt_s(i32x4.abs(values), v128.swizzle(limits, lanes))));
    inline.always(setFour(slots + width * at, width, i32x4.mul(values, v128.swizzle(factors, lanes))));
    at += 4;
  } while (select<i32>(at + 4, i32.MAX_VALUE, fit) <= end);
  return fit ? at : at - 4;
}

/** Of 4, 8 or 16 bytes each. */
function setFour(slots: usize, width: i32, values: v128): void {
  if (width == 4) return v128.store(slots, values);
  const signs = i32x4.shr_s(values, 31);
  if (width == 8) {
    v128.store(slots, i32x4.shuffle(values, signs, 0, 4, 1, 5));
    v128.store(slots, i32x4.shuffle(values, signs, 2, 6, 3, 7), 16);
    return;
  }
  v128.store(slots, i32x4.shuffle(values, signs, 0, 4, 4, 4));
  v128.store(slots, i32x4.shuffle(values, signs, 1, 5, 5, 5), 16);
  v128.store(slots, i32x4.shuffle(values, signs, 2, 6, 6, 6), 32);
  v128.store(slots, i32x4.shuffle(values, signs, 3, 7, 7, 7), 48);
}

/** After `readShort` has stopped, so many values are read one by one. */
const SINGLES = 32;

export function readDecimals(
  from: usize,
  end: usize,
  count: i32,
  rows: usize,
  wanted: i32,
  scales: usize,
  precision: i32,
  scale: i32,
  slots: usize,
  width: i32,
  unread: usize,
  starts: usize,
): i32 {
  if (!findVarints(from, end, count, starts)) return -1;
  stopAt(load<u32>(starts + 4 * count));
  if (rows) pick(starts, 4, rows, wanted);
  const digits = min(precision, 18);
  const limit = powerOfTen(digits);
  let left = 0;
  for (let at = 0; at < wanted;) {
    if (width > 2) at = readShort(starts, scales, at, wanted, scale, powerOfTen(min(digits, 9)) as i32, slots, width);
    for (const stop = min(wanted, at + SINGLES); at < stop; at++) {
      let value = inline.always(varintAt(load<u32>(starts + 4 * at)));
      // Writers leave off the zeros at the end.
      const zeros: u32 = scale - load<i32>(scales + 4 * at);
      if (zeros != 0) {
        const fits = zeros <= (digits as u32) && abs(value) < inline.always(powerOfTen(digits - zeros));
        value = fits ? value * inline.always(powerOfTen(zeros)) : limit;
      }
      if (value < limit && value > -limit) inline.always(setInteger(slots + width * at, width, value));
      else {
        store<i32>(unread + 8 * left, at);
        store<u32>(unread + 8 * left++, load<u32>(starts + 4 * at) - from, 4);
      }
    }
  }
  return left;
}
