import { required } from "../../../common/errors/general";
import { type TimeZone, UTC } from "../../../common/time-zone";
import type { DataType } from "../../../common/types";
import type { Value } from "../../../common/values";
import { type HostFunction, plainHost, raisingHost } from "../../duckdb-sql/host-function";
import { printer } from "../../functions/format/printf";
import { hiveHasher, type HiveHashVersion } from "../../functions/hash/hive-hash";
import { partOf } from "../../functions/url/host";
import { tryUrlKernel } from "../../functions/url/kernels";
import { tryParseUrl } from "../../functions/url/parts";
import { javaRegex } from "../../regex/java-regex";
import { textFormatter } from "../../results/wire-text";
import { JSON_AT_PATH, STRICT_JSON_TUPLE } from "./json-path";
import { AS_HYBRID, FORMAT_TIME, PARSE_TIME, ZONE_NAME } from "./time-patterns";
import { FORMAT_BY_TEMPLATE, PARSE_BY_TEMPLATE } from "./time-templates";

/** Hive writes an interval as it sends it to a client. */
export const INTERVAL_TEXT: HostFunction<null> = {
  name: "hive_interval_text",
  prepare: ({ params }) => textFormatter(required(params[0]), { timeZone: UTC }),
};

export const HASH: HostFunction<{ types: readonly DataType[]; version: HiveHashVersion; timeZone: TimeZone }> = {
  name: "hive_hash",
  acceptsNull: true,
  prepare: ({ options: { types, version, timeZone } }) => hiveHasher(types, version, timeZone),
};

/** A letter whose capital is two letters stays as it is. */
export const INITIALS = plainHost("hive_initcap", (text: string) =>
  text
    .toLowerCase()
    .replace(/(?<![^\s]|[\u00a0\u2007\u202f])\S/gu, (letter) =>
      letter.toUpperCase().length === letter.length ? letter.toUpperCase() : letter,
    ),
);

/** Hive hands Java a decimal as a number, without its trailing zeros. */
export const PRINTF_DECIMALS: HostFunction<null> = {
  name: "hive_printf",
  acceptsNull: true,
  raises: true,
  prepare({ params: [, ...types] }) {
    const print = printer(types, true);
    return (format: string | null, ...values: Value[]) => (format === null ? null : print(format, values));
  },
};

export const GROUP_OR_NULL = raisingHost("hive_regexp_extract", (text: string, pattern: string, group: number) => {
  const regex = javaRegex(pattern);
  const match = regex.first(text);
  return match ? regex.tryGroup(match, group) : "";
});

export const URL_PART = raisingHost(
  "hive_parse_url",
  (url: string, name: string, key?: string) => {
    const parts = tryParseUrl(url);
    return parts ? partOf(parts, name, key) : null;
  },
  (name: string, key?: string) => tryUrlKernel(false, name, key),
);

const [MULTIPLIER, ADDEND] = [0x5deece66dn, 0xbn];

/** The state of java.util.Random after that many steps, by repeated squaring. */
function stateAfter(seed: bigint, steps: bigint): bigint {
  let [state, factor, term] = [BigInt.asUintN(48, seed ^ MULTIPLIER), MULTIPLIER, ADDEND];
  for (let left = steps; left > 0n; left >>= 1n) {
    if (left & 1n) state = BigInt.asUintN(48, state * factor + term);
    [factor, term] = [BigInt.asUintN(48, factor * factor), BigInt.asUintN(48, term * (factor + 1n))];
  }
  return state;
}

/** The nth double of java.util.Random, from 0. */
export const JAVA_RANDOM = plainHost("hive_rand", (seed: bigint, position: bigint) => {
  const high = stateAfter(seed, 2n * position + 1n);
  const low = BigInt.asUintN(48, high * MULTIPLIER + ADDEND);
  return Number(((high >> 22n) << 27n) + (low >> 21n)) / 2 ** 53;
});

/** Each different value is a bin, and a quantile lies between the centres of two bins. */
export const HISTOGRAM_QUANTILES = plainHost(
  "hive_quantiles",
  (values: readonly number[], shares: readonly number[]) => {
    const sorted = Float64Array.from(values).sort();
    if (sorted.length === 0) return null;
    return shares.map((share) => {
      const centre = required(sorted[Math.max(Math.ceil(share * sorted.length) - 1, 0)]);
      const [first, last] = [sorted.indexOf(centre), sorted.lastIndexOf(centre)];
      const before = sorted[first - 1];
      return before === undefined
        ? centre
        : before + ((share * sorted.length - first) * (centre - before)) / (last - first + 1);
    });
  },
);

/** The JavaScript functions of Hive's dialect. The worker imports this and nothing else of the dialect. */
export const HIVE_HOST_FUNCTIONS: readonly HostFunction[] = [
  ...[INTERVAL_TEXT, HASH, INITIALS, PRINTF_DECIMALS, GROUP_OR_NULL, URL_PART, JAVA_RANDOM, HISTOGRAM_QUANTILES],
  ...[
    JSON_AT_PATH,
    STRICT_JSON_TUPLE,
    FORMAT_TIME,
    PARSE_TIME,
    ZONE_NAME,
    AS_HYBRID,
    FORMAT_BY_TEMPLATE,
    PARSE_BY_TEMPLATE,
  ],
];
