/** The text of a number, a truth value or a time, as JSON and CSV both have it under the default options. */

import type { TimeZone } from "../../../common/time-zone";
import { type DataType, isDatetime, isFloating, isIntegral } from "../../../common/types";
import { formatTextSql } from "../../casts/text";
import { timestampFormatter } from "../../datetime/pattern-formatter";
import { wallClockSql } from "../../datetime/zone-sql";
import { bind } from "../../duckdb-sql/bind";
import { type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import { EXACT_OPTION, type Options } from "../../serdes/options";

const WALL_CLOCK = sql`'%Y-%m-%dT%H:%M:%S.%g'`;

/** A decimal with more places may get an exponent. */
export const hasLeafSql = (type: DataType): boolean =>
  type.kind === "boolean" ||
  isIntegral(type) ||
  isFloating(type) ||
  isDatetime(type) ||
  (type.kind === "decimal" && type.scale <= 6);

export const writesUsualTimes = (options: Options): boolean =>
  ["dateFormat", "timestampFormat", "timestampNTZFormat", EXACT_OPTION].every((key) => options.text(key) === undefined);

function timestampSql(instant: Sql, zone: TimeZone): Sql {
  return bind([wallClockSql(instant, zone)], ([wall]) => {
    const lead = sql`(epoch_us(${wall}) - epoch_us(${instant}))`;
    const offset =
      zone.kind === "fixed"
        ? stringLiteral(timestampFormatter("XXX", zone)(0n))
        : sql`CASE WHEN ${lead} = 0 THEN 'Z' ELSE if(${lead} > 0, '+', '-') || strftime(make_timestamp(abs(${lead})), '%H:%M') END`;
    return sql`(strftime(${wall}, ${WALL_CLOCK}) || ${offset})`;
  });
}

/** The values that `leafSql` cannot write, if the type has any. Before 1973, a zone's offset could have seconds. */
export function tryOddLeafSql(value: Sql, type: DataType): Sql | undefined {
  if (isFloating(type)) return sql`NOT isfinite(${value})`;
  const first = type.kind === "timestamp" ? sql`DATE '1973-01-01'` : sql`DATE '1583-01-01'`;
  return isDatetime(type) ? sql`${value} NOT BETWEEN ${first} AND DATE '9999-12-30'` : undefined;
}

export function leafSql(value: Sql, type: DataType, timeZone: TimeZone): Sql {
  if (type.kind === "timestamp") return timestampSql(value, timeZone);
  if (type.kind === "timestamp_ntz") return sql`strftime(${value}, ${WALL_CLOCK})`;
  return type.kind === "date"
    ? sql`CAST(${value} AS VARCHAR)`
    : formatTextSql(value, type, { timeZone, lenient: false });
}
