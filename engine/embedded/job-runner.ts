import { randomBytes } from "node:crypto";
import { toSqlError } from "../../common/errors/general";
import type { Value } from "../../common/values";
import { AdmittedJob } from "../admission/admitted-job";
import type { Requester } from "../admission/requester";
import type { Job, OnPages } from "../admission/job";
import type { Slots } from "../admission/slots";
import { type Confirmation, identifier, type Sql, sql } from "../duckdb-sql/sql";
import type { FileOutput } from "../file-formats/writing";
import type { StageProgress } from "../results/stage-progress";
import { StreamCursor } from "../results/stream-cursor";
import type { WireForm } from "../results/wire-text";
import { MemoryNeeds } from "./memory-needs";
import type { RunnerOptions } from "./launch";
import type { Operator, Outcome, Output } from "./messages";
import type { WorkerLease, WorkerPool } from "./pool";
import {
  type Encoded,
  NOTHING_TO_UNDO,
  type Runner,
  type RunningQuery,
  type StoredRows,
  type TypedQuery,
} from "./runner";
import { PooledJob } from "./pooled-job";
import type { Order } from "./worker-process";
import { Workspace } from "./workspace";

/** What all of a server's runners share. */
export interface Facilities extends RunnerOptions {
  readonly pool: WorkerPool;
  readonly slots: Slots;
}

/** The statement whose jobs a runner runs. */
export interface Owner extends Requester {
  readonly memoryNeeds: MemoryNeeds;
  /** What its user may learn of a job's failure. */
  conceal?(error: unknown): unknown;
  progress?(stages: readonly StageProgress[]): void;
  readonly trace?: { readonly measure: Order["measure"]; addProfile(profile: Operator): void };
}

function confirmed(job: Job<Outcome>, confirmations: ReadonlySet<Confirmation>): Job<Outcome> {
  const outcome = job.outcome.then(async (result) => {
    for (const confirm of confirmations) await confirm();
    return result;
  });
  return { outcome, release: (bytes) => job.release(bytes), cancel: (patience) => job.cancel(patience) };
}

export class JobRunner implements Runner {
  /** What the statement's present query reads. The jobs before one is planned, such as constants and pruning, never queue. */
  inputBytes: number | undefined;
  readonly memoryNeeds: MemoryNeeds;
  /** Where all jobs run, once the statement uses tables inside DuckDB. */
  #entered: { readonly workspace: Workspace; leave(): void } | undefined;

  constructor(
    readonly facilities: Facilities,
    private readonly owner?: Owner,
  ) {
    this.memoryNeeds = owner?.memoryNeeds ?? new MemoryNeeds();
  }

  protected leaseWorker(isExclusive: boolean): Promise<WorkerLease> {
    const { spareBytes } = this.memoryNeeds;
    return this.facilities.pool.take(isExclusive || spareBytes > 0, spareBytes);
  }

  /** Whether it runs users' code, which may keep state, and so must not see a row twice. */
  get isolated(): boolean {
    return false;
  }

