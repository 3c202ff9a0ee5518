/** Moving dates and timestamps by a number of units, and counting the units between two. */

import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from "../../../common/calendar";
import * as errors from "../../../common/errors/datetime";
import type { TimeZone } from "../../../common/time-zone";
import { BIGINT, BOOLEAN, type DataType, DATE, DOUBLE, INT, STRING, TIMESTAMP } from "../../../common/types";
import { datePartSql } from "../../datetime/part-sql";
import { WEEKDAYS } from "../../datetime/pattern";
import { instantSql, moveWallClockSql, wallClockSql, zoneOf } from "../../datetime/zone-sql";
import { bind } from "../../duckdb-sql/bind";
import { unlessNull } from "../../duckdb-sql/nested";
import { raise } from "../../duckdb-sql/raise";
import { join, type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import { type Expr, literal } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { tryParseValue } from "../../serdes/value-text";
import { custom, lowered, scalar } from "../define";
import type { CallSite, ValueFunction } from "../entry";
import { ANY, ANY_TIMESTAMP, typeClass } from "../params";

const DAY = "DATE '2024-01-31'";
const DAY_COUNT = typeClass("an INT", ({ kind }) => ["tinyint", "smallint", "int"].includes(kind), INT);

type Unit = readonly [field: "months" | "days" | "micros", size: bigint];

const UNITS: ReadonlyMap<string, Unit> = new Map<string, Unit>([
  ["year", ["months", 12n]],
  ["quarter", ["months", 3n]],
  ["month", ["months", 1n]],
  ["week", ["days", 7n]],
  ["day", ["days", 1n]],
  ["dayofyear", ["days", 1n]],
  ["hour", ["micros", MICROS_PER_HOUR]],
  ["minute", ["micros", MICROS_PER_MINUTE]],
  ["second", ["micros", MICROS_PER_SECOND]],
  ["millisecond", ["micros", 1000n]],
  ["microsecond", ["micros", 1n]],
]);

function unitOf(call: CallSite): Unit {
  const name = String(call.constant(0)).toLowerCase();
  const unit = name === "dayofyear" && call.name === "timestampdiff" ? undefined : UNITS.get(name);
  if (!unit) throw errors.INVALID_DATETIME_UNIT({ name: call.name, unit: name });
  return unit;
}

export const monthNumberSql = (time: Sql): Sql =>
  sql`(12 * ${datePartSql("year", time)} + ${datePartSql("month", time)})`;

/** Text counts as a number of days only when it is a constant. */
function dayCount(call: CallSite): Expr {
  const text = call.arg(1).type.kind === "string" ? call.tryConstant(1) : undefined;
  if (text === undefined)
    return call.ansi && call.arg(1).type.kind === "string" ? call.cast(call.arg(1), INT) : call.arg(1);
  if (call.ansi) return call.cast(call.arg(1), INT);
  // Spark reads a NULL string as no days.
  if (typeof text !== "string") return literal(0, INT);
  const days = tryParseValue(text, INT, { timeZone: call.timeZone, lenient: false });
  if (days === undefined) throw errors.SECOND_FUNCTION_ARGUMENT_NOT_INTEGER({ name: call.name });
  return literal(days, INT);
}

const lowerAddDays = ([day, days]: Operands<2>, { operator }: { operator: "+" | "-" }): Sql =>
  sql`(${day} ${operator === "+" ? sql`+` : sql`-`} ${days})`;

const byDays =
  (operator: "+" | "-") =>
  (written: CallSite): Expr => {
    const given = written.coerce({ params: [DATE, ANY] });
    const call = given.withArgs([given.arg(0), dayCount(given)]).coerce({ params: [DATE, DAY_COUNT] });
    return lowered(call, [call.arg(0), call.cast(call.arg(1), INT)], DATE, lowerAddDays, { operator });
  };

const lowerAddMonths = ([day, months]: Operands<2>): Sql => sql`(${day} + to_months(${months}))`;

const lowerAddMonthsToTime = ([time, months]: Operands<2>, { timeZone }: { timeZone: TimeZone }): Sql =>
  moveWallClockSql(time, timeZone, (wall) => {
    const lead = sql`to_days(CAST(CAST(${wall} AS DATE) = last_day(${wall}) AS INTEGER))`;
    return sql`(${wall} + ${lead} + to_months(${months}) - ${lead})`;
  });

function resolveAddMonths(written: CallSite): Expr {
  if (written.args.length !== 3) {
    const call = written.coerce({ params: [DATE, INT] });
    return lowered(call, [call.arg(0), call.arg(1)], DATE, lowerAddMonths);
  }
  // Only Hive takes a pattern. It keeps the time of day, and moves the end of a month to the end of a month.
  const call = written.coerce({ params: [TIMESTAMP, INT, STRING] });
  const moved = lowered(call, [call.arg(0), call.arg(1)], TIMESTAMP, lowerAddMonthsToTime, { timeZone: call.timeZone });
  return call.call("date_format", moved, call.arg(2));
}

function nextDaySql(day: Sql, name: Sql, ansi: boolean): Sql {
  const branches = WEEKDAYS.map((weekday, index) => {
    const spellings = [2, 3, undefined].map((length) => stringLiteral(weekday.slice(0, length).toUpperCase()));
    return sql`WHEN upper(${name}) IN (${join(spellings)}) THEN ${index + 1}`;
  });
  const unknown = ansi ? unlessNull(day, unlessNull(name, raise(errors.ILLEGAL_DAY_OF_WEEK, { name }))) : sql`NULL`;
  return sql`(${day} + CAST((CASE ${join(branches, sql` `)} ELSE ${unknown} END - isodow(${day}) + 6) % 7 + 1 AS INTEGER))`;
}

/** Whole months on the same day of the month or at the ends of months. Otherwise every month has 31 days. */
function monthsBetweenSql(end: Sql, start: Sql, rounded: Sql, zone: TimeZone): Sql {
  const dayOf = (time: Sql): Sql => sql`CAST(${wallClockSql(time, zone)} AS DATE)`;
  const seconds = (time: Sql, day: Sql): Sql => {
    const midnight = instantSql(sql`CAST(${day} AS TIMESTAMP)`, zone);
    return sql`(${datePartSql("day", day)} * 86400 + (epoch_us(${time}) - epoch_us(${midnight})) // ${MICROS_PER_SECOND})`;
  };
  return bind([dayOf(end), dayOf(start)], ([a, b]) => {
    const months = sql`CAST(${monthNumberSql(a)} - ${monthNumberSql(b)} AS DOUBLE)`;
    const isSameDay = sql`${datePartSql("day", a)} = ${datePartSql("day", b)}`;
    const isWhole = sql`${isSameDay} OR (${b} = last_day(${b}) AND ${a} = last_day(${a}))`;
    const exact = sql`(${months} + CASE WHEN ${isWhole} THEN 0 ELSE (${seconds(end, a)} - ${seconds(start, b)}) / ${31 * 86_400} END)`;
    return sql`CASE WHEN ${rounded} THEN floor(${exact} * 1e8 + 0.5e0) / 1e8 WHEN NOT ${rounded} THEN ${exact} END`;
  });
}

interface TimestampAddOptions {
  readonly field: "months" | "days" | "micros";
  readonly size: bigint;
  readonly type: DataType;
  readonly timeZone: TimeZone;
}

function lowerTimestampAdd([, count, time]: Operands<3>, { field, size, type, timeZone }: TimestampAddOptions): Sql {
  if (field === "micros") return sql`(${time} + to_microseconds(${count} * ${size}))`;
  const step = sql`${field === "days" ? sql`to_days` : sql`to_months`}(CAST(${count} * ${size} AS INTEGER))`;
  return moveWallClockSql(time, zoneOf(type, timeZone), (wall) => sql`(${wall} + ${step})`);
}

function resolveTimestampAdd(written: CallSite): Expr {
  const call = written.coerce({ params: [STRING, BIGINT, ANY_TIMESTAMP] });
  const [field, size] = unitOf(call);
  const { type } = call.arg(2);
  return lowered(call, [call.arg(0), call.arg(1), call.arg(2)], type, lowerTimestampAdd, {
    field,
    size,
    type,
    timeZone: call.timeZone,
  });
}

/** As in Java, the end first gives up a day that is not complete. A month is complete once its day has come round again. */
function wholeMonthsSql(start: Sql, end: Sql): Sql {
  const position = (day: Sql): Sql => sql`(32 * ${monthNumberSql(day)} + ${datePartSql("day", day)})`;
  const wholeDays = sql`CAST((epoch_us(${end}) - epoch_us(${start})) // ${MICROS_PER_DAY} AS INTEGER)`;
  return bind(
    [sql`(CAST(${start} AS DATE) + ${wholeDays})`],
    ([last]) => sql`((${position(last)} - ${position(start)}) // 32)`,
  );
}

const lowerTimestampDiff = (
  [, from, to]: Operands<3>,
  { field, size, timeZone }: { field: "months" | "days" | "micros"; size: bigint; timeZone: TimeZone },
): Sql =>
  bind([wallClockSql(from, timeZone), wallClockSql(to, timeZone)], ([start, end]) =>
    field === "months"
      ? sql`(${wholeMonthsSql(start, end)} // ${size})`
      : sql`((epoch_us(${end}) - epoch_us(${start})) // ${field === "days" ? size * MICROS_PER_DAY : size})`,
  );

function resolveTimestampDiff(written: CallSite): Expr {
  const call = written.coerce({ params: [STRING, TIMESTAMP, TIMESTAMP] });
  const [field, size] = unitOf(call);
  return lowered(call, [call.arg(0), call.arg(1), call.arg(2)], BIGINT, lowerTimestampDiff, {
    field,
    size,
    timeZone: call.timeZone,
  });
}

export const STEPPING: readonly ValueFunction[] = [
  custom({
    name: "date_add",
    aliases: ["dateadd"],
    usage: "date, days",
    summary: "The date that many days later.",
    example: [`date_add(${DAY}, 2)`, "2024-02-02"],
    resolve: byDays("+"),
  }),
  custom({
    name: "date_sub",
    usage: "date, days",
    summary: "The date that many days earlier.",
    example: [`date_sub(${DAY}, 31)`, "2023-12-31"],
    resolve: byDays("-"),
  }),
  scalar({
    name: "datediff",
    aliases: ["date_diff"],
    usage: "end, start",
    summary: "The days from start to end.",
    example: [`datediff('2024-03-01', ${DAY})`, "30"],
    params: [DATE, DATE],
    returns: INT,
    lower: ([end, start]) => sql`(${end} - ${start})`,
  }),
  custom({
    name: "add_months",
    usage: "date, months[, pattern]",
    summary: "The date that many months later, or that month's last day. With a pattern it gives text, as in Hive.",
    example: [`add_months(${DAY}, 1)`, "2024-02-29"],
    resolve: resolveAddMonths,
  }),
  scalar({
    name: "months_between",
    usage: "end, start[, rounded]",
    summary: "The months from start to end, with a fraction of 31 days that is rounded to 8 places by default.",
    example: ["months_between('2024-03-02', '2024-01-01')", "2.03225806"],
    params: [TIMESTAMP, TIMESTAMP],
    optional: [BOOLEAN],
    returns: DOUBLE,
    lower: ([end, start, rounded = sql`TRUE`], call) => monthsBetweenSql(end, start, rounded, call.timeZone),
  }),
  scalar({
    name: "last_day",
    usage: "date",
    summary: "The last day of the date's month.",
    example: ["last_day('2024-02-10')", "2024-02-29"],
    params: [DATE],
    returns: DATE,
    lower: ([day]) => sql`last_day(${day})`,
  }),
  scalar({
    name: "next_day",
    usage: "date, weekday",
    summary: "The first later date that falls on the named day of the week.",
    example: [`next_day(${DAY}, 'wed')`, "2024-02-07"],
    params: [DATE, STRING],
    returns: DATE,
    lower: ([day, name], call) => nextDaySql(day, name, call.ansi),
  }),
  custom({
    name: "timestampadd",
    usage: "unit, count, timestamp",
    summary: "The time that many units later. The unit is a bare word, from MICROSECOND to YEAR.",
    example: [`timestampadd(HOUR, 30, ${DAY})`, "2024-02-01 06:00:00"],
    resolve: resolveTimestampAdd,
  }),
  custom({
    name: "timestampdiff",
    usage: "unit, start, end",
    summary: "The whole units from start to end, on the wall clock.",
    example: [`timestampdiff(MONTH, ${DAY}, '2024-04-30')`, "2"],
    resolve: resolveTimestampDiff,
  }),
];
