/** The parts and the shape of a variant, from the tokens of its text. */

import { STRING } from "../../../common/types";
import { ARRAY, isTagged, OBJECT } from "../../casts/variant-kernel";
import { ColumnBuilder } from "../../columns/builder";
import { Char, isDigit } from "../../columns/bytes";
import type { TextKernel } from "../../duckdb-sql/kernel";
import { tape, Token } from "../../serdes/json-tape";
import { appendAsWritten } from "./kernel";

const DECIMAL = Buffer.from("decimal");

/** The position, name and value of each element or member. */
export const partsKernel: TextKernel = (bytes, start, end, out) => {
  if (!tape.tryRead(bytes, start, end)) return false;
  const [parts, hasNames] = [out.child(0), isTagged(0, OBJECT)];
  const last = hasNames || isTagged(0, ARRAY) ? tape.after(2) : 0;
  for (let part = 3, position = 0; part < last; part = tape.after(part), position++) {
    parts.child(0).addInteger(position);
    if (!hasNames) parts.child(1).addNull();
    else if (!tape.tryAddText(part + 1, parts.child(1))) return false;
    appendAsWritten(hasNames ? part + 2 : part, parts.child(2));
    parts.child(2).endRow();
    parts.endRow();
  }
  out.endRow();
  return true;
};

/** Copies the text up to each value, and writes something else in its place. `from` and the result are how far it has been copied. */
function appendShape(token: number, from: number, out: ColumnBuilder): number {
  const kind = tape.kind(token);
  if (kind === Token.NULL) return from;
  const hasNames = isTagged(token, OBJECT);
  if (hasNames || isTagged(token, ARRAY)) {
    let done = from;
    for (let part = token + 3, last = tape.after(token + 2); part < last; part = tape.after(part))
      done = appendShape(hasNames ? part + 2 : part, done, out);
    return done;
  }
  const value = kind === Token.ARRAY ? token + 2 : token;
  const { bytes } = tape;
  out.append(bytes, from, tape.start(value));
  if (kind === Token.BOOLEAN) out.appendLatin1("true");
  else if (isTagged(token, DECIMAL))
    for (let at = tape.start(value), hasBegun = false; at < tape.end(value); at++) {
      const byte = bytes[at] ?? 0;
      hasBegun ||= byte > Char.ZERO;
      out.appendByte(hasBegun && isDigit(byte) ? Char.ZERO + 1 : byte);
    }
  else if (kind === Token.ARRAY) out.appendByte(Char.ZERO);
  return tape.end(value);
}

export const shapeKernel: TextKernel = (bytes, start, end, out) => {
  if (!tape.tryRead(bytes, start, end)) return false;
  out.addBytes(bytes, appendShape(0, start, out), end);
  return true;
};

/** Asks once for the schema of each shape that the batch has. */
export function schemaKernel(schemaOf: (shape: string) => string): TextKernel {
  const [shapes, known] = [new ColumnBuilder(STRING, 1), new Map<string, Buffer>()];
  return (bytes, start, end, out) => {
    shapes.truncate(0);
    if (!shapeKernel(bytes, start, end, shapes)) return false;
    const shape = shapes.bytes.toString("utf8", 0, shapes.size);
    let schema = known.get(shape);
    if (!schema) known.set(shape, (schema = Buffer.from(schemaOf(shape))));
    out.addBytes(schema, 0, schema.length);
    return true;
  };
}
