import { type ChildProcess, fork } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

/** Enough for the default settings, which are not yet read when the spare worker starts. */
const USUAL_POOL_SIZE = 48;

/**
 * Node.js 20 optimizes a function after few calls, and at such cost that the code around the decoders' loops would take a
 * tenth of the first scans' time. A still higher budget slows the first calls of host functions. Later versions have a
 * cheaper compiler for such code, and lack this flag.
 */
const V8_FLAGS = process.versions.node.startsWith("20.") ? ["--interrupt-budget=500000"] : [];

let spare: ChildProcess | undefined;

/** Where the bundles are. Tests load this file from its place in the source tree. */
export const buildFolder = (): string =>
  existsSync(join(__dirname, "worker.js")) ? __dirname : join(__dirname, "../../dist");

/**
 * A `detached` worker leads a process group, which holds whatever it starts. The size of its thread pool cannot be set later,
 * because loading DuckDB's bindings starts the pool.
 */
export function spawnWorker(poolSize = USUAL_POOL_SIZE, detached = false): ChildProcess {
  const child = fork(join(buildFolder(), "worker.js"), {
    env: { ...process.env, UV_THREADPOOL_SIZE: String(poolSize), TZ: "UTC" },
    detached,
    execArgv: V8_FLAGS,
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  // The worker's owner learns of a failure from "close", which always follows.
  return child.on("error", () => undefined);
}

/** Takes a worker that was started before anything asked for one. */
export function keepSpareWorker(child: ChildProcess | undefined): void {
  spare = child;
}

export function takeWorker(poolSize: number): ChildProcess {
  const child = spare;
  spare = undefined;
  if (child?.connected && poolSize <= USUAL_POOL_SIZE) return child;
  child?.kill("SIGKILL");
  return spawnWorker(poolSize);
}
