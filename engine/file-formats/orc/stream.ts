/** ORC's streams, which are compressed in chunks. */

import { Cursor, NO_BYTES } from "../bytes";
import { type BlockCodec, loadBlockCodec } from "../compression/blocks";
import { checkedSize, cutShort, MAX_BLOCK_BYTES } from "../damage";
import { Kernel } from "../kernel/kernel";
import type { OrcCodec } from "./messages";

export interface Compression {
  readonly codec: OrcCodec;
  readonly blockSize: number;
}

export interface Chunking {
  readonly codec: BlockCodec | undefined;
  readonly blockSize: number;
}

/** The result is good until the kernel is next used. What the kernel turns down, zlib reads or finds the fault in. */
function withQuickInflate(codec: BlockCodec): BlockCodec {
  const decompress: BlockCodec["decompress"] = (bytes, maxBytes) =>
    Kernel.use((kernel) => {
      const [from, to] = [kernel.put(bytes), kernel.reserve(maxBytes)];
      const length = kernel.run.inflate(from, bytes.length, to, maxBytes);
      return length < 0 ? codec.decompress(bytes, maxBytes) : kernel.bytes.subarray(to, to + length);
    });
  return { ...codec, decompress };
}

export async function loadChunking({ codec: name, blockSize }: Compression): Promise<Chunking> {
  const codec = name === "none" ? undefined : await loadBlockCodec(name);
  return { codec: codec && name === "deflate" ? withQuickInflate(codec) : codec, blockSize };
}

const MAX_WINDOW_BYTES = 2 ** 30;

/** A window on the stream, which is decompressed as it is read. Call `load` before reading. */
export class OrcStream extends Cursor {
  readonly #stored: Cursor;

  constructor(
    stored: Buffer,
    private readonly chunking: Chunking,
  ) {
    super(NO_BYTES);
    this.#stored = new Cursor(stored);
  }

  /** Has this many bytes ready, or all that are left. It may move them, and overwrite what was taken before. */
  load(length: number): this {
    while (this.end - this.position < length && this.#stored.remaining > 0) this.#append(this.#nextChunk());
    return this;
  }

  read(length: number): Buffer {
    return this.load(length).take(length);
  }

  /** For footers. */
  readAll(): Buffer {
    return this.take(checkedSize(this.load(MAX_BLOCK_BYTES + 1).remaining));
  }

  #nextChunk(): Buffer {
    const [stored, { codec, blockSize }] = [this.#stored, this.chunking];
    if (!codec) return stored.take(Math.min(stored.remaining, 2 ** 18));
    const header = stored.byte() | (stored.byte() << 8) | (stored.byte() << 16);
    const chunk = stored.take(header >> 1);
    if (header === 0) throw cutShort();
    return header & 1 ? chunk : codec.decompress(chunk, blockSize);
  }

  #append(chunk: Buffer): void {
    const { bytes, position, end, remaining } = this;
    const needed = checkedSize(remaining + chunk.length, MAX_WINDOW_BYTES);
    if (needed > bytes.length)
      this.bytes = Buffer.allocUnsafeSlow(needed + (this.#stored.remaining > 0 ? Math.max(remaining, 2 ** 15) : 0));
    if (this.bytes !== bytes || position > 0) bytes.copy(this.bytes, 0, position, end);
    this.bytes.set(chunk, remaining);
    [this.position, this.end] = [0, remaining + chunk.length];
  }
}

/** The start of a compressed stream, without the chunk that is cut short at its end. */
export function wholeChunks(stored: Buffer): Buffer {
  let end = 0;
  for (
    let next = 0;
    next <= stored.length;
    next += next + 3 > stored.length ? 3 : 3 + (stored.readUIntLE(next, 3) >> 1)
  )
    end = next;
  return stored.subarray(0, end);
}
