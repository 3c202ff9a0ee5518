/** The fields of dates, timestamps and intervals. */

import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE } from "../../../common/calendar";
import { NON_FOLDABLE_ARGUMENT } from "../../../common/errors/analysis";
import { INVALID_EXTRACT_FIELD } from "../../../common/errors/datetime";
import { required } from "../../../common/errors/general";
import type { TimeZone } from "../../../common/time-zone";
import * as types from "../../../common/types";
import { type DataType, DATE, INT, STRING, TINYINT } from "../../../common/types";
import { fromUnscaledSql } from "../../casts/numeric";
import { intervalParts } from "../../datetime/interval-sql";
import { datePartSql } from "../../datetime/part-sql";
import { wallClockSql } from "../../datetime/zone-sql";
import { type Sql, sql } from "../../duckdb-sql/sql";
import { type Expr, literal, type Operation } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { custom, lowered, scalar } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { ANY, ANY_TIMESTAMP } from "../params";

const SECONDS = types.decimalType(8, 6);
const DAY = "DATE '2024-03-05'";
const TIME = "TIMESTAMP '2024-03-05 08:15:42.5'";

interface Part {
  readonly ofClock?: boolean;
  readonly type?: DataType;
  readonly lower: (wallClock: Sql) => Sql;
}

const PARTS = {
  year: { lower: (day) => datePartSql("year", day) },
  yearofweek: { lower: (day) => sql`isoyear(${day})` },
  quarter: { lower: (day) => sql`quarter(${day})` },
  month: { lower: (day) => datePartSql("month", day) },
  week: { lower: (day) => sql`week(${day})` },
  day: { lower: (day) => datePartSql("day", day) },
  dayofweek: { lower: (day) => sql`(dayofweek(${day}) + 1)` },
  dayofweek_iso: { lower: (day) => sql`isodow(${day})` },
  doy: { lower: (day) => sql`dayofyear(${day})` },
  hour: { ofClock: true, lower: (time) => sql`hour(${time})` },
  minute: { ofClock: true, lower: (time) => sql`minute(${time})` },
  second: { ofClock: true, type: SECONDS, lower: (time) => fromUnscaledSql(sql`microsecond(${time})`, SECONDS) },
} satisfies Record<string, Part>;

type Field = keyof typeof PARTS;

const SPELLINGS: readonly (readonly [Field, ...string[]])[] = [
  ["year", "y", "years", "yr", "yrs"],
  ["yearofweek"],
  ["quarter", "qtr"],
  ["month", "mon", "mons", "months"],
  ["week", "w", "weeks"],
  ["day", "d", "days"],
  ["dayofweek", "dow"],
  ["dayofweek_iso", "dow_iso"],
  ["doy"],
  ["hour", "h", "hours", "hr", "hrs"],
  ["minute", "m", "min", "mins", "minutes"],
  ["second", "s", "sec", "seconds", "secs"],
];

/** What is known of the time that a field is taken from. */
interface Source {
  /** Set when it is an instant. */
  readonly zone: TimeZone | undefined;
}

const lowerPart =
  (part: Part): Operation<Source> =>
  ([time], { zone }) =>
    part.lower(zone ? wallClockSql(required(time), zone) : required(time));

const lowerExtract: Operation<Source & { field: Field }> = (args, options, call) =>
  lowerPart(PARTS[options.field])(args, options, call);

/** The call on only its time, as the type that the part needs. */
function timeFor(call: CallSite, part: Part, source: Expr): [CallSite, Source] {
  const typed = call.withArgs([source]).coerce({ params: [part.ofClock ? ANY_TIMESTAMP : DATE] });
  return [typed, { zone: typed.arg(0).type.kind === "timestamp" ? call.timeZone : undefined }];
}

const INTERVAL_PARTS: Partial<Record<Field, [DataType, (parts: ReturnType<typeof intervalParts>) => Sql]>> = {
  year: [INT, ({ months }) => sql`(${months} // 12)`],
  month: [TINYINT, ({ months }) => sql`(${months} % 12)`],
  day: [INT, ({ days, micros }) => sql`(${days} + ${micros} // ${MICROS_PER_DAY})`],
  hour: [TINYINT, ({ micros }) => sql`(${micros} // ${MICROS_PER_HOUR} % 24)`],
  minute: [TINYINT, ({ micros }) => sql`(${micros} // ${MICROS_PER_MINUTE} % 60)`],
  second: [SECONDS, ({ micros }) => fromUnscaledSql(sql`(${micros} % ${MICROS_PER_MINUTE})`, SECONDS)],
};

