// The threads that try parts ahead of their turn: workers, and this one while they are all busy.
import type { TransformSteps } from "@dparval/core";
import type { Tinypool } from "tinypool";
import type { Request } from "../arguments.js";
import { Job } from "../job/job.js";
import { isData } from "../job/steps.js";
import { type Attempt, attempter } from "./attempt.js";
import { PART_BYTES, type Part } from "./parts.js";
import type { WorkerData } from "./worker.js";

/** A worker needs about as long to start as one thread does for this much. */
const BYTES_FOR_A_WORKER = 16 * PART_BYTES;
/** Where the size is not known: one pipe or decompressor keeps no more than these busy. */
const THREADS_FOR_A_STREAM = 8;
/** So that a worker has its next part while this thread is busy with its own. */
const PARTS_FOR_A_WORKER = 3;

export class Pool {
  /** The most threads, this one included. */
  readonly threads: number;
  private bytesSeen = 0;
  private starting: Promise<void> | undefined;
  private workers: Tinypool | undefined;
  private attemptHere: ReturnType<typeof attempter> | undefined;
  /** How many more parts the workers can take now. */
  private room = 0;
  private failure: unknown;

  /** `steps` are a module's, and `size` is that of all the files. */
  constructor(
    private readonly request: Request,
    private readonly steps: TransformSteps | undefined,
    private readonly size: number,
  ) {
    const cores = process.getBuiltinModule("node:os").availableParallelism();
    const useful = Math.min(cores, Math.max(Math.ceil(size / BYTES_FOR_A_WORKER), THREADS_FOR_A_STREAM));
    // Elements have no lines to cut at, and a limit must stop the reading at one record.
    const isSerial = request.elements !== false || request.limit !== undefined;
    this.threads = isSerial ? 1 : (request.threads ?? (isData(steps) ? useful : 1));
  }

  /** How many parts may be under way or waiting for their turn. */
  get window(): number {
    return this.threads * (PARTS_FOR_A_WORKER + 1);
  }

  /** Takes note of the next part, and starts the workers once the input is known to be large. */
  async expect({ length }: Part): Promise<void> {
    if (this.failure !== undefined) throw this.failure;
    this.bytesSeen += length;
    const isAskedFor = this.request.threads !== undefined;
    if (Math.max(this.size, this.bytesSeen) <= (isAskedFor ? PART_BYTES : BYTES_FOR_A_WORKER)) return;
    this.starting ??= this.start(isAskedFor);
    await this.starting;
  }

  private async start(isAskedFor: boolean): Promise<void> {
    const { request, steps } = this;
    const count = this.threads - 1;
    const workers = new (await import("tinypool")).Tinypool({
      filename: new URL("worker.mjs", import.meta.url).href,
      workerData: { request, steps: isData(steps) ? steps : undefined } satisfies WorkerData,
      minThreads: count,
      maxThreads: count,
      concurrentTasksPerWorker: PARTS_FOR_A_WORKER,
    });
    this.workers = workers;
    const fail = (error: unknown): void => {
      this.failure ??= error;
    };
    workers.on("error", fail);
    // What this thread has matched in parts that are not used must not count, so it tries them with a job of its own.
    this.attemptHere = attempter(await Job.compile(request, steps));
    const started = Array.from({ length: count }, () =>
      workers.run(undefined).then(() => {
        this.room += PARTS_FOR_A_WORKER;
      }, fail),
    );
    if (isAskedFor) await Promise.all(started);
  }

  /** Gives nothing if the part is best read in its turn. */
  attempt(part: Part, isNext: boolean): Promise<Attempt | undefined> | undefined {
    if (this.room === 0) return isNext ? undefined : this.attemptHere?.(part);
    this.room--;
    return this.workers?.run(part).finally(() => this.room++);
  }

  async close(): Promise<void> {
    await this.workers?.destroy();
  }
}
