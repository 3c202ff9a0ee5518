import { mkdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import duckdb from "@duckdb/node-bindings";
import { SCAN_FUNCTION } from "../file-formats/reading";
import type { HostCall } from "../duckdb-sql/host-function";
import type { Operator, WorkerOptions } from "../embedded/messages";
import type { Helpers } from "./host/helpers";
import { followServerFromThread } from "./lifetime";
import { hasRoomForProfile, startProfiling, tryReadProfile } from "./profile";
import type { FileScans } from "./scan/file-scans";
import { USUAL_BUFFER_KB } from "./stream-buffer";

const MAX_IDLE_CONNECTIONS = 40;

/** DuckDB gives freed memory back in amounts of this size, which would be too much beside a small limit. */
const USUAL_FLUSH_BYTES = 512 * 2 ** 20;

const FIXED_OPTIONS = {
  autoinstall_known_extensions: "false",
  autoload_known_extensions: "false",
  allow_community_extensions: "false",
  // This cache, like the one for Parquet metadata that is off by default, serves the old content of a file that was
  // replaced within a second by one of the same size.
  enable_external_file_cache: "false",
};

const CONNECTION_SETUP = `SET TimeZone = 'UTC'; SET Calendar = 'gregorian'; SET max_expression_depth = 20000;
  SET streaming_buffer_size = '${USUAL_BUFFER_KB}KB'; SET enable_progress_bar_print = false; SET enable_progress_bar = true`;

let profileCount = 0;

const STREAMERS = new WeakMap<duckdb.Connection, duckdb.PreparedStatement>();

/**
 * A statement that runs the SELECT which is bound to it as text. Only a prepared statement can stream, and DuckDB plans one
 * that reads files twice: to prepare it and to run it. This way it is planned once.
 */
export async function streamerOf(connection: duckdb.Connection): Promise<duckdb.PreparedStatement> {
  const streamer = STREAMERS.get(connection) ?? (await duckdb.prepare(connection, "FROM query($1)"));
  STREAMERS.set(connection, streamer);
  return streamer;
}

/** The in-memory DuckDB instance, with a pool of connections. A connection runs one statement at a time. */
export class Database {
  readonly #idle: duckdb.Connection[] = [];
  /** The connections that measure their queries. They stay so, since switching costs more than measuring does. */
  readonly #profileFiles = new Map<duckdb.Connection, string>();
  readonly #registered = new Set<string>();
  #scans: FileScans | undefined;
  #helpers: Helpers | undefined;

  private constructor(
    private readonly instance: duckdb.Database,
    /** Registering is synchronous, so it gets a connection on which nothing ever runs. */
    private readonly registrar: duckdb.Connection,
    readonly threads: number,
    readonly spillDir: string,
    /** Those of the worker's main instance. */
    readonly worker: WorkerOptions,
  ) {}

  /** With an empty `spillDir`, it never spills. */
  static async open(own: WorkerOptions, worker = own): Promise<Database> {
    const { spillDir, spillBytes, memoryBytes, threads } = own;
    if (spillDir) mkdirSync(dirname(spillDir), { recursive: true });
    const config = duckdb.create_config();
    const options = { ...FIXED_OPTIONS, temp_directory: spillDir, memory_limit: `${memoryBytes}B` };
    for (const [name, value] of Object.entries(options)) duckdb.set_config(config, name, value);
    if (spillDir && memoryBytes < 8 * USUAL_FLUSH_BYTES)
      duckdb.set_config(config, "allocator_bulk_deallocation_flush_threshold", `${Math.floor(memoryBytes / 8)}B`);
    if (threads > 0) duckdb.set_config(config, "threads", String(threads));
    const instance = await duckdb.open(":memory:", config);
    const database = new Database(instance, await duckdb.connect(instance), threads, spillDir, worker);
    const connection = await database.borrow();
    // DuckDB ignores this as an option of `open`.
    if (spillBytes > 0) await duckdb.query(connection, `SET max_temp_directory_size = '${spillBytes}B'`);
    database.giveBack(connection);
    return database;
  }

  async register(calls: readonly HostCall[]): Promise<void> {
    if (calls.every(({ sqlName }) => this.#registered.has(sqlName))) return;
    // Many workers never need these, and they are most of its code.
    const [{ helpersFor, registerHostCall }, { FileScans }] = await Promise.all([
      import("./host-calls"),
      import("./scan/file-scans"),
    ]);
    for (const call of calls) {
      if (this.#registered.has(call.sqlName)) continue;
      if (call.name === SCAN_FUNCTION) this.#scans = new FileScans(this.registrar, this.threads);
      else registerHostCall(this.registrar, call, (this.#helpers ??= helpersFor(this.threads)));
      followServerFromThread();
      this.#registered.add(call.sqlName);
    }
  }

  /** For a function that only a worker with users' code has. */
  install(name: string, register: (registrar: duckdb.Connection) => void): void {
    if (!this.#registered.has(name)) register(this.registrar);
    this.#registered.add(name);
  }

  async borrow(wantsProfile = false): Promise<duckdb.Connection> {
    const measures = wantsProfile && hasRoomForProfile(this.worker.spillDir);
    const at = this.#idle.findLastIndex((each) => this.#profileFiles.has(each) === measures);
    const [idle] = at < 0 ? [] : this.#idle.splice(at, 1);
    if (idle) return idle;
    const connection = await duckdb.connect(this.instance);
    await duckdb.query(connection, CONNECTION_SETUP);
    if (!measures) return connection;
    const file = join(this.worker.spillDir, `profile-${++profileCount}.json`);
    await startProfiling(connection, file);
    this.#profileFiles.set(connection, file);
    return connection;
  }

  /** Of the connection's last query. */
  tryProfile(connection: duckdb.Connection): Operator | undefined {
    const file = this.#profileFiles.get(connection);
    return file === undefined ? undefined : tryReadProfile(file, this.#scans?.talliesOf(connection) ?? []);
  }

  giveBack(connection: duckdb.Connection): void {
    this.#scans?.release(connection);
    const file = this.#profileFiles.get(connection);
    if (file) rmSync(file, { force: true });
    if (this.#idle.length < MAX_IDLE_CONNECTIONS) return void this.#idle.push(connection);
    this.#profileFiles.delete(connection);
    const streamer = STREAMERS.get(connection);
    if (streamer) duckdb.destroy_prepare_sync(streamer);
    duckdb.disconnect_sync(connection);
  }
}
