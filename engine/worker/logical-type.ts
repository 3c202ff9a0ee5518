/** The physical types of `engine/duckdb-sql/physical-type.ts`, as objects of DuckDB's C API. */

import duckdb from "@duckdb/node-bindings";
import { childTypes, type DataType, INT, isNested, typeName } from "../../common/types";

const { Type } = duckdb;

const TYPE_IDS: Readonly<Record<DataType["kind"], duckdb.Type>> = {
  void: Type.INTEGER,
  boolean: Type.BOOLEAN,
  tinyint: Type.TINYINT,
  smallint: Type.SMALLINT,
  int: Type.INTEGER,
  bigint: Type.BIGINT,
  float: Type.FLOAT,
  double: Type.DOUBLE,
  decimal: Type.DECIMAL,
  string: Type.VARCHAR,
  char: Type.VARCHAR,
  varchar: Type.VARCHAR,
  variant: Type.VARCHAR,
  binary: Type.BLOB,
  date: Type.DATE,
  timestamp: Type.TIMESTAMP,
  timestamp_ntz: Type.TIMESTAMP,
  year_month_interval: Type.INTEGER,
  day_time_interval: Type.BIGINT,
  calendar_interval: Type.INTERVAL,
  array: Type.LIST,
  map: Type.MAP,
  struct: Type.STRUCT,
};

/** The types inside a nested one, including the filler field of an empty struct. */
export function physicalChildren(type: DataType): readonly DataType[] {
  return type.kind === "struct" && type.fields.length === 0 ? [INT] : childTypes(type);
}

export function logicalType(type: DataType): duckdb.LogicalType {
  if (type.kind === "decimal") return duckdb.create_decimal_type(type.precision, type.scale);
  if (!isNested(type)) return duckdb.create_logical_type(TYPE_IDS[type.kind]);
  if (type.kind === "array") return duckdb.create_list_type(logicalType(type.element));
  if (type.kind === "map") return duckdb.create_map_type(logicalType(type.key), logicalType(type.value));
  const fields = physicalChildren(type).map(logicalType);
  const names = fields.map((_, index) => `f${index}`);
  return duckdb.create_struct_type(fields, names);
}

function describe(type: duckdb.LogicalType): string {
  const id = duckdb.get_type_id(type);
  switch (id) {
    case Type.DECIMAL:
      return `DECIMAL(${duckdb.decimal_width(type)},${duckdb.decimal_scale(type)})`;
    case Type.LIST:
      return `${describe(duckdb.list_type_child_type(type))}[]`;
    case Type.MAP:
      return `MAP(${describe(duckdb.map_type_key_type(type))}, ${describe(duckdb.map_type_value_type(type))})`;
    case Type.STRUCT: {
      const length = duckdb.struct_type_child_count(type);
      return `STRUCT(${Array.from({ length }, (_, index) => describe(duckdb.struct_type_child_type(type, index))).join(", ")})`;
    }
    default:
      return Type[id];
  }
}

/** Vectors are read as raw memory, so a column of another type than expected would give wrong values. */
export function checkTypes(
  count: number,
  typeAt: (index: number) => duckdb.LogicalType,
  types: readonly DataType[],
): void {
  // DuckDB has no result without columns.
  if (count !== types.length && types.length > 0) throw new Error(`${types.length} columns came out as ${count}`);
  types.forEach((type, index) => {
    const actual = describe(typeAt(index));
    if (actual === describe(logicalType(type))) return;
    throw new Error(`column ${index + 1} of type ${typeName(type)} came out as ${actual}`);
  });
}

export const checkColumnTypes = (result: duckdb.Result, types: readonly DataType[]): void =>
  checkTypes(duckdb.column_count(result), (index) => duckdb.column_logical_type(result, index), types);
