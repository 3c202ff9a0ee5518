import type Iconv from "iconv-lite";
import { INVALID_PARAMETER_VALUE } from "../../../common/errors/analysis";
import { UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { MALFORMED_CHARACTER_CODING } from "../../../common/errors/text";
import type { HostFunction } from "../../duckdb-sql/host-function";
import { onText } from "../../duckdb-sql/kernel";
import { tryDecodingKernel, tryEncodingKernel } from "./kernels";

export interface CodingOptions {
  readonly replaces: boolean;
  readonly moreCharsets: boolean;
}

interface Charset {
  /** It need not notice a character that it lacks. */
  encode(text: string): Buffer;
  /** It may throw, or give anything, for bytes that `encode` would not have written. */
  decode(bytes: Buffer): string;
  /** The charsets that a byte order mark selects when decoding. */
  readonly byMark?: readonly Charset[];
}

const builtIn = (name: BufferEncoding): Charset => ({
  encode: (text) => Buffer.from(text, name),
  decode: (bytes) => bytes.toString(name),
});
const swapped = (base: Charset, swap: "swap16" | "swap32"): Charset => ({
  encode: (text) => base.encode(text)[swap](),
  decode: (bytes) => base.decode(Buffer.from(bytes)[swap]()),
});

const REPLACEMENT = "\ufffd";
const MARK = "\ufeff";
const UTF_8 = builtIn("utf8");
const ASCII: Charset = {
  encode: (text) => Buffer.from(text.replace(/[^\0-\x7f]/g, "?")),
  decode: (bytes) => bytes.toString("latin1").replace(/[\x80-\xff]/g, REPLACEMENT),
};
const UTF_16LE = builtIn("utf16le");
const UTF_16BE = swapped(UTF_16LE, "swap16");
const UTF_32BE: Charset = {
  encode: (text) =>
    Buffer.from([...text].map((character) => character.codePointAt(0)?.toString(16).padStart(8, "0")).join(""), "hex"),
  decode: (bytes) => bytes.toString("hex").replace(/.{8}/g, (digits) => String.fromCodePoint(parseInt(digits, 16))),
};
const CHARSETS: ReadonlyMap<string, Charset> = new Map([
  ["US-ASCII", ASCII],
  ["ISO-8859-1", builtIn("latin1")],
  ["UTF-8", UTF_8],
  ["UTF-16LE", UTF_16LE],
  ["UTF-16BE", UTF_16BE],
  ["UTF-16", { ...UTF_16BE, byMark: [UTF_16BE, UTF_16LE] }],
  ["UTF-32", { ...UTF_32BE, byMark: [UTF_32BE, swapped(UTF_32BE, "swap32")] }],
]);

const ALIASES: ReadonlyMap<string, Charset> = new Map([
  ["UTF8", UTF_8],
  ["ASCII", ASCII],
]);

function singleByteCharset(name: string): Charset {
  if (!/^(WINDOWS-125[0-8]|ISO-8859-([2-9]|13|15)|KOI8-R)$/i.test(name))
    throw UNSUPPORTED_FEATURE({ feature: `the charset ${name}` });
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- It loads on first use, in a call that cannot await.
  const iconv = require("iconv-lite") as typeof Iconv;
  // The library would write U+FFFD as one of the bytes that have no character.
  return {
    encode: (text) => iconv.encode(text.replaceAll(REPLACEMENT, "?"), name),
    decode: (bytes) => iconv.decode(bytes, name),
  };
}

function charsetNamed(name: string, { moreCharsets }: CodingOptions): Charset {
  const charset = CHARSETS.get(name.toUpperCase());
  if (charset) return charset;
  if (moreCharsets) return ALIASES.get(name.toUpperCase()) ?? singleByteCharset(name);
  throw INVALID_PARAMETER_VALUE({
    reason: `The charset must be one of ${[...CHARSETS.keys()].join(", ")}, not '${name}'.`,
  });
}

export const ENCODE: HostFunction<CodingOptions> = {
  name: "encode",
  raises: true,
  prepare:
    ({ options }) =>
    (text: string, name: string) => {
      const charset = charsetNamed(name, options);
      const fits = (part: string): boolean => charset.decode(charset.encode(part)) === part;
      if (fits(text)) return charset.encode(text !== "" && name.toUpperCase() === "UTF-16" ? MARK + text : text);
      if (!options.replaces) throw MALFORMED_CHARACTER_CODING({ charset: name });
      return charset.encode(text.replace(/./gsu, (character) => (fits(character) ? character : "?")));
    },
  tryKernel: onText((_, name: string) => tryEncodingKernel(name)),
};

function tryDecode(bytes: Buffer, charset: Charset): string | undefined {
  try {
    const text = charset.decode(bytes);
    return text.isWellFormed() && charset.encode(text).equals(bytes) ? text : undefined;
  } catch {
    return undefined;
  }
}

export const DECODE: HostFunction<CodingOptions> = {
  name: "decode",
  raises: true,
  prepare:
    ({ options }) =>
    (given: Uint8Array, name: string) => {
      const [bytes, charset] = [Buffer.from(given), charsetNamed(name, options)];
      const marked = charset.byMark?.find((order) => bytes.indexOf(order.encode(MARK)) === 0);
      const text = tryDecode(bytes, marked ?? charset);
      if (text !== undefined) return marked ? text.slice(1) : text;
      if (!options.replaces) throw MALFORMED_CHARACTER_CODING({ charset: name });
      if (/^UTF-(16|32)/i.test(name)) throw UNSUPPORTED_FEATURE({ feature: `replacing malformed ${name}` });
      return charset.decode(bytes);
    },
  tryKernel: onText((_, name: string) => tryDecodingKernel(name)),
};
