/** Finds a part of a variant in the tokens of its text, so that the rest is never decoded. */

import { type DataType, INTEGRAL_BITS } from "../../common/types";
import type { Value } from "../../common/values";
import type { TextKernel } from "../duckdb-sql/kernel";
import { tape, Token } from "../serdes/json-tape";
import { decodeVariant, type Variant } from "../serdes/variant";

export const [ARRAY, OBJECT] = [Buffer.from("array"), Buffer.from("object")];
const BIGINT = Buffer.from("bigint");

/** A tagged value is `[tag, content]`, so its content is two tokens on. */
export const isTagged = (token: number, tag: Uint8Array): boolean =>
  tape.kind(token) === Token.ARRAY && tape.isNamed(token + 1, tag);

/** -1 if there is none. */
function partAt(token: number, step: Uint8Array | number): number {
  if (!isTagged(token, typeof step === "number" ? ARRAY : OBJECT)) return -1;
  if (typeof step === "number") return tape.element(token + 2, step);
  for (let member = token + 3; member < tape.after(token + 2); member = tape.after(member))
    if (tape.isNamed(member + 1, step)) return member + 2;
  return -1;
}

/** `cast` converts a part that is neither a string for STRING nor a whole number that fits. */
export function tryPartKernel(
  path: readonly (string | number)[],
  to: DataType,
  cast: (part: Variant) => Value,
): TextKernel | undefined {
  // A name that JSON escapes would not be found by its bytes.
  if (path.some((step) => typeof step === "string" && JSON.stringify(step) !== `"${step}"`)) return undefined;
  const steps = path.map((step) => (typeof step === "string" ? Buffer.from(step) : step));
  const limit = 2 ** Math.min((INTEGRAL_BITS[to.kind] ?? -Infinity) - 1, 52);
  return (bytes, start, end, out) => {
    if (!tape.tryRead(bytes, start, end)) return false;
    let token = 0;
    for (const step of steps) if (token >= 0) token = partAt(token, step);
    if (token < 0) out.addNull();
    else if (tape.kind(token) !== Token.ARRAY)
      return to.kind === "string" && tape.kind(token) !== Token.NULL && tape.tryAddText(token, out);
    else if (isTagged(token, BIGINT) && Math.abs(tape.number(token + 2)) < limit)
      out.addInteger(tape.number(token + 2));
    else out.add(cast(decodeVariant(tape.text(token))));
    return true;
  };
}
