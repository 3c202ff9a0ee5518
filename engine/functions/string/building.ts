/** Joining text, changing it, and measuring it. */

import { INVALID_ARRAY_INDEX } from "../../../common/errors/evaluation";
import { arrayType, BIGINT, BINARY, INT, STRING } from "../../../common/types";
import type { HostFunction } from "../../duckdb-sql/host-function";
import { joinedSql, mapElements } from "../../duckdb-sql/nested";
import { raise } from "../../duckdb-sql/raise";
import { join, joinInGroups, type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import type { Expr } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { CONCAT_BINARY_AS_STRING, ELT_OUTPUT_AS_STRING } from "../../settings/legacy";
import { custom, type Facts, hosted, lowered, native, scalar, typeOfArg } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { ARRAY, either } from "../params";
import { INITCAP, LOWER, REVERSE, SOUNDEX, UPPER } from "./host";
import { isAsciiSql, lengthSql, TEXT_OR_BYTES } from "./slicing";

const allBinary = (args: readonly Expr[]): boolean =>
  args.length > 0 && args.every(({ type }) => type.kind === "binary");

function lowerConcatArrays(lists: readonly Sql[]): Sql {
  const present = (lists: readonly Sql[]): Sql =>
    join(
      lists.map((list) => sql`${list} IS NOT NULL`),
      sql` AND `,
    );
  return sql`CASE WHEN ${present(lists)} THEN flatten([${join(lists)}]) END`;
}

const lowerConcat = (values: readonly Sql[]): Sql => (values.length === 0 ? sql`''` : joinInGroups(values, sql` || `));

function resolveConcat(written: CallSite): Expr {
  if (written.args.length > 0 && written.args.every(({ type }) => type.kind === "array")) {
    const call = written.withArgs(written.unify(written.args));
    return call.result(call.arg(0).type, lowerConcatArrays);
  }
  const type = allBinary(written.args) && !written.settings.get(CONCAT_BINARY_AS_STRING) ? BINARY : STRING;
  const call = written.coerce({ params: [], rest: type });
  // `a || b || c` arrives nested, and a long chain would be too deep for DuckDB.
  const parts = call.args.flatMap((arg) => (arg.kind === "call" && arg.name === call.name ? arg.args : [arg]));
  return call.withArgs(parts).result(type, lowerConcat);
}

function lowerElt([index, ...choices]: Operands<1>, { ansi }: { ansi: boolean }): Sql {
  const branches = choices.map((choice, position) => sql`WHEN ${index} = ${position + 1} THEN ${choice}`);
  const outside = sql`WHEN ${index} IS NOT NULL THEN ${raise(INVALID_ARRAY_INDEX, { index, size: String(choices.length) })}`;
  return sql`CASE ${join(ansi ? [...branches, outside] : branches, sql` `)} END`;
}

function resolveElt(written: CallSite): Expr {
  const type = allBinary(written.args.slice(1)) && !written.settings.get(ELT_OUTPUT_AS_STRING) ? BINARY : STRING;
  const call = written.coerce({ params: [INT, type], rest: type });
  return lowered(call, [call.arg(0), ...call.args.slice(1)], type, lowerElt, { ansi: call.ansi });
}

/** DuckDB maps one character to one. The `special` ones become several, or depend on their neighbours. */
const caseMapping = (
  name: Sql,
  special: Sql,
  host: HostFunction<null>,
  entry: Omit<Documented, "usage">,
): ValueFunction =>
  scalar({
    ...entry,
    usage: "text",
    params: [STRING],
    returns: STRING,
    lower: ([text], call) =>
      sql`CASE WHEN ${isAsciiSql(text)} THEN ${name}(${text})
        WHEN regexp_matches(${text}, ${special}) THEN ${hosted(host, STRING, null)([text], call)} ELSE ${name}(${text}) END`,
  });

const measure = (entry: Omit<Documented, "usage">, lower: (value: Sql, call: Facts) => Sql): ValueFunction =>
  scalar({
    ...entry,
    usage: "text",
    params: [TEXT_OR_BYTES],
    returns: INT,
    lower: ([value], call) => lower(value, call),
  });

const bytesIn = (value: Sql, call: Facts): Sql =>
  call.arg(0).type.kind === "binary" ? sql`octet_length(${value})` : sql`strlen(${value})`;

export const BUILDING: readonly ValueFunction[] = [
  custom({
    name: "concat",
    aliases: ["||"],
    usage: "part, ...",
    summary: "Strings or arrays joined end to end. NULL if any is NULL.",
    example: ["concat('cell', 6)", "cell6"],
    resolve: resolveConcat,
  }),
  scalar({
    name: "concat_ws",
    usage: "separator, part, ...",
    summary: "Strings, and the elements of arrays, joined by a separator. NULLs are skipped.",
    example: ["concat_ws('-', 'a', NULL, array('b', 'c'))", "a-b-c"],
    params: [STRING],
    rest: either(STRING, arrayType(STRING)),
    returns: STRING,
    lower([separator, ...parts], { arg }) {
      const isList = (index: number): boolean => arg(index + 1).type.kind === "array";
      if (parts.length > 0 && !parts.some((_, index) => isList(index)))
        return sql`concat_ws(${separator}, ${join(parts)})`;
      if (parts[0] && parts.length === 1) return joinListSql(parts[0], separator, arg(0));
      const all = sql`flatten(CAST([${join(parts.map((part, index) => (isList(index) ? part : sql`[${part}]`)))}] AS VARCHAR[][]))`;
      return joinListSql(all, separator, arg(0));
    },
  }),
  custom({
    name: "elt",
    usage: "n, choice, ...",
    summary: "The nth choice, from 1.",
    example: ["elt(2, 'wax', 'mead')", "mead"],
    resolve: resolveElt,
  }),
  caseMapping(sql`upper`, stringLiteral("[ßŉǰΐΰևẖ-ẚὐ-ῼﬀ-ﬗ]"), UPPER, {
    name: "upper",
    aliases: ["ucase"],
    summary: "In capitals.",
    example: ["upper('Straße')", "STRASSE"],
  }),
  caseMapping(sql`lower`, stringLiteral("[İΣ]"), LOWER, {
    name: "lower",
    aliases: ["lcase"],
    summary: "In small letters.",
    example: ["lower('ÉTÉ')", "été"],
  }),
  scalar({
    name: "initcap",
    usage: "text",
    summary: "With a capital at the start and after each space, and small letters elsewhere.",
    example: ["initcap('queen BEE')", "Queen Bee"],
    params: [STRING],
    returns: STRING,
    lower: hosted(INITCAP, STRING, null),
  }),
  scalar({
    name: "reverse",
    usage: "text | array",
    summary: "The characters or elements in the opposite order.",
    example: ["reverse('drawer')", "reward"],
    params: [either(STRING, ARRAY)],
    returns: typeOfArg(0),
    lower([value], call) {
      if (call.arg(0).type.kind === "array") return sql`list_reverse(${value})`;
      return sql`CASE WHEN strlen(${value}) <> length(${value}) THEN ${hosted(REVERSE, STRING, null)([value], call)} ELSE reverse(${value}) END`;
    },
  }),
  scalar({
    name: "repeat",
    usage: "text, count",
    summary: "The text that many times.",
    example: ["repeat('z', 3)", "zzz"],
    params: [STRING, INT],
    returns: STRING,
    lower: native(sql`repeat`),
  }),
  scalar({
    name: "space",
    usage: "count",
    summary: "That many spaces.",
    example: ["length(space(3))", "3"],
    params: [INT],
    returns: STRING,
    lower: ([count]) => sql`repeat(' ', ${count})`,
  }),
  scalar({
    name: "replace",
    usage: "text, old[, new]",
    summary: "The text with each occurrence replaced, or removed.",
    example: ["replace('2024-05-01', '-')", "20240501"],
    params: [STRING, STRING],
    optional: [STRING],
    returns: STRING,
    lower: ([text, old, replacement = sql`''`]) => sql`replace(${text}, ${old}, ${replacement})`,
  }),
  scalar({
    name: "translate",
    usage: "text, from, to",
    summary: "Each character of from replaced by the one at its position in to, or removed.",
    example: ["translate('a-b c', ' -', '_')", "ab_c"],
    params: [STRING, STRING, STRING],
    returns: STRING,
    lower: native(sql`translate`),
  }),
  scalar({
    name: "quote",
    usage: "text",
    summary: "The text in single quotes, with a backslash before each inside.",
    example: ["quote('bee')", "'bee'"],
    params: [STRING],
    returns: STRING,
    lower: ([text]) => sql`'''' || replace(${text}, '''', '\''') || ''''`,
  }),
  scalar({
    name: "soundex",
    usage: "word",
    summary: "The word's Soundex code.",
    example: ["soundex('Honey')", "H500"],
    params: [STRING],
    returns: STRING,
    lower: hosted(SOUNDEX, STRING, null),
  }),
  scalar({
    name: "ascii",
    usage: "text",
    summary: "The code point of the first character, or 0.",
    example: ["ascii('蜂')", "34562"],
    params: [STRING],
    returns: INT,
    lower: native(sql`ascii`),
  }),
  scalar({
    name: "chr",
    aliases: ["char"],
    usage: "code",
    summary: "The character with this code, modulo 256.",
    example: ["chr(66)", "B"],
    params: [BIGINT],
    returns: STRING,
    lower: ([code]) => sql`CASE WHEN ${code} < 0 THEN '' ELSE chr(CAST(${code} % 256 AS INTEGER)) END`,
  }),
  measure(
    {
      name: "length",
      aliases: ["len", "char_length", "character_length"],
      summary: "The number of characters, or of bytes in a BINARY.",
      example: ["length('蜂蜜')", "2"],
    },
    (value, call) => lengthSql(value, call.arg(0).type),
  ),
  measure(
    { name: "octet_length", summary: "The number of bytes in UTF-8.", example: ["octet_length('蜂蜜')", "6"] },
    bytesIn,
  ),
  measure(
    { name: "bit_length", summary: "The number of bits in UTF-8.", example: ["bit_length('b')", "8"] },
    (value, call) => sql`8 * ${bytesIn(value, call)}`,
  ),
];

/** Joins the strings of a list that are not NULL. DuckDB's own function wants a constant separator. */
export function joinListSql(list: Sql, separator: Sql, written: Expr): Sql {
  if (written.kind === "literal" && written.value !== null) return joinedSql(list, separator);
  const joined = joinedSql(
    mapElements(list, (part) => sql`${separator} || ${part}`),
    sql`''`,
  );
  return sql`substring(${joined}, length(${separator}) + 1)`;
}
