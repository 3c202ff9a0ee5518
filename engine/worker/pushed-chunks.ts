/**
 * Has DuckDB hand each chunk of a query to a function, which costs a third of streaming the result. The chunks are in order
 * only if the instance has one thread, so this suits a query that has little to do besides reading.
 */

import { setImmediate as nextTurn } from "node:timers/promises";
import duckdb from "@duckdb/node-bindings";
import { required } from "../../common/errors/general";
import type { DataType } from "../../common/types";
import type { Database } from "./database";
import { checkTypes } from "./logical-type";

const FUNCTION = "skep_push";
/** The function cannot wait, so with more steps than this to run it asks DuckDB to pause, twice as long for each. */
const MAX_WAITING_STEPS = 2;
const MAX_PAUSE_MS = 1000;

/** Copies what it needs of the chunk's first columns, and gives the rest of its work. */
export type TakeChunk = (chunk: duckdb.DataChunk) => () => Promise<void>;

class Receiver {
  /** What `take` or a step threw. */
  readonly failures: unknown[] = [];
  /** It never fails. */
  steps = Promise.resolve();
  #waiting = 0;
  #isChecked = false;

  constructor(
    private readonly types: readonly DataType[],
    private readonly take: TakeChunk,
  ) {}

  /** Gives the milliseconds to pause. */
  receive(chunk: duckdb.DataChunk): number {
    if (!this.#isChecked) {
      const typeAt = (index: number): duckdb.LogicalType =>
        duckdb.vector_get_column_type(duckdb.data_chunk_get_vector(chunk, index));
      checkTypes(duckdb.data_chunk_get_column_count(chunk) - 1, typeAt, this.types);
      this.#isChecked = true;
    }
    const step = this.take(chunk);
    // Without a turn of the event loop, DuckDB's calls would keep every other message out.
    this.steps = Promise.all([this.steps, nextTurn()])
      .then(() => (this.failures.length === 0 ? step() : undefined))
      .catch((error: unknown) => void this.failures.push(error))
      .finally(() => this.#waiting--);
    return Math.min(MAX_PAUSE_MS, Math.floor(2 ** (this.#waiting++ - MAX_WAITING_STEPS)));
  }
}

const receivers = new Map<bigint, Receiver>();
const pauses = new BigInt64Array(duckdb.vector_size());
let lastId = 0n;

/** The last argument names the receiver. */
function push(info: duckdb.ScalarFunctionInfo, input: duckdb.DataChunk, output: duckdb.Vector): void {
  const count = duckdb.data_chunk_get_size(input);
  if (count === 0) return;
  const ids = duckdb.data_chunk_get_vector(input, duckdb.data_chunk_get_column_count(input) - 1);
  const receiver = required(receivers.get(Buffer.from(duckdb.vector_get_data(ids, 8)).readBigInt64LE()));
  try {
    pauses[0] = BigInt(receiver.receive(input));
    duckdb.copy_data_to_vector(output, 0, pauses.buffer, 0, count * pauses.BYTES_PER_ELEMENT);
  } catch (error) {
    receiver.failures.push(error);
  }
  if (receiver.failures.length > 0) duckdb.scalar_function_set_error(info, "its rows were refused");
}

function register(connection: duckdb.Connection): void {
  const scalar = duckdb.create_scalar_function();
  duckdb.scalar_function_set_name(scalar, FUNCTION);
  duckdb.scalar_function_set_varargs(scalar, duckdb.create_logical_type(duckdb.Type.ANY));
  duckdb.scalar_function_set_return_type(scalar, duckdb.create_logical_type(duckdb.Type.BIGINT));
  duckdb.scalar_function_set_special_handling(scalar);
  duckdb.scalar_function_set_volatile(scalar);
  duckdb.scalar_function_set_function(scalar, push);
  duckdb.register_scalar_function(connection, scalar);
  duckdb.destroy_scalar_function_sync(scalar);
}

export async function pushChunks(
  { database, connection }: { readonly database: Database; readonly connection: duckdb.Connection },
  select: string,
  types: readonly DataType[],
  take: TakeChunk,
): Promise<void> {
  database.install(FUNCTION, register);
  const [id, receiver] = [++lastId, new Receiver(types, take)];
  receivers.set(id, receiver);
  const pushed = `SELECT ${FUNCTION}(*COLUMNS(*), ${id}::BIGINT) AS pause FROM (${select})`;
  // A filter would hold the pauses back until it had a chunk of them.
  await duckdb
    .query(connection, `SELECT count(CASE WHEN pause > 0 THEN sleep_ms(pause) END) FROM (${pushed})`)
    .catch((error: unknown) => receiver.failures.push(error));
  await receiver.steps;
  receivers.delete(id);
  if (receiver.failures.length > 0) throw receiver.failures[0];
}
