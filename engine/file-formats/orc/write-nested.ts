/** Encodes the columns of lists, maps, structs and unions, and finds the rows that go to the columns inside them. */

import { required } from "../../../common/errors/general";
import { type DataType, isUnion } from "../../../common/types";
import { Kernel } from "../kernel/kernel";
import type { Address } from "../kernel/routines";
import type { CodedVector } from "../string-set";
import { type Vector, viewOf } from "../vector";
import { gather } from "../vector-builder";
import type { Compressor } from "./write-chunks";
import { bytesOf, DIRECT, DIRECT_V2, type ValueWriter } from "./write-scalars";
import { RunStream } from "./write-streams";

/** `pick` is given each array that has a slot for each row. The result shares the heap or the elements. */
function picked(
  vector: CodedVector,
  count: number,
  pick: (slots: Uint8Array, width: number) => Uint8Array,
): CodedVector {
  const { nulls, data, heap, set, elements, fields } = vector;
  return {
    count,
    nulls: nulls && pick(nulls.subarray(0, vector.count), 1),
    data: data && pick(bytesOf(vector), data.byteLength / vector.count),
    heap,
    set,
    elements,
    fields: fields?.map((field) => picked(field, count, pick)),
  };
}

export const sliceOf = (vector: Vector, first: number, end: number): Vector =>
  end - first === vector.count
    ? vector
    : picked(vector, end - first, (slots, width) => slots.subarray(first * width, end * width));

/** Leaves out the rows whose flag is not 0. */
export function without(vector: Vector, flags: Uint8Array): Vector {
  const { count } = vector;
  return Kernel.use((kernel) => {
    const [flagsAt, to] = [kernel.put(flags), kernel.reserve(16 * count)];
    const kept = (slots: Address, width: number): number => kernel.run.dropSlots(slots, count, width, flagsAt, to);
    return picked(vector, kept(flagsAt, 1), (slots, width) => kernel.view(to, kept(kernel.put(slots), width)).slice());
  });
}

/** The elements of the lists, end to end. */
function elementsOf(lists: Vector): Vector {
  const [slots, elements] = [viewOf(bytesOf(lists)), required(lists.elements)];
  let [total, start, isInOrder] = [0, 0, true];
  for (let slot = 0; slot < 16 * lists.count; slot += 16) {
    const length = slots.getInt32(slot + 8, true);
    if (length === 0) continue;
    if (total === 0) start = slots.getInt32(slot, true);
    isInOrder &&= slots.getInt32(slot, true) === start + total;
    total += length;
  }
  if (isInOrder) return sliceOf(elements, start, start + total);
  const rows = new Int32Array(total);
  for (let slot = 0, next = 0; slot < 16 * lists.count; slot += 16) {
    const first = slots.getInt32(slot, true);
    for (let index = 0, length = slots.getInt32(slot + 8, true); index < length; index++) rows[next++] = first + index;
  }
  return gather(elements, rows);
}

/** As in the file, a column has a row only where its parent has a value. The vector has at least one row, and no NULL. */
export function partsOf(vector: Vector, type: DataType): readonly Vector[] {
  if (type.kind === "array") return [elementsOf(vector)];
  const fields = (type.kind === "map" ? elementsOf(vector) : vector).fields ?? [];
  if (!isUnion(type)) return fields;
  const tags = bytesOf(required(fields[0]));
  const others = (choice: number): Uint8Array => tags.map((tag) => (tag === choice ? 0 : 1));
  return fields.slice(1).map((field, choice) => without(field, others(choice)));
}

export function nestedWriter(type: DataType, compressor: Compressor): ValueWriter {
  if (type.kind === "struct" && !isUnion(type)) return { encoding: DIRECT, streams: [], add: () => ({}) };
  const isList = type.kind !== "struct";
  const stream = new RunStream(isList ? "length" : "data", compressor);
  const add: ValueWriter["add"] = (vector) => {
    if (isList) stream.addIntegers({ data: bytesOf(vector).subarray(8), stride: 16, width: 4 }, false);
    else stream.addBytes(bytesOf(required(vector.fields?.[0])));
    return {};
  };
  return { encoding: isList ? DIRECT_V2 : DIRECT, streams: [stream], add };
}
