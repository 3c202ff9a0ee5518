/** The way from a parsed query to DuckDB SQL, for every statement that holds one. */

import { untilAborted } from "../../common/abort";
import { Settings } from "../../common/config";
import { inSlices } from "../../common/slices";
import type { Table, TableName } from "../../metastore/model";
import { Analysis } from "../analyzer/analysis";
import type { AnalysisContext } from "../analyzer/context";
import { type Environment, rootEnvironment, semanticsOf } from "../analyzer/environment";
import { resolveQuery } from "../analyzer/query";
import { requireColumns } from "../analyzer/reads";
import { type StoreColumn, storeInto } from "../analyzer/store";
import { prefetchTables, resolveStoredView } from "../analyzer/table";
import type { DialectName } from "../dialects/dialect";
import { join, type Sql, sql } from "../duckdb-sql/sql";
import type { TypedQuery } from "../embedded/runner";
import { columnSql, outputSql } from "../lowering/expression";
import { lowerLongLists } from "../lowering/long-lists";
import { PlanLowering } from "../lowering/plan";
import type { Query } from "../parser/ast/query";
import type { QualifiedName } from "../parser/tokens";
import { liveColumns } from "../plan/liveness";
import type { Plan, ScanPlan } from "../plan/plan";
import { mostRowsOf } from "../plan/row-bound";
import { isTinyWork } from "../plan/tiny-work";
import { nodesOf } from "../plan/walk";
import type { ReadLease } from "../tables/commit/locks";
import type { Reading } from "../tables/reading";
import { relationOf } from "../tables/relation";
import type { PlanningContext } from "./context";
import { aggregateInPasses, gainsFromPasses } from "./passes";
import { runPipes } from "./pipes";
import { prepareScans } from "./prepare-scans";
import { rewritePlan } from "./rewrites/rewrite-plan";
import { type PreparedScan, wholeDigitsByColumn } from "./scan";

export type { StoreColumn };

export interface AnalyzedQuery {
  /** Its own, then those of its views and functions. */
  readonly dialects: readonly DialectName[];
  /** `plan.output` has the result's names and types. */
  readonly plan: Plan;
  /** The tables and stored views that it reads, through other views too. */
  readonly tables: readonly TableName[];
  readonly tablesByName: ReadonlyMap<QualifiedName, TableName>;
  /** Likewise the temporary views, in lower case: `name` or `global_temp.name`. */
  readonly temporaryViews: readonly string[];
  /** The positions of the result's columns whose names were made up from an expression. */
  readonly unnamed: readonly number[];
}

export interface CompiledQuery extends TypedQuery {
  /** What `sql` calls each of its columns. */
  readonly names: readonly Sql[];
  readonly scans: ReadonlyMap<ScanPlan, PreparedScan>;
  /** The caller releases it when the SQL has run. */
  readonly lease: ReadLease;
}

/** Fails with PERMISSION_DENIED unless the user may read all that the query does. */
export const analyzeQuery = (query: Query, context: AnalysisContext): Promise<AnalyzedQuery> =>
  analyze(context, (env) => {
    prefetchTables(query, env);
    return resolveQuery(query, env).plan;
  });

/** The query behind a materialized view, with that view's columns. */
export const analyzeStoredView = (table: Table, context: AnalysisContext): Promise<AnalyzedQuery> =>
  analyze(context, (env) => resolveStoredView(table, env).plan);

async function analyze(context: AnalysisContext, resolve: (env: Environment) => Plan): Promise<AnalyzedQuery> {
  const { reads, ...analyzed } = await Analysis.run(context, (analysis) => {
    const env = rootEnvironment(analysis);
    const plan = resolve(env);
    const unnamed = plan.output.flatMap((column, index) => (column.unnamed ? [index] : []));
    const { tables, tablesByName, temporaryViews, reads } = analysis;
    const dialects = [env.dialect.name, ...analysis.dialects];
    return {
      plan,
      tables: [...tables.values()],
      tablesByName,
      temporaryViews: [...temporaryViews],
      unnamed,
      reads,
      dialects,
    };
  });
  await requireColumns(reads, analyzed.plan, context.access);
  context.dryRun?.onQuery(analyzed.plan);
  return analyzed;
}

/** Converts each source to its target's type by the store assignment policy, and checks and pads CHAR and VARCHAR. */
export function assignToColumns(
  plan: Plan,
  columns: readonly StoreColumn[],
  table: string,
  { settings }: { readonly settings: Settings },
): Plan {
  return storeInto(plan, columns, table, semanticsOf(settings));
}

