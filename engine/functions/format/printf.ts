/** java.util.Formatter, on the objects that Spark passes to it: a date is its days, and a timestamp its microseconds. */

import { UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { INVALID_FORMAT } from "../../../common/errors/text";
import {
  type DataType,
  decimalType,
  INTEGRAL_BITS,
  isFloating,
  MAX_DECIMAL_PRECISION,
  typeSql,
} from "../../../common/types";
import { formatDouble, formatFloat } from "../../../common/value-text";
import type { Value } from "../../../common/values";
import { formatBigDecimal } from "../../serdes/java-scalars";
import { type Digits, digitsOf, grouped, rescaled, tryHalfUp, wholeAndFraction } from "./digits";

interface Specifier {
  readonly text: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** In lower case. */
  readonly conversion: string;
}

const SPECIFIER = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d+)?(?:\.(\d+))?([a-zA-Z%]?)/g;
const MAX_WIDTH = 1_000_000;
const FLAGS_TAKEN: Readonly<Record<string, string>> = {
  s: "-",
  b: "-",
  c: "-",
  d: "-+ 0,(",
  o: "-#0",
  x: "-#0",
  e: "-#+ 0(",
  f: "-#+ 0,(",
  g: "-+ 0,(",
  "%": "-",
  n: "",
};
const BITS: typeof INTEGRAL_BITS = {
  ...INTEGRAL_BITS,
  date: 32,
  year_month_interval: 32,
  timestamp: 64,
  timestamp_ntz: 64,
  day_time_interval: 64,
};

function check({ text, flags, width, precision, conversion }: Specifier): void {
  if (/[aht]/.test(conversion)) throw UNSUPPORTED_FEATURE({ feature: `the conversion ${text} in a format string` });
  if (Math.max(width, precision ?? 0) > MAX_WIDTH)
    throw UNSUPPORTED_FEATURE({ feature: `a width or precision over ${MAX_WIDTH} in a format string` });
  const taken = FLAGS_TAKEN[conversion];
  const badFlags =
    [...flags].some((flag) => flag !== "<" && !taken?.includes(flag)) || /(.).*\1|-.*0|0.*-|\+.* | .*\+/.test(flags);
  const badSize = (/[-0]/.test(flags) && width === 0) || (precision !== undefined && !/[sbefg]/.test(conversion));
  if (taken === undefined || badFlags || badSize || /[DFON]$/.test(text))
    throw INVALID_FORMAT({ reason: `'${text}' is not a valid format specifier.` });
}

function signed(size: string, negative: boolean, { flags, width }: Specifier, prefix = ""): string {
  const [before, after] = negative
    ? flags.includes("(")
      ? ["(", ")"]
      : ["-", ""]
    : [flags.includes("+") ? "+" : flags.includes(" ") ? " " : prefix, ""];
  return before + (flags.includes("0") ? size.padStart(width - before.length - after.length, "0") : size) + after;
}

function formatInteger(value: bigint, bits: number, specifier: Specifier): string {
  const { conversion, flags } = specifier;
  if (conversion === "d")
    return signed(grouped(String(value < 0n ? -value : value), flags.includes(",") ? 3 : 0), value < 0n, specifier);
  const [radix, prefix] = conversion === "x" ? [16, "0x"] : [8, "0"];
  return signed(BigInt.asUintN(bits, value).toString(radix), false, specifier, flags.includes("#") ? prefix : "");
}

/** Java rounds the shortest digits half up, not the exact value. */
function formatFloating(value: number, specifier: Specifier, exact?: Digits): string {
  const { conversion, flags, precision = 6 } = specifier;
  const negative = value < 0 || Object.is(value, -0);
  if (!Number.isFinite(value))
    return Number.isNaN(value) ? "NaN" : signed("Infinity", negative, { ...specifier, width: 0 });
  const plain = (unscaled: bigint | number, places: number): string => {
    const [whole, fraction] = wholeAndFraction(unscaled, places);
    return grouped(whole, flags.includes(",") ? 3 : 0) + (fraction || flags.includes("#") ? `.${fraction}` : "");
  };
  const quick = conversion === "f" && !exact ? tryHalfUp(Math.abs(value), precision) : undefined;
  if (quick !== undefined) return signed(plain(quick, precision), negative, specifier);
  const digits = exact ?? digitsOf(value);
  if (conversion === "f") return signed(plain(rescaled(digits, precision, "up"), precision), negative, specifier);
  const places = conversion === "g" ? Math.max(precision - 1, 0) : precision;
  let exponent = String(digits.unscaled).length - 1 - digits.scale;
  if (String(rescaled(digits, places - exponent, "up")).length > places + 1) exponent++;
  const significant = rescaled(digits, places - exponent, "up");
  if (conversion === "g" && exponent >= -4 && exponent <= places)
    return signed(plain(significant, places - exponent), negative, specifier);
  return signed(
    `${plain(significant, places)}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`,
    negative,
    specifier,
  );
}

