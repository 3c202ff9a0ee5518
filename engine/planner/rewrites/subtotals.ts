/** DuckDB hashes each row once for every grouping set. So the rows are grouped by all of the keys first, and the sets are made from those groups. */

import { sum } from "../../../common/sum";
import type { AggregatePlan, Plan } from "../../plan/plan";
import { outerColumnsOf } from "../../plan/walk";
import type { RewriteContext } from "./context";
import { keptShareOf } from "./estimates";
import { isExact, isScan, joinGraphOf } from "./join-graph";
import { isOfKeys, Partials, trySplitCalls, withAggregates } from "./partials";

/** With fewer, the further step costs too much where it merges few rows. */
const MIN_SETS = 3;
/** Of the files, after the filters. With less, planning the further step costs more than it saves. */
const MIN_BYTES = 4 * 2 ** 20;

export function trySubtotals(node: AggregatePlan, { scans, live, isForced }: RewriteContext): Plan | undefined {
  const { keys, sets = [] } = node;
  if (sets.length < MIN_SETS || keys.length === 0 || !keys.every(({ type }) => isExact(type))) return undefined;
  const graph = joinGraphOf(node.input, live);
  // Inputs other than scans are mostly totals already.
  const bytes = sum(graph.leaves.filter(isScan), (scan) => scans.get(scan)?.bytes ?? 0);
  if (!isForced && bytes * keptShareOf(graph) < MIN_BYTES) return undefined;
  const calls = outerColumnsOf(node).length === 0 ? trySplitCalls(node, live) : undefined;
  if (!calls) return undefined;
  const partials = new Partials();
  const aggregates = calls.map(({ column, expr, parts }) => ({
    column,
    expr: isOfKeys(expr) ? expr : partials.add(expr, parts),
  }));
  return withAggregates(node, partials.plan(node.input, keys), aggregates);
}
