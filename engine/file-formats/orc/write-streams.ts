/** The streams of a column. A run ends with the values that are added at once, so a reader can begin at any group of rows. */

import { Sink } from "../bytes";
import { Kernel } from "../kernel/kernel";
import type { Address } from "../kernel/routines";
import type { StreamName } from "./messages";
import type { Bounds } from "./summary";
import { ChunkWriter, type Compressor } from "./write-chunks";

/** Signed integers in slots of one size. */
export interface Integers {
  readonly data: Uint8Array;
  readonly stride: number;
  /** How much of the start of each slot to take, if not the first 8 bytes. */
  readonly width?: number;
}

function withLongs<Result>(
  { data, stride, width = Math.min(stride, 8) }: Integers,
  work: (kernel: Kernel, longs: Address, count: number) => Result,
): Result {
  return Kernel.use((kernel) => {
    const [slots, count] = [kernel.put(data), Math.ceil(data.length / stride)];
    const longs = stride === 8 ? slots : kernel.reserve(8 * count);
    if (longs !== slots) kernel.run.widen(slots, count, width, stride, longs);
    return work(kernel, longs, count);
  });
}

export const longsOf = (integers: Integers): BigInt64Array =>
  withLongs(integers, (kernel, longs, count) => kernel.copy(longs, new BigInt64Array(count)));

/** There must be at least one. */
export const integerBounds = (integers: Integers): Bounds =>
  withLongs(integers, (kernel, longs, count) => {
    const result = kernel.reserve(16);
    kernel.run.longRange(longs, count, result);
    return { min: kernel.bytes.readBigInt64LE(result), max: kernel.bytes.readBigInt64LE(result + 8) };
  });

export class Stream extends ChunkWriter {
  /** For each group of rows: its offset, and what else the row index says of its place. A dictionary has none. */
  readonly starts: (readonly [offset: number, ...more: number[]])[] = [];

  constructor(
    readonly name: StreamName,
    compressor: Compressor,
  ) {
    super(compressor);
  }

  startGroup(): void {
    this.starts.push([this.length]);
  }

  addVarints(integers: Integers): void {
    this.addEncoded(integers, ({ run }, ...args) => run.writeVarints(...args));
  }

  protected addEncoded(
    integers: Integers,
    encode: (kernel: Kernel, longs: Address, count: number, to: Address) => number,
  ): void {
    withLongs(integers, (kernel, longs, count) => {
      const to = kernel.reserve(10 * count);
      this.write(kernel.view(to, encode(kernel, longs, count, to)));
    });
  }
}

const MIN_RUN = 3;
const byteRuns = new Sink();

export class RunStream extends Stream {
  override startGroup(): void {
    this.starts.push([this.length, 0]);
  }

  addIntegers(integers: Integers, signed: boolean): void {
    this.addEncoded(integers, ({ run }, longs, count, to) => run.writeRuns(longs, count, signed, to));
  }

  addBytes(bytes: Uint8Array): void {
    const runAt = (start: number, limit: number): number => {
      let length = 1;
      while (length < limit && start + length < bytes.length && bytes[start + length] === bytes[start]) length++;
      return length;
    };
    byteRuns.length = 0;
    for (let start = 0, length; start < bytes.length; start += length) {
      length = runAt(start, 127 + MIN_RUN);
      const isRun = length >= MIN_RUN;
      while (!isRun && length < 128 && start + length < bytes.length && runAt(start + length, MIN_RUN) < MIN_RUN)
        length++;
      byteRuns.byte(isRun ? length - MIN_RUN : -length);
      byteRuns.raw(bytes.subarray(start, start + (isRun ? 1 : length)));
    }
    this.write(byteRuns.written());
  }
}

/** A group may start inside a byte. */
export class BitStream extends RunStream {
  /** The bits that do not fill a byte yet, after a 1. */
  #pending = 1;

  get #pendingCount(): number {
    return 31 - Math.clz32(this.#pending);
  }

  override startGroup(): void {
    this.starts.push([this.length, 0, this.#pendingCount]);
  }

  /** Takes a byte of 0 or 1 for each bit, and XORs it with `flip`. */
  addBits(flags: Uint8Array, flip = 0): void {
    const packed = Buffer.allocUnsafe((this.#pendingCount + flags.length) >> 3);
    let bits = this.#pending;
    for (let at = 0, filled = 0; at < flags.length; at++) {
      bits = (bits << 1) | (((flags[at] ?? 0) ^ flip) & 1);
      if (bits < 256) continue;
      packed[filled++] = bits;
      bits = 1;
    }
    this.#pending = bits;
    this.addBytes(packed);
  }

  override finish(): ReturnType<Stream["finish"]> {
    if (this.#pendingCount > 0) this.addBits(new Uint8Array(8 - this.#pendingCount));
    return super.finish();
  }
}
