/** A tree of joins, filters and projections, taken apart so that it can be put together in another order. */

import { required } from "../../../common/errors/general";
import { type DataType, isIntegral } from "../../../common/types";
import { lowerExpr, NO_SUBQUERIES } from "../../lowering/expression";
import {
  childrenOf,
  type Column,
  columnsIn,
  conjunctsOf,
  containsExpr,
  type Expr,
  isRandom,
  reference,
  substitute,
} from "../../plan/expr";
import { type Assignment, filter, type JoinPlan, type Plan, type ScanPlan } from "../../plan/plan";
import { connect } from "../../plan/pushdown";

/** A larger expression is neither copied nor moved. */
const MAX_EXPR_NODES = 400;

/** The rows are every combination of the leaves' rows, left joined to each lookup in turn, that passes the conditions. */
export interface JoinGraph {
  readonly leaves: readonly Plan[];
  readonly lookups: readonly Pick<JoinPlan, "right" | "condition">[];
  readonly conditions: readonly Expr[];
  /** The steps that were taken apart. */
  readonly steps: readonly Plan[];
  /** An expression of the tree's output, in terms of the leaves and the lookups. */
  resolve(expr: Expr): Expr;
}

function isShort(expr: Expr): boolean {
  let left = MAX_EXPR_NODES;
  const fits = (node: Expr): boolean => --left >= 0 && childrenOf(node).every(fits);
  return fits(expr);
}

const isOfOneRow = (expr: Expr): boolean =>
  isShort(expr) && !isRandom(expr) && !containsExpr(expr, ({ kind }) => kind === "subquery" || kind === "aggregate");

/** Whether it cannot fail and depends only on its row, so that it may be computed for more rows than before, or for fewer. */
export const isMovable = (expr: Expr): boolean => isOfOneRow(expr) && !lowerExpr(expr, NO_SUBQUERIES).volatile;

/** Whether two values that are equal are the same in every way, which 0.0 and -0.0 are not. */
export const isExact = (type: DataType): boolean =>
  isIntegral(type) || ["decimal", "string", "boolean", "date", "timestamp", "timestamp_ntz"].includes(type.kind);

export function joinGraphOf(root: Plan, live: ReadonlySet<number>): JoinGraph {
  const [leaves, steps, conditions]: [Plan[], Plan[], Expr[]] = [[], [], []];
  const lookups: JoinGraph["lookups"][number][] = [];
  const values = new Map<number, Expr>();
  const resolve = (expr: Expr): Expr => (values.size === 0 ? expr : substitute(expr, values));
  const require = (condition: Expr | undefined): void => {
    for (const term of condition ? conjunctsOf(condition) : []) conditions.push(resolve(term));
  };

  function tryProjection(input: Plan, computed: readonly Assignment[]): boolean {
    const due = computed.filter(({ column }) => live.has(column.id));
    if (!due.every(({ expr }) => isOfOneRow(expr))) return false;
    const lists = [leaves, steps, conditions, lookups];
    const lengths = lists.map(({ length }) => length);
    const valueCount = values.size;
    visit(input);
    const resolved = due.map(({ column, expr }) => [column.id, resolve(expr)] as const);
    if (resolved.every(([, value]) => isShort(value))) {
      for (const [id, value] of resolved) values.set(id, value);
      return true;
    }
    lists.forEach((list, index) => (list.length = required(lengths[index])));
    for (const id of [...values.keys()].slice(valueCount)) values.delete(id);
    return false;
  }

  function tryOpen(plan: Plan): boolean {
    if (plan.kind === "project") return tryProjection(plan.input, plan.computed);
    if (plan.kind === "commonTable" && plan.table.uses === 1) {
      const inner = plan.table.plan;
      const renames = plan.output.map((column, index) => ({ column, expr: reference(required(inner.output[index])) }));
      return tryProjection(inner, renames);
    }
    if (plan.kind === "filter" && !isRandom(plan.condition)) {
      visit(plan.input);
      require(plan.condition);
      return true;
    }
    if (plan.kind !== "join" || plan.lateral.length > 0 || (plan.condition && isRandom(plan.condition))) return false;
    if (plan.type !== "inner" && plan.type !== "left") return false;
    visit(plan.left);
    if (plan.type === "left") {
      lookups.push({ right: plan.right, condition: plan.condition && resolve(plan.condition) });
      return true;
    }
    visit(plan.right);
    require(plan.condition);
    return true;
  }

  const visit = (plan: Plan): void => void (tryOpen(plan) ? steps : leaves).push(plan);
  visit(root);
  return { leaves, lookups, conditions, steps, resolve };
}

export const isScan = (plan: Plan): plan is ScanPlan => plan.kind === "scan";

export const gives = ({ output }: Plan, column: Column): boolean => output.some(({ id }) => id === column.id);

export const columnsOf = (exprs: readonly Expr[]): Column[] => [...columnsIn(exprs).values()];

export const readsOnly = (expr: Expr, plans: readonly Plan[]): boolean =>
  columnsOf([expr]).every((column) => plans.some((plan) => gives(plan, column)));

/** The two sides of a condition that equates two columns. */
export function tryEquated(condition: Expr): readonly [Column, Column] | undefined {
  const [a, b] = condition.kind === "call" && condition.name === "=" ? condition.args : [];
  return a?.kind === "column" && b?.kind === "column" && isExact(a.type) ? [a.column, b.column] : undefined;
}

/** An equality between the columns of two scans, as the first of them sees it. */
export interface Edge {
  readonly from: ScanPlan;
  readonly own: Column;
  readonly to: ScanPlan;
  readonly other: Column;
}

/** Each equality gives one in either direction. */
export function edgesOf({ leaves, conditions }: Pick<JoinGraph, "leaves" | "conditions">): Edge[] {
  return conditions.flatMap((condition) => {
    const [own, other] = tryEquated(condition) ?? [];
    const [from, to] = [own, other].map((column) =>
      leaves.filter(isScan).find((scan) => column && gives(scan, column)),
    );
    if (!own || !other || !from || !to || from === to) return [];
    return [
      { from, own, to, other },
      { from: to, own: other, to: from, other: own },
    ];
  });
}

/** The first scan, and those to which the edges lead from it. */
export function reachedFrom(first: ScanPlan, edges: readonly Edge[]): ScanPlan[] {
  const reached = new Set([first]);
  for (const scan of reached) for (const { from, to } of edges) if (from === scan) reached.add(to);
  return [...reached];
}

const joined = (type: JoinPlan["type"], left: Plan, right: Plan, condition?: Expr): Plan => ({
  ...{ kind: "join", type, left, right, condition },
  lateral: [],
  output: [...left.output, ...right.output],
});

/** The reverse of `joinGraphOf`. DuckDB chooses the order of the joins. */
export function planOf(leaves: readonly Plan[], conditions: readonly Expr[], lookups: JoinGraph["lookups"] = []): Plan {
  const passing = (plan: Plan, terms: readonly Expr[]): Plan =>
    terms.length > 0 ? filter(plan, connect("and", terms)) : plan;
  const early = conditions.filter((condition) => readsOnly(condition, leaves));
  const combinations = leaves.reduce((left, right) => joined("inner", left, right));
  return passing(
    lookups.reduce(
      (left, { right, condition }) => joined("left", left, right, condition),
      passing(combinations, early),
    ),
    conditions.filter((condition) => !early.includes(condition)),
  );
}
