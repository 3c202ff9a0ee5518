/** count, sum, avg, min and max. */

import { ARITHMETIC_OVERFLOW, INTERVAL_ARITHMETIC_OVERFLOW } from "../../../common/errors/evaluation";
import * as types from "../../../common/types";
import { BIGINT, type DataType, type DecimalType, DOUBLE, MAX_DECIMAL_PRECISION, typeSql } from "../../../common/types";
import { lowerCast, orFail } from "../../casts/cast";
import { divideHalfUpSql, EXACT_DOUBLE_DIGITS, tryCastSql } from "../../casts/numeric";
import { bind } from "../../duckdb-sql/bind";
import { literalSql } from "../../duckdb-sql/literal";
import { orderKey } from "../../duckdb-sql/order-key";
import { asPhysical, structOf } from "../../duckdb-sql/physical-type";
import { raise } from "../../duckdb-sql/raise";
import { join, type Sql, sql } from "../../duckdb-sql/sql";
import type { Over } from "../../plan/expr";
import { aggregate, type Facts, typeOfArg } from "../define";
import type { Documented, ValueFunction } from "../entry";
import { decimalArithmeticSql } from "../operators/decimal";
import { narrowed } from "../operators/numeric";
import { ANY, DAY_TIME, either, NUMERIC, ORDERABLE, typeClass, YEAR_MONTH } from "../params";

const SECONDS = typeClass(
  "a TIMESTAMP",
  () => false,
  DOUBLE,
  ({ kind }, ansi) => (kind === "timestamp" && !ansi ? DOUBLE : undefined),
);
const SUMMABLE = either(NUMERIC, YEAR_MONTH, DAY_TIME, SECONDS);
const COUNT_DECIMAL = types.decimalType(20, 0);

const widened = ({ precision, scale }: DecimalType, digits: number, fractionDigits = 0): DecimalType =>
  types.decimalType(
    Math.min(precision + digits, MAX_DECIMAL_PRECISION),
    Math.min(scale + fractionDigits, MAX_DECIMAL_PRECISION),
  );

function sumType(type: DataType): DataType {
  if (type.kind === "decimal") return widened(type, 10);
  return types.isIntegral(type) ? BIGINT : types.isFloating(type) ? DOUBLE : type;
}

function averageType(type: DataType): DataType {
  if (type.kind === "decimal") return widened(type, 4, 4);
  return type.kind === "year_month_interval"
    ? types.YEAR_MONTH_INTERVAL
    : type.kind === "day_time_interval"
      ? types.DAY_TIME_INTERVAL
      : DOUBLE;
}

/** DuckDB sums integers and decimals in 128 bits. */
function sumSql(value: Sql, over: Over, call: Facts, orNull: boolean): Sql {
  const type = sumType(call.arg(0).type);
  const total = over(sql`sum`, [value], { sumsArgument: true });
  if (type.kind === "double") return total;
  if (type.kind === "bigint" && !call.ansi && !orNull) return narrowed(total, type, "wrap");
  const failure = types.isAnsiInterval(type)
    ? raise(INTERVAL_ARITHMETIC_OVERFLOW, {})
    : call.ansi && raise(ARITHMETIC_OVERFLOW, { type: typeSql(type) });
  const fit = (sum: Sql): Sql =>
    type.kind === "decimal" && type.precision === MAX_DECIMAL_PRECISION
      ? sql`CASE WHEN abs(${sum}) <= ${literalSql(10n ** 38n - 1n, type)} THEN ${sum} END`
      : tryCastSql(sum, type);
  return bind([total], ([sum]) => orFail(sum, fit, !orNull && failure && (() => failure)));
}

function averageSql(value: Sql, over: Over, call: Facts, orNull: boolean): Sql {
  const { type } = call.arg(0);
  if (averageType(type).kind === "double") return over(sql`avg`, [value]);
  const [total, count] = [sumSql(value, over, call, orNull), over(sql`count`, [value])];
  if (type.kind !== "decimal") return divideHalfUpSql(sql`CAST(${total} AS HUGEINT)`, count);
  const result = widened(type, 4, 4);
  if (result.precision <= EXACT_DOUBLE_DIGITS) {
    // Spark takes such a mean in doubles, whose error can tip a half either way.
    const mean = sql`(round(CAST(${total} AS DOUBLE) * 1e${type.scale}) / ${count} / 1e${type.scale})`;
    return lowerCast(mean, DOUBLE, result, { mode: "try", timeZone: call.timeZone });
  }
  const rows = { value: asPhysical(count, COUNT_DECIMAL), type: COUNT_DECIMAL };
  return decimalArithmeticSql("/", { value: total, type: widened(type, 10) }, rows, result);
}

const total = (
  lower: typeof sumSql,
  typeOf: typeof sumType,
  orNull: boolean,
  entry: Omit<Documented, "usage">,
): ValueFunction =>
  aggregate({
    ...entry,
    usage: "x",
    params: [SUMMABLE],
    returns: (call) => typeOf(call.arg(0).type),
    lower: ([value], over, call) => lower(value, over, call, orNull),
  });

function extreme(name: Sql, byKey: Sql, entry: Omit<Documented, "usage">): ValueFunction {
  return aggregate({
    ...entry,
    usage: "x",
    params: [ORDERABLE],
    returns: typeOfArg(0),
    lower([value], over, call) {
      const { type } = call.arg(0);
      return types.isNested(type) ? over(byKey, [value, orderKey(value, type)]) : over(name, [value]);
    },
  });
}

const ROWS = "FROM VALUES (1), (4), (NULL) AS t(x)";

export const TOTALS: readonly ValueFunction[] = [
  aggregate({
    name: "count",
    usage: "* | [DISTINCT] x, ...",
    summary: "The number of rows, or of those in which no argument is NULL.",
    example: [`count(x) ${ROWS}`, "2"],
    params: [ANY],
    rest: ANY,
    returns: BIGINT,
    options: ({ distinct }) => ({ distinct }),
    lower(values, over, { args, own: { distinct } }) {
      if (!distinct && args.every((arg) => arg.kind === "literal" && arg.value !== null))
        return over(sql`count`, [sql`*`]);
      if (values.length === 1) return over(sql`count`, values);
      return over(sql`count`, [structOf(values)], {
        where: join(
          values.map((value) => sql`${value} IS NOT NULL`),
          sql` AND `,
        ),
      });
    },
  }),
  total(sumSql, sumType, false, { name: "sum", summary: "The total.", example: [`sum(x) ${ROWS}`, "5"] }),
  total(sumSql, sumType, true, {
    name: "try_sum",
    summary: "The total, or NULL on overflow.",
    example: [`try_sum(x) ${ROWS}`, "5"],
  }),
  total(averageSql, averageType, false, {
    name: "avg",
    aliases: ["mean"],
    summary: "The mean.",
    example: [`avg(x) ${ROWS}`, "2.5"],
  }),
  total(averageSql, averageType, true, {
    name: "try_avg",
    summary: "The mean, or NULL on overflow.",
    example: [`try_avg(x) ${ROWS}`, "2.5"],
  }),
  extreme(sql`min`, sql`arg_min`, { name: "min", summary: "The smallest value.", example: [`min(x) ${ROWS}`, "1"] }),
  extreme(sql`max`, sql`arg_max`, { name: "max", summary: "The largest value.", example: [`max(x) ${ROWS}`, "4"] }),
];
