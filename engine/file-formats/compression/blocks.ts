/** Codecs for one block in memory. Each library is loaded when it is first needed. */

import * as zlib from "node:zlib";
import { asBuffer, Cursor, Sink } from "../bytes";
import { checkedSize } from "../damage";
import type { Scratch } from "../vector";
import { compressLzo, decompressLzo } from "./lzo";

export type BlockCodecName = "deflate" | "zlib" | "gzip" | "brotli" | "snappy" | "lz4" | "lzo" | "zstd";

export interface BlockCodec {
  compress(bytes: Buffer): Buffer;
  /** Fails before it makes more than `maxBytes`. It may put the result in the scratch memory. */
  decompress(bytes: Buffer, maxBytes: number, scratch?: Scratch): Buffer;
}

function fromZlib(
  compress: (bytes: Buffer) => Buffer,
  decompress: (bytes: Buffer, options: zlib.ZlibOptions) => Buffer,
): BlockCodec {
  return {
    compress,
    decompress: (bytes, maxBytes) =>
      decompress(bytes, {
        maxOutputLength: Math.max(1, maxBytes),
        chunkSize: Math.min(Math.max(1024, 16 * bytes.length), Math.min(maxBytes, 2 ** 18) + 64),
      }),
  };
}

async function loadSnappy(): Promise<BlockCodec> {
  const { compressSync, uncompressSync } = await import("snappy");
  return {
    compress: (bytes) => compressSync(bytes),
    decompress(bytes, maxBytes) {
      checkedSize(new Cursor(bytes).varint(), maxBytes);
      // The option makes it a Buffer.
      return uncompressSync(bytes, { asBuffer: true }) as Buffer;
    },
  };
}

/** The library puts the size in front of a block, and reads it as an upper limit. */
async function loadLz4(): Promise<BlockCodec> {
  const { compressSync, uncompressSync } = await import("lz4-napi");
  return {
    compress: (bytes) => compressSync(bytes).subarray(4),
    decompress(bytes, maxBytes) {
      const size = Buffer.alloc(4);
      size.writeUInt32LE(Math.min(maxBytes, 256 * bytes.length));
      return uncompressSync(Buffer.concat([size, bytes]));
    },
  };
}

/** What a Zstandard frame says that it holds. One that was written as a stream does not say. */
function tryFrameSize(frame: Buffer): number | undefined {
  const flags = frame[4] ?? 0;
  const singleSegment = (flags >> 5) & 1;
  const width = [singleSegment, 2, 4, 0][flags >> 6] ?? 0;
  if (width === 0 || (flags & 3) !== 0) return undefined;
  return frame.readUIntLE(6 - singleSegment, width) + (width === 2 ? 256 : 0);
}

type ZstdHeap = Record<"heapView" | "heapToUint8Array", (block: unknown) => Uint8Array>;

/** One library is fast and can compress; only the other reads a frame of unknown size. */
async function loadZstd(): Promise<BlockCodec> {
  const [{ Zstd }, { Decompress }] = await Promise.all([import("@hpcc-js/wasm-zstd"), import("fzstd")]);
  const zstd = await Zstd.load();
  // The library spreads each result into an array, which is slower than the codec. Hence the pinned version.
  const heap: ZstdHeap = zstd["_mainModule"];
  const resultOf = (call: () => Uint8Array, scratch?: Scratch): Buffer => {
    heap.heapToUint8Array = (block) => {
      const view = heap.heapView(block);
      const copy = scratch?.bytes(view.length);
      copy?.set(view);
      return copy ?? view.slice();
    };
    return asBuffer(call());
  };
  return {
    compress: (bytes) => resultOf(() => zstd.compress(bytes, 3)),
    decompress(bytes, maxBytes, scratch) {
      if (checkedSize(tryFrameSize(bytes) ?? 0, maxBytes) > 0) return resultOf(() => zstd.decompress(bytes), scratch);
      const output = new Sink();
      new Decompress((piece) => {
        checkedSize(output.length + piece.length, maxBytes);
        output.raw(piece);
      }).push(bytes, true);
      return output.written();
    },
  };
}

const BROTLI_OPTIONS = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } };

const LOADERS: Readonly<Record<BlockCodecName, () => BlockCodec | Promise<BlockCodec>>> = {
  deflate: () => fromZlib((bytes) => zlib.deflateRawSync(bytes, { level: 4 }), zlib.inflateRawSync),
  zlib: () => fromZlib(zlib.deflateSync, zlib.inflateSync),
  gzip: () => fromZlib(zlib.gzipSync, zlib.gunzipSync),
  brotli: () => fromZlib((bytes) => zlib.brotliCompressSync(bytes, BROTLI_OPTIONS), zlib.brotliDecompressSync),
  lzo: () => ({ compress: compressLzo, decompress: decompressLzo }),
  snappy: loadSnappy,
  lz4: loadLz4,
  zstd: loadZstd,
};

const loaded: Partial<Record<BlockCodecName, BlockCodec>> = {};

export const loadBlockCodec = async (name: BlockCodecName): Promise<BlockCodec> =>
  (loaded[name] ??= await LOADERS[name]());
