// Writes ORC's integers, in the second version of its run-length encoding without the patched form.

import { widthOf } from "./orc-read";

const MAX_RUN = 512;
/** A shorter stretch of equal steps saves less than the header that it costs. */
const MIN_STEP_RUN = 12;
const DIRECT = 1;
const DELTA = 3;
const STORED = memory.data(8 * MAX_RUN, 8);

let to: usize = 0;

function zigzag(value: i64): u64 {
  return ((value << 1) ^ (value >> 63)) as u64;
}

/** Whether no step between two such values overflows. */
function isModest(value: i64): bool {
  return zigzag(value) >> 62 == 0;
}

function writeVarint(value: u64): void {
  for (; value > 127; value >>= 7) store<u8>(to++, (value as u32) | 128);
  store<u8>(to++, value as u32);
}

/** Whole bytes, or a part of one, which the codecs compress better than the tightest width. */
function widthFor(bits: u64): i32 {
  const needed = 64 - (clz(bits | 1) as i32);
  return needed <= 2 ? needed : needed <= 4 ? 4 : (needed + 7) & ~7;
}

function writeHeader(form: i32, width: i32, count: i32): void {
  let code = 0;
  while (widthOf(code) < width) code++;
  store<u8>(to++, (form << 6) | (code << 1) | ((count - 1) >> 8));
  store<u8>(to++, count - 1);
}

function pack(count: i32, width: i32): void {
  if (width >= 8) {
    for (let index = 0; index < count; index++)
      store<u64>(to + index * (width >> 3), bswap(load<u64>(STORED + 8 * index) << (64 - width)));
  } else {
    for (let index = 0, byte = 0; index < count; index++) {
      const bit = (index * width) & 7;
      byte = (bit ? byte : 0) | (load<i32>(STORED + 8 * index) << (8 - width - bit));
      store<u8>(to + ((index * width) >> 3), byte);
    }
  }
  to += (count * width + 7) >> 3;
}

function writeDeltaStart(values: usize, signed: bool): void {
  const first = load<i64>(values);
  writeVarint(signed ? zigzag(first) : (first as u64));
  writeVarint(zigzag(load<i64>(values, 8) - first));
}

/** Values that only rise are written as their steps, if that is shorter. */
function writeLiterals(values: usize, count: i32, signed: bool): void {
  if (count == 0) return;
  let bits: u64 = 0;
  let stepBits: i64 = 0;
  for (let index = 0, before = load<i64>(values); index < count; index++) {
    const value = load<i64>(values + 8 * index);
    const stored = signed ? inline.always(zigzag(value)) : (value as u64);
    store<u64>(STORED + 8 * index, stored);
    bits |= stored;
    stepBits |= value - before;
    before = value;
  }
  const width = widthFor(bits);
  // The code of a one-bit width stands for no steps at all.
  const stepWidth = max(2, widthFor(stepBits));
  if (count <= MIN_STEP_RUN || stepWidth >= width || bits >> 62 != 0) {
    writeHeader(DIRECT, width, count);
    return pack(count, width);
  }
  writeHeader(DELTA, stepWidth, count);
  writeDeltaStart(values, signed);
  for (let index = 0; index < count - 2; index++)
    store<i64>(STORED + 8 * index, load<i64>(values + 8 * index, 16) - load<i64>(values + 8 * index, 8));
  pack(count - 2, stepWidth);
}

export function writeRuns(values: usize, count: i32, signed: bool, output: usize): u32 {
  to = output;
  let written = 0;
  for (let start = 0; start < count;) {
    const at = values + 8 * start;
    const step = load<i64>(at, 8) - load<i64>(at);
    // Every run that starts here or up to two values before `last` has those two steps.
    const last = at + 8 * (MIN_STEP_RUN - 1);
    const mayRun = load<i64>(last) - load<i64>(last - 8) == load<i64>(last - 8) - load<i64>(last - 16);
    let length = 1;
    if (mayRun && load<i64>(last) == load<i64>(at) + step * (MIN_STEP_RUN - 1) && isModest(load<i64>(at))) {
      for (const most = min(MAX_RUN, count - start); length < most; length++) {
        const value = load<i64>(at + 8 * length);
        if (value - load<i64>(at + 8 * length - 8) != step || !inline.always(isModest(value))) break;
      }
    }
    if (length < MIN_STEP_RUN) start = min(start + (mayRun ? 1 : MIN_STEP_RUN - 2), min(count, written + MAX_RUN));
    if (length >= MIN_STEP_RUN || start - written == MAX_RUN) {
      writeLiterals(values + 8 * written, start - written, signed);
      written = start;
    }
    if (length < MIN_STEP_RUN) continue;
    writeHeader(DELTA, 0, length);
    writeDeltaStart(at, signed);
    written = start += length;
  }
  writeLiterals(values + 8 * written, count - written, signed);
  return (to - output) as u32;
}

export function writeVarints(values: usize, count: i32, output: usize): u32 {
  to = output;
  for (let index = 0; index < count; index++) inline.always(writeVarint(zigzag(load<i64>(values + 8 * index))));
  return (to - output) as u32;
}

export function longRange(values: usize, count: i32, result: usize): void {
  let least = i64.MAX_VALUE;
  let greatest = i64.MIN_VALUE;
  for (let index = 0; index < count; index++) {
    least = min(least, load<i64>(values + 8 * index));
    greatest = max(greatest, load<i64>(values + 8 * index));
  }
  store<i64>(result, least);
  store<i64>(result, greatest, 8);
}

export function widen(from: usize, count: i32, width: i32, stride: i32, to: usize): void {
  const unused: i64 = 64 - 8 * width;
  for (const end = to + 8 * count; to < end; to += 8, from += stride)
    store<i64>(to, (load<i64>(from) << unused) >> unused);
}

export function dropSlots(slots: usize, count: i32, width: i32, flags: usize, to: usize): u32 {
  const start = to;
  for (let row = 0; row < count; row++) {
    v128.store(to, v128.load(slots + width * row));
    to += select<i32>(0, width, load<u8>(flags + row));
  }
  return (to - start) as u32;
}
