/** MySQL's conversions, where they are not Spark's. */

import * as types from "../../../common/types";
import { BIGINT, type DataType, DOUBLE, STRING, TIMESTAMP_NTZ } from "../../../common/types";
import { splitDay } from "../../../common/calendar";
import { fitChars } from "../../casts/char";
import { withValue } from "../../functions/define";
import type { CallSite, ValueFunction } from "../../functions/entry";
import { ANY } from "../../functions/params";
import { type Expr, literal } from "../../plan/expr";
import { intOf, onHost, textOf } from "../define";
import type { Storing } from "../dialect";
import { assigningCast, SPARK } from "../spark";
import { mysqlFunction, sparkOf } from "./define";
import { NUMBER_TEXT, TIME_OF_TEXT, tryReadTime } from "./host";

const LEADING_INTEGER = String.raw`^\s*([+-]?\d+)`;
const LEADING_NUMBER = String.raw`^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)`;
/** Spark's cast reads this as MySQL does. */
const USUAL_TIME = String.raw`^\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d(?:\.\d{1,6})?)?\z`;

/** The number with which the text starts, or else 0. One that does not fit is an error. */
function numberOfText(text: Expr, to: DataType, site: CallSite): Expr {
  const pattern = types.isIntegral(to) ? LEADING_INTEGER : LEADING_NUMBER;
  if (text.kind === "literal")
    return site.cast(textOf(new RegExp(pattern).exec(String(text.value))?.[1] ?? "0"), to, "ansi");
  const spark = sparkOf(site);
  const digits = spark("regexp_extract", text, textOf(pattern), intOf(1));
  return withValue(site, digits, (found) =>
    site.cast(spark("if", spark("=", found, textOf("")), textOf("0"), found), to, "ansi"),
  );
}

function timeOfText(text: Expr, to: DataType, site: CallSite): Expr {
  if (text.kind === "literal") {
    const time = tryReadTime(String(text.value));
    if (time !== null && to.kind === "date") return literal(splitDay(time).days, to);
    return site.cast(literal(time, TIMESTAMP_NTZ), to, "legacy");
  }
  const spark = sparkOf(site);
  return withValue(site, text, (value) => {
    const unusual = site.cast(onHost(TIME_OF_TEXT, TIMESTAMP_NTZ, [value], null), to, "legacy");
    return spark("if", spark("rlike", value, textOf(USUAL_TIME)), site.cast(value, to, "legacy"), unusual);
  });
}

/** A fraction is rounded: a decimal's half away from zero, and a double's to the even number. */
function rounded(value: Expr, site: CallSite): Expr {
  if (value.type.kind === "decimal" && value.type.scale > 0) return sparkOf(site)("round", value);
  return types.isFloating(value.type) ? sparkOf(site)("rint", value) : value;
}

export function mysqlCast(value: Expr, target: DataType, site: CallSite): Expr {
  const [from, to] = [value.type, types.withoutCharTypes(target)];
  const spark = sparkOf(site);
  const isNull = value.kind === "literal" && value.value === null;
  if (isNull || from.kind === "void" || types.sameType(from, to)) return SPARK.cast(value, to, site);
  if (from.kind === "boolean" && to.kind === "string")
    return site.cast(site.cast(value, types.INT, "legacy"), to, "legacy");
  if (types.isFloating(from) && to.kind === "string") return onHost(NUMBER_TEXT, to, [value], null);
  // Only outside ANSI mode does Spark write a small decimal with an exponent.
  if (to.kind === "string" && types.containsType(from, ({ kind }) => kind === "decimal"))
    return site.cast(value, to, "try");
  if (from.kind === "string" && to.kind === "boolean")
    return site.cast(numberOfText(value, DOUBLE, site), to, "legacy");
  if (from.kind === "string" && types.isNumeric(to)) return numberOfText(value, to, site);
  if (from.kind === "string" && types.isDatetime(to)) return timeOfText(value, to, site);
  if (types.isNumeric(from) && types.isDatetime(to)) return timeOfText(mysqlCast(value, STRING, site), to, site);
  if (types.isNumeric(from) && to.kind === "binary") return site.cast(mysqlCast(value, STRING, site), to, "legacy");
  if (types.isDatetime(from) && types.isNumeric(to)) {
    const digits = spark("date_format", value, textOf(from.kind === "date" ? "yyyyMMdd" : "yyyyMMddHHmmss"));
    return site.cast(digits, to, "ansi");
  }
  if (types.isNumeric(from) && types.isIntegral(to)) return site.cast(rounded(value, site), to, "ansi");
  return SPARK.cast(value, to, site);
}

