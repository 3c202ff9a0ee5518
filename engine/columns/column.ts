/** Values of one type in JavaScript's own memory. A column is plain data, so it can be sent to another thread. */

import { isAscii } from "node:buffer";
import { childTypes, type DataType, type DecimalType, type MapType, structType } from "../../common/types";
import type { Value } from "../../common/values";

export interface Column {
  readonly count: number;
  /** A byte for each row, 1 where it is NULL. */
  readonly nulls: Uint8Array;
  /** Values of a fixed width as DuckDB lays them out, or strings one after another. */
  readonly bytes: Uint8Array;
  /** Where each string starts in `bytes`, or each list in its child, and then where the last one ends. */
  readonly offsets: Uint32Array;
  /** A list's elements, a map's entries, or a struct's fields. */
  readonly children: readonly Column[];
}

export type Layout = "fixed" | "text" | "list" | "struct";
export type RowReader = (row: number) => Value;

export const INTERVAL_BYTES = 16;
/** A slice of a string keeps the whole alive, so only this much is decoded at once. */
const MAX_SLICED_BYTES = 2 ** 20;

export function decimalBytes({ precision }: DecimalType): 2 | 4 | 8 | 16 {
  if (precision <= 4) return 2;
  if (precision <= 9) return 4;
  return precision <= 18 ? 8 : 16;
}

const WIDTHS: Readonly<Partial<Record<DataType["kind"], number>>> = {
  ...{ boolean: 1, tinyint: 1, smallint: 2, void: 4, int: 4, date: 4, year_month_interval: 4, float: 4 },
  ...{ bigint: 8, timestamp: 8, timestamp_ntz: 8, day_time_interval: 8, double: 8, calendar_interval: INTERVAL_BYTES },
};

/** 0 unless the layout is fixed. */
export const widthOf = (type: DataType): number =>
  type.kind === "decimal" ? decimalBytes(type) : (WIDTHS[type.kind] ?? 0);

export function layoutOf(type: DataType): Layout {
  if (type.kind === "array" || type.kind === "map") return "list";
  return type.kind === "struct" ? "struct" : widthOf(type) > 0 ? "fixed" : "text";
}

/** A map is held as a list of these. */
export const entryType = (type: MapType): DataType =>
  structType([
    { name: "key", type: type.key },
    { name: "value", type: type.value },
  ]);

/** The types of a column's `children`. */
export const innerTypes = (type: DataType): readonly DataType[] =>
  type.kind === "map" ? [entryType(type)] : childTypes(type);

/** Of a type with a fixed width. */
export const fixedColumn = (nulls: Uint8Array, { buffer }: ArrayBufferView): Column => ({
  count: nulls.length,
  nulls,
  bytes: new Uint8Array(buffer),
  offsets: new Uint32Array(0),
  children: [],
});

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Reads a row that is not NULL, of a type with a fixed width. */
export function fixedReader(data: DataView, type: DataType): RowReader {
  switch (type.kind) {
    case "void":
      return () => null;
    case "boolean":
      return (row) => data.getInt8(row) !== 0;
    case "tinyint":
      return (row) => data.getInt8(row);
    case "smallint":
      return (row) => data.getInt16(row * 2, true);
    case "float":
      return (row) => data.getFloat32(row * 4, true);
    case "double":
      return (row) => data.getFloat64(row * 8, true);
    case "calendar_interval":
      return (row) => ({
        months: data.getInt32(row * INTERVAL_BYTES, true),
        days: data.getInt32(row * INTERVAL_BYTES + 4, true),
        micros: data.getBigInt64(row * INTERVAL_BYTES + 8, true),
      });
  }
  const width = widthOf(type);
  if (width === 2) return (row) => BigInt(data.getInt16(row * 2, true));
  if (width === 8) return (row) => data.getBigInt64(row * 8, true);
  if (width === 16) return (row) => (data.getBigInt64(row * 16 + 8, true) << 64n) | data.getBigUint64(row * 16, true);
  return type.kind === "decimal"
    ? (row) => BigInt(data.getInt32(row * 4, true))
    : (row) => data.getInt32(row * 4, true);
}

function textReader({ bytes, offsets, count }: Column): RowReader {
  const buffer = asBuffer(bytes.subarray(0, offsets[count]));
  if (buffer.length > MAX_SLICED_BYTES || !isAscii(buffer))
    return (row) => buffer.toString("utf8", offsets[row], offsets[row + 1]);
  const whole = buffer.toString("latin1");
  return (row) => whole.slice(offsets[row], offsets[row + 1]);
}

function presentReader(column: Column, type: DataType): RowReader {
  const { bytes, offsets, children } = column;
  const layout = layoutOf(type);
  if (layout === "fixed") return fixedReader(viewOf(bytes), type);
  if (type.kind === "binary") {
    const { buffer, byteOffset } = bytes;
    return (row) =>
      Buffer.from(buffer, byteOffset + (offsets[row] ?? 0), (offsets[row + 1] ?? 0) - (offsets[row] ?? 0));
  }
  if (layout === "text") return textReader(column);
  const readers = innerTypes(type).map((inner, index) => columnReader(children[index] as Column, inner));
  if (layout === "struct") return (row) => readers.map((read) => read(row));
  const readElement = readers[0] as RowReader;
  return (row) => {
    const elements: Value[] = [];
    for (let at = offsets[row] ?? 0, end = offsets[row + 1] ?? 0; at < end; at++) elements.push(readElement(at));
    return elements;
  };
}

/** A BINARY value is a view of the column, and must not be changed. */
export function columnReader(column: Column, type: DataType): RowReader {
  const [{ nulls }, read] = [column, presentReader(column, type)];
  return nulls.includes(1) ? (row) => (nulls[row] ? null : read(row)) : read;
}
