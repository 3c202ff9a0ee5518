/** The arithmetic that DuckDB cannot do as Java does. */

import { ARITHMETIC_OVERFLOW } from "../../../common/errors/evaluation";
import { Char } from "../../columns/bytes";
import { fixedColumn, viewOf } from "../../columns/column";
import { type HostFunction, plainHost, raisingHost } from "../../duckdb-sql/host-function";
import type { TextKernel } from "../../duckdb-sql/kernel";
import { ALPHANUMERIC, drawsByPosition } from "./xorshift";

export interface Rounding {
  readonly scale: number;
  readonly mode: "halfUp" | "halfEven" | "down";
}

/** Rounds the shortest digits that print the number, as Java's `BigDecimal.valueOf` reads them. */
function roundDigits(value: number, { scale, mode }: Rounding): number {
  if (!Number.isFinite(value)) return value;
  const [mantissa = "", exponent] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const keep = Number(exponent) + 1 + scale;
  if (keep >= digits.length) return value + 0;
  if (keep < 0) return 0;
  const [kept, dropped] = [BigInt(digits.slice(0, keep)), digits.slice(keep)];
  const up = dropped === "5" && mode === "halfEven" ? kept % 2n === 1n : dropped >= "5" && mode !== "down";
  return Math.sign(value) * Number(`${up ? kept + 1n : kept}e${-scale}`) + 0;
}

export const ROUND_DOUBLE: HostFunction<Rounding> = {
  name: "round_double",
  prepare:
    ({ options }) =>
    (value: number) =>
      roundDigits(value, options),
};

/** Spark turns a decimal's sign with this many digits. */
export const SIGN_CHANGE_DIGITS = 34;

/** Rounds half to even. A value that would then leave its type stays as it is. */
export const ROUND_TURNED_DECIMAL: HostFunction<null> = {
  name: "round_turned_decimal",
  prepare:
    ({ returns }) =>
    (unscaled: bigint) => {
      const size = unscaled < 0n ? -unscaled : unscaled;
      const unit = 10n ** BigInt(Math.max(0, String(size).length - SIGN_CHANGE_DIGITS));
      const [kept, twiceDropped] = [size / unit, 2n * (size % unit)];
      const rounded = (twiceDropped > unit || (twiceDropped === unit && kept % 2n === 1n) ? kept + 1n : kept) * unit;
      if (returns.kind === "decimal" && String(rounded).length > returns.precision) return unscaled;
      return unscaled < 0n ? -rounded : rounded;
    },
};

/** Beyond this, x * x overflows. */
const HUGE = Math.sqrt(Number.MAX_VALUE);

/** Spark's formula, where adding 1 or -1 to the square gives asinh or acosh. */
const areaOf = (x: number, one: number): number =>
  x >= HUGE ? Math.log(x) + Math.LN2 : Math.log(x + Math.sqrt(x * x + one));

const bytes = new DataView(new ArrayBuffer(8));

/** The upper 21 bits of the significand, whose products are exact. */
function upperPart(value: number): number {
  bytes.setFloat64(0, value);
  bytes.setUint32(4, 0);
  return bytes.getFloat64(0);
}

/** JavaScript's own is often one off in the last digit. Here the squares are split, so that less is lost in adding them. */
function hypot(x: number, y: number): number {
  const a = Math.max(Math.abs(x), Math.abs(y));
  const b = Math.min(Math.abs(x), Math.abs(y));
  if (!Number.isFinite(a) || b === 0 || a / b > 2 ** 60) return Math.hypot(x, y);
  if (a > 2 ** 500 || b < 2 ** -500) {
    const scale = a > 2 ** 500 ? 2 ** 600 : 2 ** -600;
    return hypot(a / scale, b / scale) * scale;
  }
  const gap = a - b;
  if (gap > b) return Math.sqrt(upperPart(a) ** 2 + (b * b + (a - upperPart(a)) * (a + upperPart(a))));
  const [twice, shortB] = [upperPart(2 * a), upperPart(b)];
  return Math.sqrt(twice * shortB + (gap * gap + (twice * (b - shortB) + (2 * a - twice) * b)));
}

/** V8 and Java have most of these from the same library. */
const REAL_FUNCTIONS = {
  cbrt: Math.cbrt,
  // V8 makes an exception for 1.
  exp: (x: number) => (x === 1 ? Math.E + 2 * Number.EPSILON : Math.exp(x)),
  ln: (x: number) => (x <= 0 ? null : Math.log(x)),
  log10: (x: number) => (x <= 0 ? null : Math.log10(x)),
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  // Spark takes -0.0 for 0.0.
  atan2: (y: number, x: number) => Math.atan2(y + 0, x + 0),
  expm1: Math.expm1,
  log1p: (x: number) => (x <= -1 ? null : Math.log1p(x)),
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: (x: number) => Math.sign(x) * areaOf(Math.abs(x), 1),
  acosh: (x: number) => (x < 1 ? NaN : areaOf(x, -1)),
  atanh: (x: number) => 0.5 * (Math.log1p(x) - Math.log1p(-x)),
  hypot,
};

export type RealName = keyof typeof REAL_FUNCTIONS;

