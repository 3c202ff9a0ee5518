import type { Settings } from "../../../../common/config";
import { required, UNSUPPORTED_FEATURE } from "../../../../common/errors/general";
import { groupBy } from "../../../../common/group-by";
import { BIGINT, type Field, STRING } from "../../../../common/types";
import { formatBytes } from "../../../../common/value-text";
import type { Properties } from "../../../../metastore/model";
import { nullOf } from "../../../duckdb-sql/physical-type";
import { join, type Sql, sql, stringLiteral, withTraits } from "../../../duckdb-sql/sql";
import type { Runner } from "../../../embedded/runner";
import { requireUnchanged } from "../../../files/changes";
import type { FileStatus, FileSystem } from "../../../files/file-system";
import { isLocal, locationUri } from "../../../files/location";
import { mapParallel } from "../../../files/parallel";
import { requireReadable } from "../../../files/refused";
import { type CodecSettings, Options, propertyOrSetting } from "../../../serdes/options";
import { sessionOptions } from "../../../serdes/session-options";
import { requireUsualSettings } from "../../../settings/fixed";
import { RECORD_DELIMITER, TOLERATE_CORRUPT_RCFILE } from "../../../settings/reading";
import { SESSION_TIME_ZONE } from "../../../settings/sql";
import { EXTENDED_BOOLEANS, REPLACE_INVALID_BYTES } from "../../../settings/storage";
import type { ColumnRequest, ReadContext, Scan } from "../../relation";
import {
  type Format,
  isLineSerde,
  type KnownFormat,
  type LineFormatName,
  refuseUnions,
  settingTopicOf,
} from "../stored-as";
import type { ColumnarCache } from "./columnar/cache";
import { checkCsvHeaders } from "./csv-header";
import type { FileCopies } from "./file-copies";
import { LineFiles } from "./line-files";
import type { LineFormat } from "./line-format";
import { filesListedIn } from "./manifests";
import { ParquetFiles } from "./parquet-files";
import { ParquetStatistics } from "./parquet-statistics";
import { byFile, ignoresCorruptFiles, type PartRequest, type ScanFile, type ScanPart, wholeDigitsOf } from "./part";
import { delimitedFormat, jsonSerdeFormat, openCsvFormat, regexFormat } from "./serde-formats";
import { csvFormat, jsonFormat, textFormat } from "./source-formats";

export interface FileRequest extends ColumnRequest {
  /** When set, a further BIGINT column of this name holds the position of each row in its file, from 0. */
  readonly positionAlias?: Sql;
}

/** The files of one slice. What is constant for a file, or for a set, can be looked up by the request's `sliceAlias`. */
export interface FileSet {
  readonly format: Format;
  readonly files: readonly FileStatus[];
}

export function codecSettings({ path, ...options }: Properties, settings: Settings): CodecSettings {
  return {
    options: {
      ...sessionOptions(settings),
      [REPLACE_INVALID_BYTES.key]: String(settings.get(REPLACE_INVALID_BYTES)),
      ...options,
    },
    timeZone: settings.get(SESSION_TIME_ZONE),
  };
}

function lineFormat(
  name: LineFormatName,
  inSequenceFile: boolean,
  options: Properties,
  schema: readonly Field[],
  settings: Settings,
): LineFormat {
  switch (name) {
    case "delimited":
    case "multi-delimited":
      return delimitedFormat(options, schema, name === "multi-delimited", inSequenceFile);
    case "open-csv":
      return openCsvFormat(options, schema);
    case "regex":
      return regexFormat(options, schema);
    case "hive-json":
    case "openx-json":
      return jsonSerdeFormat(options, schema, name);
    case "csv":
      return csvFormat(codecSettings(options, settings), schema);
    case "json":
      return jsonFormat(codecSettings(options, settings), schema);
    case "text":
      return textFormat(codecSettings(options, settings), schema);
  }
}

function sliceNumber(files: readonly ScanFile[]): Sql {
  const first = files[0]?.slice ?? 0;
  if (files.every(({ slice }) => slice === first)) return sql`${first}`;
  if (files.every(({ slice }, index) => slice === first + index)) return sql`file_index + ${first}`;
  return byFile(files.map(({ slice }) => sql`${slice}`));
}

