/** Times every built-in function on a Parquet file of typical values. */

import { join } from "node:path";
import Int64 from "node-int64";
import { type Client, Refusal } from "../test/support/client";
import { type Call, candidateCalls } from "./builtin-calls";
import { formatFigure, median, printTable, timeMs } from "./measure";
import { parquetAt } from "./tpch";

export interface BuiltinFlags {
  readonly rows: number;
  readonly rounds: number;
  /** Matches the names of the functions to time. */
  readonly only?: string;
}

interface Timing {
  readonly call: Call;
  readonly skepMs: number;
  /** Undefined if Spark has no such function. */
  readonly sparkMs?: number;
  /** Spark was stopped before it had an answer. */
  readonly isCutShort?: boolean;
}

const SAMPLE_ROWS = 200;
/** A call with this lead is timed only once. */
const CLEAR_LEAD = 1.3;
/** Spark is stopped at the first whole second after this many times Skep's time. */
const PATIENCE = 2;
/** XPath takes each engine tens of seconds for a million rows. So few rows come from `range`, which Spark spreads over its cores. */
const [SLOWEST, SLOWEST_SHARE] = [/^xpath|ngrams$/, 1 / 20];

const rowsOf = ({ columns }: Call, count: number, step = 1): string =>
  `SELECT ${columns.map((column, index) => `${column} AS c${index}`).join(", ")} FROM range(0, ${count * step}, ${step})`;

const selectFrom = ({ text }: Call, source: string): string =>
  `SELECT ${text.replace(/ FROM t\b|(?<! FROM t\b.*)$/, () => ` FROM ${source}`)}`;

async function orUndefined<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => (error instanceof Refusal ? undefined : Promise.reject(error as Error)));
}

function summaryOf(type: string, column: string): string {
  const measure = /^(array|map)/.test(type) ? "size" : /^(string|binary)/.test(type) ? "octet_length" : "";
  return /^(struct|variant|interval$)/.test(type) ? `count(${column})` : `string(max(${measure}(${column})))`;
}

/** An aggregate of the call's results, which are named v0, v1 and so on. Undefined if the call is refused. */
async function tryQuery(
  skep: Client,
  call: Call,
  source: string,
  summarize: typeof summaryOf,
): Promise<string | undefined> {
  const select = selectFrom(call, source);
  const described = await orUndefined(skep.rows(`DESCRIBE QUERY ${select}`));
  const summaries = described?.map(([, type], index) => summarize(String(type), `v${index}`));
  return (
    summaries &&
    `SELECT ${summaries.join(", ")} FROM (${select}) AS v(${summaries.map((_, index) => `v${index}`).join(", ")})`
  );
}

/** Whether the call gives a value for most of a sample of the rows. */
async function isTypical(skep: Client, call: Call, rows: number): Promise<boolean> {
  const sample = `(${rowsOf(call, SAMPLE_ROWS, Math.ceil(rows / SAMPLE_ROWS) | 1)})`;
  const query = await tryQuery(skep, call, sample, (_, column) => `count(${column}) / count(*)`);
  return Number(query && (await orUndefined(skep.rows(query)))?.[0]?.[0]) >= 0.9;
}

/** Undefined if the query fails. */
async function trySparkRun(
  spark: Client,
  query: string,
  skepMs: number,
): Promise<Omit<Timing, "call" | "skepMs"> | undefined> {
  const seconds = Math.ceil((PATIENCE * skepMs) / 1000);
  const began = performance.now();
  const answer = await orUndefined(
    spark.submit(query, { queryTimeout: new Int64(seconds) }).then((run) => spark.read(run)),
  );
  const sparkMs = performance.now() - began;
  if (answer) return { sparkMs };
  return sparkMs < 1000 * seconds ? undefined : { sparkMs: 1000 * seconds, isCutShort: true };
}

