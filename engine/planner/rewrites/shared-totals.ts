/**
 * A query may take several totals of the same tables, which differ only in their filters, as a report with one figure for each
 * band of prices does. The tables are then read once, and grouped by the columns that the filters tell apart.
 */

import { required } from "../../../common/errors/general";
import { groupBy } from "../../../common/group-by";
import { type Column, copyOf, type Expr, reference, sameExpr, substitute } from "../../plan/expr";
import type { AggregatePlan, CommonPlan, Plan, ScanPlan } from "../../plan/plan";
import { connect, narrow } from "../../plan/pushdown";
import { outerColumnsOf } from "../../plan/walk";
import { fingerprintOf } from "../fingerprint";
import type { RewriteContext } from "./context";
import { Estimates } from "./estimates";
import {
  columnsOf,
  edgesOf,
  gives,
  isExact,
  isMovable,
  isScan,
  type JoinGraph,
  joinGraphOf,
  planOf,
  reachedFrom,
} from "./join-graph";
import { Partials, type SplitCall, trySplitCalls, withAggregates } from "./partials";

/** So many groups fit the processor's cache. */
const MAX_GROUPS = 10_000;
/** The totals are compared pair by pair. */
const MAX_TOTALS = 100;

interface Total {
  readonly node: AggregatePlan;
  readonly scans: readonly ScanPlan[];
  readonly graph: JoinGraph;
}

/** A total in terms of the first one's scans. */
interface Member {
  readonly node: AggregatePlan;
  readonly conditions: readonly Expr[];
  readonly calls: readonly SplitCall[];
}

export interface SharedTotals {
  readonly table: CommonPlan;
  readonly replacements: readonly (readonly [Plan, Plan])[];
}

/** The same for two scans that give the same columns of the same rows. */
function rowsKeyOf(scan: ScanPlan, { scans, live }: RewriteContext): string {
  const { sql, fileVersions } = required(scans.get(scan));
  const read = scan.output.flatMap(({ id }, index) => (live.has(id) ? [index] : []));
  return `${read} ${fingerprintOf(sql, fileVersions())}`;
}

function tryMember({ node, scans, graph }: Total, first: Total, { live }: RewriteContext): Member | undefined {
  const targets = first.scans.flatMap(({ output }) => output);
  const own = scans.flatMap(({ output }) => output);
  const renames = new Map(own.map(({ id }, index) => [id, reference(required(targets[index]))]));
  const calls = trySplitCalls(node, live, (expr) => substitute(graph.resolve(expr), renames));
  if (!calls?.length || outerColumnsOf(node).length > 0 || !graph.conditions.every(isMovable)) return undefined;
  return { node, calls, conditions: graph.conditions.map((condition) => substitute(condition, renames)) };
}

/** Whether the groups are few, and no member could have skipped row groups by its own filter. */
async function isWorthSharing(
  scans: readonly ScanPlan[],
  common: readonly Expr[],
  keys: readonly Column[],
  context: RewriteContext,
): Promise<boolean> {
  const edges = edgesOf({ leaves: scans, conditions: common });
  const sizes = await Estimates.tryOf(scans, edges, context);
  if (!sizes || reachedFrom(sizes.largest, edges).length < scans.length) return false;
  const { largest } = sizes;
  let groups = 1;
  for (const [scan, own] of groupBy(keys, (key) => required(scans.find((each) => gives(each, key))))) {
    const links = edges.filter(({ from, to }) => from === largest && to === scan).map((edge) => edge.own);
    const tested = scan === largest ? own : links;
    if (tested.length === 0 || !tested.every((column) => sizes.tryRange(largest, column)?.isScattered)) return false;
    const combinations = own.reduce((product, key) => product * sizes.valuesIn(scan, key), 1);
    groups *= Math.min(combinations, sizes.rows(scan));
  }
  return groups <= MAX_GROUPS;
}

async function tryShared(totals: readonly Total[], context: RewriteContext): Promise<SharedTotals | undefined> {
  const first = required(totals[0]);
  const members = totals.flatMap((total) => tryMember(total, first, context) ?? []);
  if (members.length < 2) return undefined;
  const isAmong = (conditions: readonly Expr[], term: Expr): boolean => conditions.some((own) => sameExpr(own, term));
  const common = required(members[0]).conditions.filter((term) =>
    members.every(({ conditions }) => isAmong(conditions, term)),
  );
  const filters = members.map(({ conditions }) => conditions.filter((term) => !isAmong(common, term)));
  const keys = columnsOf(filters.flat());
  if (!keys.every(({ type }) => isExact(type))) return undefined;
  if (!context.isForced && !(await isWorthSharing(first.scans, common, keys, context))) return undefined;

  const partials = new Partials();
  const wholes = members.map(({ calls }) =>
    calls.map(({ column, expr, parts }) => ({ column, expr: partials.add(expr, parts) })),
  );
  // The filters spare a join some work. The rows of a single table cost less to group than to test.
  const either = connect(
    "or",
    filters.map((terms) => connect("and", terms)),
  );
  const tested = filters.some(({ length }) => length === 0) || first.scans.length === 1 ? [] : first.scans;
  const rows = planOf(first.scans, [...common, ...tested.flatMap(({ output }) => narrow([either], output))]);
  const table = { name: "totals", plan: partials.plan(rows, keys), uses: members.length };
  const replacements = members.map(({ node }, index): [Plan, Plan] => {
    const output = table.plan.output.map(copyOf);
    const renames = new Map(table.plan.output.map(({ id }, at) => [id, reference(required(output[at]))]));
    const renamed = (expr: Expr): Expr => substitute(expr, renames);
    const input = planOf([{ kind: "commonTable", table, output }], required(filters[index]).map(renamed));
    const aggregates = required(wholes[index]).map(({ column, expr }) => ({
      column,
      expr: { ...expr, args: expr.args.map(renamed) },
    }));
    return [node, withAggregates(node, input, aggregates)];
  });
  return { table, replacements };
}

export async function shareTotals(nodes: readonly AggregatePlan[], context: RewriteContext): Promise<SharedTotals[]> {
  const ungrouped = nodes.filter(({ keys, sets }) => keys.length === 0 && !sets);
  if (ungrouped.length < 2 || ungrouped.length > MAX_TOTALS) return [];
  const totals = ungrouped.flatMap((node): Total[] => {
    const graph = joinGraphOf(node.input, context.live);
    const { leaves: scans, lookups } = graph;
    // The SQL of a scan with statistics tells all about its rows.
    const isPlain = scans.every(isScan) && scans.every((scan) => context.scans.get(scan)?.statistics);
    return isPlain && lookups.length === 0 ? [{ node, scans, graph }] : [];
  });
  const alike = (some: readonly Total[], keyOf: (scan: ScanPlan) => string): Total[][] =>
    [...groupBy(some, ({ scans }) => JSON.stringify(scans.map(keyOf))).values()].filter(({ length }) => length > 1);
  const groups = alike(totals, ({ relation, output }) => `${relation.description} ${output.length}`).flatMap((group) =>
    alike(group, (scan) => rowsKeyOf(scan, context)),
  );
  return (await Promise.all(groups.map((group) => tryShared(group, context)))).filter((shared) => !!shared);
}
