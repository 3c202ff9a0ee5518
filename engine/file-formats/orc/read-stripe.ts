/** Reads the wanted columns of one stripe, and of those the groups of rows that may pass their filters. */

import { required } from "../../../common/errors/general";
import type { TimeZone } from "../../../common/time-zone";
import { isNested } from "../../../common/types";
import type { ByteSource } from "../../files/byte-source";
import { NO_BYTES } from "../bytes";
import { MAX_BLOCK_BYTES } from "../damage";
import { Sifter } from "../sifter";
import { ALL_ROWS, type Batch, BATCH_ROWS, isString, MAX_FLAT_ROWS, slotBytes, type Vector } from "../vector";
import type { ColumnPlan } from "./column-plan";
import { columnReader, presenceReader } from "./columns";
import type { Statistics, Stripe } from "./messages";
import { type RowGroups, wantedRanges } from "./row-index";
import type { ColumnStreams } from "./scalars";
import { type Compression, OrcStream } from "./stream";
import { streamKey, StripeStreams } from "./stripe-streams";

export interface OrcReading extends Compression {
  readonly format: "orc";
  readonly columns: readonly ColumnPlan[];
  readonly proleptic: boolean;
  readonly zone: TimeZone;
}

export interface StripePart {
  /** For a stripe that has a row index. */
  readonly groups?: RowGroups | undefined;
  /** The most rows to decode at a time, from `batchRowsFor`. */
  readonly batchRows?: number;
}

/** A batch of up to this size stays in the processor's cache. */
const CACHED_BYTES = 2 ** 20;
/** Rows that are very wide come in smaller batches, of about this many stored bytes. */
const BATCH_BYTES = 2 ** 22;
const ROOT_ID = 0;

/** A stripe gets more than the usual only if its statistics show that no batch can be too large. */
export function batchRowsFor(
  plans: readonly ColumnPlan[],
  { rows }: Stripe,
  statisticsOf: (id: number) => Statistics | undefined,
): number {
  if (plans.some(({ type }) => isNested(type))) return BATCH_ROWS;
  let [slots, text] = [0, 0];
  for (const { id, kind, type } of plans) {
    slots += slotBytes(type);
    const { strings, binaries } = statisticsOf(id) ?? {};
    if (isString(type) && kind !== "missing") text += (strings ?? binaries)?.bytes ?? Infinity;
  }
  const fitting = text > MAX_BLOCK_BYTES ? 0 : CACHED_BYTES / (slots + text / (rows || 1));
  return Math.max(BATCH_ROWS, Math.min(MAX_FLAT_ROWS, BATCH_ROWS * Math.floor(fitting / BATCH_ROWS)));
}

const plansIn = (plan: ColumnPlan): ColumnPlan[] =>
  plan.kind === "missing" ? [] : [plan, ...plan.children.flatMap(plansIn)];

/** It decodes the filtered columns first, and of the others what it needs for the rows that are left. */
function batchReader(
  plans: readonly ColumnPlan[],
  streamsOf: (id: number) => ColumnStreams,
  sifter: Sifter | undefined,
): (count: number, position: number) => Batch {
  // A whole row may be NULL.
  const readPresence = plans.length > 0 ? presenceReader(streamsOf(ROOT_ID)) : undefined;
  const readers = plans.map((plan) => columnReader(plan, streamsOf));
  return (count, position) => {
    const [absent, tested] = [readPresence?.(count).nulls, Array<Vector | undefined>(readers.length)];
    const rows = sifter?.trySelect(count, (at) => (tested[at] = required(readers[at])(count, absent)));
    const columns = readers.map((read, at) => tested[at] ?? read(count, absent, rows));
    return { count, columns, position, kept: sifter && (rows ?? ALL_ROWS.subarray(0, count)) };
  };
}

export async function* readStripe(
  source: ByteSource,
  reading: OrcReading,
  stripe: Stripe,
  { groups, batchRows: mostRows = BATCH_ROWS }: StripePart = {},
): AsyncIterable<Batch> {
  const root: ColumnPlan = { id: ROOT_ID, kind: "struct", type: { kind: "void" }, children: reading.columns };
  const [plans, streams] = [plansIn(root), await StripeStreams.open(source, reading, stripe)];
  const [dictionaries, sifter] = [new Map<ColumnPlan, Vector>(), Sifter.tryFor(reading.columns)];
  const ids = [...new Set(plans.map(({ id }) => id))];
  for (const range of await wantedRanges(plans, streams, groups, reading.zone)) {
    const hasDictionary = (id: number): boolean => [...dictionaries.keys()].some((plan) => plan.id === id);
    const { stored, bytes } = await streams.readRange(ids, range, hasDictionary);
    const streamsOf = (id: number): ColumnStreams => ({
      encoding: streams.encodingOf(id),
      writerZone: streams.footer.timeZone,
      zone: reading.zone,
      proleptic: reading.proleptic,
      dictionaries,
      has: (name) => streams.has(id, name),
      stream(name) {
        const stream = new OrcStream(stored.get(streamKey(id, name)) ?? NO_BYTES, streams.chunking);
        stream.read(range.from?.get(id)?.[name]?.bytes ?? 0);
        return stream;
      },
      valuesBefore: (name) => range.from?.get(id)?.[name]?.values ?? 0,
    });
    const read = batchReader(reading.columns, streamsOf, sifter);
    let position = range.from ? range.first : 0;
    const batchRows = Math.min(mostRows, Math.ceil((BATCH_BYTES * (range.end - position)) / (bytes || 1)));
    while (position < range.end) {
      const count = Math.min(batchRows, (position < range.first ? range.first : range.end) - position);
      const batch = read(count, position);
      if (position >= range.first) yield batch;
      position += count;
    }
  }
}
