import type { Settings } from "../../../../common/config";
import { UNSUPPORTED_FEATURE } from "../../../../common/errors/general";
import type { Field } from "../../../../common/types";
import type { Properties } from "../../../../metastore/model";
import { lookUpConstant } from "../../../duckdb-sql/nested";
import { join, type Sql, sql, stringLiteral } from "../../../duckdb-sql/sql";
import type { WatchedFile } from "../../../files/changes";
import { propertyOrSetting } from "../../../serdes/options";
import { IGNORE_CORRUPT_FILES } from "../../../settings/reading";
import type { Pushdown, ReadContext } from "../../relation";

export interface ScanFile extends WatchedFile {
  /** The position of its slice in the request. */
  readonly slice: number;
}

/** A column that a scan reads, with its position among all of the data columns. */
export interface WantedColumn extends Field {
  readonly index: number;
}

/** Files of one format, and what is wanted of them. */
export interface PartRequest extends Pushdown {
  readonly files: readonly ScanFile[];
  readonly options: Properties;
  readonly schema: readonly Field[];
  readonly columns: readonly WantedColumn[];
  readonly context: ReadContext;
  /** The files are about to be replaced by the rows that are read, so nothing may be lost. */
  readonly isRewrite: boolean;
  /** Whether what cannot be read of a damaged file is left out. */
  readonly skipsDamage: boolean;
  readonly wantsPosition: boolean;
}

/** Files that one call of a DuckDB reader can read together. */
export interface ScanPart {
  readonly files: readonly ScanFile[];
  /** It has a column `file_index`, the position in `files` from 0. */
  readonly from: Sql;
  /** One for each wanted column. */
  readonly values: readonly Sql[];
  /** The text of the record, if it holds this row alone. */
  readonly record?: Sql;
  /** The position of the row in its file, from 0, if the reader can tell. */
  readonly position?: Sql;
  /** For each wanted column. See `Scan`. */
  readonly wholeDigits?: readonly number[];
}

export function wholeDigitsOf(parts: readonly ScanPart[], columns: readonly WantedColumn[]): Map<number, number> {
  const mostAt = (at: number): number =>
    parts.reduce((most, { wholeDigits }) => Math.max(most, wholeDigits?.[at] ?? Infinity), 1);
  return new Map(columns.map(({ index }, at) => [index, mostAt(at)]));
}

/** DuckDB's readers take every path as a glob. */
export function pathList(paths: readonly string[]): Sql {
  const plain = paths.map((path) => {
    // In a glob, DuckDB takes a backslash for a directory separator, and has no escape for it.
    if (/[*?[]/.test(path) && path.includes("\\")) {
      throw UNSUPPORTED_FEATURE({ feature: `a path that holds both a backslash and one of * ? [ (${path})` });
    }
    return stringLiteral(path.replace(/[*?[]/g, "[$&]"));
  });
  // A list is a call, which DuckDB must bind and run.
  return plain.length === 1 ? join(plain) : sql`[${join(plain)}]`;
}

/** One of the constants, chosen by the file that a row came from. */
export function byFile(constants: readonly Sql[]): Sql {
  const [only] = constants;
  return only && constants.length === 1 ? only : lookUpConstant(constants, sql`CAST(file_index AS BIGINT)`);
}

/** The option of a data source overrides the session's setting. */
export const ignoresCorruptFiles = (options: Properties, settings: Settings): boolean =>
  propertyOrSetting(IGNORE_CORRUPT_FILES, options, settings, "ignoreCorruptFiles");
