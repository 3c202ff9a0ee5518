/** The scan of a full ACID table. The decoder works out which rows are deleted, so DuckDB only tests a flag. */

import { required, UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { groupBy } from "../../../common/group-by";
import { BIGINT, BOOLEAN, type Field } from "../../../common/types";
import { nullOf } from "../../duckdb-sql/physical-type";
import { join, sql } from "../../duckdb-sql/sql";
import { damaged, readFailure } from "../../file-formats/damage";
import type { DeleteStripe } from "../../file-formats/orc/acid/deletions";
import {
  EVENT_IDS,
  type EventColumn,
  HIVE_2_LAYOUT,
  holdsEvents,
  OPERATIONS,
  type RowKey,
} from "../../file-formats/orc/acid/events";
import type { AcidReading, DerivedColumn, StripeEvents } from "../../file-formats/orc/acid/read-rows";
import { planColumns } from "../../file-formats/orc/column-plan";
import type { OrcTail } from "../../file-formats/orc/tail";
import { addressOf } from "../../files/byte-source";
import type { FileSystem } from "../../files/file-system";
import { mapParallel } from "../../files/parallel";
import { FILE_TIME_ZONE } from "../../settings/storage";
import type { TableContext } from "../format";
import { decodedScan, storedColumn, tryRowFilter } from "../hive/read/decoded-scan";
import { convertOrcValue } from "../hive/read/orc-conversion";
import { naming, stripeSplits, tailOf, wholeDigitsIn, withFilters } from "../hive/read/orc-scan";
import { type ScanPart, wholeDigitsOf } from "../hive/read/part";
import { noRows, selectParts } from "../hive/read/scanner";
import type { Scan, ScanRequest } from "../relation";
import { ROW_KEY, storedBucket, tryOriginalBucket } from "./row-keys";
import type { AcidSplit } from "./snapshot";

interface OpenFile {
  readonly file: AcidSplit;
  readonly tail: OrcTail;
}

const KEY_PARTS = ["writeId", "bucket", "rowId"] as const;

const derived = (kind: DerivedColumn["kind"]): DerivedColumn => ({ kind, type: kind === "isLive" ? BOOLEAN : BIGINT });

function tryRange({ statistics }: OrcTail, stripe: number, column: EventColumn): [number, number] | undefined {
  const { min, max } = statistics[stripe]?.[EVENT_IDS[column]]?.integers ?? {};
  return min === undefined || max === undefined ? undefined : [Number(min), Number(max)];
}

function tryBounds(tail: OrcTail, stripe: number): [RowKey, RowKey] | undefined {
  const [writeId, bucket, rowId] = KEY_PARTS.map((part) => tryRange(tail, stripe, part));
  if (!writeId || !bucket || !rowId) return undefined;
  const at = (end: 0 | 1): RowKey => ({ writeId: writeId[end], bucket: bucket[end], rowId: rowId[end] });
  return [at(0), at(1)];
}

function deleteStripes({ file, tail }: OpenFile, files: FileSystem): DeleteStripe[] {
  if (tail.stripes.length > 0 && !holdsEvents(tail.root))
    throw readFailure(file.location, damaged("it lies among deletes, and holds plain rows"));
  const validity = file.folder?.validity;
  return tail.stripes.map((stripe, index) => ({
    ...{ address: addressOf(files, file), codec: tail.codec, blockSize: tail.blockSize, stripe, validity },
    id: JSON.stringify([file.location, file.version, index, validity]),
    bounds: tryBounds(tail, index),
  }));
}

/** Hive 2 kept updates and deletes in its deltas. In a base, an update is just a row. */
function storedEvents({ file, tail }: OpenFile): StripeEvents[] {
  const lastOperation = file.folder?.kind === "base" ? OPERATIONS.update : OPERATIONS.insert;
  return tail.stripes.map(({ rows }, index) => {
    const [, last] = tryRange(tail, index, "operation") ?? [];
    if ((last ?? 0) > lastOperation) throw UNSUPPORTED_FEATURE({ feature: `${HIVE_2_LAYOUT} (${file.location})` });
    const [least, most] = tryBounds(tail, index) ?? [];
    const isOneRun =
      least && most?.writeId === least.writeId && most.bucket === least.bucket && most.rowId - least.rowId + 1 === rows;
    return {
      first: isOneRun ? least : undefined,
      validity: file.folder?.validity,
      lastOperation: last === undefined ? lastOperation : undefined,
    };
  });
}

/** Plain rows are numbered through all of a folder's files for one bucket. `counted` has how far each has got. */
function impliedEvents({ file, tail }: OpenFile, counted: Map<string, number>, needsKeys: boolean): StripeEvents[] {
  const { folder, name, location } = file;
  const number = tryOriginalBucket(name);
  if (number === undefined && needsKeys)
    throw UNSUPPORTED_FEATURE({ feature: `changed rows beside a file whose name tells no bucket (${location})` });
  const key = { writeId: folder?.max ?? 0, bucket: storedBucket(number ?? 0, folder?.statement ?? 0) };
  const group = `${key.writeId} ${key.bucket}`;
  return tail.stripes.map(({ rows }) => {
    const rowId = counted.get(group) ?? 0;
    counted.set(group, rowId + rows);
    return { first: { ...key, rowId } };
  });
}

/** The splits are all of their slices' files, or all but some whole folders or buckets. */
export async function scanEvents(
  schema: readonly Field[],
  request: ScanRequest<AcidSplit>,
  { storage: { files }, signal }: TableContext,
): Promise<Scan> {
  // See `withRecords`.
  const keyAlias = request.columns.find(({ index }) => index === schema.length)?.alias;
  const asked = { ...request, columns: request.columns.filter(({ index }) => index < schema.length) };
  const columns = asked.columns.map(({ index }) => ({ ...required(schema[index]), index }));
  const opened = await mapParallel(request.splits, async (file) => ({ file, tail: await tailOf(files, file, signal) }));
  const isDeletes = ({ file }: OpenFile): boolean => file.folder?.kind === "delete_delta";
  const bySlice = groupBy(opened, ({ file }) => file.slice);
  const deletes = request.slices.map(
    (slice) => bySlice.get(slice)?.flatMap((each) => (isDeletes(each) ? deleteStripes(each, files) : [])) ?? [],
  );
  const isFiltered = opened.some((each) => isDeletes(each) || each.file.folder?.validity);
  const extras = [...(isFiltered ? [derived("isLive")] : []), ...(keyAlias ? KEY_PARTS.map(derived) : [])];

  const planned = request.slices.flatMap((own, slice) => {
    const counted = new Map<string, number>();
    const hasDeletes = required(deletes[slice]).length > 0;
    return (bySlice.get(own) ?? []).flatMap((each) => {
      const { file, tail } = each;
      if (isDeletes(each) || tail.stripes.length === 0) return [];
      const { codec, blockSize, proleptic, root } = tail;
      const isStored = holdsEvents(root);
      const events = isStored ? storedEvents(each) : impliedEvents(each, counted, hasDeletes || !!keyAlias);
      // Hive finds the columns of such a table by their positions.
      const plans = naming(file, () => planColumns(isStored ? required(root.children.at(-1)) : root, columns, true));
      const reading = { codec, blockSize, proleptic, columns: plans, zone: FILE_TIME_ZONE };
      return [{ file: { ...file, slice }, tail, reading, events, deletes: hasDeletes ? slice : undefined }];
    });
  });
  const stripeCount = planned.reduce((count, { events }) => count + events.length, 0);
  const filter = stripeCount > 1 ? await request.dataFilter?.() : undefined;
  const rowFilter = await tryRowFilter({ files: planned.map(({ file }) => file), dataFilter: request.dataFilter });

  const parts = [...groupBy(planned, ({ reading }) => JSON.stringify(reading)).values()].map((group): ScanPart => {
    const plans = withFilters(group[0].reading.columns, columns, rowFilter);
    const reading: AcidReading = { ...group[0].reading, format: "acid", columns: [...plans, ...extras] };
    const splits = group.flatMap(({ tail, events, deletes: set }, file) =>
      stripeSplits(tail, file, plans, columns, filter).map((split) => ({
        ...split,
        events: events[tail.stripes.indexOf(split.stripe)],
        deleteSet: set,
      })),
    );
    const used = new Set(splits.map((split) => split.deleteSet));
    const types = reading.columns.map(({ type }) => type);
    const scan = decodedScan(reading, types, {
      ...{ splits, skipsDamage: false },
      files: group.map(({ file }) => addressOf(files, file)),
      deletes: Object.fromEntries(
        [...used].flatMap((set) => (set === undefined ? [] : [[set, required(deletes[set])]])),
      ),
      estimatedRows: splits.reduce((rows, { stripe }) => rows + stripe.rows, 0),
    });
    const stored = types.map(storedColumn);
    return {
      files: group.map(({ file }) => file),
      from: isFiltered ? sql`(SELECT * FROM ${scan} WHERE ${required(stored[plans.length])})` : scan,
      values: columns.map(({ type }, at) => convertOrcValue(required(stored[at]), required(types[at]), type)),
      record: keyAlias && sql`[${join(stored.slice(-KEY_PARTS.length))}]`,
      wholeDigits: wholeDigitsIn(
        group.map(({ tail }) => tail),
        plans,
      ),
    };
  });
  const none = { ...noRows(columns), record: nullOf(ROW_KEY) };
  const all = request.splits;
  return {
    sql: selectParts(parts.length > 0 ? parts : [none], asked, keyAlias),
    fileCount: all.length,
    wholeDigits: wholeDigitsOf(parts, columns),
    bytes: all.reduce((total, { bytes }) => total + bytes, 0),
    fileVersions: () =>
      all.map(({ location, version, folder }) => JSON.stringify([location, version, folder?.validity])),
  };
}
