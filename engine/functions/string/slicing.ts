/** Taking text apart by position, and padding it. */

import { INVALID_INDEX_OF_ZERO } from "../../../common/errors/evaluation";
import { BINARY, type DataType, INT, STRING } from "../../../common/types";
import { bind } from "../../duckdb-sql/bind";
import { raise } from "../../duckdb-sql/raise";
import { type Sql, sql } from "../../duckdb-sql/sql";
import { type Expr, literal } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { custom, hosted, lowered, scalar, typeOfArg } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { either } from "../params";
import { SUBSTRING_INDEX } from "./host";

export const TEXT_OR_BYTES = either(STRING, BINARY);

export const lengthSql = (value: Sql, type: DataType): Sql =>
  type.kind === "binary" ? sql`octet_length(${value})` : sql`length(${value})`;

export const isAsciiSql = (text: Sql): Sql => sql`strlen(${text}) = length(${text})`;

/** Unlike `greatest`, this keeps NULL. */
const atLeastZero = (value: Sql): Sql =>
  bind([value], ([number]) => sql`CASE WHEN ${number} < 0 THEN 0 ELSE ${number} END`);

const isLiteralFrom = (expr: Expr | undefined, low: number): boolean =>
  !expr || (expr.kind === "literal" && typeof expr.value === "number" && expr.value >= low);

/** Positions 0 and 1 are both the start, and a negative one counts from the end, even from before the start. */
function substringSql(text: Sql, type: DataType, position: Sql, length: Sql = sql`2147483647`): Sql {
  const start = sql`CASE WHEN ${position} < 0 THEN ${lengthSql(text, type)} + ${position} WHEN ${position} = 0 THEN 0 ELSE CAST(${position} AS BIGINT) - 1 END`;
  return bind(
    [start],
    ([from]) => sql`array_slice(${text}, ${atLeastZero(from)} + 1, ${atLeastZero(sql`(${from} + ${length})`)})`,
  );
}

function lowerPadding([text, length, pad]: Operands<3>, { bytes, onLeft }: { bytes: boolean; onLeft: boolean }): Sql {
  const cut = (value: Sql, size: Sql): Sql => sql`array_slice(${value}, 1, ${atLeastZero(size)})`;
  if (!bytes)
    return sql`CASE WHEN ${pad} = '' THEN ${cut(text, length)} ELSE ${onLeft ? sql`lpad` : sql`rpad`}(${text}, ${length}, ${pad}) END`;
  const fill = cut(sql`repeat(${pad}, ${length})`, sql`(${length} - octet_length(${text}))`);
  return cut(onLeft ? sql`(${fill} || ${text})` : sql`(${text} || ${fill})`, length);
}

function padding(onLeft: boolean, entry: Omit<Documented, "usage">): ValueFunction {
  const resolve = (written: CallSite): Expr => {
    const bytes = written.arg(0).type.kind === "binary" && (written.args[2]?.type.kind ?? "binary") === "binary";
    const type = bytes ? BINARY : STRING;
    const call = written.coerce({ params: [type, INT], optional: [type] });
    const filler = call.args[2] ?? literal(bytes ? Buffer.of(0) : " ", type);
    return lowered(call, [call.arg(0), call.arg(1), filler], type, lowerPadding, { bytes, onLeft });
  };
  return custom({ ...entry, usage: "text, length[, pad]", resolve });
}

/** Looking at the ends costs a quarter of what trimming does, unless the text has to be computed for each look. */
function trimSpacesSql(name: Sql, text: Sql, written: Expr): Sql {
  const trimmed = sql`${name}(${text}, ' ')`;
  if (written.kind !== "column") return trimmed;
  return sql`CASE WHEN starts_with(${text}, ' ') OR ends_with(${text}, ' ') THEN ${trimmed} ELSE ${text} END`;
}

/** With two arguments the characters come first, as in `trim(LEADING 'x' FROM text)`. */
const trimming = (name: Sql, entry: Omit<Documented, "usage">): ValueFunction =>
  scalar({
    ...entry,
    usage: "[characters, ]text",
    params: [STRING],
    optional: [STRING],
    returns: STRING,
    lower: ([first, text], { arg }) => (text ? sql`${name}(${text}, ${first})` : trimSpacesSql(name, first, arg(0))),
  });

