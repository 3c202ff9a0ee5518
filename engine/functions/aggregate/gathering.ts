/** Aggregates that pick a value, or gather the values into one. */

import { required } from "../../../common/errors/general";
import { arrayType, BIGINT, BINARY, BOOLEAN, type DataType, DOUBLE, INT, STRING } from "../../../common/types";
import { orderKey } from "../../duckdb-sql/order-key";
import { join, type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import { type AggregateOperation, type Expr, literal, type Over } from "../../plan/expr";
import { sortSql } from "../../plan/order-sql";
import { firstOccurrences } from "../collection/lists";
import { aggregate, typeOfArg } from "../define";
import type { CallSite, Documented, Param, ValueFunction } from "../entry";
import { ANY, ARRAY, exactly, INTEGRAL, ORDERABLE } from "../params";

const ROWS = "FROM VALUES (NULL, 'c'), (6, 'a'), (3, 'b') AS t(x, tag)";
const present = (value: Sql): Sql => sql`${value} IS NOT NULL`;

type Description = Omit<Documented, "usage">;

function picking(inGroup: Sql, inWindow: Sql, entry: Description): ValueFunction {
  const operation: AggregateOperation<Record<"ignoreNulls" | "windowed" | "filtered", boolean>> = (
    [first],
    over,
    { ignoreNulls, windowed, filtered },
  ) => {
    const value = required(first);
    const options = ignoreNulls ? { where: present(value) } : {};
    // DuckDB's window functions take no FILTER, and its aggregates do.
    if (windowed && filtered) return sql`list_${inGroup}(${over(sql`list`, [value], options)})`;
    return windowed ? over(inWindow, [value], { ignoreNulls }) : over(inGroup, [value], options);
  };
  const resolve = (written: CallSite): Expr => {
    const call = written.coerce({ params: [ANY], optional: [exactly(BOOLEAN)] });
    const ignoreNulls = call.ignoreNulls || (call.args.length > 1 && call.constant(1) === true);
    const { windowed, filtered } = call;
    return call
      .withTraits({ orderSensitive: true })
      .aggregate(call.arg(0).type, operation, { ignoreNulls, windowed, filtered });
  };
  return { ...entry, kind: "aggregate", usage: "x[, ignoreNulls]", accepts: ["ignoreNulls"], resolve };
}

const MAX_PICKED = 100_000;

function pickingBy(name: Sql, order: Sql, entry: Description): ValueFunction {
  const operation = (
    [first, second]: readonly Sql[],
    over: Over,
    { keyType, count }: { keyType: DataType; count: number | undefined },
  ): Sql => {
    const [value, key] = [required(first), orderKey(required(second), keyType)];
    if (!count) return over(name, [value, key]);
    return sql`list_slice(${over(sql`list`, [value], { where: present(required(second)), orderBy: sql`${key} ${order}` })}, 1, ${count})`;
  };
  const resolve = (written: CallSite): Expr => {
    const call = written.coerce({ params: [ANY, ORDERABLE], optional: [INT] });
    const count = call.args[2] && Number(call.constant(2));
    if (count !== undefined && !(count >= 1 && count <= MAX_PICKED))
      throw call.mismatch(`The count must be from 1 to ${MAX_PICKED}.`);
    const { type } = call.arg(0);
    const keyType = call.arg(1).type;
    return call.aggregate(count ? arrayType(type) : type, operation, { keyType, count });
  };
  return { ...entry, kind: "aggregate", usage: "x, key[, count]", resolve };
}

const collecting = (unique: boolean, entry: Description): ValueFunction =>
  aggregate({
    ...entry,
    usage: "x",
    params: [unique ? ORDERABLE : ANY],
    accepts: ["ignoreNulls"],
    orderSensitive: !unique,
    returns: (call) => arrayType(call.arg(0).type),
    options: ({ distinct, ignoreNulls = true }) => ({ distinct, ignoreNulls }),
    lower([value], over, { own: { distinct, ignoreNulls } }) {
      const all = over(sql`list`, [value], {
        distinct: distinct || unique,
        ...(ignoreNulls && { where: present(value) }),
      });
      // The order of a set is open, and sorting it gives every run the same answer.
      return sql`coalesce(${distinct || unique ? sql`list_sort(${all})` : all}, [])`;
    },
  });

const folding = (name: Sql, param: Param, entry: Description): ValueFunction =>
  aggregate({ ...entry, usage: "x", params: [param], returns: typeOfArg(0), lower: (args, over) => over(name, args) });

interface Listing {
  /** In hexadecimal, for bytes. */
  readonly glue: string;
  readonly keys: readonly { type: DataType; ascending: boolean; nullsFirst: boolean }[];
  readonly distinct: boolean;
}

/** With DISTINCT, DuckDB sorts only by the argument, so the values are sorted first and then thinned. */
const lowerListagg: AggregateOperation<Listing> = (
  [first, , ...sortValues],
  over,
  { glue, keys, distinct },
  { type },
) => {
  const [value, isBinary] = [required(first), type.kind === "binary"];
  const order = keys.map((key, index) => sortSql(required(sortValues[index]), key.type, key));
  const all = over(sql`list`, [isBinary ? sql`hex(${value})` : value], {
    where: present(value),
    distinct: distinct && keys.length === 0,
    ...(order.length > 0 && { orderBy: join(order) }),
  });
  const kept = distinct && keys.length > 0 ? firstOccurrences(all) : all;
  const joined = sql`list_aggregate(${kept}, 'string_agg', ${stringLiteral(glue)})`;
  return isBinary ? sql`unhex(${joined})` : joined;
};

function resolveListagg(written: CallSite): Expr {
  const type = written.arg(0).type.kind === "binary" ? BINARY : STRING;
  const call = written.coerce({ params: [type], optional: [type] });
  const separator = (call.args[1] && call.constant(1)) ?? "";
  const glue = separator instanceof Uint8Array ? Buffer.from(separator).toString("hex") : String(separator);
  const args = [call.arg(0), call.args[1] ?? literal(null, type), ...call.withinGroup.map(({ expr }) => expr)];
  const keys = call.withinGroup.map(({ expr, ascending, nullsFirst }) => ({ type: expr.type, ascending, nullsFirst }));
  return call
    .withArgs(args)
    .withTraits({ orderSensitive: true })
    .aggregate(type, lowerListagg, { glue, keys, distinct: call.distinct });
}

export const GATHERING: readonly ValueFunction[] = [
  picking(sql`first`, sql`first_value`, {
    name: "first",
    aliases: ["first_value", "any_value"],
    summary: "The first value.",
    example: [`first(x, true) ${ROWS}`, "6"],
  }),
  picking(sql`last`, sql`last_value`, {
    name: "last",
    aliases: ["last_value"],
    summary: "The last value.",
    example: [`last(x) ${ROWS}`, "3"],
  }),
  pickingBy(sql`arg_max_null`, sql`DESC`, {
    name: "max_by",
    summary: "The value in the row with the largest key, or an array of those in `count` such rows.",
    example: [`max_by(tag, x) ${ROWS}`, "a"],
  }),
  pickingBy(sql`arg_min_null`, sql`ASC`, {
    name: "min_by",
    summary: "The value in the row with the smallest key, or an array of those in `count` such rows.",
    example: [`min_by(tag, x) ${ROWS}`, "b"],
  }),
  collecting(false, {
    name: "collect_list",
    aliases: ["array_agg"],
    summary: "An array of the values that are not NULL.",
    example: [`collect_list(x) ${ROWS}`, "[6, 3]"],
  }),
  collecting(true, {
    name: "collect_set",
    summary: "An array of the different values, in no set order.",
    example: [`collect_set(x > 0) ${ROWS}`, "[true]"],
  }),
  aggregate({
    name: "collect_union",
    usage: "array",
    summary: "An array of the different elements of all the arrays, in no set order.",
    example: [`collect_union(array(1, 1)) ${ROWS}`, "[1]"],
    params: [ARRAY],
    returns: typeOfArg(0),
    lower: ([list], over) => sql`coalesce(list_sort(list_distinct(flatten(${over(sql`list`, [list])}))), [])`,
  }),
  {
    kind: "aggregate",
    name: "listagg",
    aliases: ["string_agg"],
    usage: "x[, separator]",
    summary: "The values joined into one string, in the order of WITHIN GROUP.",
    example: [`listagg(tag, '>') WITHIN GROUP (ORDER BY x) ${ROWS}`, "c>b>a"],
    accepts: ["withinGroup"],
    resolve: resolveListagg,
  },
  folding(sql`bool_and`, BOOLEAN, {
    name: "bool_and",
    aliases: ["every"],
    summary: "Whether all are true.",
    example: [`bool_and(x > 4) ${ROWS}`, "false"],
  }),
  folding(sql`bool_or`, BOOLEAN, {
    name: "bool_or",
    aliases: ["any", "some"],
    summary: "Whether any is true.",
    example: [`bool_or(x > 4) ${ROWS}`, "true"],
  }),
  folding(sql`bit_and`, INTEGRAL, {
    name: "bit_and",
    summary: "The bits that all values have.",
    example: [`bit_and(x) ${ROWS}`, "2"],
  }),
  folding(sql`bit_or`, INTEGRAL, {
    name: "bit_or",
    summary: "The bits that any value has.",
    example: [`bit_or(x) ${ROWS}`, "7"],
  }),
  folding(sql`bit_xor`, INTEGRAL, {
    name: "bit_xor",
    summary: "The bits that an odd number of values have.",
    example: [`bit_xor(x) ${ROWS}`, "5"],
  }),
  aggregate({
    name: "count_if",
    usage: "condition",
    summary: "The number of rows in which the condition holds.",
    example: [`count_if(x > 4) ${ROWS}`, "1"],
    params: [BOOLEAN],
    returns: BIGINT,
    lower: ([condition], over) => over(sql`count`, [sql`CASE WHEN ${condition} THEN 1 END`]),
  }),
  aggregate({
    name: "approx_count_distinct",
    usage: "x[, relativeError]",
    summary: "The number of different values. Skep counts them exactly, where Spark estimates.",
    example: [`approx_count_distinct(tag) ${ROWS}`, "3"],
    params: [ANY],
    optional: [DOUBLE],
    returns: BIGINT,
    lower: ([value], over) => over(sql`count`, [value], { distinct: true }),
  }),
];
