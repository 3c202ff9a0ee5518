/**
 * The improvements to a plan that DuckDB's optimizer does not make. Each gives the same rows as the plan that it replaces
 * whatever the data are, and statistics only tell whether it pays.
 */

import { configEntry, oneOf } from "../../../common/config";
import { sum } from "../../../common/sum";
import type { Expr } from "../../plan/expr";
import type { Plan, ScanPlan } from "../../plan/plan";
import { conditionsByScan } from "../../plan/pushdown";
import { rewriter } from "../../plan/rewrite";
import { nodesBelow, subqueryPlansIn } from "../../plan/walk";
import type { PlanningContext } from "../context";
import type { RewriteContext } from "./context";
import { tryEarlyAggregation } from "./early-aggregation";
import { type JoinGraph, joinGraphOf } from "./join-graph";
import { filterByKeys } from "./key-filters";
import { tryLateColumns } from "./late-columns";
import { shareTotals } from "./shared-totals";
import { trySubtotals } from "./subtotals";

export const REWRITES = configEntry({
  key: "skep.embedded.rewrites",
  type: oneOf("auto", "always", "never"),
  default: "auto",
  scope: "session",
  doc: "When Skep [rewrites](sql.md#rewrites) a query's joins and aggregations. With `auto`, it does so where it expects a gain.",
});

/** A query that reads less is over before a rewrite could gain anything. */
const MIN_BYTES = 4 * 2 ** 20;
/** A larger plan would hold the server's thread for too long. */
const MAX_STEPS = 500;
/** Their inputs are run apart from the query. */
const RUN_APART = new Set<Plan["kind"]>(["pipe", "cached", "recursion"]);

/** Whether no step is read in two places, other than a common table that says so. Otherwise a change could reach too far. */
function isTree(nodes: readonly Plan[]): boolean {
  const read = nodes.flatMap((node): readonly Plan[] => {
    if (node.kind === "commonTable") return node.table.uses === 1 ? [node.table.plan] : [];
    return node.kind === "with" ? [node.input] : nodesBelow(node);
  });
  return new Set(read).size === read.length;
}

/** The largest trees of joins. `nodes` has parents first, but for common tables, which it has before their uses. */
function joinGraphsIn(nodes: readonly Plan[], live: ReadonlySet<number>): JoinGraph[] {
  const covered = new Set<Plan>();
  const graphs = new Map<Plan, JoinGraph>();
  for (const node of nodes) {
    if (covered.has(node) || (node.kind !== "filter" && node.kind !== "join")) continue;
    const graph = joinGraphOf(node, live);
    for (const step of graph.steps) {
      covered.add(step);
      graphs.delete(step);
    }
    graphs.set(node, graph);
  }
  return [...graphs.values()];
}

/** The plan itself if nothing is to be gained. `nodes` are all of its own. Unless `mayRun`, no rows are read. */
export async function rewritePlan(
  plan: Plan,
  nodes: readonly Plan[],
  { scans, live }: Pick<RewriteContext, "scans" | "live">,
  planning: PlanningContext,
  mayRun: boolean,
): Promise<Plan> {
  const wanted = planning.settings.get(REWRITES);
  const isForced = wanted === "always";
  const isLarge = isForced || sum([...scans.values()], ({ bytes }) => bytes) >= MIN_BYTES;
  // Users' code may keep state, so it must see the same rows as before.
  if (wanted === "never" || !isLarge || planning.dryRun || planning.runner.isolated) return plan;
  if (nodes.length > MAX_STEPS || nodes.some(({ kind }) => RUN_APART.has(kind)) || !isTree(nodes)) return plan;

  let conditions: ReadonlyMap<ScanPlan, readonly Expr[]> | undefined;
  const conditionsOf = (scan: ScanPlan): readonly Expr[] => (conditions ??= conditionsByScan(plan)).get(scan) ?? [];
  const context = { scans, live, isForced, conditionsOf };
  const aggregates = nodes.filter((node) => node.kind === "aggregate").filter(({ position }) => !position);
  const [shared, staged, filtered] = await Promise.all([
    shareTotals(aggregates, context),
    Promise.all(
      aggregates.map(async (node) => (await tryEarlyAggregation(node, context)) ?? trySubtotals(node, context)),
    ),
    filterByKeys(mayRun || isForced ? joinGraphsIn(nodes, live) : [], context, planning),
  ]);
  const replacements = new Map<Plan, Plan>([
    ...aggregates.flatMap((node, index) => (staged[index] ? [[node, staged[index]] as const] : [])),
    ...shared.flatMap((each) => each.replacements),
  ]);
  for (const node of nodes) {
    const late = tryLateColumns(node, context);
    if (late) replacements.set(node, late);
  }
  if (replacements.size + filtered.size === 0) return plan;

  const tables = shared.map(({ table }) => table);
  const { node: rewritten } = rewriter({
    node(node, below): Plan {
      // A shared total's scans serve other filters than those that were written for them.
      const isShared = tables.some((table) => table.plan === node);
      if (isShared || node.kind === "values") return node;
      const replacement = replacements.get(node);
      return replacement ? rewritten(replacement) : (filtered.get(node) ?? below());
    },
    expr: (expr, below) => (subqueryPlansIn([expr]).length > 0 ? below() : expr),
  });
  return rewritten(tables.length > 0 ? { kind: "with", tables, input: plan, output: plan.output } : plan);
}
