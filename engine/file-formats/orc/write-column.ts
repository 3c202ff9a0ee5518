/** One column of a stripe: its NULLs, its values, and its part of the row index. */

import { required } from "../../../common/errors/general";
import { type DataType, isNested, storedTypes } from "../../../common/types";
import type { Kernel } from "../kernel/kernel";
import { isString, type Vector } from "../vector";
import { addToBloomFilter, type BloomValues, emptyBloomFilter } from "./bloom-filter";
import * as orc from "./messages";
import { merged, statisticsOf, type Summary } from "./summary";
import { type Compressor, packMessage, type StoredBytes } from "./write-chunks";
import type { OrcWriting } from "./write-file";
import { nestedWriter, partsOf, without } from "./write-nested";
import { scalarWriter, type ValueWriter } from "./write-scalars";
import { BitStream } from "./write-streams";
import { type Experience, StringWriter } from "./write-strings";

/** What the columns of a stripe share. */
export interface StripeContext extends Pick<OrcWriting, "zone" | "index"> {
  readonly compressor: Compressor;
  /** It is borrowed, and holds the dictionaries. */
  readonly kernel: Kernel;
}

export interface StoredStream extends StoredBytes {
  readonly kind: number;
}

export interface StoredColumn {
  readonly indexes: readonly StoredStream[];
  readonly data: readonly StoredStream[];
  readonly encoding: orc.ColumnEncoding;
  readonly summary: Summary;
}

function valueWriter(type: DataType, { zone, compressor, kernel }: StripeContext, past: Experience): ValueWriter {
  if (isString(type)) return new StringWriter(type.kind === "binary", kernel, compressor, past);
  return isNested(type) ? nestedWriter(type, compressor) : scalarWriter(type, zone, compressor);
}

/** What one stripe passes on to the next, for a column and those inside it. */
export interface History extends Experience {
  children?: History[];
}

export class ColumnWriter {
  readonly #values: ValueWriter;
  readonly #children: readonly ColumnWriter[];
  /** For each group of rows. */
  readonly #summaries: Summary[] = [];
  readonly #filters: Required<orc.BloomFilter>[] | undefined;
  /** Made at the first NULL. */
  #present: BitStream | undefined;

  /** `path` has its names from the root, in lower case. */
  constructor(
    private readonly type: DataType,
    private readonly context: StripeContext,
    history: History,
    path: readonly string[] = [],
  ) {
    this.#values = valueWriter(type, context, history);
    const isNamed = context.index?.bloomColumns.some((names) => names.every((name, depth) => name === path[depth]));
    this.#filters = isNamed && this.#values.takesBloomFilter ? [] : undefined;
    this.#children = storedTypes(type).map((child, index) => {
      const name = type.kind === "struct" ? [type.fields[index]?.name.toLowerCase() ?? ""] : [];
      return new ColumnWriter(child, context, ((history.children ??= [])[index] ??= {}), [...path, ...name]);
    });
  }

  /** It and those inside it, in the order of their ids. */
  get all(): ColumnWriter[] {
    return [this, ...this.#children.flatMap(({ all }) => all)];
  }

  startGroup(): void {
    const { index } = this.context;
    this.#summaries.push(merged([]));
    if (index) this.#filters?.push(emptyBloomFilter(index.stride, index.bloomErrorShare));
    this.#present?.startGroup();
    if (this.#values.startGroup) this.#values.startGroup();
    else for (const stream of this.#values.streams) stream.startGroup();
    for (const child of this.#children) child.startGroup();
  }

  /** The rows are all of one group. As it finishes this column and each inside it, it yields that one's size before encoding. */
  *add(all: Vector): Iterable<number> {
    const nulls = all.nulls?.subarray(0, all.count);
    const hasNull = nulls?.includes(1) ?? false;
    if (hasNull) this.#present ??= this.#presentSoFar();
    this.#present?.addBits(nulls ?? new Uint8Array(all.count), 1);
    const vector = nulls && hasNull ? without({ ...all, nulls: undefined }, nulls) : all;
    const [{ count, data }, filter] = [vector, this.#filters?.at(-1)];
    const addToFilter = filter && ((values: BloomValues): void => addToBloomFilter(filter, values));
    const { min, max, sum = 0 } = count > 0 ? this.#values.add(vector, addToFilter) : {};
    this.#summaries.push(merged([required(this.#summaries.pop()), { values: count, hasNull, min, max, sum }]));
    if (isString(this.type)) return yield all.count + 4 * count + sum;
    if (!isNested(this.type)) return yield all.count + (data?.byteLength ?? 0);
    yield all.count + (data ? 4 * count : 0);
    const parts = count > 0 ? partsOf(vector, this.type) : [];
    for (const [at, part] of parts.entries()) yield* this.#children[at]?.add(part) ?? [];
  }

  /** Without those inside it. */
  async finish(): Promise<StoredColumn> {
    const [{ compressor, index }, filters] = [this.context, this.#filters];
    this.#values.settle?.();
    const streams = [...(this.#present ? [this.#present] : []), ...this.#values.streams];
    const data = await Promise.all(
      streams.map(async (stream) => ({ ...(await stream.finish()), kind: orc.STREAMS[stream.name], stream })),
    );
    const entries = this.#summaries.map((summary, group) => {
      const positions = data.flatMap(({ stream, positionOf }) => {
        const [offset, ...more] = stream.starts[group] ?? [];
        return offset === undefined ? [] : [...positionOf(offset), ...more];
      });
      return orc.encodeMessage("IndexEntry", { positions, statistics: statisticsOf(summary, this.type) });
    });
    const indexes: StoredStream[] = [];
    if (index)
      indexes.push({ kind: orc.INDEX_STREAMS.rows, ...(await packMessage("RowIndex", { entries }, compressor)) });
    if (filters)
      indexes.push({
        kind: orc.INDEX_STREAMS.bloomFilters,
        ...(await packMessage("BloomFilters", { filters }, compressor)),
      });
    const encoding = { ...this.#values.encoding, ...(filters && { bloomEncoding: orc.BLOOM_ENCODING }) };
    return { indexes, data, encoding, summary: merged(this.#summaries) };
  }

  #presentSoFar(): BitStream {
    const present = new BitStream("present", this.context.compressor);
    for (const { values } of this.#summaries) {
      present.startGroup();
      present.addBits(new Uint8Array(values), 1);
    }
    return present;
  }
}
