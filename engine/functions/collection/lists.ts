/** Pieces that the array and map functions share. */

import { INTERNAL_ERROR } from "../../../common/errors/general";
import { type DataType, isNested, type MapType, typeSql } from "../../../common/types";
import { isOrderable, tryTightestType, tryWiderType } from "../../types/coercion";
import { isNoOpCast } from "../../casts/cast";
import type { ApplyLambda, Expr, Lowering } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { bind, freshVariable } from "../../duckdb-sql/bind";
import { mapElements } from "../../duckdb-sql/nested";
import { nullsFirstKey } from "../../duckdb-sql/order-key";
import { join, type Sql, sql } from "../../duckdb-sql/sql";
import type { CallSite } from "../entry";

/** Of an argument that coercion has made an array. */
export function elementOf({ type }: Expr): DataType {
  if (type.kind !== "array") throw INTERNAL_ERROR({ detail: `${typeSql(type)} is no array` });
  return type.element;
}

export function asMap({ type }: Expr): MapType {
  if (type.kind !== "map") throw INTERNAL_ERROR({ detail: `${typeSql(type)} is no map` });
  return type;
}

export function requireOrder(call: CallSite, type: DataType): DataType {
  if (!isOrderable(type)) throw call.mismatch(`Values of ${typeSql(type)} cannot be compared.`);
  return type;
}

/** The type in which a collection's members meet another value. Strings and other types never do. */
export function meetingType(call: CallSite, member: DataType, other: DataType, how: "tightest" | "wider"): DataType {
  const type =
    how === "tightest"
      ? tryTightestType(member, other, call.ansi)
      : tryWiderType(member, other, { ansi: call.ansi, promoteToString: false });
  if (!type) throw call.mismatch(`${typeSql(member)} and ${typeSql(other)} do not go together.`);
  return type;
}

/** `withLambda`, for a lambda that must give this type. */
export function withTyped(call: CallSite, index: number, params: readonly DataType[], returns: DataType): CallSite {
  const bound = call.withLambda(index, params);
  const { type } = bound.arg(index);
  if (isNoOpCast(type, returns)) return bound;
  if (type.kind === "void") return call.withLambda(index, params, returns);
  throw call.mismatch(`The lambda must give ${typeSql(returns)}, not ${typeSql(type)}.`);
}

/** Most of DuckDB's list functions take NULL for an empty list. */
export const ifAllPresent = (values: readonly Sql[], result: Sql): Sql =>
  sql`CASE WHEN ${join(
    values.map((value) => sql`${value} IS NOT NULL`),
    sql` AND `,
  )} THEN ${result} END`;

/** `position` counts from 1. */
function withPosition(name: Sql, list: Sql, body: (element: Sql, position: Sql) => Sql): Sql {
  const [element, position] = [freshVariable(), freshVariable()];
  return sql`${name}(${list}, lambda ${element}, ${position}: ${body(element, position)})`;
}

export const filterList = (list: Sql, test: (element: Sql, position: Sql) => Sql): Sql =>
  withPosition(sql`list_filter`, list, test);
export const transformList = (list: Sql, convert: (element: Sql, position: Sql) => Sql): Sql =>
  withPosition(sql`list_transform`, list, convert);

/** Calls the lambda that is the second argument, with the index from 0. */
export const invoke =
  (apply: ApplyLambda) =>
  (element: Sql, position: Sql): Sql =>
    apply(1, element, sql`CAST(${position} - 1 AS INTEGER)`);

export const lowerTransform = ([list]: Operands<1>, _: unknown, { apply }: Lowering): Sql =>
  transformList(list, invoke(apply));

/** Unlike `list_contains`, this finds NULL too. */
export const holds = (list: Sql, value: Sql): Sql => sql`(list_position(${list}, ${value}) IS NOT NULL)`;
export const holdsNull = (list: Sql): Sql => sql`(list_count(${list}) < len(${list}))`;

/** With a test, only of the elements that pass it. */
export function firstOccurrences(list: Sql, test?: (element: Sql) => Sql): Sql {
  return bind([list], ([all]) =>
    filterList(all, (element, position) => {
      const isFirst = sql`list_position(${all}, ${element}) = ${position}`;
      return test ? sql`${test(element)} AND ${isFirst}` : isFirst;
    }),
  );
}

export function sortedList(list: Sql, element: DataType, ascending: boolean): Sql {
  const order = ascending ? sql`'ASC', 'NULLS FIRST'` : sql`'DESC', 'NULLS LAST'`;
  if (!isNested(element)) return sql`list_sort(${list}, ${order})`;
  return bind(
    [list],
    ([all]) =>
      sql`list_select(${all}, list_grade_up(${mapElements(all, (value) => nullsFirstKey(value, element))}, ${order}))`,
  );
}
