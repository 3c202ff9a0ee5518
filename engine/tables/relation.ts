/** The reading half of a table format. `format.ts` has the rest. */

import type { Settings } from "../../common/config";
import { groupBy } from "../../common/group-by";
import { type DataType, type Field, STRING } from "../../common/types";
import type { PartitionFilter } from "../../metastore/metastore";
import type { Properties } from "../../metastore/model";
import type { Sql } from "../duckdb-sql/sql";
import type { StatementRunner } from "../embedded/user-code/statement-runner";
import type { Plan, ScanPlan, TableHandle } from "../plan/plan";
import { nodesOf } from "../plan/walk";
import type { RowCheck } from "../schema/checks";
import type { DataFilter } from "../types/data-filter";
import { CatalogTransaction } from "./catalog-transaction";

export interface ReadContext {
  readonly settings: Settings;
  readonly signal: AbortSignal;
  readonly log?: (line: string) => void;
  /** Absent outside a statement. */
  readonly tableCode?: TableCode | undefined;
}

/** What a statement lends to a table whose rows users' code reads and writes. */
export interface TableCode {
  readonly runner: StatementRunner;
  /** Whether a Spark is set up, which may have classes of its own. */
  readonly hasSpark: boolean;
  /** The paths of the session's jars. */
  jars(): Promise<string[]>;
  /** Without a user, it is the one who runs the statement. */
  requireAdmin(user: string | undefined, action: string): Promise<void>;
}

/** One partition, or the whole of a table that has no partition columns. */
export interface Slice {
  /** The text of each partition column's value, or null for the default partition. */
  readonly values: readonly (string | null)[];
}

/** Some of a slice's rows, such as those of one file. A format adds what it needs to read them. */
export interface Split<OwnSlice extends Slice = Slice> {
  readonly slice: OwnSlice;
  /** That of its file. It is empty where there are no files. */
  readonly location: string;
  readonly bytes: number;
  /** Set for a file in a sub-directory, which Spark's own readers pass over without a word. */
  readonly isNested?: boolean;
}

export interface Pushdown {
  /** Rows that fail it may be left out, and those that are given are tested again. It costs a little to work out. */
  readonly dataFilter?: () => Promise<DataFilter>;
  /** The query needs no more rows than this, which is at least 1, and any will do. */
  readonly limit?: () => number | undefined;
}

export interface ColumnRequest extends Pushdown {
  /** Positions in `dataColumns` that the query needs, with the name to give each. There may be none. */
  readonly columns: readonly { readonly index: number; readonly alias: Sql }[];
  /** When set, a further BIGINT column of this name holds the position of each row's slice in the request, from 0. */
  readonly sliceAlias?: Sql;
  /** When set, a further VARCHAR column of this name holds the URI of the location of each row's split. */
  readonly fileAlias?: Sql;
}

export interface ScanRequest<OwnSplit extends Split = Split> extends ColumnRequest {
  /** Those that survived pruning. There may be none. */
  readonly slices: readonly OwnSplit["slice"][];
  readonly splits: readonly OwnSplit[];
}

/** Of a column of integers or dates. */
export interface ColumnRange {
  readonly least: number;
  readonly greatest: number;
  /** Whether the ranges of all row groups overlap, so that a filter on it is unlikely to skip any. */
  readonly isScattered: boolean;
}

/** These may be far off, so they can choose a plan but never decide an answer. */
export interface Statistics {
  readonly rows: number;
  /** By the column's name in lower case. */
  readonly ranges: ReadonlyMap<string, ColumnRange>;
}

export interface Scan {
  /** A SELECT whose columns have exactly the physical types of their fields. CHAR values are not yet padded. */
  readonly sql: Sql;
  readonly fileCount: number;
  readonly bytes: number;
  /** It gives no more rows than this. */
  readonly mostRows?: number;
  /** Set for Parquet files. The first call for a set of them runs a job. */
  readonly statistics?: (() => Promise<Statistics | undefined>) | undefined;
  /**
   * By position in `dataColumns`: the most digits that a decimal has before the point, if the files' statistics are right.
   * If they are not, a query may fail but must not give a wrong answer.
   */
  readonly wholeDigits?: ReadonlyMap<number, number>;
  /** How many rows have come from another store. */
  readonly fetchedRows?: number;
  /** What caches compare. It differs once the rows may differ. */
  fileVersions(): readonly string[];
}

