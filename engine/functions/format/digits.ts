/** Decimal rounding on digits, for the formats that Java applies to a number's decimal form. */

import { padNumber } from "../../../common/value-text";

/** The size of a number: `unscaled` × 10^-`scale`. */
export interface Digits {
  readonly unscaled: bigint;
  readonly scale: number;
}

/** With no `count`, the fewest digits that identify the double. */
export function digitsOf(value: number, count?: number): Digits {
  const [mantissa = "", exponent] = Math.abs(value).toExponential(count).replace(".", "").split("e");
  return { unscaled: BigInt(mantissa), scale: mantissa.length - 1 - Number(exponent) };
}

const POWERS = Array.from({ length: 40 }, (_, exponent) => 10n ** BigInt(exponent));
const powerOfTen = (exponent: number): bigint => POWERS[exponent] ?? 10n ** BigInt(exponent);

/** The unscaled value at another scale. */
export function rescaled({ unscaled, scale }: Digits, places: number, ties: "up" | "even"): bigint {
  if (places >= scale) return unscaled * powerOfTen(places - scale);
  const unit = powerOfTen(scale - places);
  const [kept, twiceRest] = [unscaled / unit, 2n * (unscaled % unit)];
  return twiceRest > unit || (twiceRest === unit && (ties === "up" || kept % 2n === 1n)) ? kept + 1n : kept;
}

/** The powers of ten by which doubles are rounded without going through their digits. */
export const SMALL_POWERS = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

/** As `rescaled` with ties up, of the fewest digits. Those reach a half just when the double reaches the one nearest to the half. */
export function tryHalfUp(size: number, places: number): number | undefined {
  const power = SMALL_POWERS[places] ?? NaN;
  const units = Math.floor(size * power);
  return units < 1e14 ? units + Number(size >= (units + 0.5) / power) : undefined;
}

export function wholeAndFraction(unscaled: bigint | number, scale: number): [whole: string, fraction: string] {
  const digits = padNumber(unscaled < 0 ? -unscaled : unscaled, scale + 1);
  return [digits.slice(0, digits.length - scale), digits.slice(digits.length - scale)];
}

export function grouped(whole: string, size: number): string {
  if (size <= 0) return whole;
  let text = whole.slice(0, whole.length % size || size);
  for (let at = text.length; at < whole.length; at += size) text += `,${whole.slice(at, at + size)}`;
  return text;
}
