/**
 * Has DuckDB hand each chunk of a query to a function, which costs a third of streaming the result. The chunks are in order
 * only if the instance has one thread, so this suits a query that has little to do besides reading.
 */

import { setImmediate as nextTurn } from "node:timers/promises";
import duckdb from "@duckdb/node-bindings";
import { required } from "../../common/errors/general";
import type { DataType } from "../../common/types";
import { Kernel } from "../file-formats/kernel/kernel";
import type { CodedVector } from "../file-formats/string-set";
import { isText, viewOf } from "../file-formats/vector";
import type { Database } from "./database";
import { checkTypes } from "./logical-type";
import { StringCodes, UNCODED } from "./string-codes";

const [PUSH, CODE] = ["skep_push", "skep_code"];
/** Each may take some megabytes. */
const MAX_CODED_COLUMNS = 32;
/** A column of different strings has run out of codes by this chunk. Starting again without them costs less than a call for each chunk. */
const TRIAL_CHUNKS = 18;
const START_AGAIN = Symbol("start again");
/** The function cannot wait, so with more steps than this to run it asks DuckDB to pause, twice as long for each. */
const MAX_WAITING_STEPS = 6;
const MAX_PAUSE_MS = 1000;

export interface ChunkTaker {
  readonly types: readonly DataType[];
  readonly takesVectors: boolean;
  /** Copies the chunk's first columns, except those that `coded` has, and gives the rest of its work. */
  take(chunk: duckdb.DataChunk, coded: ReadonlyMap<number, CodedVector | undefined>): () => Promise<void>;
  /** Encodes the rows that the steps have held back. The sets of their coded vectors are not good for longer. */
  flush(): Promise<void>;
  /** Undoes every step. */
  discard(): Promise<void>;
}

class Receiver {
  /** What a function or a step threw. */
  readonly failures: unknown[] = [];
  /** It never fails. */
  steps = Promise.resolve();
  readonly kernel = Kernel.borrow();
  /** By column. In a chunk, the codes follow the columns in this order. */
  readonly codes: ReadonlyMap<number, StringCodes>;
  #waiting = 0;
  #chunks = 0;

  constructor(
    private readonly taker: ChunkTaker,
    coded: readonly number[],
    private readonly isTrial: boolean,
  ) {
    this.codes = new Map(coded.map((column) => [column, new StringCodes(this.kernel)]));
  }

  get worthCoding(): number[] {
    return [...this.codes].flatMap(([column, { isFull }]) => (isFull ? [] : [column]));
  }