export function writtenCast(value: Expr, to: DataType, site: CallSite): Expr {
  const converted = mysqlCast(value, to, to.kind === "decimal" ? site.withAnsi(true) : site);
  return to.kind === "varchar" ? sparkOf(site)("substring", converted, intOf(1), intOf(to.length)) : converted;
}

/** As in MySQL's strict mode, a string goes into a column of any type, and it is an error unless all of it fits. */
export function store(storing: Storing, site: CallSite): Expr {
  const { value, target } = storing;
  const [from, to] = [value.type, types.withoutCharTypes(target.type)];
  const isNumberLike = (type: DataType): boolean => types.isNumeric(type) || type.kind === "boolean";
  if (isNumberLike(from) && to.kind === "string") return fitChars(mysqlCast(value, to, site), target.type);
  if (from.kind !== "string" && !(isNumberLike(from) && isNumberLike(to))) return SPARK.store(storing, site);
  return fitChars(assigningCast(types.isIntegral(to) ? rounded(value, site) : value, target, site), target.type);
}

/** The time on the wall clock, with so many digits of the second's fraction. */
function withFraction(time: Expr, digits: number, site: CallSite): Expr {
  const spark = sparkOf(site);
  const wall = site.cast(time, TIMESTAMP_NTZ);
  if (digits >= 6) return wall;
  return withValue(site, wall, (value) => {
    const micros = site.cast(spark("date_format", value, textOf("SSSSSS")), BIGINT, "legacy");
    return spark(
      "timestampadd",
      textOf("microsecond"),
      spark("negative", spark("%", micros, intOf(10 ** (6 - digits)))),
      value,
    );
  });
}

export const MYSQL_CASTS: readonly ValueFunction[] = [
  mysqlFunction(
    "as_unsigned(value)",
    "`CAST(value AS UNSIGNED)`. It is a BIGINT, so a negative number is an error.",
    ["CAST('12 frames' AS UNSIGNED)", "12"],
    (call) =>
      withValue(call, call.cast(call.coerce({ params: [ANY] }).arg(0), BIGINT), (value) => {
        const spark = sparkOf(call);
        const refusal = spark("raise_error", textOf("A negative number cannot be cast to UNSIGNED."));
        return spark("if", spark("<", value, intOf(0)), refusal, value);
      }),
  ),
  mysqlFunction(
    "as_datetime(value, digits)",
    "`CAST(value AS DATETIME(digits))`.",
    ["CAST('2024/2/9 1:02:03.9' AS DATETIME)", "2024-02-09 01:02:03"],
    (call) => withFraction(call.arg(0), Number(call.constant(1)), call),
  ),
  mysqlFunction("date(value)", "A cast to DATE.", ["date(20240229)", "2024-02-29"], (call) =>
    call.cast(call.coerce({ params: [ANY] }).arg(0), types.DATE),
  ),
  mysqlFunction("timestamp(value)", "A cast to DATETIME(6).", ["timestamp('24-2-9')", "2024-02-09 00:00:00"], (call) =>
    call.cast(call.coerce({ params: [ANY] }).arg(0), TIMESTAMP_NTZ),
  ),
];
