/**
 * The modes of AES for short messages. Node needs a new cipher object for each message, and making one takes several times as long as
 * the work. So these pass a run of messages through one. It does AES itself, and they add the counters, the padding and GCM's tag.
 */

import { createCipheriv, createDecipheriv } from "node:crypto";
import type { ColumnBuilder } from "../../columns/builder";
import { viewOf } from "../../columns/column";
import type { RunKernel } from "../../duckdb-sql/kernel";

const BLOCK = 16;
const GCM_VECTOR_BYTES = 12;

type Cipher = (blocks: Uint8Array) => Uint8Array;

/** When it is chained, as CBC is, each block is chained to the one before, even from one call to the next. */
function blockCipher(key: Uint8Array, direction: "encrypt" | "decrypt", isChained = false): Cipher {
  const [algorithm, vector] = [
    `aes-${8 * key.length}-${isChained ? "cbc" : "ecb"}`,
    new Uint8Array(isChained ? BLOCK : 0),
  ];
  const cipher =
    direction === "encrypt" ? createCipheriv(algorithm, key, vector) : createDecipheriv(algorithm, key, vector);
  cipher.setAutoPadding(false);
  return (blocks) => cipher.update(blocks);
}

/** What a mode does to a message before and after the cipher. Its blocks are at `at` in `input`, and then in `output`. */
interface Mode {
  /** Gives the size of the blocks, which is at most two more than the message has. 0 leaves the message to Node. */
  load(bytes: Uint8Array, start: number, end: number, input: Uint8Array, at: number): number;
  finish(
    bytes: Uint8Array,
    start: number,
    end: number,
    input: Uint8Array,
    output: Uint8Array,
    at: number,
    out: ColumnBuilder,
  ): boolean;
}

const kernelOf =
  (cipher: Cipher, { load, finish }: Mode): RunKernel =>
  (bytes, offsets) => {
    const [input, places] = [
      new Uint8Array(bytes.length + 2 * BLOCK * offsets.length),
      new Uint32Array(offsets.length),
    ];
    let size = 0;
    for (let index = 1; index < offsets.length; index++)
      places[index] = size += load(bytes, offsets[index - 1] ?? 0, offsets[index] ?? 0, input, size);
    const output = cipher(input.subarray(0, size));
    return (index, out) => {
      const at = places[index] ?? 0;
      return (
        places[index + 1] !== at && finish(bytes, offsets[index] ?? 0, offsets[index + 1] ?? 0, input, output, at, out)
      );
    };
  };

function copy(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  for (let from = start, to = at; from < end; from++, to++) target[to] = source[from] ?? 0;
}

function add(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  for (let from = start, to = at; from < end; from++, to++) target[to] = (target[to] ?? 0) ^ (source[from] ?? 0);
}

/** For each half byte of a block and each value of it, four words: its product with `factor` in GCM's field. */
function productTable(factor: DataView): Int32Array {
  const table = new Int32Array(2 * BLOCK * 16 * 4);
  let [a, b, c, d] = [factor.getInt32(0), factor.getInt32(4), factor.getInt32(8), factor.getInt32(12)];
  for (let bit = 0; bit < 8 * BLOCK; bit++) {
    const words = [a, b, c, d];
    for (let value = 0; value < 16; value++) {
      if ((value & (8 >> (bit & 3))) === 0) continue;
      const at = 4 * (16 * (bit >> 2) + value);
      for (let index = 0; index < 4; index++) table[at + index] = (table[at + index] ?? 0) ^ (words[index] ?? 0);
    }
    [a, b, c, d] = [
      (a >>> 1) ^ (-(d & 1) & 0xe1000000),
      (b >>> 1) | (a << 31),
      (c >>> 1) | (b << 31),
      (d >>> 1) | (c << 31),
    ];
  }
  return table;
}

/** GHASH so far. */
const sum = new Uint8Array(BLOCK);
const sumView = viewOf(sum);

function multiplySum(table: Int32Array): void {
  let [a, b, c, d] = [0, 0, 0, 0];
  for (let at = 0; at < BLOCK; at++) {
    const high = 128 * at + 4 * ((sum[at] ?? 0) >> 4);
    const low = 128 * at + 64 + 4 * ((sum[at] ?? 0) & 15);
    a ^= (table[high] ?? 0) ^ (table[low] ?? 0);
    b ^= (table[high + 1] ?? 0) ^ (table[low + 1] ?? 0);
    c ^= (table[high + 2] ?? 0) ^ (table[low + 2] ?? 0);
    d ^= (table[high + 3] ?? 0) ^ (table[low + 3] ?? 0);
  }
  sumView.setInt32(0, a);
  sumView.setInt32(4, b);
  sumView.setInt32(8, c);
  sumView.setInt32(12, d);
}

