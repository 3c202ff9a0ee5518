/** `to_json` in DuckDB's own SQL, for the types whose values it can spell as Jackson does. */

import { type DataType, isDatetime, isIntegral, STRING, type StructType } from "../../../common/types";
import { bind } from "../../duckdb-sql/bind";
import { callHost } from "../../duckdb-sql/host-function";
import { joinedSql, listOfEntries, mapElements, unlessNull } from "../../duckdb-sql/nested";
import { structField } from "../../duckdb-sql/physical-type";
import { join, type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import { jsonString } from "../../serdes/json-writer";
import type { CodecSettings } from "../../serdes/options";
import { TO_JSON } from "./host";
import { hasLeafSql, leafSql, tryOddLeafSql } from "./leaf-sql";

/** Whether DuckDB's `to_json` does. */
function isSpelledAlike(type: DataType): boolean {
  if (type.kind === "array") return isSpelledAlike(type.element);
  if (type.kind === "map") return type.key.kind === "string" && isSpelledAlike(type.value);
  return isIntegral(type) || type.kind === "boolean" || type.kind === "string";
}

export function hasJsonSql(type: DataType): boolean {
  if (type.kind === "struct") return type.fields.length > 0 && type.fields.every((field) => hasJsonSql(field.type));
  if (type.kind === "array") return hasJsonSql(type.element);
  if (type.kind === "map") return type.key.kind === "string" && hasJsonSql(type.value);
  return type.kind === "string" || hasLeafSql(type);
}

/** A field that is NULL is left out, as `concat_ws` does it. */
function membersSql(struct: Sql, { fields }: StructType, settings: CodecSettings): Sql {
  const members = fields.map(
    ({ name, type }, index) =>
      sql`${stringLiteral(`${jsonString(name)}:`)} || ${jsonSql(structField(struct, index), type, settings)}`,
  );
  return sql`concat_ws(',', ${join(members)})`;
}

function scalarSql(value: Sql, type: DataType, settings: CodecSettings): Sql {
  const [text, isOdd] = [leafSql(value, type, settings.timeZone), tryOddLeafSql(value, type)];
  if (!isOdd) return text;
  const byHost = callHost(TO_JSON, { params: [type], returns: STRING, options: settings }, [value]);
  return sql`CASE WHEN ${isOdd} THEN ${byHost} ELSE ${isDatetime(type) ? sql`'"' || ${text} || '"'` : text} END`;
}

/** For a type that `hasJsonSql`, under options that change nothing. NULL for NULL. */
export function jsonSql(input: Sql, type: DataType, settings: CodecSettings): Sql {
  if (isSpelledAlike(type) && !hasLeafSql(type)) return sql`CAST(to_json(${input}) AS VARCHAR)`;
  const orNull = (part: Sql, partType: DataType): Sql => sql`coalesce(${jsonSql(part, partType, settings)}, 'null')`;
  return bind([input], ([value]) => {
    if (type.kind === "struct") return unlessNull(value, sql`concat('{', ${membersSql(value, type, settings)}, '}')`);
    if (type.kind === "array") {
      const elements = mapElements(value, (element) => orNull(element, type.element));
      return unlessNull(value, sql`concat('[', ${joinedSql(elements, sql`','`)}, ']')`);
    }
    if (type.kind !== "map") return scalarSql(value, type, settings);
    const members = listOfEntries(
      value,
      (key, held) => sql`concat(${orNull(key, STRING)}, ':', ${orNull(held, type.value)})`,
    );
    return unlessNull(value, sql`concat('{', ${joinedSql(members, sql`','`)}, '}')`);
  });
}
