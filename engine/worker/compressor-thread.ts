/** A thread that compresses one block after another. A failure ends it, which is how its owner hears of that. */

import { parentPort } from "node:worker_threads";
import { loadBlockCodec } from "../file-formats/compression/blocks";
import { shrunk } from "../file-formats/orc/write-chunks";
import type { Block } from "./compressors";

async function compress({ codec, buffer, length }: Block): Promise<void> {
  const chunk = shrunk(await loadBlockCodec(codec), Buffer.from(buffer, 0, length));
  new Uint8Array(buffer).set(chunk);
  parentPort?.postMessage({ codec, buffer, length: chunk.length } satisfies Block, [buffer]);
}

let last = Promise.resolve();
parentPort?.on("message", (block: Block) => (last = last.then(() => compress(block))));
