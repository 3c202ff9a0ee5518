/**
 * An aggregate in two steps: partial results for small groups, and then the whole from those. A function can be split if
 * its SQL is made only of sums, counts and extremes, and if those come out the same in any order.
 */

import { required } from "../../../common/errors/general";
import { BIGINT, type DataType, decimalType, isIntegral, MAX_DECIMAL_PRECISION } from "../../../common/types";
import { identifier, type Sql, sql } from "../../duckdb-sql/sql";
import { optionsOf } from "../../lowering/expression";
import {
  type AggregateCall,
  type AggregateOperation,
  childrenOf,
  type Column,
  type Expr,
  type Over,
  reference,
  sameExpr,
} from "../../plan/expr";
import { type AggregatePlan, assign, type Assignment, type Plan } from "../../plan/plan";
import { isExact, isMovable } from "./join-graph";

export type Part = "sum" | "count" | "rows" | "min" | "max";

/** A sum of such decimals has ten digits to spare, so that no partial one overflows. */
const MAX_SUMMED_DIGITS = MAX_DECIMAL_PRECISION - 10;
const FUNCTIONS = { sum: sql`sum`, count: sql`count`, rows: sql`count`, min: sql`min`, max: sql`max` };
/** It stands for the call's argument while its SQL is examined. */
const ARGUMENT = identifier("argument");

const textOf = (fragment: Sql): string => fragment.render().text;

/** What one call of a DuckDB aggregate can be computed from. */
function tryPartsFor(type: DataType | undefined, ...[name, args, options = {}]: Parameters<Over>): Part[] | undefined {
  const [called, argument] = [textOf(name), args.map(textOf).join()];
  if (options.where ?? options.orderBy ?? options.distinct) return undefined;
  if (called === "count" && argument === "*") return ["rows"];
  if (!type || argument !== textOf(ARGUMENT)) return undefined;
  if (called === "count") return ["count"];
  if (called === "min" || called === "max") return isExact(type) ? [called] : undefined;
  if (called === "avg") return isIntegral(type) ? ["sum", "count"] : undefined;
  const isSummable = isIntegral(type) || (type.kind === "decimal" && type.precision <= MAX_SUMMED_DIGITS);
  return called === "sum" && isSummable ? ["sum"] : undefined;
}

const lowerWith = (call: AggregateCall, over: Over): Sql =>
  call.operation(
    call.args.map(() => ARGUMENT),
    over,
    optionsOf(call),
    call,
  );

export function tryPartsOf(call: AggregateCall): Part[] | undefined {
  if (call.distinct || call.orderSensitive || call.args.length > 1 || !childrenOf(call).every(isMovable))
    return undefined;
  const found: (Part[] | undefined)[] = [];
  const result = lowerWith(call, (...asked) => {
    found.push(tryPartsFor(call.args[0]?.type, ...asked));
    return sql`NULL`;
  });
  const isWhole = found.length > 0 && !textOf(result).includes(textOf(ARGUMENT));
  return isWhole && found.every((parts) => !!parts) ? [...new Set(found.flat())] : undefined;
}

/** `grouping` and `grouping_id` read only the keys, and so stay as they are. */
export const isOfKeys = ({ name }: AggregateCall): boolean => name === "grouping" || name === "grouping_id";

const lowerPart: AggregateOperation<Part> = (args, over, part) =>
  over(FUNCTIONS[part], part === "rows" ? [sql`*`] : args, { sumsArgument: part === "sum" });

function typeOf(part: Part, type: DataType): DataType {
  if (part === "sum") return decimalType(MAX_DECIMAL_PRECISION, type.kind === "decimal" ? type.scale : 0);
  return part === "min" || part === "max" ? type : BIGINT;
}

/** The function writes its usual SQL, in which each of DuckDB's aggregates is then made from the partial results. */
const lowerWhole: AggregateOperation<{ call: AggregateCall; parts: readonly Part[] }> = (
  values,
  over,
  { call, parts },
) => {
  const type = call.args[0]?.type;
  const whole = (part: Part): Sql => {
    const value = required(values[parts.indexOf(part)]);
    if (part === "min" || part === "max") return over(FUNCTIONS[part], [value]);
    const total = over(sql`sum`, [value]);
    if (part !== "sum") return sql`CAST(coalesce(${total}, 0) AS BIGINT)`;
    return type?.kind === "decimal" ? total : sql`CAST(${total} AS HUGEINT)`;
  };
  return lowerWith(call, (...asked) => {
    const [first, count] = required(tryPartsFor(type, ...asked)).map(whole);
    return count ? sql`(CAST(${required(first)} AS DOUBLE) / ${count})` : required(first);
  });
};

/** The first of the two steps. Calls share the parts that they have in common. */
export class Partials {
  readonly #assignments: Assignment<AggregateCall>[] = [];

  /** The call in terms of the first step's output, with an argument for each part. The parts are taken of `values`. */
  add(call: AggregateCall, parts: readonly Part[], values = call.args): AggregateCall {
    const args = parts.map((part) => this.#partial(part, part === "rows" ? [] : values, call.filter));
    return { ...call, args, filter: undefined, operation: lowerWhole, options: { call, parts } };
  }

  plan(input: Plan, keys: readonly Column[]): AggregatePlan {
    const aggregates = this.#assignments;
    return { kind: "aggregate", input, keys, aggregates, output: [...keys, ...aggregates.map(({ column }) => column)] };
  }

  #partial(part: Part, args: readonly Expr[], filter: Expr | undefined): Expr {
    const expr: AggregateCall = {
      ...{ kind: "aggregate", name: part, type: typeOf(part, args[0]?.type ?? BIGINT), args, filter },
      ...{ operation: lowerPart, options: part, distinct: false, orderSensitive: false },
    };
    const known = this.#assignments.find((other) => sameExpr(other.expr, expr));
    const assignment = known ?? assign(`partial_${part}`, expr);
    if (!known) this.#assignments.push(assignment);
    return reference(assignment.column);
  }
}

/** An aggregate of a step, which something reads. One that `isOfKeys` has no parts. */
export interface SplitCall extends Assignment<AggregateCall> {
  readonly parts: readonly Part[];
}

/** Finding the shared parts takes the square of this. */
const MAX_CALLS = 64;

/** Nothing unless all of them can be split. `resolve` is applied to each call first. */
export function trySplitCalls(
  { aggregates }: AggregatePlan,
  live: ReadonlySet<number>,
  resolve: (expr: Expr) => Expr = (expr) => expr,
): SplitCall[] | undefined {
  const due = aggregates.filter(({ column }) => live.has(column.id));
  if (due.length > MAX_CALLS) return undefined;
  const calls: SplitCall[] = [];
  for (const { column, expr: call } of due) {
    const expr = isOfKeys(call)
      ? call
      : { ...call, args: call.args.map(resolve), filter: call.filter && resolve(call.filter) };
    const parts = isOfKeys(call) ? [] : tryPartsOf(expr);
    if (!parts) return undefined;
    calls.push({ column, expr, parts });
  }
  return calls;
}

/** The second step, which takes the place of `node`. */
export const withAggregates = (
  node: AggregatePlan,
  input: Plan,
  aggregates: readonly Assignment<AggregateCall>[],
): AggregatePlan => ({ ...node, input, aggregates, output: [...node.keys, ...aggregates.map(({ column }) => column)] });
