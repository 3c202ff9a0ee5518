/** Casts to and from STRING. DuckDB takes the values on which it agrees with Spark, and JavaScript the rest. */

import { required } from "../../common/errors/general";
import { childTypes, type DataType, DOUBLE, isIntegral, isNested, STRING, withoutCharTypes } from "../../common/types";
import { instantSql, wallClockSql } from "../datetime/zone-sql";
import { bind } from "../duckdb-sql/bind";
import { callHost } from "../duckdb-sql/host-function";
import { joinedSql, listOfEntries, mapElements, unlessNull } from "../duckdb-sql/nested";
import { physicalType, structField } from "../duckdb-sql/physical-type";
import { EMPTY, join, type Sql, sql, stringLiteral } from "../duckdb-sql/sql";
import { FORMAT_TEXT, PARSE_TEXT, type TextOptions, tryParseValue } from "../serdes/value-text";

const DAY = String.raw`\d{4}-\d\d-\d\d`;
const CLOCK = String.raw`[ T]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?`;

function tryPlainPattern(type: DataType): string | undefined {
  if (isIntegral(type)) return String.raw`-?\d*`;
  switch (type.kind) {
    case "float":
    case "decimal":
      return String.raw`(-?\d{1,18}(\.\d{1,18})?)?`;
    case "date":
    case "timestamp":
    case "timestamp_ntz":
      return `(${DAY}(${CLOCK})?)?`;
    case "boolean":
      return "true|false|";
    default:
      return undefined;
  }
}

/**
 * Whatever DuckDB reads as a double, Spark reads as the same one, unless it has an underscore or is one of DuckDB's many forms of NaN.
 * Looking for those letters costs less than a regular expression does.
 */
function parseDoubleSql(text: Sql, byHost: Sql): Sql {
  const isOdd = sql`contains(${text}, '_') OR contains(${text}, 'n') OR contains(${text}, 'N')`;
  return sql`coalesce(CASE WHEN NOT (${isOdd}) THEN TRY_CAST(${text} AS DOUBLE) END, CASE WHEN ${text} <> '' THEN ${byHost} END)`;
}

function parsePlainSql(text: Sql, type: DataType, { timeZone }: Pick<TextOptions, "timeZone">): Sql {
  const native = sql`TRY_CAST(${text} AS ${physicalType(type)})`;
  return type.kind === "timestamp" ? instantSql(native, timeZone) : native;
}

/** DuckDB reads past a zone, and ignores it. */
function parseZonedSql(text: Sql, byHost: Sql): Sql {
  const wall = sql`TRY_CAST(${text} AS TIMESTAMP)`;
  const offset = sql`TRY_CAST(replace(right(${text}, 6), '+', '') || ':00' AS INTERVAL)`;
  const zoned = stringLiteral(String.raw`${DAY}${CLOCK}(Z|[+-](0\d|1[0-7]):[0-5]\d)`);
  return sql`CASE WHEN NOT regexp_full_match(${text}, ${zoned}) THEN ${byHost} WHEN ends_with(${text}, 'Z') THEN ${wall} ELSE ${wall} - ${offset} END`;
}

/** NULL for text that is no value of the type. */
export function parseTextSql(text: Sql, type: DataType, options: TextOptions): Sql {
  const byHost = (value: Sql): Sql => callHost(PARSE_TEXT, { params: [STRING], returns: type, options }, [value]);
  if (type.kind === "double") return bind([text], ([value]) => parseDoubleSql(value, byHost(value)));
  const pattern = tryPlainPattern(type);
  if (pattern === undefined) return byHost(text);
  return bind([text], ([value]) => {
    const other = type.kind === "timestamp" ? parseZonedSql(value, byHost(value)) : byHost(value);
    return sql`CASE WHEN NOT regexp_full_match(${value}, ${stringLiteral(pattern)}) THEN ${other} ELSE ${parsePlainSql(value, type, options)} END`;
  });
}

/** A short fragment is worth having, since one that is long is bound to a name, and then DuckDB no longer sees that it is constant. */
export function tryParseConstantSql(
  text: string,
  type: DataType,
  options: Pick<TextOptions, "timeZone">,
): Sql | undefined {
  const pattern = tryPlainPattern(type);
  const isPlain = pattern !== undefined && tryParseValue(text, type, { ...options, lenient: false }) !== undefined;
  return isPlain && new RegExp(`^(?:${pattern})$`).test(text)
    ? parsePlainSql(stringLiteral(text), type, options)
    : undefined;
}

