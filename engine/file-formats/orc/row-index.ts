/** A stripe's row index: which groups of rows are worth reading, and where each starts in the streams. */

import type { TimeZone } from "../../../common/time-zone";
import { parseColumnFilter } from "../column-filter";
import { bloomTest } from "./bloom-filter";
import type { ColumnPlan } from "./column-plan";
import { decodeMessage, hasDictionary, INDEX_STREAMS, type Messages, type StreamName } from "./messages";
import { mayMatch } from "./pruning";
import type { StripeStreams } from "./stripe-streams";

export interface RowGroups {
  /** The rows in each. */
  readonly stride: number;
  /** The split has the groups from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
  readonly writerVersion: number;
  readonly hasSoundBloomFilters: boolean;
}

/** Where a group starts in a stream. */
export interface StreamPosition {
  /** Among the stored bytes. */
  readonly offset: number;
  /** Then the bytes to pass over once they are decompressed, and after those the values or bits. */
  readonly bytes: number;
  readonly values: number;
}

/** By column id. A stream that is not named is needed whole. */
export type Positions = ReadonlyMap<number, Partial<Record<StreamName, StreamPosition>>>;

export interface RowRange {
  readonly first: number;
  readonly end: number;
  /** Without these, the streams are read from their start, or to their end. */
  readonly from?: Positions | undefined;
  readonly to?: Positions | undefined;
}

/** Starting anew decompresses a chunk of each stream again, which costs as much as decoding a few groups. */
const MIN_GAP_GROUPS = 4;

/** After its offsets, a position has no more numbers in plain bytes, one in runs, and two in runs of bits. */
const [PLAIN, RUNS, BITS] = [0, 1, 2];

type Entries = Messages["RowIndex"]["entries"];

function tryEntry(entries: Entries | undefined, group: number): Messages["IndexEntry"] | undefined {
  const entry = entries?.[group];
  return entry && decodeMessage("IndexEntry", entry);
}

function positionedStreams({ id, kind }: ColumnPlan, streams: StripeStreams): Partial<Record<StreamName, number>> {
  const present = streams.has(id, "present") ? { present: BITS } : {};
  switch (kind) {
    case "struct":
      return present;
    case "array":
    case "map":
      return { ...present, length: RUNS };
    case "boolean":
      return { ...present, data: BITS };
    case "float":
    case "double":
      return { ...present, data: PLAIN };
    case "decimal":
      return { ...present, data: PLAIN, secondary: RUNS };
    case "timestamp":
    case "instant":
      return { ...present, data: RUNS, secondary: RUNS };
    case "string":
    case "varchar":
    case "char":
    case "binary":
      return {
        ...present,
        ...(hasDictionary(streams.encodingOf(id)) ? { data: RUNS } : { data: PLAIN, length: RUNS }),
      };
    default:
      return { ...present, data: RUNS };
  }
}

/** Undefined unless each entry has just the numbers that its column's streams need. */
function tryPositions(
  plans: readonly ColumnPlan[],
  indexes: ReadonlyMap<number, Entries>,
  streams: StripeStreams,
  group: number,
): Positions | undefined {
  const all = new Map<number, Partial<Record<StreamName, StreamPosition>>>();
  for (const plan of plans) {
    const numbers = [...(tryEntry(indexes.get(plan.id), group)?.positions ?? [])];
    const next = (): number => numbers.shift() ?? NaN;
    const own = Object.entries(positionedStreams(plan, streams)).map(([name, form]) => {
      const [offset, bytes, runValues] = [next(), streams.isCompressed ? next() : 0, form === PLAIN ? 0 : next()];
      return [name, { offset, bytes, values: form === BITS ? 8 * runValues + next() : runValues }] as const;
    });
    if (numbers.length > 0 || own.some(([, { offset, bytes, values }]) => !(offset + bytes >= 0 && values < 2 ** 13)))
      return undefined;
    all.set(plan.id, Object.fromEntries(own));
  }
  return all;
}

async function readIndexes(
  plans: readonly ColumnPlan[],
  streams: StripeStreams,
  groupCount: number,
): Promise<Map<number, Entries>> {
  const stored = await streams.readWhole(
    plans.map(({ id }) => id),
    INDEX_STREAMS.rows,
  );
  const indexes = [...stored].map(([id, bytes]) => [id, decodeMessage("RowIndex", bytes).entries] as const);
  return new Map(indexes.filter(([, entries]) => entries.length === groupCount));
}

type GroupTest = (group: number) => boolean;

interface GroupRun {
  readonly first: number;
  readonly end: number;
}

/** The runs of groups that pass, with their short gaps. Where most pass, few are tested. */
function runsPassing(passes: GroupTest, { first, end }: GroupRun): GroupRun[] {
  const runs: GroupRun[] = [];
  for (let group = first; group < end; group++) {
    if (!passes(group)) continue;
    const start = group;
    const farthest = (): number => Math.min(end - 1, group + MIN_GAP_GROUPS);
    for (let next = farthest(); next > group;) {
      if (passes(next)) group = next;
      next = group === next ? farthest() : next - 1;
    }
    runs.push({ first: start, end: group + 1 });
    group = farthest();
  }
  return runs;
}

/** The groups in which each filtered column may have a value that passes. */
async function wantedGroups(
  filtered: readonly ColumnPlan[],
  indexes: ReadonlyMap<number, Entries>,
  streams: StripeStreams,
  groups: RowGroups,
  zone: TimeZone,
): Promise<GroupRun[]> {
  const [{ rows }, { stride, writerVersion }] = [streams.stripe, groups];
  const filters = filtered.map((plan) => ({ plan, filter: parseColumnFilter(plan.filter ?? "") }));
  const blooms = new Map<number, Messages["BloomFilters"]["filters"]>();
  const passes: GroupTest = (group) =>
    filters.every(({ plan, filter }) => {
      const [statistics, bloom] = [tryEntry(indexes.get(plan.id), group)?.statistics, blooms.get(plan.id)?.[group]];
      return mayMatch(filter, () => plan, {
        zone,
        writerVersion,
        rows: Math.min(stride, rows - group * stride),
        statisticsOf: () => statistics,
        mayHold: bloom && bloomTest(bloom, plan),
      });
    });
  const runs = runsPassing(passes, groups);
  if (runs.length === 0 || !groups.hasSoundBloomFilters) return runs;
  const lookedUp = filtered.flatMap(({ id, filter }) => (filter?.includes('"operator":"in"') ? id : []));
  for (const [id, stored] of await streams.readWhole(lookedUp, INDEX_STREAMS.bloomFilters)) {
    const own = decodeMessage("BloomFilters", stored).filters;
    if (own.length === Math.ceil(rows / stride)) blooms.set(id, own);
  }
  return blooms.size > 0 ? runs.flatMap((run) => runsPassing(passes, run)) : runs;
}

/** `plans` has every column that is read, nested ones too. */
export async function wantedRanges(
  plans: readonly ColumnPlan[],
  streams: StripeStreams,
  groups: RowGroups | undefined,
  zone: TimeZone,
): Promise<RowRange[]> {
  const { rows } = streams.stripe;
  if (!groups) return [{ first: 0, end: rows }];
  const [filtered, groupCount] = [plans.filter(({ filter }) => filter), Math.ceil(rows / groups.stride)];
  const indexes = await readIndexes(filtered, streams, groupCount);
  const runs = await wantedGroups(filtered, indexes, streams, groups, zone);
  const seeks = runs.some(({ first, end }) => first > 0 || end < groupCount);
  const others = seeks ? plans.filter(({ id }) => !indexes.has(id)) : [];
  for (const [id, entries] of await readIndexes(others, streams, groupCount)) indexes.set(id, entries);
  const at = (group: number): Positions | undefined =>
    group > 0 && group < groupCount ? tryPositions(plans, indexes, streams, group) : undefined;
  const ranges = runs.map(({ first, end }) => ({
    ...{ first: first * groups.stride, end: Math.min(rows, end * groups.stride) },
    ...{ from: at(first), to: at(end) },
  }));
  const isUsable = ranges.every(({ first, from }) => first === 0 || from);
  return isUsable ? ranges : [{ first: ranges[0]?.first ?? 0, end: ranges.at(-1)?.end ?? 0 }];
}