function selectPart(
  { files, from, values, record, position }: ScanPart,
  { columns, sliceAlias, fileAlias, positionAlias }: FileRequest,
  recordAlias: Sql | undefined,
): Sql {
  const items = columns.map(({ alias }, index) => sql`${required(values[index])} AS ${alias}`);
  if (recordAlias) items.push(sql`${record ?? nullOf(STRING)} AS ${recordAlias}`);
  if (positionAlias && !position && files.length > 0)
    throw UNSUPPORTED_FEATURE({ feature: `the positions of rows in this kind of file (${files[0]?.location})` });
  if (positionAlias) items.push(sql`${position ?? nullOf(BIGINT)} AS ${positionAlias}`);
  if (sliceAlias) items.push(sql`CAST(${sliceNumber(files)} AS BIGINT) AS ${sliceAlias}`);
  if (fileAlias) {
    const uri =
      files.length === 0 ? sql`''` : byFile(files.map(({ location }) => stringLiteral(locationUri(location))));
    items.push(sql`${uri} AS ${fileAlias}`);
  }
  return sql`SELECT ${items.length > 0 ? join(items) : sql`TRUE AS present`} FROM ${from}`;
}

/** Halves, because DuckDB limits the depth of a chain. */
function unionAll(selects: readonly Sql[]): Sql {
  if (selects.length === 1) return required(selects[0]);
  const half = selects.length >> 1;
  return sql`(${unionAll(selects.slice(0, half))}) UNION ALL (${unionAll(selects.slice(half))})`;
}

export const noRows = (columns: readonly Field[]): ScanPart => ({
  files: [],
  from: sql`(SELECT 1 WHERE FALSE)`,
  values: columns.map(({ type }) => nullOf(type)),
});

/** There is at least one part. */
export function selectParts(parts: readonly ScanPart[], request: FileRequest, recordAlias: Sql | undefined): Sql {
  const selects = parts.map((part) => selectPart(part, request, recordAlias));
  return selects.length === 1 ? unionAll(selects) : sql`SELECT * FROM (${unionAll(selects)})`;
}

/** Turns lists of files into SQL, and remembers what it learned about each file. */
export class Scanner {
  readonly parquet: ParquetFiles;
  readonly #statistics: ParquetStatistics;
  readonly #lineFiles: LineFiles;

  constructor(
    readonly files: FileSystem,
    runner: Runner,
    readonly copies: FileCopies,
    private readonly columnar?: ColumnarCache,
  ) {
    this.parquet = new ParquetFiles(files, runner, this.copies);
    this.#statistics = new ParquetStatistics(files, runner);
    this.#lineFiles = new LineFiles(files, this.copies);
  }

