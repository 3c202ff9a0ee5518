// Bundles the server and its worker into dist/. One file loads several times faster than a tree of modules.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmod, cp, mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));

// Plain JavaScript that every start needs. The other dependencies are native, or are loaded on first use.
const BUNDLED = new Set([
  "commander",
  "fastest-levenshtein",
  "kysely",
  "lru-cache",
  "pino",
  "prom-client",
  "string-width",
  "thrift",
]);

const { dependencies } = JSON.parse(await readFile(join(root, "package.json"), "utf8"));

const FOR_NODE = {
  platform: "node",
  target: "node20",
  format: "cjs",
  sourcemap: true,
  sourcesContent: false,
  external: Object.keys(dependencies).filter((name) => !BUNDLED.has(name)),
};
// Names are kept, for stack traces.
const COMPACT = { minifyWhitespace: true, lineLimit: 200 };
const AS_FUNCTION = {
  banner: { js: "//\n(function (module, exports, require, importModule, __dirname) {" },
  footer: { js: "})" },
};
const FOR_BROWSERS = { platform: "browser", target: "es2022", minify: true };

async function bundle(entry, outfile, options = FOR_NODE, finish = (text) => text) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outfile,
    bundle: true,
    ...options,
    logLevel: "warning",
    write: false,
  }).catch(() => process.exit(1));
  // A server that starts during a build must never load half a file.
  for (const { path, text } of outputFiles) {
    const draft = `${path}.${process.pid}`;
    await writeFile(draft, path.endsWith(".js") ? finish(text) : text);
    await rename(draft, path);
  }
}

/** The form that server/code-cache.ts loads. The first line is an empty comment so far. */
function forCodeCache(text) {
  const code = text.slice("//".length).replace(/(?<![\w$.])import\("/g, 'importModule("');
  // With one such character, V8 takes two bytes for each of the others. Only regular expressions and templates keep them.
  const wide = /.{0,40}[\u0100-\uffff].{0,40}/.exec(code);
  if (wide) console.warn(`Escape what is past Latin-1, to save the server's memory: ${wide[0]}`);
  return `// ${createHash("sha256").update(code).digest("hex")}${code}`;
}

await mkdir(join(root, "dist"), { recursive: true });
// The bridge to Hive's functions is compiled where it runs, so building needs no Java.
await cp(join(root, "engine/worker/user-code/java"), join(root, "dist/java"), { recursive: true });
await cp(join(root, "server/console/browser/static"), join(root, "dist/console"), { recursive: true });
await Promise.all([
  bundle("server/console/browser/main.tsx", "dist/console/console.js", FOR_BROWSERS),
  bundle("server/console/browser/styles/console.css", "dist/console/console.css", FOR_BROWSERS),
]);
await bundle("engine/worker/main.ts", "dist/worker.js", { ...FOR_NODE, ...COMPACT });
await bundle("engine/worker/scan/decoder-thread.ts", "dist/decoder.js");
await bundle("engine/worker/scan/parquet-thread.ts", "dist/parquet-decoder.js", { ...FOR_NODE, ...COMPACT });
await bundle("engine/worker/compressor-thread.ts", "dist/compressor.js");
await bundle("engine/worker/host/helper-thread.ts", "dist/helper.js");
await bundle("server/cli.ts", "dist/cli.js", { ...FOR_NODE, ...COMPACT, ...AS_FUNCTION }, forCodeCache);
await bundle("server/main.ts", "dist/skep.js");
execFileSync(process.execPath, [join(root, "dist/skep.js"), "save-bytecode"], { stdio: "inherit" });
await bundle("server/library/index.ts", "dist/index.js");
await cp(join(root, "server/library/api.d.ts"), join(root, "dist/index.d.ts"));
await chmod(join(root, "dist/skep.js"), 0o755);
