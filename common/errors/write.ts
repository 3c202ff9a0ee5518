import { errorClass } from "./sql-error";

export const UNMAPPABLE_CHARACTER = errorClass(
  "MALFORMED_CHARACTER_CODING",
  "22000",
  (p: { encoding: string; character: string }) => `The character '${p.character}' cannot be written in ${p.encoding}.`,
);

export const CONCURRENT_WRITE = errorClass(
  "CONCURRENT_WRITE",
  "40001",
  (p: { table: string }) =>
    `Another statement changed ${p.table} while this one was writing, so nothing was written. Run it again.`,
);

const arity = (p: { table: string; wanted: string; given: number }): string =>
  `${p.table} takes these columns here: ${p.wanted}. The query gives ${p.given}.`;

export const TOO_MANY_DATA_COLUMNS = errorClass("INSERT_COLUMN_ARITY_MISMATCH.TOO_MANY_DATA_COLUMNS", "21S01", arity);

export const NOT_ENOUGH_DATA_COLUMNS = errorClass(
  "INSERT_COLUMN_ARITY_MISMATCH.NOT_ENOUGH_DATA_COLUMNS",
  "21S01",
  arity,
);

export const INSERT_PARTITION_COLUMN_ARITY_MISMATCH = errorClass(
  "INSERT_PARTITION_COLUMN_ARITY_MISMATCH",
  "21S01",
  arity,
);

export const EXTRA_COLUMNS = errorClass(
  "INCOMPATIBLE_DATA_FOR_TABLE.EXTRA_COLUMNS",
  "KD000",
  (p: { table: string; column: string; hint: string }) =>
    `${p.table} takes no column called ${p.column} here.${p.hint}`,
);

export const AMBIGUOUS_INSERT_COLUMN = errorClass(
  "INCOMPATIBLE_DATA_FOR_TABLE.AMBIGUOUS_COLUMN_NAME",
  "KD000",
  (p: { column: string }) => `The query has more than one column called ${p.column}.`,
);

export const INCOMPLETE_PARTITION_CLAUSE = errorClass(
  "_LEGACY_ERROR_TEMP_1169",
  "42000",
  (p: { table: string; keys: string }) =>
    `The PARTITION clause must name every partition column of ${p.table}: ${p.keys}.`,
);

const misordered = (p: { dynamic: string; fixed: string }): string =>
  `The partition column ${p.fixed} can have a fixed value only if ${p.dynamic}, which comes before it, has one too.`;

export const DYNAMIC_PARTITION_ABOVE_STATIC = errorClass("_LEGACY_ERROR_TEMP_3079", "42000", misordered);

export const SOURCE_DYNAMIC_PARTITION_ABOVE_STATIC = errorClass("_LEGACY_ERROR_TEMP_1147", "42000", misordered);

export const OVERWRITE_OF_SOURCE_TABLE = errorClass(
  "UNSUPPORTED_OVERWRITE.TABLE",
  "42902",
  (p: { table: string }) =>
    `${p.table} was made with USING, so a query that reads it can overwrite it only partition by partition, ` +
    "with spark.sql.sources.partitionOverwriteMode=dynamic.",
);

export const UNSAFE_OVERWRITE = errorClass(
  "UNSUPPORTED_OVERWRITE.PATH",
  "42902",
  (p: { path: string; reason: string }) => `Skep will not overwrite ${p.path}: ${p.reason}.`,
);

export const LOAD_DATA_PATH_NOT_EXISTS = errorClass(
  "LOAD_DATA_PATH_NOT_EXISTS",
  "42K03",
  (p: { path: string }) => `There is no file to load at ${p.path}.`,
);

export const LOAD_INTO_SOURCE_TABLE = errorClass(
  "_LEGACY_ERROR_TEMP_1261",
  "42000",
  (p: { table: string }) =>
    `LOAD DATA fills Hive tables only, and ${p.table} was made with USING. Use INSERT with a query on the path.`,
);

const needsPartition = (p: { table: string; keys: string }): string =>
  `LOAD DATA needs a PARTITION clause with a value for each partition column of ${p.table}: ${p.keys}.`;

