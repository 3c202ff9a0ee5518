/** Looking into arrays, and treating them as sets. */

import { INVALID_ARRAY_INDEX_IN_ELEMENT_AT, INVALID_INDEX_OF_ZERO } from "../../../common/errors/evaluation";
import { arrayType, BIGINT, BOOLEAN, type DataType, INT, isNested, STRING } from "../../../common/types";
import { mapElements } from "../../duckdb-sql/nested";
import { raise } from "../../duckdb-sql/raise";
import { type Sql, sql } from "../../duckdb-sql/sql";
import type { Expr } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { custom, lowered, scalar } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { ANY, ARRAY, either, INTEGRAL, MAP } from "../params";
import { joinListSql } from "../string/building";
import {
  elementOf,
  filterList,
  firstOccurrences,
  holds,
  holdsNull,
  ifAllPresent,
  meetingType,
  requireOrder,
  sortedList,
} from "./lists";
import { lookUp } from "./maps";
import { SIZE_OF_NULL } from "./settings";

type Description = Omit<Documented, "usage">;

function searching(
  entry: Description,
  returns: DataType | undefined,
  lower: (list: Sql, value: Sql) => Sql,
): ValueFunction {
  const operation = ([list, value]: Operands<2>): Sql => ifAllPresent([list, value], lower(list, value));
  const resolve = (written: CallSite): Expr => {
    const call = written.coerce({ params: [ARRAY, ANY] });
    if (written.args.some(({ type }) => type.kind === "void"))
      throw call.mismatch("An untyped NULL cannot be an argument.");
    const element = requireOrder(
      call,
      meetingType(call, elementOf(call.arg(0)), call.arg(1).type, returns === BOOLEAN ? "wider" : "tightest"),
    );
    const args = [call.cast(call.arg(0), arrayType(element)), call.cast(call.arg(1), element)] as const;
    return lowered(call, args, returns ?? args[0].type, operation);
  };
  return custom({ ...entry, usage: "array, value", resolve });
}

function combining(entry: Description, lower: (a: Sql, b: Sql) => Sql, returns?: DataType): ValueFunction {
  const operation = ([a, b]: Operands<2>): Sql => ifAllPresent([a, b], lower(a, b));
  const resolve = (written: CallSite): Expr => {
    const call = written.coerce({ params: [ARRAY, ARRAY] });
    const type = arrayType(
      requireOrder(call, meetingType(call, elementOf(call.arg(0)), elementOf(call.arg(1)), "tightest")),
    );
    return lowered(call, [call.cast(call.arg(0), type), call.cast(call.arg(1), type)], returns ?? type, operation);
  };
  return custom({ ...entry, usage: "a, b", resolve });
}

const extreme = (largest: boolean, entry: Description): ValueFunction =>
  scalar({
    ...entry,
    usage: "array",
    params: [ARRAY],
    returns: (call) => requireOrder(call, elementOf(call.arg(0))),
    lower([list], { arg }) {
      if (!isNested(elementOf(arg(0)))) return largest ? sql`list_max(${list})` : sql`list_min(${list})`;
      return sql`list_extract(${sortedList(
        filterList(list, (value) => sql`${value} IS NOT NULL`),
        elementOf(arg(0)),
        !largest,
      )}, 1)`;
    },
  });

function lowerElementAt([list, at]: Operands<2>, { strict }: { strict: boolean }): Sql {
  const outside = sql`WHEN abs(${at}) > len(${list}) THEN ${raise(INVALID_ARRAY_INDEX_IN_ELEMENT_AT, { index: at, size: sql`len(${list})` })}`;
  return sql`CASE WHEN ${list} IS NOT NULL AND ${at} = 0 THEN ${raise(INVALID_INDEX_OF_ZERO, {})} ${strict ? outside : sql``}
      ELSE list_extract(${list}, ${at}) END`;
}

function resolveElementAt(written: CallSite, strict: boolean): Expr {
  const call = written.coerce({ params: [either(ARRAY, MAP), ANY] });
  if (call.arg(0).type.kind === "map") return lookUp(call, "value");
  const index = call.cast(call.coerce({ params: [ARRAY, INTEGRAL] }).arg(1), BIGINT);
  return lowered(call, [call.arg(0), index], elementOf(call.arg(0)), lowerElementAt, { strict });
}

