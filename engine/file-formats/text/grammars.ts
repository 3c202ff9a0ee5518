/** The grammar of each text format. Making one fails on options or types that cannot be read. */

import type { Value } from "../../../common/values";
import { delimiterAt, type LazyDialect, splitEscaped } from "../../serdes/lazy-simple";
import { splitOpenCsv } from "../../serdes/open-csv";
import { regexSplitter } from "../../serdes/regex-serde";
import { CSV_FLAGS } from "../kernel/routines";
import { csvGrammar, tryCsvCutter } from "./csv-grammar";
import { jsonGrammar, jsonSerdeGrammar } from "./json-grammar";
import { type FieldRules, type Grammar, type RecordLayout, type WantedField, WHOLE_RECORD } from "./layout";
import { lazyRules } from "./lazy-fields";

function lazyGrammar(
  columns: readonly WantedField[],
  dialect: LazyDialect,
  split: (record: string) => readonly (string | null)[],
  cut?: Grammar["cut"],
): Grammar {
  const fields = columns.map(({ index, type }) => ({ ...lazyRules(type, dialect), index }));
  const read: Grammar["read"] = (record) => {
    const texts = split(record);
    const valueOf = (field: FieldRules, text: string | null | undefined): Value =>
      typeof text === "string" ? (field.read(text) ?? null) : null;
    return [fields.map((field) => valueOf(field, texts[field.index]))];
  };
  return { fields, judges: false, cut, read };
}

function delimitedGrammar(columns: readonly WantedField[], dialect: LazyDialect, columnCount: number): Grammar {
  const [text, limit] = [delimiterAt(dialect, 0), dialect.lastColumnTakesRest ? columnCount : Infinity];
  const [delimiter, escape] = [Buffer.from(text), dialect.escape?.charCodeAt(0) ?? -1];
  const indexes = Int32Array.from(columns, ({ index }) => index);
  const cut: Grammar["cut"] = (kernel, records, _, textBytes) => {
    const common = [
      ...records,
      kernel.put(indexes),
      limit === Infinity ? -1 : limit - 1,
      kernel.reserve(4 * textBytes),
    ] as const;
    const hasEscape = escape >= 0 && kernel.bytes.subarray(records[1] - textBytes, records[1]).includes(escape);
    return delimiter.length === 1 && !hasEscape
      ? kernel.run.cutDelimited(...common, delimiter[0] ?? 0)
      : kernel.run.cutEscaped(...common, kernel.put(delimiter), delimiter.length, escape);
  };
  return lazyGrammar(columns, dialect, (record) => splitEscaped(record, text, dialect.escape, limit), cut);
}

/** Finds the records, and no fields. */
export const cutRecords: NonNullable<Grammar["cut"]> = (
  kernel,
  [starts, end, terminator, bounds, , mostRows],
  _,
  textBytes,
) =>
  kernel.run.cutDelimited(
    starts,
    end,
    terminator,
    bounds,
    0,
    mostRows,
    0,
    -1,
    kernel.reserve(4 * textBytes),
    terminator,
  );

export function grammarOf({ syntax, columns: all }: RecordLayout): Grammar {
  const columns = all.filter(({ index }) => index !== WHOLE_RECORD);
  switch (syntax.kind) {
    case "line":
      return { fields: [], judges: false, cut: cutRecords, read: () => [[]] };
    case "delimited":
      return delimitedGrammar(columns, syntax.dialect, syntax.columnCount);
    case "regex":
      return lazyGrammar(columns, syntax.dialect, regexSplitter(syntax.properties, syntax.columnCount));
    case "open-csv": {
      const { separator: delimiter, quote, escape: given } = syntax.quoting;
      const escape = given === '"' ? "\\" : given;
      const marks = { delimiter, quote, escape, escapeEscape: escape, comment: "" };
      const indexes = columns.map(({ index }) => index);
      const cut = quote === escape ? undefined : tryCsvCutter(marks, CSV_FLAGS.openCsv, indexes);
      return lazyGrammar(columns, syntax.dialect, (record) => splitOpenCsv(record, syntax.quoting), cut);
    }
    case "csv":
      return csvGrammar(syntax);
    case "json":
      return jsonGrammar(syntax);
    case "hive-json":
    case "openx-json":
      return jsonSerdeGrammar(syntax);
  }
}
