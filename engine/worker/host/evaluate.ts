/** Runs a host function on columns. Nothing here touches DuckDB, so any thread can do it. */

import { LRUCache } from "lru-cache";
import { SqlError } from "../../../common/errors/sql-error";
import type { DataType } from "../../../common/types";
import type { Value } from "../../../common/values";
import { ColumnBuilder } from "../../columns/builder";
import { type Column, columnReader, type RowReader } from "../../columns/column";
import type { HostFunction, HostSignature } from "../../duckdb-sql/host-function";
import type { Arguments, Kernel } from "../../duckdb-sql/kernel";

/** The arguments of some rows. */
export interface Batch {
  readonly count: number;
  readonly columns: readonly Column[];
  /** For each column. One that does not vary has a single row. */
  readonly varies: readonly boolean[];
}

/** Gives the results of the rows from `from` up to `to`, in one or more parts. */
export type Slicer = (from: number, to: number) => Column[];

type Implementation = (...args: Value[]) => Value;

const PART_BYTES = 64 * 2 ** 20;
/** Remembering results is given up for some batches, if under a quarter of this many rows were repeats. */
const TRIAL_ROWS = 1024;
const BATCHES_BETWEEN_TRIALS = 30;

export class Evaluator {
  readonly signature: HostSignature<unknown>;
  /** What a row took in the last batch, when all threads' time is added up. */
  msPerRow = 0;
  #implementation: Implementation | undefined;
  #batchesUntilTrial = 0;

  constructor(
    readonly host: HostFunction,
    readonly signatureText: string,
  ) {
    // `callHost` wrote this text, and its parameter types are those of the columns that are read for it.
    this.signature = JSON.parse(signatureText) as HostSignature<unknown>;
  }

  open({ columns, varies }: Batch): Slicer {
    const { params, returns } = this.signature;
    const constants = columns.map((column, index) =>
      varies[index] ? undefined : columnReader(column, params[index] as DataType)(0),
    );
    const args = { columns, constants };
    const [kernel, skipped] = [this.#tryKernel(args), this.#skippedRows(args)];
    let compute: RowReader | undefined;
    return (from, to) => {
      const parts: Column[] = [];
      for (let row = from; row < to;) {
        const out = new ColumnBuilder(returns, to - row);
        for (const first = row; row < to && out.size < PART_BYTES; row++) {
          if (skipped?.[row]) out.addNull();
          else if (!kernel?.(row, out, to - 1)) {
            if (kernel) out.truncate(row - first);
            out.add((compute ??= this.#rowFunction(args))(row) ?? null);
          }
        }
        parts.push(out.finish());
      }
      return parts;
    };
  }

  #tryKernel(args: Arguments): Kernel | undefined {
    try {
      return args.constants.includes(undefined) ? this.host.tryKernel?.(this.signature, args) : undefined;
    } catch (error) {
      // The function itself decides what a bad constant means, and only for a row that reaches it.
      if (error instanceof SqlError) return undefined;
      throw error;
    }
  }

  /** The rows in which a NULL in a column that varies gives NULL. */
  #skippedRows({ columns, constants }: Arguments): Uint8Array | undefined {
    if (this.host.acceptsNull) return undefined;
    const flags = columns.flatMap(({ nulls }, index) =>
      constants[index] === undefined && nulls.includes(1) ? [nulls] : [],
    );
    return flags.length > 0
      ? flags.reduce((all, nulls) => all.map((flag, row) => flag | (nulls[row] ?? 0)))
      : undefined;
  }

  #rowFunction({ columns, constants }: Arguments): RowReader {
    if (!this.host.acceptsNull && constants.includes(null)) return () => null;
    const call = (this.#implementation ??= this.host.prepare(this.signature) as Implementation);
    const values = constants.map((constant) => constant ?? null);
    const varying = constants.flatMap((constant, index) => (constant === undefined ? [index] : []));
    const readers = varying.map((index) =>
      columnReader(columns[index] as Column, this.signature.params[index] as DataType),
    );
    const [position = 0, read] = [varying[0], readers[0]];
    if (this.host.random || readers.length > 1)
      return (row) => {
        for (let index = 0; index < readers.length; index++)
          values[varying[index] ?? 0] = (readers[index] as RowReader)(row);
        return call(...values);
      };
    if (!read) {
      const result = call(...values);
      return () => result;
    }
    const callOn =
      values.length === 1
        ? call
        : (value: Value): Value => {
            values[position] = value;
            return call(...values);
          };
    return this.#batchesUntilTrial-- > 0 ? (row) => callOn(read(row)) : this.#remembering(read, callOn);
  }

  /** Computes once for each value that the batch repeats. A Map takes -0.0 for 0.0, and tells equal objects apart. */
  #remembering(read: RowReader, callOn: (value: Value) => Value): RowReader {
    const known = new Map<Value, Value>();
    let rows = 0;
    return (row) => {
      const value = read(row);
      if (value === 0 || typeof value === "object" || this.#batchesUntilTrial > 0) return callOn(value);
      if (++rows === TRIAL_ROWS && known.size > 0.75 * rows) this.#batchesUntilTrial = BATCHES_BETWEEN_TRIALS;
      let result = known.get(value);
      if (result === undefined) known.set(value, (result = callOn(value)));
      return result;
    };
  }
}

const evaluators = new LRUCache<string, Evaluator>({ max: 2000 });

export function evaluatorOf(host: HostFunction, signatureText: string): Evaluator {
  const key = `${host.name} ${signatureText}`;
  let evaluator = evaluators.get(key);
  if (!evaluator) evaluators.set(key, (evaluator = new Evaluator(host, signatureText)));
  return evaluator;
}
