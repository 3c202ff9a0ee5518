/**
 * Drops rows that cannot pass a scan's filter, before they are decoded further or handed over. DuckDB applies the whole
 * filter afterwards, so a test here only has to keep every row that may pass.
 */

import { required } from "../../common/errors/general";
import { type DataType, isIntegral, isTimestamp } from "../../common/types";
import type { Value } from "../../common/values";
import type { ColumnTest, DataFilter } from "../types/data-filter";
import { type FilteredColumn, parseColumnFilter } from "./column-filter";
import { NO_BYTES } from "./bytes";
import { Kernel } from "./kernel/kernel";
import { HASH_SET_BYTES } from "./kernel/routines";
import * as vectors from "./vector";
import { VectorBuilder } from "./vector-builder";

const { ALL_ROWS, BATCH_ROWS } = vectors;
/** A filter that keeps most rows costs more than it saves, so it rests for this many. */
const RESTING_ROWS = 2 ** 17;
/** The few rows that pass are held back for no more batches, and no more bytes, than this. */
const [MAX_HELD_BATCHES, MAX_HELD_BYTES] = [128, 2 ** 22];

interface Sieve {
  readonly keepsNull: boolean;
  /** Of a column that is stored as integers. They are crossed if no value passes. */
  readonly low: bigint;
  readonly high: bigint;
  /** When set, no other value passes. */
  readonly among?: readonly Value[] | undefined;
}

const [LOWEST, HIGHEST] = [-(2n ** 63n), 2n ** 63n - 1n];
const OPEN: Sieve = { keepsNull: true, low: LOWEST, high: HIGHEST };
const SHUT: Sieve = { keepsNull: false, low: HIGHEST, high: LOWEST, among: [] };

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const greatest = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const scaleOf = (type: DataType): number => (type.kind === "decimal" ? type.scale : 0);

function testSieve({ operator, values, type }: ColumnTest, stored: DataType): Sieve {
  if (operator === "isnull") return { ...SHUT, keepsNull: true };
  const present = { ...OPEN, keepsNull: false };
  if (operator === "in" && stored.kind === "string") return { ...present, among: values };
  const isInteger = isIntegral(stored) || isTimestamp(stored) || stored.kind === "date" || stored.kind === "decimal";
  const places = scaleOf(type) - scaleOf(stored);
  if (operator === "isnotnull" || !isInteger || vectors.slotBytes(stored) > 8 || places < 0) return present;
  // The constants of such a column are integers. Cutting off digits only widens a bound.
  const constants = values.map((value) =>
    greatest(LOWEST, least(HIGHEST, BigInt(value as number) / 10n ** BigInt(places))),
  );
  return {
    keepsNull: false,
    low: operator === "<" ? LOWEST : constants.reduce(least, HIGHEST),
    high: operator === ">" ? HIGHEST : constants.reduce(greatest, LOWEST),
    among: operator === "in" ? constants : undefined,
  };
}

function sieveOf(filter: DataFilter, stored: DataType): Sieve {
  if (filter.kind === "test") return testSieve(filter, stored);
  const parts = filter.filters.map((part) => sieveOf(part, stored));
  const [lows, highs] = [parts.map(({ low }) => low), parts.map(({ high }) => high)];
  if (filter.kind === "and") {
    const [keepsNull, among] = [parts.every((part) => part.keepsNull), parts.find((part) => part.among)?.among];
    return { keepsNull, low: lows.reduce(greatest, LOWEST), high: highs.reduce(least, HIGHEST), among };
  }
  return {
    keepsNull: parts.some((part) => part.keepsNull),
    low: lows.reduce(least, HIGHEST),
    high: highs.reduce(greatest, LOWEST),
    among: parts.every((part) => part.among) ? parts.flatMap((part) => part.among ?? []) : undefined,
  };
}

function hashSetOf(values: readonly Value[], type: DataType): Uint8Array {
  const [{ data = NO_BYTES }, hashes] = [vectors.vectorOf(values, type), new Uint8Array(HASH_SET_BYTES)];
  return Kernel.use((kernel) => {
    const set = kernel.put(hashes);
    kernel.run.addHashes(kernel.put(data), vectors.slotBytes(type), values.length, set);
    return kernel.copy(set, hashes);
  });
}