function javaString(value: Value, type: DataType): string {
  if (typeof value === "object")
    throw UNSUPPORTED_FEATURE({ feature: `formatting ${typeSql(type)} with %s; cast it to STRING` });
  if (typeof value === "bigint" && type.kind === "decimal") return formatBigDecimal(value, type.scale);
  if (typeof value === "number" && isFloating(type))
    return type.kind === "float" ? formatFloat(value) : formatDouble(value);
  return String(value);
}

function convert(value: Value, type: DataType, specifier: Specifier): string {
  const { conversion, precision } = specifier;
  if (conversion === "b") return String(value !== null && value !== false).slice(0, precision);
  if (value === null) return "null".slice(0, precision);
  if (conversion === "s") return javaString(value, type).slice(0, precision);
  const bits = BITS[type.kind];
  if (typeof value === "number" && isFloating(type) && "efg".includes(conversion))
    return formatFloating(value, specifier);
  if ((typeof value === "number" || typeof value === "bigint") && bits && "dox".includes(conversion))
    return formatInteger(BigInt(value), bits, specifier);
  if (typeof value === "number" && bits && conversion === "c" && value >= 0 && value <= 0x10ffff)
    return String.fromCodePoint(value);
  throw INVALID_FORMAT({ reason: `'${specifier.text}' cannot format this ${typeSql(type)}.` });
}

/** As a BigDecimal without trailing zeros. */
function convertDecimal(value: bigint, scale: number, specifier: Specifier): string {
  if (scale > 0 && value % 10n === 0n) return convertDecimal(value / 10n, scale - 1, specifier);
  if (!"efg".includes(specifier.conversion))
    return convert(value, decimalType(MAX_DECIMAL_PRECISION, scale), specifier);
  return formatFloating(Number(value), specifier, { unscaled: value < 0n ? -value : value, scale });
}

type Piece = (values: readonly Value[]) => string;

function pieceOf(specifier: Specifier, index: number, type: DataType | undefined, takesDecimals: boolean): Piece {
  const { text, flags, width, conversion } = specifier;
  if (conversion === "n") return () => "\n";
  const pad = (piece: string): string => (flags.includes("-") ? piece.padEnd(width) : piece.padStart(width));
  if (conversion === "%") return () => pad("%");
  if (!type) throw INVALID_FORMAT({ reason: `There is no argument for '${text}'.` });
  const isUpperCase = !text.endsWith(conversion);
  return (values) => {
    const value = values[index] ?? null;
    const isDecimal = takesDecimals && type.kind === "decimal" && typeof value === "bigint";
    const piece = isDecimal ? convertDecimal(value, type.scale, specifier) : convert(value, type, specifier);
    return pad(isUpperCase ? piece.toUpperCase() : piece);
  };
}

function piecesOf(format: string, types: readonly DataType[], takesDecimals: boolean): (string | Piece)[] {
  const pieces: (string | Piece)[] = [];
  let [next, index, done] = [0, -1, 0];
  for (const match of format.matchAll(SPECIFIER)) {
    const [text, position, flags = "", width = "0", precision, letter = ""] = match;
    const conversion = letter.toLowerCase();
    const specifier = {
      text,
      flags,
      width: Number(width),
      precision: precision ? Number(precision) : undefined,
      conversion,
    };
    check(specifier);
    if (!"n%".includes(conversion) && !flags.includes("<")) index = position ? Number(position) - 1 : next++;
    pieces.push(format.slice(done, match.index), pieceOf(specifier, index, types[index], takesDecimals));
    done = match.index + text.length;
  }
  return [...pieces, format.slice(done)];
}

/** Only with `takesDecimals`, as in Hive, can %f and its kin format a decimal. */
export function printer(
  types: readonly DataType[],
  takesDecimals = false,
): (format: string, values: readonly Value[]) => string {
  let last = { format: "", pieces: piecesOf("", types, takesDecimals) };
  return (format, values) => {
    if (format !== last.format) last = { format, pieces: piecesOf(format, types, takesDecimals) };
    let text = "";
    for (const piece of last.pieces) text += typeof piece === "string" ? piece : piece(values);
    return text;
  };
}
