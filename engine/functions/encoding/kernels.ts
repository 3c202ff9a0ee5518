/** `encode` and `decode`, for the characters that a charset writes as their own number, in one unit. */

import type { TextKernel } from "../../duckdb-sql/kernel";

interface Units {
  /** Below the surrogates, and so below the byte order marks. */
  readonly limit: number;
  /** For each byte of a unit, how far it is shifted. */
  readonly shifts: readonly number[];
  readonly writesMark?: boolean;
}

const MARK = 0xfeff;
const WIDE = 0xd800;

const UNITS: ReadonlyMap<string, Units> = new Map([
  ["US-ASCII", { limit: 0x80, shifts: [0] }],
  ["ISO-8859-1", { limit: 0x100, shifts: [0] }],
  ["UTF-16LE", { limit: WIDE, shifts: [0, 8] }],
  ["UTF-16BE", { limit: WIDE, shifts: [8, 0] }],
  ["UTF-16", { limit: WIDE, shifts: [8, 0], writesMark: true }],
]);

export function tryEncodingKernel(charset: string): TextKernel | undefined {
  const units = UNITS.get(charset.toUpperCase());
  if (!units) return undefined;
  const [{ limit, writesMark }, [first = 0, second]] = [units, units.shifts];
  return (bytes, start, end, out) => {
    for (let at = writesMark && start < end ? start - 1 : start; at < end; at++) {
      let code = at < start ? MARK : (bytes[at] ?? 0);
      if (code >= 0x80 && at >= start) {
        if (code >= 0xf0) return false;
        const rest = (bytes[++at] ?? 0) & 63;
        code = code < 0xe0 ? ((code & 31) << 6) | rest : ((code & 15) << 12) | (rest << 6) | ((bytes[++at] ?? 0) & 63);
        if (code >= limit) return false;
      }
      out.appendByte(code >> first);
      if (second !== undefined) out.appendByte(code >> second);
    }
    out.endRow();
    return true;
  };
}

export function tryDecodingKernel(charset: string): TextKernel | undefined {
  const units = UNITS.get(charset.toUpperCase());
  if (!units) return undefined;
  const [{ limit, writesMark }, [first = 0, second], width] = [units, units.shifts, units.shifts.length];
  return (bytes, start, end, out) => {
    if ((end - start) % width > 0) return false;
    for (let at = start; at < end; at += width) {
      const code = ((bytes[at] ?? 0) << first) | (second === undefined ? 0 : (bytes[at + 1] ?? 0) << second);
      if (code === MARK && writesMark && at === start) continue;
      if (code >= limit) return false;
      out.appendCharacter(code);
    }
    out.endRow();
    return true;
  };
}
