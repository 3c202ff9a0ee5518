/** VARIANT values. Inside the engine one is a string: the JSON of its `Variant`, which keeps each part's type. */

import { toWallClock, type TimeZone } from "../../common/time-zone";
import * as types from "../../common/types";
import type { DataType } from "../../common/types";
import {
  formatDate,
  formatDecimal,
  formatDouble,
  formatFloat,
  formatTimestamp,
  padNumber,
} from "../../common/value-text";
import type { Value } from "../../common/values";
import type { JsonNode } from "./json-syntax";
import { jsonString } from "./json-writer";
import { tryWiderNumber } from "./number-widening";

/** The text is that of the `Value`, but a decimal has its point and no zeros at its end, and bytes are in base 64. */
export type Scalar = readonly [
  "bigint" | "decimal" | "float" | "double" | "date" | "timestamp" | "timestamp_ntz" | "binary",
  string,
];
export type Member = readonly [name: string, value: Variant];

/** An object's members are sorted by name. */
export type Variant =
  null | boolean | string | Scalar | readonly ["array", readonly Variant[]] | readonly ["object", readonly Member[]];

export const encodeVariant = (variant: Variant): string => JSON.stringify(variant);
/** Only `encodeVariant` makes such text. */
export const decodeVariant = (text: string): Variant => JSON.parse(text) as Variant;

const isTagged = (variant: Variant): variant is Extract<Variant, object> => Array.isArray(variant);
export const tryElements = (variant: Variant): readonly Variant[] | undefined =>
  isTagged(variant) && variant[0] === "array" ? variant[1] : undefined;
export const tryMembers = (variant: Variant): readonly Member[] | undefined =>
  isTagged(variant) && variant[0] === "object" ? variant[1] : undefined;

const byName = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number =>
  Number(a > b) - Number(a < b);

/** Undefined when a name is there twice. */
function tryObject(members: readonly (readonly [string, Variant | undefined])[]): Variant | undefined {
  const sound = members.filter((member): member is Member => member[1] !== undefined);
  return new Set(sound.map(([name]) => name)).size === members.length ? ["object", sound.sort(byName)] : undefined;
}

function tryArray(elements: readonly (Variant | undefined)[]): Variant | undefined {
  return elements.every((element) => element !== undefined) ? ["array", elements] : undefined;
}

const decimalOf = (text: string): Scalar => [
  "decimal",
  (text.includes(".") ? text.replace(/\.?0*$/, "") : text).replace(/^-0$/, "0"),
];

function decimalTypeOf(text: string): types.DecimalType {
  const scale = text.split(".")[1]?.length ?? 0;
  return types.decimalType(Math.max(1, scale, text.replace(/^[-0.]*|\./g, "").length), scale);
}

function numberOf(text: string): Scalar {
  if (/^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text))
    return ["bigint", String(BigInt(text))];
  const isExact = !/e/i.test(text) && decimalTypeOf(text).precision <= types.MAX_DECIMAL_PRECISION;
  return isExact ? decimalOf(text) : ["double", formatDouble(Number(text))];
}

export function tryVariantOfJson(node: JsonNode): Variant | undefined {
  switch (node.kind) {
    case "null":
      return null;
    case "string":
      return node.text;
    case "boolean":
      return node.text === "true";
    case "integer":
    case "float":
      return /\d/.test(node.text) ? numberOf(node.text) : ["double", node.text.replace("INF", "Infinity")];
    case "array":
      return tryArray(node.elements.map(tryVariantOfJson));
    case "object":
      return tryObject(node.members.map(([name, value]) => [name, tryVariantOfJson(value)]));
  }
}

/** Undefined for a struct with two fields of one name. The casts follow the table on `Value`. */
export function tryVariantOfValue(value: Value, type: DataType): Variant | undefined {
  if (value === null) return null;
  const parts = value as readonly Value[];
  switch (type.kind) {
    case "variant":
      return decodeVariant(value as string);
    case "array":
      return tryArray(parts.map((element) => tryVariantOfValue(element, type.element)));
    case "map":
      return tryObject((parts as [string, Value][]).map(([key, held]) => [key, tryVariantOfValue(held, type.value)]));
    case "struct":
      return tryObject(
        type.fields.map((field, index) => [field.name, tryVariantOfValue(parts[index] ?? null, field.type)]),
      );
    case "decimal":
      return decimalOf(formatDecimal(value as bigint, type.scale));
    case "binary":
      return ["binary", Buffer.from(value as Uint8Array).toString("base64")];
    case "float":
    case "double":
      return [type.kind, formatDouble(value as number)];
    case "date":
    case "timestamp":
    case "timestamp_ntz":
      return [type.kind, String(value)];
    default:
      return types.isIntegral(type) ? ["bigint", String(value)] : (value as string | boolean);
  }
}

