// The spellings of values that all the text formats read alike. Each row gets a state, and the rest is left to the caller.

import { unescapeJson } from "./json";
import { byteAt, compareBytes, copyOver, powerOfTen, setInteger, stopAt } from "./memory";
import { setSlot } from "./strings";

const READ = 0;
const NULL = 1;
const UNREAD = 2;

// In the order of `SPELLINGS` in ../routines.ts.
const EXACT = 1;
const FLOATING = 2;
const BOOLEAN = 3;
const DATE = 4;
const TIMESTAMP = 5;
const ISO_TIMESTAMP = 6;

/** No value that is read here is this. */
const UNSURE = i64.MIN_VALUE;

/** After a field that is not usual, the quick loop is tried again at the next multiple of this. */
const USUAL_EVERY = 16;

/** The digits after the point of the last number. */
let places = 0;

/** Up to 18 digits, with perhaps a point between two of them, as one integer. */
function readDigits(start: usize, end: usize): i64 {
  if (end <= start || end - start > 19) return UNSURE;
  let value: i64 = 0;
  let point: usize = 0;
  for (let at = start; at < end; at++) {
    const digit: u32 = byteAt(at) - 0x30;
    if (digit <= 9) value = value * 10 + digit;
    else if (byteAt(at) == 0x2e && point == 0 && at > start && at < end - 1) point = at;
    else return UNSURE;
  }
  places = point ? ((end - point - 1) as i32) : 0;
  return point || end - start < 19 ? value : UNSURE;
}

function areDigits(values: u64): bool {
  return ((values | (values + 0x7676767676767676)) & 0x8080808080808080) == 0;
}

/** The usual case, in one word: up to eight characters, with no sign and exactly the type's scale. */
function readShortNumber(end: usize, length: u32, scale: i32): i64 {
  let word = (load<u64>(end - 8) ^ 0x3030303030303030) & ((-1 as u64) << (64 - 8 * length));
  if (scale > 0) {
    const point: u64 = 56 - 8 * scale;
    if (length < ((scale + 2) as u32) || ((word >> point) & 0xff) != 0x1e) return UNSURE;
    word = (word & ((-256 as u64) << point)) | ((word & (((1 as u64) << point) - 1)) << 8);
  }
  if (!inline.always(areDigits(word))) return UNSURE;
  word = ((word * 2561) >> 8) & 0x00ff00ff00ff00ff;
  word = ((word * 6553601) >> 16) & 0x0000ffff0000ffff;
  return ((word * 42949672960001) >> 32) as i64;
}

/** The value times ten to the power of `scale`, which must be whole and have at most 18 digits. */
function readExact(start: usize, end: usize, scale: i32): i64 {
  const isNegative = byteAt(start) == 0x2d;
  const digits = readDigits(isNegative ? start + 1 : start, end);
  const zeros: u32 = scale - places;
  if (digits == UNSURE || zeros > 18 || digits >= powerOfTen(18 - zeros)) return UNSURE;
  return (isNegative ? -digits : digits) * powerOfTen(zeros);
}

function pairOf(digits: u64, index: u64): u32 {
  return 10 * (((digits >> (8 * index)) as u32) & 15) + (((digits >> (8 * index + 8)) as u32) & 15);
}

/** yyyy-MM-dd, from the year 1000 on. */
function readDay(at: usize): i64 {
  const head = load<u64>(at) ^ 0x2d30302d30303030;
  const tail = (load<u16>(at, 8) ^ 0x3030) as u64;
  if (!inline.always(areDigits(head)) || !inline.always(areDigits(tail)) || head & 0xff0000ff00000000) return UNSURE;
  const year = 100 * inline.always(pairOf(head, 0)) + inline.always(pairOf(head, 2));
  const month = inline.always(pairOf(head, 5));
  const day = inline.always(pairOf(tail, 0));
  if (year < 1000 || month - 1 > 11) return UNSURE;
  // Two bits for each month have its days beyond 28.
  if (day - 1 >= 28 + ((0x3bbeecc >> (2 * month)) & 3)) {
    if (month != 2 || day != 29 || year % 4 != 0 || (year % 100 == 0 && year % 400 != 0)) return UNSURE;
  }
  // Years are counted from March.
  const isEarly = (month < 3) as u32;
  const years = year - isEarly;
  const centuries = years / 100;
  const inYear = (979 * (month + 12 * isEarly) - 2919) >> 5;
  return ((365 * years + (years >> 2) - centuries + (centuries >> 2) + inYear + day) as i64) - 719469;
}