/** Leaves the tag of the cipher text in `sum`, but for its mask. */
function hashText(table: Int32Array, bytes: Uint8Array, start: number, end: number): void {
  for (let at = 0; at < BLOCK; at += 4) sumView.setInt32(at, 0);
  for (let block = start; block < end; block += BLOCK) {
    add(bytes, block, Math.min(end, block + BLOCK), sum, 0);
    multiplySum(table);
  }
  sumView.setInt32(12, sumView.getInt32(12) ^ (8 * (end - start)));
  multiplySum(table);
}

/** The first of these blocks becomes the tag's mask, and the others the key stream. A run is too short to need a fourth byte for counting. */
function loadCounters(vector: Uint8Array, vectorAt: number, length: number, input: Uint8Array, at: number): number {
  const count = 1 + Math.ceil(length / BLOCK);
  for (let number = 1, to = at; number <= count; number++, to += BLOCK) {
    copy(vector, vectorAt, vectorAt + GCM_VECTOR_BYTES, input, to);
    input[to + 13] = number >> 16;
    input[to + 14] = number >> 8;
    input[to + 15] = number;
  }
  return count * BLOCK;
}

function gcmKernel(key: Uint8Array, modeOf: (table: Int32Array) => Mode): RunKernel {
  const cipher = blockCipher(key, "encrypt");
  return kernelOf(cipher, modeOf(productTable(viewOf(cipher(new Uint8Array(BLOCK))))));
}

export const gcmEncrypter = (key: Uint8Array, nextVector: () => Uint8Array): RunKernel =>
  gcmKernel(key, (table) => ({
    load: (_, start, end, input, at) => loadCounters(nextVector(), 0, end - start, input, at),
    finish(bytes, start, end, input, output, at, out) {
      add(bytes, start, end, output, at + BLOCK);
      hashText(table, output, at + BLOCK, at + BLOCK + end - start);
      add(output, at, at + BLOCK, sum, 0);
      out.append(input, at, at + GCM_VECTOR_BYTES);
      out.append(output, at + BLOCK, at + BLOCK + end - start);
      out.addBytes(sum, 0, BLOCK);
      return true;
    },
  }));

export const gcmDecrypter = (key: Uint8Array): RunKernel =>
  gcmKernel(key, (table) => ({
    load(bytes, start, end, input, at) {
      const length = end - start - GCM_VECTOR_BYTES - BLOCK;
      return length < 0 ? 0 : loadCounters(bytes, start, length, input, at);
    },
    finish(bytes, start, end, _, output, at, out) {
      const [textAt, tagAt] = [start + GCM_VECTOR_BYTES, end - BLOCK];
      hashText(table, bytes, textAt, tagAt);
      add(output, at, at + BLOCK, sum, 0);
      add(bytes, tagAt, end, sum, 0);
      if ((sumView.getInt32(0) | sumView.getInt32(4) | sumView.getInt32(8) | sumView.getInt32(12)) !== 0) return false;
      add(bytes, textAt, tagAt, output, at + BLOCK);
      out.addBytes(output, at + BLOCK, at + BLOCK + tagAt - textAt);
      return true;
    },
  }));

/** ECB, or CBC with a random vector. That is what the cipher makes of a random block before the message, and so chains the message to. */
export function paddingEncrypter(key: Uint8Array, vectorBytes: number, nextRandom: () => Uint8Array): RunKernel {
  const sizeOf = (length: number): number => vectorBytes + length + BLOCK - (length % BLOCK);
  return kernelOf(blockCipher(key, "encrypt", vectorBytes > 0), {
    load(bytes, start, end, input, at) {
      const [size, paddingAt] = [sizeOf(end - start), vectorBytes + end - start];
      copy(nextRandom(), 0, vectorBytes, input, at);
      copy(bytes, start, end, input, at + vectorBytes);
      for (let to = paddingAt; to < size; to++) input[at + to] = size - paddingAt;
      return size;
    },
    finish(_bytes, start, end, _input, output, at, out) {
      out.addBytes(output, at, at + sizeOf(end - start));
      return true;
    },
  });
}

/** In CBC the vector goes through the cipher as a first block, so that the next is chained to it. */
export const paddingDecrypter = (key: Uint8Array, vectorBytes: number): RunKernel =>
  kernelOf(blockCipher(key, "decrypt", vectorBytes > 0), {
    load(bytes, start, end, input, at) {
      if (end - start <= vectorBytes || (end - start) % BLOCK > 0) return 0;
      copy(bytes, start, end, input, at);
      return end - start;
    },
    finish(_bytes, start, end, _input, output, at, out) {
      const last = at + end - start;
      const padding = output[last - 1] ?? 0;
      if (padding < 1 || padding > BLOCK) return false;
      for (let from = last - padding; from < last; from++) if (output[from] !== padding) return false;
      out.addBytes(output, at + vectorBytes, last - padding);
      return true;
    },
  });
