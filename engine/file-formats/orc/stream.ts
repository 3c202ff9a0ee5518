/** ORC's streams, which are compressed in chunks. */

import { Cursor, NO_BYTES } from "../bytes";
import { type BlockCodec, loadBlockCodec } from "../compression/blocks";
import { checkedSize, cutShort, MAX_BLOCK_BYTES } from "../damage";
import { Kernel } from "../kernel/kernel";
import { Scratch } from "../vector";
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

/** A stream as it is in the file. */
export interface StoredBytes {
  readonly length: number;
  /** The result is good until any stream is next read. */
  subarray(start: number, end: number): Buffer;
}

const HEADER_BYTES = 3;
const PLAIN_CHUNK_BYTES = 2 ** 18;
/** A chunk is copied from here at once, so all streams can share it. */
const plainChunk = new Scratch();

const tryHeader = (bytes: Buffer, at: number): number | undefined =>
  at + HEADER_BYTES <= bytes.length ? bytes.readUIntLE(at, HEADER_BYTES) : undefined;

/** A window on the stream, which is decompressed as it is read. Call `load` before reading. */
export class OrcStream extends Cursor {
  #offset = 0;
  /** That of the next chunk, which is read with the chunk before it. */
  #header: number | undefined;

  constructor(
    private readonly stored: StoredBytes,
    private readonly chunking: Chunking,
  ) {
    super(NO_BYTES);
  }

  /** Has this many bytes ready, or all that are left. It may move them, and overwrite what was taken before. */
  load(length: number): this {
    while (this.end - this.position < length && this.#offset < this.stored.length) this.#append(this.#nextChunk());
    return this;
  }

  /** Up to so many of the bytes that are ready. */
  peek(length: number): Buffer {
    return this.bytes.subarray(this.position, Math.min(this.end, this.position + length));
  }

  read(length: number): Buffer {
    return this.load(length).take(length);
  }

  /** For footers. */
  readAll(): Buffer {
    return this.take(checkedSize(this.load(MAX_BLOCK_BYTES + 1).remaining));
  }

  #storedAt(start: number, length: number): Buffer {
    return this.stored.subarray(start, Math.min(this.stored.length, start + length));
  }

  #nextChunk(): Buffer {
    const { codec, blockSize } = this.chunking;
    if (!codec) return this.#storedAt((this.#offset += PLAIN_CHUNK_BYTES) - PLAIN_CHUNK_BYTES, PLAIN_CHUNK_BYTES);
    const header = this.#header ?? tryHeader(this.#storedAt(this.#offset, HEADER_BYTES), 0);
    if (!header) throw cutShort();
    const length = header >> 1;
    const bytes = this.#storedAt(this.#offset + HEADER_BYTES, length + HEADER_BYTES);
    if (bytes.length < length) throw cutShort();
    this.#offset += HEADER_BYTES + length;
    this.#header = tryHeader(bytes, length);
    const chunk = bytes.subarray(0, length);
    return header & 1 ? chunk : codec.decompress(chunk, blockSize, plainChunk);
  }

  #append(chunk: Buffer): void {
    const { bytes, position, end, remaining } = this;
    const needed = checkedSize(remaining + chunk.length, MAX_WINDOW_BYTES);
    const room = this.#offset < this.stored.length ? Math.max(remaining, 2 ** 15) : 0;
    if (needed > bytes.length) this.bytes = Buffer.allocUnsafeSlow(needed + room);
    if (this.bytes !== bytes || position > 0) bytes.copy(this.bytes, 0, position, end);
    this.bytes.set(chunk, remaining);
    [this.position, this.end] = [0, remaining + chunk.length];
  }
}

/** The start of a compressed stream, without the chunk that is cut short at its end. */
export function wholeChunks(stored: Buffer): Buffer {
  let end = 0;
  for (let next = 0; next <= stored.length; next += HEADER_BYTES + ((tryHeader(stored, next) ?? 0) >> 1)) end = next;
  return stored.subarray(0, end);
}