function readTimestamp(at: usize, end: usize, isIso: bool): i64 {
  if (isIso && byteAt(end - 1) == 0x5a) end--;
  if (end < at + 19 || (byteAt(at + 10) != 32 && !(isIso && byteAt(at + 10) == 0x54))) return UNSURE;
  const day = readDay(at);
  const time = load<u64>(at, 11) ^ 0x30303a30303a3030;
  if (day == UNSURE || !areDigits(time) || time & 0x0000ff0000ff0000) return UNSURE;
  if (pairOf(time, 0) > 23 || pairOf(time, 3) > 59 || pairOf(time, 6) > 59) return UNSURE;
  const micros = end == at + 19 || byteAt(at + 19) == 0x2e ? readExact(at + 17, end, 6) : UNSURE;
  return micros == UNSURE ? UNSURE : ((day * 24 + pairOf(time, 0)) * 60 + pairOf(time, 3)) * 60000000 + micros;
}

/** Gives the bits of a FLOAT or a DOUBLE. Both operands of the division are exact, so it rounds as reading does. */
function readFloating(start: usize, end: usize, width: i32): i64 {
  const isNegative = byteAt(start) == 0x2d;
  const digits = readDigits(isNegative ? start + 1 : start, end);
  if (digits == UNSURE || digits > (1 as i64) << 53 || (isNegative && digits == 0)) return UNSURE;
  const value = ((isNegative ? -digits : digits) as f64) / (powerOfTen(places) as f64);
  return width == 8 ? reinterpret<i64>(value) : (reinterpret<i32>(value as f32) as i64);
}

function readBoolean(start: usize, length: u32): i64 {
  if (length == 4 && load<u32>(start) == 0x65757274) return 1;
  return length == 5 && load<u32>(start) == 0x736c6166 && byteAt(start + 4) == 0x65 ? 0 : UNSURE;
}

function isNull(start: usize, length: i32, marker: usize, markerLength: i32): bool {
  return start == 0 || (length == markerLength && compareBytes(start, marker, length) == 0);
}

/** Reads rows from `row` on while they are dates, or numbers that are short. Gives the row that it has reached. */
function readUsual(
  bounds: usize,
  stride: u32,
  rows: usize,
  row: i32,
  count: i32,
  slots: usize,
  width: i32,
  isDate: bool,
  scale: i32,
  limit: u64,
): i32 {
  do {
    const own = bounds + stride * load<u32>(rows + 4 * row);
    const end = load<u32>(own, 4);
    const length = end - load<u32>(own);
    if (isDate ? length != 10 : length - 1 >= 8) break;
    const value = isDate ? inline.always(readDay(end - 10)) : inline.always(readShortNumber(end, length, scale));
    if (isDate ? value == UNSURE : (value as u64) >= limit) break;
    inline.always(setInteger(slots + width * row, width, value));
  } while (++row < count);
  return row;
}

function readDays(bounds: usize, stride: u32, rows: usize, row: i32, count: i32, slots: usize): i32 {
  return inline.always(readUsual(bounds, stride, rows, row, count, slots, 4, true, 0, 0));
}

function readNumbers(
  bounds: usize,
  stride: u32,
  rows: usize,
  row: i32,
  count: i32,
  slots: usize,
  width: i32,
  scale: i32,
  limit: i64,
): i32 {
  return inline.always(readUsual(bounds, stride, rows, row, count, slots, width, false, scale, limit));
}

