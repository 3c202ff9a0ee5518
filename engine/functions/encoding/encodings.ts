/** Between text and bytes. */

import { NON_FOLDABLE_ARGUMENT } from "../../../common/errors/analysis";
import { CONVERSION_INVALID_INPUT, INVALID_UTF8_STRING } from "../../../common/errors/text";
import { UTC } from "../../../common/time-zone";
import { BINARY, BOOLEAN, type DataType, STRING } from "../../../common/types";
import type { Value } from "../../../common/values";
import { decodeSql, formatTextSql, isUtf8Sql } from "../../casts/text";
import { bind } from "../../duckdb-sql/bind";
import { raise } from "../../duckdb-sql/raise";
import { join, type Sql, sql, stringLiteral } from "../../duckdb-sql/sql";
import { type Expr, literal, type Lowering } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { custom, hosted, hostResult, hostScalar, lowered, scalar, withValue } from "../define";
import type { CallSite, Documented, ValueFunction } from "../entry";
import { ANY } from "../params";
import { type CodingOptions, DECODE, ENCODE } from "./charsets";
import * as host from "./host";
import { MORE_CHARSETS, REPLACE_BAD_CHARACTERS } from "./settings";

const PADDED_BASE64 = sql`'([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?'`;
const isUtf8Name = (name: unknown): boolean => typeof name === "string" && name.toUpperCase() === "UTF-8";

const codingOptions = ({ settings }: CallSite): CodingOptions => ({
  replaces: settings.get(REPLACE_BAD_CHARACTERS),
  moreCharsets: settings.get(MORE_CHARSETS),
});

const LINE_BYTES = 57;
const LINE_BREAK = stringLiteral("\r\n");
/** Up to this many lines are written one by one, which is quicker than finding their ends afterwards. */
const FEW_LINES = 3;

function base64Sql(bytes: Sql): Sql {
  const size = sql`octet_length(${bytes})`;
  const lineAt = (start: Sql): Sql => sql`to_base64(array_slice(${bytes}, ${start} + 1, ${start} + ${LINE_BYTES}))`;
  const lines = Array.from({ length: FEW_LINES }, (_, line) => lineAt(sql`${line * LINE_BYTES}`));
  const textOf = (count: number): Sql =>
    count === 1 ? sql`to_base64(${bytes})` : sql`concat_ws(${LINE_BREAK}, ${join(lines.slice(0, count))})`;
  const few = lines.map((_, last) => sql`WHEN ${size} <= ${(last + 1) * LINE_BYTES} THEN ${textOf(last + 1)}`);
  const many = sql`rtrim(regexp_replace(to_base64(${bytes}), '.{76}', '\0' || ${LINE_BREAK}, 'g'), ${LINE_BREAK})`;
  return sql`CASE ${join(few, sql` `)} ELSE ${many} END`;
}

/** Each gives NULL for text that is not in its format. */
const BINARY_FORMATS: ReadonlyMap<string, (text: Sql) => Sql> = new Map([
  ["hex", (text): Sql => sql`unhex(CASE WHEN regexp_full_match(${text}, '[0-9a-fA-F]*') THEN ${text} END)`],
  ["utf-8", (text): Sql => sql`encode(${text})`],
  ["utf8", (text): Sql => sql`encode(${text})`],
  [
    "base64",
    (text): Sql => {
      const digits = sql`regexp_replace(${text}, '[\s\v]+', '', 'g')`;
      const padded = sql`CASE WHEN regexp_matches(${text}, '=[^=]') THEN NULL
        WHEN contains(${text}, '=') THEN ${digits} ELSE ${digits} || repeat('=', -strlen(${digits}) & 3) END`;
      return bind(
        [padded],
        ([whole]) => sql`from_base64(CASE WHEN regexp_full_match(${whole}, ${PADDED_BASE64}) THEN ${whole} END)`,
      );
    },
  ],
]);

const tryBinaryFormat = (format: Value): ((text: Sql) => Sql) | undefined =>
  typeof format === "string" ? BINARY_FORMATS.get(format.toLowerCase()) : undefined;

function lowerToBinary([text]: Operands<1>, { format, orNull }: { format: Value; orNull: boolean }): Sql {
  const convert = tryBinaryFormat(format);
  if (!convert || typeof format !== "string") return sql`NULL`;
  return orNull
    ? convert(text)
    : sql`CASE WHEN ${text} IS NOT NULL THEN coalesce(${convert(text)}, ${raise(CONVERSION_INVALID_INPUT, { text, format })}) END`;
}

function resolveToBinary(written: CallSite, orNull: boolean): Expr {
  const call = written.coerce({ params: [STRING], optional: [STRING] });
  const format = call.args[1] ? call.tryConstant(1) : "hex";
  if (format === undefined)
    throw NON_FOLDABLE_ARGUMENT({ reason: `The format of \`${call.name}\` must be a constant.` });
  if (!tryBinaryFormat(format) && format !== null && !orNull)
    throw call.mismatch("The format must be 'hex', 'base64' or 'utf-8'.");
  return lowered(call, [call.arg(0), ...call.args.slice(1)], BINARY, lowerToBinary, { format, orNull });
}

const lowerDecodeUtf8 = (args: Operands<2>, options: CodingOptions, call: Lowering): Sql =>
  decodeSql(args[0], hosted(DECODE, STRING, options)(args, call));

