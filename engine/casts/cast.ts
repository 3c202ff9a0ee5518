/** CAST, as DuckDB SQL. `rules.ts` says which casts exist. */

import { MICROS_PER_SECOND } from "../../common/calendar";
import {
  CAST_INVALID_INPUT,
  CAST_OVERFLOW,
  CAST_OVERFLOW_IN_TABLE_INSERT,
  NUMERIC_VALUE_OUT_OF_RANGE,
} from "../../common/errors/evaluation";
import { DATETIME_OVERFLOW } from "../../common/errors/execution";
import { INTERNAL_ERROR, required } from "../../common/errors/general";
import { INVALID_INTERVAL_FORMAT } from "../../common/errors/syntax";
import type { TimeZone } from "../../common/time-zone";
import * as types from "../../common/types";
import { type DataType, type DayTimeType, type DecimalType, typeSql, type YearMonthType } from "../../common/types";
import { MICROS_PER_UNIT } from "../datetime/interval-text";
import { instantSql, wallClockSql } from "../datetime/zone-sql";
import { bind } from "../duckdb-sql/bind";
import { callHost } from "../duckdb-sql/host-function";
import { mapElements, mapEntries, unlessNull } from "../duckdb-sql/nested";
import { asPhysical, nullOf, structField, structOf } from "../duckdb-sql/physical-type";
import { raise } from "../duckdb-sql/raise";
import { type Sql, sql } from "../duckdb-sql/sql";
import type { TextOptions } from "../serdes/value-text";
import { tryDecimalFor } from "../types/decimals";
import * as numeric from "./numeric";
import { floatingToDecimalSql, formatTextSql, parseTextSql } from "./text";
import { FROM_VARIANT } from "./variant";
import { toVariantSql } from "./variant-sql";

/** A value that does not fit is wrapped or becomes NULL ("legacy"), is an error ("ansi"), or becomes NULL ("try"). */
export type CastMode = "legacy" | "ansi" | "try";

export interface CastOptions {
  readonly mode: CastMode;
  readonly timeZone: TimeZone;
  /** The column that the value is stored in, which the error for a number that does not fit then names. */
  readonly column?: string;
}

const MICROS = types.decimalType(25, 6);

const textOptions = ({ mode, timeZone }: CastOptions): TextOptions => ({ timeZone, lenient: mode === "legacy" });

/** `convert` gives NULL for a value that does not fit, which in ANSI mode is an error. */
export function orFail(input: Sql, convert: (value: Sql) => Sql, fail: ((value: Sql) => Sql) | false): Sql {
  if (!fail) return convert(input);
  return bind(
    [input],
    ([value]) => sql`coalesce(${convert(value)}, CASE WHEN ${value} IS NOT NULL THEN ${fail(value)} END)`,
  );
}

function overflowing(input: Sql, to: DataType, options: CastOptions, convert: (value: Sql) => Sql): Sql {
  const errorClass = to.kind === "decimal" ? NUMERIC_VALUE_OUT_OF_RANGE : CAST_OVERFLOW;
  const [{ column }, type] = [options, typeSql(to)];
  const fail = (value: Sql): Sql =>
    column === undefined
      ? raise(errorClass, { value, type })
      : raise(CAST_OVERFLOW_IN_TABLE_INSERT, { value, type, column });
  return orFail(input, convert, options.mode === "ansi" && fail);
}

/** Casts that involve an interval fail on overflow outside ANSI mode too. */
const strictly = (options: CastOptions): CastOptions =>
  options.mode === "legacy" ? { ...options, mode: "ansi" } : options;

function fromText(text: Sql, to: DataType, options: CastOptions): Sql {
  if (to.kind === "binary") return sql`encode(${text})`;
  const type = typeSql(to);
  const convert = (value: Sql): Sql => parseTextSql(value, to, textOptions(options));
  if (types.isAnsiInterval(to)) {
    return orFail(
      text,
      convert,
      options.mode !== "try" && ((value) => raise(INVALID_INTERVAL_FORMAT, { text: value, type })),
    );
  }
  const fail = (value: Sql): Sql => {
    const invalid = raise(CAST_INVALID_INPUT, { value, type });
    if (to.kind !== "decimal") return invalid;
    return sql`CASE WHEN isfinite(TRY_CAST(${value} AS DOUBLE)) THEN ${raise(NUMERIC_VALUE_OUT_OF_RANGE, { value, type })} ELSE ${invalid} END`;
  };
  return orFail(text, convert, options.mode === "ansi" && to.kind !== "calendar_interval" && fail);
}

