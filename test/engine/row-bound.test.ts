import { INT } from "../../common/types";
import { literal, newColumn } from "../../engine/plan/expr";
import { assign, extend } from "../../engine/plan/plan";
import { mostRowsOf } from "../../engine/plan/row-bound";
import { isTinyWork } from "../../engine/plan/tiny-work";
import { nodesOf } from "../../engine/plan/walk";

const sizes = new Map();

function scan(mostRows) {
  const plan = { kind: "scan", output: [newColumn("key", INT)] };
  sizes.set(plan, { mostRows });
  return plan;
}

const join = (type, left, right, lateral = []) => ({
  ...{ kind: "join", type, left, right, lateral },
  output: [...left.output, ...right.output],
});
const group = (input, keys, sets) => ({ kind: "aggregate", input, keys, sets, aggregates: [], output: keys });

const [none, few, many, unknown] = [scan(0), scan(25), scan(10_000), scan(undefined)];
const pairs = join("inner", many, few);
const computed = extend(pairs, [assign("value", literal(1, INT))]);
const generated = { kind: "generate", input: few, args: [], output: few.output };

test.each([
  ["a scan that was not counted", unknown, Infinity],
  ["an outer join with an empty table", join("left", few, none), 26],
  ["a semi join", join("semi", few, unknown), 25],
  ["a total", group(unknown, []), 1],
  ["groups by the small side of a join", group(join("inner", unknown, few), few.output), 25],
  ["groups by both sides", group(pairs, pairs.output), 250_000],
  [
    "groups of an empty table and an unknown one",
    group(join("inner", none, unknown), [...none.output, ...unknown.output]),
    0,
  ],
  ["groups by a computed column", group(computed, computed.output.slice(-1)), 10_001 * 26],
  ["groups by a lateral side", group(join("inner", many, few, many.output), few.output), 10_001 * 26],
  ["grouping sets", group(few, few.output, [few.output, []]), Infinity],
  ["a generator", group(generated, few.output), Infinity],
])("the most rows of %s", (_, plan, rows) => {
  expect(mostRowsOf(plan, sizes)).toBe(rows);
});

test("an outer join's NULL is a group", () => {
  expect(mostRowsOf(group(join("left", many, few), few.output), sizes)).toBeGreaterThanOrEqual(26);
});

test.each([
  ["a join of small tables", pairs, true],
  ["a join that may give millions of rows", group(join("inner", many, scan(10_000)), []), false],
  ["a total of several row groups", group(scan(500_000), []), false],
  ["a total of an unknown table", group(unknown, []), false],
  ["a total of generated rows", group(generated, []), false],
  ["a cached table", { kind: "cached", input: few, output: few.output }, false],
])("whether %s is tiny work", (_, plan, isTiny) => {
  expect(isTinyWork([...nodesOf(plan)], sizes)).toBe(isTiny);
});
