/** The SQL that reads data files, with their partitions' values and less their deleted rows. */

import { required } from "../../../common/errors/general";
import { groupBy } from "../../../common/group-by";
import { sum } from "../../../common/sum";
import { literalSql } from "../../duckdb-sql/literal";
import { nullOf } from "../../duckdb-sql/physical-type";
import { EMPTY, join, type Sql, sql } from "../../duckdb-sql/sql";
import { mapParallel } from "../../files/parallel";
import type { TableContext } from "../format";
import { asWritten, requireFile } from "../lake/files";
import { bigintSql, perFile, rowIdSql } from "../lake/row-ids";
import type { Scan } from "../relation";
import { type Add, locationOf } from "./actions";
import { type DeltaField, partitionFields, sqlTypeOf, storedColumnOf } from "./schema";
import type { State } from "./state";
import { partitionReader, tryRowCount } from "./statistics";
import { tryVectorIds } from "./vectors";
export interface Task {
  readonly add: Add;
  /** It stands for the file in the ids of its rows. */
  readonly number: number;
}

export interface TaskRequest {
  readonly columns: readonly { readonly field: DeltaField; readonly alias: Sql }[];
  readonly idAlias?: Sql | undefined;
  readonly fileAlias?: Sql | undefined;
}

/** Each file is a slice of its own. */
async function selectFrom(
  tasks: readonly Task[],
  { columns, idAlias, fileAlias }: TaskRequest,
  state: State,
  context: TableContext,
): Promise<Pick<Scan, "sql" | "statistics">> {
  const { files, scanner } = context.storage;
  const keys = partitionFields(state.metadata);
  const stored = [...new Set(columns.map(({ field }) => field))].filter((field) => !keys.includes(field));
  const sets = await mapParallel(tasks, async ({ add }) => ({
    format: asWritten("parquet"),
    files: [await requireFile(files, locationOf(add.path, state.location))],
  }));
  const deleted = await tryVectorIds(tasks, state.location, files);
  const needsId = !!(deleted ?? idAlias);
  const scan = await scanner.scan(
    stored.map((field) => storedColumnOf(field, state.metadata)),
    sets,
    {
      columns: stored.map((_, index) => ({ index, alias: sql`v${index}` })),
      ...{ sliceAlias: sql`slice`, fileAlias, positionAlias: needsId ? sql`place` : undefined },
    },
    context,
  );
  const valueOf = (field: DeltaField): Sql => {
    if (!keys.includes(field)) return sql`v${stored.indexOf(field)}`;
    const [read, type] = [partitionReader(field, state, context.settings), sqlTypeOf(field.type)];
    const partitions = [...new Set(tasks.map(({ add }) => add.partitionValues))];
    const constants = new Map(partitions.map((values) => [values, literalSql(read(values), type)]));
    return tasks.length === 0
      ? nullOf(type)
      : perFile(tasks.map(({ add }) => required(constants.get(add.partitionValues))));
  };
  const id = (): Sql =>
    tasks.length === 0 ? sql`place` : rowIdSql(perFile(tasks.map(({ number }) => bigintSql(number))), sql`place`);
  const items = [
    ...columns.map(({ field, alias }) => sql`${valueOf(field)} AS ${alias}`),
    ...(idAlias ? [sql`row_id AS ${idAlias}`] : []),
    ...(fileAlias ? [fileAlias] : []),
  ];
  const rows = needsId ? sql`SELECT *, ${id()} AS row_id FROM (${scan.sql})` : scan.sql;
  const rest = deleted ? sql`ANTI JOIN (${deleted}) gone ON row_id = gone.id` : EMPTY;
  return {
    ...scan,
    sql: sql`SELECT ${items.length > 0 ? join(items) : sql`TRUE AS present`} FROM (${rows}) data ${rest}`,
  };
}

export async function scanFiles(
  tasks: readonly Task[],
  request: TaskRequest,
  state: State,
  context: TableContext,
): Promise<Scan> {
  const groups = tasks.length > 0 ? [...groupBy(tasks, ({ add }) => !add.deletionVector).values()] : [[]];
  const scans: Pick<Scan, "sql" | "statistics">[] = [];
  for (const group of groups) scans.push(await selectFrom(group, request, state, context));
  const [first, second] = [required(scans[0]), scans[1]];
  return {
    sql: second ? sql`SELECT * FROM ((${first.sql}) UNION ALL (${second.sql}))` : first.sql,
    statistics: second ? undefined : first.statistics,
    fileCount: tasks.length,
    bytes: sum(tasks, ({ add }) => add.size),
    mostRows: sum(tasks, ({ add }) => (add.deletionVector ? undefined : tryRowCount(add)) ?? Infinity),
    fileVersions: () => [`${state.location} ${state.metadata.id} ${state.version}`],
  };
}
