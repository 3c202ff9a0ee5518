import * as types from "../../../common/types";
import { arrayType, BOOLEAN, INT, STRING, structType, typeSql, VARIANT } from "../../../common/types";
import { FROM_VARIANT, parseVariantPath } from "../../casts/variant";
import { toVariantSql } from "../../casts/variant-sql";
import { callHost } from "../../duckdb-sql/host-function";
import { type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import { parseSchemaText } from "../../parser/data-type";
import type { Expr, Over } from "../../plan/expr";
import { encodeVariant } from "../../serdes/variant";
import { fitsVariant } from "../../types/cast-rules";
import { aggregate, custom, hostResult, hostScalar, listsBy, scalar } from "../define";
import type { CallSite, FunctionEntry, Generator } from "../entry";
import { lowerInline, withOuter } from "../generators";
import { exactly, typeClass } from "../params";
import { OWN_SCHEMA, PARSE_JSON, TRY_PARSE_JSON, VARIANT_PARTS, VARIANT_SCHEMA, VARIANT_SHAPE } from "./host";

const A_VARIANT = exactly(VARIANT);
const SAMPLE = `parse_json('{"kg": [7, "x"]}')`;
const PART = structType([
  { name: "pos", type: INT },
  { name: "key", type: STRING },
  { name: "value", type: VARIANT },
]);

function resolveGet(written: CallSite, orNull: boolean): Expr {
  const call = written.coerce({ params: [A_VARIANT, STRING], optional: [exactly(STRING)] });
  const returns = call.args[2] ? types.withoutCharTypes(parseSchemaText(String(call.constant(2)))) : VARIANT;
  if (!fitsVariant(returns)) throw call.mismatch(`A variant cannot become ${typeSql(returns)}.`);
  const path = call.tryConstant(1);
  if (typeof path === "string") parseVariantPath(path);
  return hostResult(call.withArgs(call.args.slice(0, 2)), FROM_VARIANT, returns, { timeZone: call.timeZone, orNull });
}

function resolveExplode(written: CallSite): Generator {
  const call = written.coerce({ params: [A_VARIANT] });
  const parts = hostResult(call, VARIANT_PARTS, arrayType(PART), null);
  return { args: [parts], columns: PART.fields, rows: listsBy(lowerInline, PART.fields.length) };
}

function commonSchemaSql(variant: Sql, over: Over): Sql {
  const shape = callHost(VARIANT_SHAPE, { params: [VARIANT], returns: VARIANT, options: null }, [variant]);
  const shapes = sql`coalesce(${over(sql`list`, [shape], { distinct: true })}, [])`;
  return callHost(VARIANT_SCHEMA, { params: [arrayType(VARIANT)], returns: STRING, options: null }, [shapes]);
}

export const VARIANTS: readonly FunctionEntry[] = [
  hostScalar(PARSE_JSON, {
    name: "parse_json",
    usage: "json",
    summary: "JSON text as a VARIANT.",
    example: [`parse_json('{"b": 1.50, "a": null}')`, '{"a":null,"b":1.5}'],
    params: [STRING],
    returns: VARIANT,
  }),
  hostScalar(TRY_PARSE_JSON, {
    name: "try_parse_json",
    usage: "json",
    summary: "As parse_json, but NULL for malformed text.",
    example: ["try_parse_json('[1') IS NULL", "true"],
    params: [STRING],
    returns: VARIANT,
  }),
  custom({
    name: "variant_get",
    usage: "variant, path[, type]",
    summary: "The part at a path, cast to the type. `v:kg[0]` is short for `variant_get(v, '$.kg[0]')`.",
    example: [`variant_get(${SAMPLE}, '$.kg[0]', 'int')`, "7"],
    resolve: (call) => resolveGet(call, false),
  }),
  custom({
    name: "try_variant_get",
    usage: "variant, path[, type]",
    summary: "As variant_get, but what cannot be cast is NULL.",
    example: [`try_variant_get(${SAMPLE}, '$.kg', 'array<int>')`, "[7, null]"],
    resolve: (call) => resolveGet(call, true),
  }),
  scalar({
    name: "is_variant_null",
    usage: "variant",
    summary: "Whether it is JSON's null, which is not SQL's NULL.",
    example: ["is_variant_null(parse_json('null'))", "true"],
    params: [A_VARIANT],
    returns: BOOLEAN,
    lower: ([variant]) => sql`${variant} IS NOT DISTINCT FROM ${stringLiteral(encodeVariant(null))}`,
  }),
  scalar({
    name: "to_variant_object",
    usage: "value",
    summary: "A struct, map or array as a VARIANT.",
    example: ["to_variant_object(map('kg', 7))", '{"kg":7}'],
    params: [
      typeClass(
        "a struct, array or map that a variant can hold",
        (type) => types.isNested(type) && fitsVariant(type),
        PART,
      ),
    ],
    returns: VARIANT,
    lower: ([value], { arg }) => toVariantSql(value, arg(0).type),
  }),
  hostScalar(OWN_SCHEMA, {
    name: "schema_of_variant",
    usage: "variant",
    summary: "The type that it has.",
    example: [`schema_of_variant(${SAMPLE})`, "OBJECT<kg: ARRAY<VARIANT>>"],
    params: [A_VARIANT],
    returns: STRING,
  }),
  aggregate({
    name: "schema_of_variant_agg",
    usage: "variant",
    summary: "The type that all of them have.",
    example: ["schema_of_variant_agg(parse_json(j)) FROM VALUES ('1'), ('2e0') AS t(j)", "DOUBLE"],
    params: [A_VARIANT],
    returns: STRING,
    lower: ([variant], over) => commonSchemaSql(variant, over),
  }),
  ...withOuter(
    {
      name: "variant_explode",
      usage: "input",
      named: [["input"]],
      summary: "A row of position, key and value for each element or member.",
      example: [`variant_explode(${SAMPLE})`, "0"],
    },
    resolveExplode,
  ),
];
