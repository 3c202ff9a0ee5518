/**
 * Spark gives a product of decimals the digits of both factors, and past 18 DuckDB takes 128 bits, at ten times the cost.
 * Most values are far smaller than their types. So a row whose operands are small is computed in 64 bits, and widened once.
 */

import { required } from "../../common/errors/general";
import { type DataType, decimalType } from "../../common/types";
import { powerOfTen } from "../casts/numeric";
import { type Expr, isFoldable, isRandom, type ScalarCall } from "../plan/expr";
import { bind } from "../duckdb-sql/bind";
import { literalSql } from "../duckdb-sql/literal";
import { asPhysical } from "../duckdb-sql/physical-type";
import { join, type Sql, sql } from "../duckdb-sql/sql";

const NARROW_DIGITS = 18;
/** What a factor such as `1 - discount` is expected to need before the point. */
const RATE_DIGITS = 2;
const SYMBOLS: ReadonlyMap<string, Sql> = new Map([
  ["+", sql`+`],
  ["-", sql`-`],
  ["*", sql`*`],
]);

const scaleOf = (type: DataType): number => (type.kind === "decimal" ? type.scale : 0);
const isWide = ({ type }: Expr): boolean => type.kind === "decimal" && type.precision > NARROW_DIGITS;
const wholeDigits = ({ type }: Expr): number => (type.kind === "decimal" ? type.precision - type.scale : Infinity);

/** Arithmetic with a wide result that rounds nothing. */
function isWideStep(expr: Expr): expr is ScalarCall & { name: "+" | "-" | "*" } {
  if (expr.kind !== "call" || !isWide(expr) || !SYMBOLS.has(expr.name) || expr.args.length !== 2) return false;
  const scales = expr.args.map(({ type }) => (type.kind === "decimal" ? type.scale : NaN));
  return scaleOf(expr.type) === (expr.name === "*" ? scales.reduce((a, b) => a + b) : Math.max(...scales));
}

const isWidenedBigint = (expr: Expr): expr is ScalarCall & { name: "cast" } =>
  expr.kind === "call" &&
  expr.name === "cast" &&
  isWide(expr) &&
  expr.args[0]?.type.kind === "bigint" &&
  scaleOf(expr.type) === 0;

const factorsOf = (expr: Expr): Expr[] =>
  isWideStep(expr) && expr.name === "*" ? expr.args.flatMap(factorsOf) : [expr];

const isRate = (expr: Expr): boolean =>
  expr.kind === "call" && (expr.name === "+" || expr.name === "-") && expr.args.some(isFoldable);

/** The operands from left to right, each with the digits before the point that keep the result to `digits` of them. */
function tryLimits(expr: Expr, digits: number): { operand: Expr; digits: number }[] | undefined {
  const all = (parts: readonly Expr[], digitsOf: (index: number) => number): ReturnType<typeof tryLimits> => {
    const limits = parts.map((part, index) => tryLimits(part, digitsOf(index)));
    return limits.every((limit) => !!limit) ? limits.flat() : undefined;
  };
  if (digits < Math.min(1, wholeDigits(expr))) return undefined;
  if (isWidenedBigint(expr)) return [{ operand: required(expr.args[0]), digits }];
  if (!isWideStep(expr)) return isWide(expr) ? undefined : [{ operand: expr, digits }];
  if (expr.name !== "*") return all(expr.args, () => digits - 1);
  // Those that need the least choose first, and the others share what they leave.
  const factors = factorsOf(expr);
  const needs = factors.map((factor, index) => ({ index, need: isRate(factor) ? RATE_DIGITS : wholeDigits(factor) }));
  const shares = new Map<number, number>();
  let left = digits;
  for (const { index, need } of needs.sort((a, b) => a.need - b.need)) {
    const share = Math.min(need, Math.floor(left / (factors.length - shares.size)));
    shares.set(index, share);
    left -= share;
  }
  return all(factors, (index) => required(shares.get(index)));
}

/**
 * An operand that is expected to be small needs no test. DuckDB has no statistics of such a column, so it checks the
 * narrow arithmetic for overflow, and a wrong expectation gives an error.
 */
