/**
 * A report often joins a large table to others only for the names by which it groups. Its rows are then added up by the
 * joins' keys first, and only those totals are joined and grouped by name. The other tables need not have unique keys.
 */

import { required } from "../../../common/errors/general";
import { isIntegral } from "../../../common/types";
import { type AggregateCall, type Column, type Expr, literal, reference } from "../../plan/expr";
import { type AggregatePlan, expressionsOf, extend, type Plan, type ScanPlan } from "../../plan/plan";
import { outerColumnsOf } from "../../plan/walk";
import type { RewriteContext } from "./context";
import { Estimates, keptShareOf, mostRowsAmong } from "./estimates";
import {
  columnsOf,
  type Edge,
  edgesOf,
  gives,
  isExact,
  isMovable,
  isScan,
  type JoinGraph,
  joinGraphOf,
  planOf,
  reachedFrom,
  readsOnly,
  tryEquated,
} from "./join-graph";
import { isOfKeys, Partials, type SplitCall, trySplitCalls, withAggregates } from "./partials";

/** Rows times the strings and tests that each is spared. With fewer, planning the further step costs more than it saves. */
const MIN_SPARED = 1_000_000;
/** How many rows a first group must merge when that spares each of them one string or test. With more of those, fewer will do. */
const MERGED_ROWS_FOR_ONE = 16;
const MIN_MERGED_ROWS = 2;
/** Every subset of them is tried. */
const MAX_LATE_TABLES = 4;

/** What a call becomes. `above` are the expressions that are left for after the late joins. */
interface Placed {
  readonly above: readonly Expr[];
  add(partials: Partials): AggregateCall;
}

function isLiteral(expr: Expr, value: 0 | null): boolean {
  if (value !== null && !isIntegral(expr.type) && expr.type.kind !== "decimal") return false;
  if (expr.kind === "call" && expr.name === "cast") return isLiteral(required(expr.args[0]), value);
  return expr.kind === "literal" && (expr.value === value || (value === 0 && expr.value === 0n));
}

/** In `sum(CASE WHEN day_name = 'Monday' THEN price END)`, the test can as well choose among totals of the price. */
function tryPlace({ expr: call, parts }: SplitCall, early: readonly Plan[]): Placed | undefined {
  if (isOfKeys(call)) return { above: [], add: () => call };
  const lateFilter = call.filter && !readsOnly(call.filter, early) ? call.filter : undefined;
  const filters = lateFilter ? [lateFilter] : [];
  const add = (partials: Partials, args: readonly Expr[]): AggregateCall => ({
    ...partials.add({ ...call, filter: lateFilter ? undefined : call.filter }, parts, args),
    filter: lateFilter,
  });
  const [choice] = call.args;
  if (!choice || readsOnly(choice, early)) return { above: filters, add: (partials) => add(partials, call.args) };

  if (choice.kind !== "call" || !["when", "if"].includes(choice.name) || choice.args.length > 3) return undefined;
  const [test, value, otherwise] = choice.args;
  // With a filter, a group whose rows all fail it would add a zero.
  const addsZero = !!otherwise && isLiteral(otherwise, 0) && parts.join() === "sum" && (!call.filter || !!lateFilter);
  if (!test || !value || !readsOnly(value, early) || (otherwise && !addsZero && !isLiteral(otherwise, null)))
    return undefined;
  const chosen = (partial: Expr): Expr => ({
    ...choice,
    type: partial.type,
    args: [test, partial, literal(addsZero ? 0n : null, partial.type)],
  });
  return {
    above: [...filters, test],
    add(partials) {
      const whole = add(partials, [value]);
      return { ...whole, args: whole.args.map(chosen) };
    },
  };
}

interface Report {
  readonly graph: JoinGraph;
  readonly scans: readonly ScanPlan[];
  readonly edges: readonly Edge[];
  /** What each key is, in terms of the graph. */
  readonly keys: readonly Expr[];
  readonly calls: readonly SplitCall[];
}

/** One way to divide the tables into those that are joined before the first aggregation, and those after it. */
interface Division {
  readonly early: readonly ScanPlan[];
  readonly late: readonly ScanPlan[];
  readonly placed: readonly Placed[];
  readonly partialKeys: readonly Column[];
  /** How many strings and tests the early rows are spared. */
  readonly spared: number;
}

function tryDivision({ graph, scans, edges, keys, calls }: Report, late: readonly ScanPlan[]): Division | undefined {
  const early = scans.filter((scan) => !late.includes(scan));
  const inside = edges.filter(({ from, to }) => early.includes(from) && early.includes(to));
  if (!early[0] || reachedFrom(early[0], inside).length < early.length) return undefined;
  const placed = calls.map((call) => tryPlace(call, early));
  if (!placed.every((call) => !!call)) return undefined;
  const tests = placed.flatMap(({ above }) => above);
  const joins = [
    ...graph.conditions.filter((condition) => !readsOnly(condition, early)),
    ...graph.lookups.flatMap(({ condition }) => condition ?? []),
  ];
  const partialKeys = columnsOf([...joins, ...keys, ...tests]).filter((key) => early.some((scan) => gives(scan, key)));
  const spared = tests.length + keys.filter((key) => key.type.kind === "string" && !readsOnly(key, early)).length;
  const canGroup = partialKeys.length > 0 && partialKeys.every(({ type }) => isExact(type));
  return spared > 0 && canGroup ? { early, late, placed, partialKeys, spared } : undefined;
}

