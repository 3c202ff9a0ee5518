import type { Column } from "./expr";
import type { Plan, ScanPlan } from "./plan";

export type RowBounds = ReadonlyMap<ScanPlan, { readonly mostRows?: number }>;

/** The most combinations of values that these columns of a plan can hold. */
function mostGroupsOf(plan: Plan, columns: readonly Column[], scans: RowBounds): number {
  if (columns.length === 0) return 1;
  const madeIn = (input: Plan): Column[] => {
    const ids = new Set(input.output.map(({ id }) => id));
    return columns.filter(({ id }) => ids.has(id));
  };
  if (plan.kind === "join" && plan.lateral.length === 0) {
    // An outer join adds a combination of NULLs.
    const ofSide = (side: Plan): number => mostGroupsOf(side, madeIn(side), scans) + (plan.type === "inner" ? 0 : 1);
    return product(ofSide(plan.left), ofSide(plan.right));
  }
  const passesOn = plan.kind === "filter" || (plan.kind === "project" && madeIn(plan.input).length === columns.length);
  return passesOn ? mostGroupsOf(plan.input, columns, scans) : mostRowsOf(plan, scans);
}

/** Zero times Infinity is no number. */
const product = (left: number, right: number): number => left * right || 0;

/** The most rows that a plan can give, as far as its shape and the sizes of its scans show. */
export function mostRowsOf(plan: Plan, scans: RowBounds): number {
  switch (plan.kind) {
    case "scan":
      return scans.get(plan)?.mostRows ?? Infinity;
    case "values":
      return plan.rows.length;
    case "limit":
      return Math.min(plan.limit ?? Infinity, mostRowsOf(plan.input, scans));
    case "aggregate":
      return plan.sets ? Infinity : mostGroupsOf(plan.input, plan.keys, scans);
    case "distinct":
      return mostGroupsOf(plan.input, plan.output, scans);
    case "join": {
      const left = mostRowsOf(plan.left, scans);
      return plan.type === "semi" || plan.type === "anti" ? left : (left + 1) * (mostRowsOf(plan.right, scans) + 1);
    }
    case "filter":
    case "project":
    case "sort":
    case "with":
      return mostRowsOf(plan.input, scans);
    default:
      return Infinity;
  }
}
