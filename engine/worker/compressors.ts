/**
 * The threads that compress ORC's blocks. When they have enough to do, the writer compresses a block itself, so that nothing
 * piles up and no thread waits. One is started when the others are behind, and ends when it has been idle for a while.
 */

import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { ENGINE_STOPPED } from "../../common/errors/execution";
import { messageOf, required } from "../../common/errors/general";
import type { BlockCodecName } from "../file-formats/compression/blocks";
import { BLOCK_SIZE, type TryCompress } from "../file-formats/orc/write-chunks";

const IDLE_MS = 10_000;
/** More would only wait for the one thread that encodes the rows. */
const MAX_THREADS = 8;
const MAX_WAITING_BLOCKS = 8;
/** So many blocks are compressed sooner than a thread starts. */
const BLOCKS_BEFORE_THREAD = 16;

/** The buffer goes to the thread and comes back with the result in it, which spares both threads new memory. */
export interface Block {
  readonly codec: BlockCodecName;
  readonly buffer: ArrayBuffer;
  readonly length: number;
}

const threads = new Set<Thread>();

class Thread {
  /** In the order in which the thread answers. */
  readonly waiting: { resolve(chunk: Buffer): void; reject(error: unknown): void }[] = [];
  readonly #worker = new Worker(join(__dirname, "compressor.js"));
  readonly #spareBuffers: ArrayBuffer[] = [];
  readonly #idle = setTimeout(() => this.waiting.length === 0 && this.#end(), IDLE_MS);

  constructor() {
    this.#worker.on("message", ({ buffer, length }: Block) => {
      required(this.waiting.shift()).resolve(Buffer.from(new Uint8Array(buffer, 0, length)));
      this.#spareBuffers.push(buffer);
      this.#idle.refresh();
    });
    this.#worker.on("error", (cause) => {
      threads.delete(this);
      for (const each of this.waiting)
        each.reject(ENGINE_STOPPED({ reason: `writing ORC failed (${messageOf(cause)})` }));
    });
  }

  compress(codec: BlockCodecName, bytes: Buffer): Promise<Buffer> {
    const buffer = this.#spareBuffers.pop() ?? new ArrayBuffer(BLOCK_SIZE);
    new Uint8Array(buffer).set(bytes);
    this.#worker.postMessage({ codec, buffer, length: bytes.length } satisfies Block, [buffer]);
    const chunk = new Promise<Buffer>((resolve, reject) => this.waiting.push({ resolve, reject }));
    // A write that fails or is cancelled never asks for it.
    chunk.catch(() => {});
    return chunk;
  }

  #end(): void {
    threads.delete(this);
    void this.#worker.terminate();
  }
}

/** For one write, which may use this many cores, or all with 0. */
export function compressorsFor(cores: number): TryCompress {
  const most = Math.min(MAX_THREADS, (cores || availableParallelism()) - 1);
  let refused = 0;
  return (codec, block) => {
    const [freest] = [...threads].sort((a, b) => a.waiting.length - b.waiting.length);
    if (freest && freest.waiting.length < MAX_WAITING_BLOCKS) return freest.compress(codec, block);
    if (++refused % BLOCKS_BEFORE_THREAD === 0 && threads.size < most) threads.add(new Thread());
    return undefined;
  };
}
