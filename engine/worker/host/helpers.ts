/**
 * Shares a batch between threads. DuckDB's calls all come to the main thread, and one must be answered before the next is seen.
 * So the batch is cut into slices, which each thread takes as it comes free. One that is starting or has no core holds nothing up.
 */

import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Column } from "../../columns/column";
import type { Batch, Evaluator, Slicer } from "./evaluate";
import { type Answer, boundsOf, type HelperData, MAX_SLICES, type Task, tryTake } from "./sharing";

/** Handing over less work than this saves nothing. */
const SLICE_MS = 0.12;
const MIN_SLICES = 3;
/** A thread takes about this long to start, so one is started for each such stretch of work that it could have shared. */
const START_MS = 50;
const MAX_HELPERS = 15;
/** A thread that has died cannot say so while the main thread sleeps. One that is this late is ended, and its slice done again. */
const PATIENCE_MS = 2000;
const PATIENCE_FACTOR = 20;

interface Helper {
  readonly worker: Worker;
  readonly port: MessagePort;
  readonly idle: Int32Array;
}

const sharedIntegers = (count: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * count));

export class Helpers {
  readonly #helpers = new Map<number, Helper>();
  readonly #answered = sharedIntegers(1);
  readonly #takers = sharedIntegers(MAX_SLICES);
  #lastNumber = 0;
  #lastId = 0;
  #unsharedMs = 0;

  /** `threads` counts the main one. `script` is helper-thread.ts, bundled. */
  constructor(
    private readonly threads: number,
    private readonly script: string,
  ) {}

  evaluate(evaluator: Evaluator, batch: Batch): Column[] {
    const whole = evaluator.host.tryWhole?.(evaluator.signature, batch.columns, batch.count);
    if (whole) return [whole];
    const began = performance.now();
    const sliceCount = Math.min(MAX_SLICES, batch.count, Math.floor((evaluator.msPerRow * batch.count) / SLICE_MS));
    const helpers = sliceCount < MIN_SLICES ? [] : this.#enlist(sliceCount);
    if (helpers.length === 0) {
      const parts = evaluator.open(batch)(0, batch.count);
      evaluator.msPerRow = (performance.now() - began) / batch.count;
      if (sliceCount >= MIN_SLICES) this.#unsharedMs += performance.now() - began;
      return parts;
    }
    this.#lastId = (this.#lastId % 2 ** 30) + 1;
    const task = {
      id: this.#lastId,
      name: evaluator.host.name,
      signatureText: evaluator.signatureText,
      batch,
      sliceCount,
    };
    this.#takers.fill(-task.id);
    for (const { port, idle } of helpers) {
      Atomics.store(idle, 0, 0);
      port.postMessage(task);
    }
    return this.#share(task, evaluator);
  }

  #share(task: Task, evaluator: Evaluator): Column[] {
    const { batch, sliceCount } = task;
    const answers = new Map<number, Answer["parts"]>();
    const began = performance.now();
    let run: Slicer;
    let ownRows = 0;
    try {
      run = evaluator.open(batch);
      for (let slice = 0; slice < sliceCount && tryTake(this.#takers, task, slice, 0); slice++) {
        const bounds = boundsOf(task, slice);
        answers.set(slice, run(...bounds));
        ownRows = bounds[1];
      }
    } catch (error) {
      // A helper must not be left running a pattern that never ends.
      this.#collect(task, answers, START_MS);
      throw error;
    }
    const ownMs = performance.now() - began;
    if (ownRows > 0) evaluator.msPerRow = ownMs / ownRows;
    if (ownMs > MIN_SLICES * SLICE_MS) this.#unsharedMs += ownMs;
    this.#collect(task, answers, PATIENCE_MS + PATIENCE_FACTOR * evaluator.msPerRow * batch.count);
    return Array.from({ length: sliceCount }, (_, slice) => answers.get(slice) ?? run(...boundsOf(task, slice))).flat();
  }

  /** Closes the task, and waits for the slices that helpers have taken. */
  #collect(task: Task, answers: Map<number, Answer["parts"]>, patienceMs: number): void {
    const deadline = performance.now() + patienceMs;
    for (let slice = 0; slice < task.sliceCount; slice++) tryTake(this.#takers, task, slice, 0);
    for (let slice = task.sliceCount - 1; slice >= 0; slice--) {
      const number = Atomics.load(this.#takers, slice);
      const helper = this.#helpers.get(number);
      while (helper && !answers.has(slice)) {
        const seen = Atomics.load(this.#answered, 0);
        // Only the helper writes to this port.
        const answer = receiveMessageOnPort(helper.port)?.message as Answer | undefined;
        if (answer?.id === task.id) answers.set(answer.slice, answer.parts);
        if (answer || Atomics.wait(this.#answered, 0, seen, deadline - performance.now()) !== "timed-out") continue;
        this.#helpers.delete(number);
        void helper.worker.terminate();
        break;
      }
    }
  }

  /** The idle helpers that this many slices can use. */
  #enlist(sliceCount: number): Helper[] {
    const wanted = Math.min(this.threads - 1, MAX_HELPERS, sliceCount >> 1);
    if (this.#helpers.size < wanted && this.#unsharedMs >= START_MS) this.#start();
    return [...this.#helpers.values()].filter(({ idle }) => Atomics.load(idle, 0) === 1).slice(0, wanted);
  }

  #start(): void {
    const { port1, port2 } = new MessageChannel();
    const [number, idle] = [++this.#lastNumber, sharedIntegers(1)];
    const workerData: HelperData = { number, port: port2, idle, answered: this.#answered, takers: this.#takers };
    const worker = new Worker(this.script, { workerData, transferList: [port2] });
    worker.on("error", (error) => console.error(error)).on("exit", () => this.#helpers.delete(number));
    worker.unref();
    this.#helpers.set(number, { worker, port: port1, idle });
    this.#unsharedMs = 0;
  }
}
