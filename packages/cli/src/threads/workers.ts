// The worker threads. This module does not load core, so that they can start before it has.
import type { TransformSteps } from "@dparval/core";
import type { Tinypool } from "tinypool";
import type { Request } from "../arguments.js";
import type { Input } from "../input/open.js";
import { isData } from "../job/module.js";
import type { Attempt, Task } from "./attempt.js";
import type { WorkerData } from "./worker.js";

/** Below this, most jobs are done before a worker has started. */
const BYTES_FOR_A_WORKER = 16 << 20;
/** The same where `--threads` asks for them. */
const FEWEST_BYTES = 1 << 20;
/** Where the size is not known: one pipe or decompressor keeps no more than these busy. */
const THREADS_FOR_A_STREAM = 8;
/** So that a worker has its next task while the main thread is busy with its own. */
export const TASKS_FOR_A_WORKER = 3;

export class Workers {
  /** The most threads, the main one included. */
  readonly threads: number;
  /** How many more tasks they can take now. */
  room = 0;
  private pool: Tinypool | undefined;
  private started: Promise<unknown> | undefined;
  private failure: unknown;

  /** `steps` are a module's, and `size` is that of all the files. */
  constructor(
    private readonly request: Request,
    private readonly steps: TransformSteps | undefined,
    size: number,
  ) {
    const cores = process.getBuiltinModule("node:os").availableParallelism();
    const useful = Math.min(cores, Math.max(Math.ceil(size / BYTES_FOR_A_WORKER), THREADS_FOR_A_STREAM));
    // Elements have no lines to cut at, and a limit must stop the reading at one record.
    const isSerial = request.elements !== false || request.limit !== undefined;
    this.threads = isSerial ? 1 : (request.threads ?? (isData(steps) ? useful : 1));
  }

  private get isAskedFor(): boolean {
    return this.request.threads !== undefined;
  }

  /** Whether they are of use for an input. A decompressor keeps a core busy by itself. */
  suit({ file, isCompressed }: Input): boolean {
    if (file !== undefined && file.size <= FEWEST_BYTES) return false;
    return this.threads > (isCompressed && !this.isAskedFor ? 2 : 1);
  }

  /** Starts them if so many bytes are worth it. */
  async startFor(bytes: number): Promise<void> {
    const { request, steps } = this;
    const count = this.threads - 1;
    if (this.pool || count === 0 || bytes <= (this.isAskedFor ? FEWEST_BYTES : BYTES_FOR_A_WORKER)) return;
    const pool = new (await import("tinypool")).Tinypool({
      filename: new URL("worker.mjs", import.meta.url).href,
      workerData: { request, steps: isData(steps) ? steps : undefined } satisfies WorkerData,
      minThreads: count,
      maxThreads: count,
      // Chunks of output are freed only by a collection, which comes sooner in a small young generation.
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
      concurrentTasksPerWorker: TASKS_FOR_A_WORKER,
    });
    const fail = (error: unknown): void => {
      this.failure ??= error;
    };
    const makeRoom = (): void => {
      this.room += TASKS_FOR_A_WORKER;
    };
    this.pool = pool.on("error", fail);
    this.started = Promise.all(Array.from({ length: count }, () => pool.run(undefined).then(makeRoom, fail)));
  }

  /** Throws if one has failed. It waits for them to start only if `--threads` asks for them. */
  async check(): Promise<void> {
    if (this.isAskedFor) await this.started;
    if (this.failure !== undefined) throw this.failure;
  }

  /** There must be room. */
  run(task: Task): Promise<Attempt | undefined> {
    this.room--;
    return (this.pool as Tinypool).run(task).finally(() => this.room++);
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }
}
