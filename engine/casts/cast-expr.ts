import type { Sql } from "../duckdb-sql/sql";
import { DATATYPE_MISMATCH } from "../../common/errors/analysis";
import { required } from "../../common/errors/general";
import { type DataType, isDatetime, isIntegral, typeName, typeSql, withoutCharTypes } from "../../common/types";
import { type Expr, literal, type Lowering, scalarCall } from "../plan/expr";
import { canCastAnsi, canCastLegacy, canUpCast } from "../types/cast-rules";
import { type CastOptions, lowerCast } from "./cast";
import { tryParseConstantSql } from "./text";

function lowerCastCall([value]: readonly Sql[], options: CastOptions, { args: [input], type }: Lowering): Sql {
  const text = input?.kind === "literal" && input.type.kind === "string" ? input.value : undefined;
  const constant = typeof text === "string" && isDatetime(type) ? tryParseConstantSql(text, type, options) : undefined;
  return constant ?? lowerCast(required(value), required(input).type, type, options);
}

/** Fails if there is no such cast. */
export function castExpr(expr: Expr, target: DataType, options: CastOptions): Expr {
  const from = expr.type;
  const to = withoutCharTypes(target);
  if (from === to || (from.kind === to.kind && typeName(from) === typeName(to))) return expr;
  if (!(options.mode === "legacy" ? canCastLegacy : canCastAnsi)(from, to)) {
    throw DATATYPE_MISMATCH({ reason: `${typeSql(from)} cannot be cast to ${typeSql(to)}.` });
  }
  // These change only a literal's label, and keep long IN lists and VALUES short.
  if (expr.kind === "literal" && expr.value === null) return literal(null, to);
  if (
    expr.kind === "literal" &&
    typeof expr.value === "number" &&
    isIntegral(from) &&
    isIntegral(to) &&
    canUpCast(from, to)
  ) {
    return literal(to.kind === "bigint" ? BigInt(expr.value) : expr.value, to);
  }
  if (expr.kind === "literal" && from.kind === "decimal" && to.kind === "decimal" && canUpCast(from, to))
    return literal((expr.value as bigint) * 10n ** BigInt(to.scale - from.scale), to);
  const name = options.mode === "try" ? "try_cast" : "cast";
  return scalarCall(name, to, [expr], lowerCastCall, options);
}
