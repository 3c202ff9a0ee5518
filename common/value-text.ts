/** Scalar values as Spark prints them. */

import { civilFromDays, splitDay } from "./calendar";

export const padNumber = (value: number | bigint, width: number): string => String(value).padStart(width, "0");

/** ".5" for 500000 microseconds, and "" for none. */
export function formatFraction(micros: number | bigint): string {
  return Number(micros) === 0 ? "" : `.${padNumber(micros, 6).replace(/0+$/, "")}`;
}

export function formatDate(days: number): string {
  const { year, month, day } = civilFromDays(days);
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return `${sign}${padNumber(Math.abs(year), 4)}-${padNumber(month, 2)}-${padNumber(day, 2)}`;
}

/** `wallMicros` is a wall-clock time: shift an instant with `toWallClock` first. */
export function formatTimestamp(wallMicros: bigint): string {
  const { days, microsOfDay } = splitDay(wallMicros);
  const seconds = Math.floor(microsOfDay / 1e6);
  const clock = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return `${formatDate(days)} ${clock.map((part) => padNumber(part, 2)).join(":")}${formatFraction(microsOfDay % 1e6)}`;
}

/** Never with an exponent, and always with `scale` digits after the point. */
export function formatDecimal(unscaled: bigint, scale: number): string {
  const digits = padNumber(unscaled < 0n ? -unscaled : unscaled, scale + 1);
  const plain = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return unscaled < 0n ? `-${plain}` : plain;
}

/** Java's `Double.toString`. */
export function formatDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  // Java prints at least two digits, and the closest two: the smallest double is 4.9E-324.
  const shortest = value.toExponential();
  return (shortest.includes(".") ? shortest : value.toExponential(1)).replace(/e\+?/, "E");
}

/** For a number that is not negative. */
export function roundHalfEven(size: number): number {
  const above = Math.round(size);
  return above - size === 0.5 ? above - (above % 2) : above;
}

/** The least power of ten that makes a whole number of a FLOAT's digits. Undefined unless Java writes it without an exponent. */
export function tryFloatPower(size: number): number | undefined {
  // Here a FLOAT times a power of ten is exact, so no text is needed to round it.
  for (let power = 1; size >= 1e-3 && size < 1e7 && power <= 1e12; power *= 10)
    if (Math.fround(roundHalfEven(size * power) / power) === size) return power;
  return undefined;
}

/** The double whose digits are the fewest that identify this FLOAT, so that 0.1 stays 0.1. Of two as near, it is the even one. */
export function widenFloat(value: number): number {
  if (!Number.isFinite(value) || value === 0) return value;
  const power = tryFloatPower(Math.abs(value));
  if (power) return (Math.sign(value) * roundHalfEven(Math.abs(value) * power)) / power;
  for (let digits = 2; ; digits++) {
    const longer = value.toExponential(digits);
    const isAboveEven = /[02468]5e/.test(longer) && Number(longer) === value;
    const candidate = Number(isAboveEven ? longer.replace("5e", "e") : value.toPrecision(digits));
    if (Math.fround(candidate) === value || digits === 9) return candidate;
  }
}

/** Java's `Float.toString`. */
export const formatFloat = (value: number): string => formatDouble(widenFloat(value));

/** For messages. */
export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(bytes || 1) / 10));
  return power === 0 ? `${bytes} bytes` : `${Number((bytes / 1024 ** power).toFixed(1))} ${"KMGT"[power - 1]}iB`;
}
