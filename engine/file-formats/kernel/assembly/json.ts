// Records that are one object of strict JSON. Each rule gives the address after what it read, or 0 for anything else.

import { byteAt, clearBounds, compareBytes, copyOver, findByte, setBounds } from "./memory";

/** The slot of the key that has this text, quotes included. It is -1 for one that is not wanted, and -2 if in doubt. */
declare function slotOfKey(start: usize, end: usize): i32;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const MAX_DEPTH = 100;

/** The keys that were seen, each as its length, its slot and its text. */
const KEY_BYTES = 64;
const KEY_PLACES = 1024;
const KEYS = memory.data(KEY_PLACES * KEY_BYTES + 16, 16);

let terminator = 0;

function skipSpace(at: usize): usize {
  for (let byte = byteAt(at); byte <= 32 && byte != terminator; byte = byteAt(++at))
    if (byte != 32 && byte != 9 && byte != 10 && byte != 13) break;
  return at;
}

/** The value of four hexadecimal digits, or -1. */
function hexAt(at: usize): i32 {
  let value = 0;
  for (const end = at + 4; at < end; at++) {
    const digit: u32 = byteAt(at) - 0x30;
    const letter: u32 = (byteAt(at) | 32) - 0x61;
    if (digit > 9 && letter > 5) return -1;
    value = (value << 4) | (digit <= 9 ? digit : letter + 10);
  }
  return value;
}

/** For each letter, what it stands for after a backslash, or 0. `cutJson` fills it. */
const ESCAPES = memory.data(256);
/** Pairs of a letter and its meaning: " \ / b f n r t. */
const ESCAPE_PAIRS = memory.data<u8>([34, 34, 92, 92, 47, 47, 98, 8, 102, 12, 110, 10, 114, 13, 116, 9]);

function skipString(at: usize): usize {
  at++;
  while (true) {
    const bytes = v128.load(at);
    // Adding one turns the terminator 0xFF into a control character.
    const controls = i8x16.le_u(i8x16.add(bytes, i8x16.splat(1)), i8x16.splat(32));
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE as i8)), i8x16.eq(bytes, i8x16.splat(BACKSLASH as i8)));
    let next = at + 16;
    for (let found = i8x16.bitmask(v128.or(controls, marks)); found != 0; found &= ~(3 << ctz(found))) {
      const mark = at + ctz(found);
      if (byteAt(mark) != BACKSLASH) return byteAt(mark) == QUOTE ? mark + 1 : 0;
      const letter = byteAt(mark + 1);
      if (byteAt(ESCAPES + letter) == 0 && (letter != 0x75 || hexAt(mark + 2) < 0)) return 0;
      next = max(next, mark + 2);
    }
    at = next;
  }
}

/** Gives the end of its UTF-8. */
function writeCharacter(to: usize, code: i32): usize {
  if (code >= 0x800) store<u8>(to++, 0xe0 | (code >> 12));
  if (code >= 0x80) store<u8>(to++, code >= 0x800 ? 0x80 | ((code >> 6) & 63) : 0xc0 | (code >> 6));
  store<u8>(to++, code >= 0x80 ? 0x80 | (code & 63) : code);
  return to;
}

/** Copies the text of a string that has been checked. Gives the copy's end, or 0 if it holds an escaped surrogate. */
export function unescapeJson(at: usize, end: usize, to: usize): usize {
  while (at < end) {
    const first = at;
    const last = min<usize>(end, first + 16);
    let found =
      i8x16.bitmask(i8x16.eq(v128.load(first), i8x16.splat(BACKSLASH as i8))) & ((1 << ((last - first) as i32)) - 1);
    for (; found != 0; found &= ~(3 << ctz(found))) {
      const mark = first + ctz(found);
      v128.store(to, v128.load(at));
      to += mark - at;
      at = mark + 2;
      const meant = byteAt(ESCAPES + byteAt(mark + 1));
      if (meant) store<u8>(to++, meant);
      else {
        const code = hexAt(at);
        if (code >> 11 == 0x1b) return 0;
        to = writeCharacter(to, code);
        at += 4;
      }
    }
    if (at >= last) continue;
    v128.store(to, v128.load(at));
    to += last - at;
    at = last;
  }
  return to;
}

