/** The decoder threads. DuckDB's callbacks cannot await, so the main thread sleeps until a parcel is there. */

import { join } from "node:path";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { ENGINE_STOPPED } from "../../../common/errors/execution";
import { encodeError } from "../../duckdb-sql/raise";
import { BATCH_ROWS } from "../../file-formats/vector";
import type { DecoderData, DecoderRequest, PackedBatch, Parcel, Task } from "./messages";

/** A thread that has died cannot say so while the main thread sleeps. */
const SILENCE_LIMIT_MS = 120_000;

interface Thread {
  readonly worker: Worker;
  readonly port: MessagePort;
  /** The parcels that have come for each open task. */
  readonly inboxes: Map<number, Parcel[]>;
}

/** As many rows of a batch as DuckDB takes at a time. */
interface Piece {
  readonly batch: PackedBatch;
  readonly buffer: ArrayBuffer;
  readonly first: number;
  readonly count: number;
}

export interface Feed {
  /** The piece is good until the next call. A failure's message is an encoded `SqlError`. */
  next(): Piece | undefined;
  /** It may be called twice. */
  close(): void;
}

const request = ({ port }: Thread, message: DecoderRequest): void =>
  port.postMessage(message, message.kind === "used" ? [message.buffer] : []);

export class DecoderPool {
  readonly #threads = new Set<Thread>();
  readonly #sent = new Int32Array(new SharedArrayBuffer(4));
  #lastId = 0;

  constructor(
    private readonly script: string,
    readonly size: number,
  ) {}

  open(task: Task): Feed {
    const [thread, id] = [this.#leastBusy(), ++this.#lastId];
    const inbox: Parcel[] = [];
    thread.inboxes.set(id, inbox);
    request(thread, { kind: "open", id, task });
    let parcel: Parcel | undefined;
    let [position, taken] = [0, 0];
    const close = (): void => void (thread.inboxes.delete(id) && request(thread, { kind: "close", id }));
    const next: Feed["next"] = () => {
      for (;;) {
        const batch = parcel?.batches[position];
        if (parcel && batch) {
          const piece = {
            batch,
            buffer: parcel.buffer,
            first: taken,
            count: Math.min(BATCH_ROWS, batch.count - taken),
          };
          if ((taken += BATCH_ROWS) >= batch.count) [position, taken] = [position + 1, 0];
          return piece;
        }
        if (parcel?.failure) throw new Error(parcel.failure);
        if (parcel) request(thread, { kind: "used", id, buffer: parcel.buffer });
        if (parcel?.last) return void close();
        [parcel, position] = [this.#receive(thread, inbox), 0];
      }
    };
    return { next, close };
  }

  #receive(thread: Thread, inbox: Parcel[]): Parcel {
    for (const deadline = Date.now() + SILENCE_LIMIT_MS; this.#threads.has(thread);) {
      const seen = Atomics.load(this.#sent, 0);
      for (let received; inbox.length === 0 && (received = receiveMessageOnPort(thread.port));) {
        // Only the decoder thread writes to this port.
        const parcel = received.message as Parcel;
        thread.inboxes.get(parcel.id)?.push(parcel);
      }
      const parcel = inbox.shift();
      if (parcel) return parcel;
      if (Atomics.wait(this.#sent, 0, seen, deadline - Date.now()) !== "timed-out") continue;
      this.#threads.delete(thread);
      void thread.worker.terminate();
    }
    throw new Error(encodeError(ENGINE_STOPPED({ reason: "a thread that reads files stopped answering" })));
  }

  #leastBusy(): Thread {
    const [best] = [...this.#threads].sort((a, b) => a.inboxes.size - b.inboxes.size);
    if (best && (best.inboxes.size === 0 || this.#threads.size >= this.size)) return best;
    const { port1, port2 } = new MessageChannel();
    const workerData: DecoderData = { port: port2, sent: this.#sent };
    const worker = new Worker(join(__dirname, this.script), { workerData, transferList: [port2] });
    const thread: Thread = { worker, port: port1, inboxes: new Map() };
    worker.on("error", (error) => console.error(error)).on("exit", () => this.#threads.delete(thread));
    this.#threads.add(thread);
    return thread;
  }
}