async function tryTiming(
  skep: Client,
  spark: Client | undefined,
  call: Call,
  query: string,
  rounds: number,
): Promise<Timing | undefined> {
  if (!(await orUndefined(skep.run(query)))) return undefined;
  const ours = [await timeMs(() => skep.run(query))];
  const first =
    spark && (await trySparkRun(spark, query, median(ours))) && (await trySparkRun(spark, query, median(ours)));
  if (first?.sparkMs === undefined || first.sparkMs >= CLEAR_LEAD * median(ours))
    return { call, skepMs: median(ours), ...first };
  const theirs = [first.sparkMs];
  while (spark && ours.length < rounds) {
    ours.push(await timeMs(() => skep.run(query)));
    theirs.push(await timeMs(() => spark.run(query)));
  }
  return { call, skepMs: median(ours), sparkMs: median(theirs) };
}

function report(timings: readonly Timing[], untimed: readonly string[]): void {
  const leadOf = ({ skepMs, sparkMs = Infinity }: Timing): number => sparkMs / skepMs;
  const ranked = timings.toSorted((a, b) => leadOf(a) - leadOf(b) || b.skepMs - a.skepMs);
  const rows = ranked.map((timing) => {
    const { call, skepMs, sparkMs, isCutShort } = timing;
    const theirs = sparkMs === undefined ? [undefined, undefined] : [sparkMs, leadOf(timing)];
    const shown = theirs.map((figure) => (figure && isCutShort ? `over ${formatFigure(figure)}` : figure));
    return [...[call.name, `\`${call.text}\``].map((text) => text.replaceAll("|", "\\|")), skepMs, ...shown];
  });
  printTable(["Function", "Call", "Skep, ms", "Spark, ms", "Spark / Skep"], rows);
  if (untimed.length > 0) console.log(`\nNot timed, since their calls fail: ${untimed.join(", ")}.`);
  const compared = timings.filter(({ sparkMs }) => sparkMs !== undefined);
  const slower = ranked.filter((timing) => leadOf(timing) < 1).map(({ call }) => call.name);
  const names = slower.length > 0 ? `: ${slower.join(", ")}` : "";
  const verdict =
    compared.length > 0
      ? ` Of the ${compared.length} that Spark has too, ${slower.length} are slower in Skep${names}.`
      : "";
  console.log(`\nTimed ${timings.length} calls.${verdict}`);
}

/** Without a Spark, it ranks Skep's functions alone. */
export async function compareBuiltins(
  skep: Client,
  spark: Client | undefined,
  folder: string,
  { rows, rounds, only = "" }: BuiltinFlags,
): Promise<void> {
  // Otherwise Spark reads a file of under 4 MiB on one core.
  await spark?.run("SET spark.sql.files.openCostInBytes = 1024");
  const files = new Map<string, string>();
  const trySource = async (call: Call): Promise<string | undefined> => {
    if (SLOWEST.test(call.name)) return `(${rowsOf(call, Math.ceil(rows * SLOWEST_SHARE))})`;
    const select = rowsOf(call, rows);
    const path = join(folder, String(files.size));
    const writing = `INSERT OVERWRITE DIRECTORY '${path.replace(/['\\]/g, "\\$&")}' USING parquet ${select}`;
    if (!files.has(select) && (await orUndefined(skep.run(writing)))) files.set(select, parquetAt(path));
    return files.get(select);
  };

  const timings: Timing[] = [];
  const untimed = new Set<string>();
  for (const calls of candidateCalls().filter(([first]) => new RegExp(only).test(first?.name ?? "")))
    for (const call of calls) {
      untimed.add(call.name);
      const source = (!call.isGuessed || (await isTypical(skep, call, rows))) && (await trySource(call));
      const query = source && (await tryQuery(skep, call, source, summaryOf));
      const timing = query && (await tryTiming(skep, spark, call, query, rounds));
      if (!timing) continue;
      timings.push(timing);
      untimed.delete(call.name);
      break;
    }
  report(timings, [...untimed]);
}
