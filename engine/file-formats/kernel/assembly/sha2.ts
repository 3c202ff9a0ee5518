// SHA-2 (FIPS 180-4) and its HMAC (RFC 2104), for many short messages. A call of Node's own costs several times what the hashing does.
// `Word` is u32 for 224 and 256 bits, and u64 for 384 and 512. Each lane of a vector works on a message of its own.

import { copyOver } from "./memory";

/** The fractions of the cube roots of the first primes. Words of 32 bits take the upper halves. */
const ROUNDS = memory.data<u64>([
  0x428a2f98d728ae22, 0x7137449123ef65cd, 0xb5c0fbcfec4d3b2f, 0xe9b5dba58189dbbc, 0x3956c25bf348b538,
  0x59f111f1b605d019, 0x923f82a4af194f9b, 0xab1c5ed5da6d8118, 0xd807aa98a3030242, 0x12835b0145706fbe,
  0x243185be4ee4b28c, 0x550c7dc3d5ffb4e2, 0x72be5d74f27b896f, 0x80deb1fe3b1696b1, 0x9bdc06a725c71235,
  0xc19bf174cf692694, 0xe49b69c19ef14ad2, 0xefbe4786384f25e3, 0x0fc19dc68b8cd5b5, 0x240ca1cc77ac9c65,
  0x2de92c6f592b0275, 0x4a7484aa6ea6e483, 0x5cb0a9dcbd41fbd4, 0x76f988da831153b5, 0x983e5152ee66dfab,
  0xa831c66d2db43210, 0xb00327c898fb213f, 0xbf597fc7beef0ee4, 0xc6e00bf33da88fc2, 0xd5a79147930aa725,
  0x06ca6351e003826f, 0x142929670a0e6e70, 0x27b70a8546d22ffc, 0x2e1b21385c26c926, 0x4d2c6dfc5ac42aed,
  0x53380d139d95b3df, 0x650a73548baf63de, 0x766a0abb3c77b2a8, 0x81c2c92e47edaee6, 0x92722c851482353b,
  0xa2bfe8a14cf10364, 0xa81a664bbc423001, 0xc24b8b70d0f89791, 0xc76c51a30654be30, 0xd192e819d6ef5218,
  0xd69906245565a910, 0xf40e35855771202a, 0x106aa07032bbd1b8, 0x19a4c116b8d2d0c8, 0x1e376c085141ab53,
  0x2748774cdf8eeb99, 0x34b0bcb5e19b48a8, 0x391c0cb3c5c95a63, 0x4ed8aa4ae3418acb, 0x5b9cca4f7763e373,
  0x682e6ff3d6b2b8a3, 0x748f82ee5defb2fc, 0x78a5636f43172f60, 0x84c87814a1f0ab72, 0x8cc702081a6439ec,
  0x90befffa23631e28, 0xa4506cebde82bde9, 0xbef9a3f7b2c67915, 0xc67178f2e372532b, 0xca273eceea26619c,
  0xd186b8c721c0c207, 0xeada7dd6cde0eb1e, 0xf57d4f7fee6ed178, 0x06f067aa72176fba, 0x0a637dc5a2c898a6,
  0x113f9804bef90dae, 0x1b710b35131c471b, 0x28db77f523047d84, 0x32caab7b40c72493, 0x3c9ebe0a15c9bebc,
  0x431d67c49c100d4c, 0x4cc5d4becb3e42b6, 0x597f299cfc657e2a, 0x5fcb6fab3ad6faec, 0x6c44198c4a475817,
]);
/** Those of the square roots: eight for 512 or 256 bits, then eight for 384, whose lower halves are for 224. */
const STARTS = memory.data<u64>([
  0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1, 0x510e527fade682d1,
  0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179, 0xcbbb9d5dc1059ed8, 0x629a292a367cd507,
  0x9159015a3070dd17, 0x152fecd8f70e5939, 0x67332667ffc00b31, 0x8eb44a8768581511, 0xdb0c2e0d64f98fa7,
  0x47b5481dbefa4fa4,
]);

const PLACE_BYTES = 128;

const SCHEDULE = memory.data(80 * 16, 16);
const STATE = memory.data(8 * 16, 16);
const FIRST_STATE = memory.data(8 * 16, 16);
const BLOCK = memory.data(128 + 16, 16);

