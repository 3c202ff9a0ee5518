import { CONVERSION_INVALID_INPUT } from "../../../common/errors/text";
import { codeOf } from "../../columns/bytes";
import { kernelHost, raisingHost } from "../../duckdb-sql/host-function";
import { DECODE, ENCODE } from "./charsets";

/** Java's MIME decoder skips foreign characters, and is strict about the last group. */
export const UNBASE64 = raisingHost("unbase64", (text: string) => {
  const end = text.includes("=") ? text.indexOf("=") : text.length;
  const [digits, padding] = [text.slice(0, end).replace(/[^A-Za-z\d+/]/g, ""), text.slice(end)];
  const allowed = [/^$/, /(?!)/, /^(==[^A-Za-z\d+/]*)?$/, /^[^A-Za-z\d+/]*$/][digits.length % 4];
  if (!allowed?.test(padding)) throw CONVERSION_INVALID_INPUT({ text, format: "base64" });
  return Buffer.from(digits, "base64");
});

const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const BASE32_VALUES = Int8Array.from({ length: 0x80 }, (_, code) =>
  BASE32.indexOf(String.fromCharCode(code).toUpperCase()),
);

const PADDING = codeOf("=");

export const TO_BASE32 = kernelHost("to_base32", (bytes, start, end, out) => {
  const length = end - start;
  for (let bit = 0; bit < 40 * Math.ceil(length / 5); bit += 5) {
    const at = start + Math.floor(bit / 8);
    const pair = at < end ? ((bytes[at] ?? 0) << 8) | (at + 1 < end ? (bytes[at + 1] ?? 0) : 0) : -1;
    out.appendByte(pair < 0 ? PADDING : BASE32.charCodeAt((pair >> (11 - (bit & 7))) & 31));
  }
  out.endRow();
  return true;
});

/** As in Spark, foreign characters are skipped, and a last group of one digit makes a byte with the digit before it. */
export const FROM_BASE32 = kernelHost("from_base32", (bytes, start, end, out) => {
  let held = 0;
  let bits = 0;
  for (let at = start; at < end && bytes[at] !== PADDING; at++) {
    const digit = BASE32_VALUES[bytes[at] ?? 0] ?? -1;
    if (digit < 0) continue;
    held = (held << 5) | digit;
    if ((bits += 5) >= 8) out.appendByte(held >> (bits -= 8));
  }
  if (bits === 5) out.appendByte(held >> 2);
  out.endRow();
  return true;
});

export const ENCODING_HOST_FUNCTIONS = [ENCODE, DECODE, UNBASE64, TO_BASE32, FROM_BASE32];