function hasField(type: DataType, field: Field): boolean {
  if (!types.isAnsiInterval(type)) return true;
  const units: readonly string[] = type.kind === "year_month_interval" ? types.YEAR_MONTH_UNITS : types.DAY_TIME_UNITS;
  return units.slice(units.indexOf(type.start), units.indexOf(type.end) + 1).includes(field);
}

const lowerIntervalPart = ([interval]: Operands<1>, { field, type }: { field: Field; type: DataType }): Sql =>
  required(INTERVAL_PARTS[field])[1](intervalParts(interval, type));

function resolveExtract(written: CallSite): Expr {
  const call = written.coerce({ params: [ANY, ANY] });
  const [name, source] = [call.tryConstant(0), call.arg(1)];
  if (name === null) return literal(null, types.DOUBLE);
  if (typeof name !== "string")
    throw NON_FOLDABLE_ARGUMENT({ reason: `The field of \`${call.name}\` must be a constant string.` });
  const field = SPELLINGS.find((spellings) => spellings.includes(name.toLowerCase()))?.[0];
  if (field && !types.isInterval(source.type)) {
    const part: Part = PARTS[field];
    const [typed, { zone }] = timeFor(call, part, source);
    return typed.withArgs([typed.arg(0), call.arg(0)]).result(part.type ?? INT, lowerExtract, { field, zone });
  }
  const part = field && hasField(source.type, field) && INTERVAL_PARTS[field];
  if (!part) throw INVALID_EXTRACT_FIELD({ field: name, type: types.typeSql(source.type) });
  return lowered(call, [source, call.arg(0)], part[0], lowerIntervalPart, { field, type: source.type });
}

function field(name: string, summary: string, result: string, part: Part, more?: Partial<Documented>): ValueFunction {
  const operation = lowerPart(part);
  return custom({
    name,
    usage: part.ofClock ? "timestamp" : "date",
    summary,
    example: [`${name}(${part.ofClock ? TIME : DAY})`, result],
    resolve(call) {
      const [typed, source] = timeFor(call, part, call.coerce({ params: [ANY] }).arg(0));
      return typed.result(part.type ?? INT, operation, source);
    },
    ...more,
  });
}

export const DATETIME_PARTS: readonly ValueFunction[] = [
  field("year", "The year.", "2024", PARTS.year),
  field("quarter", "The quarter of the year, from 1 to 4.", "1", PARTS.quarter),
  field("month", "The month, from 1 to 12.", "3", PARTS.month),
  field("weekofyear", "The ISO week of the year.", "10", PARTS.week),
  field("day", "The day of the month.", "5", PARTS.day, { aliases: ["dayofmonth"] }),
  field("dayofyear", "The day of the year, from 1.", "65", PARTS.doy),
  field("dayofweek", "The day of the week, from 1 for Sunday.", "3", PARTS.dayofweek),
  field("weekday", "The day of the week, from 0 for Monday.", "1", { lower: (day) => sql`(isodow(${day}) - 1)` }),
  field("hour", "The hour, from 0 to 23.", "8", PARTS.hour),
  field("minute", "The minute of the hour.", "15", PARTS.minute),
  field("second", "The whole second of the minute.", "42", { ofClock: true, lower: (time) => sql`second(${time})` }),
  scalar({
    name: "dayname",
    usage: "date",
    summary: "The first three letters of the day of the week.",
    example: [`dayname(${DAY})`, "Tue"],
    params: [DATE],
    returns: STRING,
    lower: ([day]) => sql`left(dayname(${day}), 3)`,
  }),
  scalar({
    name: "monthname",
    usage: "date",
    summary: "The first three letters of the month.",
    example: [`monthname(${DAY})`, "Mar"],
    params: [DATE],
    returns: STRING,
    lower: ([day]) => sql`left(monthname(${day}), 3)`,
  }),
  custom({
    name: "date_part",
    aliases: ["datepart", "extract"],
    usage: "field, source",
    summary: "A field of a date, timestamp or interval. It is also written `extract(field FROM source)`.",
    example: [`date_part('second', ${TIME})`, "42.500000"],
    resolve: resolveExtract,
  }),
];
