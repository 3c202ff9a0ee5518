/** Guesses at the sizes of scans that are joined. They choose between plans, and so never change an answer. */

import { required } from "../../../common/errors/general";
import type { Column } from "../../plan/expr";
import type { ScanPlan } from "../../plan/plan";
import type { ColumnRange, Statistics } from "../../tables/relation";
import { keysOf } from "../scan";
import type { RewriteContext } from "./context";
import { columnsOf, type Edge, gives, type JoinGraph, tryEquated } from "./join-graph";

/** What a filter is taken to keep. DuckDB makes the same guess. */
export const FILTERED_SHARE = 0.2;

/** What the filters that stand among the joins are taken to keep. It needs no statistics. */
export function keptShareOf({ leaves, conditions }: JoinGraph): number {
  const tested = columnsOf(conditions.filter((condition) => !tryEquated(condition)));
  return FILTERED_SHARE ** leaves.filter((leaf) => tested.some((column) => gives(leaf, column))).length;
}

/** A bound on the rows of the largest, which is known without statistics if the files are few. */
export const mostRowsAmong = (scans: readonly ScanPlan[], context: RewriteContext): number =>
  Math.max(0, ...scans.map((scan) => context.scans.get(scan)?.mostRows ?? Infinity));

const widthOf = ({ least, greatest }: Pick<ColumnRange, "least" | "greatest">): number => greatest - least + 1;

export class Estimates {
  private constructor(
    private readonly known: ReadonlyMap<ScanPlan, Statistics>,
    private readonly edges: readonly Edge[],
    private readonly context: RewriteContext,
  ) {}

  /** Unless there are statistics of every scan, there are none. */
  static async tryOf(
    scans: readonly ScanPlan[],
    edges: readonly Edge[],
    context: RewriteContext,
  ): Promise<Estimates | undefined> {
    const askers = scans.flatMap((scan) => context.scans.get(scan)?.statistics ?? []);
    const found = askers.length < scans.length ? [] : await Promise.all(askers.map((ask) => ask()));
    const known = new Map(scans.flatMap((scan, index) => (found[index] ? [[scan, found[index]] as const] : [])));
    return known.size === scans.length ? new Estimates(known, edges, context) : undefined;
  }

  get largest(): ScanPlan {
    return [...this.known.keys()].reduce((a, b) => (this.rows(b) > this.rows(a) ? b : a));
  }

  rows(scan: ScanPlan): number {
    return required(this.known.get(scan)).rows;
  }

  tryRange(scan: ScanPlan, { name }: Column): ColumnRange | undefined {
    return this.known.get(scan)?.ranges.get(name.toLowerCase());
  }

  /** The share of a table's rows to which the larger ones that it is joined with can refer. It is small for a calendar. */
  referredShare(scan: ScanPlan): number {
    const shares = this.edges
      .filter(({ from, to }) => from === scan && this.rows(to) > this.rows(scan))
      .map(({ own, to, other }) => {
        const [keys, used] = [this.tryRange(scan, own), this.tryRange(to, other)];
        if (!keys || !used) return 1;
        const both = { least: Math.max(keys.least, used.least), greatest: Math.min(keys.greatest, used.greatest) };
        return Math.max(1, widthOf(both)) / widthOf(keys);
      });
    return Math.min(1, ...shares);
  }

  filteredShare(scan: ScanPlan): number {
    return this.context.conditionsOf(scan).length > 0 ? FILTERED_SHARE : 1;
  }

  /** How many values a column has, as far as its own table shows. */
  valuesIn(scan: ScanPlan, column: Column): number {
    const place = keysOf(scan).findIndex(({ id }) => id === column.id);
    if (place >= 0) return new Set(this.context.scans.get(scan)?.slices.map(({ values }) => values[place])).size;
    const range = this.tryRange(scan, column);
    return Math.min(this.rows(scan), column.type.kind === "boolean" ? 2 : range ? widthOf(range) : Infinity);
  }

  /** How many combinations of these columns of a scan are left after its filters and joins. */
  groupsOf(scan: ScanPlan, columns: readonly Column[]): number {
    const share = scan === this.largest ? 1 : this.referredShare(scan) * this.filteredShare(scan);
    const counts = columns.map((column) => {
      const partners = this.edges.filter(({ own }) => own.id === column.id);
      return Math.min(
        this.valuesIn(scan, column) * share,
        ...partners.map(({ to, other }) => this.valuesIn(to, other)),
      );
    });
    const combinations = counts.reduce((product, count) => product * Math.max(1, count), 1);
    return Math.max(1, Math.min(combinations, this.rows(scan) * share));
  }
}
