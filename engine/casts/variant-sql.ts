/** The cast to VARIANT. DuckDB writes the text that `encodeVariant` would, unless the type has a part that needs JavaScript. */

import { UTC } from "../../common/time-zone";
import { childTypes, type DataType, isDatetime, isIntegral, VARIANT } from "../../common/types";
import { bind } from "../duckdb-sql/bind";
import { callHost } from "../duckdb-sql/host-function";
import { joinedSql, mapElements, unlessNull } from "../duckdb-sql/nested";
import { structField } from "../duckdb-sql/physical-type";
import { join, type Sql, sql, stringLiteral } from "../duckdb-sql/sql";
import { formatTextSql } from "./text";
import { TO_VARIANT } from "./variant";

const OWN_KINDS = new Set<DataType["kind"]>(["string", "boolean", "double", "decimal", "variant", "array", "struct"]);

function hasVariantSql(type: DataType): boolean {
  if (type.kind === "struct" && new Set(type.fields.map(({ name }) => name)).size < Math.max(1, type.fields.length))
    return false;
  return (OWN_KINDS.has(type.kind) || isIntegral(type) || isDatetime(type)) && childTypes(type).every(hasVariantSql);
}

function scalarTextSql(value: Sql, type: DataType): Sql {
  if (isDatetime(type)) return type.kind === "date" ? sql`(${value} - DATE '1970-01-01')` : sql`epoch_us(${value})`;
  const text = formatTextSql(value, type, { timeZone: UTC, lenient: false });
  return type.kind === "decimal" && type.scale > 0 ? sql`rtrim(rtrim(${text}, '0'), '.')` : text;
}

/** NULL for NULL. */
function encodedSql(input: Sql, type: DataType): Sql {
  const orNull = (part: Sql, partType: DataType): Sql => sql`coalesce(${encodedSql(part, partType)}, 'null')`;
  if (type.kind === "variant") return input;
  if (type.kind === "string" || type.kind === "boolean") return sql`CAST(to_json(${input}) AS VARCHAR)`;
  if (type.kind === "array")
    return bind([input], ([list]) => {
      const elements = mapElements(list, (element) => orNull(element, type.element));
      return unlessNull(list, sql`concat('["array",[', ${joinedSql(elements, sql`','`)}, ']]')`);
    });
  if (type.kind !== "struct")
    return sql`(${stringLiteral(`["${isIntegral(type) ? "bigint" : type.kind}","`)} || ${scalarTextSql(input, type)} || '"]')`;
  return bind([input], ([struct]) => {
    const members = type.fields
      .map((field, index) => ({ ...field, index }))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map(
        (field) =>
          sql`${stringLiteral(`[${JSON.stringify(field.name)},`)}, ${orNull(structField(struct, field.index), field.type)}`,
      );
    return unlessNull(struct, sql`concat('["object",[', ${join(members, sql`, '],', `)}, ']]]')`);
  });
}

export const toVariantSql = (value: Sql, type: DataType): Sql =>
  hasVariantSql(type)
    ? encodedSql(value, type)
    : callHost(TO_VARIANT, { params: [type], returns: VARIANT, options: null }, [value]);
