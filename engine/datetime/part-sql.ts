import { type Sql, sql, stringLiteral } from "../duckdb-sql/sql";

/**
 * DuckDB's `year`, `month` and `day` each begin by filling a table of 80 years, which inside a lambda they do for every chunk.
 * Its optimizer turns this form into those, and does not look inside lambdas.
 */
export const datePartSql = (part: "year" | "month" | "day", time: Sql): Sql =>
  sql`date_part(${stringLiteral(part)}, ${time})`;
