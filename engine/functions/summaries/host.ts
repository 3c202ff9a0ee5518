/** Vectors, bitmaps, histograms and n-grams, in JavaScript. Vectors are measured in double precision and added in single, as in Spark. */

import {
  INVALID_BITMAP_POSITION,
  INVALID_VECTOR_NORM_DEGREE,
  VECTOR_DIMENSION_MISMATCH,
} from "../../../common/errors/evaluation";
import type { Value } from "../../../common/values";
import type { ColumnBuilder } from "../../columns/builder";
import { type Column, viewOf } from "../../columns/column";
import { type HostFunction, plainHost, raisingHost } from "../../duckdb-sql/host-function";

type Vector = readonly number[] | Float32Array;
type Given = readonly (number | null)[];

export const BITMAP_BYTES = 4096;

const single = Math.fround;
const isComplete = (vector: Given | null): vector is readonly number[] => vector !== null && !vector.includes(null);

function checkLengths(a: Given | Vector, b: Given | Vector): void {
  if (a.length !== b.length) throw VECTOR_DIMENSION_MISMATCH({ first: a.length, second: b.length });
}

function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += (a[index] ?? 0) * (b[index] ?? 0);
  return sum;
}

function distance(a: Vector, b: Vector): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) {
    const gap = (a[index] ?? 0) - (b[index] ?? 0);
    sum += gap * gap;
  }
  return Math.sqrt(sum);
}

function norm(vector: Vector, degree: number): number {
  if (degree === 2) return Math.sqrt(dot(vector, vector));
  if (degree !== 1 && degree !== Infinity) throw INVALID_VECTOR_NORM_DEGREE({ degree });
  let size = 0;
  for (const x of vector) size = degree === 1 ? size + Math.abs(x) : Math.max(size, Math.abs(x));
  return size;
}

/** Gives each row in an array that the next row may use again. Undefined if an element is NULL, or the column is a constant NULL. */
function tryVectorReader({
  count,
  nulls,
  offsets,
  children: [elements],
}: Column): ((row: number) => Vector) | undefined {
  if (!elements || elements.nulls.includes(1) || (count === 1 && nulls[0])) return undefined;
  const floats = viewOf(elements.bytes);
  let vector = new Float32Array();
  return (row) => {
    const at = count === 1 ? 0 : row;
    const first = offsets[at] ?? 0;
    const length = (offsets[at + 1] ?? 0) - first;
    if (vector.length !== length) vector = new Float32Array(length);
    for (let index = 0; index < length; index++) vector[index] = floats.getFloat32(4 * (first + index), true);
    return vector;
  };
}

const ofTwo = (name: string, compute: (a: Vector, b: Vector) => number | null): HostFunction<null> => ({
  ...raisingHost(name, (a: Given, b: Given) => {
    checkLengths(a, b);
    return isComplete(a) && isComplete(b) ? compute(a, b) : null;
  }),
  tryKernel(_, { columns }) {
    const [readA, readB] = columns.map(tryVectorReader);
    if (!readA || !readB) return undefined;
    return (row, out) => {
      const a = readA(row);
      const b = readB(row);
      if (a.length === b.length) out.add(compute(a, b));
      return a.length === b.length;
    };
  },
});

/** `compute` gets the vector's length by the norm, and `add` does the same as a kernel. */
const byNorm = (
  name: string,
  compute: (vector: Vector, length: number) => Value,
  add = (vector: Vector, length: number, out: ColumnBuilder): void => out.add(compute(vector, length)),
): HostFunction<null> => ({
  ...raisingHost(name, (vector: Given, degree: number = 2) =>
    isComplete(vector) ? compute(vector, norm(vector, degree)) : null,
  ),
  tryKernel(_, { columns: [vectors], constants }) {
    const [read, degree] = [vectors && tryVectorReader(vectors), constants.length > 1 ? constants[1] : 2];
    if (!read || typeof degree !== "number") return undefined;
    return (row, out) => {
      const vector = read(row);
      add(vector, norm(vector, degree), out);
      return true;
    };
  },
});

type Step = (sofar: number, next: number, count: number) => number;

function combined(count: number, vectorAt: (index: number) => Vector, step: Step): number[] | null {
  const result = count > 0 ? [...vectorAt(0)] : null;
  for (let index = 1; result && index < count; index++) {
    const next = vectorAt(index);
    checkLengths(result, next);
    for (let at = 0; at < next.length; at++) result[at] = step(result[at] ?? 0, next[at] ?? 0, index + 1);
  }
  return result;
}

const ofMany = (name: string, step: Step): HostFunction<null> => ({
  ...raisingHost(name, (given: readonly (Given | null)[]) => {
    const vectors = given.filter(isComplete);
    return combined(vectors.length, (index) => vectors[index] ?? [], step);
  }),
  tryKernel(_, { columns: [groups] }) {
    const vectors = groups?.children[0];
    const read = vectors && !vectors.nulls.includes(1) && tryVectorReader(vectors);
    if (!groups || !read) return undefined;
    return (row, out) => {
      const first = groups.offsets[row] ?? 0;
      out.add(combined((groups.offsets[row + 1] ?? 0) - first, (index) => read(first + index), step));
      return true;
    };
  },
});