export function readScalars(
  bounds: usize,
  stride: u32,
  rows: usize,
  count: i32,
  states: usize,
  marker: usize,
  markerLength: i32,
  isJson: bool,
  slots: usize,
  width: i32,
  spelling: i32,
  scale: i32,
  limit: i64,
  emptyIsNull: bool,
): i32 {
  let seen = READ;
  // A marker that starts with a digit might be taken for a value.
  const isUsual = !isJson && (markerLength <= 0 || ((byteAt(marker) - 0x30) as u32) > 9);
  memory.fill(states, READ as u8, count);
  for (let row = 0; row < count; row++) {
    if (isUsual && row % USUAL_EVERY == 0) {
      if (spelling == DATE) row = readDays(bounds, stride, rows, row, count, slots);
      else if (spelling == EXACT) row = readNumbers(bounds, stride, rows, row, count, slots, width, scale, limit);
      if (row == count) break;
    }
    const own = bounds + stride * load<u32>(rows + 4 * row);
    let start: usize = load<u32>(own);
    let end: usize = load<u32>(own, 4);
    const length = (end - start) as u32;
    let value = UNSURE;
    let state = UNREAD;
    if (inline.always(isNull(start, length, marker, markerLength))) state = NULL;
    else if (length == 0) state = emptyIsNull ? NULL : UNREAD;
    else if (spelling == EXACT) {
      if (length <= 8) value = inline.always(readShortNumber(end, length, scale));
      if (value == UNSURE) value = readExact(start, end, scale);
      if (value >= limit || value <= -limit) value = UNSURE;
    } else if (spelling >= DATE) {
      if (!isJson || byteAt(start) == 0x22) {
        start += isJson as u32;
        end -= isJson as u32;
        if (spelling >= TIMESTAMP) value = readTimestamp(start, end, spelling == ISO_TIMESTAMP);
        else if (end - start == 10) value = inline.always(readDay(start));
      }
    } else if (spelling == FLOATING) value = readFloating(start, end, width);
    else if (spelling == BOOLEAN) value = readBoolean(start, length);
    if (value != UNSURE) state = READ;
    else value = 0;
    inline.always(setInteger(slots + width * row, width, value));
    store<u8>(states + row, state);
    seen |= state;
  }
  return seen;
}

function holds(at: usize, end: usize, byte: i32): bool {
  for (; at < end; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(byte as i8)));
    if (found) return at + ctz(found) < end;
  }
  return false;
}

export function readStrings(
  bounds: usize,
  stride: u32,
  rows: usize,
  count: i32,
  states: usize,
  marker: usize,
  markerLength: i32,
  isJson: bool,
  slots: usize,
  heap: usize,
  maxLength: i32,
  escape: i32,
): i32 {
  let seen = READ;
  let to = heap;
  for (let row = 0; row < count; row++, slots += 16) {
    const own = bounds + stride * load<u32>(rows + 4 * row);
    let start: usize = load<u32>(own);
    const end: usize = load<u32>(own, 4);
    let length = (end - start) as i32;
    let state = READ;
    if (inline.always(isNull(start, length, marker, markerLength))) state = NULL;
    else if (isJson) {
      const stop = byteAt(start) == 0x22 ? inline.always(unescapeJson(start + 1, end - 1, to)) : 0;
      if (!stop) state = UNREAD;
      start = to;
      length = (stop - to) as i32;
    } else if (escape >= 0 && holds(start, end, escape)) state = UNREAD;
    else if (length > 12) inline.always(copyOver(to, start, length));
    if (state == READ && length > maxLength) state = UNREAD;
    if (state == READ) {
      inline.always(setSlot(slots, start, length, to - heap));
      if (length > 12) to += length;
    } else v128.store(slots, i32x4.splat(0));
    store<u8>(states + row, state);
    seen |= state;
  }
  stopAt(to);
  return seen;
}
