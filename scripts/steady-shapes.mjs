// In Node.js 20, `{ ...a, b }` gives each object that it makes a hidden class of its own. That is ten times slower to make, and
// defeats the caches of all code that reads it. V8 does so only when a literal starts with the spread, so the build puts an empty
// spread first, which changes nothing else.

import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";

// An import would first search all 9 MB of it for its exports.
const ts = createRequire(import.meta.url)("typescript");

const PARSING = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
const MAY_START_WITH_SPREAD = /\{\s*\.\.\./;

/** In `({ ...rest } = value)` and the like, the braces are a pattern. There a spread is last, so it is first only when alone. */
const startsWithSpread = (node) =>
  ts.isObjectLiteralExpression(node) && node.properties.length > 1 && ts.isSpreadAssignment(node.properties[0]);

function withEmptySpreads(path, source) {
  const pieces = [];
  let copied = 0;
  const visit = (node) => {
    if (startsWithSpread(node)) pieces.push(source.slice(copied, (copied = node.properties.pos)), "...null,");
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, source, PARSING));
  return pieces.join("") + source.slice(copied);
}

/** A plugin for esbuild. */
export const steadyShapes = {
  name: "steady-shapes",
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = await readFile(path, "utf8");
      return { contents: MAY_START_WITH_SPREAD.test(source) ? withEmptySpreads(path, source) : source, loader: "ts" };
    });
  },
};
