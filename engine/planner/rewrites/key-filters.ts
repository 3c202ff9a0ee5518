/**
 * DuckDB takes every filter to keep a fifth of its table, and so may join two large tables before a small one that would have
 * left little of them. Skep counts what the small one's filters keep. If that is little, a large table is first cut down
 * to the rows that have its keys. All of the query's own joins still follow.
 */

import { LRUCache } from "lru-cache";
import { required } from "../../../common/errors/general";
import { groupBy } from "../../../common/group-by";
import { BIGINT, BOOLEAN } from "../../../common/types";
import { join, sql } from "../../duckdb-sql/sql";
import { PlanLowering } from "../../lowering/plan";
import { type Column, type Expr, reference } from "../../plan/expr";
import { liveColumns } from "../../plan/liveness";
import { filter, type Plan, project, renamed, type ScanPlan } from "../../plan/plan";
import { connect, narrow } from "../../plan/pushdown";
import type { PlanningContext } from "../context";
import { fingerprintOf } from "../fingerprint";
import type { RewriteContext } from "./context";
import { Estimates, FILTERED_SHARE, mostRowsAmong } from "./estimates";
import { type Edge, edgesOf, isMovable, isScan, type JoinGraph, planOf, reachedFrom, tryEquated } from "./join-graph";

/** A join's table of so many rows is slow to build and to search. */
const LARGE_ROWS = 500_000;
/** Counting takes some milliseconds, which a query feels unless one of its tables has so many rows. */
const WORTH_COUNTING_ROWS = 5_000_000;
/** No table of `LARGE_ROWS` is expected to be smaller. */
const LARGE_BYTES = 2 * 2 ** 20;
/** The small table is read up to three times, so it must be this much smaller than the one that it cuts down. */
const MIN_SIZE_RATIO = 3;
const MAX_KEPT_SHARE = FILTERED_SHARE / 4;
const MAX_TABLES = 32;

/** By the fingerprint of the query, which includes its files' versions. */
const COUNTS = new LRUCache<string, number>({ max: 2000 });

interface KeyFilter {
  readonly scan: ScanPlan;
  readonly key: Column;
  /** It gives every value of the key that the joins can match. */
  readonly source: Plan;
  readonly sourceScans: readonly ScanPlan[];
  /** The most rows that the source may have for the filter to be worth its cost. */
  readonly mostRows: number;
}

/** With `a = b` and `b = c`, there is also an edge from `a` to `c`. */
function edgesFrom(scan: ScanPlan, edges: readonly Edge[]): Edge[] {
  const found = edges.filter(({ from }) => from === scan);
  for (const { own, other: reached } of found) {
    for (const { to, other } of edges.filter((edge) => edge.own.id === reached.id && edge.to !== scan))
      if (!found.some((edge) => edge.own.id === own.id && edge.other.id === other.id))
        found.push({ from: scan, own, to, other });
  }
  return found;
}