function skipDigits(at: usize): usize {
  const start = at;
  while (((byteAt(at) - 0x30) as u32) <= 9) at++;
  return at > start ? at : 0;
}

function skipNumber(at: usize): usize {
  if (byteAt(at) == 0x2d) at++;
  at = byteAt(at) == 0x30 ? at + 1 : inline.always(skipDigits(at));
  if (at && byteAt(at) == 0x2e) at = inline.always(skipDigits(at + 1));
  if (!at || (byteAt(at) | 32) != 0x65) return at;
  return skipDigits(byteAt(at + 1) == 0x2b || byteAt(at + 1) == 0x2d ? at + 2 : at + 1);
}

function skipValue(at: usize, depth: i32): usize {
  const first = byteAt(at);
  if (first == QUOTE) return inline.always(skipString(at));
  if ((first | 32) == 0x7b) return depth < MAX_DEPTH ? skipItems(at, depth + 1, 0) : 0;
  if (first <= 0x39) return inline.always(skipNumber(at));
  const word = load<u32>(at);
  // "null", "true" and "fals".
  if (word == 0x6c6c756e || word == 0x65757274) return at + 4;
  return word == 0x736c6166 && byteAt(at + 4) == 0x65 ? at + 5 : 0;
}

function slotOf(start: usize, end: usize): i32 {
  const length = end - start;
  if (length > ((KEY_BYTES - 16) as usize)) return slotOfKey(start, end);
  const head = length < 8 ? load<u64>(start) << (64 - 8 * length) : load<u64>(start) ^ rotl(load<u64>(end - 8), 29);
  const place = KEYS + KEY_BYTES * ((((head + length) * 0x9e3779b97f4a7c15) >> 54) as u32);
  if (load<u32>(place) != length || inline.always(compareBytes(place + 16, start, length)) != 0) {
    store<u32>(place, length);
    store<i32>(place, slotOfKey(start, end), 4);
    copyOver(place + 16, start, length);
  }
  return load<i32>(place, 4);
}

/** An array or an object. With `bounds`, it notes where the wanted members are, each of which may come once. */
function skipItems(at: usize, depth: i32, bounds: usize): usize {
  const closer = byteAt(at) + 2;
  at = inline.always(skipSpace(at + 1));
  if (byteAt(at) == closer) return at + 1;
  while (true) {
    let slot = -1;
    if (closer == 0x7d) {
      const key = at;
      if (byteAt(at) != QUOTE || !(at = inline.always(skipString(at)))) return 0;
      if (bounds) slot = inline.always(slotOf(key, at));
      at = inline.always(skipSpace(at));
      if (byteAt(at) != 0x3a || slot < -1) return 0;
      at = inline.always(skipSpace(at + 1));
    }
    const start = at;
    if (!(at = inline.always(skipValue(at, depth)))) return 0;
    if (slot >= 0) {
      if (load<u32>(bounds + 8 * slot)) return 0;
      inline.always(setBounds(bounds, slot, start, at));
    }
    at = inline.always(skipSpace(at));
    if (byteAt(at) != 0x2c) return byteAt(at) == closer ? at + 1 : 0;
    at = inline.always(skipSpace(at + 1));
  }
}

export function cutJson(
  starts: usize,
  end: usize,
  ending: i32,
  bounds: usize,
  slots: i32,
  mostRows: i32,
  odd: usize,
): i32 {
  terminator = ending;
  for (let pair = ESCAPE_PAIRS; pair < ESCAPE_PAIRS + 16; pair += 2)
    store<u8>(ESCAPES + byteAt(pair), byteAt(pair + 1));
  for (let place = 0; place < KEY_PLACES; place++) store<u32>(KEYS + KEY_BYTES * place, 0);
  let at: usize = load<u32>(starts);
  let row = 0;
  for (; at < end && row < mostRows; row++, bounds += 8 * slots) {
    inline.always(clearBounds(bounds, slots));
    at = inline.always(skipSpace(at));
    const after = byteAt(at) == 0x7b ? skipItems(at, 0, bounds) : 0;
    if (!after) clearBounds(bounds, slots);
    store<u8>(odd + row, !after);
    at = inline.always(findByte(after ? after : at, ending)) + 1;
    store<u32>(starts + 4 * row, at, 4);
  }
  return row;
}
