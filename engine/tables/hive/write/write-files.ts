/** Runs a query into files in a staging folder. */

import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Settings } from "../../../../common/config";
import { INTERNAL_ERROR, required, UNSUPPORTED_FEATURE } from "../../../../common/errors/general";
import { FOLDER_KEY_TOO_LONG, NEGATIVE_ZERO_IN_DICTIONARY } from "../../../../common/errors/write";
import { groupBy } from "../../../../common/group-by";
import type { Field } from "../../../../common/types";
import type { Properties } from "../../../../metastore/model";
import { EMPTY, identifier, join, sql, type Sql, stringLiteral } from "../../../duckdb-sql/sql";
import type { Runner } from "../../../embedded/runner";
import { type FileOutput, takesVectors } from "../../../file-formats/writing";
import type { FileSystem } from "../../../files/file-system";
import { childLocation, isLocal } from "../../../files/location";
import { mapParallel } from "../../../files/parallel";
import { tryAvroLiteral } from "../../../schema/avro-properties";
import { refuseVariants } from "../../../schema/columns";
import type { CodecSettings } from "../../../serdes/options";
import { requireUsualSettings } from "../../../settings/fixed";
import { FILE_BYTES } from "../../../settings/storage";
import type { TableContext } from "../../format";
import { withAvroLiteral } from "../avro-options";
import { codecSettings } from "../read/scanner";
import { type Format, refuseUnions, settingTopicOf } from "../stored-as";
import { type BucketLayout, copyBuckets } from "./bucket-files";
import type { Encoding, Finishing } from "./encoding";
import { finishFiles } from "./finish-files";
import { flushingEarly } from "./flush-early";
import { folderKey, type KeyLength } from "./folder-key";
import { javaEncoding, suffixOfWritten } from "./java-encoding";
import {
  csvEncoding,
  delimitedEncoding,
  exactOptions,
  jsonEncoding,
  jsonSerdeEncoding,
  openCsvEncoding,
  textEncoding,
} from "./line-encodings";
import {
  avroEncoding,
  binaryRowEncoding,
  orcEncoding,
  rcEncoding,
  sequenceEncoding,
  tryOutputCodec,
} from "./own-encodings";
import { parquetEncoding } from "./parquet-encoding";
import { tryPieceRows } from "./piece-rows";
import { writeAndUpload } from "./upload";

/** Each may hold a stripe or a row group in memory. */
const FINISHED_AT_ONCE = 4;

export interface FileLayout<Kind = Format> {
  readonly format: Kind;
  /** With this, each bucket is one file of that name, and so is a partition that has no buckets, as bucket 0. */
  readonly bucketName?: (bucket: number) => string;
  readonly dataColumns: readonly Field[];
  /** The columns whose values sort rows into folders. In the query they follow the data columns. */
  readonly partitionColumns: readonly Field[];
  /**
   * Set for rows that were read from the table, which must read the same again. After the partition columns, the
   * query then has the stored text of each row that has not changed.
   */
  readonly hasRecords?: boolean;
  /** With this, the query's last column is the number of each row's bucket. */
  readonly buckets?: BucketLayout;
  /** Set when the query only passes on the rows of files. It bears on speed alone. */
  readonly isCopy?: boolean | undefined;
}

/** A table format may bring an encoding of its own. */
export type AnyLayout = FileLayout<Format | Encoding>;

/** A file that is on disk for good, and waits for a commit. */
export interface StagedFile {
  readonly location: string;
  /** What to call it, if that name is free. */
  readonly name: string;
  /** The values of its dynamic partition columns, as the metastore holds them. */
  readonly values: readonly string[];
  /** Only the sum over a partition's files is right. It is left out where they have not been counted. */
  readonly rows?: number | undefined;
}

export interface WrittenFiles {
  readonly rows: number;
  readonly files: readonly StagedFile[];
}

/** What DuckDB wrote. `texts` has one for each level of the folder keys. */
export interface CopiedFiles {
  readonly rows: number;
  readonly files: readonly {
    readonly location: string;
    readonly texts: string[];
    readonly bucket?: number;
    readonly rows?: number | undefined;
  }[];
}

export interface WriteContext extends Pick<TableContext, "tableCode"> {
  readonly files: FileSystem;
  readonly runner: Runner;
  readonly settings: Settings;
  readonly signal: AbortSignal;
  readonly log?: (line: string) => void;
  /** A local folder for files that wait to be uploaded. */
  readonly outbox: string;
}