  async stream(
    { sql: query, types, mostRows = Infinity, isTiny = false, keeper }: TypedQuery,
    form: WireForm,
    signal: AbortSignal,
  ): Promise<RunningQuery> {
    return new Promise((resolve, reject) => {
      const deliver = (pages: readonly Buffer[] = []): void => {
        for (const page of pages) cursor.push(page);
        if (!signal.aborted) resolve({ cursor, done, drain: () => cursor.drain() });
      };
      const output: Output = { kind: "stream", types, form, mostRows, isTiny };
      const job = this.#start(query, output, signal, NOTHING_TO_UNDO, deliver);
      const done = this.#outcomeOf(job, signal).then(
        ({ pages }) => {
          deliver(pages);
          cursor.end();
        },
        (error: unknown) => {
          cursor.fail(toSqlError(error));
          reject(error);
        },
      );
      const stop = (): Promise<void> => {
        job.cancel();
        return done;
      };
      const cursor = new StreamCursor(types, { release: (bytes) => job.release(bytes), stop }, this.facilities, keeper);
    });
  }

  async rows({ sql: query, types }: TypedQuery, signal: AbortSignal): Promise<Value[][]> {
    return (await this.run(query, { kind: "rows", types }, signal, NOTHING_TO_UNDO)).rows ?? [];
  }

  async execute(statement: Sql, signal: AbortSignal, undo?: Order["undo"]): Promise<number> {
    return (await this.run(statement, { kind: "count" }, signal, undo)).count ?? 0;
  }

  async encode(
    { sql: query, types }: TypedQuery,
    files: FileOutput,
    signal: AbortSignal,
    undo?: Order["undo"],
  ): Promise<Encoded> {
    const output = { kind: "files", types, files: { ...files, isCopy: files.isCopy && !this.#entered } } as const;
    const { count = 0, fileCount = 0 } = await this.run(query, output, signal, undo);
    return { fileCount, rows: count };
  }

  async store(select: Sql, signal: AbortSignal): Promise<StoredRows> {
    const workspace = this.#entered?.workspace ?? this.enter(this.newWorkspace());
    const table = identifier(`stored_${randomBytes(8).toString("hex")}`);
    const release = workspace.hold("table");
    const dropping = sql`DROP TABLE IF EXISTS ${table}`;
    const drop = (): void => {
      workspace.post(dropping);
      release();
    };
    try {
      // A run that was told to stop may have finished all the same.
      const rowCount = await this.execute(sql`CREATE OR REPLACE TABLE ${table} AS ${select}`, signal, NOTHING_TO_UNDO);
      return { table, rowCount, drop };
    } catch (error) {
      drop();
      throw error;
    }
  }

  newWorkspace(): Workspace {
    return new Workspace(() => this.leaseWorker(true));
  }

  /** Sends all later jobs to the workspace, unless they already go to another. */
  tryEnter(workspace: Workspace): boolean {
    return (this.#entered?.workspace ?? this.enter(workspace)) === workspace;
  }

  protected enter(workspace: Workspace): Workspace {
    this.leaveWorkspace();
    this.#entered = { workspace, leave: workspace.hold("statement") };
    return workspace;
  }

  protected leaveWorkspace(): void {
    this.#entered?.leave();
    this.#entered = undefined;
  }

  protected async run(statement: Sql, output: Output, signal: AbortSignal, undo?: Order["undo"]): Promise<Outcome> {
    return this.#outcomeOf(this.#start(statement, output, signal, undo), signal);
  }

  #start(statement: Sql, output: Output, signal: AbortSignal, undo: Order["undo"], onPages?: OnPages): Job<Outcome> {
    signal.throwIfAborted();
    const { owner, facilities, isolated } = this;
    const measure = output.kind === "rows" || output.kind === "code" ? "never" : (owner?.trace?.measure ?? "never");
    const onProgress = (percent: number): void =>
      owner?.progress?.([{ name: "Query (%)", total: 100, completed: Math.min(99, Math.floor(percent)), running: 1 }]);
    const [{ text, hostCalls, confirmations }, workspace] = [statement.render(), this.#entered?.workspace];
    const start = (deliver: OnPages | undefined): Job<Outcome> => {
      const order = { text, hostCalls, output, measure, undo, onPages: deliver, onProgress };
      return workspace?.start(order) ?? new PooledJob(order, (isExclusive) => this.leaseWorker(isExclusive));
    };
    const inputBytes =
      output.kind === "code" && !["pipe", "writeFile"].includes(output.task.kind) ? undefined : this.inputBytes;
    const job =
      !owner || inputBytes === undefined
        ? start(onPages)
        : new AdmittedJob(facilities.slots, { owner, inputBytes, start, onPages, undo, runsOnce: isolated });
    return confirmed(job, confirmations);
  }

  /** A job that finishes in spite of an abort still counts as aborted. */
  async #outcomeOf(job: Job<Outcome>, signal: AbortSignal): Promise<Outcome> {
    const cancel = (): void => job.cancel();
    signal.addEventListener("abort", cancel);
    try {
      const outcome = await job.outcome;
      if (outcome.profile) this.owner?.trace?.addProfile(outcome.profile);
      return outcome;
    } catch (error) {
      throw this.owner?.conceal?.(error) ?? error;
    } finally {
      signal.removeEventListener("abort", cancel);
      signal.throwIfAborted();
    }
  }
}