function vectorAt(at: usize, index: i32): v128 {
  return v128.load(at + 16 * index);
}

function sum<Word>(a: v128, b: v128): v128 {
  return v128.add<Word>(a, b);
}

function xor3(a: v128, b: v128, c: v128): v128 {
  return v128.xor(v128.xor(a, b), c);
}

/** The first count is for words of 32 bits, and the second for those of 64. */
function turn<Word>(words: v128, narrow: i32, wide: i32): v128 {
  const count = sizeof<Word>() == 4 ? narrow : wide;
  return v128.or(v128.shr<Word>(words, count), v128.shl<Word>(words, 8 * sizeof<Word>() - count));
}

/** Takes the first 16 words of the schedule into the state. */
function compress<Word>(): void {
  const rounds = sizeof<Word>() == 4 ? 64 : 80;
  for (let index = 16; index < rounds; index++) {
    const x = vectorAt(SCHEDULE, index - 15);
    const y = vectorAt(SCHEDULE, index - 2);
    const early = inline.always(
      xor3(turn<Word>(x, 7, 1), turn<Word>(x, 18, 8), v128.shr<Word>(x, sizeof<Word>() == 4 ? 3 : 7)),
    );
    const late = inline.always(
      xor3(turn<Word>(y, 17, 19), turn<Word>(y, 19, 61), v128.shr<Word>(y, sizeof<Word>() == 4 ? 10 : 6)),
    );
    const plain = sum<Word>(vectorAt(SCHEDULE, index - 16), vectorAt(SCHEDULE, index - 7));
    v128.store(SCHEDULE + 16 * index, sum<Word>(sum<Word>(plain, early), late));
  }
  let a = vectorAt(STATE, 0),
    b = vectorAt(STATE, 1),
    c = vectorAt(STATE, 2),
    d = vectorAt(STATE, 3);
  let e = vectorAt(STATE, 4),
    f = vectorAt(STATE, 5),
    g = vectorAt(STATE, 6),
    h = vectorAt(STATE, 7);
  for (let index = 0; index < rounds; index++) {
    const constant = v128.load_splat<Word>(ROUNDS + 8 * index + 8 - sizeof<Word>());
    const given = sum<Word>(sum<Word>(h, sum<Word>(constant, vectorAt(SCHEDULE, index))), v128.bitselect(f, g, e));
    const first = inline.always(
      sum<Word>(given, xor3(turn<Word>(e, 6, 14), turn<Word>(e, 11, 18), turn<Word>(e, 25, 41))),
    );
    const majority = v128.bitselect(c, a, v128.xor(a, b));
    const second = inline.always(
      sum<Word>(majority, xor3(turn<Word>(a, 2, 28), turn<Word>(a, 13, 34), turn<Word>(a, 22, 39))),
    );
    h = g;
    g = f;
    f = e;
    e = sum<Word>(d, first);
    d = c;
    c = b;
    b = a;
    a = sum<Word>(first, second);
  }
  addToState<Word>(0, a, b, c, d);
  addToState<Word>(4, e, f, g, h);
}

function addToState<Word>(index: i32, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(STATE + 16 * index, sum<Word>(vectorAt(STATE, index), a));
  v128.store(STATE + 16 * index, sum<Word>(vectorAt(STATE, index + 1), b), 16);
  v128.store(STATE + 16 * index, sum<Word>(vectorAt(STATE, index + 2), c), 32);
  v128.store(STATE + 16 * index, sum<Word>(vectorAt(STATE, index + 3), d), 48);
}

/** Words are stored with their highest byte first. */
function swapped<Word>(words: v128): v128 {
  return sizeof<Word>() == 4
    ? i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12)
    : i8x16.shuffle(words, words, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
}

/** With a key, which is a whole block, that block is taken in with the pad added. */
function begin<Word>(bits: i32, key: usize, pad: i8): void {
  const first = STARTS + (bits == 224 || bits == 384 ? 64 : 0) + (bits == 256 ? 4 : 0);
  for (let index = 0; index < 8; index++) v128.store(STATE + 16 * index, v128.load_splat<Word>(first + 8 * index));
  if (key != 0) {
    for (let index = 0; index < 16; index++)
      v128.store(
        SCHEDULE + 16 * index,
        swapped<Word>(v128.xor(v128.load_splat<Word>(key + index * sizeof<Word>()), i8x16.splat(pad))),
      );
    compress<Word>();
  }
  copyOver(FIRST_STATE, STATE, 8 * 16);
}

