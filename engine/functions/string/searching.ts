import { INVALID_LIKE_PATTERN } from "../../../common/errors/evaluation";
import { INVALID_SQL_SYNTAX } from "../../../common/errors/syntax";
import { BINARY, BOOLEAN, type DataType, INT, STRING } from "../../../common/types";
import type { Value } from "../../../common/values";
import { bind, bindAll } from "../../duckdb-sql/bind";
import { raise } from "../../duckdb-sql/raise";
import { type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import type { Expr } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { custom, hosted, lowered, native, scalar } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { INSTR, LEVENSHTEIN } from "./host";

/** RE2 refuses large programs. */
const MAX_LINEAR_PATTERN = 10_000;

/** A regular expression, in a syntax that RE2 and JavaScript share, for the patterns that use their escape rightly. */
function validPatterns(escape: string): string {
  const mark = /\w/.test(escape) ? escape : /[ -~]/.test(escape) ? `\\x${escape.charCodeAt(0).toString(16)}` : escape;
  return `^(?:[^${mark}]|${mark}[%_${mark}])*$`;
}

/** DuckDB tries every way of spreading a text over the `%` signs, unless the pattern has no `_` and no escape. */
function tryLinearPattern(pattern: string, escape: string): string | undefined {
  const signs = [...pattern];
  const backtracks = pattern.includes("_") || pattern.includes(escape);
  if (!backtracks || signs.filter((sign) => sign === "%").length < 3 || signs.length > MAX_LINEAR_PATTERN)
    return undefined;
  const plain = (sign = ""): string => `\\x{${sign.codePointAt(0)?.toString(16)}}`;
  let source = "(?s)";
  for (let sign = signs.shift(); sign !== undefined; sign = signs.shift())
    source += sign === escape ? plain(signs.shift()) : sign === "%" ? ".*" : sign === "_" ? "." : plain(sign);
  return source;
}

interface LikeOptions {
  readonly linear: string | undefined;
  readonly constant: Value | undefined;
  readonly escape: string;
  readonly valid: string;
}

function lowerLike([text, pattern]: Operands<2>, { linear, constant, escape, valid }: LikeOptions): Sql {
  if (linear !== undefined) return sql`regexp_full_match(${text}, ${stringLiteral(linear)})`;
  // Only a LIKE without ESCAPE becomes a search for a prefix or a substring.
  if (typeof constant === "string" && !constant.includes(escape)) return sql`${text} LIKE ${pattern}`;
  const matches = sql`${text} LIKE ${pattern} ESCAPE ${stringLiteral(escape)}`;
  if (constant !== undefined) return matches;
  return sql`CASE WHEN NOT regexp_matches(${pattern}, ${stringLiteral(valid)}) THEN ${raise(INVALID_LIKE_PATTERN, { pattern })} ELSE ${matches} END`;
}

function resolveLike(written: CallSite, ignoreCase: boolean): Expr {
  const call = written.coerce({ params: [STRING, STRING], optional: [STRING] });
  const escape = call.args[2] ? call.constant(2) : "\\";
  if (typeof escape !== "string" || escape.length !== 1)
    throw INVALID_SQL_SYNTAX({ reason: "ESCAPE takes a single character." });
  const constant = call.arg(1).kind === "literal" ? call.constant(1) : undefined;
  const valid = validPatterns(escape);
  if (typeof constant === "string" && !new RegExp(valid).test(constant))
    throw INVALID_LIKE_PATTERN({ pattern: constant });
  const folded = (expr: Expr): Expr => (ignoreCase ? call.call("lower", expr) : expr);
  // Folding may change a letter's length, and the escape itself, so only a plain pattern is folded here.
  const isKnown =
    typeof constant === "string" && (!ignoreCase || (/^[ -~]*$/.test(constant) && !/\p{L}/u.test(escape)));
  const linear = isKnown ? tryLinearPattern(ignoreCase ? constant.toLowerCase() : constant, escape) : undefined;
  return lowered(call, [folded(call.arg(0)), folded(call.arg(1))], BOOLEAN, lowerLike, {
    linear,
    constant,
    escape,
    valid,
  });
}

/** Bytes are compared as their hexadecimal digits, with a mark before each pair so that no match starts halfway. */
const asMarkedHex = (bytes: Sql): Sql => sql`regexp_replace(hex(${bytes}), '..', ':\0', 'g')`;

function containment(name: Sql, entry: Omit<Documented, "usage">): ValueFunction {
  const operation = (args: readonly Sql[], { type }: { type: DataType }): Sql =>
    native(name)(type === BINARY ? args.map(asMarkedHex) : args);
  const resolve = (written: CallSite): Expr => {
    const type = written.args.every((arg) => arg.type.kind === "binary") ? BINARY : STRING;
    return written.coerce({ params: [type, type] }).result(BOOLEAN, operation, { type });
  };
  return custom({ ...entry, usage: "text, part", resolve });
}

export const SEARCHING: readonly ValueFunction[] = [
  custom({
    name: "like",
    usage: "text, pattern[, escape]",
    summary: "Whether the text fits the pattern, in which % is any text and _ any one character.",
    example: ["'hive' LIKE 'h_v%'", "true"],
    resolve: (call) => resolveLike(call, false),
  }),
  custom({
    name: "ilike",
    usage: "text, pattern[, escape]",
    summary: "As like, ignoring case.",
    example: ["'HIVE' ILIKE 'hi%'", "true"],
    resolve: (call) => resolveLike(call, true),
  }),
  containment(sql`contains`, {
    name: "contains",
    summary: "Whether the text holds the part.",
    example: ["contains('beehive', 'eh')", "true"],
  }),
  containment(sql`starts_with`, {
    name: "startswith",
    summary: "Whether the text starts with the part.",
    example: ["startswith('beehive', 'hive')", "false"],
  }),
  containment(sql`ends_with`, {
    name: "endswith",
    summary: "Whether the text ends with the part.",
    example: ["endswith('beehive', 'hive')", "true"],
  }),
  scalar({
    name: "instr",
    usage: "text, part[, from[, occurrence]]",
    summary: "Where the part starts, from 1, or 0. A negative from searches backwards.",
    example: ["instr('beehive', 'e')", "2"],
    params: [STRING, STRING],
    optional: [INT, INT],
    returns: INT,
    lower: (args, call) => (args.length === 2 ? native(sql`instr`)(args) : hosted(INSTR, INT, null)(args, call)),
  }),
  scalar({
    name: "locate",
    aliases: ["position"],
    usage: "part, text[, from]",
    summary: "Where the part first starts at or after a position, or 0.",
    example: ["locate('e', 'beehive', 4)", "7"],
    params: [STRING, STRING],
    optional: [INT],
    returns: INT,
    lower([part, text, from]) {
      if (!from) return sql`instr(${text}, ${part})`;
      const found = bindAll(
        [sql`instr(substring(${text}, ${from}), ${part})`],
        ([at]) => sql`CASE WHEN ${at} > 0 THEN ${at} + ${from} - 1 ELSE 0 END`,
      );
      return sql`CASE WHEN ${from} IS NULL THEN 0 WHEN ${text} IS NULL OR ${part} IS NULL THEN NULL
        WHEN ${from} < 1 THEN 0 WHEN ${part} = '' THEN 1 ELSE ${found} END`;
    },
  }),
  scalar({
    name: "find_in_set",
    usage: "item, list",
    summary: "The item's position in a list parted by commas, or 0.",
    example: ["find_in_set('wax', 'honey,wax')", "2"],
    params: [STRING, STRING],
    returns: INT,
    lower: ([item, list]) =>
      sql`CASE WHEN ${item} IS NOT NULL AND ${list} IS NOT NULL THEN coalesce(list_position(string_split(${list}, ','), ${item}), 0) END`,
  }),
  scalar({
    name: "levenshtein",
    usage: "a, b[, threshold]",
    summary: "How many characters must be added, dropped or changed, or -1 if more than the threshold.",
    example: ["levenshtein('hive', 'have')", "1"],
    params: [STRING, STRING],
    optional: [INT],
    returns: INT,
    lower([a, b, threshold], call) {
      const byHost = hosted(LEVENSHTEIN, INT, null)([a, b], { args: call.args.slice(0, 2) });
      const distance = sql`CASE WHEN strlen(${a} || ${b}) = length(${a} || ${b}) THEN levenshtein(${a}, ${b}) ELSE ${byHost} END`;
      return threshold
        ? bind(
            [distance],
            ([edits]) => sql`CASE WHEN ${edits} > ${threshold} THEN -1 WHEN ${edits} <= ${threshold} THEN ${edits} END`,
          )
        : distance;
    },
  }),
];
