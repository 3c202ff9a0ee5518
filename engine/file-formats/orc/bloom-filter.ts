/** ORC's Bloom filters: one for each group of rows of a column. */

import { type DataType, isIntegral } from "../../../common/types";
import type { Value } from "../../../common/values";
import { GREGORIAN_START_DAY } from "../hybrid-calendar";
import { Kernel } from "../kernel/kernel";
import type { ColumnPlan } from "./column-plan";
import type { BloomFilter } from "./messages";

/** 64-bit integers, or the lengths of strings and then their bytes end to end. */
export type BloomValues =
  { readonly longs: ArrayBufferView } | { readonly lengths: Int32Array; readonly text: Uint8Array };

const MAX_HASHES = 100;

/** Gives the filter with the values added, until the kernel is next used, and the number of them that it seemed to have. */
function withValues(bits: Uint8Array, hashes: number, values: BloomValues): { bits: Uint8Array; known: number } {
  return Kernel.use((kernel) => {
    const filter = [kernel.put(bits), 8 * bits.length, hashes] as const;
    const known =
      "longs" in values
        ? kernel.run.addLongs(kernel.put(values.longs), values.longs.byteLength / 8, ...filter)
        : kernel.run.addStrings(kernel.put(values.lengths), values.lengths.length, kernel.put(values.text), ...filter);
    return { bits: kernel.view(filter[0], bits.length), known };
  });
}

/** `share` is that of false positives which it has with `expected` values. */
export function emptyBloomFilter(expected: number, share: number): Required<BloomFilter> {
  const words = Math.floor((-expected * Math.log(share)) / Math.LN2 ** 2 / 64) + 1;
  return { hashes: Math.max(1, Math.round(((64 * words) / expected) * Math.LN2)), bits: new Uint8Array(8 * words) };
}

export const addToBloomFilter = ({ bits, hashes }: Required<BloomFilter>, values: BloomValues): void =>
  bits.set(withValues(bits, hashes, values).bits);

/** Whether a constant of some type may be in the filter. Only integers, dates and strings are looked up. */
export function bloomTest(
  filter: BloomFilter | undefined,
  plan: ColumnPlan,
): (value: Value, type: DataType) => boolean {
  const { bits, hashes = 0 } = filter ?? {};
  if (!bits?.length || bits.length % 8 !== 0 || hashes < 1 || hashes > MAX_HASHES) return () => true;
  const has = (values: BloomValues): boolean => withValues(bits, hashes, values).known === 1;
  return (value, type) => {
    if (typeof value === "string" && (plan.kind === "string" || plan.kind === "varchar")) {
      const text = Buffer.from(value);
      // That character may stand for bytes that are not UTF-8.
      return value.includes("\uFFFD") || has({ lengths: Int32Array.of(text.length), text });
    }
    const isDay = plan.kind === "date" && Number(value) >= GREGORIAN_START_DAY;
    const isNumber = typeof value === "number" || typeof value === "bigint";
    if (!isNumber || !(isDay || (isIntegral(plan.type) && isIntegral(type)))) return true;
    return has({ longs: BigInt64Array.of(BigInt(value)) });
  };
}
