/**
 * Runs the WebAssembly routines. Nothing stays in their memory from one use to the next: input is copied in and results
 * are copied out, which costs little while both are in the processor's cache.
 */

import { KERNEL_WASM } from "./module.generated";
import type { Address, Routines } from "./routines";

/** Node has this, but its type declarations leave it out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Routines };
};

const PAGE_BYTES = 2 ** 16;
/** The routines work in words and in vectors, and so go a little past the ends of a block. */
const MARGIN_BYTES = 512;
/** Memory cannot shrink, so an instance that has grown past this is dropped after a while. */
const [KEPT_BYTES, KEPT_MS] = [2 ** 24, 3000];
const MAX_SPARES = 4;

let compiled: object | undefined;
let current: Kernel | undefined;
const spares: Kernel[] = [];

export class Kernel {
  readonly run: Routines;
  slotOfKey: (start: Address, end: Address) => number = () => -1;
  /** All of the memory. `reserve` may replace it, and then every view of it is empty. */
  bytes: Buffer<ArrayBuffer>;
  #top: Address = 0;

  private constructor() {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNEL_WASM, "base64"));
    const json = { slotOfKey: (start: Address, end: Address) => this.slotOfKey(start, end) };
    this.run = new WebAssembly.Instance(compiled, { json }).exports;
    this.bytes = Buffer.from(this.run.memory.buffer);
    this.clear();
  }

  /** The blocks that `work` reserves are freed when it returns. Calls may be nested. */
  static use<Result>(work: (kernel: Kernel) => Result): Result {
    return (current ??= new Kernel()).use(work);
  }

  /** One that nothing else uses, in which blocks that are reserved outside `use` stay until `clear`. */
  static borrow(): Kernel {
    return spares.pop() ?? new Kernel();
  }

  giveBack(): void {
    if (this.bytes.length <= KEPT_BYTES && spares.length < MAX_SPARES) spares.push(this.clear());
  }

  clear(): this {
    this.#top = 16 * Math.ceil((this.run.heapStart() + MARGIN_BYTES) / 16);
    return this;
  }

  use<Result>(work: (kernel: Kernel) => Result): Result {
    const top = this.#top;
    try {
      return work(this);
    } finally {
      this.#top = top;
    }
  }

  get reservedBytes(): number {
    return this.#top;
  }

  /** Its content is whatever was there before. */
  reserve(bytes: number): Address {
    const at = this.#top;
    this.#top += 16 * Math.ceil((bytes + MARGIN_BYTES) / 16);
    if (this.#top <= this.bytes.length) return at;
    if (this.#top > KEPT_BYTES && this.bytes.length <= KEPT_BYTES)
      setTimeout(() => (current = undefined), KEPT_MS).unref();
    this.run.memory.grow(Math.ceil((this.#top - this.bytes.length) / PAGE_BYTES));
    this.bytes = Buffer.from(this.run.memory.buffer);
    return at;
  }

  /** `room` is further bytes after it. */
  put({ buffer, byteOffset, byteLength }: ArrayBufferView, room = 0): Address {
    const at = this.reserve(byteLength + room);
    this.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    return at;
  }

  view(at: Address, length: number): Uint8Array {
    return new Uint8Array(this.bytes.buffer, at, length);
  }

  words(at: Address, count: number): Uint32Array {
    return new Uint32Array(this.bytes.buffer, at, count);
  }

  /** Fills the target. */
  copy<Target extends ArrayBufferView>(at: Address, target: Target): Target {
    new Uint8Array(target.buffer, target.byteOffset, target.byteLength).set(this.view(at, target.byteLength));
    return target;
  }

  /** The second result of the last routine. */
  get position(): Address {
    return this.run.position() >>> 0;
  }
}
