// `zlib.crc32` needs Node 20.15.

/** What each byte adds when it is the last of four, then when it is the one before, and so on. */
const CRC_TABLE = Int32Array.from({ length: 4 * 256 }, (_, entry) => {
  let remainder = entry & 0xff;
  for (let bit = 8 * (1 + (entry >> 8)); bit > 0; bit--)
    remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

export function crc32(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let crc = -1;
  let at = start;
  for (; at + 4 <= end; at += 4)
    crc =
      (CRC_TABLE[768 + ((crc ^ (bytes[at] ?? 0)) & 0xff)] ?? 0) ^
      (CRC_TABLE[512 + (((crc >>> 8) ^ (bytes[at + 1] ?? 0)) & 0xff)] ?? 0) ^
      (CRC_TABLE[256 + (((crc >>> 16) ^ (bytes[at + 2] ?? 0)) & 0xff)] ?? 0) ^
      (CRC_TABLE[(crc >>> 24) ^ (bytes[at + 3] ?? 0)] ?? 0);
  for (; at < end; at++) crc = (crc >>> 8) ^ (CRC_TABLE[(crc ^ (bytes[at] ?? 0)) & 0xff] ?? 0);
  return ~crc >>> 0;
}
