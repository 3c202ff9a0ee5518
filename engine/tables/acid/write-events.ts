/** Runs a query into the bucket files of a full ACID table. */

import { randomUUID } from "node:crypto";
import { type Field, INT } from "../../../common/types";
import type { Table } from "../../../metastore/model";
import { join, type Sql, sql } from "../../duckdb-sql/sql";
import { EVENT_FIELDS } from "../../file-formats/orc/acid/events";
import type { FileSystem } from "../../files/file-system";
import { childLocation } from "../../files/location";
import { splitColumns } from "../../schema/columns";
import type { Move } from "../commit/file-steps";
import type { TableContext } from "../format";
import { formatOf } from "../hive/stored-as";
import type { Encoding } from "../hive/write/encoding";
import { encodingOf, type FileLayout, writeContextOf, writeFiles, type WrittenFiles } from "../hive/write/write-files";
import { brokenRule } from "./definition";
import { bucketFileName } from "./layout";
import { bucketNumberSql } from "./row-keys";

/** SQL for the parts of each event, over the query's columns. */
export interface EventRows {
  /** A FROM item. */
  readonly from: Sql;
  readonly writeId: Sql;
  /** As it is stored. */
  readonly bucket: Sql;
  /** Absent for new rows, which are numbered as they are written. */
  readonly rowId?: Sql;
  readonly changedBy: Sql;
  /** The table's data columns. A delete has none. */
  readonly row?: readonly Sql[];
  readonly partition?: { readonly columns: readonly Field[]; readonly values: readonly Sql[] };
  /** Set when all of the events are new rows of bucket 0, which need no sorting. */
  readonly isOneBucket?: boolean;
  readonly isCopy?: FileLayout["isCopy"];
}

const KEY_FIELDS = EVENT_FIELDS.slice(1);

/** Each partition gets one file for each bucket, with its events in the order of their keys. */
export async function writeEvents(
  table: Table,
  { from, writeId, bucket, rowId, changedBy, row, partition, isOneBucket, isCopy }: EventRows,
  directory: string,
  context: TableContext,
): Promise<WrittenFiles> {
  const { dataColumns: columns } = splitColumns(table);
  const keys = [writeId, bucket, rowId ?? sql`NULL`, changedBy].map(
    (value, index) => sql`CAST(${value} AS ${KEY_FIELDS[index]?.type === INT ? sql`INTEGER` : sql`BIGINT`})`,
  );
  const items = [
    ...keys,
    ...(row ?? []),
    ...(partition?.values ?? []),
    ...(isOneBucket ? [] : [bucketNumberSql(bucket)]),
  ];
  const order = rowId ? [0, 1, 2].map((position) => ({ position, ascending: true })) : [];
  const stored = { dataColumns: [...KEY_FIELDS, ...(row ? columns : [])], partitionColumns: partition?.columns ?? [] };
  const { finishing, ...usual } = encodingOf({ ...stored, format: formatOf(table) }, context.settings);
  if (finishing.kind !== "encode" || finishing.writing.format !== "orc")
    throw brokenRule(table, "unless it is insert_only, it must be stored as ORC");
  const writing = { ...finishing.writing, format: "acid", columns, operation: row ? "insert" : "delete" } as const;
  const layout: FileLayout<Encoding> = {
    ...stored,
    format: { ...usual, finishing: { ...finishing, writing } },
    buckets: isOneBucket ? undefined : { naming: "hive", order },
    bucketName: bucketFileName,
    isCopy,
  };
  return writeFiles(sql`SELECT ${join(items)} FROM ${from}`, layout, directory, writeContextOf(context));
}

/** The query as a FROM item, with a name for each of its columns. */
export function named(query: Sql, count: number): { from: Sql; columns: Sql[] } {
  const names = Array.from({ length: count }, (_, index) => sql`e${index}`);
  return { from: sql`(${query}) AS events(${join(names)})`, columns: names };
}

export function keyParts(key: Sql): Pick<EventRows, "writeId" | "bucket" | "rowId"> {
  return { writeId: sql`${key}[1]`, bucket: sql`${key}[2]`, rowId: sql`${key}[3]` };
}

/** Hive tells by this file that a folder has the layout of Hive 3. It also makes a base that has no rows show. */
export const VERSION_FILE = { name: "_orc_acid_version", content: "2" } as const;

/** Stages a small file, and gives its move into the folder. `directory` need not exist. */
export async function stageMarker(
  { name, content }: { readonly name: string; readonly content: string },
  folder: string,
  directory: string,
  files: FileSystem,
): Promise<Move> {
  const from = childLocation(directory, randomUUID());
  await files.makeDirectory(directory);
  await files.write(from, content);
  await files.sync(from);
  return { from, to: childLocation(folder, name) };
}
