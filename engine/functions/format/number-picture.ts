/** The formats of `to_number` and `to_char`, such as 'S$9,990.00'. */

import { INVALID_FORMAT } from "../../../common/errors/text";
import { wholeAndFraction } from "./digits";

export interface NumberPicture {
  readonly text: string;
  readonly leadingSign: string;
  readonly dollar: boolean;
  /** The runs of digits between the commas. One that starts with 0 must be filled. */
  readonly groups: readonly string[];
  readonly point: boolean;
  readonly trailingSign: string;
  readonly precision: number;
  readonly scale: number;
}

export function parsePicture(text: string): NumberPicture {
  const [, leadingSign = "", dollar, whole = "", point, fraction = "", trailingSign = ""] =
    /^(S|MI)?(\$)?([09]+(?:[,G][09]+)*)?(?:([.D])([09]*))?(S|MI|PR)?$/.exec(text.toUpperCase()) ?? [];
  if (whole + fraction === "" || (leadingSign !== "" && leadingSign === trailingSign))
    throw INVALID_FORMAT({
      reason: `'${text}' is not a number format. One has the form [S|MI][$]digits[.digits][S|MI|PR], with 0 or 9 for a digit.`,
    });
  const groups = whole === "" ? [] : whole.split(/[,G]/);
  return {
    text,
    leadingSign,
    dollar: !!dollar,
    groups,
    point: !!point,
    trailingSign,
    precision: groups.join("").length + fraction.length,
    scale: fraction.length,
  };
}

const SIGNS: Readonly<Record<string, string>> = { S: "[+-]?", MI: "-?", PR: ">?" };

/** The result gives the unscaled value, or null for text that does not fit. Blanks may stand among the digits. */
export function pictureReader(picture: NumberPicture): (text: string) => bigint | null {
  const { leadingSign, dollar, groups, point, trailingSign, scale } = picture;
  const before = `${trailingSign === "PR" ? "<?" : ""}${SIGNS[leadingSign] ?? ""}${dollar ? "\\$" : ""}`;
  const after = point ? (scale > 0 ? "(?:\\.([\\d\\s]*))?" : "\\.?") : "";
  const shape = new RegExp(`^${before}(${groups.length > 0 ? "[\\d,\\s]*" : ""})${after}${SIGNS[trailingSign] ?? ""}$`);
  return (text) => {
    const [, whole, fraction = ""] =
      shape.exec(text)?.map((part: string | undefined) => part?.replace(/\s/g, "")) ?? [];
    if (
      whole === undefined ||
      !/\d/.test(text) ||
      fraction.length > scale ||
      text.startsWith("<") !== text.endsWith(">")
    )
      return null;
    const runs = whole === "" ? [] : whole.split(",");
    const fits = groups.every((group, index) => {
      const { length } = runs.at(index - groups.length) ?? "";
      return group.startsWith("0") ? length === group.length : length <= group.length;
    });
    if (!fits || runs.length > groups.length) return null;
    const size = BigInt(runs.join("") + fraction.padEnd(scale, "0"));
    return (text.match(/[->]/g)?.length ?? 0) % 2 === 1 ? -size : size;
  };
}

/** A number that does not fit, on either side of the point, is written as # signs. Signs stay next to the digits. */
export function writePicture(unscaled: bigint, scale: number, picture: NumberPicture): string {
  const { leadingSign, groups, trailingSign } = picture;
  const negative = unscaled < 0n;
  const [allWhole, allFraction] = wholeAndFraction(unscaled, scale);
  const [whole, fraction] = [allWhole.replace(/^0/, ""), allFraction.replace(/0+$/, "")];
  const width = picture.precision - picture.scale;
  const overflows = whole.length > width || fraction.length > picture.scale;
  const digits = overflows ? "#".repeat(width) : whole.padStart(width);
  let [body, at] = ["", 0];
  for (const group of groups) {
    // A comma stands only after a digit.
    if (at > 0) body += /\d$/.test(body) ? "," : " ";
    const run = digits.slice(at, (at += group.length));
    body += group.startsWith("0") ? run.trimStart().padStart(group.length, "0") : run;
  }
  const sign = (kind: string): string =>
    kind === "S" ? (negative ? "-" : "+") : kind === "MI" ? (negative ? "-" : " ") : "";
  let text =
    `${negative && trailingSign === "PR" ? "<" : ""}${sign(leadingSign)}${picture.dollar ? "$" : ""}${body}`.replace(
      /^([<+-]+)( +)/,
      "$2$1",
    );
  if (picture.point)
    text = `${text.replace(/ $/, "0")}.${overflows ? "#".repeat(picture.scale) : fraction.padEnd(picture.scale, "0")}`;
  const closing = trailingSign === "PR" ? (negative ? ">" : "  ") : sign(trailingSign);
  text = text.replace(/\.$/, " ");
  return closing.trim() === "" ? text + closing : text.replace(/ *$/, (blanks) => closing + blanks);
}