export const writeContextOf = ({ storage, runner, settings, signal, log, tableCode }: TableContext): WriteContext => ({
  ...{ runner, settings, signal, log, tableCode },
  files: storage.files,
  outbox: storage.outbox,
});

/** Fails on a format, an option or a column that cannot be written. */
export function encodingOf(
  { format, dataColumns: columns, hasRecords = false }: AnyLayout,
  settings: Settings,
): Encoding {
  if ("items" in format) return format;
  refuseVariants(columns);
  refuseUnions(format, columns);
  // Those for the other formats bear only on reading.
  if (format.name === "parquet") requireUsualSettings(settingTopicOf(format.name), settings);
  if (format.name !== "unsupported" && format.hasManifests)
    throw UNSUPPORTED_FEATURE({ feature: "writing to a table of symlink manifests" });
  const values = columns.map((_, index) => sql`written.c${index}`);
  if (format.name !== "unsupported" && format.classes)
    return javaEncoding(columns, values, { ...format, classes: format.classes }, hasRecords);
  const keepingRecords = (lines: Encoding): Encoding =>
    hasRecords ? { ...lines, items: [sql`coalesce(written.record, ${required(lines.line)}) AS line`] } : lines;
  const sourceSettings = (options: Properties): CodecSettings =>
    codecSettings(hasRecords ? exactOptions(options) : options, settings);
  switch (format.name) {
    case "unsupported":
      throw UNSUPPORTED_FEATURE({ feature: `writing ${format.feature}` });
    case "java":
      throw INTERNAL_ERROR({ detail: "a format of Java's without its classes" });
    case "regex":
      throw UNSUPPORTED_FEATURE({ feature: "writing through RegexSerDe, which can only read" });
    case "parquet":
      return parquetEncoding(columns, values, format.options, settings);
    case "orc":
      return orcEncoding(columns, values, format.options, settings);
    case "avro":
    case "hive-avro": {
      const kind = { forHive: format.name === "hive-avro", ownSchema: tryAvroLiteral(format.options) };
      return avroEncoding(columns, values, format.options, settings, kind);
    }
    case "binary-rows":
      return binaryRowEncoding(columns, values, format.options, settings, format.inSequenceFile ?? false);
    case "rc-binary":
    case "rc-text":
      return rcEncoding(columns, values, format.options, settings, format.name === "rc-text");
    case "delimited":
    case "multi-delimited":
    case "open-csv":
    case "hive-json":
    case "openx-json": {
      // Hive follows the session alone, and then cannot read what it wrote.
      const codec = format.isLzoText ? "lzop" : tryOutputCodec(settings);
      const output = { properties: format.options, codec, isExact: hasRecords };
      const encode =
        format.name === "open-csv"
          ? openCsvEncoding
          : format.name.endsWith("json")
            ? jsonSerdeEncoding
            : delimitedEncoding;
      const isVariant = format.name === "multi-delimited" || format.name === "openx-json";
      const lines = keepingRecords(encode(columns, values, output, isVariant));
      return format.inSequenceFile ? sequenceEncoding(lines, format.options, settings) : lines;
    }
    case "csv":
      return keepingRecords(csvEncoding(columns, values, sourceSettings(format.options)));
    case "json":
      return keepingRecords(jsonEncoding(columns, values, sourceSettings(format.options)));
    case "text":
      return textEncoding(columns, values, sourceSettings(format.options));
  }
}

/** The files `depth` folders down, with the value that each of those folders names. */
async function filesAt(
  files: FileSystem,
  location: string,
  depth: number,
): Promise<{ location: string; texts: string[] }[]> {
  const entries = await files.list(location);
  if (depth === 0) return entries.map((entry) => ({ location: entry.location, texts: [] }));
  const found = await mapParallel(entries, async ({ name, location: folder }) => {
    const text = decodeURIComponent(name.slice(name.indexOf("=") + 1));
    return (await filesAt(files, folder, depth - 1)).map((file) => ({ ...file, texts: [text, ...file.texts] }));
  });
  return found.flat();
}

const padded = (number: number, digits: number): string => String(number).padStart(digits, "0");