const RANGE_ROW_BYTES = 8;

/** What the query reads, after pruning. */
function inputBytesOf(nodes: readonly Plan[], scans: ReadonlyMap<ScanPlan, PreparedScan>): number {
  let bytes = 0;
  for (const scan of scans.values()) bytes += scan.bytes;
  for (const node of nodes)
    if (node.kind === "range") bytes += (Number(node.end - node.start) / Number(node.step)) * RANGE_ROW_BYTES;
  return bytes;
}

export interface CompileOptions {
  /** With false, it fills no cache and runs no script. */
  readonly useCache?: boolean;
  /** For several queries that must see the same rows. It stays the caller's to release. */
  readonly reading?: Reading;
  /** Set when no other query will use that reading. */
  readonly isLast?: boolean;
}

/** Takes snapshots, prunes partitions, lists files, and rewrites and lowers the plan. */
export async function compileQuery(
  written: Plan,
  context: PlanningContext,
  { useCache = !context.dryRun, reading: shared, isLast = !shared }: CompileOptions = {},
): Promise<CompiledQuery> {
  let nodes = [...nodesOf(written)];
  const relations = nodes.filter((node) => node.kind === "scan").map(relationOf);
  const reading = shared ?? (await context.storage.read(relations, context));
  const held: { release(): void }[] = shared ? [] : [reading];
  const lease: ReadLease = {
    onContention: (listener) => reading.onContention(listener),
    release: () => held.forEach((holding) => holding.release()),
  };
  try {
    let live = liveColumns(written);
    const onListed = (): void => void (isLast && reading.endListing());
    const scans = await untilAborted(
      prepareScans(written, nodes, live, { ...context, reading }, useCache, onListed),
      context.signal,
    );
    const plan = await untilAborted(rewritePlan(written, nodes, { scans, live }, context, useCache), context.signal);
    if (plan !== written) [nodes, live] = [[...nodesOf(plan)], liveColumns(plan)];
    const bytes = (context.runner.inputBytes = inputBytesOf(nodes, scans));
    const isTiny = isTinyWork(nodes, scans);
    context.trace?.addQuery(written, nodes, scans, { bytes, isTiny }, context);
    const sources = new Map<Plan, Sql>([...scans].map(([node, scan]) => [node, scan.sql]));
    const lists = await inSlices(lowerLongLists(nodes), context.signal);
    const lowering = new PlanLowering(live, sources, lists, wholeDigitsByColumn(scans));

    const { memoryNeeds } = context.runner;
    for (const { output } of nodes) memoryNeeds.noteRow(output.filter(({ id }) => live.has(id)).length);
    const inPasses =
      useCache && nodes.some((node) => gainsFromPasses(node, live)) && memoryNeeds.offer("aggregation in passes");
    if (inPasses) await aggregateInPasses(plan, { lowering, live, sources, held }, context);

    const hasPipes = nodes.some(({ kind }) => kind === "pipe");
    if (hasPipes) await runPipes(plan, { lowering, live, sources, dry: !useCache }, context);

    const cached = nodes.filter((other) => other.kind === "cached");
    for (const node of cached.reverse()) {
      const query = lowering.subquery(node.input);
      const versions = [...nodesOf(node)].flatMap((inner) =>
        inner.kind === "scan" ? (scans.get(inner)?.fileVersions() ?? []) : [],
      );
      const rows = useCache
        ? await context.cache.tryAcquire(node.key, query, versions, context.runner, context.signal)
        : undefined;
      if (rows) held.push(rows);
      const items = node.output.map((column, index) => sql`${outputSql(index)} AS ${columnSql(column)}`);
      sources.set(node, sql`SELECT ${join(items)} FROM ${rows?.table ?? sql`(${query})`}`);
    }

    const types = plan.output.map(({ type }) => type);
    const names = types.map((_, index) => outputSql(index));
    const size = { mostRows: mostRowsOf(written, scans), isTiny: !inPasses && isTiny };
    const lowered = lowering.subquery(plan);
    return {
      sql: context.dryRun ? sql`SELECT * FROM (${lowered}) LIMIT 0` : lowered,
      types,
      ...size,
      names,
      scans,
      lease,
    };
  } catch (error) {
    lease.release();
    throw error;
  }
}
