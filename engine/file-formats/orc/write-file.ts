/** Writes an ORC file of version 0.12, from vectors. */

import type { TimeZone } from "../../../common/time-zone";
import { type DataType, type Field, isUnion, storedTypes, structType, typeName } from "../../../common/types";
import type { Properties } from "../../../metastore/model";
import { Kernel } from "../kernel/kernel";
import type { VectorEncoder } from "../rows";
import { SPARK_TYPE_KEY } from "../spark-types";
import { type Batch, isText } from "../vector";
import * as orc from "./messages";
import { merged, statisticsOf } from "./summary";
import { BLOCK_SIZE, type Compressor, loadCompressor, packMessage, type TryCompress } from "./write-chunks";
import type { History } from "./write-column";
import { type EncodedStripe, StripeWriter } from "./write-stripe";

export interface OrcIndexing {
  /** The rows in each group. */
  readonly stride: number;
  /** Each is the names that lead to a column from the root, in lower case. The columns inside it get filters too. */
  readonly bloomColumns: readonly (readonly string[])[];
  /** That of false positives. */
  readonly bloomErrorShare: number;
}

export interface OrcWriting {
  readonly format: "orc";
  readonly columns: readonly Field[];
  readonly codec: orc.OrcCodec;
  /** Before encoding and compression. */
  readonly stripeBytes: number;
  readonly index?: OrcIndexing | undefined;
  /** Without one, dates and times are stored as they are, as Iceberg does. */
  readonly zone: TimeZone | undefined;
  /** For each type in the order of ORC's ids, the root included. */
  readonly notes?: readonly { readonly attributes: Properties; readonly isInstant?: boolean }[] | undefined;
}

/** For a writer that keeps more in the footer. */
export interface FooterNotes {
  /** Called when a stripe ends, with the last row that was added. */
  onStripe(): void;
  properties(): Properties;
}

/** A stripe ends early if its dictionaries take this much memory. */
const MAX_DICTIONARY_BYTES = 2 ** 27;
/** A stripe is what one thread reads, and what statistics can rule out. */
const MAX_STRIPE_ROWS = 2 ** 20;
/** ORC-517: readers then trust the statistics of decimals and timestamps. */
const WRITER_VERSION = 7;

/** The types that ORC lacks, with the kind in which Spark stores each. */
const STAND_INS: Partial<Record<DataType["kind"], orc.OrcKind>> = {
  timestamp_ntz: "bigint",
  day_time_interval: "bigint",
  year_month_interval: "int",
};

/** In the order of their ids. */
const flattened = (type: DataType): DataType[] => [type, ...storedTypes(type).flatMap(flattened)];

function typeMessages(root: DataType, notes: OrcWriting["notes"]): orc.TypeMessage[] {
  return flattened(root).map((type, id) => {
    const standIn = STAND_INS[type.kind];
    const { attributes = standIn ? { [SPARK_TYPE_KEY]: typeName(type) } : {}, isInstant } = notes?.[id] ?? {};
    const kind = isInstant ? "instant" : (standIn ?? (isText(type) ? "string" : isUnion(type) ? "union" : type.kind));
    let next = id + 1;
    return {
      ...(type.kind === "decimal" && { precision: type.precision, scale: type.scale }),
      kind: orc.TYPE_KINDS.findIndex((each) => each === kind),
      subtypes: storedTypes(type)
        .map(flattened)
        .map(({ length }) => (next += length) - length),
      fieldNames: type.kind === "struct" && !type.isUnion ? type.fields.map(({ name }) => name) : [],
      attributes: Object.entries(attributes).map(([key, value]) => ({ key, value })),
    };
  });
}

class OrcEncoder implements VectorEncoder {
  readonly #type: DataType;
  readonly #stripes: (Omit<EncodedStripe, "pieces"> & orc.Stripe)[] = [];
  readonly #kernel = Kernel.borrow();
  readonly #history: History = {};
  #stripe: StripeWriter | undefined;
  #offset = 0;

  constructor(
    private readonly writing: OrcWriting,
    private readonly compressor: Compressor,
    private readonly footerNotes: FooterNotes | undefined,
  ) {
    this.#type = structType(writing.columns);
  }

  async addBatch({ count, columns }: Batch): Promise<Buffer[]> {
    if (count === 0) return [];
    const [{ compressor, writing }, kernel] = [this, this.#kernel];
    const stripe = (this.#stripe ??= new StripeWriter(
      this.#type,
      { ...writing, compressor, kernel: kernel.clear() },
      this.#history,
    ));
    await stripe.add({ count, fields: columns });
    const isFull =
      stripe.bytes >= writing.stripeBytes ||
      stripe.rows >= MAX_STRIPE_ROWS ||
      kernel.reservedBytes >= MAX_DICTIONARY_BYTES;
    return isFull ? this.#endStripe() : [];
  }

  async finish(): Promise<Buffer[]> {
    const pieces = await this.#endStripe();
    this.#kernel.giveBack();
    const [types, stripes] = [flattened(this.#type), this.#stripes];
    const statisticsIn = (some: typeof stripes): orc.Statistics[] =>
      types.map((type, id) => statisticsOf(merged(some.flatMap(({ summaries }) => summaries[id] ?? [])), type));
    const eachStripe = stripes.map((stripe) => ({ columns: statisticsIn([stripe]) }));
    const metadata = await packMessage("Metadata", { stripes: eachStripe }, this.compressor);
    const contents = {
      headerLength: orc.MAGIC.length,
      contentLength: this.#offset,
      stripes,
      types: typeMessages(this.#type, this.writing.notes),
      rows: stripes.reduce((sum, { rows }) => sum + rows, 0),
      statistics: statisticsIn(stripes),
      properties: Object.entries(this.footerNotes?.properties() ?? {}).map(([name, text]) => ({
        name,
        value: Buffer.from(text),
      })),
      rowIndexStride: this.writing.index?.stride ?? 0,
      calendar: orc.CALENDARS.hybrid,
    };
    const footer = await packMessage("Footer", contents, this.compressor);
    const script = orc.encodeMessage("PostScript", {
      footerLength: footer.length,
      compression: orc.CODECS.indexOf(this.writing.codec),
      blockSize: BLOCK_SIZE,
      version: [0, 12],
      metadataLength: metadata.length,
      writerVersion: WRITER_VERSION,
      magic: orc.MAGIC,
    });
    return [...pieces, ...metadata.pieces, ...footer.pieces, script, Buffer.of(script.length)];
  }

  /** Gives the file's next bytes. */
  async #endStripe(): Promise<Buffer[]> {
    const [start, writer] = [this.#offset === 0 ? [Buffer.from(orc.MAGIC)] : [], this.#stripe];
    this.#offset ||= orc.MAGIC.length;
    this.#stripe = undefined;
    if (!writer) return start;
    this.footerNotes?.onStripe();
    const { pieces, ...stripe } = await writer.finish();
    this.#stripes.push({ ...stripe, offset: this.#offset });
    this.#offset += stripe.indexLength + stripe.dataLength + stripe.footerLength;
    return [...start, ...pieces];
  }
}

export const orcEncoder = async (
  writing: OrcWriting,
  elsewhere?: TryCompress,
  notes?: FooterNotes,
): Promise<VectorEncoder> => new OrcEncoder(writing, await loadCompressor(writing.codec, elsewhere), notes);
