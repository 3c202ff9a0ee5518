/** Fetches the streams of one stripe, or parts of them, and no other bytes. */

import type { ByteSource } from "../../files/byte-source";
import { cutShort, damaged } from "../damage";
import { Scratch } from "../vector";
import { type ColumnEncoding, decodeMessage, type Messages, type StreamName, STREAMS, type Stripe } from "./messages";
import type { RowRange } from "./row-index";
import { type Chunking, type Compression, loadChunking, OrcStream, type StoredBytes, wholeChunks } from "./stream";

/** Streams that lie this close together are fetched in one read. */
const MAX_GAP_BYTES = 2 ** 14;
/** The last values before a position may be in runs that lie after it. */
const RUN_OVERHANG_BYTES = 2 ** 14;
/** A longer stream of a local file is read a chunk at a time. Large buffers would keep the garbage collector busy. */
const MAX_WHOLE_BYTES = 2 ** 17;

interface Span {
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

export const streamKey = (id: number, name: StreamName): string => `${id} ${STREAMS[name]}`;

async function readExactly(source: ByteSource, offset: number, length: number): Promise<Buffer> {
  const bytes = await source.read(offset, length);
  if (bytes.length < length) throw cutShort();
  return bytes;
}

const chunkScratch = new Scratch();

const readOnDemand = (readInto: NonNullable<ByteSource["readInto"]>, span: Span): StoredBytes => ({
  length: span.end - span.start,
  subarray(start, end) {
    const bytes = Buffer.from(chunkScratch.reserve(end - start), 0, end - start);
    if (readInto(span.start + start, bytes) < bytes.length) throw cutShort();
    return bytes;
  },
});

export class StripeStreams {
  readonly #spans = new Map<string, Span>();

  private constructor(
    private readonly source: ByteSource,
    readonly stripe: Stripe,
    readonly footer: Messages["StripeFooter"],
    readonly chunking: Chunking,
  ) {
    let start = stripe.offset;
    for (const { kind = 0, column = 0, length = 0 } of footer.streams) {
      const key = `${column} ${kind}`;
      if (length > 0) this.#spans.set(key, { key, start, end: (start += length) });
    }
    if (start > stripe.offset + stripe.indexLength + stripe.dataLength) throw damaged("its streams overrun a stripe");
  }

  static async open(source: ByteSource, compression: Compression, stripe: Stripe): Promise<StripeStreams> {
    const chunking = await loadChunking(compression);
    const stored = await readExactly(
      source,
      stripe.offset + stripe.indexLength + stripe.dataLength,
      stripe.footerLength,
    );
    return new StripeStreams(
      source,
      stripe,
      decodeMessage("StripeFooter", new OrcStream(stored, chunking).readAll()),
      chunking,
    );
  }

  get isCompressed(): boolean {
    return this.chunking.codec !== undefined;
  }

  has(id: number, name: StreamName): boolean {
    return this.#spans.has(streamKey(id, name));
  }

  encodingOf(id: number): ColumnEncoding {
    const encoding = this.footer.columns[id];
    if (!encoding) throw damaged("a stripe lacks a column");
    return encoding;
  }

  /** For those of the columns that have a stream of this kind, its bytes once decompressed. */
  async readWhole(ids: readonly number[], kind: number): Promise<Map<number, Buffer>> {
    const found = await this.#read(ids.flatMap((id) => this.#spans.get(`${id} ${kind}`) ?? []));
    return new Map([...found].map(([key, bytes]) => [parseInt(key), new OrcStream(bytes, this.chunking).readAll()]));
  }

  /** The stored bytes that these columns need for the rows, by `streamKey`. `hasRead` tells whose dictionary is at hand. */
  async readRange(
    ids: readonly number[],
    { from, to }: RowRange,
    hasRead: (id: number) => boolean,
  ): Promise<{ readonly stored: Map<string, StoredBytes>; readonly bytes: number }> {
    const { readInto } = this.source;
    const stored = new Map<string, StoredBytes>();
    let total = 0;
    const overhang = RUN_OVERHANG_BYTES + (this.isCompressed ? 2 * (this.chunking.blockSize + 3) : 0);
    const cut = new Set<string>();
    // The names of an object's keys are strings to the compiler.
    const names = Object.keys(STREAMS) as StreamName[];
    const spans = ids.flatMap((id) =>
      names.flatMap((name) => {
        const span = this.#spans.get(streamKey(id, name));
        if (!span || ((name === "dictionary" || name === "length") && hasRead(id))) return [];
        const start = span.start + (from?.get(id)?.[name]?.offset ?? 0);
        const end = Math.min(span.end, span.start + (to?.get(id)?.[name]?.offset ?? Infinity) + overhang);
        if (start > end) throw damaged("its row index points outside a stream");
        total += end - start;
        if (readInto && end - start > MAX_WHOLE_BYTES) {
          stored.set(span.key, readOnDemand(readInto, { ...span, start }));
          return [];
        }
        if (end < span.end && this.isCompressed) cut.add(span.key);
        return { key: span.key, start, end };
      }),
    );
    for (const [key, bytes] of await this.#read(spans)) stored.set(key, cut.has(key) ? wholeChunks(bytes) : bytes);
    return { stored, bytes: total };
  }

  async #read(spans: readonly Span[]): Promise<Map<string, Buffer>> {
    const reads: { start: number; end: number; spans: Span[] }[] = [];
    for (const span of spans.toSorted((a, b) => a.start - b.start)) {
      let last = reads.at(-1);
      if (!last || span.start - last.end > MAX_GAP_BYTES) reads.push((last = { start: span.start, end: 0, spans: [] }));
      last.spans.push(span);
      last.end = Math.max(last.end, span.end);
    }
    const found = await Promise.all(
      reads.map(async (read) => {
        const bytes = await readExactly(this.source, read.start, read.end - read.start);
        return read.spans.map(
          ({ key, start, end }) => [key, bytes.subarray(start - read.start, end - read.start)] as const,
        );
      }),
    );
    return new Map(found.flat());
  }
}
