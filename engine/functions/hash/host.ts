import crypto from "node:crypto";
import { INVALID_PARAMETER_VALUE } from "../../../common/errors/analysis";
import { crc32 } from "../../file-formats/compression/crc32";
import { type HostFunction, plainHost, raisingHost } from "../../duckdb-sql/host-function";
import { onRuns, type RunKernel } from "../../duckdb-sql/kernel";
import { Kernel } from "../../file-formats/kernel/kernel";
import { SHA2_PLACE_BYTES } from "../../file-formats/kernel/routines";
import { AES_DECRYPT, AES_ENCRYPT, TRY_AES_DECRYPT } from "./aes";
import { MURMUR3, XXHASH64 } from "./chained";
import { HIVE_BUCKET } from "./hive-hash";

export const CRC32 = plainHost(
  "crc32",
  (bytes: Uint8Array) => BigInt(crc32(bytes)),
  () => (bytes, start, end, out) => {
    out.addInteger(crc32(bytes, start, end));
    return true;
  },
);

const SHA2_BITS = [224, 256, 384, 512];

const digest = (bits: number, bytes: Uint8Array): Buffer => crypto.createHash(`sha${bits}`).update(bytes).digest();

/** With a key it gives the HMAC, and otherwise the digest in hexadecimal. */
function trySha2Kernel(bits: number, given?: Uint8Array): RunKernel | undefined {
  if (!SHA2_BITS.includes(bits)) return undefined;
  const [key, size] = [new Uint8Array(bits > 256 ? 128 : 64), given ? bits / 8 : bits / 4];
  if (given) key.set(given.length > key.length ? digest(bits, given) : given);
  return (bytes, offsets) => {
    const count = offsets.length - 1;
    const results = Kernel.use((kernel) => {
      const to = kernel.reserve(count * SHA2_PLACE_BYTES);
      kernel.run.sha2Rows(kernel.put(bytes), kernel.put(offsets), count, bits, given ? kernel.put(key) : 0, to);
      return kernel.copy(to, new Uint8Array(count * SHA2_PLACE_BYTES));
    });
    return (index, out) => {
      out.addBytes(results, index * SHA2_PLACE_BYTES, index * SHA2_PLACE_BYTES + size);
      return true;
    };
  };
}

export const SHA2: HostFunction<null> = {
  ...plainHost("sha2", (bytes: Uint8Array, bits: number) =>
    SHA2_BITS.includes(bits || 256) ? digest(bits || 256, bytes).toString("hex") : null,
  ),
  tryKernel: onRuns((_, bits: number) => trySha2Kernel(bits || 256)),
};

/** Gives Node's name for the algorithm. */
function checkedHmac(key: Uint8Array, algorithm = "SHA-256"): string {
  if (!/^(MD5|SHA-?(1|224|256|384|512))$/i.test(algorithm))
    throw INVALID_PARAMETER_VALUE({
      reason: `\`hmac\` takes MD5, SHA-1, SHA-224, SHA-256, SHA-384 or SHA-512, not '${algorithm}'.`,
    });
  if (key.length === 0) throw INVALID_PARAMETER_VALUE({ reason: "The key of `hmac` is empty." });
  return algorithm.replace("-", "").toLowerCase();
}

export const HMAC: HostFunction<null> = {
  ...raisingHost("hmac", (key: Uint8Array, message: Uint8Array, algorithm?: string) =>
    crypto.createHmac(checkedHmac(key, algorithm), key).update(message).digest(),
  ),
  tryKernel: onRuns(
    (_, key: Uint8Array, algorithm?: string) =>
      trySha2Kernel(Number(checkedHmac(key, algorithm).slice("sha".length)), key),
    1,
  ),
};

export const HASH_HOST_FUNCTIONS = [
  HIVE_BUCKET,
  MURMUR3,
  XXHASH64,
  CRC32,
  SHA2,
  HMAC,
  AES_ENCRYPT,
  AES_DECRYPT,
  TRY_AES_DECRYPT,
];