/** One version of a relation's rows. Slices and splits go back only to the snapshot that gave them. */
export interface Snapshot<OwnSplit extends Split = Split> {
  /** At least those that pass the filter. */
  slices(filter?: PartitionFilter): Promise<OwnSplit["slice"][]>;
  /** Set while `slices` gives no others, so that the planner need not test them. */
  readonly filtersExactly?: boolean;
  splits(slices: readonly OwnSplit["slice"][], wanted: Pushdown): Promise<OwnSplit[]>;
  scan(request: ScanRequest<OwnSplit>): Promise<Scan>;
  /**
   * For a format that `changesInPlace`: a commit waits. Gives whether the snapshot can now do without its lock. With
   * `mayListMore`, it may still be asked for slices and splits.
   */
  detach?(mayListMore: boolean): Promise<boolean>;
  /** Called once, when no scan of it runs any more. */
  release?(): void;
}

/** A version by its number or its name, or the one that was current at a time. */
export type Moment = { readonly version: string } | { readonly micros: bigint };

/**
 * A table, or files that a statement names by path. It serves one statement, and holds nothing that must be given back.
 */
export interface Relation<OwnSplit extends Split = Split> extends TableHandle {
  /** All of the columns as `*` lists them, when the partition columns do not come last. */
  readonly starOrder?: readonly Field[];
  /** Relations with the same key share a snapshot within a statement. For a table it is the full name. */
  readonly key?: string;
  /** Set when its rows are to take the place of its files. It is then read as strictly as `withRecords`. */
  readonly isRewritten?: boolean;
  /** Set by a format that deletes rows by their ids, which are of this type. See `withRecords`. */
  readonly rowId?: DataType;
  /** The columns that UPDATE and MERGE may not set. */
  readonly fixedColumns?: readonly string[];
  /** Set by a format that keeps its own constraints, in place of those in the metastore. */
  readonly checks?: readonly RowCheck[];
  /** Set by a format that keeps its history: a text for each column and nested field, which tells both its name and its stored values. */
  fieldKeys?(): readonly string[];
  /** Set by a format that keeps its history. What it gives is no longer the table, so it has no `table` or `key`. */
  at?(moment: Moment): Promise<Relation>;
  /** Only `Reading.snapshotOf` calls this. */
  snapshot(transaction?: CatalogTransaction): Promise<Snapshot<OwnSplit>>;
}

/** Every handle in a plan was made as a relation. */
export const relationOf = ({ relation }: ScanPlan): Relation => relation as Relation;

export const relationsIn = (plans: readonly Plan[]): Relation[] =>
  plans.flatMap((plan) => [...nodesOf(plan)].filter((node) => node.kind === "scan").map(relationOf));

/** For rows that are neither partitioned nor split. */
export function wholeSnapshot(scan: (request: ScanRequest) => Promise<Scan>): Snapshot {
  return {
    slices: async () => [{ values: [] }],
    splits: async (slices) => slices.map((slice) => ({ slice, location: "", bytes: 0 })),
    scan,
  };
}

/** The relation, cut down to some splits of its snapshot. */
export function onlySplits(relation: Relation, snapshot: Snapshot, splits: readonly Split[]): Relation {
  const bySlice = groupBy(splits, ({ slice }) => slice);
  const part: Snapshot = {
    slices: async () => [...bySlice.keys()],
    splits: async (slices) => slices.flatMap((slice) => bySlice.get(slice) ?? []),
    scan: (request) => snapshot.scan(request),
  };
  return { ...relation, key: undefined, snapshot: async () => part };
}

/**
 * The relation with one more data column, for UPDATE, DELETE and MERGE. With a `rowId` it is each row's id. Otherwise
 * it is the text that the row is stored as, so that a rewrite can keep it as it is, or NULL where there is no such
 * text.
 */
export const withRecords = (relation: Relation): Relation => ({
  ...relation,
  dataColumns: [...relation.dataColumns, { name: "record", type: relation.rowId ?? STRING }],
});

/** Files that are read without a table: ``parquet.`/path` `` or a temporary view with USING. */
export interface FileSource {
  readonly format: string;
  /** Spark's reader options, `path` among them, with lower-case keys. */
  readonly options: Properties;
  /** Inferred from the files when absent. */
  readonly schema?: readonly Field[];
  /** In place of `schema`: what the files were found to hold earlier. */
  readonly inferred?: Pick<FileRelation, "storedColumns" | "partitionColumns">;
}

export interface FileRelation<OwnSplit extends Split = Split> extends Relation<OwnSplit> {
  /** The columns in the files, which may include a partition column. */
  readonly storedColumns: readonly Field[];
}