/** Except for Hive's buckets, names sort in the order of their writes, and no other write has them. */
export function fileNamer(
  { buckets }: AnyLayout,
  { suffix, finishing }: Encoding,
): (index: number, bucket?: number) => string {
  const id = `${Date.now().toString(36)}-${randomBytes(6).toString("hex")}`;
  return (index, bucket) => {
    if (bucket === undefined) return `part-${id}-${padded(index, 5)}${suffix}`;
    return buckets?.naming === "hive"
      ? `${padded(bucket, 6)}_0${finishing.kind === "text" ? suffix : ""}`
      : `part-${id}_${padded(bucket, 5)}.c000${suffix}`;
  };
}

/** What a write allows for. It starts again if its rows turn out to need more. */
interface Way {
  keyLength: KeyLength;
  hasNegativeZeros: boolean;
}

function keepingZeros(encoding: Encoding, { hasNegativeZeros }: Way): Encoding {
  const { itemsForDictionaries: items, copyOptions } = encoding;
  if (!items) return encoding;
  return hasNegativeZeros
    ? { ...encoding, copyOptions: sql`${copyOptions}, DICTIONARY_SIZE_LIMIT 0` }
    : { ...encoding, items };
}

/**
 * `directory` must not exist, and its parent must. With no partition columns or buckets there is one file, even for no
 * rows.
 */
export async function writeFiles(
  query: Sql,
  layout: AnyLayout,
  directory: string,
  context: WriteContext,
): Promise<WrittenFiles> {
  if (!isLocal(directory))
    return writeAndUpload((local) => writeFiles(query, layout, local, context), directory, context);
  // Users' code may keep state, so it is not run again for the sake of dictionaries.
  const way: Way = { keyLength: "short", hasNegativeZeros: context.tableCode?.runner.isolated ?? false };
  for (;;) {
    try {
      return await writeOneWay(query, layout, directory, context, way);
    } catch (error) {
      if (FOLDER_KEY_TOO_LONG.matches(error) && way.keyLength === "short") way.keyLength = "long";
      else if (NEGATIVE_ZERO_IN_DICTIONARY.matches(error) && !way.hasNegativeZeros) way.hasNegativeZeros = true;
      else throw error;
      await context.files.remove(directory);
    }
  }
}

async function copyPartitions(
  source: Sql,
  levels: readonly Sql[],
  encoding: Encoding,
  directory: string,
  context: WriteContext,
): Promise<CopiedFiles> {
  const [{ items, copyOptions, finishing }, { files, runner, signal }] = [encoding, context];
  // No data column has these names.
  const prefix = `k${randomBytes(4).toString("hex")}`;
  const levelNames = levels.map((_, index) => identifier(`${prefix}${index}`));
  const selected = join([...items, ...levels.map((level, index) => sql`${level} AS ${required(levelNames[index])}`)]);
  const target = stringLiteral(files.enginePath(levels.length === 0 ? childLocation(directory, "data") : directory));
  const partitioning = levels.length === 0 ? EMPTY : sql`, PARTITION_BY (${join(levelNames)})`;
  const copying = runner.execute(
    sql`COPY (SELECT ${selected} FROM ${source}) TO ${target} (${copyOptions}${partitioning})`,
    signal,
    () => files.remove(directory).then(() => files.makeDirectory(directory)),
  );
  const list = (): ReturnType<typeof filesAt> => filesAt(files, directory, levels.length);
  // What is still to be encoded is not kept.
  const rows = await (finishing.kind === "encode" || finishing.kind === "java"
    ? copying
    : flushingEarly(copying, files, list));
  const pieces = await list();
  const locations = pieces.map(({ location }) => location);
  const isOnePartition = pieces.every(({ texts }) => isDeepStrictEqual(texts, pieces[0]?.texts));
  const counts = isOnePartition ? [rows] : await tryPieceRows(locations, rows, encoding, context);
  return { rows, files: pieces.map((piece, index) => ({ ...piece, rows: counts && (counts[index] ?? 0) })) };
}

interface FinishedFiles {
  readonly rows: number;
  readonly files: readonly (Omit<StagedFile, "name"> & { readonly bucket?: number | undefined })[];
}