export const SLICING: readonly ValueFunction[] = [
  scalar({
    name: "substring",
    aliases: ["substr"],
    usage: "text, position[, length]",
    summary: "The part that starts at a position, counted from 1 or back from -1.",
    example: ["substring('beehive', -4, 2)", "hi"],
    params: [TEXT_OR_BYTES, INT],
    optional: [INT],
    returns: typeOfArg(0),
    lower([text, position, length], { args, arg }) {
      const plain = arg(0).type.kind === "string" && isLiteralFrom(args[1], 1) && isLiteralFrom(args[2], 0);
      if (!plain) return substringSql(text, arg(0).type, position, length);
      return length ? sql`substring(${text}, ${position}, ${length})` : sql`substring(${text}, ${position})`;
    },
  }),
  custom({
    name: "left",
    usage: "text, length",
    summary: "The first characters.",
    example: ["left('蜂蜜水', 2)", "蜂蜜"],
    resolve: (call) =>
      call.call("substring", call.coerce({ params: [TEXT_OR_BYTES, INT] }).arg(0), literal(1, INT), call.arg(1)),
  }),
  scalar({
    name: "right",
    usage: "text, length",
    summary: "The last characters.",
    example: ["right('beehive', 4)", "hive"],
    params: [STRING, INT],
    returns: STRING,
    lower: ([text, length]) => sql`right(${text}, ${atLeastZero(length)})`,
  }),
  scalar({
    name: "overlay",
    usage: "text, replacement, position[, length]",
    summary: "The text with a stretch replaced. The length is that of the replacement unless given.",
    example: ["overlay('beehive' PLACING 'line' FROM 4)", "beeline"],
    params: [TEXT_OR_BYTES, TEXT_OR_BYTES, INT],
    optional: [INT],
    returns(call) {
      if (call.arg(0).type.kind !== call.arg(1).type.kind) throw call.mismatch("Both must be STRING, or both BINARY.");
      return call.arg(0).type;
    },
    lower([text, replacement, position, length = sql`-1`], { arg }) {
      const { type } = arg(0);
      const replaced = sql`CASE WHEN ${length} < 0 THEN ${lengthSql(replacement, type)} ELSE ${length} END`;
      const tail = bind([sql`(${position} + ${replaced})`], ([from]) => substringSql(text, type, from));
      return sql`(${substringSql(text, type, sql`1`, sql`(${position} - 1)`)} || ${replacement} || ${tail})`;
    },
  }),
  scalar({
    name: "substring_index",
    usage: "text, delimiter, count",
    summary: "What comes before that many delimiters, or for a negative count what follows.",
    example: ["substring_index('a.b.c', '.', -2)", "b.c"],
    params: [STRING, STRING, INT],
    returns: STRING,
    lower(args, call) {
      const [text, delimiter, count] = args;
      const written = call.arg(1);
      if (written.kind !== "literal" || String(written.value ?? "").length !== 1)
        return hosted(SUBSTRING_INDEX, STRING, null)(args, call);
      const parts = sql`string_split(${text}, ${delimiter})`;
      const chosen = sql`CASE WHEN ${count} > 0 THEN list_slice(${parts}, 1, ${count}) ELSE list_slice(${parts}, ${count}, -1) END`;
      return sql`CASE WHEN ${count} = 0 THEN left(${text}, 0) ELSE list_aggregate(${chosen}, 'string_agg', ${delimiter}) END`;
    },
  }),
  scalar({
    name: "split_part",
    usage: "text, delimiter, position",
    summary: "One of the parts between delimiters, or '' if there are too few.",
    example: ["split_part('a|b|c', '|', -1)", "c"],
    params: [STRING, STRING, INT],
    returns: STRING,
    lower([text, delimiter, position]) {
      const parts = sql`CASE WHEN ${delimiter} = '' THEN [${text}] ELSE string_split(${text}, ${delimiter}) END`;
      return sql`CASE WHEN ${text} IS NULL OR ${delimiter} IS NULL OR ${position} IS NULL THEN NULL
        WHEN ${position} = 0 THEN ${raise(INVALID_INDEX_OF_ZERO, {})} ELSE coalesce(list_extract(${parts}, ${position}), '') END`;
    },
  }),
  padding(true, {
    name: "lpad",
    summary: "The text filled on the left, or cut, to the length.",
    example: ["lpad('7', 3, '0')", "007"],
  }),
  padding(false, {
    name: "rpad",
    summary: "The text filled on the right, or cut, to the length.",
    example: ["rpad('ab', 5, '.-')", "ab.-."],
  }),
  trimming(sql`trim`, {
    name: "trim",
    summary: "The text without spaces, or the given characters, at both ends.",
    example: ["trim('  a b ')", "a b"],
  }),
  trimming(sql`ltrim`, {
    name: "ltrim",
    summary: "The text without spaces, or the given characters, at its start.",
    example: ["ltrim('0', '0070')", "70"],
  }),
  trimming(sql`rtrim`, {
    name: "rtrim",
    summary: "The text without spaces, or the given characters, at its end.",
    example: ["rtrim('0', '0070')", "007"],
  }),
  scalar({
    name: "btrim",
    usage: "text[, characters]",
    summary: "As trim, with the characters second.",
    example: ["btrim('<a>', '<>')", "a"],
    params: [STRING],
    optional: [STRING],
    returns: STRING,
    lower: ([text, characters = sql`' '`]) => sql`trim(${text}, ${characters})`,
  }),
];
