import duckdb from "@duckdb/node-bindings";
import fc from "fast-check";
import { UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { tryTimeZone } from "../../../common/time-zone";
import { arrayType, BIGINT, type DataType, DATE, INT, STRING } from "../../../common/types";
import type { Value } from "../../../common/values";
import { translateError } from "../../../engine/embedded/translate-error";
import { chunkEncoder } from "../../../engine/worker/encode-chunk";
import { helpersFor, registerHostCall } from "../../../engine/worker/host-calls";
import { checkColumnTypes } from "../../../engine/worker/logical-type";
import { readVector } from "../../../engine/worker/read-vector";
import { StringCodes, UNCODED } from "../../../engine/worker/string-codes";
import { Kernel } from "../../../engine/file-formats/kernel/kernel";
import { unpackPage } from "../../../engine/results/packed-page";
import { rowsCursor } from "../../../engine/results/rows-cursor";
import { callHost, type HostFunction } from "../../../engine/duckdb-sql/host-function";
import { literalSql } from "../../../engine/duckdb-sql/literal";
import { join, type Sql, sql } from "../../../engine/duckdb-sql/sql";
import { anyType, columnOf } from "../../support/arbitrary-values";

const identity: HostFunction = { name: "identity", prepare: () => (value: Value) => value };
const answer: HostFunction<number> = {
  name: "answer",
  prepare: jest.fn(
    ({ options }) =>
      () =>
        options,
  ),
};
const isNull: HostFunction = {
  name: "is_null",
  acceptsNull: true,
  prepare: () => (value: Value) => `${value === null}`,
};
const kindOf: HostFunction = {
  name: "kind_of",
  prepare:
    ({ params }) =>
    () =>
      params[0]!.kind,
};
const spread: HostFunction = {
  name: "spread",
  prepare: () => (n: bigint) =>
    Array.from({ length: Number(n) }, (_, index) => (index % 3 ? `element number ${index}` : null)),
};
const refuse: HostFunction = {
  name: "refuse",
  raises: true,
  prepare: () => (feature: string) => {
    throw feature === "bug" ? new TypeError("slip") : UNSUPPORTED_FEATURE({ feature });
  },
};

let database: duckdb.Database;
let connection: duckdb.Connection;
const registered = new Set<string>();

beforeAll(async () => (connection = await duckdb.connect((database = await duckdb.open()))));
afterAll(() => {
  duckdb.disconnect_sync(connection);
  duckdb.close_sync(database);
});

async function firstChunk(query: Sql, type: DataType) {
  const { text, hostCalls } = query.render();
  for (const call of hostCalls.filter(({ sqlName }) => !registered.has(sqlName))) {
    registerHostCall(connection, call, helpersFor(1), [identity, answer, isNull, kindOf, spread, refuse]);
    registered.add(call.sqlName);
  }
  const result = await duckdb.query(connection, text).catch((error) => Promise.reject(translateError(error.message)));
  checkColumnTypes(result, [type]);
  return duckdb.result_get_chunk(result, 0);
}

async function column(query: Sql, type: DataType) {
  const chunk = await firstChunk(query, type);
  return readVector(duckdb.data_chunk_get_vector(chunk, 0), type, duckdb.data_chunk_get_size(chunk));
}

const call = (host: HostFunction, params: DataType[], returns: DataType, args: Sql[], options: unknown = null) =>
  callHost(host, { params, returns, options }, args);

const table = (type: DataType, values: Value[]) =>
  sql`(VALUES ${join(values.map((value) => sql`(${literalSql(value, type)})`))}) t(v)`;

test("every value survives being read from a vector and written to another", async () => {
  const survives = fc.asyncProperty(columnOf(anyType()), async ([type, values]) => {
    const echoed = sql`SELECT ${call(identity, [type], type, [sql`v`])} FROM ${table(type, values)}`;
    expect(await column(echoed, type)).toEqual(values);
  });
  await fc.assert(survives, { seed: 1, numRuns: 200 });
});

test("a vector is encoded to the same bytes as its values are", async () => {
  const zones = fc.constantFrom("UTC", "America/New_York", "-03:30").map((name) => tryTimeZone(name)!);
  const agrees = fc.asyncProperty(columnOf(anyType(1)), zones, async ([type, values], zone) => {
    const chunk = await firstChunk(sql`FROM ${table(type, values)}`, type);
    const [fromVector] = unpackPage([...chunkEncoder([type], { timeZone: zone })(chunk)][0]!).columns;
    const rows = values.map((value) => [value]);
    const [fromValues] = (await rowsCursor([type], rows, { timeZone: zone }).fetch(100)).pages[0]!.columns;
    // NaN has many bit patterns.
    if (!values.includes(NaN))
      expect(fromVector!.values.toString("latin1")).toBe(fromValues!.values.toString("latin1"));
    expect(values.map((_, row) => fromVector!.nulls[row] === 1)).toEqual(values.map((value) => value === null));
  });
  await fc.assert(agrees, { seed: 2, numRuns: 500 });
});

describe("a JavaScript function", () => {
  test("may take no argument, and is prepared once for each signature", async () => {
    const sum = sql`SELECT sum(${call(answer, [], INT, [], 2)} * ${call(answer, [], INT, [], 3)})::BIGINT FROM range(5000)`;
    expect([await column(sum, BIGINT), await column(sum, BIGINT)]).toEqual([[30_000n], [30_000n]]);
    expect(answer.prepare).toHaveBeenCalledTimes(2);
  });

  test("sees NULL only if it asks to", async () => {
    const over = (host: HostFunction, argument: Sql) =>
      column(sql`SELECT ${call(host, [INT], STRING, [argument])} FROM ${table(INT, [1, null])}`, STRING);
    expect(await over(isNull, sql`v`)).toEqual(["false", "true"]);
    expect(await over(isNull, sql`NULL::INTEGER`)).toEqual(["true", "true"]);
    expect(await over(kindOf, sql`v`)).toEqual(["int", null]);
    expect(await column(sql`SELECT ${call(kindOf, [DATE], STRING, [sql`current_date`])}`, STRING)).toEqual(["date"]);
  });

  test("may return more elements than a vector holds", async () => {
    const list = call(spread, [BIGINT], arrayType(STRING), [sql`range * 3000`]);
    const query = sql`SELECT concat_ws(' ', len(l), list_count(l), l[-1]) FROM (SELECT ${list} AS l FROM range(3))`;
    expect(await column(query, STRING)).toEqual([
      "0 0",
      "3000 2000 element number 2999",
      "6000 4000 element number 5999",
    ]);
  });

  test("fails the statement with its own error, and only for rows that reach it", async () => {
    const failing = (text: string) => call(refuse, [STRING], INT, [literalSql(text, STRING)]);
    await expect(column(sql`SELECT ${failing("bees")}`, INT)).rejects.toMatchObject({
      errorClass: "UNSUPPORTED_FEATURE",
      sqlState: "0A000",
      message: "Skep does not support bees.",
    });
    await expect(column(sql`SELECT ${failing("bug")}`, INT)).rejects.toMatchObject({ errorClass: "INTERNAL_ERROR" });
    expect(await column(sql`SELECT IF(range < 0, ${failing("bees")}, 1) FROM range(1)`, INT)).toEqual([1]);
  });
});

test.each([0, 1])("a chunk in which only row %i lacks its string's code is refused", (row) => {
  const chunk = duckdb.create_data_chunk([duckdb.create_logical_type(duckdb.Type.INTEGER)]);
  duckdb.data_chunk_set_size(chunk, 2);
  const vector = duckdb.data_chunk_get_vector(chunk, 0);
  duckdb.copy_data_to_vector(vector, 0, new Int32Array(2).fill(UNCODED, row, row + 1).buffer, 0, 8);
  expect(() => new StringCodes(Kernel.borrow()).tryTake(vector, duckdb.data_chunk_get_size(chunk))).toThrow(
    "only some rows",
  );
});
