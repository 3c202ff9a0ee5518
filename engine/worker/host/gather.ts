/** Copies a chunk's vectors into columns, which can be read without a native call and sent to another thread. */

import duckdb from "@duckdb/node-bindings";
import type { DataType } from "../../../common/types";
import { type Column, innerTypes, layoutOf, viewOf, widthOf } from "../../columns/column";
import { LIST_SLOT_BYTES, STRING_SLOT_BYTES, StringLocator, tryNullFlags } from "../vector-memory";
import type { Batch } from "./evaluate";

/** A chunk whose values are larger than this is taken in several batches. */
const BATCH_BYTES = 32 * 2 ** 20;
const SHORT_BYTES = 96;
const [NO_BYTES, NO_OFFSETS] = [new Uint8Array(0), new Uint32Array(0)];
const ALL_ROWS = Uint32Array.from({ length: duckdb.vector_size() }, (_, row) => row);

/** A vector, of which some rows are wanted. `size` is how many it has. */
interface Source {
  readonly vector: duckdb.Vector;
  readonly type: DataType;
  readonly size: number;
}

/** What a batch may still take. Once it is spent, the columns are left unfinished. */
interface Budget {
  bytes: number;
}

const fieldsOf = ({ vector, type, size }: Source): Source[] =>
  innerTypes(type).map((field, index) => ({
    vector: duckdb.struct_vector_get_child(vector, index),
    type: field,
    size,
  }));

/** DuckDB spreads a constant over the rows by repeating its slot. */
function isConstant(source: Source): boolean {
  const { vector, type, size } = source;
  const nulls = tryNullFlags(vector, size);
  if (nulls) return !nulls.includes(0);
  if (type.kind === "struct") return fieldsOf(source).every(isConstant);
  const width = widthOf(type) || STRING_SLOT_BYTES;
  const slots = duckdb.vector_get_data(vector, size * width);
  return Buffer.compare(slots.subarray(width), slots.subarray(0, slots.length - width)) === 0;
}

/** The lengths of strings and of lists stand at `at` in slots of the same size. */
function offsetsOf(slots: DataView, at: number, rows: Uint32Array, nulls: Uint8Array, budget: Budget): Uint32Array {
  const offsets = new Uint32Array(rows.length + 1);
  let total = 0;
  for (let index = 0; index < rows.length; index++) {
    if (nulls[index] === 0) total += slots.getUint32((rows[index] ?? 0) * STRING_SLOT_BYTES + at, true);
    offsets[index + 1] = total;
  }
  budget.bytes -= total;
  if (budget.bytes >= 0 && total >= 2 ** 32) throw new RangeError("one value has more than 4 GiB");
  return offsets;
}

function copyStrings({ vector, size }: Source, rows: Uint32Array, nulls: Uint8Array, offsets: Uint32Array): Uint8Array {
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(offsets[rows.length] ?? 0).buffer);
  const [view, strings] = [viewOf(bytes), new StringLocator(vector, size)];
  strings.expect(nulls.includes(1) ? rows.filter((_, index) => nulls[index] === 0) : rows);
  for (let index = 0; index < rows.length; index++) {
    if (nulls[index] !== 0) continue;
    const length = strings.locate(rows[index] ?? 0);
    const { memory, start } = strings;
    const to = offsets[index] ?? 0;
    const source = memory.view;
    if (length > SHORT_BYTES) bytes.set(memory.bytes.subarray(start, start + length), to);
    else if (length < 8) for (let done = 0; done < length; done++) bytes[to + done] = source.getUint8(start + done);
    else
      for (let done = 0; done < length; done += 8) {
        // The last eight bytes overlap those before.
        const at = Math.min(done, length - 8);
        view.setInt32(to + at, source.getInt32(start + at, true), true);
        view.setInt32(to + at + 4, source.getInt32(start + at + 4, true), true);
      }
  }
  return bytes;
}