export const LOAD_WITHOUT_PARTITION = errorClass("_LEGACY_ERROR_TEMP_1262", "42000", needsPartition);

export const LOAD_WITH_PARTIAL_PARTITION = errorClass("_LEGACY_ERROR_TEMP_1263", "42000", needsPartition);

export const UNKNOWN_INSERT_COLUMN = errorClass(
  "UNRESOLVED_COLUMN.WITH_SUGGESTION",
  "42703",
  (p: { column: string; table: string; hint: string }) => `${p.table} has no column called ${p.column}.${p.hint}`,
);

export const DYNAMIC_PARTITION_STRICT_MODE = errorClass(
  "DYNAMIC_PARTITION_STRICT_MODE",
  "42000",
  (p: { key: string }) => `The first partition column needs a value while ${p.key} is strict.`,
);

/** It never reaches a client: the write starts again, without dictionaries. */
export const NEGATIVE_ZERO_IN_DICTIONARY = errorClass(
  "NEGATIVE_ZERO_IN_DICTIONARY",
  "22000",
  () => "A Parquet dictionary cannot keep -0.0 apart from 0.0.",
);

/** It never reaches a client: the write starts again, in a way that has room. */
export const FOLDER_KEY_TOO_LONG = errorClass(
  "FOLDER_KEY_TOO_LONG",
  "54000",
  () => "A partition value is too long for a staging folder.",
);

export const PARTITION_VALUE_TOO_LONG = errorClass(
  "PARTITION_VALUE_TOO_LONG",
  "54000",
  (p: { column: string; limit: string }) =>
    `A value of the partition column ${p.column} is longer than a folder's name can be, ${p.limit} bytes.`,
);

export const MISSING_STRUCT_FIELD = errorClass(
  "INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_FIND_DATA",
  "KD000",
  (p: { field: string }) => `The query has no single field to match ${p.field} by name.`,
);

export const EXTRA_STRUCT_FIELDS = errorClass(
  "INCOMPATIBLE_DATA_FOR_TABLE.EXTRA_STRUCT_FIELDS",
  "KD000",
  (p: { column: string }) => `The query gives ${p.column} more fields than the table has for it.`,
);

export const MERGE_CARDINALITY_VIOLATION = errorClass(
  "MERGE_CARDINALITY_VIOLATION",
  "23K01",
  () => "The ON condition of MERGE matches one row of the target with several rows of the source.",
);

export const TABLE_DROPPED_WHILE_READ = errorClass(
  "TABLE_DROPPED_WHILE_READ",
  "40001",
  () => "A table that this statement was reading has been dropped.",
);

export const INVALID_EXPORT = errorClass(
  "INVALID_EXPORT",
  "22000",
  (p: { path: string; reason: string }) => `${p.path} cannot be imported: ${p.reason}.`,
);

export const INCOMPATIBLE_IMPORT = errorClass(
  "INCOMPATIBLE_IMPORT",
  "42000",
  (p: { table: string; reason: string }) => `The export cannot be imported into ${p.table}: ${p.reason}.`,
);

export const TABLE_MOVED_ON = errorClass(
  "CONCURRENT_WRITE.TABLE_MOVED_ON",
  "40001",
  (p: { table: string }) =>
    `Other programs kept committing to ${p.table}, so nothing was written. Run the statement again.`,
);

export const REQUIREMENT_FAILED = errorClass(
  "CONCURRENT_WRITE.REQUIREMENT_FAILED",
  "40001",
  (p: { reason: string }) => `Requirement failed: ${p.reason}. Load the table again.`,
);

export const INVALID_ICEBERG_CHANGE = errorClass(
  "INVALID_ICEBERG_CHANGE",
  "42000",
  (p: { reason: string }) => `${p.reason}.`,
);

export const VERSION_NOT_FOUND = errorClass(
  "VERSION_NOT_FOUND",
  "42K03",
  (p: { table: string; version: string }) => `${p.table} has no ${p.version}.`,
);

export const NULL_IN_REQUIRED_FIELD = errorClass(
  "NOT_NULL_ASSERT_VIOLATION",
  "42000",
  (p: { field: string }) => `The column \`${p.field}\` is NOT NULL, and a new row has no value for it.`,
);
