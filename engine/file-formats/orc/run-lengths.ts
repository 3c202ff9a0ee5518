/** ORC's run-length encodings. Whole runs are decoded, and what is left of the last one is kept for the next call. */

import { Sink } from "../bytes";
import { cutShort, damaged } from "../damage";
import { Kernel } from "../kernel/kernel";
import type { Address } from "../kernel/routines";
import { Scratch } from "../vector";
import type { OrcStream } from "./stream";

const MAX_RUN = 512;
/** A full run of 64-bit values, with its header and its patches. */
const MAX_RUN_BYTES = 8 * MAX_RUN + 512;

export class ByteRuns {
  protected readonly values = new Sink();
  #taken = 0;

  constructor(private readonly stream: OrcStream) {}

  /** The bytes are the caller's, and may be changed, until the next call. */
  take(count: number): Uint8Array {
    const { values } = this;
    values.bytes.copyWithin(0, this.#taken, values.length);
    values.length -= this.#taken;
    while (values.length < count) this.readRun();
    this.#taken = count;
    return new Uint8Array(values.bytes.buffer, values.bytes.byteOffset, count);
  }

  protected readRun(): void {
    const [stream, { values }] = [this.stream.load(MAX_RUN_BYTES), this];
    const header = stream.byte();
    if (header >= 128) return values.raw(stream.take(256 - header));
    const start = values.claim(header + 3);
    values.bytes.fill(stream.byte(), start, values.length);
  }
}

/** Gives a byte for each bit. */
export class BitRuns extends ByteRuns {
  protected override readRun(): void {
    const start = this.values.length;
    super.readRun();
    const bits = 8 * (this.values.length - start);
    this.values.claim(bits - bits / 8);
    const { bytes } = this.values;
    for (let bit = bits - 1; bit >= 0; bit--)
      bytes[start + bit] = ((bytes[start + (bit >> 3)] ?? 0) >> (7 - (bit & 7))) & 1;
  }
}

/** A 64-bit integer is two 32-bit words, the low one first, as it is in a vector. */
export const bigintAt = (words: Int32Array, at: number): bigint =>
  (BigInt(words[at + 1] ?? 0) << 32n) | BigInt((words[at] ?? 0) >>> 0);

/** It is exact up to 2^53. */
export const numberAt = (words: Int32Array, at: number): number =>
  (words[at + 1] ?? 0) * 2 ** 32 + ((words[at] ?? 0) >>> 0);

/** The bytes that are kept of each integer: the low word, or both. */
export type IntegerWidth = 4 | 8;

export class IntegerRuns {
  readonly #rest = new Scratch();
  #restCount = 0;
  readonly #taken = new Scratch();
  /** Of the last runs. Only so many bytes are copied for the next. */
  #bytesPerValue = 0;

  constructor(
    private readonly stream: OrcStream,
    private readonly signed: boolean,
    private readonly version: 1 | 2,
    private readonly width: IntegerWidth,
  ) {}

  /** Of the next integers, puts in the kernel's memory all, or those at `rows`, which ascend. */
  decode(kernel: Kernel, count: number, rows?: Int32Array): Address {
    const { width } = this;
    const to = kernel.put(this.#rest.bytes(width * this.#restCount), width * (count + MAX_RUN));
    let ready = this.#restCount;
    while (ready < count) ready += this.#readRuns(to + width * ready, count - ready);
    this.#restCount = ready - count;
    kernel.copy(to + width * count, this.#rest.bytes(width * this.#restCount));
    if (rows) kernel.run.pick(to, width, kernel.put(rows), rows.length);
    return to;
  }

  /** As `decode`. The words are the caller's, and may be changed, until the next call. */
  take(count: number, rows?: Int32Array): Int32Array {
    return Kernel.use((kernel) => {
      const at = this.decode(kernel, count, rows);
      return kernel.copy(at, this.#taken.words((this.width / 4) * (rows?.length ?? count)));
    });
  }

  /** Decodes at least one run, and gives the number of integers. */
  #readRuns(to: Address, wanted: number): number {
    const { stream, signed, version, width } = this;
    const stored = stream.load(MAX_RUN_BYTES).peek(MAX_RUN_BYTES + Math.ceil(this.#bytesPerValue * wanted));
    return Kernel.use((kernel) => {
      const from = kernel.put(stored, 2 * MAX_RUN_BYTES);
      const count = kernel.run.readRuns(from, from + stored.length, to, wanted, signed, version, width);
      if (count <= 0) throw count < 0 ? damaged("a run of integers is not sound") : cutShort();
      stream.skip(kernel.position - from);
      this.#bytesPerValue = (kernel.position - from) / count;
      return count;
    });
  }
}