async function finishAll(
  copied: CopiedFiles,
  keys: readonly ReturnType<typeof folderKey>[],
  encoding: Encoding,
  fileBytes: number,
  context: WriteContext,
): Promise<FinishedFiles> {
  const groups = [...groupBy(copied.files, ({ texts, bucket }) => JSON.stringify([texts, bucket])).values()];
  const finished = await mapParallel(
    groups,
    async ([{ location, texts, bucket, rows }, ...others]) => {
      context.signal.throwIfAborted();
      const locations = [location, ...others.map((piece) => piece.location)] as const;
      const values = keys.map((key) => key.read(texts.splice(0, key.levels.length)));
      const inAll = rows === undefined ? undefined : others.reduce((sum, piece) => sum + (piece.rows ?? 0), rows);
      return (await finishFiles({ locations, rows: inAll }, encoding, fileBytes, context)).map((each, index) => ({
        location: each,
        rows: index === 0 ? inAll : 0,
        values,
        bucket,
      }));
    },
    FINISHED_AT_ONCE,
  );
  return { rows: copied.rows, files: finished.flat() };
}

/** For ORC with no partitions or buckets, whose encoder keeps up with the query and needs no pieces in between. */
async function encodeDirectly(
  select: Sql,
  { writing, types }: Extract<Finishing, { kind: "encode" }>,
  options: Pick<FileOutput, "fileBytes" | "isCopy">,
  directory: string,
  { files, runner, signal }: WriteContext,
): Promise<FinishedFiles> {
  const target = childLocation(directory, "data");
  const undo = (): Promise<void> => files.remove(directory).then(() => files.makeDirectory(directory));
  const output = { writing, path: files.enginePath(target), ...options };
  const encoding = runner.encode({ sql: select, types }, output, signal, undo);
  const { rows, fileCount: length } = await flushingEarly(encoding, files, () => files.list(directory));
  return {
    rows,
    files: Array.from({ length }, (_, at) => ({ location: `${target}.${at}`, values: [], rows: at === 0 ? rows : 0 })),
  };
}

async function writeOneWay(
  query: Sql,
  layout: AnyLayout,
  directory: string,
  context: WriteContext,
  way: Way,
): Promise<WrittenFiles> {
  const { files, settings } = context;
  const { dataColumns, partitionColumns, buckets, isCopy = false } = layout;
  const format = "items" in layout.format ? layout.format : await withAvroLiteral(files, layout.format);
  const usual = keepingZeros(encodingOf({ ...layout, format }, settings), way);
  // DuckDB gathers a whole row group in memory, however large its rows.
  const isShort = usual.finishing.kind !== "text" && context.runner.memoryNeeds.offer("small row groups");
  const encoding = isShort ? { ...usual, copyOptions: sql`${usual.copyOptions}, ROW_GROUP_SIZE 2048` } : usual;
  const keys = partitionColumns.map((column, index) =>
    folderKey(sql`written.c${dataColumns.length + index}`, column, settings, way.keyLength),
  );
  const levels = keys.flatMap((key) => key.levels);
  const inputs = [...dataColumns, ...partitionColumns].map((_, index) => sql`c${index}`);
  if (layout.hasRecords) inputs.push(sql`record`);
  const source = sql`(${query}) AS written(${join(buckets ? [...inputs, sql`bucket`] : inputs)})`;
  await files.makeDirectory(directory);
  const fileBytes = (buckets ?? layout.bucketName) ? Number.MAX_SAFE_INTEGER : settings.get(FILE_BYTES);
  const { finishing, items } = encoding;
  const isDirect = finishing.kind === "encode" && takesVectors(finishing.writing) && !buckets && levels.length === 0;
  const copy = (): Promise<CopiedFiles> =>
    buckets
      ? copyBuckets(source, levels, layout, encoding, directory, context)
      : copyPartitions(source, levels, encoding, directory, context);
  const { rows, files: finished } = isDirect
    ? await encodeDirectly(
        sql`SELECT ${join(items)} FROM ${source}`,
        finishing,
        { fileBytes, isCopy },
        directory,
        context,
      )
    : await finishAll(await copy(), keys, encoding, fileBytes, context);
  const nameAt = fileNamer(layout, encoding);
  const staged = await mapParallel(finished, async ({ location, values, bucket, rows }, index): Promise<StagedFile> => {
    await files.sync(location);
    const name = layout.bucketName?.(bucket ?? 0) ?? nameAt(index, bucket);
    return { location, name: finishing.kind === "java" ? name + suffixOfWritten(location) : name, values, rows };
  });
  return { rows, files: staged };
}