function copyFixed({ vector, type, size }: Source, rows: Uint32Array): Uint8Array {
  const width = widthOf(type);
  const [data, bytes] = [duckdb.vector_get_data(vector, size * width), new Uint8Array(rows.length * width)];
  const first = rows[0] ?? 0;
  let inOrder = 1;
  while (inOrder < rows.length && rows[inOrder] === first + inOrder) inOrder++;
  bytes.set(data.subarray(first * width, (first + inOrder) * width));
  for (let index = inOrder; index < rows.length; index++)
    for (let byte = 0; byte < width; byte++) bytes[index * width + byte] = data[(rows[index] ?? 0) * width + byte] ?? 0;
  return bytes;
}

/** Only the elements that a row refers to are read: the rest of a child vector may never have been written. */
function elementRows(slots: DataView, rows: Uint32Array, offsets: Uint32Array): Uint32Array {
  const elements = new Uint32Array(offsets[rows.length] ?? 0);
  for (let index = 0; index < rows.length; index++) {
    let element = slots.getUint32((rows[index] ?? 0) * LIST_SLOT_BYTES, true);
    for (let at = offsets[index] ?? 0, end = offsets[index + 1] ?? 0; at < end; at++) elements[at] = element++;
  }
  return elements;
}

/** `absent` marks the rows of a struct that is NULL, whose fields may hold anything. */
function gather(source: Source, rows: Uint32Array, budget: Budget, absent?: Uint8Array): Column {
  const { vector, type, size } = source;
  const count = rows.length;
  const nulls = absent ? absent.slice() : new Uint8Array(count);
  const flags = count > 0 && tryNullFlags(vector, size);
  if (flags) for (let index = 0; index < count; index++) if (flags[rows[index] ?? 0]) nulls[index] = 1;
  const column = (bytes: Uint8Array, offsets: Uint32Array, children: Column[] = []): Column => ({
    count,
    nulls,
    bytes,
    offsets,
    children,
  });
  const layout = layoutOf(type);
  if (layout === "struct")
    return column(
      NO_BYTES,
      NO_OFFSETS,
      fieldsOf(source).map((field) => gather(field, rows, budget, nulls)),
    );
  if (layout === "fixed") {
    budget.bytes -= count * widthOf(type);
    return column(count > 0 && budget.bytes >= 0 ? copyFixed(source, rows) : NO_BYTES, NO_OFFSETS);
  }
  const slots = viewOf(count > 0 ? duckdb.vector_get_data(vector, size * STRING_SLOT_BYTES) : NO_BYTES);
  const offsets = offsetsOf(slots, layout === "list" ? 8 : 0, rows, nulls, budget);
  if (budget.bytes < 0) return column(NO_BYTES, offsets);
  if (layout === "text") return column(count > 0 ? copyStrings(source, rows, nulls, offsets) : NO_BYTES, offsets);
  const [child, childSize] = [duckdb.list_vector_get_child(vector), duckdb.list_vector_get_size(vector)];
  const elements = innerTypes(type).map((element) =>
    gather({ vector: child, type: element, size: childSize }, elementRows(slots, rows, offsets), budget),
  );
  return column(NO_BYTES, offsets, elements);
}

/** The first `size` rows of the vectors, in order. */
export function* batchesOf(
  vectors: readonly duckdb.Vector[],
  types: readonly DataType[],
  size: number,
): Iterable<Batch> {
  const sources = types.map((type, index): Source => ({ vector: vectors[index] as duckdb.Vector, type, size }));
  const constants = sources.map((source) =>
    isConstant(source) ? gather(source, ALL_ROWS.subarray(0, 1), { bytes: Infinity }) : undefined,
  );
  for (let from = 0, length = size; from < size;) {
    const rows = ALL_ROWS.subarray(from, Math.min(size, from + length));
    const budget = { bytes: length > 1 ? BATCH_BYTES : Infinity };
    const columns = sources.map((source, index) => constants[index] ?? gather(source, rows, budget));
    if (budget.bytes < 0) length = Math.ceil(length / 4);
    else {
      yield { count: rows.length, columns, varies: constants.map((column) => !column) };
      from += rows.length;
    }
  }
}
