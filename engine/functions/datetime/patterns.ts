/** Times to and from text, by Java's patterns. */

import { daysFromCivil, MICROS_PER_SECOND } from "../../../common/calendar";
import { CANNOT_PARSE_TIMESTAMP } from "../../../common/errors/datetime";
import type { TimeZone } from "../../../common/time-zone";
import { BIGINT, type DataType, DATE, isNumeric, STRING, TIMESTAMP, TIMESTAMP_NTZ } from "../../../common/types";
import { orFail } from "../../casts/cast";
import { datePartSql } from "../../datetime/part-sql";
import { compilePattern, type PatternItem } from "../../datetime/pattern";
import { timestampFormatter } from "../../datetime/pattern-formatter";
import { tryStrftimeFormat, tryStrptimeFormat } from "../../datetime/pattern-sql";
import { TIME_PARSER_POLICY } from "../../datetime/settings";
import { instantSql, wallClockSql } from "../../datetime/zone-sql";
import { bind } from "../../duckdb-sql/bind";
import { callHost } from "../../duckdb-sql/host-function";
import { literalSql } from "../../duckdb-sql/literal";
import { unlessNull } from "../../duckdb-sql/nested";
import { asPhysical } from "../../duckdb-sql/physical-type";
import { raise } from "../../duckdb-sql/raise";
import { join, type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import { type Expr, literal, type Lowering } from "../../plan/expr";
import { lowerAsIs, type Operands } from "../../plan/operations";
import { custom, lowered } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { integerArithmeticSql } from "../operators/numeric";
import { either, exactly, typeClass } from "../params";
import { FORMAT_BY_PATTERN, formatterFor, PARSE_BY_PATTERN, parserFor, type PatternOptions } from "./host";

const DEFAULT_PATTERN = literal("yyyy-MM-dd HH:mm:ss", STRING);
const READABLE = [STRING, DATE, TIMESTAMP, TIMESTAMP_NTZ];
/** Patterns that mean the same under every policy. */
export const TIMELESS = /^(?:yyyy(?!y)|([MdHms])\1(?!\1)|SSS(?!S)|'T'|[^A-Za-z[\]{}#'])*$/;

const optionsOf = ({ timeZone, settings }: CallSite): PatternOptions => ({
  timeZone,
  policy: settings.get(TIME_PARSER_POLICY),
});

function tryConstantPattern(call: CallSite, pattern: Expr): string | undefined {
  const value = call.withArgs([pattern]).tryConstant(0);
  return typeof value === "string" ? value : undefined;
}

function tryItems(
  pattern: string | undefined,
  use: "format" | "parse",
  legacy: boolean,
): readonly PatternItem[] | undefined {
  return pattern === undefined || (legacy && !TIMELESS.test(pattern)) ? undefined : compilePattern(pattern, use);
}

/** A zone with one offset is always written in the same way. */
function withFixedZone(item: PatternItem, zone: TimeZone): PatternItem {
  if (zone.kind !== "fixed" || !["offset", "gmtOffset", "zoneId"].includes(item.kind)) return item;
  return { kind: "literal", text: timestampFormatter("", zone, [item])(0n) };
}

interface Formatting {
  readonly raises: boolean;
  readonly options: PatternOptions;
  readonly format: string | undefined;
}

/** From 2 January 1583 to the last day of 9999, DuckDB writes a time as every policy does. */
const PLAIN_SECONDS = [daysFromCivil(1583, 1, 2) * 86_400, daysFromCivil(9999, 12, 31) * 86_400] as const;

/** The time is a TIMESTAMP or a number of seconds, of which Spark lets one that is too large wrap around. */
function lowerFormatted(
  [time, written]: Operands<2>,
  { raises, options, format }: Formatting,
  { args }: Lowering,
): Sql {
  const isSeconds = args[0]?.type.kind === "bigint";
  const instantOf = (micros: Sql): Sql => (isSeconds ? sql`make_timestamp(${micros})` : time);
  const byHost = callHost(
    FORMAT_BY_PATTERN[raises ? "raising" : "safe"],
    { params: [TIMESTAMP, STRING], returns: STRING, options },
    [instantOf(integerArithmeticSql("*", time, sql`${MICROS_PER_SECOND}`, BIGINT, "wrap")), written],
  );
  if (format === undefined) return byHost;
  const bounds = PLAIN_SECONDS.map((seconds) =>
    isSeconds ? sql`${seconds}` : literalSql(BigInt(seconds) * MICROS_PER_SECOND, TIMESTAMP),
  );
  const wall = wallClockSql(instantOf(sql`${time} * ${MICROS_PER_SECOND}`), options.timeZone);
  return sql`CASE WHEN ${time} NOT BETWEEN ${join(bounds, sql` AND `)} THEN ${byHost} ELSE strftime(${wall}, ${stringLiteral(format)}) END`;
}

function formatted(call: CallSite, time: Expr, pattern: Expr): Expr {
  const options = optionsOf(call);
  const constant = tryConstantPattern(call, pattern);
  // A bad pattern fails now.
  if (constant !== undefined) formatterFor(constant, options);
  const legacy = options.policy === "LEGACY";
  const items = tryItems(constant, "format", legacy);
  const format = items && tryStrftimeFormat(items.map((item) => withFixedZone(item, options.timeZone)));
  const raises = legacy || constant === undefined || constant.includes("z");
  return lowered(call, [time, pattern], STRING, lowerFormatted, { raises, options, format });
}

interface Parsing {
  readonly options: PatternOptions;
  readonly corrected: boolean;
  /** DuckDB's form of the pattern, and the texts that it reads alike. */
  readonly plain: { readonly format: string; readonly shape: string } | undefined;
  readonly isConstant: boolean;
  readonly ansi: boolean;
}

function lowerParsed([input, pattern]: Operands<2>, parsing: Parsing, { type }: Lowering): Sql {
  const { options, corrected, plain, isConstant, ansi } = parsing;
  const [{ timeZone }, withoutZone] = [options, type.kind === "timestamp_ntz"];
  const skipsZone = withoutZone || (type.kind === "date" && !plain?.format.includes("%H"));
  const host = PARSE_BY_PATTERN[corrected && isConstant ? "safe" : "raising"];
  const signature = { params: [STRING, STRING], returns: withoutZone ? type : TIMESTAMP, options };
  const finish = (time: Sql): Sql => (type.kind === "date" ? asPhysical(wallClockSql(time, timeZone), DATE) : time);

  const convert = (value: Sql, written: Sql): Sql => {
    const byHost = finish(callHost(host, signature, [value, written]));
    if (!plain) return byHost;
    const wall = sql`try_strptime(${value}, ${stringLiteral(plain.format)})`;
    const native = skipsZone ? asPhysical(wall, type) : finish(instantSql(wall, timeZone));
    const fits = sql`regexp_full_match(${value}, ${stringLiteral(plain.shape)})`;
    if (corrected) return sql`CASE WHEN NOT ${fits} THEN ${byHost} ELSE ${native} END`;
    // The policies differ on early years, and where the zone's offset changes.
    const offsetAfter = (days: number): Sql =>
      sql`(${wallClockSql(sql`(${wall} + to_days(${days}))`, timeZone)} - to_days(${days}))`;
    const steady = timeZone.kind === "fixed" ? sql`TRUE` : sql`${offsetAfter(-1)} = ${offsetAfter(1)}`;
    const isGregorian = sql`${datePartSql("year", wall)} > 1582`;
    return sql`CASE WHEN ${fits} AND ${isGregorian} AND ${steady} THEN ${native} ELSE ${byHost} END`;
  };
  return orFail(
    input,
    (value) => bind([value], ([bound]) => convert(bound, pattern)),
    ansi && ((value) => unlessNull(pattern, raise(CANNOT_PARSE_TIMESTAMP, { text: value, pattern }))),
  );
}

/** `type` is DATE or either timestamp. Text that does not match is NULL, or in ANSI mode an error. */
function parsedText(call: CallSite, text: Expr, pattern: Expr, type: DataType): Expr {
  const options = optionsOf(call);
  const withoutZone = type.kind === "timestamp_ntz";
  const constant = tryConstantPattern(call, pattern);
  // A bad pattern fails now.
  if (constant !== undefined) parserFor(constant, options, withoutZone);
  const corrected = withoutZone || options.policy === "CORRECTED";
  const items = tryItems(constant, "parse", !corrected);
  const plain = items && tryStrptimeFormat(items);
  return lowered(call, [text, pattern], type, lowerParsed, {
    options,
    corrected,
    plain,
    isConstant: constant !== undefined,
    ansi: call.ansi,
  });
}

/** The pattern counts only for text. As in Spark, a timestamp of the other kind keeps its microseconds. */
function parsed(call: CallSite, source: Expr, pattern: Expr, type: DataType): Expr {
  if (source.type.kind === "string") return parsedText(call, source, pattern, type);
  const time = source.type.kind === "date" ? call.cast(source, TIMESTAMP) : source;
  const relabelled = lowered(call, [time], type.kind === "date" ? TIMESTAMP : type, lowerAsIs);
  return call.cast(relabelled, type);
}

const conversion = (type: DataType, orNull: boolean, entry: Omit<Documented, "usage">): ValueFunction =>
  custom({
    ...entry,
    usage: "value[, pattern]",
    resolve(written) {
      const takesSeconds = type.kind === "timestamp" && isNumeric(written.arg(0).type);
      if (takesSeconds && written.args.length > 1) throw written.mismatch("A pattern needs text, not a number.");
      const source = takesSeconds ? written.arg(0).type : either(...READABLE);
      const coerced = written.coerce({ params: [source], optional: [STRING] });
      const call = orNull ? coerced.withAnsi(false) : coerced;
      const pattern = call.args[1];
      return pattern ? parsed(call, call.arg(0), pattern, type) : call.cast(call.arg(0), type);
    },
  });

const UNCAST = typeClass(
  "a string, date or timestamp",
  (type) => READABLE.some(({ kind }) => kind === type.kind),
  STRING,
);

const lowerToSeconds = ([value]: Operands<1>): Sql => sql`(epoch_us(${value}) // ${MICROS_PER_SECOND})`;

function resolveUnixTimestamp(written: CallSite): Expr {
  const call = written.coerce({ params: [UNCAST], optional: [exactly(STRING)] });
  const time = parsed(call, call.arg(0), call.args[1] ?? DEFAULT_PATTERN, TIMESTAMP);
  return lowered(call, [time], BIGINT, lowerToSeconds);
}

export const DATETIME_PATTERNS: readonly ValueFunction[] = [
  custom({
    name: "date_format",
    usage: "timestamp, pattern",
    summary: "The time written by a Java pattern.",
    example: ["date_format('2024-03-05 08:15:00', 'EEE d MMM, HH:mm')", "Tue 5 Mar, 08:15"],
    resolve(written) {
      const call = written.coerce({ params: [TIMESTAMP, STRING] });
      return formatted(call, call.arg(0), call.arg(1));
    },
  }),
  custom({
    name: "from_unixtime",
    usage: "seconds[, pattern]",
    summary: "The time that many seconds after 1970 began in UTC, written in the session's zone.",
    example: ["from_unixtime(90000)", "1970-01-02 01:00:00"],
    resolve(written) {
      const call = written.coerce({ params: [BIGINT], optional: [STRING] });
      return formatted(call, call.arg(0), call.args[1] ?? DEFAULT_PATTERN);
    },
  }),
  custom({
    name: "unix_timestamp",
    usage: "[value[, pattern]]",
    summary: "The seconds since 1970 began in UTC, of a time, of text read by a pattern, or of now.",
    example: ["unix_timestamp('19700102', 'yyyyMMdd')", "86400"],
    resolve: (call) => resolveUnixTimestamp(call.args.length > 0 ? call : call.withArgs([call.call("now")])),
  }),
  custom({
    name: "to_unix_timestamp",
    usage: "value[, pattern]",
    summary: "The seconds since 1970 began in UTC, of a time or of text read by a pattern.",
    example: ["to_unix_timestamp('1970-01-01 00:02:00')", "120"],
    resolve: resolveUnixTimestamp,
  }),
  conversion(DATE, false, {
    name: "to_date",
    summary: "The value as a DATE, read by the pattern or else as a cast reads it.",
    example: ["to_date('05/03/2024', 'dd/MM/yyyy')", "2024-03-05"],
  }),
  conversion(DATE, true, {
    name: "try_to_date",
    summary: "As to_date, but NULL for bad text in ANSI mode too.",
    example: ["try_to_date('2023-02-29')", "NULL"],
  }),
  conversion(TIMESTAMP, false, {
    name: "to_timestamp",
    aliases: ["to_timestamp_ltz"],
    summary: "The value as a TIMESTAMP, read by the pattern or else as a cast reads it.",
    example: ["to_timestamp('5 Mar 2024 8PM', 'd MMM yyyy ha')", "2024-03-05 20:00:00"],
  }),
  conversion(TIMESTAMP, true, {
    name: "try_to_timestamp",
    summary: "As to_timestamp, but NULL for bad text in ANSI mode too.",
    example: ["try_to_timestamp('soon')", "NULL"],
  }),
  conversion(TIMESTAMP_NTZ, false, {
    name: "to_timestamp_ntz",
    summary: "The value as a TIMESTAMP_NTZ, read by the pattern or else as a cast reads it.",
    example: ["to_timestamp_ntz('2024030508', 'yyyyMMddHH')", "2024-03-05 08:00:00"],
  }),
];
