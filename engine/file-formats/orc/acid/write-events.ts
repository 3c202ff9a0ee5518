/** Writes a bucket's file of a full ACID table. */

import { required } from "../../../../common/errors/general";
import { structType } from "../../../../common/types";
import type { VectorEncoder } from "../../rows";
import { nullVector, setInteger, type Vector, viewOf } from "../../vector";
import type { TryCompress } from "../write-chunks";
import { orcEncoder, type OrcWriting } from "../write-file";
import { EVENT_FIELDS, OPERATIONS } from "./events";

/**
 * The encoder is given the four parts of each event from its write id to the write that makes it, in the order of the
 * keys, and for an insert the `columns` after them. A NULL row id stands for the row's position in the file.
 */
export interface AcidWriting extends Omit<OrcWriting, "format"> {
  readonly format: "acid";
  readonly operation: "insert" | "delete";
}

function withRowIds({ count, nulls, data }: Vector, first: number): Vector {
  const slots = viewOf(required(data));
  for (let row = 0; nulls && row < count; row++) if (nulls[row]) setInteger(slots, row, 8, first + row);
  return { count, data };
}

function lastNumber({ count, data }: Vector): number | bigint {
  const slots = viewOf(required(data));
  return slots.byteLength === 4 * count ? slots.getInt32(4 * count - 4, true) : slots.getBigInt64(8 * count - 8, true);
}

export async function acidEncoder(acid: AcidWriting, elsewhere?: TryCompress): Promise<VectorEncoder> {
  const { operation, columns, index: own, ...writing } = acid;
  const index = own && {
    ...own,
    bloomColumns: operation === "insert" ? own.bloomColumns.map((names) => ["row", ...names]) : [],
  };
  const fields = [...EVENT_FIELDS, { name: "row", type: structType(columns) }];
  let [total, lastKey] = [0, ""];
  const lastKeys: string[] = [];
  const encoder = await orcEncoder({ ...writing, format: "orc", columns: fields, index }, elsewhere, {
    onStripe: () => lastKeys.push(lastKey),
    // Hive's readers and its compactor find the keys of a split by these.
    properties: () => ({
      "hive.acid.version": "2",
      "hive.acid.key.index": lastKeys.join(""),
      "hive.acid.stats": operation === "insert" ? `${total},0,0` : `0,0,${total}`,
    }),
  });
  return {
    addBatch({ count, columns: [writes, buckets, given, changers, ...values] }) {
      const keys = [required(writes), required(buckets), withRowIds(required(given), total)];
      total += count;
      if (count > 0) lastKey = `${keys.map(lastNumber).join()};`;
      const operations = { count, data: new Int32Array(count).fill(OPERATIONS[operation]) };
      const rows = operation === "delete" ? nullVector(count, structType(columns)) : { count, fields: values };
      return encoder.addBatch({ count, columns: [operations, ...keys, required(changers), rows] });
    },
    finish: () => encoder.finish(),
  };
}