/** Moves the rows that pass to the front, and gives their number. The vector has just these rows, or else all. */
type Test = (vector: vectors.Vector, rows: Int32Array) => number;

function testOf({ keepsNull, low, high, among }: Sieve, type: DataType): Test {
  const readsValues = low <= high && (among !== undefined || low > LOWEST || high < HIGHEST);
  const [width, hashes] = readsValues ? [vectors.slotBytes(type), among && hashSetOf(among, type)] : [0];
  return ({ count, nulls, data = NO_BYTES }, rows) =>
    Kernel.use((kernel) => {
      const column = [kernel.put(readsValues ? data : NO_BYTES), width, nulls ? kernel.put(nulls) : 0] as const;
      const [own, set] = [kernel.put(rows), hashes ? kernel.put(hashes) : 0];
      const at = count === rows.length ? 0 : own;
      return kernel.copy(
        own,
        rows.subarray(0, kernel.run.sift(...column, at, own, rows.length, low, high, set, keepsNull)),
      ).length;
    });
}

export class Sifter {
  readonly #rows = new vectors.Scratch();
  #resting = 0;

  private constructor(private readonly tests: { readonly column: number; readonly test: Test; share: number }[]) {}

  static tryFor(columns: readonly FilteredColumn[]): Sifter | undefined {
    const tests = columns.flatMap(({ type, filter }, column) =>
      filter ? [{ column, test: testOf(sieveOf(parseColumnFilter(filter), type), type), share: 0 }] : [],
    );
    return tests.length > 0 ? new Sifter(tests) : undefined;
  }

  /**
   * The rows to keep, or undefined for all. `vectorAt` gives a column, either whole or with just the rows that are
   * left. One row always stays, so that DuckDB hears from a long scan and can interrupt it.
   */
  trySelect(count: number, vectorAt: (column: number, rows: Int32Array) => vectors.Vector): Int32Array | undefined {
    if (count === 0 || (this.#resting -= count) >= 0) return undefined;
    const rows = this.#rows.words(count);
    rows.set(ALL_ROWS.subarray(0, count));
    let left = count;
    for (const each of this.tests.sort((a, b) => a.share - b.share)) {
      const tested = rows.subarray(0, left);
      const vector = vectorAt(each.column, tested);
      const kept = each.test(vector, tested);
      [each.share, left] = [kept / left, kept];
      if (left === 0) return ALL_ROWS.subarray(0, 1);
    }
    if (2 * left <= count) return rows.subarray(0, left);
    this.#resting = RESTING_ROWS;
    return undefined;
  }
}

/** Handing over a batch costs much the same whatever its size, so the rows that are left are joined into full ones. */
export async function* sifted(batches: AsyncIterable<vectors.Batch>, sifter: Sifter): AsyncIterable<vectors.Batch> {
  let builders: VectorBuilder[] | undefined;
  let [held, heldBatches] = [0, 0];
  const take = (): vectors.Batch => {
    const count = held;
    [held, heldBatches] = [0, 0];
    return { count, columns: builders?.map((builder) => builder.take()) ?? [] };
  };
  for await (const batch of batches) {
    const { count, columns } = batch;
    const rows =
      batch.kept ?? sifter.trySelect(count, (column) => required(columns[column])) ?? ALL_ROWS.subarray(0, count);
    const fullRows = Math.max(count, BATCH_ROWS);
    const isLarge = 2 * rows.length > fullRows;
    if (held > 0 && (isLarge || held + rows.length > fullRows)) yield take();
    if (isLarge) {
      yield batch;
      continue;
    }
    builders ??= columns.map(() => new VectorBuilder());
    const firstRows = ALL_ROWS.subarray(0, rows.length);
    columns.forEach((column, index) => builders?.[index]?.append(column, column.count < count ? firstRows : rows));
    held += rows.length;
    if (++heldBatches >= MAX_HELD_BATCHES || builders.some(({ heapBytes }) => heapBytes > MAX_HELD_BYTES)) yield take();
  }
  if (held > 0) yield take();
}
