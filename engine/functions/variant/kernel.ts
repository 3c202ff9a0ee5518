/** `parse_json`, from JSON's tokens straight to the text that `encodeVariant` would give. */

import type { ColumnBuilder } from "../../columns/builder";
import { Char } from "../../columns/bytes";
import type { TextKernel } from "../../duckdb-sql/kernel";
import { tape, Token } from "../../serdes/json-tape";

/** Every number that is this short fits a BIGINT or a decimal. */
const MAX_NUMBER_BYTES = 18;

/** Bytes sort as JavaScript's strings do, up to the characters that start with this one. */
const FIRST_UNSORTED_BYTE = 0xee;

/** NaN where the order of the bytes may not be that of the names. */
function compareNames(a: number, b: number): number {
  const { bytes } = tape;
  let at = tape.start(a);
  let other = tape.start(b);
  for (; at < tape.end(a) && other < tape.end(b) && bytes[at] === bytes[other]; at++) other++;
  const mine = at < tape.end(a) ? (bytes[at] ?? 0) : -1;
  const theirs = other < tape.end(b) ? (bytes[other] ?? 0) : -1;
  return Math.min(mine, theirs) >= FIRST_UNSORTED_BYTE ? NaN : mine - theirs;
}

function tryNumber(token: number, out: ColumnBuilder): boolean {
  const { bytes } = tape;
  const start = tape.start(token);
  let end = tape.end(token);
  if (end - start > MAX_NUMBER_BYTES) return false;
  for (let at = start; at < end; at++) if ((bytes[at] ?? 0) > Char.COLON) return false;
  const isDecimal = tape.kind(token) === Token.FLOAT;
  while (isDecimal && bytes[end - 1] === Char.ZERO) end--;
  if (bytes[end - 1] === Char.POINT) end--;
  if (end - start === 2 && bytes[start] === Char.MINUS && bytes[start + 1] === Char.ZERO) return false;
  out.appendLatin1(isDecimal ? '["decimal","' : '["bigint","');
  out.append(bytes, start, end);
  out.appendLatin1('"]');
  return true;
}

/** An insertion sort takes quadratic time, so a kernel leaves larger objects alone. */
const MAX_MEMBERS = 500;

/** The tokens of the names of the objects that are being written, each object's in order. */
const names: number[] = [];

/** Gives the end of the object's names, or -1 if their order is in doubt. */
function sortNames(object: number, first: number): number {
  let end = first;
  for (let name = object + 1; name < tape.after(object); name = tape.after(name + 1)) {
    let at = end++;
    let order = -1;
    for (; at > first && (order = compareNames(names[at - 1] ?? 0, name)) > 0; at--) names[at] = names[at - 1] ?? 0;
    if (order === 0 || Number.isNaN(order) || end - first > MAX_MEMBERS) return -1;
    names[at] = name;
  }
  return end;
}

function tryObject(object: number, first: number, out: ColumnBuilder): boolean {
  const end = sortNames(object, first);
  out.appendLatin1('["object",[');
  for (let at = first; at < end; at++) {
    const name = names[at] ?? 0;
    out.appendLatin1(at === first ? "[" : "],[");
    appendAsWritten(name, out);
    out.appendByte(Char.COMMA);
    if (!tryEncode(name + 1, end, out)) return false;
  }
  out.appendLatin1(end > first ? "]]]" : "]]");
  return end >= 0;
}

export function appendAsWritten(token: number, out: ColumnBuilder): void {
  const quotes = tape.kind(token) === Token.STRING || tape.kind(token) === Token.ESCAPED ? 1 : 0;
  out.append(tape.bytes, tape.start(token) - quotes, tape.end(token) + quotes);
}

/** `names` is free from `free` on. */
function tryEncode(token: number, free: number, out: ColumnBuilder): boolean {
  const kind = tape.kind(token);
  if (kind === Token.OBJECT) return tryObject(token, free, out);
  if (kind === Token.INTEGER || kind === Token.FLOAT) return tryNumber(token, out);
  if (kind === Token.ARRAY) {
    out.appendLatin1('["array",[');
    for (let element = token + 1; element < tape.after(token); element = tape.after(element)) {
      if (element > token + 1) out.appendByte(Char.COMMA);
      if (!tryEncode(element, free, out)) return false;
    }
    out.appendLatin1("]]");
  } else if (kind === Token.ESCAPED) out.appendText(JSON.stringify(JSON.parse(`"${tape.text(token)}"`)));
  else appendAsWritten(token, out);
  return true;
}

export const parseJsonKernel: TextKernel = (bytes, start, end, out) => {
  if (!tape.tryRead(bytes, start, end) || !tryEncode(0, 0, out)) return false;
  out.endRow();
  return true;
};
