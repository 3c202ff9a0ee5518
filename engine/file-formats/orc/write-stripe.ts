/** Encodes one stripe as its rows come, while they are still in the processor's cache. Only what is compressed is kept. */

import { setImmediate as nextTurn } from "node:timers/promises";
import type { DataType } from "../../../common/types";
import { BATCH_ROWS, type Vector } from "../vector";
import type * as orc from "./messages";
import type { Summary } from "./summary";
import { packMessage, type StoredBytes } from "./write-chunks";
import { ColumnWriter, type History, type StripeContext } from "./write-column";
import { sliceOf } from "./write-nested";

export interface EncodedStripe extends Omit<orc.Stripe, "offset"> {
  readonly pieces: readonly Buffer[];
  /** By column id. */
  readonly summaries: readonly Summary[];
}

const lengthOf = (streams: readonly StoredBytes[]): number => streams.reduce((sum, { length }) => sum + length, 0);

export class StripeWriter {
  rows = 0;
  /** Before encoding and compression. */
  bytes = 0;
  readonly #root: ColumnWriter;

  constructor(
    type: DataType,
    private readonly context: StripeContext,
    history: History,
  ) {
    this.#root = new ColumnWriter(type, context, history);
  }

  /** Between the columns of a long batch, the thread is free to take the next rows from DuckDB, which can then go on reading. */
  async add(rows: Vector): Promise<void> {
    const stride = this.context.index?.stride ?? Infinity;
    for (let first = 0; first < rows.count;) {
      const filled = this.rows % stride;
      const end = Math.min(rows.count, first + stride - filled);
      if (filled === 0) this.#root.startGroup();
      for (const bytes of this.#root.add(sliceOf(rows, first, end))) {
        this.bytes += bytes;
        if (end - first > BATCH_ROWS) await nextTurn();
      }
      this.rows += end - first;
      first = end;
    }
  }

  async finish(): Promise<EncodedStripe> {
    const { zone, compressor } = this.context;
    const columns = await Promise.all(this.#root.all.map((column) => column.finish()));
    const [indexes = [], data = []] = (["indexes", "data"] as const).map((part) =>
      columns.flatMap((stored, column) => stored[part].map((stream) => ({ ...stream, column }))),
    );
    const message = {
      streams: [...indexes, ...data].map(({ kind, column, length }) => ({ kind, column, length })),
      columns: columns.map(({ encoding }) => encoding),
      timeZone: !zone || zone.kind === "fixed" ? "UTC" : zone.id,
    };
    const footer = await packMessage("StripeFooter", message, compressor);
    return {
      pieces: [...indexes, ...data, footer].flatMap(({ pieces }) => pieces),
      ...{ indexLength: lengthOf(indexes), dataLength: lengthOf(data), footerLength: footer.length, rows: this.rows },
      summaries: columns.map(({ summary }) => summary),
    };
  }
}