/** A message is followed by a set bit, and its last block ends with its length. */
function blockCount<Word>(length: i32): i32 {
  return (length + 2 * sizeof<Word>()) / (16 * sizeof<Word>()) + 1;
}

/** Puts a block of the padded message into one lane of the schedule. `before` bytes have been taken in ahead of the message. */
function loadBlock<Word>(lane: i32, start: usize, length: i32, before: i32, block: i32): void {
  const size = 16 * sizeof<Word>();
  const left = length - block * size;
  let from = start + block * size;
  if (left < size) {
    if (left > 0) copyOver(BLOCK, from, left);
    for (let at = max(left, 0); at < size; at += 16) v128.store(BLOCK + at, i8x16.splat(0));
    if (left >= 0) store<u8>(BLOCK + left, 0x80);
    if (block == blockCount<Word>(length) - 1)
      store<u64>(BLOCK + size - 8, bswap<u64>(((before + length) as u64) << 3));
    from = BLOCK;
  }
  for (let index = 0; index < 16; index++)
    store<Word>(SCHEDULE + 16 * index + lane * sizeof<Word>(), load<Word>(from + index * sizeof<Word>()));
}

/** Without `offsets`, each message is the digest that stands in the row's place. A place has room for the whole state. */
function hashRows<Word>(text: usize, offsets: usize, count: i32, bits: i32, before: i32, places: usize): void {
  const lanes = 16 / sizeof<Word>();
  for (let first = 0; first < count; first += lanes) {
    const end = min(count, first + lanes);
    copyOver(STATE, FIRST_STATE, 8 * 16);
    for (let block = 0, blocks = 1; block < blocks; block++) {
      let ending = 0;
      for (let row = first; row < end; row++) {
        const start = offsets == 0 ? places + PLACE_BYTES * row : text + load<u32>(offsets + 4 * row);
        const length = offsets == 0 ? bits >> 3 : load<i32>(offsets + 4 * row, 4) - load<i32>(offsets + 4 * row);
        const own = blockCount<Word>(length);
        blocks = max(blocks, own);
        if (block < own) loadBlock<Word>(row - first, start, length, before, block);
        if (block == own - 1) ending |= 1 << (row - first);
      }
      for (let index = 0; index < 16; index++)
        v128.store(SCHEDULE + 16 * index, swapped<Word>(vectorAt(SCHEDULE, index)));
      compress<Word>();
      for (let index = 0; index < 8; index++) v128.store(BLOCK + 16 * index, swapped<Word>(vectorAt(STATE, index)));
      for (; ending != 0; ending &= ending - 1) {
        const lane = ctz(ending);
        for (let index = 0; index < 8; index++)
          store<Word>(
            places + PLACE_BYTES * (first + lane) + index * sizeof<Word>(),
            load<Word>(BLOCK + 16 * index + lane * sizeof<Word>()),
          );
      }
    }
  }
}

/** From the end, so that nothing is written over before it is read. */
function spreadAsHex(place: usize): void {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  for (let at = PLACE_BYTES / 2 - 8; at >= 0; at -= 8) {
    const bytes = v128.load8x8_u(place + at);
    const halves = v128.or(i16x8.shr_u(bytes, 4), i16x8.shl(v128.and(bytes, i16x8.splat(15)), 8));
    v128.store(place + 2 * at, i8x16.swizzle(digits, halves));
  }
}

function digestRows<Word>(text: usize, offsets: usize, count: i32, bits: i32, key: usize, places: usize): void {
  const before = key == 0 ? 0 : 16 * sizeof<Word>();
  begin<Word>(bits, key, 0x36);
  hashRows<Word>(text, offsets, count, bits, before, places);
  if (key == 0) for (let row = 0; row < count; row++) spreadAsHex(places + PLACE_BYTES * row);
  else {
    begin<Word>(bits, key, 0x5c);
    hashRows<Word>(0, 0, count, bits, before, places);
  }
}

export function sha2Rows(text: usize, offsets: usize, count: i32, bits: i32, key: usize, places: usize): void {
  if (bits <= 256) digestRows<u32>(text, offsets, count, bits, key, places);
  else digestRows<u64>(text, offsets, count, bits, key, places);
}