function expectedDigits(expr: Expr, known: ProductLowering["wholeDigits"]): number {
  const most = wholeDigits(expr);
  if (expr.kind === "column") return Math.min(most, known?.get(expr.column.id) ?? most);
  if (expr.kind !== "call" || (expr.name !== "+" && expr.name !== "-") || expr.args.length !== 2) return most;
  return Math.min(most, 1 + Math.max(...expr.args.map((arg) => expectedDigits(arg, known))));
}

export interface ProductLowering {
  /** See `ExprScope`. */
  readonly wholeDigits: ReadonlyMap<number, number> | undefined;
  operand(expr: Expr): Sql;
  /** The call in its own way, on these arguments. */
  apply(call: ScalarCall, args: readonly Sql[]): Sql;
}

const hasProduct = (expr: Expr): boolean => isWideStep(expr) && (expr.name === "*" || expr.args.some(hasProduct));

/** A product in its two ways. `narrow` is good for the rows that pass `isSmall`, or for all without that. */
interface Ways {
  readonly isSmall: Sql | undefined;
  readonly narrow: Sql;
  readonly wide: Sql;
}

/** Gives a function that writes SQL of the ways, in which each operand is computed once. */
function tryWays(
  call: Expr,
  { operand, apply, wholeDigits: known }: ProductLowering,
): ((use: (ways: Ways) => Sql) => Sql) | undefined {
  const limits = hasProduct(call) ? tryLimits(call, NARROW_DIGITS - scaleOf(call.type)) : undefined;
  if (!limits) return undefined;
  const operands = limits.map((limit) => operand(limit.operand));
  const waysOf = (values: readonly Sql[]): Ways => {
    const compute = (isSmall: boolean): Sql => {
      let next = 0;
      const visit = (expr: Expr): Sql => {
        if (isWidenedBigint(expr)) {
          const value = required(values[next++]);
          return isSmall ? asPhysical(value, decimalType(NARROW_DIGITS, 0)) : apply(expr, [value]);
        }
        if (!isWideStep(expr)) return required(values[next++]);
        const args = expr.args.map(visit);
        return isSmall ? sql`(${join(args, sql` ${required(SYMBOLS.get(expr.name))} `)})` : apply(expr, args);
      };
      return visit(call);
    };
    const tests = limits.flatMap(({ operand: expr, digits }, index) => {
      if (digits >= expectedDigits(expr, known)) return [];
      const largest = powerOfTen(digits + scaleOf(expr.type)) - 1n;
      const [low, high] = [literalSql(-largest, expr.type), literalSql(largest, expr.type)];
      return [sql`${required(values[index])} BETWEEN ${low} AND ${high}`];
    });
    return {
      isSmall: tests.length > 0 ? join(tests, sql` AND `) : undefined,
      narrow: compute(true),
      wide: compute(false),
    };
  };
  return (use) => bind(operands, (values) => use(waysOf(values)));
}

export function tryLowerSmallProduct(call: ScalarCall, lowering: ProductLowering): Sql | undefined {
  return tryWays(
    call,
    lowering,
  )?.(({ isSmall, narrow, wide }) => {
    const small = asPhysical(narrow, call.type);
    return isSmall ? sql`(CASE WHEN ${isSmall} THEN ${small} ELSE ${wide} END)` : small;
  });
}

/**
 * For a sum of products: one or two values, of which at most one is not NULL in each row. Widening costs more than the product
 * itself, so the small ones are added up as they are.
 */
export function tryAddends(expr: Expr, lowering: ProductLowering): readonly Sql[] | undefined {
  const write = isRandom(expr) ? undefined : tryWays(expr, lowering);
  if (!write) return undefined;
  let isTested = false;
  const small = write(({ isSmall, narrow }) => {
    isTested = !!isSmall;
    return isSmall ? sql`CASE WHEN ${isSmall} THEN ${narrow} END` : narrow;
  });
  if (!isTested) return [small];
  return [small, write(({ isSmall, wide }) => sql`CASE WHEN ${required(isSmall)} THEN NULL ELSE ${wide} END`)];
}
