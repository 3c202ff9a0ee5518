/** `to_csv` in DuckDB's own SQL, under the default options, for the rows in which nothing is escaped or trimmed. */

import { STRING, type StructType } from "../../../common/types";
import { callHost } from "../../duckdb-sql/host-function";
import { structField } from "../../duckdb-sql/physical-type";
import { join, type Sql, sql } from "../../duckdb-sql/sql";
import type { CodecSettings } from "../../serdes/options";
import { TO_CSV } from "./host";
import { hasLeafSql, leafSql, tryOddLeafSql } from "./leaf-sql";

export const hasCsvSql = ({ fields }: StructType): boolean =>
  fields.length > 0 && fields.every(({ type }) => type.kind === "string" || hasLeafSql(type));

const PLAIN_TEXT = sql`'[^\x00-\x20"#\\]([^"\\\r\n]*[^\x00-\x20"\\])?'`;

export function csvSql(row: Sql, type: StructType, settings: CodecSettings): Sql {
  const fields = type.fields.map(({ type: fieldType }, index) => {
    const value = structField(row, index);
    if (fieldType.kind !== "string")
      return { text: leafSql(value, fieldType, settings.timeZone), isOdd: tryOddLeafSql(value, fieldType) };
    return {
      text: sql`CASE WHEN contains(${value}, ',') THEN '"' || ${value} || '"' ELSE ${value} END`,
      isOdd: sql`NOT regexp_full_match(${value}, ${PLAIN_TEXT})`,
    };
  });
  const isOdd = join([sql`${row} IS NULL`, ...fields.flatMap((field) => field.isOdd ?? [])], sql` OR `);
  const byHost = callHost(TO_CSV, { params: [type], returns: STRING, options: settings }, [row]);
  return sql`CASE WHEN ${isOdd} THEN ${byHost} ELSE concat(${join(
    fields.map(({ text }) => text),
    sql`, ',', `,
  )}) END`;
}
