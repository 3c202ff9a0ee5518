import { required } from "../../../../common/errors/general";
import type { Field } from "../../../../common/types";
import type { Table } from "../../../../metastore/model";
import { columnsIn, reference } from "../../../plan/expr";
import { assign, extend, type Plan } from "../../../plan/plan";
import { nodesBelow } from "../../../plan/walk";
import { tryBuckets } from "../../../schema/buckets";
import { splitColumns } from "../../../schema/columns";
import { dataSourceOf } from "../../../schema/provider";
import { definedColumn } from "../../table-schema";
import { hiveBucket, sparkBucket } from "../bucket-numbers";
import { formatOf } from "../stored-as";
import type { BucketLayout } from "./bucket-files";
import type { FileLayout } from "./write-files";

const positionOf = (name: string, columns: readonly Field[]): number =>
  columns.indexOf(definedColumn(name, columns, "bucket"));

export const bucketLayout = (table: Table, dataColumns: readonly Field[]): BucketLayout => ({
  naming: dataSourceOf(table) === undefined ? "hive" : "spark",
  order: (tryBuckets(table)?.sortColumns ?? []).map(({ column, ascending }) => ({
    position: positionOf(column, dataColumns),
    ascending,
  })),
});

/** Whether it gives every row that it reads, in the same order. A filter of whole partitions reads no others. */
function onlyCopies(plan: Plan): boolean {
  if (plan.kind === "filter" && plan.input.kind === "scan") {
    const sliceColumns = plan.input.output.slice(plan.input.relation.dataColumns.length);
    return [...columnsIn([plan.condition]).keys()].every((used) => sliceColumns.some(({ id }) => id === used));
  }
  return ["scan", "range", "project"].includes(plan.kind) && nodesBelow(plan).every(onlyCopies);
}

/**
 * The plan gives the table's data columns and then `partitionColumns`. For a bucketed table it gains each row's bucket.
 */
export function layOut(
  table: Table,
  plan: Plan,
  partitionColumns: readonly Field[],
  hasRecords = false,
): { plan: Plan; layout: FileLayout } {
  const { dataColumns } = splitColumns(table);
  const layout = { format: formatOf(table), dataColumns, partitionColumns, hasRecords, isCopy: onlyCopies(plan) };
  const buckets = tryBuckets(table);
  if (!buckets) return { plan, layout };
  const keys = buckets.columns
    .map((name) => positionOf(name, dataColumns))
    .map((position) => reference({ ...required(plan.output[position]), declared: dataColumns[position]?.type }));
  const isHive = dataSourceOf(table) === undefined;
  const bucket = isHive ? hiveBucket(keys, buckets.count, table) : sparkBucket(keys, buckets.count);
  return {
    plan: extend(plan, [assign("bucket", bucket)]),
    layout: { ...layout, buckets: bucketLayout(table, dataColumns) },
  };
}