export const REAL_FUNCTION: HostFunction<RealName> = {
  name: "real",
  prepare: ({ options }) => REAL_FUNCTIONS[options],
  tryWhole({ options }, [x, y = x], count) {
    const compute: (x: number, y: number) => number | null = REAL_FUNCTIONS[options];
    if (!x || !y) return undefined;
    const [xs, ys] = [viewOf(x.bytes), viewOf(y.bytes)];
    const [xStep, yStep] = [Number(x.count > 1), Number(y.count > 1)];
    const [nulls, results] = [new Uint8Array(count), new Float64Array(count)];
    for (let row = 0; row < count; row++) {
      const isNull = x.nulls[row * xStep] || y.nulls[row * yStep];
      const result = isNull
        ? null
        : compute(xs.getFloat64(8 * row * xStep, true), ys.getFloat64(8 * row * yStep, true));
      if (result === null) nulls[row] = 1;
      else results[row] = result;
    }
    return fixedColumn(nulls, results);
  },
};

const MAX_UNSIGNED = 2n ** 64n - 1n;

/** Reads up to the first character that is no digit. A number that is too large has all its bits set. */
function convertBase(written: string, from: number, to: number, strict: boolean): string | null {
  const text = written.startsWith(" ") ? written.replace(/^ +/, "") : written;
  if (text === "" || Math.min(from, Math.abs(to)) < 2 || Math.max(from, Math.abs(to)) > 36) return null;
  const negative = text.startsWith("-");
  let value = 0n;
  for (const character of negative ? text.slice(1) : text) {
    const digit = parseInt(character, from);
    if (Number.isNaN(digit) || value > MAX_UNSIGNED) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  if (value > MAX_UNSIGNED && strict) throw ARITHMETIC_OVERFLOW({ type: "a 64-bit number" });
  const signed = value > MAX_UNSIGNED ? -1n : BigInt.asIntN(64, value);
  if (to > 0)
    return BigInt.asUintN(64, !negative ? signed : signed < 0n ? -1n : -signed)
      .toString(to)
      .toUpperCase();
  return `${negative || signed < 0n ? "-" : ""}${(signed < 0n ? -signed : signed).toString(-to).toUpperCase()}`;
}

const DIGIT_BYTES = Buffer.from("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ");
const DIGIT_VALUES = Uint8Array.from(
  { length: 256 },
  (_, byte) => (parseInt(String.fromCharCode(byte), 36) + 1 || 256) - 1,
);
const converted = new Uint8Array(53);

/** For a number with no sign that a double holds. */
function tryBaseKernel(from: number, signedTo: number): TextKernel | undefined {
  const to = Math.abs(signedTo);
  if (Math.min(from, to) < 2 || Math.max(from, to) > 36) return undefined;
  return (bytes, start, end, out) => {
    if (start === end || bytes[start] === Char.SPACE || bytes[start] === Char.MINUS) return false;
    let value = 0;
    for (let at = start, digit; at < end && (digit = DIGIT_VALUES[bytes[at] ?? 0] ?? 0) < from; at++)
      value = value * from + digit;
    if (value >= 2 ** 52) return false;
    let at = converted.length;
    do {
      const rest = Math.floor(value / to);
      converted[--at] = DIGIT_BYTES[value - rest * to] ?? 0;
      value = rest;
    } while (value > 0);
    out.addBytes(converted, at, converted.length);
    return true;
  };
}

export const CONVERT_BASE = plainHost(
  "convert_base",
  (text: string, from: number, to: number) => convertBase(text, from, to, false),
  tryBaseKernel,
);
export const CONVERT_BASE_OR_RAISE = raisingHost(
  "convert_base_or_raise",
  (text: string, from: number, to: number) => convertBase(text, from, to, true),
  tryBaseKernel,
);

export type Draw = { readonly kind: "uniform" | "normal" } | { readonly kind: "text"; readonly length: number };

export const SEEDED_DRAW: HostFunction<{ readonly draw: Draw; readonly seed: string }> = {
  name: "seeded_draw",
  prepare({ options: { draw, seed } }) {
    const drawAt = drawsByPosition(BigInt(seed), (source) =>
      draw.kind === "text"
        ? source.nextText(draw.length)
        : draw.kind === "normal"
          ? source.nextGaussian()
          : source.nextDouble(),
    );
    return (position: bigint) => drawAt(Number(position));
  },
};

const LETTER_BYTES = Buffer.from(ALPHANUMERIC);

/** A random double has enough bits for four letters. */
function fillWithLetters(text: Uint8Array): Uint8Array {
  for (let at = 0, share = 0; at < text.length; at++) {
    share = (at % 4 === 0 ? Math.random() : share) * LETTER_BYTES.length;
    text[at] = LETTER_BYTES[share | 0] ?? 0;
    share -= share | 0;
  }
  return text;
}

const MAX_WHOLE_LENGTH = 1000;

/** Its option is the length. Its argument is there so that DuckDB calls it for each row. */
export const RANDOM_TEXT: HostFunction<number> = {
  name: "random_text",
  random: true,
  prepare:
    ({ options: length }) =>
    () =>
      Buffer.from(fillWithLetters(new Uint8Array(length))).toString(),
  tryWhole({ options: length }, _, count) {
    if (length > MAX_WHOLE_LENGTH) return undefined;
    const offsets = new Uint32Array(count + 1).map((_, row) => row * length);
    return {
      count,
      nulls: new Uint8Array(count),
      bytes: fillWithLetters(new Uint8Array(count * length)),
      offsets,
      children: [],
    };
  },
};

export const MATH_HOST_FUNCTIONS: readonly HostFunction[] = [
  ROUND_DOUBLE,
  ROUND_TURNED_DECIMAL,
  REAL_FUNCTION,
  CONVERT_BASE,
  CONVERT_BASE_OR_RAISE,
  SEEDED_DRAW,
  RANDOM_TEXT,
];
