/** `aggregate`, which folds an array by a lambda. */

import { arrayType, type DataType } from "../../../common/types";
import { isNoOpCast } from "../../casts/cast";
import { freshVariable } from "../../duckdb-sql/bind";
import { mapElements } from "../../duckdb-sql/nested";
import { nullOf, structField, structOf } from "../../duckdb-sql/physical-type";
import { type Sql, sql } from "../../duckdb-sql/sql";
import { columnsIn, type Expr, type Lambda, type Lowering, newColumn, reference } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { lowered } from "../define";
import type { CallSite } from "../entry";
import { ANY, ARRAY } from "../params";
import { elementOf, ifAllPresent, lowerTransform, withTyped } from "./lists";

interface Folding {
  readonly element: DataType;
  readonly state: DataType;
  readonly finishes: boolean;
}

function reduceSql(start: Sql, steps: Sql, merge: (sofar: Sql, next: Sql) => Sql): Sql {
  const [sofar, next] = [freshVariable(), freshVariable()];
  return sql`list_reduce(list_concat([${start}], ${steps}), lambda ${sofar}, ${next}: ${merge(sofar, next)})`;
}

/** DuckDB's fold has one type for the state and the elements, so where they differ both travel in a struct. */
function lowerFold([list, start]: Operands<2>, { element, state, finishes }: Folding, { apply }: Lowering): Sql {
  const holding = (value: Sql): Sql => structOf([value, nullOf(element)]);
  const result = isNoOpCast(element, state)
    ? reduceSql(start, list, (sofar, next) => apply(2, sofar, next))
    : structField(
        reduceSql(
          holding(start),
          mapElements(list, (value) => structOf([nullOf(state), value])),
          (sofar, next) => holding(apply(2, structField(sofar, 0), structField(next, 1))),
        ),
        0,
      );
  return ifAllPresent([list], finishes ? apply(3, result) : result);
}

const COMBINERS = new Set(["+", "*", "greatest", "least"]);

/** Of a step such as `(n, x) -> n + x.kg`, makes an array of the terms and a step that adds one, so that both have one type. */
function tryInTerms(call: CallSite, list: Expr, step: Expr): readonly [terms: Expr, step: Lambda] | undefined {
  if (step.kind !== "lambda") return undefined;
  const [[state, element], [body]] = [step.params, step.args];
  if (!state || !element || body?.kind !== "call" || !COMBINERS.has(body.name) || body.args.length !== 2)
    return undefined;
  const [sofar, term] = body.args;
  if (sofar?.kind !== "column" || sofar.column.id !== state.id || !term || columnsIn([term]).has(state.id))
    return undefined;
  // Spark does not compute a term once the state is NULL, and in ANSI mode that may spare an error.
  if (call.ansi || !isNoOpCast(term.type, state.type) || isNoOpCast(element.type, state.type)) return undefined;
  const next = newColumn("term", term.type);
  const measure: Lambda = { kind: "lambda", type: term.type, params: [element], args: [term] };
  return [
    lowered(call.withName("transform"), [list, measure], arrayType(term.type), lowerTransform),
    { ...step, params: [state, next], args: [{ ...body, args: [sofar, reference(next)] }] },
  ];
}

export function resolveFold(written: CallSite): Expr {
  const plain = written.coerce({ params: [ARRAY, ANY, ANY], optional: [ANY] });
  const state = plain.arg(1).type;
  const merging = withTyped(plain, 2, [state, elementOf(plain.arg(0))], state);
  const finishes = plain.args.length > 3;
  const call = finishes ? merging.withLambda(3, [state]) : merging;
  const [list, step] = tryInTerms(call, call.arg(0), call.arg(2)) ?? [call.arg(0), call.arg(2)];
  const options = { element: elementOf(list), state, finishes };
  return lowered(
    call,
    [list, call.arg(1), step, ...call.args.slice(3)],
    call.args[3]?.type ?? state,
    lowerFold,
    options,
  );
}