function resolveDecode(written: CallSite): Expr {
  const [subject, ...rest] = written.coerce({ params: [ANY, ANY], rest: ANY }).args;
  if (!subject || rest.length === 1) {
    const call = written.coerce({ params: [BINARY, STRING] });
    if (!isUtf8Name(call.tryConstant(1))) return hostResult(call, DECODE, STRING, codingOptions(call));
    return lowered(call, [call.arg(0), call.arg(1)], STRING, lowerDecodeUtf8, codingOptions(call));
  }
  return withValue(written, subject, (value) => {
    const branches = rest.map((arg, index) =>
      index % 2 === 0 && index < rest.length - 1 ? written.call("<=>", value, arg) : arg,
    );
    return written.call("when", ...branches, ...(rest.length % 2 === 0 ? [literal(null, STRING)] : []));
  });
}

/** A string here is always valid UTF-8, so these look at the bytes under a cast from BINARY. */
function utf8Check(returns: DataType, lower: (bytes: Sql) => Sql, entry: Omit<Documented, "usage">): ValueFunction {
  const operation = ([bytes]: Operands<1>): Sql => lower(bytes);
  const resolve = (call: CallSite): Expr => {
    const text = call.coerce({ params: [STRING] }).arg(0);
    const source =
      text.kind === "call" && text.name.includes("cast") && text.args[0]?.type.kind === "binary" ? text.args[0] : text;
    return lowered(call, [call.cast(source, BINARY)], returns, operation);
  };
  return custom({ ...entry, usage: "text", resolve });
}

const repairedSql = (bytes: Sql): Sql => formatTextSql(bytes, BINARY, { timeZone: UTC, lenient: false });

export const ENCODINGS: readonly ValueFunction[] = [
  scalar({
    name: "base64",
    usage: "bytes",
    summary: "The bytes in Base64, in lines of 76 characters.",
    example: ["base64('wax')", "d2F4"],
    params: [BINARY],
    returns: STRING,
    lower: ([bytes]) => base64Sql(bytes),
  }),
  scalar({
    name: "unbase64",
    usage: "text",
    summary: "The bytes that Base64 text stands for.",
    example: ["unbase64('d2F4')", "wax"],
    params: [STRING],
    returns: BINARY,
    lower: ([text], call) =>
      sql`CASE WHEN regexp_full_match(${text}, ${PADDED_BASE64}) THEN from_base64(${text}) ELSE ${hosted(host.UNBASE64, BINARY, null)([text], call)} END`,
  }),
  hostScalar(host.TO_BASE32, {
    name: "to_base32",
    usage: "bytes",
    summary: "The bytes in Base32.",
    example: ["to_base32('a')", "ME======"],
    params: [BINARY],
    returns: STRING,
  }),
  hostScalar(host.FROM_BASE32, {
    name: "from_base32",
    usage: "text",
    summary: "The bytes that Base32 text stands for.",
    example: ["from_base32('ME======')", "a"],
    params: [STRING],
    returns: BINARY,
  }),
  custom({
    name: "encode",
    usage: "text, charset",
    summary: "The text's bytes in US-ASCII, ISO-8859-1, UTF-8, UTF-16, UTF-16BE, UTF-16LE or UTF-32.",
    example: ["hex(encode('é', 'ISO-8859-1'))", "E9"],
    resolve(written) {
      const call = written.coerce({ params: [STRING, STRING] });
      return isUtf8Name(call.tryConstant(1))
        ? call.cast(call.arg(0), BINARY)
        : hostResult(call, ENCODE, BINARY, codingOptions(call));
    },
  }),
  custom({
    name: "decode",
    usage: "bytes, charset | value, search, result, ...[, default]",
    summary:
      "With two arguments, undoes encode. With more, the result after the first search that equals the value; NULL equals NULL.",
    example: ["decode(2, 1, 'queen', 2, 'drone', 'worker')", "drone"],
    resolve: resolveDecode,
  }),
  custom({
    name: "to_binary",
    usage: "text[, format]",
    summary: "The bytes that text stands for in 'hex' (the default), 'base64' or 'utf-8'.",
    example: ["to_binary('776178')", "wax"],
    resolve: (call) => resolveToBinary(call, false),
  }),
  custom({
    name: "try_to_binary",
    usage: "text[, format]",
    summary: "As to_binary, with NULL in place of an error.",
    example: ["try_to_binary('wax')", "NULL"],
    resolve: (call) => resolveToBinary(call, true),
  }),
  utf8Check(BOOLEAN, isUtf8Sql, {
    name: "is_valid_utf8",
    summary: "Whether the bytes are valid UTF-8.",
    example: ["is_valid_utf8(x'c3')", "false"],
  }),
  utf8Check(STRING, repairedSql, {
    name: "make_valid_utf8",
    summary: "The text, with U+FFFD for each invalid sequence.",
    example: ["hex(make_valid_utf8(x'c3'))", "EFBFBD"],
  }),
  utf8Check(STRING, (bytes) => decodeSql(bytes, raise(INVALID_UTF8_STRING, {})), {
    name: "validate_utf8",
    summary: "The text, or an error if it is not valid UTF-8.",
    example: ["validate_utf8(x'c3a9')", "é"],
  }),
  utf8Check(STRING, (bytes) => decodeSql(bytes, sql`NULL`), {
    name: "try_validate_utf8",
    summary: "The text, or NULL if it is not valid UTF-8.",
    example: ["try_validate_utf8(x'c3')", "NULL"],
  }),
];