async function filtersIn(graph: JoinGraph, context: RewriteContext): Promise<KeyFilter[]> {
  const { isForced } = context;
  const scans = graph.leaves.filter(isScan);
  const bulky = scans.filter((scan) => isForced || required(context.scans.get(scan)).bytes >= LARGE_BYTES);
  if (bulky.length < 2 || scans.length < 3 || scans.length > MAX_TABLES) return [];
  if (!isForced && mostRowsAmong(scans, context) < WORTH_COUNTING_ROWS) return [];
  const edges = edgesOf(graph);
  const sizes = await Estimates.tryOf(scans, edges, context);
  const large = bulky.filter((scan) => sizes && (isForced || sizes.rows(scan) >= LARGE_ROWS));
  if (!sizes || large.length < 2 || (!isForced && sizes.rows(sizes.largest) < WORTH_COUNTING_ROWS)) return [];

  const isSmall = (scan: ScanPlan, beside: ScanPlan): boolean =>
    isForced || sizes.rows(scan) < Math.min(LARGE_ROWS, sizes.rows(beside) / MIN_SIZE_RATIO);
  const toSmaller = edges.filter(({ from, to }) => sizes.rows(to) < sizes.rows(from));
  const hasFilter = (scan: ScanPlan): boolean => narrow(graph.conditions, scan.output).length > 0;
  // DuckDB joins a small table early enough by itself, unless a large one's filter looks as good, or two large ones share the key.
  const worthTrying = (scan: ScanPlan): Edge[] => {
    const all = edgesFrom(scan, edges);
    const toLarge = all.filter(({ to }) => large.includes(to));
    return all.filter((edge) => isForced || toLarge.some(({ own, to }) => own.id === edge.own.id || hasFilter(to)));
  };
  return large.flatMap((scan) =>
    worthTrying(scan).flatMap(({ own: key, to, other }): KeyFilter[] => {
      if (!isSmall(to, scan) || (!isForced && sizes.valuesIn(to, other) < sizes.rows(to))) return [];
      const sourceScans = reachedFrom(to, toSmaller);
      const columns = sourceScans.flatMap(({ output }) => output);
      const conditions = narrow(graph.conditions, columns);
      if (conditions.every(tryEquated) || !conditions.every(isMovable)) return [];
      const source = project(planOf(sourceScans, conditions), [renamed(other)]);
      return [{ scan, key, source, sourceScans, mostRows: sizes.rows(to) * sizes.referredShare(to) * MAX_KEPT_SHARE }];
    }),
  );
}

/** The rows of each filter's source. Whatever fails here is left for the query to fail on. */
async function countRows(
  filters: readonly KeyFilter[],
  { scans }: RewriteContext,
  { runner, signal }: Pick<PlanningContext, "runner" | "signal">,
): Promise<number[]> {
  const sources = new Map([...scans].map(([node, scan]) => [node, scan.sql]));
  const counts = filters.map(({ source, sourceScans }) => {
    const query = sql`(SELECT count(*) FROM (${new PlanLowering(liveColumns(source), sources).subquery(source)}))`;
    const read = sourceScans.map((scan) => required(scans.get(scan)));
    const versions = read.flatMap((scan) => scan.fileVersions());
    return { query, read, key: fingerprintOf(query, versions) };
  });
  const unknown = [...groupBy(counts, ({ key }) => key).values()].flatMap(([each]) =>
    COUNTS.has(each.key) ? [] : each,
  );
  if (unknown.length > 0) {
    // This is part of the query's own work, which admission control must see.
    runner.inputBytes ??= unknown.flatMap(({ read }) => read).reduce((total, { bytes }) => total + bytes, 0);
    const select = { sql: sql`SELECT ${join(unknown.map(({ query }) => query))}`, types: unknown.map(() => BIGINT) };
    const [row] = (await runner.rows(select, signal).catch(() => signal.throwIfAborted())) ?? [];
    if (row) unknown.forEach(({ key }, index) => COUNTS.set(key, Number(row[index])));
  }
  return counts.map(({ key }) => COUNTS.get(key) ?? Infinity);
}

const testOf = ({ key, source }: KeyFilter): Expr => ({
  ...{ kind: "subquery", form: "in", type: BOOLEAN },
  plan: source,
  args: [reference(key)],
  outer: [],
});

/** What to read in place of some of the graphs' scans. */
export async function filterByKeys(
  graphs: readonly JoinGraph[],
  context: RewriteContext,
  planning: Pick<PlanningContext, "runner" | "signal">,
): Promise<Map<Plan, Plan>> {
  const filters = (await Promise.all(graphs.map((graph) => filtersIn(graph, context)))).flat();
  const counts = context.isForced ? [] : await countRows(filters, context, planning);
  const chosen = filters.filter(({ mostRows }, index) => context.isForced || required(counts[index]) <= mostRows);
  const byScan = [...groupBy(chosen, ({ scan }) => scan)];
  return new Map(byScan.map(([scan, own]) => [scan, filter(scan, connect("and", own.map(testOf)))]));
}
