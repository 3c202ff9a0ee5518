/** Between values and JSON or CSV text, with the codecs and options that files use. */

import { INVALID_PARAMETER_VALUE } from "../../../common/errors/analysis";
import { required } from "../../../common/errors/general";
import {
  INVALID_OPTIONS,
  INVALID_SCHEMA,
  PARSE_MODE_UNSUPPORTED,
  UNSUPPORTED_CSV_TYPE,
} from "../../../common/errors/text";
import * as types from "../../../common/types";
import { type DataType, STRING, typeSql } from "../../../common/types";
import { TIME_PARSER_POLICY } from "../../datetime/settings";
import { bindAll } from "../../duckdb-sql/bind";
import type { HostFunction } from "../../duckdb-sql/host-function";
import { type Sql, stringLiteral } from "../../duckdb-sql/sql";
import { parseSchemaText } from "../../parser/data-type";
import { type Expr, literal, type Lowering } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { tryParseSparkType } from "../../schema/spark-schema";
import { CsvTypeInference } from "../../serdes/csv-schema";
import { csvDialect, splitCsv } from "../../serdes/csv-tokenizer";
import { jsonTypeWidener, tryFinishJsonType } from "../../serdes/json-schema";
import { jsonSyntax, parseJson } from "../../serdes/json-syntax";
import { type CodecSettings, Options } from "../../serdes/options";
import { sessionOptions } from "../../serdes/session-options";
import { custom, hostResult, lowered } from "../define";
import type { CallSite, Param, ValueFunction } from "../entry";
import { ANY, exactly } from "../params";
import { FROM_CSV, FROM_JSON, TO_CSV, TO_JSON } from "./host";
import { writesUsualTimes } from "./leaf-sql";
import { csvSql, hasCsvSql } from "./to-csv-sql";
import { isPlainJson } from "./to-json-kernel";
import { hasJsonSql, jsonSql } from "./to-json-sql";

const NO_FIELDS = types.structType([]);

function settingsAt(call: CallSite, index: number): CodecSettings {
  const { timeZone, settings } = call;
  const given = call.args[index];
  const defaults = sessionOptions(settings);
  if (!given) return { options: defaults, timeZone };
  if (given.type.kind !== "map") throw INVALID_OPTIONS({ reason: "Options are given as map('name', 'value', ...)." });
  // A map's value is a list of pairs.
  const entries = (call.constant(index) ?? []) as (readonly [string, string | null])[];
  if (entries.length > 0 && !types.sameType(given.type, types.mapType(STRING, STRING)))
    throw INVALID_OPTIONS({ reason: `The names and values of options are strings, not ${typeSql(given.type)}.` });
  const chosen = entries.flatMap(([name, value]) => (value === null ? [] : [[name.toLowerCase(), value] as const]));
  return { options: { ...defaults, ...Object.fromEntries(chosen) }, timeZone };
}

function converted(call: CallSite, host: HostFunction<CodecSettings>, returns: DataType, options: CodecSettings): Expr {
  // A bad option fails here, even when there are no rows.
  host.prepare({ params: [call.arg(0).type], returns, options });
  return hostResult(call.withArgs([call.arg(0)]), host, returns, options);
}

function resolveReading(
  written: CallSite,
  hosts: typeof FROM_JSON,
  text: Param,
  check: (schema: DataType) => void,
): Expr {
  const call = written.coerce({ params: [text, ANY], optional: [ANY] });
  const schemaText = call.arg(1).type.kind === "string" ? call.tryConstant(1) : undefined;
  if (typeof schemaText !== "string")
    throw INVALID_SCHEMA({ reason: `The schema of \`${call.name}\` must be a constant string.` });
  const schema = types.withoutCharTypes(tryParseSparkType(schemaText) ?? parseSchemaText(schemaText));
  check(schema);
  const settings = settingsAt(call, 2);
  const options = new Options(settings);
  if (options.mode === "DROPMALFORMED")
    throw PARSE_MODE_UNSUPPORTED({ reason: `\`${call.name}\` takes the mode PERMISSIVE or FAILFAST.` });
  const isSafe =
    options.mode === "PERMISSIVE" && options.text(TIME_PARSER_POLICY.key) !== "LEGACY" && !types.holdsVariant(schema);
  return converted(call, hosts[isSafe ? "safe" : "raising"], schema, settings);
}

function resolveWriting(
  written: CallSite,
  host: HostFunction<CodecSettings>,
  kinds: readonly DataType["kind"][],
): Expr {
  const call = written.coerce({ params: [ANY], optional: [ANY] });
  const { type } = call.arg(0);
  if (type.kind === "void") return literal(null, STRING);
  if (!kinds.includes(type.kind)) throw call.mismatch(`It takes a ${kinds.join(" or ")}, not ${typeSql(type)}.`);
  if (!kinds.includes("variant") && types.holdsVariant(type)) throw call.mismatch("It cannot write a VARIANT.");
  return converted(call, host, STRING, settingsAt(call, 1));
}

/** The SQL that writes a struct names it for each field, and DuckDB would compute all of its fields each time. */
function computedOnce(value: Sql, { args: [written] }: Lowering, write: (value: Sql) => Sql): Sql {
  const isComputed = written?.kind === "call" && written.args.some(({ kind }) => kind === "call");
  return isComputed ? bindAll([value], ([bound]) => write(bound)) : write(value);
}

