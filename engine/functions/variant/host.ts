import { MALFORMED_RECORD_IN_PARSING } from "../../../common/errors/storage";
import type { Value } from "../../../common/values";
import { FROM_VARIANT, TO_VARIANT } from "../../casts/variant";
import { parseJson } from "../../serdes/json-syntax";
import {
  decodeVariant,
  encodeVariant,
  type Member,
  shapeOf,
  tryElements,
  tryMembers,
  tryVariantOfJson,
  variantSchema,
} from "../../serdes/variant";
import { type HostFunction, orNullHost, plainHost, raisingHost } from "../../duckdb-sql/host-function";
import { parseJsonKernel } from "./kernel";
import { partsKernel, schemaKernel, shapeKernel } from "./part-kernels";

function parse(text: string): string {
  const node = parseJson(text, {});
  const variant = typeof node === "string" ? undefined : tryVariantOfJson(node);
  if (variant === undefined) throw MALFORMED_RECORD_IN_PARSING({ record: text.slice(0, 200) });
  return encodeVariant(variant);
}

export const PARSE_JSON = raisingHost("parse_json", parse, () => parseJsonKernel);
export const TRY_PARSE_JSON = orNullHost("try_parse_json", parse, () => parseJsonKernel);
export const VARIANT_SCHEMA = plainHost("variant_schema", (texts: readonly (string | null)[]) =>
  variantSchema(texts.map((text) => (text === null ? null : decodeVariant(text)))),
);

const schemaOf = (text: string): string => variantSchema([decodeVariant(text)]);

export const OWN_SCHEMA = plainHost("own_variant_schema", schemaOf, () => schemaKernel(schemaOf));
export const VARIANT_SHAPE = plainHost(
  "variant_shape",
  (text: string) => encodeVariant(shapeOf(decodeVariant(text))),
  () => shapeKernel,
);

/** The position, name and value of each element or member. */
function partsOf(text: string): Value {
  const variant = decodeVariant(text);
  const parts: readonly (readonly [string | null, Member[1]])[] =
    tryMembers(variant) ?? tryElements(variant)?.map((element) => [null, element]) ?? [];
  return parts.map(([name, value], position) => [position, name, encodeVariant(value)]);
}

export const VARIANT_PARTS = plainHost("variant_parts", partsOf, () => partsKernel);

export const VARIANT_HOST_FUNCTIONS: readonly HostFunction[] = [
  FROM_VARIANT,
  TO_VARIANT,
  PARSE_JSON,
  TRY_PARSE_JSON,
  VARIANT_SCHEMA,
  OWN_SCHEMA,
  VARIANT_SHAPE,
  VARIANT_PARTS,
];
