/** DuckDB hashes each row once for every grouping set. So the rows are grouped by all of the keys first, and the sets are made from those groups. */

import type { AggregatePlan, Plan } from "../../plan/plan";
import { outerColumnsOf } from "../../plan/walk";
import type { RewriteContext } from "./context";
import { isExact, isScan, joinGraphOf } from "./join-graph";
import { isOfKeys, Partials, trySplitCalls, withAggregates } from "./partials";

/** With fewer, the further step costs too much where it merges few rows. */
const MIN_SETS = 3;

export function trySubtotals(node: AggregatePlan, { live, isForced }: RewriteContext): Plan | undefined {
  const { keys, sets = [] } = node;
  if (sets.length < MIN_SETS || keys.length === 0 || !keys.every(({ type }) => isExact(type))) return undefined;
  // Other inputs are mostly totals already.
  if (!isForced && !joinGraphOf(node.input, live).leaves.some(isScan)) return undefined;
  const calls = outerColumnsOf(node).length === 0 ? trySplitCalls(node, live) : undefined;
  if (!calls) return undefined;
  const partials = new Partials();
  const aggregates = calls.map(({ column, expr, parts }) => ({
    column,
    expr: isOfKeys(expr) ? expr : partials.add(expr, parts),
  }));
  return withAggregates(node, partials.plan(node.input, keys), aggregates);
}
