/** The SQL that reads data files, less their deleted rows. */

import { required, UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { groupBy } from "../../../common/group-by";
import { sum } from "../../../common/sum";
import { BIGINT } from "../../../common/types";
import { literalSql } from "../../duckdb-sql/literal";
import { nullOf } from "../../duckdb-sql/physical-type";
import { join, sql, type Sql, stringLiteral } from "../../duckdb-sql/sql";
import { damaged, readFailure } from "../../file-formats/damage";
import { addressOf } from "../../files/byte-source";
import { mapParallel } from "../../files/parallel";
import type { TableContext } from "../format";
import type { FileRequest } from "../hive/read/scanner";
import type { Format } from "../hive/stored-as";
import { asWritten, requireFile } from "../lake/files";
import { bigintSql, perFile, rowIdSql, vectorIds } from "../lake/row-ids";
import type { Scan } from "../relation";
import { EQUALITY_DELETES, FILE_PATH, LINEAGE, POSITION, POSITION_DELETES } from "./manifest-fields";
import { type Entry, isVector } from "./manifests";
import { specOf, tryAnyPathTo, tryNameMapping } from "./metadata";
import { type FileTask, isGlobal, type Version } from "./planning";
import { partitionersOf } from "./transforms";
import { fieldSql, type IcebergField, sqlFieldOf, sqlTypeOf, tryPathTo, tryStandIn } from "./types";

export interface NumberedTask extends FileTask {
  /** It stands for the file in the ids of its rows. */
  readonly number: number;
}

export interface RowRequest {
  readonly columns: readonly { readonly field: IcebergField; readonly alias: Sql }[];
  readonly idAlias?: Sql | undefined;
  readonly fileAlias?: Sql | undefined;
}

function fileFormatOf({ file }: Entry, fields: readonly IcebergField[]): Format {
  const name = (["parquet", "orc", "avro"] as const).find((each) => each === file.file_format.toLowerCase());
  const odd = name === "parquet" ? undefined : fields.map(tryStandIn).find(Boolean);
  const lacking = file.key_metadata
    ? "encrypted files"
    : name
      ? odd && `the type ${odd} outside Parquet`
      : `${file.file_format} files`;
  if (lacking || !name) throw UNSUPPORTED_FEATURE({ feature: `${lacking} in an Iceberg table (${file.file_path})` });
  return asWritten(name);
}

/** Each file is a slice of its own. The columns are `v` and the id of each field. */
async function scanEntries(
  entries: readonly Entry[],
  fields: readonly IcebergField[],
  more: Omit<FileRequest, "columns">,
  { metadata }: Version,
  context: TableContext,
): Promise<Scan> {
  const { files, scanner } = context.storage;
  const sets = await mapParallel(entries, async (entry) => ({
    format: fileFormatOf(entry, fields),
    files: [await requireFile(files, entry.file.file_path)],
  }));
  const withIds = { mapping: tryNameMapping(metadata) };
  const schema = fields.map((field) => sqlFieldOf(field, { withIds }));
  return scanner.scan(
    schema,
    sets,
    { ...more, columns: fields.map(({ id }, index) => ({ index, alias: sql`v${id}` })) },
    context,
  );
}

const distinctDeletes = (tasks: readonly FileTask[], content: number): Entry[] =>
  [...new Set(tasks.flatMap(({ deletes }) => deletes))].filter(({ file }) => file.content === content);

/** A SELECT of the ids of the rows that are deleted by position, if there are any. One may come twice. */
export async function tryDeletedIds(
  tasks: readonly NumberedTask[],
  version: Version,
  context: TableContext,
): Promise<Sql | undefined> {
  const { files } = context.storage;
  const selects: Sql[] = [];
  const vectors = tasks.flatMap(({ deletes, number }) =>
    deletes.filter(isVector).map(({ file }) => ({ file, number })),
  );
  if (vectors.length > 0) {
    const stored = await mapParallel(vectors, async ({ file, number }) => ({
      number,
      file: addressOf(files, await requireFile(files, file.file_path)),
      ...{ offset: file.content_offset ?? 0, bytes: file.content_size_in_bytes ?? 0, rows: file.record_count },
    }));
    selects.push(vectorIds(stored));
  }
  const lists = distinctDeletes(tasks, POSITION_DELETES).filter((each) => !isVector(each));
  if (lists.length > 0) {
    const scan = await scanEntries(lists, [FILE_PATH, POSITION], { sliceAlias: sql`slice` }, version, context);
    const targets = tasks.filter(({ deletes }) =>
      deletes.some((each) => each.file.content === POSITION_DELETES && !isVector(each)),
    );
    const rows = targets.map(
      ({ entry, number }) => sql`(${stringLiteral(entry.file.file_path)}, ${number}, ${entry.sequence})`,
    );
    selects.push(sql`SELECT ${rowIdSql(sql`CAST(number AS BIGINT)`, sql`v${POSITION.id}`)} AS id
      FROM (${scan.sql}) JOIN (VALUES ${join(rows)}) targets(path, number, sequence)
      ON v${FILE_PATH.id} = path AND ${perFile(lists.map(({ sequence }) => sql`${sequence}`))} >= sequence`);
  }
  return selects.length > 0 ? join(selects, sql` UNION ALL `) : undefined;
}

/** The column may have been dropped since, and still counts. */
function keyPath(id: number, { schema, metadata }: Version): readonly IcebergField[] {
  const path = tryPathTo(schema, id) ?? tryAnyPathTo(metadata, id);
  if (path && (path.length === 1 || tryPathTo(schema, id))) return path;
  throw UNSUPPORTED_FEATURE({
    feature: `Iceberg's equality deletes on the field ${id}, which is no longer in its column`,
  });
}

const distinctFields = (fields: readonly IcebergField[]): IcebergField[] => [
  ...new Map(fields.map((field) => [field.id, field])).values(),
];

/** The rows to join with are `data`. */
async function equalityJoin(
  deletes: readonly [Entry, ...Entry[]],
  tasks: readonly FileTask[],
  version: Version,
  context: TableContext,
): Promise<Sql> {
  const paths = (deletes[0].file.equality_ids ?? []).map((id) => keyPath(id, version));
  if (paths.length === 0)
    throw readFailure(required(deletes[0].manifest), damaged("an equality delete names no column"));
  const columns = distinctFields(paths.map(([column]) => required(column)));
  const scan = await scanEntries(deletes, columns, { sliceAlias: sql`slice` }, version, context);
  const partitions = new Map(tasks.map(({ entry }, index) => [entry.partitionKey, index]));
  const sides = (entries: readonly Entry[], side: Sql): Sql[] => [
    perFile(
      entries.map(({ sequence }) => sql`${sequence}`),
      sql`${side}.slice`,
    ),
    ...(isGlobal(deletes[0], version.metadata)
      ? []
      : [
          perFile(
            entries.map(({ partitionKey }) => sql`${partitions.get(partitionKey) ?? -1}`),
            sql`${side}.slice`,
          ),
        ]),
    ...paths.map((path) => fieldSql(sql`${side}.v${required(path[0]).id}`, path)),
  ];
  const [own, gone] = [
    sides(
      tasks.map(({ entry }) => entry),
      sql`data`,
    ),
    sides(deletes, sql`gone`),
  ];
  const terms = own.map(
    (value, at) => sql`(${value}) ${at === 0 ? sql`<` : sql`IS NOT DISTINCT FROM`} (${required(gone[at])})`,
  );
  return sql`ANTI JOIN (${scan.sql}) gone ON ${join(terms, sql` AND `)}`;
}

/** The tasks are of one spec. A column that is a partition's value comes from the manifest, since the file may lack it. */
async function scanGroup(
  tasks: readonly [NumberedTask, ...NumberedTask[]],
  { columns, idAlias, fileAlias }: RowRequest,
  version: Version,
  context: TableContext,
): Promise<Scan> {
  const entries = tasks.map(({ entry }) => entry);
  const partitioners = partitionersOf(version.metadata, specOf(version.metadata, tasks[0].entry.specId));
  const equalities = distinctDeletes(tasks, EQUALITY_DELETES);
  const keys = equalities.flatMap(({ file }) => file.equality_ids ?? []);
  const fields = distinctFields([
    ...[...new Set(keys)].map((id) => required(keyPath(id, version)[0])),
    ...columns.map(({ field }) => field),
  ]);
  const placeOf = ({ id, type }: IcebergField): number =>
    partitioners.findIndex(
      ({ transformer, sourceId, source, field }) =>
        transformer.kind === "identity" && sourceId === id && source && field.type === type,
    );
  const deleted = await tryDeletedIds(tasks, version, context);
  const needsId = !!(deleted ?? idAlias) || fields.some((field) => LINEAGE.includes(field));
  const more = { sliceAlias: sql`slice`, fileAlias, positionAlias: needsId ? sql`place` : undefined };
  const scan = await scanEntries(
    entries,
    fields.filter((field) => placeOf(field) < 0),
    more,
    version,
    context,
  );
  const added = fields.flatMap((field) => {
    const constantOf = ({ file }: Entry): Sql =>
      literalSql(file.partition[placeOf(field)] ?? null, sqlTypeOf(field.type));
    return placeOf(field) < 0 ? [] : [sql`${perFile(entries.map(constantOf))} AS v${field.id}`];
  });
  if (needsId) added.push(sql`${rowIdSql(perFile(tasks.map(({ number }) => bigintSql(number))), sql`place`)} AS id`);
  let rows = sql`SELECT ${join([sql`*`, ...added])} FROM (${scan.sql})`;
  if (deleted) rows = sql`SELECT * FROM (${rows}) data ANTI JOIN (${deleted}) gone USING (id)`;
  const kinds = groupBy(equalities, (each) => `${each.file.equality_ids} ${isGlobal(each, version.metadata)}`);
  for (const deletes of kinds.values())
    rows = sql`SELECT * FROM (${rows}) data ${await equalityJoin(deletes, tasks, version, context)}`;
  const valueOf = (field: IcebergField): Sql => {
    if (!LINEAGE.includes(field)) return sql`v${field.id}`;
    const inherited =
      field === LINEAGE[0]
        ? sql`${perFile(entries.map(({ file }) => bigintSql(file.first_row_id)))} + place`
        : perFile(
            entries.map(({ file, sequence }) => bigintSql(typeof file.first_row_id === "number" ? sequence : null)),
          );
    return sql`coalesce(v${field.id}, ${inherited})`;
  };
  const items = [
    ...columns.map(({ field, alias }) => sql`${valueOf(field)} AS ${alias}`),
    ...(idAlias ? [sql`id AS ${idAlias}`] : []),
    ...(fileAlias ? [fileAlias] : []),
  ];
  return { ...scan, sql: sql`SELECT ${items.length > 0 ? join(items) : sql`TRUE AS present`} FROM (${rows})` };
}

export async function scanTasks(
  tasks: readonly NumberedTask[],
  request: RowRequest,
  version: Version,
  context: TableContext,
): Promise<Scan> {
  const { columns, idAlias, fileAlias } = request;
  const scans: Scan[] = [];
  for (const group of groupBy(tasks, ({ entry, deletes }) => `${entry.specId} ${deletes.length > 0}`).values())
    scans.push(await scanGroup(group, request, version, context));
  const selects = scans.map((scan) => scan.sql);
  if (selects.length === 0) {
    const items = columns.map(({ field, alias }) => sql`${nullOf(sqlTypeOf(field.type))} AS ${alias}`);
    items.push(sql`${nullOf(BIGINT)} AS ${idAlias ?? sql`id`}`, sql`'' AS ${fileAlias ?? sql`file`}`);
    selects.push(sql`SELECT ${join(items)} WHERE FALSE`);
  }
  const isPlain = tasks.every(
    ({ entry, deletes }) => deletes.length === 0 && /^parquet$/i.test(entry.file.file_format),
  );
  return {
    sql:
      selects.length === 1
        ? required(selects[0])
        : sql`SELECT * FROM (${join(
            selects.map((each) => sql`(${each})`),
            sql` UNION ALL `,
          )})`,
    statistics: scans.length === 1 ? scans[0]?.statistics : undefined,
    fileCount: tasks.length,
    bytes: sum(tasks, ({ entry }) => entry.file.file_size_in_bytes),
    mostRows: isPlain ? sum(tasks, ({ entry }) => entry.file.record_count) : Infinity,
    fileVersions: () => [version.snapshot?.["manifest-list"] ?? ""],
  };
}
