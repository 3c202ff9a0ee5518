import duckdb from "@duckdb/node-bindings";
import { QUERY_FAILED_MIDWAY } from "../../common/errors/execution";
import { messageOf, OPERATION_CANCELED } from "../../common/errors/general";
import type { DataType } from "../../common/types";
import type { Value } from "../../common/values";
import { type JobRequest, type Outcome, type Output } from "../embedded/messages";
import { type Database, streamerOf } from "./database";
import { chunkEncoder } from "./encode-chunk";
import { checkColumnTypes } from "./logical-type";
import { readVector } from "./read-vector";
import { fitStreamBuffer } from "./stream-buffer";
import { READ_AHEAD_BYTES } from "../admission/job";

/** Pages are held back until they amount to this, so that a small result, or its failure, is one message. */
const MESSAGE_BYTES = 256 * 2 ** 10;
/** DuckDB forgets an interrupt whenever it starts a step of a statement, so a cancel is repeated. */
const INTERRUPT_EVERY_MS = 10;
/** Just under the second after which a statement is to have figures. */
const SLOW_MS = 900;

const CHUNK_ROWS = duckdb.vector_size();

const isEnd = (chunk: duckdb.DataChunk | null): chunk is null => !chunk || duckdb.data_chunk_get_size(chunk) === 0;

/** One statement on one connection. */
export class Job {
  /** It was stopped for being slow, and is to run again with its operators measured. */
  provedSlow = false;
  #hasRun = false;
  #cancelled = false;
  #connection: duckdb.Connection | undefined;
  #interrupts: NodeJS.Timeout | undefined;
  #unreleasedBytes = 0;
  #wake: (() => void) | undefined;

  constructor(
    private readonly request: JobRequest,
    private readonly sendPages: (pages: readonly Buffer[]) => void,
  ) {}

  async run(database: Database): Promise<Outcome> {
    await database.register(this.request.hostCalls);
    const isMeasured = this.#isMeasured;
    this.#hasRun = true;
    const connection = await database.borrow(isMeasured);
    this.#connection = connection;
    const giveUp = (): void => {
      this.provedSlow = true;
      this.#interrupt();
    };
    const patience = this.request.measure === "ifSlow" && !isMeasured ? setTimeout(giveUp, SLOW_MS) : undefined;
    let clean = false;
    try {
      this.#throwIfCancelled();
      const outcome = await this.#produce(connection, database);
      clean = true;
      return { ...outcome, profile: database.tryProfile(connection) };
    } finally {
      this.#connection = undefined;
      clearTimeout(patience);
      clearInterval(this.#interrupts);
      this.#interrupts = undefined;
      // An abandoned stream keeps its tasks, memory and files until the connection's next statement.
      if (!clean) await duckdb.query(connection, "SELECT 1");
      database.giveBack(connection);
    }
  }

  /** Such a job calls no JavaScript, and sends no rows unless DuckDB has finished it. */
  get #isRepeatable(): boolean {
    const { output, hostCalls } = this.request;
    return output.kind === "stream" && output.mostRows <= CHUNK_ROWS && hostCalls.length === 0;
  }

