// Tests a column's values against bounds, and against a set of hashes with a bit for each.

/** Of an integer, or of a string's length and the bytes in its slot. It has 13 bits. */
function hashOf(slot: usize, width: i32): u32 {
  let word = width == 16 ? load<u64>(slot) : (inline.always(integerAt(slot, width)) as u64);
  if (width == 16 && load<u32>(slot) <= 12) word += load<u64>(slot, 8) * 0x100000001b3;
  return ((word * 0x9e3779b97f4a7c15) >> 51) as u32;
}

function integerAt(slot: usize, width: i32): i64 {
  if (width == 4) return load<i32>(slot);
  return width == 8 ? load<i64>(slot) : width == 2 ? (load<i16>(slot) as i64) : (load<i8>(slot) as i64);
}

export function addHashes(slots: usize, width: i32, count: i32, set: usize): void {
  for (let row = 0; row < count; row++) {
    const hash = hashOf(slots + row * width, width);
    store<u8>(set + (hash >> 3), (load<u8>(set + (hash >> 3)) as u32) | (1 << (hash & 7)));
  }
}

/** For each set of four lanes, the bytes that bring those to the front. */
const FRONTS = memory.data(16 * 16, 16);

function fillFronts(): void {
  for (let lanes = 0; lanes < 16; lanes++)
    for (let lane = 0, found = 0; lane < 4; lane++)
      if ((lanes >> lane) & 1) store<u32>(FRONTS + 16 * lanes + 4 * found++, 0x03020100 + lane * 0x04040404);
}

/** Four at a time, for the usual first test: a range of dates. */
function siftWords(slots: usize, rows: usize, count: i32, low: i32, high: i32): i32 {
  if (!load<u32>(FRONTS + 16)) fillFronts();
  let kept = 0;
  let index = 0;
  do {
    const values = v128.load(slots + 4 * index);
    const fails = v128.or(i32x4.lt_s(values, i32x4.splat(low)), i32x4.gt_s(values, i32x4.splat(high)));
    const lanes = ~i32x4.bitmask(fails) & ((1 << min(4, count - index)) - 1);
    v128.store(rows + 4 * kept, v128.swizzle(v128.load(rows + 4 * index), v128.load(16 * lanes, FRONTS)));
    kept += popcnt(lanes);
  } while ((index += 4) < count);
  return kept;
}

export function sift(
  slots: usize,
  width: i32,
  nulls: usize,
  at: usize,
  rows: usize,
  count: i32,
  low: i64,
  high: i64,
  set: usize,
  keepsNull: bool,
): i32 {
  if (width == 4 && !(at | nulls | set) && low <= i32.MAX_VALUE && high >= i32.MIN_VALUE)
    return siftWords(slots, rows, count, max<i64>(low, i32.MIN_VALUE) as i32, min<i64>(high, i32.MAX_VALUE) as i32);
  let kept = 0;
  for (let index = 0; index < count; index++) {
    const row: u32 = at ? load<u32>(at + 4 * index) : index;
    const slot = slots + row * width;
    const value = inline.always(integerAt(slot, width));
    let passes = ((value >= low) as i32) & ((value <= high) as i32);
    if (set) {
      const hash = inline.always(hashOf(slot, width));
      passes &= (load<u8>(set + (hash >> 3)) as i32) >> (hash & 7);
    }
    if (nulls) passes = select<i32>(keepsNull, passes, load<u8>(nulls + row));
    store<u32>(rows + 4 * kept, load<u32>(rows + 4 * index));
    kept += passes;
  }
  return kept;
}
