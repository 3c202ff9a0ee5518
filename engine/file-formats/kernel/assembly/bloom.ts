// ORC's Bloom filters. Their hashes are part of the format.

function scramble(block: u64): u64 {
  return rotl(block * 0x87c37b91114253d5, 31) * 0x4cf5ad432745937f;
}

/** ORC's own 64-bit variant of Murmur3, with its seed. */
function hashBytes(at: usize, length: u32): u64 {
  let hash: u64 = 104729;
  for (const end = at + (length & ~7); at < end; at += 8)
    hash = rotl(hash ^ inline.always(scramble(load<u64>(at))), 27) * 5 + 0x52dce729;
  hash ^= inline.always(scramble(load<u64>(at) & (((1 as u64) << (8 * (length & 7))) - 1))) ^ length;
  hash = (hash ^ (hash >> 33)) * 0xff51afd7ed558ccd;
  hash = (hash ^ (hash >> 33)) * 0xc4ceb9fe1a85ec53;
  return hash ^ (hash >> 33);
}

/** Thomas Wang's, with shifts that keep the sign. */
function hashLong(value: i64): u64 {
  value = (value << 21) - value - 1;
  value = (value ^ (value >> 24)) * 265;
  value = (value ^ (value >> 14)) * 21;
  return ((value ^ (value >> 28)) * 0x80000001) as u64;
}

/** Gives whether all of its bits were set before. */
function addHash(hash: u64, filter: usize, bits: u32, hashes: i32): bool {
  let wasThere = true;
  for (let round = 1; round <= hashes; round++) {
    const mixed = (hash as i32) + round * ((hash >> 32) as i32);
    const bit = ((mixed ^ (mixed >> 31)) as u32) % bits;
    const byte: u32 = load<u8>(filter + (bit >> 3));
    if (!((byte >> (bit & 7)) & 1)) wasThere = false;
    store<u8>(filter + (bit >> 3), byte | (1 << (bit & 7)));
  }
  return wasThere;
}

export function addLongs(values: usize, count: i32, filter: usize, bits: u32, hashes: i32): i32 {
  let known = 0;
  for (let row = 0; row < count; row++)
    known += addHash(hashLong(load<i64>(values + 8 * row)), filter, bits, hashes) as i32;
  return known;
}

export function addStrings(lengths: usize, count: i32, text: usize, filter: usize, bits: u32, hashes: i32): i32 {
  let known = 0;
  for (let row = 0; row < count; row++) {
    const length = load<u32>(lengths + 4 * row);
    known += addHash(hashBytes(text, length), filter, bits, hashes) as i32;
    text += length;
  }
  return known;
}
