/**
 * Numbers a column's strings before DuckDB pushes them. DuckDB calls a function only once for each entry of a Parquet
 * dictionary, so the strings of such a column are neither copied nor hashed for each row.
 */

import duckdb from "@duckdb/node-bindings";
import { STRING } from "../../common/types";
import type { Kernel } from "../file-formats/kernel/kernel";
import { integerBounds } from "../file-formats/orc/write-streams";
import { type CodedVector, StringSet, sumOfLengths } from "../file-formats/string-set";
import { freeVectors, takeVector } from "./take-vector";

/** A string with this code is pushed as it is. */
export const UNCODED = -2;
const NULL = -1;
const ALL_UNCODED = new Int32Array(duckdb.vector_size()).fill(UNCODED);

/** With more than this, no further strings are numbered. */
const [MAX_STRINGS, MAX_BYTES] = [2 ** 15, 2 ** 21];

function nullFlagsOf(codes: Int32Array): Uint8Array {
  const flags = new Uint8Array(codes.length);
  for (let row = 0; row < flags.length; row++) flags[row] = codes[row] === NULL ? 1 : 0;
  return flags;
}

export class StringCodes {
  readonly #set: StringSet;
  /** It changes only when a chunk is pushed, so either all of a chunk's rows have codes or none has. */
  isFull = false;

  /** The kernel is borrowed. */
  constructor(kernel: Kernel) {
    this.#set = new StringSet(kernel);
  }

  /** Gives at least `count` codes. */
  encode(vector: duckdb.Vector, count: number): Int32Array<ArrayBuffer> {
    if (this.isFull) return ALL_UNCODED;
    const strings = takeVector(vector, STRING, count);
    const codes = this.#set.add(strings, sumOfLengths(strings.data), 0, ({ numbers }) => new Int32Array(numbers));
    strings.nulls?.forEach((isNull, row) => isNull && (codes[row] = NULL));
    freeVectors([strings]);
    return codes;
  }

  /** Takes the codes of a chunk that is pushed, unless it has none. */
  tryTake(vector: duckdb.Vector, count: number): CodedVector | undefined {
    const set = this.#set;
    this.isFull = set.size > MAX_STRINGS || set.bytes > MAX_BYTES;
    const data = duckdb.vector_get_data(vector, 4 * count);
    const { min, max } = integerBounds({ data, stride: 4 });
    const [least, greatest] = [Number(min), Number(max)];
    if (greatest === UNCODED) return undefined;
    if (least === UNCODED) throw new Error("only some rows of a chunk have codes");
    const nulls = least === NULL ? nullFlagsOf(new Int32Array(data.buffer, data.byteOffset, count)) : undefined;
    return { count, nulls, data, set };
  }
}
