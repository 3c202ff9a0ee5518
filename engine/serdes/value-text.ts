/** The conversions between text and other types that DuckDB cannot make as Spark does. */

import { type TimeZone, toWallClock } from "../../common/time-zone";
import {
  type DataType,
  type DecimalType,
  INTEGRAL_BITS,
  isFloating,
  isTimestamp,
  MAX_DECIMAL_PRECISION,
} from "../../common/types";
import {
  formatDate,
  formatDecimal,
  formatDouble,
  formatFloat,
  formatTimestamp,
  roundHalfEven,
  tryFloatPower,
} from "../../common/value-text";
import type { CalendarInterval, Value } from "../../common/values";
import { decodeVariant, variantJson } from "./variant";
import { Char } from "../columns/bytes";
import { asBuffer, type Column, viewOf } from "../columns/column";
import * as intervals from "../datetime/interval-text";
import { trimForCast, tryParseDate, tryParseTimestamp, tryParseTimestampNtz } from "../datetime/parse";
import { isoKernel } from "../datetime/pattern-kernel";
import type { HostFunction } from "../duckdb-sql/host-function";
import { type Kernel, onText } from "../duckdb-sql/kernel";

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const HEX_FLOAT = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[df]?$/i;

/** `numerator / denominator`, with a half rounded away from zero. */
export function divideHalfUp(numerator: bigint, denominator: bigint): bigint {
  const twice = (2n * numerator) / denominator;
  return (twice + (twice < 0n ? -1n : 1n)) / 2n;
}

/** The unscaled value, or undefined if it has too many digits. */
export function fitDecimal(unscaled: bigint, scale: number, type: DecimalType): bigint | undefined {
  const shift = type.scale - scale;
  const fitted = shift >= 0 ? unscaled * 10n ** BigInt(shift) : divideHalfUp(unscaled, 10n ** BigInt(-shift));
  return (fitted < 0n ? -fitted : fitted) < 10n ** BigInt(type.precision) ? fitted : undefined;
}

/** In the Basic Multilingual Plane each script's digits stand in a row of their own, from zero. */
function asciiDigit(digit: string): string {
  let value = 0;
  while (/\p{Nd}/u.test(String.fromCharCode(digit.charCodeAt(0) - value - 1))) value++;
  return String(value);
}

/** Java reads a decimal in the digits of any script. */
export function tryParseDecimal(text: string, type: DecimalType): bigint | undefined {
  const plain = text.replace(/(?=[\x80-\uffff])\p{Nd}/gu, asciiDigit);
  const [, sign, whole, fraction = "", exponent = "0"] = NUMBER.exec(plain) ?? [];
  if (whole === undefined) return undefined;
  const scale = fraction.length - Number(exponent);
  if (scale < -MAX_DECIMAL_PRECISION) return undefined;
  if (scale > whole.length + fraction.length + MAX_DECIMAL_PRECISION) return 0n;
  return fitDecimal(BigInt(`${sign}${whole}${fraction}`), scale, type);
}

/** Java's syntax, and Spark's further spellings of infinity and NaN. */
export function tryParseDouble(text: string): number | undefined {
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^[+-]NaN$/.test(text) || text.toLowerCase() === "nan") return NaN;
  const [, sign, whole, fraction = "", exponent] = HEX_FLOAT.exec(text) ?? [];
  if (whole !== undefined) return parseInt(sign + whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  const digits = text.replace(/[df]$/i, "");
  return NUMBER.test(digits) ? Number(digits) : undefined;
}

function tryParseInteger(text: string, bits: number, allowFraction: boolean): Value | undefined {
  const [, sign, whole] = (allowFraction ? /^([+-]?)(?=.)(\d*)(?:\.\d*)?$/ : /^([+-]?)(\d+)$/).exec(text) ?? [];
  if (whole === undefined) return undefined;
  const value = BigInt(`${sign}0${whole}`);
  return BigInt.asIntN(bits, value) !== value ? undefined : bits === 64 ? value : Number(value);
}

export interface TextOptions {
  readonly timeZone: TimeZone;
  /** Outside ANSI mode, '1.9' is the integer 1. */
  readonly lenient: boolean;
}

