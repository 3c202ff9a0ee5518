/** Cuts a stream into blocks as it is written, and compresses each into a chunk. */

import { Sink } from "../bytes";
import { type BlockCodec, type BlockCodecName, loadBlockCodec } from "../compression/blocks";
import * as orc from "./messages";

export const BLOCK_SIZE = 2 ** 18;
/** A smaller block is compressed sooner than another thread hears of it. */
const MIN_SHARED_BYTES = 2 ** 14;

/** Every few megabytes of new buffers cost a full garbage collection. */
const spareBlocks: Sink[] = [];
const MAX_SPARE_BLOCKS = 32;

/** Has another thread run `shrunk` on a copy of the block, unless all are busy. */
export type TryCompress = (codec: BlockCodecName, block: Buffer) => Promise<Buffer> | undefined;

/** Gives a block's chunk, without its header. */
export interface Compressor {
  readonly hasHeaders: boolean;
  compress(block: Buffer): Buffer | Promise<Buffer>;
}

/** A block that does not shrink is stored as it is. */
export function shrunk(codec: BlockCodec, block: Buffer): Buffer {
  const packed = codec.compress(block);
  return packed.length < block.length ? packed : block;
}

export async function loadCompressor(name: orc.OrcCodec, elsewhere?: TryCompress): Promise<Compressor> {
  if (name === "none") return { hasHeaders: false, compress: (block) => Buffer.from(block) };
  const codec = await loadBlockCodec(name);
  // The block is reused, and a codec's result may be part of a larger buffer.
  const compress: Compressor["compress"] = (block) =>
    (block.length < MIN_SHARED_BYTES ? undefined : elsewhere?.(name, block)) ?? Buffer.from(shrunk(codec, block));
  return { hasHeaders: true, compress };
}

export interface StoredBytes {
  readonly pieces: readonly Buffer[];
  readonly length: number;
}

export interface Chunks extends StoredBytes {
  /** The row index's numbers for an offset into what was written. */
  readonly positionOf: (offset: number) => number[];
}

export class ChunkWriter {
  /** Before compression. */
  length = 0;
  #block: Sink | undefined;
  readonly #chunks: (Buffer | Promise<Buffer>)[] = [];

  constructor(private readonly compressor: Compressor) {}

  write(bytes: Uint8Array): this {
    for (let at = 0; at < bytes.length;) {
      const block = (this.#block ??= spareBlocks.pop() ?? new Sink());
      const part = bytes.subarray(at, at + BLOCK_SIZE - block.length);
      block.raw(part);
      at += part.length;
      if (block.length === BLOCK_SIZE) this.#endBlock(block);
    }
    this.length += bytes.length;
    return this;
  }

  async finish(): Promise<Chunks> {
    if (this.#block?.length) this.#endBlock(this.#block);
    this.release();
    const chunks = await Promise.all(this.#chunks);
    if (!this.compressor.hasHeaders) return { pieces: chunks, length: this.length, positionOf: (offset) => [offset] };
    const starts: number[] = [];
    let length = 0;
    const pieces = chunks.flatMap((chunk, index) => {
      const isPlain = chunk.length === Math.min(BLOCK_SIZE, this.length - index * BLOCK_SIZE);
      const header = Buffer.allocUnsafe(3);
      header.writeUIntLE(2 * chunk.length + (isPlain ? 1 : 0), 0, 3);
      starts.push(length);
      length += header.length + chunk.length;
      return [header, chunk];
    });
    const positionOf = (offset: number): number[] => {
      const chunk = Math.max(0, Math.min(starts.length - 1, Math.floor(offset / BLOCK_SIZE)));
      return [starts[chunk] ?? 0, offset - chunk * BLOCK_SIZE];
    };
    return { pieces, length, positionOf };
  }

  /** For a stream that is finished, or is not wanted after all. */
  release(): void {
    if (!this.#block) return;
    this.#block.length = 0;
    if (spareBlocks.length < MAX_SPARE_BLOCKS) spareBlocks.push(this.#block);
    this.#block = undefined;
  }

  #endBlock(block: Sink): void {
    this.#chunks.push(this.compressor.compress(block.written()));
    block.length = 0;
  }
}

export const packMessage = <Name extends keyof orc.Messages>(
  name: Name,
  message: orc.Messages[Name],
  compressor: Compressor,
): Promise<StoredBytes> => new ChunkWriter(compressor).write(orc.encodeMessage(name, message)).finish();
