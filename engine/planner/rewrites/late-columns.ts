/** With ORDER BY and LIMIT, the columns that the order does not need are computed only for the rows that are kept. */

import { type Assignment, extend, keep, type Plan } from "../../plan/plan";
import { outerColumnsOf } from "../../plan/walk";
import type { RewriteContext } from "./context";
import { columnsOf, isMovable } from "./join-graph";

/** Far more rows are sorted whole, along with all that the late columns are computed from. */
const MAX_KEPT_ROWS = 10_000;
/** Examining more would hold the server's thread for too long. */
const MAX_COLUMNS = 300;

export function tryLateColumns(node: Plan, { live }: RewriteContext): Plan | undefined {
  if (node.kind !== "limit" || (node.limit ?? Infinity) + node.offset > MAX_KEPT_ROWS) return undefined;
  let sort = node.input;
  while (sort.kind === "project" && sort.computed.length === 0) sort = sort.input;
  if (sort.kind !== "sort") return undefined;

  const sorted = new Set(sort.keys.map(({ column }) => column.id));
  const stages: (readonly Assignment[])[] = [];
  let input = sort.input;
  for (; input.kind === "project"; input = input.input)
    stages.push(input.computed.filter(({ column }) => live.has(column.id)));
  if (stages.flat().length > MAX_COLUMNS) return undefined;
  // From the top down, since what an early column reads must be early too.
  const divided = stages.map((stage) => {
    const late = stage.filter(({ column, expr }) => !sorted.has(column.id) && isMovable(expr));
    const early = stage.filter((assignment) => !late.includes(assignment));
    for (const { id } of columnsOf(early.map(({ expr }) => expr))) sorted.add(id);
    return { early, late };
  });
  const isWorthIt = divided.some(({ late }) => late.some(({ expr }) => expr.kind === "call"));
  if (!isWorthIt || outerColumnsOf(node).length > 0) return undefined;

  const rows = divided.reduceRight<Plan>((plan, { early }) => extend(plan, early), input);
  const { output } = rows;
  const kept: Plan = { ...node, input: { ...sort, input: rows, output }, output };
  return keep(
    divided.reduceRight<Plan>((plan, { late }) => extend(plan, late), kept),
    node.output,
  );
}