/** What `CAST(text AS type)` gives, or undefined for text that is no such value. */
export function tryParseValue(text: string, type: DataType, { timeZone, lenient }: TextOptions): Value | undefined {
  const trimmed = trimForCast(text);
  // DEL counts as a space, except around a number that may have a fraction.
  if ((type.kind === "decimal" || isFloating(type)) && text.includes("\x7f")) return undefined;
  const bits = INTEGRAL_BITS[type.kind];
  if (bits !== undefined) return tryParseInteger(trimmed, bits, lenient);
  switch (type.kind) {
    case "boolean":
      return /^(t|true|y|yes|1)$/i.test(trimmed) ? true : /^(f|false|n|no|0)$/i.test(trimmed) ? false : undefined;
    case "float":
    case "double": {
      const value = tryParseDouble(trimmed);
      return value !== undefined && type.kind === "float" ? Math.fround(value) : value;
    }
    case "decimal":
      return tryParseDecimal(trimmed, type);
    case "date":
      return tryParseDate(trimmed);
    case "timestamp":
      return tryParseTimestamp(trimmed, timeZone);
    case "timestamp_ntz":
      return tryParseTimestampNtz(trimmed);
    case "year_month_interval":
      return intervals.tryParseYearMonth(trimmed, type);
    case "day_time_interval":
      return intervals.tryParseDayTime(trimmed, type);
    case "calendar_interval":
      return intervals.tryParseUnits(trimmed)?.interval;
    case "binary":
      return Buffer.from(text);
    default:
      return text;
  }
}

/** What `CAST(value AS STRING)` gives; "null" for a NULL inside a nested value. The casts follow the table on `Value`. */
export function formatValue(value: Value, type: DataType, timeZone: TimeZone, decimalText = formatDecimal): string {
  if (value === null) return "null";
  const inner = (part: Value | undefined, partType: DataType): string =>
    formatValue(part ?? null, partType, timeZone, decimalText);
  switch (type.kind) {
    case "float":
      return formatFloat(value as number);
    case "double":
      return formatDouble(value as number);
    case "decimal":
      return decimalText(value as bigint, type.scale);
    case "binary":
      return asBuffer(value as Uint8Array).toString();
    case "date":
      return formatDate(value as number);
    case "timestamp":
      return formatTimestamp(toWallClock(value as bigint, timeZone));
    case "timestamp_ntz":
      return formatTimestamp(value as bigint);
    case "year_month_interval":
      return intervals.formatYearMonth(value as number, type);
    case "day_time_interval":
      return intervals.formatDayTime(value as bigint, type);
    case "calendar_interval":
      return intervals.formatCalendarInterval(value as CalendarInterval);
    case "variant":
      return variantJson(decodeVariant(value as string), timeZone);
    case "array":
      return `[${(value as Value[]).map((element) => inner(element, type.element)).join(", ")}]`;
    case "map":
      return `{${(value as Value[][]).map(([key, held]) => `${inner(key, type.key)} -> ${inner(held, type.value)}`).join(", ")}}`;
    case "struct":
      return `{${type.fields.map((field, index) => inner((value as Value[])[index], field.type)).join(", ")}}`;
    default:
      return String(value);
  }
}

/** Java's `BigDecimal.toString`, which has an exponent below a millionth. */
function scientificDecimal(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled);
  const exponent = digits.length - 1 - scale;
  return exponent >= -6 ? formatDecimal(unscaled, scale) : `${formatDecimal(unscaled, digits.length - 1)}E${exponent}`;
}

export const PARSE_TEXT: HostFunction<TextOptions> = {
  name: "parse_text",
  prepare:
    ({ returns, options }) =>
    (text: string) =>
      tryParseValue(text, returns, options) ?? null,
  tryKernel: onText(({ returns, options }) =>
    isTimestamp(returns) ? isoKernel(returns.kind === "timestamp" ? options.timeZone : undefined) : undefined,
  ),
};

const floatText = new Uint8Array(24);

/** DuckDB's own cast writes a digit too many where the last one is a 5. */
function floatKernel({ bytes }: Column): Kernel {
  const data = viewOf(bytes);
  return (row, out) => {
    const value = data.getFloat32(4 * row, true);
    const power = tryFloatPower(Math.abs(value));
    if (!power) return false;
    let at = floatText.length;
    // There is always a digit after the point.
    let rest = roundHalfEven(Math.abs(value) * power) * (power === 1 ? 10 : 1);
    for (let unit = Math.max(power, 10), place = 1; rest > 0 || place <= unit; place *= 10) {
      if (place === unit) floatText[--at] = Char.POINT;
      const tens = Math.floor(rest / 10);
      floatText[--at] = Char.ZERO + rest - 10 * tens;
      rest = tens;
    }
    if (value < 0) floatText[--at] = Char.MINUS;
    out.addBytes(floatText, at, floatText.length);
    return true;
  };
}

export const FORMAT_TEXT: HostFunction<TextOptions> = {
  name: "format_text",
  prepare({ params: [type], options }) {
    const decimalText = options.lenient ? scientificDecimal : formatDecimal;
    return (value: Value) => (type ? formatValue(value, type, options.timeZone, decimalText) : null);
  },
  tryKernel: ({ params: [type] }, { columns: [column] }) =>
    column && type?.kind === "float" ? floatKernel(column) : undefined,
};
