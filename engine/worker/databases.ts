/**
 * Which DuckDB runs a job. DuckDB's number of threads is the same for all of an instance's queries, and handing a tiny one's steps
 * between threads costs more than it saves. So those get an instance of their own, which runs each on the thread that calls it.
 * So does a write that only copies rows: in the main instance, the calling thread would spin while another one read them.
 */

import { messageOf } from "../../common/errors/general";
import type { Outcome, WorkerOptions } from "../embedded/messages";
import { Database } from "./database";
import type { Job } from "./job";

const SERIAL_MEMORY_SHARE = 1 / 16;

export class Databases {
  readonly main: Promise<Database>;
  #serial: Promise<Database> | undefined;

  constructor(private readonly options: WorkerOptions) {
    this.main = Database.open(options);
  }

  async run(job: Job): Promise<Outcome> {
    const { wantsOneThread } = job;
    try {
      return await job.run(await (wantsOneThread ? this.#openSerial() : this.main));
    } catch (error) {
      // Few rows can hold large values, and only the main instance can spill.
      if (!job.provedSlow && !(wantsOneThread && /out.of.memory/i.test(messageOf(error)))) throw error;
    }
    return job.run(await this.main);
  }

  #openSerial(): Promise<Database> {
    const memoryBytes = Math.floor(this.options.memoryBytes * SERIAL_MEMORY_SHARE);
    return (this.#serial ??= Database.open({ spillDir: "", spillBytes: 0, memoryBytes, threads: 1 }, this.options));
  }
}
