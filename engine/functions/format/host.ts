import { UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { INVALID_FORMAT } from "../../../common/errors/text";
import type { DataType } from "../../../common/types";
import type { Value } from "../../../common/values";
import { withWholeCharacters } from "../../regex/java-regex";
import { type HostFunction, plainHost } from "../../duckdb-sql/host-function";
import { onText, type TextKernel } from "../../duckdb-sql/kernel";
import { luhnKernel, tryReplacingKernel } from "../string/kernels";
import { type DecimalFormat, formatNumber, parseDecimalFormat, withPlaces } from "./decimal-format";
import { type NumberPicture, pictureReader, writePicture } from "./number-picture";
import { printer } from "./printf";
import { sentences } from "./sentences";
import { sentencesKernel } from "./sentences-kernel";

const scaleOf = (type: DataType | undefined): number => (type?.kind === "decimal" ? type.scale : 0);

export const PRINTF: HostFunction<null> = {
  name: "printf",
  acceptsNull: true,
  raises: true,
  prepare({ params: [, ...types] }) {
    const print = printer(types);
    return (format: string | null, ...values: Value[]) => format && withWholeCharacters(print(format, values));
  },
};

export const FORMAT_NUMBER: HostFunction<null> = {
  name: "format_number",
  raises: true,
  prepare({ params: [type] }) {
    let last: { given: number | string; format: DecimalFormat } | undefined;
    return (value: number | bigint, given: number | string) => {
      if (typeof given === "number" && given < 0) return null;
      if (last?.given !== given)
        last = { given, format: typeof given === "number" ? withPlaces(given) : parseDecimalFormat(given) };
      return formatNumber(value, scaleOf(type), last.format);
    };
  },
};

export const TRY_TO_NUMBER: HostFunction<NumberPicture> = {
  name: "try_to_number",
  prepare: ({ options }) => pictureReader(options),
};

export const TO_NUMBER: HostFunction<NumberPicture> = {
  name: "to_number",
  raises: true,
  prepare({ options }) {
    const read = pictureReader(options);
    return (text: string) => {
      const value = read(text);
      if (value === null)
        throw INVALID_FORMAT({
          reason: `'${text}' does not fit the format '${options.text}'. try_to_number gives NULL instead.`,
        });
      return value;
    };
  },
};

export const TO_CHAR: HostFunction<NumberPicture> = {
  name: "to_char",
  prepare:
    ({ params: [type], options }) =>
    (unscaled: bigint) =>
      writePicture(unscaled, scaleOf(type), options),
};

/** What stands for an upper-case letter, a lower-case one, a digit and anything else. Null keeps the character. */
export type MaskMarks = readonly (string | null)[];

const masked = (text: string, marks: MaskMarks): string =>
  text.replace(
    /(\p{Lu})|(\p{Ll})|(\p{Nd})|./gsu,
    (character, upper, lower, digit) => marks[upper ? 0 : lower ? 1 : digit ? 2 : 3] ?? character,
  );

const tryMaskKernel = (marks: MaskMarks, span: Parameters<typeof tryReplacingKernel>[1]): TextKernel | undefined =>
  tryReplacingKernel((character) => masked(character, marks), span);

export const MASK: HostFunction<MaskMarks> = {
  name: "mask",
  prepare:
    ({ options }) =>
    (text: string) =>
      masked(text, options),
  tryKernel: onText(({ options }) => tryMaskKernel(options, (length) => [0, length])),
};

export interface PartialMask {
  readonly marks: MaskMarks;
  readonly count: number;
  readonly counted: "first" | "last";
  /** Whether the counted characters are the ones left as they are. */
  readonly shown: boolean;
}

export const MASK_PART: HostFunction<PartialMask> = {
  name: "mask_part",
  prepare:
    ({ options: { marks, count, counted, shown } }) =>
    (text: string) => {
      const at = counted === "first" ? count : Math.max(text.length - count, 0);
      const [head, tail] = [text.slice(0, at), text.slice(at)];
      return (counted === "first") === shown ? head + masked(tail, marks) : masked(head, marks) + tail;
    },
  tryKernel: onText(({ options: { marks, count, counted, shown } }) => {
    if (count < 0) return undefined;
    return tryMaskKernel(marks, (length) => {
      const at = counted === "first" ? count : Math.max(length - count, 0);
      return (counted === "first") === shown ? [at, length] : [0, at];
    });
  }),
};

/** Every script's digits are in runs from 0 to 9. */
function digitValue(digit: string): number {
  let below = 0;
  while (/\p{Nd}/u.test(String.fromCharCode(digit.charCodeAt(0) - below - 1))) below++;
  return below % 10;
}

function passesLuhn(text: string): boolean {
  if (!/^\p{Nd}+$/u.test(text) || [...text].length !== text.length) return false;
  const terms = [...text].reverse().map((digit, index) => digitValue(digit) * (1 + (index % 2)));
  return terms.reduce((sum, term) => sum + (term > 9 ? term - 9 : term), 0) % 10 === 0;
}

export const LUHN_CHECK = plainHost("luhn_check", passesLuhn, () => luhnKernel);

/** Spark compares UTF-16 units, and rewards a common prefix however low the score. */
export const JARO_WINKLER = plainHost("jaro_winkler", (a: string, b: string) => {
  if (a === b) return 1;
  const reach = Math.max(Math.floor(Math.max(a.length, b.length) / 2) - 1, 0);
  const taken = new Array<boolean>(b.length).fill(false);
  const fromA: number[] = [];
  for (let index = 0; index < a.length; index++) {
    const unit = a.charCodeAt(index);
    const end = Math.min(b.length, index + reach + 1);
    let at = Math.max(0, index - reach);
    while (at < end && (taken[at] || b.charCodeAt(at) !== unit)) at++;
    if (at >= end) continue;
    taken[at] = true;
    fromA.push(unit);
  }
  const matches = fromA.length;
  if (matches === 0) return 0;
  let misplaced = 0;
  for (let at = 0, next = 0; at < b.length; at++) if (taken[at] && b.charCodeAt(at) !== fromA[next++]) misplaced++;
  const jaro = (matches / a.length + matches / b.length + (matches - misplaced / 2) / matches) / 3;
  let prefix = 0;
  while (prefix < 4 && a[prefix] === b[prefix]) prefix++;
  return jaro + prefix * 0.1 * (1 - jaro);
});

export const SENTENCES: HostFunction<null> = {
  name: "sentences",
  acceptsNull: true,
  raises: true,
  prepare: () => (text: string | null, language?: string | null) => {
    // Only Thai has rules of its own, which need a dictionary.
    if (language?.toLowerCase() === "th") throw UNSUPPORTED_FEATURE({ feature: "`sentences` in Thai" });
    return text === null ? null : sentences(text);
  },
  tryKernel: onText((_, language: string = "") => (language.toLowerCase() === "th" ? undefined : sentencesKernel)),
};

export const FORMAT_HOST_FUNCTIONS = [
  PRINTF,
  FORMAT_NUMBER,
  TO_NUMBER,
  TRY_TO_NUMBER,
  TO_CHAR,
  MASK,
  MASK_PART,
  LUHN_CHECK,
  JARO_WINKLER,
  SENTENCES,
];
