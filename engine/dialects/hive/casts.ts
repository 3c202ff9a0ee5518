/**
 * Hive's casts. Each is made of Spark's casts and functions, so that it runs on either engine. A CHAR value is held
 * without its padding, which is how Hive compares it and passes it to functions.
 */

import { DATATYPE_MISMATCH } from "../../../common/errors/analysis";
import { UTC } from "../../../common/time-zone";
import * as types from "../../../common/types";
import { type DataType, typeSql } from "../../../common/types";
import { cutChars, padChars, stripChars } from "../../casts/char";
import type { CallSite } from "../../functions/entry";
import { declaredOf, type Expr, literal } from "../../plan/expr";
import type { Storing } from "../dialect";
import { onHost, textOf } from "../define";
import { INTERVAL_TEXT } from "./host";
import { INTEGERS_ARE_SECONDS, STRICT_TIMESTAMPS } from "./settings";

/** Each keeps, in the group that it names, the text that Hive reads. The rest becomes "", which no cast takes. */
const WHOLE_NUMBER = String.raw`^[\t-\r ]*([+-]?(?:\d+\.?\d*|\.\d+))[\t-\r ]*\z`;
const FLOATING_NUMBER = String.raw`(?s)^([\x00-\x20]*[+-]?(?:NaN|Infinity|[0-9.]).*)`;
/** These two see the text after three zeros, since a year may have a single digit. */
const DAY = String.raw`0{0,3}(\d{4}-\d\d?-\d\d?)`;
export const TIME_OF_DAY = String.raw`(?:[01]?\d|2[0-3]):[0-5]?\d:[0-5]?\d(?:\.\d{1,10})?`;
const ZONE = String.raw` ?(?:Z|[+-]\d\d:?\d\d|[A-Z][A-Za-z]+/[\w/+-]+|(?:[A-Z]{3}|UT)(?:[+-][\d:]+)?)`;
export const ISO_CLOCK = String.raw`T(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?`;
/** A zone is ignored. A time of day that is not complete is dropped, and one that stands alone is today's. */
const TIME = String.raw`(?s)^(?:${DAY}(?:( ${TIME_OF_DAY})(?:${ZONE})?|(${ISO_CLOCK})|(?:\D.*)?)|000(${TIME_OF_DAY})|.*)\z`;
const FALSE_WORDS = ["", "false", "no", "off", "0"];

/** Text that Spark's cast reads as Hive's does, so that a constant needs no guard. */
const PLAIN_TEXT = /^(-?\d{1,18}|\d{4}-\d\d-\d\d)$/;

function fromText(value: Expr, to: DataType, spark: CallSite): Expr {
  const kept = (source: Expr, pattern: string): Expr =>
    spark.call("regexp_extract", source, textOf(pattern), literal(1, types.INT));
  const padded = (): Expr => spark.call("concat", textOf("000"), spark.call("trim", value));
  if (to.kind === "boolean")
    return spark.call("not", spark.call("in", spark.call("lower", value), ...FALSE_WORDS.map(textOf)));
  const constant = value.kind === "literal" ? String(value.value) : "";
  if (PLAIN_TEXT.test(constant) && constant.lastIndexOf("-") > 0 === types.isDatetime(to)) return spark.cast(value, to);
  if (types.isIntegral(to)) return spark.cast(kept(value, WHOLE_NUMBER), to);
  if (types.isFloating(to)) return spark.cast(kept(value, FLOATING_NUMBER), to);
  if (to.kind === "date") return spark.cast(kept(padded(), String.raw`^${DAY}(?:\D|\z)`), to);
  if (types.isTimestamp(to))
    return spark.cast(spark.call("regexp_replace", padded(), textOf(TIME), textOf("$1$2$3$4")), to);
  return spark.cast(value, to);
}

function toText(value: Expr, spark: CallSite): Expr {
  const { type } = value;
  if (type.kind === "boolean") return spark.call("upper", spark.cast(value, types.STRING));
  // Only outside ANSI mode does Spark write a small decimal with an exponent.
  if (types.containsType(type, ({ kind }) => kind === "decimal")) return spark.cast(value, types.STRING, "try");
  if (!types.isAnsiInterval(type)) return spark.cast(value, types.STRING);
  return onHost(INTERVAL_TEXT, types.STRING, [value], null);
}