function toIntegral(value: Sql, from: DataType, to: DataType, options: CastOptions): Sql {
  if (types.isIntegral(from) && numeric.bitsOf(from) <= numeric.bitsOf(to)) return asPhysical(value, to);
  const whole = (number: Sql): Sql => (types.isIntegral(from) ? number : sql`trunc(${number})`);
  if (options.mode !== "legacy")
    return overflowing(value, to, options, (number) => numeric.tryCastSql(whole(number), to));
  if (from.kind === "decimal") return numeric.wrapInteger(sql`CAST(${whole(value)} AS HUGEINT)`, to);
  if (types.isIntegral(from)) return numeric.wrapInteger(asPhysical(value, types.BIGINT), to);
  if (numeric.bitsOf(to) >= 32) return numeric.saturateSql(value, to);
  return toIntegral(numeric.saturateSql(value, types.INT), types.INT, to, options);
}

function toDecimal(value: Sql, from: DataType, to: DecimalType, options: CastOptions): Sql {
  const exact = tryDecimalFor(from);
  if (!exact) {
    // NaN and infinity become NULL in every mode.
    const finite = bind([value], ([number]) => sql`CASE WHEN isfinite(${number}) THEN ${number} END`);
    return overflowing(options.mode === "ansi" ? finite : value, to, options, (number) =>
      to.precision < numeric.EXACT_DOUBLE_DIGITS
        ? numeric.doubleToShortDecimalSql(asPhysical(number, types.DOUBLE), to)
        : floatingToDecimalSql(number, to, textOptions(options)),
    );
  }
  const spare = to.precision - to.scale - (exact.precision - exact.scale);
  if (spare > 0 || (spare === 0 && to.scale >= exact.scale)) return asPhysical(value, to);
  const rounded = (number: Sql): Sql => (to.scale < exact.scale ? sql`round(${number}, ${to.scale})` : number);
  return overflowing(value, to, options, (number) => numeric.tryCastSql(rounded(number), to));
}

function toTimestamp(value: Sql, from: DataType, options: CastOptions): Sql {
  if (from.kind === "boolean") return sql`make_timestamp(CAST(${value} AS BIGINT))`;
  const micros = (seconds: Sql): Sql => {
    if (types.isFloating(from)) return sql`TRY_CAST(trunc(CAST(${seconds} AS DOUBLE) * 1e6) AS BIGINT)`;
    const cut = from.kind === "decimal" && from.scale > MICROS.scale ? sql`trunc(${seconds}, 6)` : seconds;
    return sql`TRY_CAST(${numeric.unscaledSql(numeric.tryCastSql(cut, MICROS), MICROS)} AS BIGINT)`;
  };
  const floats = types.isFloating(from);
  if (floats && options.mode !== "legacy")
    return sql`make_timestamp(${overflowing(value, types.TIMESTAMP, options, micros)})`;
  // Spark wraps a number that is too large, or gives the last instant, which DuckDB cannot hold.
  const tooLarge = raise(DATETIME_OVERFLOW, {});
  const fail = (seconds: Sql): Sql => (floats ? sql`CASE WHEN isfinite(${seconds}) THEN ${tooLarge} END` : tooLarge);
  return sql`make_timestamp(${orFail(value, micros, (types.INTEGRAL_BITS[from.kind] ?? 64) === 64 && fail)})`;
}

const unitSize = (type: YearMonthType | DayTimeType): bigint =>
  type.kind === "day_time_interval" ? MICROS_PER_UNIT[type.end] : type.end === "year" ? 12n : 1n;

function fromNumber(value: Sql, from: DataType, to: DataType, options: CastOptions): Sql | undefined {
  if (to.kind === "boolean") return sql`(${value} <> 0)`;
  if (to.kind === "timestamp") return toTimestamp(value, from, options);
  if (to.kind === "binary")
    return sql`unhex(right(lpad(hex(CAST(${value} AS BIGINT)), 16, '0'), ${numeric.bitsOf(from) / 4}))`;
  if (to.kind === "decimal") return toDecimal(value, from, to, options);
  if (types.isIntegral(to)) return toIntegral(value, from, to, options);
  if (types.isAnsiInterval(to)) {
    const units = (number: Sql): Sql =>
      sql`TRY_CAST(${number} AS DECIMAL(38,18)) * CAST(${unitSize(to)} AS DECIMAL(38,0))`;
    return overflowing(value, to, strictly(options), (number) => numeric.tryCastSql(units(number), to));
  }
  if (from.kind === "decimal") return numeric.decimalToFloatingSql(value, from, to);
  if (from.kind !== "double") return asPhysical(value, to);
  return bind(
    [value],
    ([wide]) => sql`coalesce(TRY_CAST(${wide} AS FLOAT), CAST(${wide} * CAST('inf' AS DOUBLE) AS FLOAT))`,
  );
}

