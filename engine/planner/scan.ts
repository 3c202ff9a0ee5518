/** Chooses a scan's partitions and files, and writes the SELECT that reads them. */

import { required } from "../../common/errors/general";
import { UTC } from "../../common/time-zone";
import { arrayType, INT, isIntegral } from "../../common/types";
import type { Value } from "../../common/values";
import type { PartitionFilter } from "../../metastore/metastore";
import { literalSql } from "../duckdb-sql/literal";
import { lookUpConstant } from "../duckdb-sql/nested";
import { join, sql, type Sql } from "../duckdb-sql/sql";
import { columnSql, lowerExpr, NO_SUBQUERIES } from "../lowering/expression";
import type { Column, Expr } from "../plan/expr";
import type { ScanPlan } from "../plan/plan";
import { connect, narrow } from "../plan/pushdown";
import { formatValue, tryParseValue } from "../serdes/value-text";
import { SESSION_TIME_ZONE } from "../settings/sql";
import { relationOf, type Scan, type Slice } from "../tables/relation";
import { canUpCast } from "../types/cast-rules";
import type { DataFilter } from "../types/data-filter";
import type { ScanContext } from "./context";
import { constantValues, dataFilterOf } from "./data-filter";

export interface PreparedScan extends Scan {
  readonly slices: readonly Slice[];
  /** The data columns that are read. */
  readonly columns: readonly Column[];
  readonly partitionConditions: readonly Expr[];
}

