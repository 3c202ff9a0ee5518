import { createHash } from "node:crypto";
import { SqlError } from "../../common/errors/sql-error";
import { arrayType, type DataType } from "../../common/types";
import type { Value } from "../../common/values";
import { ColumnBuilder } from "../columns/builder";
import { type Column, columnReader } from "../columns/column";
import { type Arguments, type Kernel, onText, type TextKernel } from "./kernel";
import { physicalType } from "./physical-type";
import { identifier, join, type Sql, sql, stringLiteral, withTraits } from "./sql";

export interface HostSignature<Options> {
  readonly params: readonly DataType[];
  readonly returns: DataType;
  /** What is known before the query runs, such as a pattern or the time zone. It travels as JSON. */
  readonly options: Options;
}

/**
 * A scalar function that the worker runs in JavaScript: the fallback for what DuckDB cannot do exactly. Rows are shared between
 * threads and a repeated argument is computed once, so a result may depend only on the signature and the arguments.
 * Each must be listed in `engine/functions/host-functions.ts`.
 */
export interface HostFunction<Options = unknown> {
  readonly name: string;
  /** Unless this is set, a NULL argument gives NULL without a call. */
  readonly acceptsNull?: boolean;
  /** Set when the function can throw a `SqlError`, so that no enclosing `TRY` hides it. */
  readonly raises?: boolean;
  /** Set when the same arguments give a new result each time. */
  readonly random?: boolean;
  /**
   * Called once for each distinct signature. The result gets each row's arguments, as `Value`s of the types in
   * `params`, and may declare them as narrowly as those types allow.
   */
  prepare(signature: HostSignature<Options>): (...args: never[]) => Value;
  /** Called for each batch of rows. A kernel gives exactly what the function would, and makes no JavaScript value for a row. */
  tryKernel?(signature: HostSignature<Options>, args: Arguments): Kernel | undefined;
  /** As `tryKernel`, for work so light that it is best done on all `count` rows at once, and by one thread. */
  tryWhole?(signature: HostSignature<Options>, args: readonly Column[], count: number): Column | undefined;
}

/** What the worker must register with DuckDB. The function takes the signature, as JSON, before its arguments. */
export interface HostCall {
  readonly sqlName: string;
  readonly name: string;
  readonly params: readonly DataType[];
  /** Where the signature has a struct, this may be a list that holds it. */
  readonly returns: DataType;
}

/** Calls `host` on arguments that have the physical types of `signature.params`. */
export function callHost<Options>(
  host: HostFunction<Options> | Pick<HostFunction, "name" | "raises">,
  signature: HostSignature<Options>,
  args: readonly Sql[],
): Sql {
  const { params } = signature;
  // DuckDB computes a list once for each entry of a column's dictionary, but a struct for each row.
  const isBoxed = signature.returns.kind === "struct" && "prepare" in host && !host.raises;
  const returns = isBoxed ? arrayType(signature.returns) : signature.returns;
  const shape = join([...params, returns].map(physicalType)).render().text;
  const sqlName = `js_${host.name}_${createHash("sha1").update(shape).digest("hex").slice(0, 12)}`;
  const call = sql`${identifier(sqlName)}(${join([stringLiteral(JSON.stringify(signature)), ...args])})`;
  // DuckDB reorders a filter's terms, and so passes their guards, unless it sees one that can fail. No `error` is reached.
  const inPlace = host.raises ? sql`CASE WHEN random() >= 0 THEN ${call} ELSE error('') END` : call;
  return withTraits(isBoxed ? sql`${call}[1]` : inPlace, {
    hostCall: { sqlName, name: host.name, params, returns },
    volatile: host.raises ?? false,
  });
}

/** Prepares `host` now too, so that bad options fail the statement before it runs, and even on no rows. */
export function callChecked<Options>(
  host: HostFunction<Options>,
  options: Options,
  returns: DataType,
  args: readonly Sql[],
  params: readonly DataType[],
): Sql {
  const signature = { params, returns, options };
  host.prepare(signature);
  return callHost(host, signature, args);
}

/**
 * DuckDB moves no filter that may raise, and calls it for each row, not once for each entry of a column's dictionary. So there is a
 * second form for the calls that are known not to.
 */
export function inTwoForms<Options>(host: HostFunction<Options>): Record<"safe" | "raising", HostFunction<Options>> {
  return { safe: host, raising: { ...host, name: `${host.name}_or_raise`, raises: true } };
}

type Call = (...args: never[]) => Value;
/** Takes the constants that follow the first argument, which is a string or binary. */
type KernelMaker = (...constants: never[]) => TextKernel | undefined;

/** A host function that needs nothing from its signature. */
export const plainHost = (name: string, call: Call, makeKernel?: KernelMaker): HostFunction<null> => ({
  name,
  prepare: () => call,
  tryKernel: makeKernel && onText((_, ...constants) => makeKernel(...constants)),
});

/** As `plainHost`, for a function that can throw a `SqlError`. */
export const raisingHost = (name: string, call: Call, makeKernel?: KernelMaker): HostFunction<null> => ({
  ...plainHost(name, call, makeKernel),
  raises: true,
});

/** A function of one string or binary value, whose kernel takes every row. */
export const kernelHost = (name: string, kernel: TextKernel): HostFunction<null> => ({
  name,
  prepare:
    ({ returns }) =>
    (value: string | Uint8Array) => {
      const [bytes, out] = [typeof value === "string" ? Buffer.from(value) : value, new ColumnBuilder(returns, 1)];
      kernel(bytes, 0, bytes.length, out);
      return columnReader(out.finish(), returns)(0);
    },
  tryKernel: onText(() => kernel),
});

/** The `try_` twin of a function that can throw a `SqlError`. */
export const orNullHost = (name: string, call: Call, makeKernel?: KernelMaker): HostFunction<null> =>
  plainHost(
    name,
    (...args) => {
      // Taking a stack trace costs several times what the function does.
      const { stackTraceLimit } = Error;
      Error.stackTraceLimit = 0;
      try {
        return call(...args);
      } catch (error) {
        if (error instanceof SqlError) return null;
        throw error;
      } finally {
        Error.stackTraceLimit = stackTraceLimit;
      }
    },
    makeKernel,
  );
