/**
 * Parquet copies of the files whose formats are slow to read, made in the background and kept across restarts. A copy holds
 * the values that the file's own reader gave, in their order, and serves only that version of the file. Who may read a
 * table is checked before any scan is made.
 */

import { setTimeout as delay } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { messageOf, required } from "../../../../../common/errors/general";
import { groupBy } from "../../../../../common/group-by";
import { containsType, isFloating } from "../../../../../common/types";
import { asPhysical } from "../../../../duckdb-sql/physical-type";
import { EMPTY, join, type Sql, sql, stringLiteral } from "../../../../duckdb-sql/sql";
import type { BackgroundRunner } from "../../../../embedded/supervisor";
import type { FileSystem } from "../../../../files/file-system";
import { mapParallel } from "../../../../files/parallel";
import type { Pins } from "../../../../files/pins";
import { COLUMNAR_CACHE, COLUMNAR_MIN_FILE_BYTES } from "../../../../settings/storage";
import type { KnownFormat } from "../../stored-as";
import { type PartRequest, pathList, type ScanFile, type ScanPart, type WantedColumn } from "../part";
import { tryCopyLayout } from "./keys";
import { Shelf } from "./shelf";

/** A file that has been read once is copied after the engine has had nothing to do for this long. */
const QUIET_MS = 2000;
const POLL_MS = 250;
/** A file that has only just changed may change again within one tick of its file system's clock. */
const SETTLED_MS = 2000;
/** A copy may have failed for a passing reason, such as a lack of memory. */
const RETRY_MS = 60 * 60_000;
const MAX_NOTED_FILES = 10_000;
/** Files with and without copies are read in their order, unless that takes more scans than this. */
const MAX_RUNS = 16;

/** How the user who asks gets at the files. A copy is made as a user who has asked. */
interface Source {
  readonly files: FileSystem;
  readonly read: (request: PartRequest) => Promise<ScanPart[]>;
}

interface Wish extends Pick<Source, "files"> {
  readonly file: ScanFile;
  /** A file that has been read twice does not wait for a quiet moment. */
  readonly isUrgent: boolean;
  read(signal: AbortSignal): Promise<ScanPart[]>;
  readonly columns: readonly WantedColumn[];
}

export interface ColumnarOptions {
  readonly files: FileSystem;
  readonly folder: string;
  readonly maxBytes: number;
  readonly pins: Pins;
  readonly runner: BackgroundRunner;
  readonly log: Pick<Logger, "info">;
}

const nameOf = ({ index }: WantedColumn): Sql => sql`stored${index}`;

function runsOf<Item>(items: readonly Item[], test: (item: Item) => boolean): Item[][] {
  const runs: Item[][] = [];
  items.forEach((item, index) => {
    const previous = items[index - 1];
    if (previous === undefined || test(previous) !== test(item)) runs.push([]);
    runs.at(-1)?.push(item);
  });
  return runs.length <= MAX_RUNS ? runs : [...groupBy(items, test).values()];
}

export class ColumnarCache {
  readonly #shelf: Shelf;
  readonly #wishes = new LRUCache<string, Wish>({ maxSize: MAX_NOTED_FILES, sizeCalculation: () => 1 });
  /** The copies that failed. The query that reads such a file reports what is wrong with it. */
  readonly #failed = new LRUCache<string, true>({ maxSize: MAX_NOTED_FILES, sizeCalculation: () => 1, ttl: RETRY_MS });
  readonly #closing = new AbortController();
  #filling: Promise<void> | undefined;

  constructor(private readonly options: ColumnarOptions) {
    this.#shelf = new Shelf(options.files, options.folder, options.maxBytes, options.pins);
  }

  async close(): Promise<void> {
    this.#shelf.close();
    this.#closing.abort();
    await this.#filling;
  }

