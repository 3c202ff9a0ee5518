/** `sentences`, for plain prose in ASCII: words and numbers, spaces, and the commonest punctuation. */

import { byteClass, Char, isDigit } from "../../columns/bytes";
import type { TextKernel } from "../../duckdb-sql/kernel";

const IS_LETTER = byteClass(/[A-Za-z]/);
const IS_CAPITAL = byteClass(/[A-Z]/);
const IS_WORD = byteClass(/[A-Za-z\d]/);
/** Between two letters, these are part of the word. */
const JOINS_LETTERS = byteClass(/[-_'.]/);
const JOINS_DIGITS = byteClass(/[,'.]/);
const ENDS_SENTENCE = byteClass(/[!?]/);
/** The other signs may be part of a number. */
const IS_PAUSE = byteClass(/(?![$#%&"])[\t\n\r -~]/);

export const sentencesKernel: TextKernel = (bytes, start, end, out) => {
  const sentence = out.child(0);
  const byteAt = (at: number): number => (at < end ? (bytes[at] ?? 0) : 0);
  for (let at = start; at < end;) {
    const first = at;
    const byte = byteAt(at++);
    if (IS_WORD[byte]) {
      for (; at < end; at++) {
        const [before, here] = [byteAt(at - 1), byteAt(at)];
        if (IS_WORD[here]) continue;
        const joins = isDigit(before)
          ? JOINS_DIGITS[here] && isDigit(byteAt(at + 1))
          : JOINS_LETTERS[here] && IS_LETTER[byteAt(at + 1)];
        if (!joins) break;
      }
      sentence.child(0).addBytes(bytes, first, at);
    } else if (byte === Char.POINT || ENDS_SENTENCE[byte]) {
      if (at === end) break;
      // Anything but one space and a word has rules of its own.
      if (byteAt(at) !== Char.SPACE || !IS_WORD[byteAt(++at)]) return false;
      if (byte !== Char.POINT || IS_CAPITAL[byteAt(at)]) sentence.endRow();
    } else if (!IS_PAUSE[byte]) return false;
  }
  if (end > start) sentence.endRow();
  out.endRow();
  return true;
};