/** A test for the values that DuckDB prints differently from Spark, or undefined if it has nothing alike. */
function tryPrintsDifferently(value: Sql, type: DataType): Sql | undefined {
  switch (type.kind) {
    case "double":
      return sql`(abs(${value}) >= 1e7 OR (abs(${value}) < 1e-3 AND ${value} <> 0))`;
    case "decimal":
      return sql`(abs(${value}) < 0.000001)`;
    case "date":
    case "timestamp":
    case "timestamp_ntz":
      return sql`(${value} NOT BETWEEN DATE '0001-01-02' AND DATE '9999-12-30')`;
    default:
      return undefined;
  }
}

function nestedTextSql(value: Sql, type: DataType, options: TextOptions): Sql {
  const parts = childTypes(type);
  const partSql = (part: Sql, index: number): Sql => {
    const partType = withoutCharTypes(required(parts[index]));
    return sql`coalesce(${partType.kind === "string" ? part : formatTextSql(part, partType, options)}, 'null')`;
  };
  const inside =
    type.kind === "array"
      ? joinedSql(
          mapElements(value, (element) => partSql(element, 0)),
          sql`', '`,
        )
      : type.kind === "map"
        ? joinedSql(
            listOfEntries(value, (key, held) => sql`concat(${partSql(key, 0)}, ' -> ', ${partSql(held, 1)})`),
            sql`', '`,
          )
        : sql`concat_ws(', ', NULL${join(
            parts.map((_, index) => sql`, ${partSql(structField(value, index), index)}`),
            EMPTY,
          )})`;
  return unlessNull(value, type.kind === "array" ? sql`concat('[', ${inside}, ']')` : sql`concat('{', ${inside}, '}')`);
}

const MAX_NATIVE_FIELDS = 20;

/** A deep or wide type would make much SQL. */
const isShallow = (type: DataType): boolean =>
  isNested(type) && childTypes(type).length <= MAX_NATIVE_FIELDS && !childTypes(type).some(isNested);

export function formatTextSql(input: Sql, type: DataType, options: TextOptions): Sql {
  const native = (value: Sql): Sql => sql`CAST(${value} AS VARCHAR)`;
  if (type.kind === "boolean" || isIntegral(type)) return native(input);
  // DuckDB leaves out the zero before the point when the type has no room for a whole part.
  if (type.kind === "decimal" && type.scale <= 6) {
    return native(type.scale < type.precision ? input : sql`CAST(${input} AS DECIMAL(18,${type.scale}))`);
  }
  return bind([input], ([value]) => {
    if (isShallow(type)) return nestedTextSql(value, type, options);
    const byHost = callHost(FORMAT_TEXT, { params: [type], returns: STRING, options }, [value]);
    // A DuckDB string must be valid UTF-8, so other bytes become U+FFFD, as they do on their way to a client of Spark.
    if (type.kind === "binary") return decodeSql(value, byHost);
    const differs =
      type.kind === "decimal" && type.scale === type.precision ? undefined : tryPrintsDifferently(value, type);
    const shown = type.kind === "timestamp" ? wallClockSql(value, options.timeZone) : value;
    return differs ? sql`CASE WHEN ${differs} THEN ${byHost} ELSE ${native(shown)} END` : byHost;
  });
}

export const isUtf8Sql = (bytes: Sql): Sql => sql`encode(decode(${bytes}, 'replace')) = ${bytes}`;

export const decodeSql = (bytes: Sql, ifInvalid: Sql): Sql =>
  sql`CASE WHEN NOT ${isUtf8Sql(bytes)} THEN ${ifInvalid} ELSE decode(${bytes}) END`;

/** Spark rounds a floating value from its shortest digits, not from its binary expansion. */
export const floatingToDecimalSql = (value: Sql, type: DataType, options: TextOptions): Sql =>
  parseTextSql(sql`CAST(CAST(${value} AS ${physicalType(DOUBLE)}) AS VARCHAR)`, type, options);
