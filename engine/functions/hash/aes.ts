/** As in Spark, a message is its initialization vector, then the cipher text, then in GCM the tag. */

import { type CipherGCMTypes, createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { INVALID_PARAMETER_VALUE } from "../../../common/errors/analysis";
import { UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { type HostFunction, orNullHost, raisingHost } from "../../duckdb-sql/host-function";
import { onRuns, type RunKernel } from "../../duckdb-sql/kernel";
import { gcmDecrypter, gcmEncrypter, paddingDecrypter, paddingEncrypter } from "./aes-modes";

const NONE = new Uint8Array();
const TAG_BYTES = 16;
const MODES: ReadonlyMap<string, { readonly padding: string; readonly vectorBytes: number }> = new Map([
  ["ECB", { padding: "PKCS", vectorBytes: 0 }],
  ["CBC", { padding: "PKCS", vectorBytes: 16 }],
  ["GCM", { padding: "NONE", vectorBytes: 12 }],
]);

interface Scheme {
  /** The other modes have the same interface, less the tag. */
  readonly algorithm: CipherGCMTypes;
  readonly vectorBytes: number;
  readonly tagged: boolean;
}

function schemeFor(key: Uint8Array, mode: string, padding: string, associated: Uint8Array): Scheme {
  if (![16, 24, 32].includes(key.length))
    throw INVALID_PARAMETER_VALUE({ reason: `An AES key has 16, 24 or 32 bytes, not ${key.length}.` });
  const known = MODES.get(mode.toUpperCase());
  if (!known || !["DEFAULT", known.padding].includes(padding.toUpperCase()))
    throw UNSUPPORTED_FEATURE({ feature: `AES-${mode} with the padding ${padding}` });
  const tagged = mode.toUpperCase() === "GCM";
  if (!tagged && associated.length > 0) throw UNSUPPORTED_FEATURE({ feature: `AES-${mode} with authenticated data` });
  return {
    algorithm: `aes-${key.length * 8}-${mode.toLowerCase()}` as CipherGCMTypes,
    vectorBytes: known.vectorBytes,
    tagged,
  };
}

let unusedRandomness: Uint8Array = NONE;

/** One call for thousands of bytes costs little more than one for twelve. No byte is given out twice. */
function randomVector(length: number): Uint8Array {
  if (unusedRandomness.length < length) unusedRandomness = randomBytes(8192);
  const vector = unusedRandomness.subarray(0, length);
  unusedRandomness = unusedRandomness.subarray(length);
  return vector;
}

function encrypt(
  plain: Uint8Array,
  key: Uint8Array,
  mode = "GCM",
  padding = "DEFAULT",
  given: Uint8Array = NONE,
  associated: Uint8Array = NONE,
): Uint8Array {
  const { algorithm, vectorBytes, tagged } = schemeFor(key, mode, padding, associated);
  if (given.length > 0 && vectorBytes === 0)
    throw UNSUPPORTED_FEATURE({ feature: `AES-${mode} with an initialization vector` });
  const vector = given.length > 0 ? given : randomVector(vectorBytes);
  if (vector.length !== vectorBytes)
    throw INVALID_PARAMETER_VALUE({
      reason: `AES-${mode} takes an initialization vector of ${vectorBytes} bytes, not ${vector.length}.`,
    });
  const cipher = createCipheriv(algorithm, key, vector);
  if (associated.length > 0) cipher.setAAD(associated);
  return Buffer.concat([vector, cipher.update(plain), cipher.final(), tagged ? cipher.getAuthTag() : NONE]);
}

function decrypt(
  message: Uint8Array,
  key: Uint8Array,
  mode = "GCM",
  padding = "DEFAULT",
  associated: Uint8Array = NONE,
): Uint8Array {
  const { algorithm, vectorBytes, tagged } = schemeFor(key, mode, padding, associated);
  if (!tagged && message.length === vectorBytes) return NONE;
  try {
    const decipher = createDecipheriv(
      algorithm,
      key,
      message.subarray(0, vectorBytes),
      tagged ? { authTagLength: TAG_BYTES } : {},
    );
    const body = message.subarray(vectorBytes);
    if (tagged) decipher.setAAD(associated).setAuthTag(body.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(tagged ? body.subarray(0, -TAG_BYTES) : body), decipher.final()]);
  } catch {
    throw INVALID_PARAMETER_VALUE({
      reason: "The value cannot be decrypted with this key and mode. try_aes_decrypt gives NULL instead.",
    });
  }
}

function tryEncryptingKernel(
  _: unknown,
  key: Uint8Array,
  mode = "GCM",
  padding = "DEFAULT",
  given: Uint8Array = NONE,
  associated: Uint8Array = NONE,
): RunKernel | undefined {
  const { vectorBytes, tagged } = schemeFor(key, mode, padding, associated);
  if (associated.length > 0 || (given.length > 0 && !(tagged && given.length === vectorBytes))) return undefined;
  const nextVector = (): Uint8Array => (given.length === vectorBytes ? given : randomVector(vectorBytes));
  return tagged ? gcmEncrypter(key, nextVector) : paddingEncrypter(key, vectorBytes, nextVector);
}

function tryDecryptingKernel(
  _: unknown,
  key: Uint8Array,
  mode = "GCM",
  padding = "DEFAULT",
  associated: Uint8Array = NONE,
): RunKernel | undefined {
  const { vectorBytes, tagged } = schemeFor(key, mode, padding, associated);
  if (associated.length > 0) return undefined;
  return tagged ? gcmDecrypter(key) : paddingDecrypter(key, vectorBytes);
}

export const AES_ENCRYPT: HostFunction<null> = {
  ...raisingHost("aes_encrypt", encrypt),
  random: true,
  tryKernel: onRuns(tryEncryptingKernel),
};
export const AES_DECRYPT: HostFunction<null> = {
  ...raisingHost("aes_decrypt", decrypt),
  tryKernel: onRuns(tryDecryptingKernel),
};
export const TRY_AES_DECRYPT: HostFunction<null> = {
  ...orNullHost("try_aes_decrypt", decrypt),
  tryKernel: onRuns(tryDecryptingKernel),
};
