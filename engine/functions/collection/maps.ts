import { WRONG_NUM_ARGS } from "../../../common/errors/analysis";
import { required } from "../../../common/errors/general";
import * as types from "../../../common/types";
import { arrayType, type DataType, mapType, type MapType } from "../../../common/types";
import { innerTypes } from "../../columns/column";
import { bind } from "../../duckdb-sql/bind";
import { callHost } from "../../duckdb-sql/host-function";
import { listOfEntries, mapElements } from "../../duckdb-sql/nested";
import { asPhysical, structField, structOf } from "../../duckdb-sql/physical-type";
import { identifier, join, type Sql, sql, withTraits } from "../../duckdb-sql/sql";
import { type Expr, isFoldable, type Literal, type Lowering } from "../../plan/expr";
import type { Operands } from "../../plan/operations";
import { custom, type Facts, lowered, scalar } from "../define";
import type { CallSite, ValueFunction } from "../entry";
import { ANY, ARRAY, MAP } from "../params";
import { isPlainKey, MAP_OF_ENTRIES } from "./host";
import { asMap, elementOf, firstOccurrences, holdsNull, ifAllPresent, meetingType } from "./lists";
import { MAP_KEY_POLICY } from "./settings";

export function checkedMapType(call: CallSite, key: DataType, value: DataType): MapType {
  if (types.holdsMap(key)) throw call.mismatch("A map cannot be, or be part of, a key.");
  return mapType(key, value);
}

export const letsLastKeyWin = ({ settings }: CallSite): boolean => settings.get(MAP_KEY_POLICY) !== "EXCEPTION";

/** DuckDB refuses a repeated or NULL key, as Spark does by default. */
export function mapSql(keys: Sql, values: Sql, lastKeyWins: boolean): Sql {
  if (!lastKeyWins) return withTraits(sql`map(${keys}, ${values})`, { volatile: true });
  return bind([keys, values], ([all, held]) =>
    bind([firstOccurrences(all)], ([unique]) => {
      const latest = mapElements(
        unique,
        (key) => sql`list_extract(${held}, -list_position(list_reverse(${all}), ${key}))`,
      );
      return sql`CASE WHEN len(${all}) = len(${held}) THEN map(${unique}, ${latest}) ELSE map(${all}, ${held}) END`;
    }),
  );
}

export const pairsOf = (map: Sql): Sql => listOfEntries(map, (key, value) => structOf([key, value]));

/** A call that gives a map. */
export type MapCall = Pick<Lowering, "type" | "args">;

/** DuckDB works a constant out once. */
const suitsHost = ({ type, args }: MapCall): boolean =>
  type.kind === "map" && isPlainKey(type.key) && !args.every(isFoldable);

function hostMapSql(entries: Sql, type: DataType, form: keyof typeof MAP_OF_ENTRIES): Sql {
  const list = arrayType(required(innerTypes(type)[0]));
  return callHost(MAP_OF_ENTRIES[form], { params: [list], returns: type, options: null }, [asPhysical(entries, list)]);
}

/** Of a list of pairs, none of them NULL, whose keys are known to differ. */
export const distinctEntriesSql = (entries: Sql, call: MapCall): Sql =>
  suitsHost(call) ? hostMapSql(entries, call.type, "safe") : sql`map_from_entries(${entries})`;

/** Of a list of pairs, none of them NULL. */
export function entriesSql(entries: Sql, call: MapCall, lastKeyWins: boolean): Sql {
  if (suitsHost(call) && !lastKeyWins) return hostMapSql(entries, call.type, "raising");
  return bind([asPhysical(entries, arrayType(required(innerTypes(call.type)[0])))], ([pairs]) => {
    const side = (index: number): Sql => mapElements(pairs, (pair) => structField(pair, index));
    return mapSql(side(0), side(1), lastKeyWins);
  });
}

function lowerFromArrays([keys, values]: Operands<2>, call: Facts<boolean>): Sql {
  const checked = mapSql(keys, values, call.own);
  if (call.own || !suitsHost(call)) return checked;
  const zipped = entriesSql(sql`list_zip(${keys}, ${values})`, call, false);
  return sql`CASE WHEN len(${keys}) = len(${values}) THEN ${zipped} ELSE ${checked} END`;
}

const lowerLookUp = ([map, sought]: Operands<2>, { wanted }: { wanted: "value" | "presence" }): Sql =>
  wanted === "value" ? sql`map_extract_value(${map}, ${sought})` : sql`list_contains(map_keys(${map}), ${sought})`;

/** The first argument is a map, and the second a key. */
export function lookUp(call: CallSite, wanted: "value" | "presence"): Expr {
  const { key, value } = asMap(call.arg(0));
  const type = meetingType(call, key, call.arg(1).type, wanted === "value" ? "tightest" : "wider");
  return lowered(
    call,
    [call.cast(call.arg(0), mapType(type, value)), call.cast(call.arg(1), type)],
    wanted === "value" ? value : types.BOOLEAN,
    lowerLookUp,
    { wanted },
  );
}

const isFieldName = (key: Expr): key is Literal =>
  key.kind === "literal" && key.type.kind === "string" && typeof key.value === "string" && /^[ -~]+$/.test(key.value);

