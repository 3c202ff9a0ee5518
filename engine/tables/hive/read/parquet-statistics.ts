/** Estimates of a set of Parquet files, from the footers of a few of them. */

import { LRUCache } from "lru-cache";
import { required } from "../../../../common/errors/general";
import { sum } from "../../../../common/sum";
import { BOOLEAN, DOUBLE, type Field, isIntegral, STRING } from "../../../../common/types";
import { type Sql, sql } from "../../../duckdb-sql/sql";
import type { Runner } from "../../../embedded/runner";
import type { FileStatus, FileSystem } from "../../../files/file-system";
import { openedAt } from "../../../files/held-paths";
import type { ColumnRange, Statistics } from "../../relation";
import { pathList } from "./part";

const MAX_SAMPLED_FILES = 8;
/** DuckDB takes some microseconds to list each chunk of a column. Where there are more, the ranges stay unknown. */
const MAX_CHUNKS = 20_000;
const MAX_CACHED_SAMPLES = 500;

/** The first, the last, and others at even steps between them. */
function sampleOf(files: readonly FileStatus[]): readonly FileStatus[] {
  if (files.length <= MAX_SAMPLED_FILES) return files;
  const step = (files.length - 1) / (MAX_SAMPLED_FILES - 1);
  return Array.from({ length: MAX_SAMPLED_FILES }, (_, index) => required(files[Math.round(index * step)]));
}

const numberSql = (bound: Sql): Sql =>
  sql`coalesce(TRY_CAST(${bound} AS DOUBLE), TRY_CAST(${bound} AS DATE) - DATE '1970-01-01')`;

export class ParquetStatistics {
  readonly #bySample = new LRUCache<string, Promise<Statistics | undefined>>({ max: MAX_CACHED_SAMPLES });

  constructor(
    private readonly files: FileSystem,
    private readonly runner: Runner,
  ) {}

  /** The footers of remote files must have been fetched. A footer that cannot be read is left for the query to fail on. */
  async tryOf(files: readonly FileStatus[], schema: readonly Field[]): Promise<Statistics | undefined> {
    if (files.length === 0) return { rows: 0, ranges: new Map() };
    const sample = sampleOf(files);
    const key = sample.map(({ location, version }) => `${location}\0${version}`).join("\0");
    const reading = this.#bySample.get(key) ?? this.#read(sample).catch(() => void this.#bySample.delete(key));
    this.#bySample.set(key, reading);
    const found = await reading;
    if (!found) return undefined;
    const counted = schema.filter(({ type }) => isIntegral(type) || type.kind === "date");
    const names = new Set(counted.map(({ name }) => name.toLowerCase()));
    return {
      rows: (found.rows * sum(files, ({ bytes }) => bytes)) / sum(sample, ({ bytes }) => bytes),
      ranges: new Map([...found.ranges].filter(([name]) => names.has(name))),
    };
  }

  /** Several statements may wait for this, so none of them can cancel it. */
  async #read(sample: readonly FileStatus[]): Promise<Statistics> {
    const list = pathList(sample.map((file) => this.files.enginePath(openedAt(file), file.version)));
    const query = sql`SELECT '', CAST(sum(num_rows) AS DOUBLE), NULL, NULL FROM parquet_file_metadata(${list})
      UNION ALL SELECT name, min(low), max(high), max(low) <= min(high) FROM (
        SELECT lower(path_in_schema) AS name, count(*) OVER () AS chunks,
          ${numberSql(sql`stats_min_value`)} AS low, ${numberSql(sql`stats_max_value`)} AS high
        FROM (FROM parquet_metadata(${list}) LIMIT ${MAX_CHUNKS})
      ) WHERE chunks < ${MAX_CHUNKS} AND isfinite(low) AND isfinite(high) AND low <= high GROUP BY name`;
    const types = [STRING, DOUBLE, DOUBLE, BOOLEAN];
    const rows = await this.runner.rows({ sql: query, types }, new AbortController().signal);
    const ranges = new Map<string, ColumnRange>();
    for (const [name, least, greatest, isScattered] of rows.filter((row) => row[2] !== null))
      ranges.set(String(name), { least: Number(least), greatest: Number(greatest), isScattered: isScattered === true });
    return { rows: Number(rows.find((row) => row[2] === null)?.[1]), ranges };
  }
}