const subsetsOf = <Item>(items: readonly Item[]): Item[][] =>
  items.reduce<Item[][]>((subsets, item) => [...subsets, ...subsets.map((subset) => [...subset, item])], [[]]);

/** Those that give a string to the keys or the aggregates. One with a filter is left out, since it drops rows if joined early. */
function lookupsAmong(scans: readonly ScanPlan[], conditions: readonly Expr[], reported: readonly Expr[]): ScanPlan[] {
  const filtered = columnsOf(conditions.filter((condition) => !tryEquated(condition)));
  const named = columnsOf(reported).filter(({ type }) => type.kind === "string");
  return scans
    .filter((scan) => named.some((column) => gives(scan, column)) && !filtered.some((column) => gives(scan, column)))
    .slice(-MAX_LATE_TABLES);
}

/** How many groups the first aggregation gives, or Infinity if they would be too many to pay for it. */
function costOf({ early, late, partialKeys, spared }: Division, edges: readonly Edge[], sizes: Estimates): number {
  const dropsRows = ({ from, own, to, other }: Edge): boolean =>
    late.includes(from) && (sizes.filteredShare(from) < 1 || sizes.valuesIn(from, own) < sizes.valuesIn(to, other) / 2);
  if (!early.includes(sizes.largest) || edges.some(dropsRows)) return Infinity;
  const rows = early.reduce((left, scan) => left * sizes.filteredShare(scan), sizes.rows(sizes.largest));
  const keysIn = (scan: ScanPlan): Column[] => partialKeys.filter((key) => gives(scan, key));
  const groups = early.reduce((product, scan) => product * sizes.groupsOf(scan, keysIn(scan)), 1);
  const wanted = Math.max(MIN_MERGED_ROWS, MERGED_ROWS_FOR_ONE / spared);
  return rows * spared >= MIN_SPARED && rows / groups >= wanted ? groups : Infinity;
}

function planFor(node: AggregatePlan, { graph, keys, calls }: Report, division: Division): Plan {
  const { early, late, placed, partialKeys } = division;
  const partials = new Partials();
  const aggregates = calls.map(({ column }, index) => ({ column, expr: required(placed[index]).add(partials) }));
  const below = graph.conditions.filter((condition) => readsOnly(condition, early));
  const above = graph.conditions.filter((condition) => !below.includes(condition));
  const joined = planOf([partials.plan(planOf(early, below), partialKeys), ...late], above, graph.lookups);
  const computed = node.keys
    .map((column, index) => ({ column, expr: required(keys[index]) }))
    .filter(({ column }) => !gives(joined, column));
  return withAggregates(node, extend(joined, computed), aggregates);
}

export async function tryEarlyAggregation(node: AggregatePlan, context: RewriteContext): Promise<Plan | undefined> {
  const graph = joinGraphOf(node.input, context.live);
  const { leaves: scans, lookups, conditions } = graph;
  if (!scans.every(isScan) || scans.length + lookups.length < 2) return undefined;
  const mostSpared = mostRowsAmong(scans, context) * keptShareOf(graph) * node.output.length;
  if (!context.isForced && mostSpared < MIN_SPARED) return undefined;
  // Such a condition may turn a left join into one that drops rows.
  if (!conditions.every((condition) => readsOnly(condition, scans))) return undefined;
  const keys = node.keys.map((key) => graph.resolve(reference(key)));
  const mayWait = lookupsAmong(scans, conditions, [...keys, ...expressionsOf(node).map(graph.resolve)]);
  const calls = mayWait.length + lookups.length > 0 ? trySplitCalls(node, context.live, graph.resolve) : undefined;
  if (!calls) return undefined;
  const edges = edgesOf(graph);
  const report = { graph, scans, edges, keys, calls };
  const divisions = subsetsOf(mayWait).flatMap((late) => tryDivision(report, late) ?? []);
  const moved = [...conditions, ...keys, ...lookups.flatMap(({ condition }) => condition ?? [])];
  if (divisions.length === 0 || outerColumnsOf(node).length > 0 || !moved.every(isMovable)) return undefined;
  if (context.isForced) return planFor(node, report, required(divisions.at(-1)));

  const sizes = await Estimates.tryOf(scans, edges, context);
  const costs = divisions.map((division) => (sizes ? costOf(division, edges, sizes) : Infinity));
  const least = Math.min(...costs);
  return least < Infinity ? planFor(node, report, required(divisions[costs.indexOf(least)])) : undefined;
}