/** A struct's fields are known to have different names, so its cast to a map checks nothing. */
const lowerNamedValues = (args: readonly Sql[], names: readonly string[]): Sql =>
  sql`{${join(names.map((name, index) => sql`${identifier(name)}: ${required(args[2 * index + 1])}`))}}`;

function resolveMap(call: CallSite): Expr {
  if (call.args.length % 2 === 1)
    throw WRONG_NUM_ARGS({ name: call.name, expected: "an even number of", count: call.args.length });
  const side = (parity: number): Expr => call.call("array", ...call.args.filter((_, index) => index % 2 === parity));
  const map = call.call("map_from_arrays", side(0), side(1));
  const names = call.args.flatMap((arg, index) => (index % 2 === 0 && isFieldName(arg) ? [String(arg.value)] : []));
  const areDifferent = new Set(names.map((name) => name.toLowerCase())).size === call.args.length / 2;
  if (!areDifferent || isFoldable(map) || types.isNested(asMap(map).value)) return map;
  const args = call.args.map((arg, index) => (index % 2 === 0 ? arg : call.cast(arg, asMap(map).value)));
  return call.withArgs(args).result(map.type, lowerNamedValues, names);
}

function lowerConcat(maps: readonly Sql[], { lastKeyWins }: { lastKeyWins: boolean }, call: Lowering): Sql {
  const entries = sql`list_concat(${join(maps.map(pairsOf))})`;
  return ifAllPresent(maps, entriesSql(entries, call, lastKeyWins));
}

function resolveConcat(written: CallSite): Expr {
  const call = written.withArgs(written.unify(written.coerce({ params: [], rest: MAP }).args));
  if (call.args.length === 0) return call.cast(call.call("map"), mapType(types.STRING, types.STRING));
  const lastKeyWins = letsLastKeyWin(call);
  return call.result(call.arg(0).type, lowerConcat, { lastKeyWins });
}

export const MAPS: readonly ValueFunction[] = [
  custom({
    name: "map",
    usage: "key, value, ...",
    summary: "A map of the pairs.",
    example: ["map('a', 1, 'b', 2.5)", "{a -> 1.0, b -> 2.5}"],
    resolve: resolveMap,
  }),
  scalar({
    name: "map_from_arrays",
    usage: "keys, values",
    summary: "A map from two arrays of one length.",
    example: ["map_from_arrays(array('a'), array(1))", "{a -> 1}"],
    params: [ARRAY, ARRAY],
    returns: (call) => checkedMapType(call, elementOf(call.arg(0)), elementOf(call.arg(1))),
    options: letsLastKeyWin,
    lower: lowerFromArrays,
  }),
  scalar({
    name: "map_from_entries",
    usage: "entries",
    summary: "A map from an array of structs of two fields.",
    example: ["map_from_entries(array(struct('a', 1)))", "{a -> 1}"],
    params: [ARRAY],
    returns(call) {
      const entry = elementOf(call.arg(0));
      const parts = types.childTypes(entry);
      if (entry.kind !== "struct" || parts.length !== 2)
        throw call.mismatch("It needs an array of structs of two fields.");
      return checkedMapType(call, required(parts[0]), required(parts[1]));
    },
    options: letsLastKeyWin,
    lower: ([entries], call) =>
      sql`CASE WHEN NOT ${holdsNull(entries)} THEN ${entriesSql(entries, call, call.own)} END`,
  }),
  custom({
    name: "map_concat",
    usage: "map, ...",
    summary: "The entries of all the maps.",
    example: ["map_concat(map('a', 1), map('b', 2))", "{a -> 1, b -> 2}"],
    resolve: resolveConcat,
  }),
  scalar({
    name: "map_keys",
    usage: "map",
    summary: "An array of the keys.",
    example: ["map_keys(map('a', 1))", "[a]"],
    params: [MAP],
    returns: (call) => arrayType(asMap(call.arg(0)).key),
    lower: ([map]) => sql`map_keys(${map})`,
  }),
  scalar({
    name: "map_values",
    usage: "map",
    summary: "An array of the values.",
    example: ["map_values(map('a', 1))", "[1]"],
    params: [MAP],
    returns: (call) => arrayType(asMap(call.arg(0)).value),
    lower: ([map]) => sql`map_values(${map})`,
  }),
  scalar({
    name: "map_entries",
    usage: "map",
    summary: "An array of structs with the fields key and value.",
    example: ["map_entries(map('a', 1))[0].value", "1"],
    params: [MAP],
    returns(call) {
      const { key, value } = asMap(call.arg(0));
      return arrayType(
        types.structType([
          { name: "key", type: key },
          { name: "value", type: value },
        ]),
      );
    },
    lower: ([map]) => pairsOf(map),
  }),
  custom({
    name: "map_contains_key",
    usage: "map, key",
    summary: "Whether the map has the key.",
    example: ["map_contains_key(map('a', NULL), 'a')", "true"],
    resolve: (call) => lookUp(call.coerce({ params: [MAP, ANY] }), "presence"),
  }),
];
