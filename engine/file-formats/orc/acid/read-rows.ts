/** Reads a stripe of a full ACID table: the table's columns, and whether each row still counts. */

import { required } from "../../../../common/errors/general";
import type { DataType } from "../../../../common/types";
import type { ByteSource } from "../../../files/byte-source";
import { Unreadable } from "../../damage";
import type { OpenSplit } from "../../reading";
import { type Batch, Scratch, setInteger, slotBytes, type Vector } from "../../vector";
import type { ColumnPlan } from "../column-plan";
import type { Stripe } from "../messages";
import { type OrcReading, readStripe } from "../read-stripe";
import { applyDeletes, type KeyRun } from "./deletions";
import { HIVE_2_LAYOUT, readEventColumns, type RowKey, type Validity, validityTest } from "./events";

/** A column that is worked out, and not decoded. */
export interface DerivedColumn {
  readonly kind: "isLive" | keyof RowKey;
  readonly type: DataType;
}

export interface AcidReading extends Omit<OrcReading, "format" | "columns"> {
  readonly format: "acid";
  readonly columns: readonly (ColumnPlan | DerivedColumn)[];
}

/** What is known of a stripe's events before they are read. */
export interface StripeEvents {
  /** Set when the keys count up from this one. A file that holds plain rows always has it. */
  readonly first?: RowKey | undefined;
  /** Set when some of the writes in it may not count. */
  readonly validity?: Validity | undefined;
  /** Set when the statistics do not show that no event is past this one in `OPERATIONS`. */
  readonly lastOperation?: number | undefined;
}

const isStored = (column: ColumnPlan | DerivedColumn): column is ColumnPlan => "id" in column;

async function keyRuns(source: ByteSource, reading: AcidReading, stripe: Stripe, first?: RowKey): Promise<KeyRun[]> {
  if (first) return [{ ...first, position: 0, length: stripe.rows }];
  const runs: KeyRun[] = [];
  let run: KeyRun | undefined;
  let position = 0;
  for await (const [writes, buckets, rowIds] of readEventColumns(source, reading, stripe, [
    "writeId",
    "bucket",
    "rowId",
  ])) {
    for (let row = 0, count = rowIds?.length ?? 0; row < count; row++, position++) {
      const writeId = writes?.[row] ?? 0;
      const bucket = buckets?.[row] ?? 0;
      const rowId = rowIds?.[row] ?? 0;
      if (run?.writeId === writeId && run.bucket === bucket && run.rowId + run.length === rowId) run.length++;
      else runs.push((run = { writeId, bucket, rowId, position, length: 1 }));
    }
  }
  return runs;
}

/** Gives a part of the keys, for one batch after another. */
function keyReader(
  runs: readonly KeyRun[],
  part: keyof RowKey,
  type: DataType,
): (start: number, count: number) => Vector {
  const [width, scratch] = [slotBytes(type), new Scratch()];
  let index = 0;
  return (start, count) => {
    const data = new DataView(scratch.reserve(count * width), 0, count * width);
    let run = required(runs[index]);
    for (let row = 0; row < count; row++) {
      while (start + row >= run.position + run.length) run = required(runs[++index]);
      setInteger(data, row, width, part === "rowId" ? run.rowId + start + row - run.position : run[part]);
    }
    return { count, data };
  };
}

export async function* readAcidStripe(
  source: ByteSource,
  reading: AcidReading,
  split: OpenSplit,
): AsyncIterable<Batch> {
  const [stripe, { first, validity, lastOperation }, deletes] = [
    required(split.stripe),
    required(split.events),
    split.deletes ?? [],
  ];
  if (lastOperation !== undefined) {
    for await (const [operations] of readEventColumns(source, reading, stripe, ["operation"]))
      if (operations?.some((operation) => operation > lastOperation)) throw new Unreadable(`it has ${HIVE_2_LAYOUT}`);
  }
  const isLive = new Uint8Array(stripe.rows).fill(1);
  if (validity) {
    const counts = validityTest(validity);
    let position = 0;
    for await (const [changers] of readEventColumns(source, reading, stripe, ["changedBy"]))
      for (const writeId of changers ?? []) isLive[position++] = Number(counts(writeId));
  }
  const needsKeys =
    deletes.length > 0 || reading.columns.some((column) => !isStored(column) && column.kind !== "isLive");
  const runs = needsKeys ? await keyRuns(source, reading, stripe, first) : [];
  await applyDeletes(runs, deletes, isLive);

  const stored = reading.columns.filter(isStored);
  const derivers = reading.columns.map((column) => {
    if (isStored(column)) return undefined;
    if (column.kind !== "isLive") return keyReader(runs, column.kind, column.type);
    return (start: number, count: number): Vector => ({ count, data: isLive.subarray(start, start + count) });
  });
  // The struct around the columns is never NULL in an insert, so they can be read as if they stood alone.
  const batches = readStripe(source, { ...reading, format: "orc", columns: stored }, stripe, split);
  for await (const { count, columns, position = 0, kept } of batches) {
    let next = 0;
    yield {
      count,
      columns: derivers.map((derive) => derive?.(position, count) ?? required(columns[next++])),
      position,
      kept,
    };
  }
}
