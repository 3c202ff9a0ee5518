/** Spark's generator of seeded random values: a 64-bit xorshift, drawn from as `java.util.Random` does. */

export const ALPHANUMERIC = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
/** The seed of Scala's Murmur3 for arrays. */
const ARRAY_SEED = 0x3c074a61;

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** Murmur3 of eight bytes. */
function murmur(bytes: DataView, seed: number): number {
  let hash = seed;
  for (const offset of [0, 4]) {
    hash ^= Math.imul(rotate(Math.imul(bytes.getInt32(offset, true), 0xcc9e2d51), 15), 0x1b873593);
    hash = (Math.imul(rotate(hash, 13), 5) + 0xe6546b64) | 0;
  }
  hash ^= bytes.byteLength;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export class XorShift {
  private constructor(
    private high: number,
    private low: number,
    private spareGaussian?: number,
  ) {}

  static seeded(seed: bigint): XorShift {
    const bytes = new DataView(new ArrayBuffer(8));
    bytes.setBigInt64(0, seed);
    const low = murmur(bytes, ARRAY_SEED);
    return new XorShift(murmur(bytes, low), low);
  }

  copy(): XorShift {
    return new XorShift(this.high, this.low, this.spareGaussian);
  }

  #mixLeft(bits: number): void {
    this.high ^= (this.high << bits) | (this.low >>> (32 - bits));
    this.low ^= this.low << bits;
  }

  #nextInt(): number {
    this.#mixLeft(21);
    this.low ^= this.high >>> (35 - 32);
    this.#mixLeft(4);
    return this.low;
  }

  nextDouble(): number {
    return ((this.#nextInt() & (2 ** 26 - 1)) * 2 ** 27 + (this.#nextInt() & (2 ** 27 - 1))) / 2 ** 53;
  }

  /** The polar method, which makes two values at a time. */
  nextGaussian(): number {
    const spare = this.spareGaussian;
    this.spareGaussian = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const [x, y] = [2 * this.nextDouble() - 1, 2 * this.nextDouble() - 1];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareGaussian = y * factor;
      return x * factor;
    }
  }

  nextText(length: number): string {
    let text = "";
    for (let left = length; left > 0; left--)
      text += ALPHANUMERIC.charAt(Math.abs(this.#nextInt() % ALPHANUMERIC.length));
    return text;
  }
}

const ROWS_PER_CHECKPOINT = 2048;

/** The value that `draw` gives on its nth call. It is quickest for rising positions. */
export function drawsByPosition<Drawn>(seed: bigint, draw: (source: XorShift) => Drawn): (position: number) => Drawn {
  let source = XorShift.seeded(seed);
  let next = 0;
  const checkpoints = [source.copy()];
  return (position) => {
    const nearest = Math.min(Math.floor(position / ROWS_PER_CHECKPOINT), checkpoints.length - 1);
    if (position < next || nearest * ROWS_PER_CHECKPOINT > next) {
      source = checkpoints[nearest]?.copy() ?? source;
      next = nearest * ROWS_PER_CHECKPOINT;
    }
    for (;;) {
      if (next === checkpoints.length * ROWS_PER_CHECKPOINT) checkpoints.push(source.copy());
      const drawn = draw(source);
      if (next++ === position) return drawn;
    }
  };
}