  get #isMeasured(): boolean {
    const { measure } = this.request;
    return measure === "ifSlow" ? this.#hasRun || !this.#isRepeatable : measure === "always";
  }

  /** Such a job needs nothing that was made or registered in DuckDB, and leaves nothing behind if it fails. */
  get wantsOneThread(): boolean {
    const { output, hostCalls } = this.request;
    if (output.kind === "files") return output.files.isCopy && hostCalls.length === 0;
    return output.kind === "stream" && output.isTiny && this.#isRepeatable && !this.#isMeasured;
  }

  /** DuckDB's estimate, or 0 when it has none. */
  get percent(): number {
    return this.#connection ? Math.max(0, duckdb.query_progress(this.#connection).percentage) : 0;
  }

  release(bytes: number): void {
    this.#unreleasedBytes -= bytes;
    this.#wake?.();
  }

  cancel(): void {
    this.#cancelled = true;
    this.#wake?.();
    this.#interrupt();
  }

  #interrupt(): void {
    const connection = this.#connection;
    if (!connection) return;
    duckdb.interrupt(connection);
    this.#interrupts ??= setInterval(() => duckdb.interrupt(connection), INTERRUPT_EVERY_MS);
  }

  #throwIfCancelled(): void {
    if (this.#cancelled) throw OPERATION_CANCELED({});
  }

  async #produce(connection: duckdb.Connection, database: Database): Promise<Outcome> {
    const { text, output } = this.request;
    if (output.kind === "stream") return { pages: await this.#stream(connection, output) };
    const query = (): Promise<duckdb.Result> => duckdb.query(connection, text);
    if (output.kind === "code") {
      const { perform } = await import("./user-code/perform");
      const eachChunk = this.#eachChunk.bind(this, connection);
      return { result: await perform(output.task, output.setup, { database, query, eachChunk }) };
    }
    if (output.kind === "files") return this.#write(connection, database, output);
    const result = await query();
    return output.kind === "rows" ? { rows: readRows(result, output.types) } : { count: duckdb.rows_changed(result) };
  }

  async #write(
    connection: duckdb.Connection,
    database: Database,
    { files, types }: Extract<Output, { kind: "files" }>,
  ): Promise<Outcome> {
    const [{ FileWriter }, { pushChunks }] = await Promise.all([import("./file-writer"), import("./pushed-chunks")]);
    const writer = new FileWriter(files, types, database.worker.threads);
    const consume = (chunk: duckdb.DataChunk): Promise<void> => {
      const write = writer.take(chunk);
      duckdb.data_chunk_reset(chunk);
      return write();
    };
    try {
      if (this.wantsOneThread && database.threads === 1)
        await pushChunks(database, connection, this.request.text, writer);
      else await this.#eachChunk(connection, types, consume);
      await writer.finish();
    } catch (error) {
      await writer.discard();
      throw error;
    }
    return { count: writer.rows, fileCount: writer.fileCount };
  }

  /** Gives the pages that are still unsent at the end. */
  async #stream(
    connection: duckdb.Connection,
    { types, form, mostRows }: Extract<Output, { kind: "stream" }>,
  ): Promise<Buffer[]> {
    const encode = chunkEncoder(types, form);
    let pages: Buffer[] = [];
    let heldBytes = 0;
    const consume = async (chunk: duckdb.DataChunk): Promise<void> => {
      for (const page of encode(chunk)) {
        pages.push(page);
        heldBytes += page.length;
        if (heldBytes < MESSAGE_BYTES) continue;
        await this.#send(pages, heldBytes);
        [pages, heldBytes] = [[], 0];
      }
      // Otherwise its strings are freed only when the garbage collector, which cannot see their size, gets to it.
      duckdb.data_chunk_reset(chunk);
    };
    // A stream goes to a thread at least three times, and a whole result once.
    if (mostRows > CHUNK_ROWS) await this.#eachChunk(connection, types, consume);
    else for (const chunk of chunksOf(await duckdb.query(connection, this.request.text), types)) await consume(chunk);
    return pages;
  }

  async #eachChunk(
    connection: duckdb.Connection,
    types: readonly DataType[],
    consume: (chunk: duckdb.DataChunk) => void | Promise<void>,
  ): Promise<void> {
    await fitStreamBuffer(connection, types);
    const statement = await streamerOf(connection);
    let fetching: Promise<duckdb.DataChunk | null> | undefined;
    try {
      this.#throwIfCancelled();
      duckdb.bind_varchar(statement, 1, this.request.text);
      const result = await duckdb.execute_prepared_streaming(statement).catch((error: unknown) => {
        // A thread that fails interrupts the others, and one of those may report first.
        if (messageOf(error).startsWith("INTERRUPT")) return this.#findFailure(connection);
        throw error;
      });
      checkColumnTypes(result, types);
      for (let chunk = await duckdb.fetch_chunk(result); !isEnd(chunk); chunk = await fetching) {
        fetching = duckdb.fetch_chunk(result);
        await consume(chunk);
      }
      this.#throwIfCancelled();
      if (duckdb.result_return_type(result) === duckdb.ResultType.INVALID) await this.#findFailure(connection);
    } catch (error) {
      this.cancel();
      await fetching;
      throw error;
    } finally {
      duckdb.clear_bindings(statement);
    }
  }

  async #send(pages: readonly Buffer[], bytes: number): Promise<void> {
    this.sendPages(pages);
    this.#unreleasedBytes += bytes;
    while (this.#unreleasedBytes >= READ_AHEAD_BYTES && !this.#cancelled) {
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    this.#throwIfCancelled();
  }

  /**
   * A stream that fails after its first rows just ends, and the bindings have no call that gives the message. So the
   * query runs once more, with its rows thrown away, to fail where the message can be read.
   */
  async #findFailure(connection: duckdb.Connection): Promise<never> {
    this.#throwIfCancelled();
    await duckdb.query(connection, `EXPLAIN ANALYZE ${this.request.text}`);
    throw QUERY_FAILED_MIDWAY({});
  }
}

function* chunksOf(result: duckdb.Result, types: readonly DataType[]): Iterable<duckdb.DataChunk> {
  checkColumnTypes(result, types);
  for (let index = 0, count = duckdb.result_chunk_count(result); index < count; index++)
    yield duckdb.result_get_chunk(result, index);
}

function readRows(result: duckdb.Result, types: readonly DataType[]): Value[][] {
  const rows: Value[][] = [];
  for (const chunk of chunksOf(result, types)) {
    const count = duckdb.data_chunk_get_size(chunk);
    const columns = types.map((type, column) => readVector(duckdb.data_chunk_get_vector(chunk, column), type, count));
    for (let row = 0; row < count; row++) rows.push(columns.map((values) => values[row] ?? null));
  }
  return rows;
}