export const ARRAYS: readonly ValueFunction[] = [
  scalar({
    name: "size",
    aliases: ["cardinality"],
    usage: "array | map",
    summary: "The number of elements or entries. Outside ANSI mode, -1 for NULL.",
    example: ["size(array(4, NULL))", "2"],
    params: [either(ARRAY, MAP)],
    returns: INT,
    options: ({ ansi, settings }) => ({ countsNull: !ansi && settings.get(SIZE_OF_NULL) }),
    lower([value], { arg, own }) {
      const size = arg(0).type.kind === "map" ? sql`CAST(cardinality(${value}) AS INTEGER)` : sql`len(${value})`;
      return own.countsNull ? sql`coalesce(${size}, -1)` : size;
    },
  }),
  scalar({
    name: "array_size",
    usage: "array",
    summary: "The number of elements.",
    example: ["array_size(array())", "0"],
    params: [ARRAY],
    returns: INT,
    lower: ([list]) => sql`len(${list})`,
  }),
  scalar({
    name: "get",
    usage: "array, index",
    summary: "The element at an index from 0, or NULL.",
    example: ["get(array('a', 'b'), 2)", "NULL"],
    params: [ARRAY, INT],
    returns: (call) => elementOf(call.arg(0)),
    lower: ([list, index]) => sql`CASE WHEN ${index} >= 0 THEN list_extract(${list}, CAST(${index} AS BIGINT) + 1) END`,
  }),
  custom({
    name: "element_at",
    usage: "array, position | map, key",
    summary: "The element at a position from 1 or back from -1, or the value under a key.",
    example: ["element_at(array('a', 'b'), -1)", "b"],
    resolve: (call) => resolveElementAt(call, call.ansi),
  }),
  custom({
    name: "try_element_at",
    usage: "array, position | map, key",
    summary: "As element_at, but NULL past the end in ANSI mode too.",
    example: ["try_element_at(array('a'), 3)", "NULL"],
    resolve: (call) => resolveElementAt(call, false),
  }),
  searching(
    {
      name: "array_contains",
      summary: "Whether the value is an element. NULL if it is not and an element is NULL.",
      example: ["array_contains(array(1, 2), 2)", "true"],
    },
    BOOLEAN,
    (list, value) => sql`CASE WHEN ${holds(list, value)} THEN TRUE WHEN NOT ${holdsNull(list)} THEN FALSE END`,
  ),
  searching(
    {
      name: "array_position",
      summary: "The value's first position from 1, or 0.",
      example: ["array_position(array(7, 8), 8)", "2"],
    },
    BIGINT,
    (list, value) => sql`coalesce(list_position(${list}, ${value}), 0)`,
  ),
  searching(
    {
      name: "array_remove",
      summary: "The array without the value.",
      example: ["array_remove(array(1, NULL, 1), 1)", "[null]"],
    },
    undefined,
    (list, value) => filterList(list, (element) => sql`${element} IS DISTINCT FROM ${value}`),
  ),
  combining(
    {
      name: "array_union",
      summary: "The elements of either, each once.",
      example: ["array_union(array(2, 1), array(1, 3))", "[2, 1, 3]"],
    },
    (a, b) => firstOccurrences(sql`list_concat(${a}, ${b})`),
  ),
  combining(
    {
      name: "array_intersect",
      summary: "The elements of both, each once.",
      example: ["array_intersect(array(2, 1), array(1, 3))", "[1]"],
    },
    (a, b) => firstOccurrences(a, (element) => holds(b, element)),
  ),
  combining(
    {
      name: "array_except",
      summary: "The elements of a that b lacks, each once.",
      example: ["array_except(array(2, 1), array(1, 3))", "[2]"],
    },
    (a, b) => firstOccurrences(a, (element) => sql`NOT ${holds(b, element)}`),
  ),
  combining(
    {
      name: "arrays_overlap",
      summary: "Whether they share an element. NULL if only a NULL could be shared.",
      example: ["arrays_overlap(array(1), array(2))", "false"],
    },
    (a, b) => sql`CASE WHEN list_has_any(${a}, ${b}) THEN TRUE
      WHEN len(${a}) = 0 OR len(${b}) = 0 OR NOT (${holdsNull(a)} OR ${holdsNull(b)}) THEN FALSE END`,
    BOOLEAN,
  ),
  scalar({
    name: "array_distinct",
    usage: "array",
    summary: "The first occurrence of each element.",
    example: ["array_distinct(array(3, 1, 3))", "[3, 1]"],
    params: [ARRAY],
    returns: (call) => requireOrder(call, call.arg(0).type),
    lower: ([list]) => firstOccurrences(list),
  }),
  extreme(true, { name: "array_max", summary: "The largest element.", example: ["array_max(array(3, NULL, 9))", "9"] }),
  extreme(false, {
    name: "array_min",
    summary: "The smallest element.",
    example: ["array_min(array(3, NULL, 9))", "3"],
  }),
  scalar({
    name: "array_join",
    usage: "array, separator[, forNull]",
    summary: "The elements as one string. NULLs are skipped unless a text for them is given.",
    example: ["array_join(array(1, NULL), '+', '?')", "1+?"],
    params: [arrayType(STRING), STRING],
    optional: [STRING],
    returns: STRING,
    lower(args, { arg }) {
      const [list, separator, forNull] = args;
      return ifAllPresent(
        args,
        joinListSql(
          forNull ? mapElements(list, (element) => sql`coalesce(${element}, ${forNull})`) : list,
          separator,
          arg(1),
        ),
      );
    },
  }),
];