export const INNER_PRODUCT = ofTwo("vector_inner_product", dot);
export const L2_DISTANCE = ofTwo("vector_l2_distance", distance);
export const COSINE_SIMILARITY = ofTwo("vector_cosine_similarity", (a, b) => {
  const lengths = Math.sqrt(dot(a, a) * dot(b, b));
  return lengths === 0 ? null : dot(a, b) / lengths;
});
export const NORM = byNorm("vector_norm", (_, length) => length);
export const NORMALIZE = byNorm(
  "vector_normalize",
  (vector, length) => (length === 0 && vector.length > 0 ? null : Array.from(vector, (x) => x / length)),
  (vector, length, out) => {
    if (length === 0 && vector.length > 0) return out.addNull();
    const elements = out.child(0);
    for (let index = 0; index < vector.length; index++) elements.addFloating((vector[index] ?? 0) / length);
    out.endRow();
  },
);
export const VECTOR_SUM = ofMany("vector_sum", (sum, next) => single(sum + next));
export const VECTOR_AVG = ofMany("vector_avg", (mean, next, count) =>
  single(mean + single(single(next - mean) * single(1 / count))),
);

export const BITMAP_OF = raisingHost("bitmap_of", (positions: readonly bigint[]) => {
  const bitmap = Buffer.alloc(BITMAP_BYTES);
  for (const position of positions.map(Number)) {
    if (position < 0 || position >= 8 * BITMAP_BYTES) throw INVALID_BITMAP_POSITION({ position });
    bitmap[position >> 3] = (bitmap[position >> 3] ?? 0) | (1 << (position & 7));
  }
  return bitmap;
});

export const BITMAP_OR = plainHost("bitmap_or", (bitmaps: readonly Uint8Array[]) => {
  const merged = Buffer.alloc(BITMAP_BYTES);
  for (const next of bitmaps)
    for (let at = Math.min(next.length, BITMAP_BYTES) - 1; at >= 0; at--)
      merged[at] = (merged[at] ?? 0) | (next[at] ?? 0);
  return merged;
});

/** A short bitmap has none of the bits past its end. */
export const BITMAP_AND = plainHost("bitmap_and", (bitmaps: readonly Uint8Array[]) => {
  const length = bitmaps.reduce((least, next) => Math.min(least, next.length), BITMAP_BYTES);
  const merged = Buffer.alloc(BITMAP_BYTES).fill(0xff, 0, length);
  for (const next of bitmaps) for (let at = 0; at < length; at++) merged[at] = (merged[at] ?? 0) & (next[at] ?? 0);
  return merged;
});

/** Ben-Haim and Tom-Tov's streaming histogram: each value is a bin, and past the limit the two nearest bins merge. */
export const HISTOGRAM = plainHost("histogram", (values: readonly number[], limit: number) => {
  const room = Math.min(limit, values.length) + 1;
  const [centres, counts] = [new Float64Array(room), new Float64Array(room)];
  let size = 0;
  const move = (from: number, to: number): void => {
    centres[to] = centres[from] ?? 0;
    counts[to] = counts[from] ?? 0;
  };
  for (const value of values) {
    let place = 0;
    while (place < size && !((centres[place] ?? 0) >= value)) place++;
    if (place < size && centres[place] === value) {
      counts[place] = (counts[place] ?? 0) + 1;
      continue;
    }
    for (let at = size++; at > place; at--) move(at - 1, at);
    centres[place] = value;
    counts[place] = 1;
    if (size <= limit) continue;
    let nearest = 0;
    for (let at = 0, least = Infinity; at + 1 < size; at++) {
      const gap = (centres[at + 1] ?? 0) - (centres[at] ?? 0);
      if (gap < least) nearest = at;
      least = gap < least ? gap : least;
    }
    const m = counts[nearest] ?? 0;
    const n = counts[nearest + 1] ?? 0;
    centres[nearest] = (centres[nearest] ?? 0) * (m / (m + n)) + ((centres[nearest + 1] ?? 0) / (m + n)) * n;
    counts[nearest] = m + n;
    size--;
    for (let at = nearest + 1; at < size; at++) move(at + 1, at);
  }
  return Array.from({ length: size }, (_, at) => [centres[at] ?? 0, counts[at] ?? 0]);
});

export interface NgramQuery {
  /** The words that must be there, with NULL for each that is counted. */
  readonly pattern: readonly (string | null)[];
  readonly limit: number;
}

export const NGRAMS: HostFunction<NgramQuery> = {
  name: "ngrams",
  prepare:
    ({ options: { pattern, limit } }) =>
    (sentences: readonly (readonly string[] | null)[]) => {
      const counts = new Map<string, [words: string[], count: number]>();
      for (const words of sentences) {
        for (let start = 0; words && start + pattern.length <= words.length; start++) {
          if (!pattern.every((word, index) => word === null || word === words[start + index])) continue;
          const filled = words.slice(start, start + pattern.length).filter((_, index) => pattern[index] === null);
          const key = filled.join("\0");
          const known = counts.get(key);
          if (known) known[1]++;
          else counts.set(key, [filled, 1]);
        }
      }
      const ranked = [...counts].sort(([a, [, m]], [b, [, n]]) => n - m || (a < b ? -1 : 1));
      return ranked.length === 0 ? null : ranked.slice(0, limit).map(([, entry]) => entry);
    },
};

export const SUMMARY_HOST_FUNCTIONS = [
  ...[INNER_PRODUCT, L2_DISTANCE, COSINE_SIMILARITY, NORM, NORMALIZE, VECTOR_SUM, VECTOR_AVG],
  ...[BITMAP_OF, BITMAP_OR, BITMAP_AND, HISTOGRAM, NGRAMS],
];
