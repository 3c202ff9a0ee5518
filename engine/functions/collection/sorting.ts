/** `array_sort`. DuckDB sorts by key only, so a comparator must be turned into one. */

import { COMPARATOR_RETURNS_NULL } from "../../../common/errors/evaluation";
import { type DataType, INT, isFloating, isNested } from "../../../common/types";
import { bind } from "../../duckdb-sql/bind";
import { mapElements } from "../../duckdb-sql/nested";
import { structOf } from "../../duckdb-sql/physical-type";
import { raise } from "../../duckdb-sql/raise";
import { type Sql, sql } from "../../duckdb-sql/sql";
import {
  columnsIn,
  type Expr,
  isRandom,
  type Lambda,
  type Lowering,
  reference,
  sameExpr,
  substitute,
} from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { lowered } from "../define";
import type { CallSite } from "../entry";
import { ANY, ARRAY } from "../params";
import {
  elementOf,
  filterList,
  holdsNull,
  ifAllPresent,
  requireOrder,
  sortedList,
  transformList,
  withTyped,
} from "./lists";

/** What a comparator amounts to, for elements whose keys are not NULL. */
interface KeyOrder {
  readonly descending: boolean;
  /** It subtracts one key from the other, which may overflow. */
  readonly subtracts: boolean;
  /** Elements with one key are alike, so their order does not matter. */
  readonly isOwnKey: boolean;
}

/** The signs of the difference for which each holds. */
const COMPARISONS: Readonly<Record<string, readonly number[]>> = {
  "<": [-1],
  "<=": [-1, 0],
  "=": [0],
  ">=": [0, 1],
  ">": [1],
};

/** Follows a comparator such as `a.kg - b.kg` or `CASE WHEN a < b THEN 1 WHEN a > b THEN -1 ELSE 0 END`. */
function tryKeyOrder(
  call: CallSite,
  { params: [a, b], args: [body] }: Lambda,
): [key: Lambda, order: KeyOrder] | undefined {
  if (!a || !b || !body || isRandom(body)) return undefined;
  let key: Expr | undefined;
  let subtracts = false;

  /** The sign of the difference of the operator's two keys, when that of `a` minus that of `b` has this one. */
  const tryDifference = (expr: Expr, sign: number): number | undefined => {
    const [x, y] = expr.kind === "call" ? expr.args : [];
    if (expr.kind !== "call" || !x || !y || isNested(x.type)) return undefined;
    if (!sameExpr(expr, call.inSpark().call(expr.name, x, y))) return undefined;
    const isSwapped = columnsIn([x]).has(b.id);
    const [ofA, ofB] = isSwapped ? [y, x] : [x, y];
    key ??= ofA;
    const isPair = !columnsIn([ofA]).has(b.id) && sameExpr(ofB, substitute(ofA, new Map([[a.id, reference(b)]])));
    return isPair && sameExpr(ofA, key) ? (isSwapped ? -sign : sign) : undefined;
  };
  const trySign = (expr: Expr | undefined, sign: number): number | undefined => {
    if (expr?.kind === "literal") return typeof expr.value === "number" ? Math.sign(expr.value) : undefined;
    if (expr?.kind !== "call") return undefined;
    if (expr.name === "-" && expr.args.length === 2 && expr.args.every(({ type }) => type.kind === "int")) {
      subtracts = true;
      return tryDifference(expr, sign);
    }
    if (!["if", "when", "case"].includes(expr.name)) return undefined;
    for (let at = 0; at + 1 < expr.args.length; at += 2) {
      const test = expr.args[at];
      const signs = test?.kind === "call" && Object.hasOwn(COMPARISONS, test.name) ? COMPARISONS[test.name] : undefined;
      const difference = test && signs && tryDifference(test, sign);
      if (difference === undefined) return undefined;
      if (signs?.includes(difference)) return trySign(expr.args[at + 1], sign);
    }
    return expr.args.length % 2 === 1 ? trySign(expr.args.at(-1), sign) : undefined;
  };

  const [below, level, above] = [-1, 0, 1].map((sign) => trySign(body, sign));
  if (!key || !below || level !== 0 || above !== -below) return undefined;
  const isOwnKey = key.kind === "column" && key.column.id === a.id && !isFloating(key.type);
  return [
    { kind: "lambda", type: key.type, params: [a], args: [key] },
    { descending: below > 0, subtracts, isOwnKey },
  ];
}

function lowerSort([list]: Operands<1>, { element }: { element: DataType }): Sql {
  const present = (list: Sql): Sql => filterList(list, (value) => sql`${value} IS NOT NULL`);
  return ifAllPresent([list], sql`list_resize(${sortedList(present(list), element, true)}, len(${list}))`);
}

/** An element's key is the number of those that go before it. */
function lowerSortBy([list]: Operands<1>, _: unknown, { apply }: Lowering): Sql {
  const ranks = transformList(list, (value, position) => {
    const order = (other: Sql): Sql => sql`coalesce(${apply(1, other, value)}, ${raise(COMPARATOR_RETURNS_NULL, {})})`;
    const before = (other: Sql, at: Sql): Sql =>
      sql`CASE WHEN ${at} = ${position} THEN FALSE ELSE ${order(other)} < CAST(${at} < ${position} AS INTEGER) END`;
    return sql`(len(${filterList(list, before)}) << 32) + ${position}`;
  });
  return sql`list_select(${list}, list_grade_up(${ranks}))`;
}

/** The third argument is the lambda that gives an element's key. */
function lowerSortByKey([list]: Operands<1>, { descending, subtracts, isOwnKey }: KeyOrder, call: Lowering): Sql {
  const keyOf = (element: Sql): Sql => call.apply(2, element);
  const usable = (key: Sql): Sql =>
    subtracts ? sql`CASE WHEN ${key} BETWEEN ${-(2 ** 30)} AND ${2 ** 30 - 1} THEN ${key} END` : key;
  const direction = descending ? sql`'DESC'` : sql`'ASC'`;
  const ranks = transformList(list, (element, position) =>
    structOf([keyOf(element), descending ? sql`-${position}` : position]),
  );
  const sorted = isOwnKey
    ? sql`list_sort(${list}, ${direction})`
    : sql`list_select(${list}, list_grade_up(${ranks}, ${direction}))`;
  const keys = mapElements(list, (element) => bind([keyOf(element)], ([key]) => usable(key)));
  const isUsable = bind([keys], ([all]) => sql`NOT ${holdsNull(all)}`);
  return sql`CASE WHEN len(${list}) < 2 THEN ${list} WHEN ${isUsable} THEN ${sorted} ELSE ${lowerSortBy([list], undefined, call)} END`;
}

export function resolveSort(written: CallSite): Expr {
  const plain = written.coerce({ params: [ARRAY], optional: [ANY] });
  const [{ type }, element] = [plain.arg(0), elementOf(plain.arg(0))];
  if (!plain.args[1]) return lowered(plain, [plain.arg(0)], type, lowerSort, { element: requireOrder(plain, element) });
  const call = withTyped(plain, 1, [element, element], INT);
  const [list, comparator] = [call.arg(0), call.arg(1)];
  const byKey = comparator.kind === "lambda" && tryKeyOrder(call, comparator);
  return byKey
    ? lowered(call, [list, comparator, byKey[0]], type, lowerSortByKey, byKey[1])
    : lowered(call, [list, comparator], type, lowerSortBy);
}
