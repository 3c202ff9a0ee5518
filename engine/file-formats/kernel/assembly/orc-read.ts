// Reads both versions of ORC's run-length encoding of integers. `Integer` is i64, or i32 for the low word of each.

import { byteAt, stopAt } from "./memory";

const WIDE_WIDTHS = memory.data<u8>([26, 28, 30, 32, 40, 48, 56, 64]);
const PATCHES = memory.data(8 * (31 + 8), 8);

let at: usize = 0;
let isDamaged = false;

/** The bits that a five-bit code stands for. */
export function widthOf(code: i32): i32 {
  return code < 24 ? code + 1 : byteAt(WIDE_WIDTHS + code - 24);
}

function nextByte(): i32 {
  return byteAt(at++);
}

export function unzigzag(value: u64): i64 {
  return ((value >> 1) as i64) ^ -((value & 1) as i64);
}

function readVarint(signed: bool): i64 {
  let value: u64 = 0;
  for (let shift: u64 = 0, byte = 128; byte > 127; shift += 7) {
    byte = nextByte();
    if (shift > 63) {
      isDamaged = true;
      break;
    }
    value |= ((byte & 127) as u64) << shift;
  }
  return signed ? unzigzag(value) : (value as i64);
}

/** The bytes are big-endian, and a width above 32 is whole bytes. */
function bitsAt(from: usize, bit: u32, width: i32): u64 {
  const bytes = v128.load64_zero(from + (bit >> 3));
  const word = i64x2.extract_lane(i8x16.shuffle(bytes, bytes, 7, 6, 5, 4, 3, 2, 1, 0, 8, 9, 10, 11, 12, 13, 14, 15), 0);
  return ((word as u64) << (bit & 7)) >> (64 - width);
}

/** For values that start at these bits, the four bytes of each, from the last to the first. */
function bytesFor(bits: v128): v128 {
  return i32x4.add(i32x4.mul(i32x4.shr_u(bits, 3), i32x4.splat(0x01010101)), i32x4.splat(0x00010203));
}

/** Lanes cannot be shifted by different amounts, so a product drops the bits that lie before each value. */
function factorsFor(bits: v128): v128 {
  const places = v128.or(v128.and(bits, i32x4.splat(7)), i32x4.splat(0x80808000));
  return v128.swizzle(i64x2.splat(0x8040201008040201), places);
}

function unpackFour<Integer>(to: usize, from: usize, bytes: v128, factors: v128, width: i32, signed: bool): void {
  const bits = i32x4.shr_u(i32x4.mul(v128.swizzle(v128.load(from), bytes), factors), 32 - width);
  const sign = i32x4.splat(signed as i32);
  const values = v128.xor(i32x4.shr_u(bits, signed as i32), i32x4.neg(v128.and(bits, sign)));
  if (sizeof<Integer>() == 4) v128.store(to, values);
  else {
    const highs = i32x4.neg(v128.and(bits, sign));
    v128.store(to, i32x4.shuffle(values, highs, 0, 4, 1, 5));
    v128.store(to, i32x4.shuffle(values, highs, 2, 6, 3, 7), 16);
  }
}

/** It may write eight too many. */
function unpack<Integer>(to: usize, count: i32, width: i32, signed: bool): void {
  let from = at;
  const end = to + sizeof<Integer>() * count;
  at += (count * width + 7) >> 3;
  // A value of 30 bits can lie in five bytes.
  if (width == 30 || width > 32) {
    for (let bit = 0; to < end; to += sizeof<Integer>(), bit += width) {
      const value = inline.always(bitsAt(from, bit, width));
      store<Integer>(to, (signed ? inline.always(unzigzag(value)) : (value as i64)) as Integer);
    }
    return;
  }
  const first = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
  const second = i32x4.add(first, i32x4.splat((4 * width) & 7));
  const firstBytes = inline.always(bytesFor(first));
  const firstFactors = inline.always(factorsFor(first));
  const secondBytes = inline.always(bytesFor(second));
  const secondFactors = inline.always(factorsFor(second));
  do {
    inline.always(unpackFour<Integer>(to, from, firstBytes, firstFactors, width, signed));
    const middle = to + 4 * sizeof<Integer>();
    inline.always(unpackFour<Integer>(middle, from + (width >> 1), secondBytes, secondFactors, width, signed));
    from += width;
  } while ((to += 8 * sizeof<Integer>()) < end);
}

/** It may write up to a vector too many. */
function fillSteps<Integer>(to: usize, count: i32, value: i64, step: i64): void {
  const places = sizeof<Integer>() == 4 ? i32x4(0, 1, 2, 3) : i64x2(0, 1);
  const steps = v128.splat<Integer>(step as Integer);
  let values = v128.add<Integer>(v128.splat<Integer>(value as Integer), v128.mul<Integer>(places, steps));
  const stride = v128.shl<Integer>(steps, sizeof<Integer>() == 4 ? 2 : 1);
  const end = to + sizeof<Integer>() * count;
  do {
    v128.store(to, values);
    values = v128.add<Integer>(values, stride);
  } while ((to += 16) < end);
}

/** The first step has a sign, which the others share. */
function readDeltas<Integer>(to: usize, count: i32, width: i32, signed: bool): void {
  let value = readVarint(signed);
  const step = readVarint(true);
  const third = to + 2 * sizeof<Integer>();
  fillSteps<Integer>(to, width == 0 ? count : 2, value, step);
  if (width == 0) return;
  if (count < 2) isDamaged = true;
  else unpack<Integer>(third, count - 2, width, false);
  value += step;
  const sign = (step >> 63) | 1;
  for (let slot = third; slot < to + sizeof<Integer>() * count; slot += sizeof<Integer>())
    store<Integer>(slot, (value += sign * (load<Integer>(slot) as i64)) as Integer);
}

