import type { HostFunction } from "../duckdb-sql/host-function";
import { STORAGE_HOST_FUNCTIONS } from "../serdes/host-functions";
import { FORMAT_TEXT, PARSE_TEXT } from "../serdes/value-text";
import { MAP_OF_ENTRIES } from "./collection/host";
import { DATETIME_HOST_FUNCTIONS } from "./datetime/host";
import { DOCUMENT_HOST_FUNCTIONS } from "./document/host";
import { ENCODING_HOST_FUNCTIONS } from "./encoding/host";
import { FORMAT_HOST_FUNCTIONS } from "./format/host";
import { HASH_HOST_FUNCTIONS } from "./hash/host";
import { ICEBERG_BUCKET } from "./hash/iceberg-bucket";
import { MATH_HOST_FUNCTIONS } from "./math/host";
import { DECIMAL_ARITHMETIC } from "./operators/decimal";
import { REGEX, UNCHECKED_REGEX } from "./regex/host";
import { STR_TO_MAP } from "./regex/str-to-map";
import { STRING_HOST_FUNCTIONS } from "./string/host";
import { SUMMARY_HOST_FUNCTIONS } from "./summaries/host";
import { URL_HOST_FUNCTIONS } from "./url/host";
import { VARIANT_HOST_FUNCTIONS } from "./variant/host";

/** Every JavaScript function that a lowering may call. The worker imports this and nothing else of the front end. */
export const HOST_FUNCTIONS: readonly HostFunction[] = [
  PARSE_TEXT,
  FORMAT_TEXT,
  DECIMAL_ARITHMETIC,
  ...MATH_HOST_FUNCTIONS,
  ...DATETIME_HOST_FUNCTIONS,
  ...STRING_HOST_FUNCTIONS,
  ...HASH_HOST_FUNCTIONS,
  ICEBERG_BUCKET,
  ...DOCUMENT_HOST_FUNCTIONS,
  ...ENCODING_HOST_FUNCTIONS,
  ...FORMAT_HOST_FUNCTIONS,
  ...URL_HOST_FUNCTIONS,
  ...VARIANT_HOST_FUNCTIONS,
  REGEX,
  UNCHECKED_REGEX,
  STR_TO_MAP,
  ...Object.values(MAP_OF_ENTRIES),
  ...SUMMARY_HOST_FUNCTIONS,
  ...STORAGE_HOST_FUNCTIONS,
];
