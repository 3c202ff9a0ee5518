import type { Plan } from "./plan";
import { mostRowsOf, type RowBounds } from "./row-bound";

/** One of DuckDB's row groups, which is one thread's work anyway. With more, a costly function gains from every thread. */
const MAX_SOURCE_ROWS = 122_880;
const MAX_COMBINATIONS = 2 ** 20;

const ADD_NO_ROWS = new Set<Plan["kind"]>(["filter", "project", "aggregate", "distinct", "sort", "limit", "join"]);

/**
 * Whether a query of files is too small to gain from a second thread, even if it pairs every row of each table with every
 * row of the others. `nodes` are all of its plan's.
 */
export function isTinyWork(nodes: readonly Plan[], scans: RowBounds): boolean {
  const sources = nodes.filter(({ kind }) => !ADD_NO_ROWS.has(kind));
  const sizes = sources.map((source) => mostRowsOf(source, scans));
  const combinations = sizes.reduce((product, rows) => product * (rows + 1), 1);
  return scans.size > 0 && combinations <= MAX_COMBINATIONS && sizes.every((rows) => rows <= MAX_SOURCE_ROWS);
}