  /** `listed` has one for each slice of the request. */
  async scan(
    schema: readonly Field[],
    listed: readonly FileSet[],
    asked: FileRequest,
    context: ReadContext,
  ): Promise<Scan> {
    // See `withRecords`.
    const recordAlias = asked.columns.find(({ index }) => index === schema.length)?.alias;
    const request = { ...asked, columns: asked.columns.filter(({ index }) => index < schema.length) };
    const columns = request.columns.map(({ index }) => ({ ...required(schema[index]), index }));
    const follows = listed.some(({ format }) => format.name !== "unsupported" && format.hasManifests);
    const sets = follows ? await mapParallel(listed, (set) => this.#followed(set, context.signal)) : listed;
    for (const { files } of sets) requireReadable(this.files, files);
    const numbered = sets.map(({ format, files }, slice) => ({
      format,
      files: files.map((file) => ({ ...file, slice })),
    }));
    const remote = sets.flatMap(({ files }) => files.filter(({ location }) => !isLocal(location)));
    if (remote.length > 0)
      context.log?.(
        `Reading from ${remote.length} remote files of ${formatBytes(remote.reduce((sum, { bytes }) => sum + bytes, 0))} in all`,
      );
    const parts: ScanPart[] = [];
    for (const group of groupBy(numbered, ({ format }) => JSON.stringify(format)).values()) {
      const files = group.flatMap((set) => set.files);
      if (files.length > 0)
        parts.push(
          ...(await this.#parts(group[0].format, {
            files,
            schema,
            columns,
            context,
            dataFilter: request.dataFilter,
            isRewrite: recordAlias !== undefined,
            wantsPosition: request.positionAlias !== undefined,
          })),
        );
    }
    if (parts.length === 0) parts.push(noRows(columns));
    const all = sets.flatMap((set) => set.files);
    const select = selectParts(parts, request, recordAlias);
    const opened = parts.flatMap((part) => part.files);
    const isParquet = sets.every(({ format }) => format.name === "parquet");
    return {
      sql: withTraits(select, { confirm: () => requireUnchanged(this.files, opened) }),
      fileCount: all.length,
      mostRows: isParquet ? this.parquet.schemas.mostRowsIn(all) : Infinity,
      statistics: isParquet ? () => this.#statistics.tryOf(all, columns) : undefined,
      wholeDigits: wholeDigitsOf(parts, columns),
      fileVersions: () => all.map(({ location, version }) => `${location} ${version}`),
      bytes: all.reduce((total, { bytes }) => total + bytes, 0),
    };
  }

  async #followed({ format, files }: FileSet, signal: AbortSignal): Promise<FileSet> {
    if (format.name === "unsupported" || !format.hasManifests) return { format, files };
    return { format, files: await filesListedIn(this.files, files, signal) };
  }

  async #parts(format: Format, given: Omit<PartRequest, "options" | "skipsDamage">): Promise<ScanPart[]> {
    const { files, columns, isRewrite } = given;
    const { settings } = given.context;
    if (format.name === "unsupported")
      throw UNSUPPORTED_FEATURE({ feature: `${format.feature} (${files[0]?.location})` });
    requireUsualSettings(settingTopicOf(format.name), settings);
    refuseUnions(format, columns);
    const fromSession = [EXTENDED_BOOLEANS, REPLACE_INVALID_BYTES, RECORD_DELIMITER].map((entry) => [
      entry.key,
      String(settings.get<unknown>(entry)),
    ]);
    const options: Properties = { ...Object.fromEntries(fromSession), ...format.options };
    const isDelimiterOwn = options[RECORD_DELIMITER.key] === (format.options[RECORD_DELIMITER.key] ?? "");
    if (isRewrite && isLineSerde(format.name) && !isDelimiterOwn)
      throw UNSUPPORTED_FEATURE({ feature: `rewriting files while the session sets ${RECORD_DELIMITER.key}` });
    const isTolerant = format.name.startsWith("rc-") && propertyOrSetting(TOLERATE_CORRUPT_RCFILE, options, settings);
    const skipsDamage = !isRewrite && (isTolerant || ignoresCorruptFiles(options, settings));
    const request = { ...given, options, skipsDamage };
    if (format.name === "parquet" || format.name === "java" || !this.columnar) return this.#read(format, request);
    return this.columnar.parts(format, request, { files: this.files, read: this.#read.bind(this, format) });
  }

  async #read(format: KnownFormat, request: PartRequest): Promise<ScanPart[]> {
    const { files, schema, columns, options } = request;
    const { settings, signal } = request.context;
    switch (format.name) {
      case "parquet":
        return this.parquet.parts(request);
      case "java":
        return [await (await import("./java-scan")).javaPart(this.files, this.copies, format, request)];
      case "orc":
        return (await import("./orc-scan")).orcParts(this.files, request);
      case "avro":
      case "hive-avro":
        return [await (await import("./row-scans")).avroPart(this.files, request, format.name === "hive-avro")];
      case "binary-rows":
        return (await import("./row-scans")).binaryRowParts(this.files, request, format.inSequenceFile ?? false);
      case "rc-binary":
      case "rc-text":
        return (await import("./row-scans")).rcParts(this.files, request, format.name === "rc-text");
      case "csv":
        await checkCsvHeaders(
          this.files,
          files,
          { schema, columns },
          new Options(codecSettings(options, settings)),
          signal,
        );
    }
    const reader = lineFormat(format.name, format.inSequenceFile ?? false, options, schema, settings);
    if (format.inSequenceFile) return [await (await import("./row-scans")).sequencePart(this.files, request, reader)];
    return this.#lineFiles.read(reader, request);
  }
}
