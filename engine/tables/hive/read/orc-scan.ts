/** Chooses the stripes and the columns of ORC files. */

import { availableParallelism } from "node:os";
import { LRUCache } from "lru-cache";
import { required } from "../../../../common/errors/general";
import { groupBy } from "../../../../common/group-by";
import { BIGINT, type DataType, type Field, isIntegral, sameType, withoutCharTypes } from "../../../../common/types";
import { sameName } from "../../../../metastore/names";
import { tryColumnFilter } from "../../../file-formats/column-filter";
import { type Sql, sql } from "../../../duckdb-sql/sql";
import { passingDamage, readFailure } from "../../../file-formats/damage";
import { type ColumnPlan, planColumns, sqlTypeOf } from "../../../file-formats/orc/column-plan";
import type { Statistics, Stripe } from "../../../file-formats/orc/messages";
import { mayMatch } from "../../../file-formats/orc/pruning";
import { batchRowsFor, type OrcReading } from "../../../file-formats/orc/read-stripe";
import { type OrcTail, readOrcTail } from "../../../file-formats/orc/tail";
import type { Split } from "../../../file-formats/reading";
import { POSITION_COLUMN } from "../../../file-formats/reading";
import { addressOf, openBytes } from "../../../files/byte-source";
import type { FileStatus, FileSystem } from "../../../files/file-system";
import { mapParallel } from "../../../files/parallel";
import { propertyOrSetting } from "../../../serdes/options";
import { FILE_TIME_ZONE, ORC_BY_POSITION } from "../../../settings/storage";
import type { DataFilter } from "../../../types/data-filter";
import { decodedScan, storedColumn, tryRowFilter } from "./decoded-scan";
import { convertOrcValue } from "./orc-conversion";
import type { PartRequest, ScanFile, ScanPart, WantedColumn } from "./part";

/** Of stored footers, which take several times as much as objects. */
const MAX_CACHED_BYTES = 2 ** 25;
/** The objects for even the smallest footer take some kilobytes. */
const BYTES_PER_ENTRY = 2048;

const [MIN_PART_ROWS, PARTS_PER_CORE] = [2 ** 18, 6];
/** An index with more groups in a stripe is not worth reading. */
const MAX_GROUPS = 2 ** 16;

const TAILS = new LRUCache<string, OrcTail>({
  maxSize: MAX_CACHED_BYTES,
  sizeCalculation: ({ bytes }) => bytes + BYTES_PER_ENTRY,
});

export function naming<Result>(file: FileStatus, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw readFailure(file.location, error);
  }
}

export async function tailOf(files: FileSystem, file: FileStatus, signal: AbortSignal): Promise<OrcTail> {
  signal.throwIfAborted();
  const key = `${file.location}\0${file.version}`;
  const tail =
    TAILS.get(key) ??
    (await readOrcTail(openBytes(addressOf(files, file))).catch((error: unknown) => {
      throw readFailure(file.location, error);
    }));
  TAILS.set(key, tail);
  return tail;
}

/** None for a file that Hive wrote with no rows. */
export async function orcColumns(files: FileSystem, file: FileStatus, signal: AbortSignal): Promise<readonly Field[]> {
  const { root } = await tailOf(files, file, signal);
  const type = naming(file, () => sqlTypeOf(root));
  return type.kind === "struct" ? type.fields : [];
}

/** Whether the statistics of the stored values hold for the table's too. */
const keepsValues = (from: DataType, to: DataType): boolean =>
  sameType(from, withoutCharTypes(to)) || (isIntegral(from) && to.kind === "bigint");

/** Whether reading the file's columns by position gives what reading them by name does. */
export async function isInColumnOrder(
  files: FileSystem,
  file: FileStatus,
  columns: readonly Field[],
  signal: AbortSignal,
): Promise<boolean> {
  const fits = ({ name }: Field, index: number): boolean =>
    name === `_col${index}` || sameName(name, columns[index]?.name ?? "");
  return (await orcColumns(files, file, signal)).every(fits);
}

/** Those of a file's stripes that may hold a row which passes the filter. `plans` has one for each of the columns. */
export function stripeSplits(
  tail: OrcTail,
  file: number,
  plans: readonly ColumnPlan[],
  columns: readonly WantedColumn[],
  filter: DataFilter | undefined,
): (Split & { readonly stripe: Stripe })[] {
  const planOf = (column: number): ColumnPlan | undefined =>
    plans.find(({ type }, at) => columns[at]?.index === column && keepsValues(type, columns[at].type));
  const { stride, writerVersion, hasSoundBloomFilters } = tail;
  let firstRow = 0;
  return tail.stripes.flatMap((stripe, index) => {
    const { offset, dataLength, indexLength, rows } = stripe;
    const statisticsOf = (id: number): Statistics | undefined => tail.statistics[index]?.[id];
    const end = Math.ceil(rows / stride);
    const isIndexed = stride > 0 && indexLength > 0 && end <= MAX_GROUPS;
    const groups = isIndexed ? { stride, first: 0, end, writerVersion, hasSoundBloomFilters } : undefined;
    const batchRows = batchRowsFor(plans, stripe, statisticsOf);
    const split = { file, start: offset, end: offset + dataLength, stripe, groups, batchRows, firstRow };
    firstRow += rows;
    return !filter || mayMatch(filter, planOf, { rows, writerVersion, zone: FILE_TIME_ZONE, statisticsOf })
      ? [split]
      : [];
  });
}

