import type { Settings } from "../../../../common/config";
import { required } from "../../../../common/errors/general";
import { CODEC_NOT_AVAILABLE, UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE } from "../../../../common/errors/storage";
import { NEGATIVE_ZERO_IN_DICTIONARY } from "../../../../common/errors/write";
import {
  containsType,
  type DataType,
  type Field,
  INT,
  isFloating,
  mapLeafTypes,
  typeSql,
  withoutCharTypes,
} from "../../../../common/types";
import type { Properties } from "../../../../metastore/model";
import { formatSparkSchema } from "../../../schema/spark-schema";
import { mapElements, mapEntries, unlessNull } from "../../../duckdb-sql/nested";
import { structField } from "../../../duckdb-sql/physical-type";
import { raise } from "../../../duckdb-sql/raise";
import { identifier, join, type Sql, sql, stringLiteral } from "../../../duckdb-sql/sql";
import { lowerCaseKeys } from "../stored-as";
import { SPARK_SCHEMA_KEY } from "../read/parquet-schema";
import { PARQUET_COMPRESSION, PARQUET_LEGACY, PARQUET_TIMESTAMPS } from "../../../settings/storage";
import type { Encoding } from "./encoding";
import { ownEncoding } from "./own-encodings";

/** By Spark's name: DuckDB's name, and the mark in a file's name. */
const CODECS: ReadonlyMap<string, readonly [codec: string, mark: string]> = new Map([
  ["snappy", ["snappy", ".snappy"]],
  ["zstd", ["zstd", ".zstd"]],
  ["gzip", ["gzip", ".gz"]],
  ["lz4_raw", ["lz4_raw", ".lz4raw"]],
  ["lz4", ["lz4_raw", ".lz4raw"]],
  ["lzo", ["lzo", ".lzo"]],
  ["brotli", ["brotli", ".br"]],
  ["uncompressed", ["uncompressed", ""]],
  ["none", ["uncompressed", ""]],
]);

/** Gives structs their real field names, and marks a TIMESTAMP as an instant. */
function stored(value: Sql, type: DataType): Sql {
  if (!containsType(type, ({ kind }) => kind === "struct" || kind === "timestamp")) return value;
  if (type.kind === "array") return mapElements(value, (element) => stored(element, type.element));
  if (type.kind === "map")
    return mapEntries(
      value,
      (key) => stored(key, type.key),
      (item) => stored(item, type.value),
    );
  if (type.kind !== "struct") return sql`make_timestamptz(epoch_us(${value}))`;
  const fields = type.fields.map(
    (field, index) => sql`${identifier(field.name)}: ${stored(structField(value, index), field.type)}`,
  );
  return unlessNull(value, sql`{${join(fields)}}`);
}

/** Whether the value is -0.0 or holds one. Nothing if its type cannot. */
function tryNegativeZeroTest(value: Sql, type: DataType): Sql | undefined {
  if (!containsType(type, isFloating)) return undefined;
  const inList = (list: Sql, element: DataType): Sql[] =>
    containsType(element, isFloating)
      ? [sql`list_contains(${mapElements(list, (each) => required(tryNegativeZeroTest(each, element)))}, TRUE)`]
      : [];
  const tests =
    type.kind === "array"
      ? inList(value, type.element)
      : type.kind === "map"
        ? [...inList(sql`map_keys(${value})`, type.key), ...inList(sql`map_values(${value})`, type.value)]
        : type.kind === "struct"
          ? type.fields.flatMap((field, index) => tryNegativeZeroTest(structField(value, index), field.type) ?? [])
          : [sql`${value} = 0 AND signbit(${value})`];
  return sql`(${join(tests, sql` OR `)})`;
}

/** DuckDB writes a VOID column as INT, and Spark's reader holds a file to the schema in its footer. */
const asStored = (type: DataType): DataType =>
  mapLeafTypes(withoutCharTypes(type), (leaf) => (leaf.kind === "void" ? INT : leaf));

const isUnstorable = (type: DataType): boolean =>
  type.kind === "calendar_interval" || (type.kind === "struct" && type.fields.length === 0);

export function parquetEncoding(
  columns: readonly Field[],
  values: readonly Sql[],
  properties: Properties,
  settings: Settings,
): Encoding {
  const odd = columns.find(({ type }) => containsType(type, isUnstorable));
  if (odd) throw UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE({ format: "Parquet", column: odd.name, type: typeSql(odd.type) });
  const options = lowerCaseKeys(properties);
  const name = options.compression ?? options["parquet.compression"] ?? settings.get(PARQUET_COMPRESSION);
  const [codec, mark] = CODECS.get(name.toLowerCase()) ?? [];
  if (!codec) throw CODEC_NOT_AVAILABLE({ codec: name, available: [...CODECS.keys()].join(", ") });
  // Hive would take the times to be in its own zone, and old dates to be Julian.
  // Spark's schema tells what Parquet's cannot, such as an interval.
  const sparkSchema = formatSparkSchema(columns.map(({ name, type }) => ({ name, type: asStored(type) })));
  const suffix = `${mark}.parquet`;
  const isLegacy = (options[PARQUET_LEGACY.key.toLowerCase()] ?? String(settings.get(PARQUET_LEGACY))) === "true";
  const hasTimestamps = columns.some(({ type }) => containsType(type, ({ kind }) => kind === "timestamp"));
  // DuckDB has no LZO.
  if (isLegacy || codec === "lzo" || (hasTimestamps && settings.get(PARQUET_TIMESTAMPS) === "INT96")) {
    const own =
      (["snappy", "zstd", "gzip", "brotli", "lz4", "lzo"] as const).find((each) => codec.startsWith(each)) ?? "none";
    const properties = { "writer.time.zone": "UTC", "writer.date.proleptic": "true", [SPARK_SCHEMA_KEY]: sparkSchema };
    return ownEncoding(
      values,
      columns.map(({ type }) => type),
      { format: "parquet", columns, codec: own, properties },
      suffix,
    );
  }
  const metadata = sql`{'writer.time.zone': 'UTC', 'writer.date.proleptic': 'true',
    ${stringLiteral(SPARK_SCHEMA_KEY)}: ${stringLiteral(sparkSchema)}}`;
  const itemsWith = (check: (item: Sql, value: Sql, type: DataType) => Sql): Sql[] =>
    columns.map(({ name, type }, index) => {
      const value = required(values[index]);
      return sql`${check(stored(value, type), value, type)} AS ${identifier(name)}`;
    });
  const unlessNegativeZero = (item: Sql, value: Sql, type: DataType): Sql => {
    const test = tryNegativeZeroTest(value, type);
    return test ? sql`CASE WHEN ${test} THEN ${raise(NEGATIVE_ZERO_IN_DICTIONARY, {})} ELSE ${item} END` : item;
  };
  const hasFloats = columns.some(({ type }) => containsType(type, isFloating));
  return {
    items: itemsWith((item) => item),
    itemsForDictionaries: hasFloats ? itemsWith(unlessNegativeZero) : undefined,
    copyOptions: sql`FORMAT parquet, COMPRESSION ${stringLiteral(codec)}, KV_METADATA ${metadata}`,
    suffix,
    finishing: { kind: "parquet" },
  };
}