const secondsOf = (micros: Sql): Sql => numeric.fromUnscaledSql(micros, MICROS);

function fromTimestamp(value: Sql, to: DataType, options: CastOptions): Sql | undefined {
  const micros = sql`epoch_us(${value})`;
  if (to.kind === "date" || to.kind === "timestamp_ntz") return asPhysical(wallClockSql(value, options.timeZone), to);
  if (to.kind === "boolean") return sql`(${micros} <> 0)`;
  if (!types.isIntegral(to)) return lowerCast(sql`(${micros} / 1e6)`, types.DOUBLE, to, options);
  const seconds = sql`CAST(floor(${secondsOf(micros)}) AS BIGINT)`;
  return lowerCast(seconds, types.BIGINT, to, options.mode === "legacy" ? { ...options, mode: "try" } : options);
}

function fromInterval(value: Sql, from: YearMonthType | DayTimeType, to: DataType, options: CastOptions): Sql {
  if (to.kind === "day_time_interval" && to.end === "second") return value;
  if (types.isAnsiInterval(to)) return asPhysical(sql`(${value} // ${unitSize(to)} * ${unitSize(to)})`, to);
  if (to.kind === "decimal" && unitSize(from) === MICROS_PER_SECOND)
    return lowerCast(secondsOf(value), MICROS, to, strictly(options));
  return lowerCast(sql`CAST(${value} // ${unitSize(from)} AS BIGINT)`, types.BIGINT, to, strictly(options));
}

/** Converts the parts of a nested value, whose type has the shape of `to`. */
export function mapNestedSql(value: Sql, to: DataType, convert: (part: Sql, index: number) => Sql): Sql {
  if (to.kind === "array") return mapElements(value, (element) => convert(element, 0));
  if (to.kind === "map")
    return mapEntries(
      value,
      (key) => convert(key, 0),
      (held) => convert(held, 1),
    );
  return bind([value], ([struct]) => {
    const fields = types.childTypes(to).map((_, index) => convert(structField(struct, index), index));
    return unlessNull(struct, structOf(fields));
  });
}

/** Whether a cast leaves the physical value as it is. */
export function isNoOpCast(from: DataType, to: DataType): boolean {
  if (!types.isNested(from)) return types.sameType(types.withoutCharTypes(from), types.withoutCharTypes(to));
  const targets = types.childTypes(to);
  return (
    from.kind === to.kind && types.childTypes(from).every((child, index) => isNoOpCast(child, targets[index] ?? to))
  );
}

function tryLowerCast(value: Sql, from: DataType, to: DataType, options: CastOptions): Sql | undefined {
  // The operand still runs, since it may be raise_error.
  if (from.kind === "void")
    return value.volatile ? sql`CASE WHEN ${value} IS NOT NULL THEN ${nullOf(to)} END` : nullOf(to);
  if (to.kind === "variant") return toVariantSql(value, from);
  if (from.kind === "variant") {
    const { timeZone, mode } = options;
    return callHost(FROM_VARIANT, { params: [from], returns: to, options: { timeZone, orNull: mode === "try" } }, [
      value,
    ]);
  }
  if (to.kind === "string") return formatTextSql(value, from, textOptions(options));
  if (from.kind === "string") return fromText(value, to, options);
  if (types.isNested(from)) {
    const [sources, targets] = [types.childTypes(from), types.childTypes(to)];
    return mapNestedSql(value, to, (part, index) =>
      lowerCast(part, required(sources[index]), required(targets[index]), options),
    );
  }
  if (types.isNumeric(from)) return fromNumber(value, from, to, options);
  if (types.isAnsiInterval(from)) return fromInterval(value, from, to, options);
  switch (from.kind) {
    case "boolean":
      if (to.kind === "timestamp") return toTimestamp(value, from, options);
      return lowerCast(asPhysical(value, types.TINYINT), types.TINYINT, to, options);
    case "timestamp":
      return fromTimestamp(value, to, options);
    case "date":
    case "timestamp_ntz":
      if (to.kind === "timestamp") return instantSql(asPhysical(value, to), options.timeZone);
      return types.isDatetime(to) ? asPhysical(value, to) : nullOf(to);
    default:
      return undefined;
  }
}

/** `value` has the physical type of `from`, and the result that of `to`. CHAR and VARCHAR count as STRING. */
export function lowerCast(value: Sql, from: DataType, to: DataType, options: CastOptions): Sql {
  if (isNoOpCast(from, to)) return value;
  const lowered = tryLowerCast(value, types.withoutCharTypes(from), types.withoutCharTypes(to), options);
  if (!lowered) throw INTERNAL_ERROR({ detail: `there is no cast from ${typeSql(from)} to ${typeSql(to)}` });
  return lowered;
}
