import { INTERNAL_ERROR, required } from "../../common/errors/general";
import type { AggregateCall, ApplyLambda, Column, Expr, Over, ScalarCall, Subquery } from "../plan/expr";
import type { Plan } from "../plan/plan";
import { subqueryPlansIn } from "../plan/walk";
import { bind } from "../duckdb-sql/bind";
import { literalSql } from "../duckdb-sql/literal";
import { asPhysical } from "../duckdb-sql/physical-type";
import { EMPTY, join, joinInGroups, type Sql, sql, withTraits } from "../duckdb-sql/sql";
import { windowSql } from "../plan/order-sql";
import { type ProductLowering, tryAddends, tryLowerSmallProduct } from "./small-products";

/** For a list of a plan, those of its items that have been lowered ahead. */
export type LoweredLists = ReadonlyMap<object, readonly (Sql | undefined)[]>;

export interface ExprScope {
  readonly lists?: LoweredLists;
  /** By column id: the most digits that its decimals are expected to have before the point. */
  readonly wholeDigits?: ReadonlyMap<number, number> | undefined;
  /** A SELECT that gives exactly the plan's output, as o0, o1 and so on. */
  subquery(plan: Plan): Sql;
  /** What the parameters of the enclosing lambdas stand for. */
  readonly variables?: ReadonlyMap<number, Sql>;
  /** The column by which aggregates that depend on the order of their rows take them. */
  readonly position?: Column | undefined;
}

const MAX_SEARCHED_DEPTH = 50;
const MAX_FLAT_OR_TERMS = 500;

export const columnSql = ({ id }: Column): Sql => sql`c${id}`;
export const outputSql = (index: number): Sql => sql`o${index}`;

const typed = (value: Sql, expr: Expr): Sql =>
  expr.type.kind === "boolean" ? sql`(${value})` : asPhysical(value, expr.type);

/**
 * Spark skips the terms after one that decides, so `n <> 0 AND 1 / n > 1` cannot fail. DuckDB does that only in a
 * condition. The terms are halved to keep a long chain shallow.
 */
function shortCircuitSql(terms: readonly Sql[], isAnd: boolean): Sql {
  const keyword = isAnd ? sql` AND ` : sql` OR `;
  if (!terms.slice(1).some((term) => term.volatile)) return sql`(${join(terms, keyword)})`;
  const half = terms.length >> 1;
  const rest = shortCircuitSql(terms.slice(half), isAnd);
  return bind(
    [shortCircuitSql(terms.slice(0, half), isAnd)],
    ([first]) =>
      sql`(CASE WHEN ${first} IS ${isAnd ? sql`FALSE` : sql`TRUE`} THEN ${first} ELSE ${first}${keyword}${rest} END)`,
  );
}

/**
 * DuckDB takes the square of an OR's length to simplify it, unless its groups are hidden from each other. Terms that are
 * ANDs stay in view, since they may share a join's key.
 */
const isLongPlainOr = ({ name, args }: ScalarCall, terms: readonly Sql[]): boolean =>
  name === "or" &&
  terms.length > MAX_FLAT_OR_TERMS &&
  !terms.some(({ volatile }) => volatile) &&
  !args.some((arg) => arg.kind === "call" && arg.name === "and");

export const isConnective = (expr: Expr): boolean =>
  expr.kind === "call" && (expr.name === "and" || expr.name === "or");

/** Whoever built the node has matched them to its operation. */
export const optionsOf = ({ options }: { readonly options?: unknown }): never => options as never;

function applyCall(call: ScalarCall, args: readonly Sql[], scope: ExprScope): Sql {
  const apply: ApplyLambda = (index, ...values) => {
    const lambda = call.args[index];
    if (lambda?.kind !== "lambda") throw INTERNAL_ERROR({ detail: `argument ${index} of ${call.name} is no lambda` });
    return bind(values, (bound) => {
      const params = lambda.params.map(({ id }, position) => [id, required(bound[position])] as const);
      return lowerExpr(required(lambda.args[0]), {
        ...scope,
        variables: new Map([...(scope.variables ?? []), ...params]),
      });
    });
  };
  const lowered = typed(
    bind(args, (bound) =>
      call.operation(bound, optionsOf(call), { type: call.type, args: call.args, site: call.site, apply }),
    ),
    call,
  );
  return call.random ? withTraits(lowered, { random: true }) : lowered;
}

const productLowering = (scope: ExprScope): ProductLowering => ({
  wholeDigits: scope.wholeDigits,
  operand: (expr) => lowerExpr(expr, scope),
  apply: (inner, values) => applyCall(inner, values, scope),
});

function lowerCall(call: ScalarCall, scope: ExprScope, asCondition: boolean): Sql {
  const product = tryLowerSmallProduct(call, productLowering(scope));
  if (product) return product;
  const connects = isConnective(call);
  const ahead = scope.variables ? undefined : scope.lists?.get(call.args);
  const args = call.args.map(
    (arg, index) => ahead?.[index] ?? (arg.kind === "lambda" ? EMPTY : lowerExpr(arg, scope, connects && asCondition)),
  );
  if (isLongPlainOr(call, args)) return joinInGroups(args, sql` OR `, (group) => sql`coalesce(${group}, NULL)`);
  if (connects && !asCondition && subqueryPlansIn(call.args).length === 0)
    return shortCircuitSql(args, call.name === "and");
  return applyCall(call, args, scope);
}