/** Hive's TIMESTAMP has no zone. As a number, it counts from 1970 on its own clock. */
export const asUtcInstant = (time: Expr, spark: CallSite): Expr =>
  spark.timeZone.id === UTC.id ? time : spark.call("from_utc_timestamp", time, textOf(spark.timeZone.id));

export const fromUtcInstant = (instant: Expr, spark: CallSite): Expr =>
  spark.timeZone.id === UTC.id ? instant : spark.call("to_utc_timestamp", instant, textOf(spark.timeZone.id));

/** A whole number counts milliseconds, unless `inSeconds`. Any other counts seconds. */
export function numberAsTimestamp(value: Expr, inSeconds: boolean, spark: CallSite): Expr {
  const isWhole = types.isIntegral(value.type) || value.type.kind === "boolean";
  const instant =
    isWhole && !inSeconds
      ? spark.call("timestamp_millis", spark.cast(value, types.BIGINT))
      : spark.cast(spark.cast(value, types.decimalType(30, 9)), types.TIMESTAMP);
  return fromUtcInstant(instant, spark);
}

function betweenTimeAndNumber(value: Expr, to: DataType, spark: CallSite): Expr {
  const { type } = value;
  if (type.kind !== "boolean" && to.kind !== "decimal" && spark.settings.get(STRICT_TIMESTAMPS)) {
    const reason = `${typeSql(type)} cannot be cast to ${typeSql(to)} unless ${STRICT_TIMESTAMPS.key} is false.`;
    throw DATATYPE_MISMATCH({ reason });
  }
  if (to.kind === "timestamp") return numberAsTimestamp(value, spark.settings.get(INTEGERS_ARE_SECONDS), spark);
  if (type.kind !== "timestamp") return spark.cast(value, to);
  const instant = asUtcInstant(value, spark);
  return spark.cast(types.isIntegral(to) ? spark.cast(instant, types.BIGINT) : instant, to);
}

/** CHAR and VARCHAR count as STRING. */
export function hiveCast(value: Expr, target: DataType, site: CallSite): Expr {
  const [from, to] = [value.type, types.withoutCharTypes(target)];
  const spark = site.inSpark();
  const isNumberLike = (type: DataType): boolean => types.isNumeric(type) || type.kind === "boolean";
  if (from.kind === "void" || (types.isNested(from) && to.kind !== "string") || types.sameType(from, to))
    return spark.cast(value, to);
  if (value.kind === "literal" && value.value === null) return literal(null, to);
  if (to.kind === "string") return toText(value, spark);
  if (from.kind === "string")
    return fromText(to.kind === "binary" ? padChars(value, declaredOf(value) ?? from) : value, to, spark);
  if ((types.isDatetime(from) && isNumberLike(to)) || (isNumberLike(from) && to.kind === "timestamp"))
    return betweenTimeAndNumber(value, to, spark);
  // A decimal that is too large becomes NULL, where an integer wraps.
  if (from.kind === "decimal" && types.isIntegral(to)) return spark.cast(value, to, "try");
  if (from.kind === "float" && to.kind === "decimal") return spark.cast(spark.cast(value, types.STRING), to);
  return spark.cast(value, to);
}

/** The same value, with this CHAR or VARCHAR type or with none. */
export function declaredAs(value: Expr, declared: DataType | undefined, site: CallSite): Expr {
  if (declaredOf(value) === declared) return value;
  // Only a call can carry the type, and `concat` of one string is that string.
  const call = value.kind === "call" ? value : site.inSpark().call("concat", value);
  return call.kind === "call" ? { ...call, declared } : call;
}

export function writtenCast(value: Expr, to: DataType, site: CallSite): Expr {
  const converted = hiveCast(value, to, site);
  if (to.kind === "string") return declaredAs(converted, undefined, site);
  if (to.kind !== "char" && to.kind !== "varchar") return stripChars(cutChars(converted, to), to);
  const spark = site.inSpark();
  const cut = spark.call("substring", converted, literal(1, types.INT), literal(to.length, types.INT));
  return declaredAs(to.kind === "char" ? spark.call("rtrim", cut) : cut, to, site);
}

/** INSERT casts as CAST does, so a value that does not fit is cut or becomes NULL. */
export const store = ({ value, target }: Storing, site: CallSite): Expr =>
  padChars(writtenCast(value, target.type, site), target.type);
