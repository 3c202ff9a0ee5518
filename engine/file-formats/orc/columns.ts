/** Decodes a column of any type, with its NULLs. */

import { required } from "../../../common/errors/general";
import { INT } from "../../../common/types";
import { damaged } from "../damage";
import { nullVector, Scratch, slotBytes, type Vector } from "../vector";
import type { ColumnPlan } from "./column-plan";
import { byteRuns, type ColumnStreams, endsReader, type ScalarReader, scalarReader } from "./scalars";

/**
 * `absent` marks the rows in which the enclosing struct is NULL, for which the column holds nothing. Given `rows`, it
 * may decode just those.
 */
export type ColumnReader = (count: number, absent?: Uint8Array, rows?: Int32Array) => Vector;

type StreamsOf = (id: number) => ColumnStreams;

/** `present` is the number of rows that are not NULL. */
type ValueReader = (count: number, present: number, nulls: Uint8Array | undefined, rows?: Int32Array) => Vector;

/** The most elements that the arrays or maps of one batch may have. */
const MAX_ELEMENTS = 2 ** 25;

/** Moves the slots of the values apart, to leave an empty one for each NULL. */
function spread(dense: Vector, width: number, nulls: Uint8Array, scratch: Scratch): Vector {
  const count = nulls.length;
  const { buffer, byteOffset, byteLength } = required(dense.data);
  const inWords = width % 4 === 0 && byteOffset % 4 === 0;
  const step = inWords ? width / 4 : width;
  const from = inWords ? new Int32Array(buffer, byteOffset, byteLength / 4) : new Uint8Array(buffer, byteOffset);
  const data = (inWords ? scratch.words(count * step) : scratch.bytes(count * step)).fill(0);
  for (let row = 0, next = 0; row < count; row++) {
    if (nulls[row]) continue;
    for (let part = 0; part < step; part++) data[row * step + part] = from[next * step + part] ?? 0;
    if (dense.nulls?.[next]) nulls[row] = 1;
    next++;
  }
  return { ...dense, count, data, nulls };
}

function listReader(plan: ColumnPlan, streamsOf: StreamsOf): (count: number) => Vector {
  const readEnds = endsReader(streamsOf(plan.id), MAX_ELEMENTS);
  const readers = plan.children.map((child) => columnReader(child, streamsOf));
  const scratch = new Scratch();
  return (count) => {
    const ends = readEnds(count);
    const data = scratch.words(4 * count).fill(0);
    let total = 0;
    for (let row = 0; row < count; row++) {
      data[4 * row] = total;
      data[4 * row + 2] = (ends[row] ?? 0) - total;
      total = ends[row] ?? 0;
    }
    const fields = readers.map((read) => read(total));
    if (plan.kind === "array") return { count, data, elements: required(fields[0]) };
    if (fields[0]?.nulls?.includes(1)) throw damaged("a map has a NULL key");
    return { count, data, elements: { count: total, fields } };
  };
}

function unionReader(plan: ColumnPlan, streamsOf: StreamsOf): ValueReader {
  const runs = byteRuns(streamsOf(plan.id), "data", "bytes");
  const readers = plan.children.map((child) => columnReader(child, streamsOf));
  return (count, present, nulls) => {
    const stored = runs.take(present);
    if (stored.some((tag) => tag >= readers.length)) throw damaged("a union has an unknown tag");
    let next = 0;
    const tags = Uint8Array.from({ length: count }, (_, row) => (nulls?.[row] ? 0 : (stored[next++] ?? 0)));
    const others = (choice: number): Uint8Array => tags.map((tag, row) => (nulls?.[row] || tag !== choice ? 1 : 0));
    const choices = readers.map((read, choice) => read(count, others(choice)));
    return { count, nulls, fields: [{ count, nulls, data: tags }, ...choices] };
  };
}

function valueReader(plan: ColumnPlan, streamsOf: StreamsOf): ValueReader {
  if (plan.kind === "union") return unionReader(plan, streamsOf);
  if (plan.kind === "struct") {
    const readers = plan.children.map((child) => columnReader(child, streamsOf));
    if (readers.length === 0) readers.push((count) => nullVector(count, INT));
    return (count, _, nulls) => ({ count, nulls, fields: readers.map((read) => read(count, nulls)) });
  }
  const isList = plan.kind === "array" || plan.kind === "map";
  const read: ScalarReader = isList ? listReader(plan, streamsOf) : scalarReader(plan, streamsOf(plan.id));
  const [width, scratch] = [isList ? 16 : slotBytes(plan.type), new Scratch()];
  return (_, present, nulls, rows) => (nulls ? spread(read(present), width, nulls, scratch) : read(present, rows));
}

interface Presence {
  readonly present: number;
  readonly nulls?: Uint8Array | undefined;
}

export function presenceReader(column: ColumnStreams): (count: number, absent?: Uint8Array) => Presence {
  const runs = column.has("present") ? byteRuns(column, "present", "bits") : undefined;
  const scratch = new Scratch();
  return (count, absent) => {
    if (!runs && !absent) return { present: count, nulls: undefined };
    const bits = runs?.take(absent ? absent.reduce((rest, flag) => rest - flag, count) : count);
    const nulls = scratch.bytes(count);
    let present = 0;
    for (let row = 0, next = 0; row < count; row++) {
      const isPresent = absent?.[row] ? 0 : bits ? (bits[next++] ?? 0) : 1;
      nulls[row] = 1 - isPresent;
      present += isPresent;
    }
    return { present, nulls: present < count ? nulls : undefined };
  };
}

export function columnReader(plan: ColumnPlan, streamsOf: StreamsOf): ColumnReader {
  if (plan.kind === "missing") return (count) => nullVector(count, plan.type);
  const [readPresence, read] = [presenceReader(streamsOf(plan.id)), valueReader(plan, streamsOf)];
  return (count, absent, rows) => {
    const { present, nulls } = readPresence(count, absent);
    return read(count, present, nulls, rows);
  };
}