const MIRRORED = { "=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;
const isComparison = (name: string): name is keyof typeof MIRRORED => Object.hasOwn(MIRRORED, name);

/** The position of the partition key that the expression is, if the metastore can compare it as Spark would. */
function tryKey(expr: Expr | undefined, keys: readonly Column[]): number | undefined {
  const [operand] = expr?.kind === "call" && expr.name === "cast" ? expr.args : [];
  if (expr && operand && isIntegral(expr.type) && canUpCast(operand.type, expr.type)) return tryKey(operand, keys);
  if (expr?.kind !== "column" || !(isIntegral(expr.type) || ["string", "date"].includes(expr.type.kind)))
    return undefined;
  return keys.findIndex(({ id }) => id === expr.column.id);
}

function tryFilter(
  condition: Expr,
  keys: readonly Column[],
  textOf: (expr: Expr) => string | undefined,
): PartitionFilter | undefined {
  if (condition.kind !== "call") return undefined;
  const { name, args } = condition;
  if (name === "and" || name === "or") {
    const filters = args.flatMap((term) => tryFilter(term, keys, textOf) ?? []);
    return filters.length === args.length ? { kind: name, filters } : undefined;
  }
  const mirrored = isComparison(name) && tryKey(args[0], keys) === undefined;
  const [subject, ...others] = mirrored ? args.toReversed() : args;
  const key = tryKey(subject, keys);
  const values = others.flatMap((other) => textOf(other) ?? []);
  if (key === undefined || values.length < others.length) return undefined;
  if (name === "isnull") return { kind: "isNull", key };
  if (name === "in") return { kind: "in", key, values };
  return isComparison(name)
    ? { kind: "compare", key, operator: mirrored ? MIRRORED[name] : name, value: required(values[0]) }
    : undefined;
}

async function constantTexts(
  conditions: readonly Expr[],
  context: ScanContext,
): Promise<(expr: Expr) => string | undefined> {
  const valueOf = await constantValues(conditions, context);
  return (expr) => {
    const value = valueOf(expr);
    return value === undefined || value === null ? undefined : formatValue(value, expr.type, UTC);
  };
}

function keyValues(slices: readonly Slice[], key: Column, index: number, context: ScanContext): Value[] {
  const options = { timeZone: context.settings.get(SESSION_TIME_ZONE), lenient: true };
  return slices.map(({ values }) =>
    typeof values[index] === "string" ? (tryParseValue(values[index], key.type, options) ?? null) : null,
  );
}

async function slicesPassing(
  slices: readonly Slice[],
  conditions: readonly Expr[],
  keys: readonly Column[],
  context: ScanContext,
): Promise<Slice[]> {
  const columns = keys.map((key, index) => {
    const values = literalSql(keyValues(slices, key, index, context), arrayType(key.type));
    return sql`unnest(${values}) AS ${columnSql(key)}`;
  });
  const query = sql`SELECT CAST(slice AS INTEGER) FROM (SELECT unnest(range(${slices.length})) AS slice, ${join(columns)})
    WHERE ${lowerExpr(connect("and", conditions), NO_SUBQUERIES)}`;
  const passing = new Set((await context.runner.rows({ sql: query, types: [INT] }, context.signal)).flat());
  return slices.filter((_, index) => passing.has(index));
}

/** The metastore applies the plain comparisons, and the engine whatever else can be said of the partition columns. */
async function prune(
  scan: ScanPlan,
  conditions: readonly Expr[],
  keys: readonly Column[],
  context: ScanContext,
): Promise<Slice[]> {
  const textOf = await constantTexts(conditions, context);
  const converted = conditions.map((condition) => tryFilter(condition, keys, textOf));
  const filters = converted.filter((filter) => !!filter);
  const snapshot = await context.reading.snapshotOf(relationOf(scan));
  const slices = await snapshot.slices(filters.length > 0 ? { kind: "and", filters } : undefined);
  const rest = conditions.filter((_, index) => !converted[index] || !snapshot.filtersExactly);
  return rest.length > 0 && slices.length > 0 ? slicesPassing(slices, rest, keys, context) : slices;
}

/** The scans' `wholeDigits`, by the ids of their columns. */
export const wholeDigitsByColumn = (scans: ReadonlyMap<ScanPlan, Scan>): Map<number, number> =>
  new Map(
    [...scans].flatMap(([{ output }, { wholeDigits = [] }]) =>
      [...wholeDigits].map(([index, digits]) => [required(output[index]).id, digits] as const),
    ),
  );

export const keysOf = ({ output, relation }: ScanPlan): readonly Column[] =>
  output.slice(relation.dataColumns.length, -1);

export async function pruneScan(
  plan: ScanPlan,
  conditions: readonly Expr[],
  context: ScanContext,
): Promise<Pick<PreparedScan, "slices" | "partitionConditions">> {
  const partitionConditions = narrow(conditions, keysOf(plan));
  return { partitionConditions, slices: await prune(plan, partitionConditions, keysOf(plan), context) };
}

/** The SELECT gives the scan's live columns under their own names. */
export async function prepareScan(
  plan: ScanPlan,
  { conditions, limit }: { conditions(): readonly Expr[]; limit(): number | undefined },
  live: ReadonlySet<number>,
  context: ScanContext,
  onListed?: () => void,
): Promise<PreparedScan> {
  const { relation, output } = plan;
  const keys = keysOf(plan);
  const { slices, partitionConditions } = await pruneScan(plan, keys.length > 0 ? conditions() : [], context);

  const file = required(output.at(-1));
  const data = output.slice(0, relation.dataColumns.length);
  const columns = data.flatMap((column, index) => (live.has(column.id) ? [{ index, alias: columnSql(column) }] : []));
  if (relationOf(plan).isRewritten) columns.push({ index: data.length, alias: sql`record` });
  let sliceAlias: Sql | undefined;
  const keyItems = keys.flatMap((key, index) => {
    if (!live.has(key.id)) return [];
    const values = keyValues(slices, key, index, context);
    if (new Set(values).size <= 1) return [sql`${literalSql(values[0] ?? null, key.type)} AS ${columnSql(key)}`];
    sliceAlias = sql`slice`;
    return [
      sql`${lookUpConstant(
        values.map((value) => literalSql(value, key.type)),
        sliceAlias,
      )} AS ${columnSql(key)}`,
    ];
  });
  let filter: Promise<DataFilter> | undefined;
  const dataFilter = (): Promise<DataFilter> => (filter ??= dataFilterOf(narrow(conditions(), data), data, context));
  const snapshot = await context.reading.snapshotOf(relationOf(plan));
  const splits = await snapshot.splits(slices, { dataFilter });
  onListed?.();
  const fileAlias = live.has(file.id) ? columnSql(file) : undefined;
  const scan = await snapshot.scan({ slices, splits, columns, sliceAlias, dataFilter, limit, fileAlias });
  const withKeys = keyItems.length > 0 ? sql`SELECT *, ${join(keyItems)} FROM (${scan.sql})` : scan.sql;
  return { ...scan, sql: withKeys, slices, columns: data.filter(({ id }) => live.has(id)), partitionConditions };
}