/** Undefined for null, an array and an object. */
export function tryScalarValue(variant: Variant): { value: Value; type: DataType } | undefined {
  if (variant === null) return undefined;
  if (!isTagged(variant)) return { value: variant, type: typeof variant === "string" ? types.STRING : types.BOOLEAN };
  const [kind, text] = variant;
  if (kind === "array" || kind === "object") return undefined;
  if (kind === "decimal") return { value: BigInt(text.replace(".", "")), type: decimalTypeOf(text) };
  if (kind === "binary") return { value: Buffer.from(text, "base64"), type: types.BINARY };
  return { value: kind === "bigint" || kind.startsWith("timestamp") ? BigInt(text) : Number(text), type: { kind } };
}

function zonedTimestamp(micros: bigint, zone: TimeZone): string {
  const wall = toWallClock(micros, zone);
  const minutes = Math.trunc(Number(wall - micros) / 60e6);
  const offset = [Math.abs(minutes) / 60, Math.abs(minutes) % 60].map((part) => padNumber(Math.trunc(part), 2));
  return `${formatTimestamp(wall)}${minutes < 0 ? "-" : "+"}${offset.join(":")}`;
}

export function variantJson(variant: Variant, zone: TimeZone): string {
  if (!isTagged(variant)) return typeof variant === "string" ? jsonString(variant) : String(variant);
  const [kind, held] = variant;
  switch (kind) {
    case "array":
      return `[${held.map((element) => variantJson(element, zone)).join(",")}]`;
    case "object":
      return `{${held.map(([name, value]) => `${jsonString(name)}:${variantJson(value, zone)}`).join(",")}}`;
    case "bigint":
    case "decimal":
      return held;
    case "float":
    case "double": {
      const text = (kind === "float" ? formatFloat : formatDouble)(Number(held));
      return Number.isFinite(Number(held)) ? text : `"${text}"`;
    }
    case "binary":
      return `"${held}"`;
    case "date":
      return `"${formatDate(Number(held))}"`;
    case "timestamp":
      return `"${zonedTimestamp(BigInt(held), zone)}"`;
    case "timestamp_ntz":
      return `"${formatTimestamp(BigInt(held))}"`;
  }
}

function mergeTypes(a: DataType, b: DataType): DataType {
  if (a.kind === "void" || b.kind === "void") return a.kind === "void" ? b : a;
  if (a.kind === "array" && b.kind === "array") return types.arrayType(mergeTypes(a.element, b.element));
  if (a.kind === "struct" && b.kind === "struct") {
    const merged = new Map(a.fields.map(({ name, type }) => [name, type]));
    for (const { name, type } of b.fields) merged.set(name, mergeTypes(merged.get(name) ?? types.VOID, type));
    return types.structType([...merged].sort(byName).map(([name, type]) => ({ name, type })));
  }
  if (types.sameType(a, b)) return a;
  if (types.isDatetime(a) && types.isDatetime(b))
    return [a, b].find(({ kind }) => kind === "timestamp") ?? types.TIMESTAMP_NTZ;
  const widened = (type: DataType): DataType => (type.kind === "float" ? types.DOUBLE : type);
  return tryWiderNumber(widened(a), widened(b)) ?? types.VARIANT;
}

function typeOfVariant(variant: Variant): DataType {
  const [elements, members] = [tryElements(variant), tryMembers(variant)];
  if (elements) return types.arrayType(elements.map(typeOfVariant).reduce(mergeTypes, types.VOID));
  if (members) return types.structType(members.map(([name, value]) => ({ name, type: typeOfVariant(value) })));
  return tryScalarValue(variant)?.type ?? types.VOID;
}

/** A variant of the same type, with as little as can be left of its values. */
export function shapeOf(variant: Variant): Variant {
  if (!isTagged(variant)) return typeof variant === "string" ? "" : variant === null ? null : true;
  const [kind, held] = variant;
  if (kind === "array") return [kind, held.map(shapeOf)];
  if (kind === "object") return [kind, held.map(([name, value]) => [name, shapeOf(value)])];
  return [kind, kind === "decimal" ? held.replace(/[1-9].*/, (digits) => digits.replace(/\d/g, "1")) : "0"];
}

function schemaText(type: DataType): string {
  if (type.kind === "array") return `ARRAY<${schemaText(type.element)}>`;
  if (type.kind !== "struct") return types.typeSql(type);
  return `OBJECT<${type.fields.map((field) => `${types.quoteIfNeeded(field.name)}: ${schemaText(field.type)}`).join(", ")}>`;
}

/** The narrowest schema that all of them fit. */
export const variantSchema = (variants: readonly Variant[]): string =>
  schemaText(variants.map(typeOfVariant).reduce(mergeTypes, types.VOID));
