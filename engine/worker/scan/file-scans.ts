/**
 * The table function through which DuckDB reads the formats that Skep decodes. Each of DuckDB's threads takes one task
 * after another. Where the order of rows matters DuckDB uses one thread, so they then come in the order of the files.
 */

import { availableParallelism } from "node:os";
import duckdb from "@duckdb/node-bindings";
import { messageOf, required } from "../../../common/errors/general";
import { BIGINT, STRING } from "../../../common/types";
import { type FileScan, SCAN_FUNCTION, withColumns } from "../../file-formats/reading";
import { logicalType } from "../logical-type";
import { copyVector } from "./copy-vector";
import { DecoderPool, type Feed } from "./decoder-pool";

interface Bound {
  readonly scan: FileScan;
  readonly connectionId: number;
}

/** What a profile needs to tell one scan from another. */
export interface ScanTally {
  readonly firstFile: string;
  readonly estimatedRows: number;
  rows: number;
}

/** One run of a scan. */
interface Run extends Bound {
  readonly tally: ScanTally;
  /** For each vector of a chunk, its position among the decoded columns, or -1 for the number of the file. */
  readonly outputs: readonly number[];
  nextTask: number;
  /** Tasks that were started before a thread of DuckDB's asked for them, in order. */
  readonly ahead: Feed[];
}

/** One of DuckDB's threads in a run. */
interface Reader {
  feed?: Feed | undefined;
  file?: { readonly index: number; readonly value: duckdb.Value };
}

const idOf = (connection: duckdb.Connection): number =>
  duckdb.client_context_get_connection_id(duckdb.connection_get_client_context(connection));

export class FileScans {
  readonly #decoders: DecoderPool;
  readonly #parquetReaders: DecoderPool;
  /** DuckDB does not say when it abandons a scan, so its feeds are closed when the connection is given back. */
  readonly #feeds = new Map<number, Set<Feed>>();
  readonly #tallies = new Map<number, ScanTally[]>();

  /** The callbacks get back the objects that were set here, which the casts rely on. */
  constructor(registrar: duckdb.Connection, threads: number) {
    this.#decoders = new DecoderPool("decoder.js", threads || availableParallelism());
    this.#parquetReaders = new DecoderPool("parquet-decoder.js", this.#decoders.size);
    const table = duckdb.create_table_function();
    duckdb.table_function_set_name(table, SCAN_FUNCTION);
    duckdb.table_function_add_parameter(table, logicalType(STRING));
    duckdb.table_function_set_bind(table, (info) => {
      const scan = JSON.parse(duckdb.get_varchar(duckdb.bind_get_parameter(info, 0))) as FileScan;
      duckdb.bind_add_result_column(info, "file_index", logicalType(BIGINT));
      scan.types.forEach((type, index) => duckdb.bind_add_result_column(info, `stored${index}`, logicalType(type)));
      duckdb.bind_set_cardinality(info, Math.ceil(scan.estimatedRows), false);
      const connectionId = duckdb.client_context_get_connection_id(duckdb.table_function_get_client_context(info));
      duckdb.bind_set_bind_data(info, { scan, connectionId } satisfies Bound);
    });
    duckdb.table_function_set_init(table, (info) => {
      const bound = duckdb.init_get_bind_data(info) as Bound;
      duckdb.init_set_max_threads(info, Math.max(1, bound.scan.tasks.length));
      const length = duckdb.init_get_column_count(info);
      const asked = Array.from({ length }, (_, at) => duckdb.init_get_column_index(info, at) - 1);
      const kept = asked.filter((column) => column >= 0 && column < bound.scan.types.length);
      const scan = { ...bound.scan, reading: withColumns(bound.scan.reading, kept) };
      const outputs = asked.map((column) => kept.indexOf(column));
      const tally = { firstFile: scan.files[0]?.location ?? "", estimatedRows: Math.ceil(scan.estimatedRows), rows: 0 };
      const tallies = this.#tallies.get(bound.connectionId) ?? [];
      this.#tallies.set(bound.connectionId, tallies);
      tallies.push(tally);
      duckdb.init_set_init_data(info, { ...bound, scan, tally, outputs, nextTask: 0, ahead: [] } satisfies Run);
    });
    duckdb.table_function_set_local_init(table, (info) => duckdb.init_set_init_data(info, {} satisfies Reader));
    duckdb.table_function_set_function(table, (info, output) => {
      try {
        const reader = duckdb.function_get_local_init_data(info) as Reader;
        this.#fill(duckdb.function_get_init_data(info) as Run, reader, output);
      } catch (error) {
        duckdb.function_set_error(info, messageOf(error).replaceAll("\0", "\\0"));
      }
    });
    duckdb.table_function_supports_projection_pushdown(table, true);
    duckdb.register_table_function(registrar, table);
    duckdb.destroy_table_function_sync(table);
  }

  /** Of the scans since the connection was borrowed. */
  talliesOf(connection: duckdb.Connection): readonly ScanTally[] {
    return this.#tallies.get(idOf(connection)) ?? [];
  }

  release(connection: duckdb.Connection): void {
    if (this.#tallies.size === 0) return;
    const id = idOf(connection);
    this.#tallies.delete(id);
    for (const feed of this.#feeds.get(id) ?? []) feed.close();
    this.#feeds.delete(id);
  }

  /** From the second task on, every decoder thread has one more to go on with. A query with a LIMIT seldom gets so far. */
  #tryTake(run: Run): Feed | undefined {
    const wanted = run.nextTask === 0 ? 1 : 1 + this.#decoders.size;
    for (let feed; run.ahead.length < wanted && (feed = this.#tryOpen(run));) run.ahead.push(feed);
    return run.ahead.shift();
  }

  #tryOpen(run: Run): Feed | undefined {
    const { reading, tasks, files, deletes, skipsDamage } = run.scan;
    const splits = tasks[run.nextTask++]?.map((split) => ({
      ...split,
      address: required(files[split.file]),
      deletes: deletes?.[split.deleteSet ?? -1],
    }));
    if (!splits) return undefined;
    const feed = (reading.format === "parquet" ? this.#parquetReaders : this.#decoders).open({
      reading,
      splits,
      skipsDamage,
    });
    this.#feeds.set(run.connectionId, (this.#feeds.get(run.connectionId) ?? new Set<Feed>()).add(feed));
    return feed;
  }

  #fill(run: Run, reader: Reader, output: duckdb.DataChunk): void {
    let next = reader.feed?.next();
    while (!next) {
      if (reader.feed) this.#feeds.get(run.connectionId)?.delete(reader.feed);
      reader.feed = this.#tryTake(run);
      if (!reader.feed) return duckdb.data_chunk_set_size(output, 0);
      next = reader.feed.next();
    }
    const { batch, buffer, first, count } = next;
    if (reader.file?.index !== batch.file)
      reader.file = { index: batch.file, value: duckdb.create_int64(BigInt(batch.file)) };
    const { value } = reader.file;
    run.outputs.forEach((column, index) => {
      const vector = duckdb.data_chunk_get_vector(output, index);
      if (column < 0) duckdb.vector_reference_value(vector, value);
      else copyVector(vector, required(batch.columns[column]), buffer, first, count);
    });
    run.tally.rows += count;
    duckdb.data_chunk_set_size(output, count);
  }
}
