// XXH64. The libraries for it load asynchronously, which a function that DuckDB calls cannot wait for.

const PRIME_1: u64 = 0x9e3779b185ebca87;
const PRIME_2: u64 = 0xc2b2ae3d27d4eb4f;
const PRIME_3: u64 = 0x165667b19e3779f9;
const PRIME_4: u64 = 0x85ebca77c2b2ae63;
const PRIME_5: u64 = 0x27d4eb2f165667c5;

function mix(state: u64, word: u64): u64 {
  return rotl(state + word * PRIME_2, 31) * PRIME_1;
}

function merge(hash: u64, lane: u64): u64 {
  return (hash ^ mix(0, lane)) * PRIME_1 + PRIME_4;
}

function xxhash(start: usize, end: usize, seed: u64): u64 {
  let at = start;
  let hash = seed + PRIME_5;
  if (end - at >= 32) {
    let a = seed + PRIME_1 + PRIME_2;
    let b = seed + PRIME_2;
    let c = seed;
    let d = seed - PRIME_1;
    for (; end - at >= 32; at += 32) {
      a = mix(a, load<u64>(at));
      b = mix(b, load<u64>(at, 8));
      c = mix(c, load<u64>(at, 16));
      d = mix(d, load<u64>(at, 24));
    }
    hash = merge(merge(merge(merge(rotl(a, 1) + rotl(b, 7) + rotl(c, 12) + rotl(d, 18), a), b), c), d);
  }
  hash += (end - start) as u64;
  for (; end - at >= 8; at += 8) hash = rotl(hash ^ mix(0, load<u64>(at)), 27) * PRIME_1 + PRIME_4;
  for (; end - at >= 4; at += 4) hash = rotl(hash ^ ((load<u32>(at) as u64) * PRIME_1), 23) * PRIME_2 + PRIME_3;
  for (; at < end; at++) hash = rotl(hash ^ ((load<u8>(at) as u64) * PRIME_5), 11) * PRIME_1;
  hash = (hash ^ (hash >> 33)) * PRIME_2;
  hash = (hash ^ (hash >> 29)) * PRIME_3;
  return hash ^ (hash >> 32);
}

export function xxhashRows(text: usize, offsets: usize, firsts: usize, ends: usize, count: i32, longs: usize): void {
  for (let row = 0; row < count; row++) {
    let hash = load<u64>(longs + 8 * row);
    for (let piece = load<u32>(firsts + 4 * row), end = load<u32>(ends + 4 * row); piece < end; piece++)
      hash = xxhash(text + load<u32>(offsets + 4 * piece), text + load<u32>(offsets + 4 * piece, 4), hash);
    store<u64>(longs + 8 * row, hash);
  }
}
