/** Functions that take a lambda. */

import { required } from "../../../common/errors/general";
import { arrayType, BOOLEAN, type DataType, INT, mapType } from "../../../common/types";
import { bind, bindAll } from "../../duckdb-sql/bind";
import { listOfEntries, mapElements } from "../../duckdb-sql/nested";
import { structField, structOf } from "../../duckdb-sql/physical-type";
import { type Sql, sql } from "../../duckdb-sql/sql";
import { type Expr, literal, type Lowering } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { custom, lowered } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { ANY, ARRAY, MAP } from "../params";
import { resolveFold } from "./folding";
import {
  asMap,
  elementOf,
  filterList,
  holds,
  holdsNull,
  ifAllPresent,
  invoke,
  lowerTransform,
  transformList,
  withTyped,
} from "./lists";
import { checkedMapType, distinctEntriesSql, entriesSql, letsLastKeyWin, pairsOf } from "./maps";
import { resolveSort } from "./sorting";

const higherOrder = (entry: Documented, resolve: (call: CallSite) => Expr): ValueFunction =>
  custom({ ...entry, accepts: ["lambda"], resolve });

/** The lambda's second parameter, if it has one, is the index from 0. */
function overElements(written: CallSite, returns?: DataType): CallSite {
  const call = written.coerce({ params: [ARRAY, ANY] });
  const params = call.lambdaArity(1) === 2 ? [elementOf(call.arg(0)), INT] : [elementOf(call.arg(0))];
  return returns ? withTyped(call, 1, params, returns) : call.withLambda(1, params);
}

function lowerQuantifier([list]: Operands<1>, { decisive }: { decisive: boolean }, { apply }: Lowering): Sql {
  const found = decisive ? sql`TRUE` : sql`FALSE`;
  const otherwise = decisive ? sql`FALSE` : sql`TRUE`;
  return bind(
    [mapElements(list, (element) => apply(1, element))],
    ([answers]) =>
      sql`CASE WHEN list_contains(${answers}, ${found}) THEN ${found} WHEN NOT ${holdsNull(answers)} THEN ${otherwise} END`,
  );
}

function quantifier(decisive: boolean): (call: CallSite) => Expr {
  return (written) => {
    const plain = written.coerce({ params: [ARRAY, ANY] });
    const call = withTyped(plain, 1, [elementOf(plain.arg(0))], BOOLEAN);
    return lowered(call, [call.arg(0), call.arg(1)], BOOLEAN, lowerQuantifier, { decisive });
  };
}

function lowerZipWith([a, b]: Operands<2>, _: unknown, { apply }: Lowering): Sql {
  const combine = (position: Sql): Sql =>
    apply(2, sql`list_extract(${a}, ${position})`, sql`list_extract(${b}, ${position})`);
  return ifAllPresent([a, b], mapElements(sql`generate_series(1, greatest(len(${a}), len(${b})))`, combine));
}

function resolveZipWith(written: CallSite): Expr {
  const plain = written.coerce({ params: [ARRAY, ARRAY, ANY] });
  const call = plain.withLambda(2, [elementOf(plain.arg(0)), elementOf(plain.arg(1))]);
  return lowered(call, [call.arg(0), call.arg(1), call.arg(2)], arrayType(call.arg(2).type), lowerZipWith);
}

function lowerOverEntries(
  [map]: Operands<1>,
  { part, lastKeyWins }: { part: "keys" | "values" | "filter"; lastKeyWins: boolean },
  call: Lowering,
): Sql {
  const { apply } = call;
  if (part === "keys")
    return entriesSql(
      listOfEntries(map, (key, value) => structOf([apply(1, key, value), value])),
      call,
      lastKeyWins,
    );
  const entries =
    part === "values"
      ? listOfEntries(map, (key, value) => structOf([key, apply(1, key, value)]))
      : filterList(pairsOf(map), (pair) => apply(1, structField(pair, 0), structField(pair, 1)));
  return distinctEntriesSql(entries, call);
}

function overEntries(part: "keys" | "values" | "filter"): (call: CallSite) => Expr {
  return (written) => {
    const plain = written.coerce({ params: [MAP, ANY] });
    const { key, value } = asMap(plain.arg(0));
    const call = part === "filter" ? withTyped(plain, 1, [key, value], BOOLEAN) : plain.withLambda(1, [key, value]);
    const [given, lastKeyWins] = [call.arg(1).type, letsLastKeyWin(call)];
    const type = checkedMapType(call, part === "keys" ? given : key, part === "values" ? given : value);
    return lowered(call, [call.arg(0), call.arg(1)], type, lowerOverEntries, { part, lastKeyWins });
  };
}