function lowerAggregate(call: AggregateCall, scope: ExprScope): Sql {
  const lower = (expr: Expr): Sql => lowerExpr(expr, scope);
  const filter = call.filter && lower(call.filter);
  const window = call.window ? sql` OVER (${windowSql(call.window, lower)})` : EMPTY;
  const over: Over = (name, args, { where, orderBy, distinct = call.distinct, ignoreNulls, sumsArgument } = {}) => {
    const [first] = call.args;
    const addends =
      sumsArgument && first && !distinct && !call.window ? tryAddends(first, productLowering(scope)) : undefined;
    if (addends && !addends.some(({ volatile }) => volatile))
      return sql`list_sum([${join(addends.map((addend) => over(name, [addend])))}])`;
    const order =
      orderBy ?? (call.orderSensitive && !distinct && scope.position ? columnSql(scope.position) : undefined);
    const inside = [
      distinct && sql`DISTINCT `,
      join(args),
      order && sql` ORDER BY ${order}`,
      ignoreNulls && sql` IGNORE NULLS`,
    ];
    const conditions = [filter, where].filter((condition) => !!condition).map((condition) => sql`(${condition})`);
    const only = conditions.length > 0 ? sql` FILTER (WHERE ${join(conditions, sql` AND `)})` : EMPTY;
    return withTraits(
      sql`${name}(${join(
        inside.filter((part) => !!part),
        EMPTY,
      )})${only}${window}`,
      { volatile: true },
    );
  };
  // DuckDB computes the arguments also for the rows that the filter drops, where they may fail.
  const guarded = (arg: Sql): Sql =>
    filter && arg.volatile && !filter.random ? sql`CASE WHEN ${filter} THEN ${arg} END` : arg;
  return typed(
    call.operation(
      call.args.map((arg) => guarded(lowerItem(arg, scope))),
      over,
      optionsOf(call),
      call,
    ),
    call,
  );
}

/** DuckDB's IN over several columns cannot be correlated, and is unknown even where one column rules the row out. */
function rowInSql(values: readonly Sql[], rows: Sql, orUnknown: boolean): Sql {
  const members = values.map((_, index) => outputSql(index));
  const equalities = values.map((value, index) => sql`(${value} = ${outputSql(index)})`);
  const exists = (...conditions: Sql[]): Sql =>
    sql`EXISTS (SELECT 1 FROM (${rows}) WHERE ${join(conditions, sql` AND `)})`;
  if (!orUnknown) return exists(...equalities);
  const anyNull = (parts: readonly Sql[]): Sql =>
    sql`(${join(
      parts.map((part) => sql`${part} IS NULL`),
      sql` OR `,
    )})`;
  const possible = equalities.map((equal) => sql`${equal} IS NOT FALSE`);
  return sql`(${exists(...equalities)} OR ${exists(anyNull(members), ...possible)} OR ${exists(anyNull(values), ...possible)})`;
}

/** `asCondition` says that NULL and FALSE need not be told apart. */
function lowerSubquery(subquery: Subquery, scope: ExprScope, asCondition: boolean): Sql {
  const { form, plan, args, negated, mayBeUnknown } = subquery;
  const rows = scope.subquery(plan);
  if (form !== "in") return form === "exists" ? sql`EXISTS (${rows})` : sql`(${rows})`;
  const values = args.map((arg) => lowerExpr(arg, scope));
  if (values.length > 1) return rowInSql(values, rows, negated ?? false);
  const found = sql`((${join(values)}) IN (${rows}))`;
  return asCondition || mayBeUnknown ? found : sql`coalesce(${found}, ${negated ? sql`TRUE` : sql`FALSE`})`;
}

/** The result has exactly the physical type of `expr.type`, and needs no parentheses. */
export function lowerExpr(expr: Expr, scope: ExprScope, asCondition = false): Sql {
  switch (expr.kind) {
    case "literal":
      return literalSql(expr.value, expr.type);
    case "column":
      return scope.variables?.get(expr.column.id) ?? columnSql(expr.column);
    case "call":
      return lowerCall(expr, scope, asCondition);
    case "aggregate":
      return lowerAggregate(expr, scope);
    case "subquery":
      return withTraits(lowerSubquery(expr, scope, asCondition), { volatile: true });
    case "lambda":
      throw INTERNAL_ERROR({ detail: "a lambda stands outside a call" });
  }
}

const isDeeperThan = (levels: number, expr: Expr): boolean =>
  expr.kind === "call" && (levels === 0 || expr.args.some((arg) => isDeeperThan(levels - 1, arg)));

/** DuckDB's search for repeated parts does not look inside a CASE, and its optimizer cannot remove this one. */
export const unsearched = (item: Sql, index = 0): Sql => sql`CASE WHEN random() < ${index + 2} THEN ${item} END`;

/** An item of a SELECT list, or an aggregate's argument. DuckDB's search of these takes the cube of their depth. */
export function lowerItem(expr: Expr, scope: ExprScope): Sql {
  const lowered = lowerExpr(expr, scope);
  return isDeeperThan(MAX_SEARCHED_DEPTH, expr) ? unsearched(lowered) : lowered;
}

export const NO_SUBQUERIES: ExprScope = {
  subquery() {
    throw INTERNAL_ERROR({ detail: "a subquery stands where none can" });
  },
};

/** A SELECT of one row. */
export const lowerConstants = (exprs: readonly Expr[]): Sql =>
  sql`SELECT ${join(exprs.map((expr) => lowerExpr(expr, NO_SUBQUERIES)))}`;