const lowerToJson = ([value]: Operands<1>, settings: CodecSettings, call: Lowering): Sql =>
  computedOnce(value, call, (bound) => jsonSql(bound, required(call.args[0]).type, settings));

function resolveToJson(call: CallSite): Expr {
  const byHost = resolveWriting(call, TO_JSON, ["struct", "array", "map", "variant"]);
  if (!hasJsonSql(call.arg(0).type)) return byHost;
  const settings = settingsAt(call, 1);
  const options = new Options(settings);
  return isPlainJson(options) && writesUsualTimes(options) && options.flag("ignoreNullFields", true)
    ? lowered(call, [call.arg(0)], STRING, lowerToJson, settings)
    : byHost;
}

const lowerToCsv = (
  [row]: Operands<1>,
  { type, settings }: { type: types.StructType; settings: CodecSettings },
  call: Lowering,
): Sql => computedOnce(row, call, (bound) => csvSql(bound, type, settings));

function resolveToCsv(call: CallSite): Expr {
  const byHost = resolveWriting(call, TO_CSV, ["struct"]);
  const { type } = call.arg(0);
  if (type.kind !== "struct" || !hasCsvSql(type) || call.args.length > 1) return byHost;
  return lowered(call, [call.arg(0)], STRING, lowerToCsv, { type, settings: settingsAt(call, 1) });
}

const lowerSchema = (_: readonly Sql[], { schema }: { schema: string }): Sql => stringLiteral(schema);

function resolveInference(written: CallSite, infer: (text: string, options: Options) => DataType): Expr {
  const call = written.coerce({ params: [exactly(STRING)], optional: [ANY] });
  const options = new Options(settingsAt(call, 1));
  const text = call.constant(0);
  if (typeof text !== "string") throw call.mismatch("The sample cannot be NULL.");
  const schema = typeSql(infer(text, options));
  return call.result(STRING, lowerSchema, { schema });
}

function inferJson(text: string, options: Options): DataType {
  const root = parseJson(text, jsonSyntax(options));
  if (root === "invalid") throw INVALID_PARAMETER_VALUE({ reason: "The sample of `schema_of_json` is not JSON." });
  const found = root === "blank" ? types.VOID : jsonTypeWidener(options)(types.VOID, root);
  const ofStructs = found.kind === "array" && found.element.kind === "struct";
  return (
    tryFinishJsonType(found, options) ??
    (found.kind === "struct" ? NO_FIELDS : ofStructs ? types.arrayType(NO_FIELDS) : STRING)
  );
}

function inferCsv(text: string, options: Options): DataType {
  const tokens = splitCsv(text, csvDialect(options));
  const inference = new CsvTypeInference(options);
  inference.add(tokens);
  return types.structType(tokens.map((_, index) => ({ name: `_c${index}`, type: inference.typeAt(index) })));
}

export const RECORDS: readonly ValueFunction[] = [
  custom({
    name: "from_json",
    usage: "json, schema[, options]",
    summary: "JSON text as a struct, array or map. What does not fit the schema is NULL.",
    example: [`from_json('{"bees": 9}', 'bees INT, queen STRING')`, "{9, null}"],
    resolve: (call) =>
      resolveReading(call, FROM_JSON, exactly(STRING), (schema) => {
        if (!types.isNested(schema) && schema.kind !== "variant")
          throw call.mismatch(`The schema must be a struct, an array or a map, not ${typeSql(schema)}.`);
        if (types.containsType(schema, (type) => type.kind === "map" && type.key.kind !== "string"))
          throw call.mismatch("The keys of a map in JSON are strings.");
      }),
  }),
  custom({
    name: "to_json",
    usage: "value[, options]",
    summary: "A struct, array, map or variant as JSON text.",
    example: ["to_json(named_struct('bees', 9))", '{"bees":9}'],
    resolve: resolveToJson,
  }),
  custom({
    name: "schema_of_json",
    usage: "json[, options]",
    summary: "The type that a constant sample of JSON has.",
    example: [`schema_of_json('{"kg": [1.5]}')`, "STRUCT<kg: ARRAY<DOUBLE>>"],
    resolve: (call) => resolveInference(call, inferJson),
  }),
  custom({
    name: "from_csv",
    usage: "csv, schema[, options]",
    summary: "One line of CSV as a struct. What does not fit the schema is NULL.",
    example: ["from_csv('9,Ada', 'bees INT, queen STRING')", "{9, Ada}"],
    resolve: (call) =>
      resolveReading(call, FROM_CSV, STRING, (schema) => {
        if (schema.kind !== "struct")
          throw INVALID_SCHEMA({ reason: `The schema must be a struct, not ${typeSql(schema)}.` });
        const nested = types.childTypes(schema).find((type) => types.isNested(type) || type.kind === "variant");
        if (nested) throw UNSUPPORTED_CSV_TYPE({ reason: `A field of CSV cannot be read as ${typeSql(nested)}.` });
      }),
  }),
  custom({
    name: "to_csv",
    usage: "struct[, options]",
    summary: "A struct as one line of CSV.",
    example: ["to_csv(struct(9, 'a,b'))", '9,"a,b"'],
    resolve: resolveToCsv,
  }),
  custom({
    name: "schema_of_csv",
    usage: "csv[, options]",
    summary: "The type that a constant line of CSV has.",
    example: ["schema_of_csv('wax,2.5')", "STRUCT<_c0: STRING, _c1: DOUBLE>"],
    resolve: (call) => resolveInference(call, inferCsv),
  }),
];
