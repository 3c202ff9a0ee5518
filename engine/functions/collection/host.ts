/** Makes a map of a list of entries. DuckDB takes several times as long to find that no key is there twice. */

import { DUPLICATED_MAP_KEY, NULL_MAP_KEY } from "../../../common/errors/execution";
import { type DataType, isDatetime, isIntegral } from "../../../common/types";
import type { Value } from "../../../common/values";
import { MAX_COMPARED_KEYS } from "../../columns/bytes";
import { type Column, widthOf } from "../../columns/column";
import { inTwoForms } from "../../duckdb-sql/host-function";

/** Whether two keys are equal just when their bytes are, and their JavaScript values too. */
export const isPlainKey = (type: DataType): boolean => type.kind === "string" || isIntegral(type) || isDatetime(type);

/** `width` is 0 for strings. Their ends tell them apart soonest. */
function areEqual({ bytes, offsets }: Column, width: number, a: number, b: number): boolean {
  const start = width > 0 ? a * width : (offsets[a] ?? 0);
  const other = width > 0 ? b * width : (offsets[b] ?? 0);
  let length = width || (offsets[a + 1] ?? 0) - start;
  if (width === 0 && length !== (offsets[b + 1] ?? 0) - other) return false;
  while (length > 0 && bytes[start + length - 1] === bytes[other + length - 1]) length--;
  return length === 0;
}

function haveFewDifferentKeys({ count, offsets }: Column, keys: Column, width: number): boolean {
  for (let row = 0; row < count; row++) {
    const [first, end] = [offsets[row] ?? 0, offsets[row + 1] ?? 0];
    if (end - first > MAX_COMPARED_KEYS) return false;
    for (let key = first + 1; key < end; key++)
      for (let earlier = first; earlier < key; earlier++) if (areEqual(keys, width, key, earlier)) return false;
  }
  return true;
}

/** No entry is NULL, and the keys are plain. The safe form is for keys that are those of a map already. */
export const MAP_OF_ENTRIES = inTwoForms<null>({
  name: "map_of_entries",
  prepare: () => (entries: readonly (readonly [Value, Value])[]) => {
    const seen = new Set<Value>();
    for (const [key] of entries) {
      if (key === null) throw NULL_MAP_KEY({});
      if (seen.has(key)) throw DUPLICATED_MAP_KEY({});
      seen.add(key);
    }
    return entries;
  },
  tryWhole({ returns }, [lists], count) {
    const keys = lists?.children[0]?.children[0];
    if (returns.kind !== "map" || lists?.count !== count || !keys || keys.nulls.includes(1)) return undefined;
    return haveFewDifferentKeys(lists, keys, widthOf(returns.key)) ? lists : undefined;
  },
});
