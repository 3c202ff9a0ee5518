// The records of CSV that are well formed. A character that the dialect lacks is given as the terminator.

import { byteAt, clearBounds, findByte, setBounds } from "./memory";

/** OpenCSVSerde's rules in place of Spark's. */
const OPEN_CSV = 1;
const TRIMS = 2;
/** An empty string in quotes stands for other text. */
const REPLACES_EMPTY = 4;

/** The offset of the first of these bytes among 16, or 32 if there is none. */
function firstOf(bytes: v128, one: v128, two: v128, three: v128, four: v128): u32 {
  const some = v128.or(i8x16.eq(bytes, one), i8x16.eq(bytes, two));
  return ctz(i8x16.bitmask(v128.or(some, v128.or(i8x16.eq(bytes, three), i8x16.eq(bytes, four)))));
}

function isBlank(at: usize, terminator: i32): bool {
  while (byteAt(at) <= 32 && byteAt(at) != terminator) at++;
  return byteAt(at) == terminator;
}

export function cutCsv(
  starts: usize,
  end: usize,
  terminator: i32,
  bounds: usize,
  slots: i32,
  mostRows: i32,
  odd: usize,
  slotsByField: usize,
  fields: i32,
  countsFields: bool,
  spare: usize,
  delimiter: i32,
  quote: i32,
  escape: i32,
  escapeEscape: i32,
  comment: i32,
  flags: i32,
): i32 {
  const isOpenCsv = (flags & OPEN_CSV) != 0;
  const terminators = i8x16.splat(terminator as i8);
  const delimiters = i8x16.splat(delimiter as i8);
  const quotes = i8x16.splat(quote as i8);
  const escapes = i8x16.splat(escape as i8);
  const escapeEscapes = i8x16.splat(escapeEscape as i8);
  // To Spark, these are plain inside a field that has no quotes around it.
  const strayQuotes = isOpenCsv ? quotes : terminators;
  const strayEscapes = isOpenCsv ? escapes : terminators;
  let at: usize = load<u32>(starts);
  let row = 0;
  for (; at < end && row < mostRows; row++, bounds += 8 * slots) {
    inline.always(clearBounds(bounds, slots));
    let isOdd = byteAt(at) == comment || inline.always(isBlank(at, terminator));
    for (let field = 0; !isOdd; at++) {
      let start = at;
      let stop: usize;
      if (byteAt(at) == quote && quote != terminator) {
        // The value is copied to `spare` without its escapes.
        start = stop = spare;
        for (at++; ;) {
          const bytes = v128.load(at);
          const plain = min<u32>(16, inline.always(firstOf(bytes, terminators, quotes, escapes, escapeEscapes)));
          v128.store(stop, bytes);
          stop += plain;
          at += plain;
          if (plain == 16) continue;
          const byte = byteAt(at);
          if (byte == terminator) {
            isOdd = true;
            break;
          }
          const next = byteAt(++at);
          const isEscape = next == quote ? byte == escape || (isOpenCsv && byte == quote) : false;
          if (isEscape || (byte == escapeEscape && next == escape && next != terminator)) {
            store<u8>(stop++, next);
            at++;
          } else if (byte == quote) break;
          else if (isOpenCsv) isOdd = true;
          else store<u8>(stop++, byte);
        }
        if (stop == start && flags & REPLACES_EMPTY) isOdd = true;
        spare = stop;
      } else {
        let plain: u32;
        while ((plain = inline.always(firstOf(v128.load(at), terminators, delimiters, strayQuotes, strayEscapes))) > 15)
          at += 16;
        stop = at += plain;
        if (stop == start) start = isOpenCsv ? start : 0;
        else if (flags & TRIMS && (byteAt(start) <= 32 || byteAt(stop - 1) <= 32)) isOdd = true;
      }
      const slot = field < fields ? load<i32>(slotsByField + 4 * field) : -1;
      if (slot >= 0) inline.always(setBounds(bounds, slot, start, stop));
      field++;
      if (byteAt(at) == terminator) {
        if (countsFields && field != fields) isOdd = true;
        break;
      }
      if (byteAt(at) != delimiter) isOdd = true;
    }
    if (isOdd) {
      clearBounds(bounds, slots);
      at = findByte(at, terminator);
    }
    store<u8>(odd + row, isOdd);
    store<u32>(starts + 4 * row, ++at, 4);
  }
  return row;
}