function lowerMapZip([a, b]: Operands<2>, _: unknown, call: Lowering): Sql {
  const sides = [sql`map_keys(${a})`, sql`map_values(${a})`, sql`map_keys(${b})`, sql`map_values(${b})`] as const;
  const entries = bindAll(sides, ([keys, values, otherKeys, otherValues]) => {
    const added = filterList(otherKeys, (key) => sql`NOT ${holds(keys, key)}`);
    return transformList(sql`list_concat(${keys}, ${added})`, (key, position) => {
      const other = sql`list_extract(${otherValues}, list_position(${otherKeys}, ${key}))`;
      return structOf([key, call.apply(2, key, sql`list_extract(${values}, ${position})`, other)]);
    });
  });
  return ifAllPresent([a, b], distinctEntriesSql(entries, call));
}

function resolveMapZip(written: CallSite): Expr {
  const plain = written.coerce({ params: [MAP, MAP, ANY] });
  const [left, right] = [asMap(plain.arg(0)), asMap(plain.arg(1))];
  const key = required(plain.unify([literal(null, left.key), literal(null, right.key)])[0]).type;
  const call = plain.withLambda(2, [key, left.value, right.value]);
  const args = [
    call.cast(call.arg(0), mapType(key, left.value)),
    call.cast(call.arg(1), mapType(key, right.value)),
    call.arg(2),
  ] as const;
  return lowered(call, args, mapType(key, call.arg(2).type), lowerMapZip);
}

const lowerFilter = ([list]: Operands<1>, _: unknown, { apply }: Lowering): Sql => filterList(list, invoke(apply));

export const LAMBDAS: readonly ValueFunction[] = [
  higherOrder(
    {
      name: "transform",
      usage: "array, (x[, index]) -> value",
      summary: "The lambda's value for each element.",
      example: ["transform(array(5, 6), (x, i) -> x * i)", "[0, 6]"],
    },
    (written) => {
      const call = overElements(written);
      return lowered(call, [call.arg(0), call.arg(1)], arrayType(call.arg(1).type), lowerTransform);
    },
  ),
  higherOrder(
    {
      name: "filter",
      usage: "array, (x[, index]) -> test",
      summary: "The elements that pass.",
      example: ["filter(array(5, 6), x -> x > 5)", "[6]"],
    },
    (written) => {
      const call = overElements(written, BOOLEAN);
      return lowered(call, [call.arg(0), call.arg(1)], call.arg(0).type, lowerFilter);
    },
  ),
  higherOrder(
    {
      name: "exists",
      usage: "array, x -> test",
      summary: "Whether any element passes.",
      example: ["exists(array(5, 6), x -> x > 5)", "true"],
    },
    quantifier(true),
  ),
  higherOrder(
    {
      name: "forall",
      usage: "array, x -> test",
      summary: "Whether every element passes.",
      example: ["forall(array(5, 6), x -> x > 5)", "false"],
    },
    quantifier(false),
  ),
  higherOrder(
    {
      name: "aggregate",
      aliases: ["reduce"],
      usage: "array, start, (state, x) -> state[, state -> result]",
      summary: "Folds the elements into one value.",
      example: ["aggregate(array('ab', 'c'), 0, (n, x) -> n + length(x))", "3"],
    },
    resolveFold,
  ),
  higherOrder(
    {
      name: "array_sort",
      usage: "array[, (a, b) -> order]",
      summary: "The elements in order, with NULL last.",
      example: ["array_sort(array(1, 3, 2), (a, b) -> b - a)", "[3, 2, 1]"],
    },
    resolveSort,
  ),
  higherOrder(
    {
      name: "zip_with",
      usage: "a, b, (x, y) -> value",
      summary: "The lambda's value for each position of two arrays.",
      example: ["zip_with(array(1, 2), array(10), (x, y) -> x + y)", "[11, null]"],
    },
    resolveZipWith,
  ),
  higherOrder(
    {
      name: "transform_keys",
      usage: "map, (key, value) -> key",
      summary: "The map with new keys.",
      example: ["transform_keys(map('a', 1), (k, v) -> k || v)", "{a1 -> 1}"],
    },
    overEntries("keys"),
  ),
  higherOrder(
    {
      name: "transform_values",
      usage: "map, (key, value) -> value",
      summary: "The map with new values.",
      example: ["transform_values(map('a', 1), (k, v) -> -v)", "{a -> -1}"],
    },
    overEntries("values"),
  ),
  higherOrder(
    {
      name: "map_filter",
      usage: "map, (key, value) -> test",
      summary: "The entries that pass.",
      example: ["map_filter(map('a', 1, 'b', 2), (k, v) -> v > 1)", "{b -> 2}"],
    },
    overEntries("filter"),
  ),
  higherOrder(
    {
      name: "map_zip_with",
      usage: "a, b, (key, x, y) -> value",
      summary: "The lambda's value for each key of either map.",
      example: ["map_zip_with(map('a', 1), map('a', 2), (k, x, y) -> x + y)", "{a -> 3}"],
    },
    resolveMapZip,
  ),
];
