/** Spark's `hash` and `xxhash64`, in which each value's hash is the seed of the next. */

import { BINARY, type DataType } from "../../../common/types";
import type { Value } from "../../../common/values";
import { ColumnBuilder, columnOf } from "../../columns/builder";
import {
  type Column,
  columnReader,
  fixedColumn,
  fixedReader,
  innerTypes,
  layoutOf,
  viewOf,
  widthOf,
} from "../../columns/column";
import type { HostFunction } from "../../duckdb-sql/host-function";
import { toTwosComplement } from "../../file-formats/bytes";
import { Kernel } from "../../file-formats/kernel/kernel";
import { murmur3 } from "./murmur3";

/** What is hashed for one argument. A row has the pieces from its entry in `firsts` up to that in `ends`. */
interface Pieces extends Pick<Column, "bytes" | "offsets"> {
  readonly firsts: Uint32Array;
  readonly ends: Uint32Array;
}

/** Adds a piece. */
type Absorb = (bytes: Uint8Array, start: number, end: number) => void;
/** Adds the pieces of a row of one column. */
type Feeder = (row: number) => void;

const SEED = 42;
const scratchBytes = new Uint8Array(8);
const scratch = viewOf(scratchBytes);

/** Adding 0 makes -0.0 hash as 0.0, and every NaN hashes as Java's own. */
function fixedFeeder(bytes: Uint8Array, type: DataType, absorb: Absorb): Feeder {
  const data = viewOf(bytes);
  const [width, read] = [widthOf(type), fixedReader(data, type)];
  const viaScratch =
    (length: number, write: (row: number) => void): Feeder =>
    (row) => {
      write(row);
      absorb(scratchBytes, 0, length);
    };
  if (type.kind === "double")
    return viaScratch(8, (row) => {
      const value = data.getFloat64(8 * row, true);
      if (Number.isNaN(value)) scratch.setBigInt64(0, 0x7ff8000000000000n, true);
      else scratch.setFloat64(0, value + 0, true);
    });
  if (type.kind === "float")
    return viaScratch(4, (row) => {
      const value = data.getFloat32(4 * row, true);
      if (Number.isNaN(value)) scratch.setInt32(0, 0x7fc00000, true);
      else scratch.setFloat32(0, value + 0, true);
    });
  if (type.kind === "calendar_interval")
    return (row) => {
      absorb(bytes, row * width + 8, row * width + 16);
      absorb(bytes, row * width, row * width + 4);
    };
  if (width === 16)
    return (row) => {
      const shortest = toTwosComplement(read(row) as bigint);
      absorb(shortest, 0, shortest.length);
    };
  if (type.kind === "decimal" && width < 8)
    return viaScratch(8, (row) => scratch.setBigInt64(0, read(row) as bigint, true));
  if (width < 4) return viaScratch(4, (row) => scratch.setInt32(0, Number(read(row)), true));
  return (row) => absorb(bytes, row * width, (row + 1) * width);
}

function presentFeeder({ bytes, offsets, children }: Column, type: DataType, absorb: Absorb): Feeder {
  const layout = layoutOf(type);
  if (layout === "fixed") return fixedFeeder(bytes, type, absorb);
  if (layout === "text") return (row) => absorb(bytes, offsets[row] ?? 0, offsets[row + 1] ?? 0);
  const feeders = innerTypes(type).map((inner, index) => feeder(children[index] as Column, inner, absorb));
  if (layout === "struct") return (row) => feeders.forEach((feed) => feed(row));
  return (row) => {
    for (let at = offsets[row] ?? 0; at < (offsets[row + 1] ?? 0); at++) feeders[0]?.(at);
  };
}

/** A NULL leaves the hash as it is. */
function feeder(column: Column, type: DataType, absorb: Absorb): Feeder {
  const [{ nulls }, feed] = [column, presentFeeder(column, type, absorb)];
  return nulls.includes(1) ? (row) => void (nulls[row] || feed(row)) : feed;
}

/** Whether a value is hashed as one piece, and as the column holds it. */
const isHashedAsItIs = (type: DataType): boolean =>
  layoutOf(type) === "text" || ([4, 8].includes(widthOf(type)) && !["float", "double", "decimal"].includes(type.kind));

function piecesOf(column: Column, type: DataType): Pieces {
  const { count, nulls, bytes } = column;
  const [firsts, ends] = [new Uint32Array(count), new Uint32Array(count)];
  if (isHashedAsItIs(type)) {
    const width = widthOf(type);
    const offsets = width > 0 ? new Uint32Array(count + 1) : column.offsets;
    for (let row = 0; row < count; row++) {
      firsts[row] = row;
      ends[row] = row + 1 - (nulls[row] ?? 0);
      if (width > 0) offsets[row + 1] = (row + 1) * width;
    }
    return { bytes, offsets, firsts, ends };
  }
  const pieces = new ColumnBuilder(BINARY, count);
  const feed = feeder(column, type, (source, start, end) => pieces.addBytes(source, start, end));
  for (let row = 0; row < count; row++) {
    firsts[row] = pieces.count;
    feed(row);
    ends[row] = pieces.count;
  }
  return { ...pieces.finish(), firsts, ends };
}

/** `absorb` takes each row's pieces into that row's hash so far. */
function chainedHash<Hashes extends ArrayBufferView>(
  name: string,
  seeds: (count: number) => Hashes,
  absorb: (pieces: Pieces, hashes: Hashes) => void,
): HostFunction<null> {
  const hashAll = (columns: readonly Column[], types: readonly DataType[], count: number): Column => {
    const hashes = seeds(count);
    columns.forEach((column, index) => {
      const pieces = piecesOf(column, types[index] as DataType);
      const spread = ([bound = 0]: Uint32Array): Uint32Array => new Uint32Array(count).fill(bound);
      absorb(
        column.count < count ? { ...pieces, firsts: spread(pieces.firsts), ends: spread(pieces.ends) } : pieces,
        hashes,
      );
    });
    return fixedColumn(new Uint8Array(count), hashes);
  };
  return {
    name,
    acceptsNull: true,
    prepare:
      ({ params, returns }) =>
      (...values: Value[]) => {
        const columns = params.map((type, index) => columnOf(type, [values[index] ?? null]));
        return columnReader(hashAll(columns, params, 1), returns)(0);
      },
    tryWhole: ({ params }, columns, count) => hashAll(columns, params, count),
  };
}

export const MURMUR3 = chainedHash(
  "murmur3",
  (count) => new Int32Array(count).fill(SEED),
  ({ bytes, offsets, firsts, ends }, hashes) => {
    const data = viewOf(bytes);
    for (let row = 0; row < hashes.length; row++)
      for (let piece = firsts[row] ?? 0, end = ends[row] ?? 0; piece < end; piece++)
        hashes[row] = murmur3(data, offsets[piece] ?? 0, offsets[piece + 1] ?? 0, hashes[row] ?? 0);
  },
);

export const XXHASH64 = chainedHash(
  "xxhash64",
  (count) => new BigInt64Array(count).fill(BigInt(SEED)),
  ({ bytes, offsets, firsts, ends }, hashes) =>
    Kernel.use((kernel) => {
      const longs = kernel.put(hashes);
      kernel.run.xxhashRows(
        kernel.put(bytes),
        kernel.put(offsets),
        kernel.put(firsts),
        kernel.put(ends),
        hashes.length,
        longs,
      );
      kernel.copy(longs, hashes);
    }),
);