/** Gives each plan of a column that the file holds as it is read what the filter asks of it. */
export const withFilters = (
  plans: readonly ColumnPlan[],
  columns: readonly WantedColumn[],
  filter: DataFilter | undefined,
): ColumnPlan[] =>
  plans.map((plan, at) => {
    const column = columns[at];
    const isStored = column && plan.kind !== "missing" && keepsValues(plan.type, column.type);
    return isStored ? { ...plan, filter: tryColumnFilter(filter, column) } : plan;
  });

/** For each plan, the most digits that its decimals have before the point, by the statistics of the files' stripes. */
export function wholeDigitsIn(tails: readonly OrcTail[], plans: readonly ColumnPlan[]): number[] {
  return plans.map(({ id, kind }) => {
    if (kind !== "decimal" || !tails.every((tail) => tail.hasSoundDecimalRanges)) return Infinity;
    let largest = 0;
    for (const { stripes, statistics } of tails)
      for (const stripe of stripes.keys()) {
        const { values, decimals } = statistics[stripe]?.[id] ?? {};
        if (values !== 0) largest = Math.max(largest, Math.abs(Number(decimals?.min)), Math.abs(Number(decimals?.max)));
      }
    // A value may be rounded up to the table's scale.
    return Number.isFinite(largest) ? Math.floor(Math.log10(largest + 1)) + 1 : Infinity;
  });
}

/** Too few stripes would leave cores idle, so then the large ones are cut at their row index. */
function spread(splits: readonly (Split & { readonly stripe: Stripe })[]): readonly Split[] {
  const rows = splits.reduce((sum, { stripe }) => sum + stripe.rows, 0);
  const partRows = Math.max(MIN_PART_ROWS, rows / (PARTS_PER_CORE * availableParallelism()));
  return splits.flatMap((split) => {
    const { groups, stripe, start, end } = split;
    const count = groups ? Math.min(groups.end, Math.round(stripe.rows / partRows)) : 1;
    if (!groups || count <= 1) return [split];
    const share = (whole: number, part: number): number => Math.round((whole * part) / count);
    return Array.from({ length: count }, (_, part) => ({
      ...split,
      ...{ start: start + share(end - start, part), end: start + share(end - start, part + 1) },
      groups: { ...groups, first: share(groups.end, part), end: share(groups.end, part + 1) },
    }));
  });
}

/** For a query that reads no column, as `count(*)` does, the footers say all that there is to know. */
function countedPart(opened: readonly { readonly file: ScanFile; readonly tail: OrcTail }[]): ScanPart {
  let total = 0;
  const ends = opened.map(({ tail }) => (total += tail.stripes.reduce((sum, { rows }) => sum + rows, 0)));
  const fileAmong = (first: number, last: number): Sql => {
    const middle = (first + last) >> 1;
    if (first === last) return sql`${first}`;
    return sql`CASE WHEN range < ${required(ends[middle])} THEN ${fileAmong(first, middle)} ELSE ${fileAmong(middle + 1, last)} END`;
  };
  const from = sql`(SELECT ${fileAmong(0, ends.length - 1)} AS file_index FROM range(${total}))`;
  return { files: opened.map(({ file }) => file), from, values: [] };
}

export async function orcParts(fileSystem: FileSystem, request: PartRequest): Promise<ScanPart[]> {
  const { files, columns, options, context, skipsDamage } = request;
  const byPosition = propertyOrSetting(ORC_BY_POSITION, options, context.settings);
  const tails = await mapParallel(files, (file) =>
    tailOf(fileSystem, file, context.signal).catch(passingDamage(skipsDamage)),
  );
  const opened = files.flatMap((file, index) => {
    const tail = tails[index];
    if (!tail?.stripes.length) return [];
    const { codec, blockSize, root } = tail;
    // Iceberg stores days as they are, whatever calendar the file names.
    const proleptic = tail.proleptic || root.children.some(({ fieldId }) => fieldId !== undefined);
    const plans = naming(file, () => planColumns(root, columns, byPosition));
    if (request.wantsPosition) plans.push(POSITION_COLUMN);
    const reading: OrcReading = { format: "orc", codec, blockSize, proleptic, columns: plans, zone: FILE_TIME_ZONE };
    return [{ file, tail, reading }];
  });
  if (columns.length === 0 && !request.wantsPosition && !skipsDamage && opened.length > 0) return [countedPart(opened)];
  const stripeCount = opened.reduce((count, { tail }) => count + tail.stripes.length, 0);
  const filter = stripeCount > 1 ? await request.dataFilter?.() : undefined;
  const rowFilter = await tryRowFilter(request);
  return [...groupBy(opened, ({ reading }) => JSON.stringify(reading)).values()].map((group) => {
    const reading = { ...group[0].reading, columns: withFilters(group[0].reading.columns, columns, rowFilter) };
    const splits = group.flatMap(({ tail }, file) => stripeSplits(tail, file, reading.columns, columns, filter));
    const own: ScanFile[] = group.map(({ file }) => file);
    const types = reading.columns.map(({ type }) => type);
    return {
      files: own,
      from: decodedScan(reading, types, {
        files: own.map((file) => addressOf(fileSystem, file)),
        splits: skipsDamage ? splits : spread(splits),
        skipsDamage,
        estimatedRows: splits.reduce((rows, { stripe }) => rows + stripe.rows, 0),
      }),
      values: columns.map(({ type }, at) => convertOrcValue(storedColumn(type, at), required(types[at]), type)),
      position: storedColumn(BIGINT, columns.length),
      wholeDigits: wholeDigitsIn(
        group.map(({ tail }) => tail),
        reading.columns,
      ),
    };
  });
}
