/**
 * A thread that reads remote Parquet files as they are downloaded. DuckDB reads only local files, so a few row groups at a time
 * are put in their places in a sparse file, which a DuckDB of this thread's own then reads.
 */

import { randomUUID } from "node:crypto";
import { mkdir, open, rm } from "node:fs/promises";
import { join } from "node:path";
import duckdb from "@duckdb/node-bindings";
import { INTERNAL_ERROR, messageOf, required } from "../../../common/errors/general";
import { stringLiteral } from "../../duckdb-sql/sql";
import { translateError } from "../../embedded/translate-error";
import type { OpenSplit, ParquetReading } from "../../file-formats/reading";
import { type Batch, MAX_INLINE_BYTES, type Vector } from "../../file-formats/vector";
import { type FileAddress, openBytes } from "../../files/byte-source";
import type { ByteRange } from "../../files/file-system";
import { mapParallel } from "../../files/parallel";
import { cut } from "../../files/remote/ranges";
import { Database } from "../database";
import { takeVector } from "../take-vector";
import { serveTasks } from "./serve-tasks";

const REQUEST_BYTES = 8 * 2 ** 20;
const REQUESTS_AT_ONCE = 4;
/** It holds the pages of one row group for each of the thread's tasks. */
const MEMORY_BYTES = 2 ** 32;

let opening: Promise<Database> | undefined;

async function download(file: FileAddress, ranges: readonly ByteRange[], path: string): Promise<void> {
  const [source, handle] = [openBytes(file), await open(path, "wx", 0o600)];
  try {
    await handle.truncate(file.bytes);
    const fill = async ([start, end]: ByteRange): Promise<void> => {
      const bytes = await source.read(start, end - start);
      if ((await handle.write(bytes, 0, bytes.length, start)).bytesWritten < bytes.length)
        throw new Error("the local disk is full");
    };
    await mapParallel(cut(ranges, REQUEST_BYTES), fill, REQUESTS_AT_ONCE);
  } finally {
    await handle.close();
  }
}

/** DuckDB takes a heap only if all of it is UTF-8, so what lies between its strings becomes zeros. */
function withClearedGaps(vector: Vector): Vector {
  const { data, heap, elements, fields } = vector;
  if (!data || !heap?.length)
    return { ...vector, elements: elements && withClearedGaps(elements), fields: fields?.map(withClearedGaps) };
  const [slots, cleared] = [
    new Uint32Array(data.buffer, data.byteOffset, 4 * vector.count),
    new Uint8Array(heap.length),
  ];
  for (let slot = 0; slot < slots.length; slot += 4) {
    const [length = 0, start = 0] = [slots[slot], slots[slot + 2]];
    if (length > MAX_INLINE_BYTES) cleared.set(heap.subarray(start, start + length), start);
  }
  return { ...vector, heap: cleared };
}

async function* batchesOf(
  connection: duckdb.Connection,
  query: string,
  { columns }: ParquetReading,
  rows: number,
): AsyncIterable<Batch> {
  const statement = await duckdb.prepare(connection, query);
  try {
    const result = await duckdb.execute_prepared_streaming(statement);
    let left = rows;
    for (let chunk; (chunk = await duckdb.fetch_chunk(result)) && duckdb.data_chunk_get_size(chunk) > 0;) {
      const [count, taken] = [duckdb.data_chunk_get_size(chunk), chunk];
      const vectors = columns.map(({ type }, at) => takeVector(duckdb.data_chunk_get_vector(taken, at), type, count));
      duckdb.data_chunk_reset(chunk);
      left -= count;
      yield { count, columns: vectors.map(withClearedGaps) };
    }
    if (left === 0) return;
    // A stream that fails midway just ends. This way gives the message.
    await duckdb.query(connection, `EXPLAIN ANALYZE ${query}`);
    throw new Error("Invalid Input Error: it has fewer rows than its footer says");
  } finally {
    duckdb.destroy_prepare_sync(statement);
  }
}

async function* readGroups(file: FileAddress, reading: ParquetReading, split: OpenSplit): AsyncIterable<Batch> {
  const { ranges, rows } = required(split.rowGroups);
  const { firstRow = 0 } = split;
  const database = await (opening ??= Database.open({
    spillDir: "",
    spillBytes: 0,
    memoryBytes: MEMORY_BYTES,
    threads: 1,
  }));
  await database.register(reading.hostCalls);
  const path = join(reading.folder, `${randomUUID()}.parquet`);
  const connection = await database.borrow();
  try {
    await mkdir(reading.folder, { recursive: true });
    await download(file, ranges, path);
    const query = `SELECT ${[...reading.columns.map(({ sql }) => sql), "1"].join(", ")}
      FROM read_parquet(${stringLiteral(path.replace(/[*?[]/g, "[$&]")).render().text}, hive_partitioning = false) AS ${reading.alias}
      WHERE file_row_number >= ${firstRow} AND file_row_number < ${firstRow + rows}`;
    try {
      yield* batchesOf(connection, query, reading, rows);
    } catch (error) {
      const translated = translateError(messageOf(error).replaceAll(path, file.location));
      throw INTERNAL_ERROR.matches(translated) ? error : translated;
    }
  } finally {
    // An abandoned stream keeps its file open until the connection's next statement.
    await duckdb.query(connection, "SELECT 1");
    database.giveBack(connection);
    await rm(path, { force: true });
  }
}

// Only such readings are sent here.
serveTasks((file, reading, split) => readGroups(file, reading as ParquetReading, split));