  /** Gives the milliseconds to pause. */
  receive(chunk: duckdb.DataChunk, count: number): number {
    const { types } = this.taker;
    const vectorAt = (index: number): duckdb.Vector => duckdb.data_chunk_get_vector(chunk, index);
    if (this.#chunks++ === 0)
      checkTypes(types.length, (index) => duckdb.vector_get_column_type(vectorAt(index)), types);
    const coded = new Map<number, CodedVector | undefined>();
    for (const [column, codes] of this.codes)
      coded.set(column, codes.tryTake(vectorAt(types.length + coded.size), count));
    if (this.isTrial && this.#chunks === TRIAL_CHUNKS && this.worthCoding.length < coded.size)
      this.failures.push(START_AGAIN);
    const step = this.taker.take(chunk, coded);
    // Without a turn of the event loop, DuckDB's calls would keep every other message out.
    this.steps = Promise.all([this.steps, nextTurn()])
      .then(() => (this.failures.length === 0 ? step() : undefined))
      .catch((error: unknown) => void this.failures.push(error))
      .finally(() => this.#waiting--);
    return Math.min(MAX_PAUSE_MS, Math.floor(2 ** (this.#waiting++ - MAX_WAITING_STEPS)));
  }
}

const receivers = new Map<number, Receiver>();
const pauses = new Int32Array(duckdb.vector_size());
let lastId = 0;

const integerAt = (chunk: duckdb.DataChunk, column: number): number =>
  viewOf(duckdb.vector_get_data(duckdb.data_chunk_get_vector(chunk, column), 4)).getInt32(0, true);

type Call = (receiver: Receiver, input: duckdb.DataChunk, count: number) => Int32Array<ArrayBuffer>;

/** Of the columns, and then their codes. */
const push: Call = (receiver, input, count) => pauses.fill(receiver.receive(input, count), 0, 1);

/** Of a string and its column. */
const code: Call = ({ codes }, input, count) =>
  required(codes.get(integerAt(input, 1))).encode(duckdb.data_chunk_get_vector(input, 0), count);

/** The function's last argument names the receiver. */
function register(connection: duckdb.Connection, name: string, call: Call): void {
  const { Type } = duckdb;
  const scalar = duckdb.create_scalar_function();
  duckdb.scalar_function_set_name(scalar, name);
  if (name === PUSH) {
    duckdb.scalar_function_set_varargs(scalar, duckdb.create_logical_type(Type.ANY));
    duckdb.scalar_function_set_volatile(scalar);
  } else {
    for (const type of [Type.VARCHAR, Type.INTEGER, Type.INTEGER])
      duckdb.scalar_function_add_parameter(scalar, duckdb.create_logical_type(type));
  }
  duckdb.scalar_function_set_return_type(scalar, duckdb.create_logical_type(Type.INTEGER));
  duckdb.scalar_function_set_special_handling(scalar);
  duckdb.scalar_function_set_function(scalar, (info, input, output) => {
    const count = duckdb.data_chunk_get_size(input);
    if (count === 0) return;
    const receiver = required(receivers.get(integerAt(input, duckdb.data_chunk_get_column_count(input) - 1)));
    try {
      duckdb.copy_data_to_vector(output, 0, call(receiver, input, count).buffer, 0, 4 * count);
    } catch (error) {
      receiver.failures.push(error);
    }
    if (receiver.failures.length > 0) duckdb.scalar_function_set_error(info, "its rows were refused");
  });
  duckdb.register_scalar_function(connection, scalar);
  duckdb.destroy_scalar_function_sync(scalar);
}

function pushingSql(select: string, width: number, coded: readonly number[], id: number): string {
  const names = Array.from({ length: width }, (_, column) => `c${column}`);
  const codes = coded.map((column) => `${CODE}(c${column}, ${column}, ${id}) AS k${column}`);
  const values = names.map((name, column) =>
    coded.includes(column) ? `CASE WHEN k${column} = ${UNCODED} THEN ${name} END` : name,
  );
  const pushed = `SELECT ${PUSH}(${[...values, ...coded.map((column) => `k${column}`), id].join(", ")}) AS pause
    FROM (SELECT ${[...names, ...codes].join(", ")} FROM (${select}) AS pushed(${names.join(", ")}))`;
  // A filter would hold the pauses back until it had a chunk of them.
  return `SELECT count(CASE WHEN pause > 0 THEN sleep_ms(pause) END) FROM (${pushed})`;
}

export async function pushChunks(
  database: Database,
  connection: duckdb.Connection,
  select: string,
  taker: ChunkTaker,
): Promise<void> {
  database.install(PUSH, (registrar) => register(registrar, PUSH, push));
  database.install(CODE, (registrar) => register(registrar, CODE, code));
  const run = async (coded: readonly number[], isTrial: boolean): Promise<void> => {
    const [id, receiver] = [(lastId = (lastId + 1) % 2 ** 31), new Receiver(taker, coded, isTrial)];
    receivers.set(id, receiver);
    await duckdb
      .query(connection, pushingSql(select, taker.types.length, coded, id))
      .catch((error: unknown) => receiver.failures.push(error));
    await receiver.steps;
    if (receiver.failures.length === 0) await taker.flush().catch((error: unknown) => receiver.failures.push(error));
    receivers.delete(id);
    receiver.kernel.giveBack();
    if (receiver.failures.length === 0) return;
    if (receiver.failures[0] !== START_AGAIN) throw receiver.failures[0];
    await taker.discard();
    return run(receiver.worthCoding, false);
  };
  const texts = taker.types.flatMap((type, column) => (taker.takesVectors && isText(type) ? [column] : []));
  await run(texts.slice(0, MAX_CODED_COLUMNS), true);
}
