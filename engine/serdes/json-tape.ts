/**
 * Strict JSON, read from its bytes into a list of tokens, with no object made for a value. What it refuses is for
 * json-syntax.ts to judge: lenient forms, a root that is no object or array, an escape in a name, and great depth.
 */

import { formatDouble } from "../../common/value-text";
import type { ColumnBuilder } from "../columns/builder";
import { Char, byteClass, codeOf, hexAt, holdsAt, isDigit } from "../columns/bytes";
import { asBuffer } from "../columns/column";

/** ESCAPED is a string with a backslash in it. An object's tokens are a name, its value, the next name and so on. */
export enum Token {
  OBJECT,
  ARRAY,
  STRING,
  ESCAPED,
  INTEGER,
  FLOAT,
  BOOLEAN,
  NULL,
}

const FAILED = -1;
const MAX_DEPTH = 200;
const MAX_TOKENS = 2 ** 20;
/** A double holds every integer of this many digits. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));
const [TRUE, FALSE, NULL] = [Buffer.from("true"), Buffer.from("false"), Buffer.from("null")];
// eslint-disable-next-line no-control-regex
const ENDS_RUN = byteClass(/["\\\0-\x1f]/);
const UNESCAPED = new Uint8Array(256);
for (const letter of 'bfnrt"\\/') UNESCAPED[codeOf(letter)] = codeOf(JSON.parse(`"\\${letter}"`) as string);

function skipBlanks(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  for (let byte; at < end && (byte = bytes[at] ?? 0) <= 32; at++)
    if (byte !== 32 && byte !== 10 && byte !== 13 && byte !== 9) break;
  return at;
}

function skipDigits(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && isDigit(bytes[at] ?? 0)) at++;
  return at > start ? at : FAILED;
}

class JsonTape {
  bytes: Uint8Array = new Uint8Array(0);
  /** Four numbers for each token: its kind, start, end, and the token after its value. A string's span leaves out the quotes. */
  #slots = new Int32Array(1024);
  #count = 0;

  /** The root is then token 0. As in Spark, whatever follows it is ignored. */
  tryRead(bytes: Uint8Array, start: number, end: number): boolean {
    this.bytes = bytes;
    this.#count = 0;
    const at = skipBlanks(bytes, start, end);
    return (
      at < end && end < 2 ** 31 && ((bytes[at] ?? 0) | 32) === 123 && this.#container(bytes, at, end, 0) !== FAILED
    );
  }

  kind(token: number): Token {
    return this.#slots[4 * token] ?? 0;
  }

  start(token: number): number {
    return this.#slots[4 * token + 1] ?? 0;
  }

  end(token: number): number {
    return this.#slots[4 * token + 2] ?? 0;
  }

  after(token: number): number {
    return this.#slots[4 * token + 3] ?? 0;
  }

  isNamed(token: number, name: Uint8Array): boolean {
    const start = this.start(token);
    const end = this.end(token);
    return end - start === name.length && holdsAt(this.bytes, start, end, name);
  }

  /** The value of the object's last member of that name, or -1. With `skipsNull`, a member that is null does not count. */
  lastMember(object: number, name: Uint8Array, skipsNull: boolean): number {
    let found = -1;
    for (let token = object + 1, end = this.after(object); token < end; token = this.after(token + 1))
      if (this.isNamed(token, name) && !(skipsNull && this.kind(token + 1) === Token.NULL)) found = token + 1;
    return found;
  }

  /** -1 if there is none. */
  element(array: number, index: number): number {
    const end = this.after(array);
    let token = array + 1;
    for (let left = index; left > 0 && token < end; left--) token = this.after(token);
    return token < end ? token : -1;
  }

  /** As written. */
  text(token: number): string {
    return asBuffer(this.bytes).toString("utf8", this.start(token), this.end(token));
  }

  /** The nearest double. */
  number(token: number): number {
    const { bytes } = this;
    const start = this.start(token);
    const end = this.end(token);
    const first = bytes[start] === Char.MINUS ? start + 1 : start;
    if (end - first > EXACT_DIGITS) return Number(this.text(token));
    let digits = 0;
    let places = 0;
    for (let at = first; at < end; at++) {
      const byte = bytes[at] ?? 0;
      if (byte === Char.POINT) places = end - at - 1;
      else if (isDigit(byte)) digits = digits * 10 + (byte - Char.ZERO);
      else return Number(this.text(token));
    }
    return (first > start ? -digits : digits) / (POWERS_OF_TEN[places] ?? 1);
  }

  /** Adds a string's text, or any other value as Jackson copies it. */
  tryAddText(token: number, out: ColumnBuilder): boolean {
    const kind = this.kind(token);
    if (kind === Token.STRING) out.append(this.bytes, this.start(token), this.end(token));
    else if (!(kind === Token.ESCAPED ? this.#tryUnescape(token, out) : this.#tryCopy(token, out))) return false;
    out.endRow();
    return true;
  }

  #tryUnescape(token: number, out: ColumnBuilder): boolean {
    const { bytes } = this;
    for (let at = this.start(token), end = this.end(token); at < end; at++) {
      if (bytes[at] !== Char.BACKSLASH) out.appendByte(bytes[at] ?? 0);
      else if (bytes[++at] !== 117) out.appendByte(UNESCAPED[bytes[at] ?? 0] ?? 0);
      else {
        const unit = hexAt(bytes, at + 1, 4);
        if (unit >= 0xd800 && unit < 0xe000) return false;
        out.appendCharacter(unit);
        at += 4;
      }
    }
    return true;
  }

  #tryCopy(token: number, out: ColumnBuilder): boolean {
    const { bytes } = this;
    const kind = this.kind(token);
    const start = this.start(token);
    const end = this.end(token);
    if (kind === Token.OBJECT || kind === Token.ARRAY) {
      out.appendByte(bytes[start] ?? 0);
      for (let inner = token + 1, index = 0; inner < this.after(token); inner = this.after(inner), index++) {
        if (index > 0) out.appendByte(kind === Token.OBJECT && index % 2 === 1 ? Char.COLON : Char.COMMA);
        if (!this.#tryCopy(inner, out)) return false;
      }
      out.appendByte(bytes[end - 1] ?? 0);
    } else if (kind === Token.STRING) {
      // Jackson may escape a character beyond the basic plane.
      for (let at = start; at < end; at++) if ((bytes[at] ?? 0) >= 0xf0) return false;
      out.append(bytes, start - 1, end + 1);
    } else if (kind === Token.FLOAT) {
      const value = this.number(token);
      if (!Number.isFinite(value)) return false;
      const size = Math.abs(value);
      const isShortest = end - start <= EXACT_DIGITS && (bytes[end - 1] !== Char.ZERO || bytes[end - 2] === Char.POINT);
      if (isShortest && size >= 1e-3 && size < 1e7 && !this.#hasExponent(start, end)) out.append(bytes, start, end);
      else out.appendText(formatDouble(value));
    } else if (kind === Token.ESCAPED || (bytes[start] === Char.MINUS && bytes[start + 1] === Char.ZERO)) return false;
    else out.append(bytes, start, end);
    return true;
  }

  #hasExponent(start: number, end: number): boolean {
    for (let at = start; at < end; at++) if ((this.bytes[at] ?? 0) > Char.COLON) return true;
    return false;
  }

  #push(kind: Token, start: number, end: number): void {
    const at = 4 * this.#count++;
    if (at === this.#slots.length) {
      const larger = new Int32Array(2 * at);
      larger.set(this.#slots);
      this.#slots = larger;
    }
    const slots = this.#slots;
    slots[at] = kind;
    slots[at + 1] = start;
    slots[at + 2] = end;
    slots[at + 3] = this.#count;
  }

  /** This and the rules below give the position after the value, or FAILED. */
  #container(bytes: Uint8Array, start: number, end: number, depth: number): number {
    const token = this.#count;
    const closer = (bytes[start] ?? 0) + 2;
    this.#push(closer === 125 ? Token.OBJECT : Token.ARRAY, start, start);
    let at = skipBlanks(bytes, start + 1, end);
    for (let more = bytes[at] !== closer; more;) {
      if (closer === 125) {
        if (bytes[at] !== Char.QUOTE || (at = this.#string(bytes, at, end)) === FAILED) return FAILED;
        at = skipBlanks(bytes, at, end);
        if (bytes[at] !== Char.COLON || this.kind(this.#count - 1) === Token.ESCAPED) return FAILED;
        at = skipBlanks(bytes, at + 1, end);
      }
      if (at >= end || this.#count > MAX_TOKENS) return FAILED;
      const first = bytes[at] ?? 0;
      if (first === Char.QUOTE) at = this.#string(bytes, at, end);
      else if ((first | 32) !== 123) at = this.#bare(bytes, at, end);
      else at = depth < MAX_DEPTH ? this.#container(bytes, at, end, depth + 1) : FAILED;
      if (at === FAILED) return FAILED;
      at = skipBlanks(bytes, at, end);
      more = bytes[at] === Char.COMMA;
      if (more) at = skipBlanks(bytes, at + 1, end);
    }
    if (at >= end || bytes[at] !== closer) return FAILED;
    this.#slots[4 * token + 2] = at + 1;
    this.#slots[4 * token + 3] = this.#count;
    return at + 1;
  }

  #string(bytes: Uint8Array, start: number, end: number): number {
    let kind = Token.STRING;
    for (let at = start + 1; at < end; at++) {
      const byte = bytes[at] ?? 0;
      if (ENDS_RUN[byte] === 0) continue;
      if (byte === Char.QUOTE) {
        this.#push(kind, start + 1, at);
        return at + 1;
      }
      kind = Token.ESCAPED;
      const letter = bytes[++at] ?? 0;
      if (byte !== Char.BACKSLASH || (letter === 117 ? hexAt(bytes, at + 1, 4) < 0 : UNESCAPED[letter] === 0)) break;
    }
    return FAILED;
  }

  #bare(bytes: Uint8Array, start: number, end: number): number {
    const first = bytes[start] ?? 0;
    if (first > Char.COLON) {
      const word = first === 116 ? TRUE : first === 102 ? FALSE : NULL;
      this.#push(word === NULL ? Token.NULL : Token.BOOLEAN, start, start + word.length);
      return holdsAt(bytes, start, end, word) ? start + word.length : FAILED;
    }
    const digits = first === Char.MINUS ? start + 1 : start;
    const whole = skipDigits(bytes, digits, end);
    if (whole === FAILED || (bytes[digits] === Char.ZERO && whole > digits + 1)) return FAILED;
    let at = bytes[whole] === Char.POINT ? skipDigits(bytes, whole + 1, end) : whole;
    if (at !== FAILED && ((bytes[at] ?? 0) | 32) === 101)
      at = skipDigits(bytes, bytes[at + 1] === Char.MINUS || bytes[at + 1] === 43 ? at + 2 : at + 1, end);
    this.#push(at === whole ? Token.INTEGER : Token.FLOAT, start, at);
    return at;
  }
}

/** One is enough for a thread, since a kernel finishes a document before it reads the next. */
export const tape = new JsonTape();
