/** A call of each built-in function on columns, made from the example in its entry, so that a new function needs nothing here. */

import type { FunctionEntry } from "../engine/functions/entry";
import { FAMILIES, tryFunction } from "../engine/functions/registry";
import { AMOUNT, GROUP, NOTE, WRITTEN } from "./builtin-cases";

export interface Call {
  readonly name: string;
  /** What follows SELECT. It reads the columns c0, c1 and so on of the table t. A last "FROM t" is left out. */
  readonly text: string;
  /** What each of those is, in terms of `id`. */
  readonly columns: readonly string[];
  /** A call that was guessed is passed over if it often gives NULL, since its values are then not typical. */
  readonly isGuessed?: boolean;
}

const LITERAL =
  /(?:\b(DATE|TIMESTAMP(?:_NTZ)?|INTERVAL|X) ?)?('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|(?<![\w.]|INTERVAL |DECIMAL\(|DECIMAL\(\d+, ?)\d+(?:\.\d+)?[LDF]?\b/gi;
const COLLECTION = /(?<!^)\b(array|map)\([^()]+\)/g;
const MORE_ELEMENTS = [7, 13, 31, 101];

function textColumns(quoted: string): string[] {
  const [quote, text] = [quoted.charAt(0), quoted.slice(1, -1)];
  if (/^\d{4}-\d\d?-\d\d?$/.test(text)) return [`string(date_add(${quoted}, int(id % 9973)))`];
  if (/^\d{4}-\d\d-\d\d[ T]\d\d:[\d:.]+$/.test(text))
    return [`string(timestamp(${quoted}) + make_dt_interval(0, 0, int(id)))`];
  const around = (before: string, middle: string, after: string): string =>
    `concat(${quote}${before}${quote}, ${middle}, ${quote}${after}${quote})`;
  const same = `if(id < 0, '', ${quoted})`;
  const [, before, digits = "", after = ""] = /^(.*?)(\d+)(\D*)$/s.exec(text) ?? [];
  if (before === undefined) return [around(`${text} `, "id", " at Orchard Lane"), around(text, "id", ""), same];
  const sameWidth = `lpad(string(1 + id % ${10 ** Math.min(digits.length, 6) - 1}), ${digits.length}, '1')`;
  return [around(before, "id", after), around(before, sameWidth, after), around(text, "id", ""), same];
}

/** Columns of values like the literal, with the most varied first. */
function columnsLike([whole, keyword = "", quoted]: RegExpExecArray): string[] {
  if (/^DATE$/i.test(keyword)) return [`date_add(${whole}, int(id % 9973))`];
  if (/^TIMESTAMP/i.test(keyword)) return [`${whole} + make_dt_interval(0, 0, int(id))`];
  if (/^X$/i.test(keyword)) return [`concat(${whole}, binary(string(id)))`];
  if (keyword) return [];
  if (quoted) return textColumns(quoted);
  const type = /L$/i.test(whole) ? "BIGINT" : /^\d+$/.test(whole) ? "INT" : "DOUBLE";
  const exact = /\.\d+$/.test(whole) ? [`CAST(${whole} + id % 99991 / 100 AS DECIMAL(12,3))`] : [];
  return [...exact, ...[99_991, 23, 2].map((spread) => `CAST(${whole} + id % ${spread} AS ${type})`)];
}

/** A column like `array(...)` or `map(...)`, with some more elements. */
function collectionsLike([whole, maker]: RegExpExecArray): string[] {
  const hasText = whole.startsWith("array('");
  const more = MORE_ELEMENTS.map((factor) => {
    const number = `int(id * ${factor} % 99991)`;
    return maker === "map" ? `'key ${factor}', ${number}` : hasText ? `concat('tag ', ${number})` : number;
  });
  return [`${whole.slice(0, -1)}, ${more.join(", ")})`];
}

/** These make a value as long as a number says. */
const SMALL_NUMBERS = new Set(["space", "sequence", "array_repeat", "factorial"]);

/** Each has one array, map or literal of the example exchanged for a column. */
function scalarCalls({ name, example: [own] }: FunctionEntry): Call[] {
  // The example of a `try_` function shows a failure, and that of its twin the usual call.
  const twin = name.startsWith("try_") ? tryFunction(name.slice("try_".length)) : undefined;
  const example = twin?.example[0].includes(`${twin.name}(`)
    ? twin.example[0].replace(`${twin.name}(`, `${name}(`)
    : own;
  const exchanging = (pattern: RegExp, columnsOf: (match: RegExpExecArray) => string[]): Call[] =>
    [...example.matchAll(pattern)].flatMap((match) => {
      const text = `${example.slice(0, match.index)}c0${example.slice(match.index + match[0].length)}`;
      return columnsOf(match).map((column) => ({ name, text, columns: [column], isGuessed: true }));
    });
  return [
    ...exchanging(COLLECTION, collectionsLike),
    ...exchanging(LITERAL, (literal) => columnsLike(literal).slice(SMALL_NUMBERS.has(name) ? 1 : 0)),
    { name, text: example, columns: ["id"] },
  ];
}

/** The examples of aggregates and window functions call their columns x, y and tag. */
function groupedCall({ name, kind, example: [example] }: FunctionEntry): Call {
  const names = ["", "x", "y", "tag"];
  const call = example.replace(/ FROM .*/, "").replace(/\b(x|y|tag)\b/g, (column) => `c${names.indexOf(column)}`);
  const text = kind === "window" ? call.replace("OVER (", "OVER (PARTITION BY c0 ") : `${call} FROM t GROUP BY c0`;
  return { name, text, columns: [GROUP, "id * 7919 % 1000003", `${AMOUNT} % 977`, NOTE] };
}

/** For each function, the calls to try in turn. */
export function candidateCalls(): Call[][] {
  const written = Object.entries(WRITTEN).map(([name, [text, ...columns]]) => [{ name, text, columns }]);
  const derived = Object.values(FAMILIES)
    .flat()
    .filter(({ name }) => !(name in WRITTEN))
    .map((entry) =>
      entry.kind === "aggregate" || entry.kind === "window" ? [groupedCall(entry)] : scalarCalls(entry),
    );
  return [...written, ...derived];
}
