/** java.text.DecimalFormat, for `format_number`. */

import { UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { INVALID_FORMAT } from "../../../common/errors/text";
import { digitsOf, grouped, rescaled, SMALL_POWERS, wholeAndFraction } from "./digits";

export interface DecimalFormat {
  readonly positive: readonly [prefix: string, suffix: string];
  readonly negative: readonly [prefix: string, suffix: string];
  readonly multiplier: number;
  readonly groupSize: number;
  readonly minWhole: number;
  readonly minFraction: number;
  readonly maxFraction: number;
  readonly alwaysPoint: boolean;
}

const MAX_PLACES = 340;
const EXACT_DIGITS = 100;
const AFFIX = "((?:'[^']*'|[^'#0,.;])*)";
const PATTERN = new RegExp(`^${AFFIX}(?=[#0,.])([#,]*[0,]*)(?<!,)(\\.0*#*)?${AFFIX}(?:;${AFFIX}[#0,.]*${AFFIX})?$`);

const affixText = (affix: string): string =>
  affix.replace(/'((?:[^']|'')*)'|¤¤?/g, (piece, quoted?: string) =>
    quoted === undefined ? (piece === "¤" ? "$" : "USD") : quoted.replaceAll("''", "'") || "'",
  );

export function parseDecimalFormat(pattern: string): DecimalFormat {
  const [, prefix = "", whole, fraction = "", suffix = "", minusPrefix = "", minusSuffix = ""] =
    PATTERN.exec(pattern || "#,##0") ?? [];
  if (/[#0.]E0/.test(pattern) || /^[^#0,.]+$/.test(pattern))
    throw UNSUPPORTED_FEATURE({ feature: `the pattern '${pattern}' in format_number, with an exponent or no digits` });
  if (whole === undefined) throw INVALID_FORMAT({ reason: `'${pattern}' is not a valid number pattern.` });
  const zeros = (part: string): number => part.split("0").length - 1;
  // With a point and no 0, the # next to the point counts as one.
  const implied = fraction !== "" && zeros(whole + fraction) === 0 ? 1 : 0;
  const symbols = (prefix + suffix).replace(/'[^']*'/g, "");
  const ownNegative = minusPrefix + minusSuffix !== "" && (minusPrefix !== prefix || minusSuffix !== suffix);
  return {
    positive: [affixText(prefix), affixText(suffix)],
    negative: ownNegative
      ? [affixText(minusPrefix), affixText(minusSuffix)]
      : [`-${affixText(prefix)}`, affixText(suffix)],
    multiplier: symbols.includes("%") ? 100 : symbols.includes("‰") ? 1000 : 1,
    groupSize: whole.includes(",") ? whole.length - 1 - whole.lastIndexOf(",") : 0,
    minWhole: zeros(whole) + (whole === "" ? 0 : implied),
    minFraction: zeros(fraction) + (whole === "" ? implied : 0),
    maxFraction: Math.max(fraction.length - 1, 0),
    alwaysPoint: fraction === "." || whole === "",
  };
}

export const withPlaces = (places: number): DecimalFormat =>
  parseDecimalFormat(places === 0 ? "" : `#,##0.${"0".repeat(Math.min(places, MAX_PLACES))}`);

/** The unscaled value of a size at that many places. Whether a double is halfway depends on its exact value. */
function roundedDouble(size: number, places: number): bigint | number {
  const power = SMALL_POWERS[places] ?? NaN;
  const units = Math.floor(size * power);
  const midpoint = (units + 0.5) / power;
  if (units < 1e14 && size !== midpoint) return size < midpoint ? units : units + 1;
  // Only a multiple of this power of two can be exactly halfway.
  if (units < 1e14 && Number.isInteger(size * 2 ** (places + 1))) return units + (units % 2);
  const digits = digitsOf(size);
  return rescaled(digits.scale > places ? digitsOf(size, EXACT_DIGITS) : digits, places, "even");
}

/** A bigint is unscaled, at `scale`. */
export function formatNumber(value: number | bigint, scale: number, format: DecimalFormat): string {
  const { multiplier, maxFraction } = format;
  if (Number.isNaN(value)) return "NaN";
  const [prefix, suffix] = value < 0 || Object.is(value, -0) ? format.negative : format.positive;
  if (typeof value === "number" && !Number.isFinite(value * multiplier)) return `${prefix}∞${suffix}`;
  const unscaled =
    typeof value === "number"
      ? roundedDouble(Math.abs(value * multiplier), maxFraction)
      : rescaled({ unscaled: (value < 0n ? -value : value) * BigInt(multiplier), scale }, maxFraction, "even");
  const [allWhole, allFraction] = wholeAndFraction(unscaled, maxFraction);
  const fraction =
    format.minFraction === maxFraction ? allFraction : allFraction.replace(/0+$/, "").padEnd(format.minFraction, "0");
  const whole =
    grouped((allWhole === "0" ? "" : allWhole).padStart(format.minWhole, "0"), format.groupSize) ||
    (fraction ? "" : "0");
  return prefix + whole + (fraction || format.alwaysPoint ? "." : "") + fraction + suffix;
}