  /** Reads the copies that there are, and the other files from the source. */
  async parts(format: KnownFormat, request: PartRequest, source: Source): Promise<ScanPart[]> {
    const { read } = source;
    const { settings, log } = request.context;
    const isWorthIt = ({ bytes }: ScanFile): boolean => bytes >= settings.get(COLUMNAR_MIN_FILE_BYTES);
    const isOn = this.options.maxBytes > 0 && settings.get(COLUMNAR_CACHE) && request.files.some(isWorthIt);
    const layout = isOn ? await tryCopyLayout(format, request) : undefined;
    if (!layout) return read(request);

    const { columns } = layout;
    const { schema, options } = request;
    const found = await mapParallel(request.files, async (file) => {
      if (!isWorthIt(file)) return { file };
      const key = layout.keyOf(file);
      const path = await this.#shelf.tryFind(key);
      if (!path)
        this.#wish(key, wishFor({ ...file, heldAt: undefined }, { schema, options, columns, settings }, source));
      return { file, path };
    });
    const copied = found.filter(({ path }) => path).length;
    if (copied > 0) log?.(`Reading ${copied} of ${found.length} files from the columnar cache`);
    const parts: ScanPart[] = [];
    for (const run of runsOf(found, ({ path }) => path !== undefined)) {
      const [files, paths] = [run.map(({ file }) => file), run.flatMap(({ path }) => path ?? [])];
      if (paths.length === 0) parts.push(...(await read({ ...request, files })));
      else
        parts.push({
          files,
          from: sql`read_parquet(${pathList(paths)}, hive_partitioning = false)`,
          values: request.columns.map((column) => asPhysical(nameOf(column), column.type)),
        });
    }
    return parts;
  }

  #wish(key: string, wish: Wish): void {
    if (this.#failed.has(key) || this.#closing.signal.aborted) return;
    this.#wishes.set(key, { ...wish, isUrgent: this.#wishes.has(key) });
    this.#filling ??= this.#fillAll().finally(() => (this.#filling = undefined));
  }

  async #fillAll(): Promise<void> {
    const { signal } = this.#closing;
    while (this.#wishes.size > 0 && !signal.aborted) {
      const due = this.#tryDue(this.options.runner.idleMs > QUIET_MS);
      if (!due) {
        await delay(POLL_MS, undefined, { signal, ref: false }).catch(() => undefined);
        continue;
      }
      const [key, wish] = due;
      await this.#fill(key, wish, signal).catch((error: unknown) => {
        this.#failed.set(key, true);
        if (!signal.aborted)
          this.options.log.info(
            { file: wish.file.location, reason: messageOf(error) },
            "not copied to the columnar cache",
          );
      });
      this.#wishes.delete(key);
    }
  }

  /** The oldest. */
  #tryDue(isQuiet: boolean): readonly [string, Wish] | undefined {
    for (const key of this.#wishes.rkeys()) {
      const wish = this.#wishes.peek(key);
      if (wish && (wish.isUrgent || isQuiet)) return [key, wish];
    }
    return undefined;
  }

  async #fill(key: string, { file, files, columns, read }: Wish, signal: AbortSignal): Promise<void> {
    const { runner, pins } = this.options;
    const isCurrent = async (): Promise<boolean> => (await files.tryStatus(file.location))?.version === file.version;
    await delay(Math.min(SETTLED_MS, Math.max(0, file.modifiedMs + SETTLED_MS - Date.now())), undefined, { signal });
    if (!(await isCurrent())) return;
    // DuckDB's dictionaries take -0.0 for 0.0.
    const dictionaries = columns.some(({ type }) => containsType(type, isFloating))
      ? sql`, DICTIONARY_SIZE_LIMIT 0`
      : EMPTY;
    const unpin = pins.hold();
    const write = async (path: string): Promise<boolean> => {
      const selects = (await read(signal)).map(({ values, from }) => {
        const items = columns.map((column, at) => sql`${required(values[at])} AS ${nameOf(column)}`);
        return sql`SELECT ${join([...items, sql`TRUE AS present`])} FROM ${from}`;
      });
      if (selects.length === 0) return false;
      const target = sql`${stringLiteral(path)} (FORMAT parquet, COMPRESSION 'lz4_raw', USE_TMP_FILE false${dictionaries})`;
      await runner.execute(sql`COPY (${join(selects, sql` UNION ALL `)}) TO ${target}`, signal);
      return isCurrent();
    };
    await this.#shelf.add(key, file.bytes, write).finally(unpin);
  }
}

/** It keeps nothing of the statement alive but its settings. */
function wishFor(
  file: ScanFile,
  {
    settings,
    ...wanted
  }: Pick<PartRequest, "schema" | "options" | "columns"> & Pick<PartRequest["context"], "settings">,
  { files, read }: Source,
): Wish {
  const plain = { isRewrite: false, skipsDamage: false, wantsPosition: false };
  return {
    file,
    files,
    columns: wanted.columns,
    isUrgent: false,
    read: (signal) => read({ ...wanted, ...plain, files: [file], context: { settings, signal } }),
  };
}
