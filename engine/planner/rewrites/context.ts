import type { Expr } from "../../plan/expr";
import type { ScanPlan } from "../../plan/plan";
import type { PreparedScan } from "../scan";

/** What a rewrite knows of the query. */
export interface RewriteContext {
  readonly scans: ReadonlyMap<ScanPlan, PreparedScan>;
  readonly live: ReadonlySet<number>;
  /** Whether to rewrite wherever the answer stays the same, whatever that costs. */
  readonly isForced: boolean;
  /** What a scan's rows must meet, wherever in the query that is written. */
  conditionsOf(scan: ScanPlan): readonly Expr[];
}