/** Offsets from a base, with the high bits of the few large ones listed apart. */
function readPatched<Integer>(to: usize, count: i32, width: i32): void {
  const third = nextByte();
  const fourth = nextByte();
  const baseBits = 8 * ((third >> 5) + 1);
  const patchWidth = widthOf(third & 31);
  let code = 0;
  while (code < 32 && widthOf(code) < patchWidth + (fourth >> 5) + 1) code++;
  if (code == 32) {
    isDamaged = true;
    return;
  }
  // The base is a sign and a magnitude.
  const stored = bitsAt(at, 0, baseBits) as i64;
  const sign = (1 as i64) << (baseBits - 1);
  const base = stored & sign ? -(stored ^ sign) : stored;
  at += baseBits >> 3;
  unpack<Integer>(to, count, width, false);
  unpack<i64>(PATCHES, fourth & 31, widthOf(code), false);
  for (let patch = 0, index: u64 = 0; patch < (fourth & 31); patch++) {
    const entry = load<u64>(PATCHES + 8 * patch);
    if ((index += entry >> patchWidth) >= (count as u64)) {
      isDamaged = true;
      return;
    }
    const slot = to + sizeof<Integer>() * (index as u32);
    const high = (entry & (((1 as u64) << patchWidth) - 1)) << width;
    if (width < 64) store<Integer>(slot, load<Integer>(slot) | (high as Integer));
  }
  const bases = v128.splat<Integer>(base as Integer);
  for (const end = to + sizeof<Integer>() * count; to < end; to += 16)
    v128.store(to, v128.add<Integer>(v128.load(to), bases));
}

function readFirstVersion<Integer>(to: usize, signed: bool): i32 {
  const header = nextByte();
  if (header >= 128) {
    for (let index = 0; index < 256 - header; index++)
      store<Integer>(to + sizeof<Integer>() * index, readVarint(signed) as Integer);
    return 256 - header;
  }
  const step = nextByte() as i8;
  fillSteps<Integer>(to, header + 3, readVarint(signed), step);
  return header + 3;
}

function readSecondVersion<Integer>(to: usize, signed: bool): i32 {
  const header = nextByte();
  if (header < 64) {
    const value = inline.always(bitsAt(at, 0, 8 * ((header >> 3) + 1)));
    at += (header >> 3) + 1;
    // As many as such a run can have, which spares a branch.
    const values = v128.splat<Integer>((signed ? inline.always(unzigzag(value)) : (value as i64)) as Integer);
    v128.store(to, values);
    v128.store(to, values, 16);
    v128.store(to, values, 32);
    if (sizeof<Integer>() == 8) {
      v128.store(to, values, 48);
      v128.store(to, values, 64);
    }
    return (header & 7) + 3;
  }
  const code = (header >> 1) & 31;
  const count = (((header & 1) << 8) | nextByte()) + 1;
  if (header < 128) unpack<Integer>(to, count, inline.always(widthOf(code)), signed);
  else if (header < 192) readPatched<Integer>(to, count, widthOf(code));
  else readDeltas<Integer>(to, count, code == 0 ? 0 : widthOf(code), signed);
  return count;
}

function readRunsAs<Integer>(from: usize, end: usize, to: usize, wanted: i32, signed: bool, version: i32): i32 {
  let count = 0;
  for (at = from, isDamaged = false; count < wanted && at < end; from = at) {
    const slot = to + sizeof<Integer>() * count;
    const more =
      version == 1 ? readFirstVersion<Integer>(slot, signed) : inline.always(readSecondVersion<Integer>(slot, signed));
    if (at > end) break;
    if (isDamaged) return -1;
    count += more;
  }
  stopAt(from);
  return count;
}

export function readRuns(from: usize, end: usize, to: usize, wanted: i32, signed: bool, version: i32, width: i32): i32 {
  return width == 4
    ? readRunsAs<i32>(from, end, to, wanted, signed, version)
    : readRunsAs<i64>(from, end, to, wanted, signed, version);
}

export function pick(values: usize, width: i32, rows: usize, count: i32): void {
  for (let at = 0; at < count; at++) {
    const from = values + width * load<u32>(rows + 4 * at);
    if (width == 4) store<u32>(values + 4 * at, load<u32>(from));
    else store<u64>(values + 8 * at, load<u64>(from));
  }
}

export function lookUpSlots(entries: usize, size: u32, indexes: usize, count: i32, slots: usize): bool {
  for (const end = indexes + 4 * count; indexes < end; indexes += 4, slots += 16) {
    if (load<u32>(indexes) >= size) return false;
    v128.store(slots, v128.load(entries + 16 * load<u32>(indexes)));
  }
  return true;
}

export function leastWord(words: usize, count: i32): i32 {
  let least = i32x4.splat(i32.MAX_VALUE);
  const end = words + 4 * count;
  v128.store(end, least);
  for (; words < end; words += 16) least = i32x4.min_s(least, v128.load(words));
  least = i32x4.min_s(least, i32x4.shuffle(least, least, 2, 3, 0, 1));
  return min(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1));
}

export function accumulate(lengths: usize, count: i32): f64 {
  let total: u64 = 0;
  for (const end = lengths + 4 * count; lengths < end; lengths += 4)
    store<u32>(lengths, (total += load<u32>(lengths)) as u32);
  return total as f64;
}
