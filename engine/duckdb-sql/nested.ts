/** Rebuilds nested values piece by piece. NULL stays NULL. */

import { freshVariable } from "./bind";
import { join, type Sql, sql } from "./sql";

export function mapElements(list: Sql, convert: (element: Sql) => Sql): Sql {
  const element = freshVariable();
  return sql`list_transform(${list}, lambda ${element}: ${convert(element)})`;
}

/** A list with one element for each entry. */
export function listOfEntries(map: Sql, convert: (key: Sql, value: Sql) => Sql): Sql {
  return mapElements(sql`map_entries(${map})`, (entry) => convert(sql`${entry}['key']`, sql`${entry}['value']`));
}

export function mapEntries(map: Sql, convertKey: (key: Sql) => Sql, convertValue: (value: Sql) => Sql): Sql {
  return sql`map_from_entries(${listOfEntries(map, (key, value) => sql`{k: ${convertKey(key)}, v: ${convertValue(value)}}`)})`;
}

/** The strings that are not NULL, with a constant between them. It is empty for a list that is NULL too. */
export const joinedSql = (strings: Sql, separator: Sql): Sql =>
  sql`coalesce(list_aggregate(${strings}, 'string_agg', ${separator}), '')`;

export const unlessNull = (value: Sql, result: Sql): Sql => sql`CASE WHEN ${value} IS NOT NULL THEN ${result} END`;

/** DuckDB goes through the whole of a constant list for each batch of rows, so a long one is split. */
const MAX_LOOKUP_LIST = 200;

/** The constant at a position from 0. `position` must be cheap to repeat. */
export function lookUpConstant(constants: readonly Sql[], position: Sql, offset = 0): Sql {
  if (constants.length <= MAX_LOOKUP_LIST) return sql`[${join(constants)}][${position} + ${1 - offset}]`;
  const half = Math.ceil(constants.length / 2);
  return sql`CASE WHEN ${position} < ${offset + half} THEN ${lookUpConstant(constants.slice(0, half), position, offset)}
    ELSE ${lookUpConstant(constants.slice(half), position, offset + half)} END`;
}
