// The threads that try parts ahead of their turn: the workers, and this one while they are all busy.
import type { Job } from "../job/job.js";
import { type Attempt, attempter } from "./attempt.js";
import { PART_BYTES, type Part } from "./parts.js";
import { TASKS_FOR_A_WORKER, type Workers } from "./workers.js";

/** The one in its turn, the one that has just been cut, and the one being filled. */
const PARTS_BESIDE_WINDOW = 3;

export class Pool {
  private readonly buffers: Buffer[] = [];
  private bytesSeen = 0;
  private attemptHere: ReturnType<typeof attempter> | undefined;
  private readonly spareMemory: SharedArrayBuffer[] = [];

  /** What matched in a part that is not used must not count, so this thread tries parts with a job of their own. */
  constructor(
    readonly workers: Workers,
    private readonly newJob: () => Promise<Job>,
  ) {}

  /** How many parts may be under way or waiting for their turn. */
  get window(): number {
    return this.workers.threads * TASKS_FOR_A_WORKER;
  }

  /** Memory for a part of a stream. It comes round again only after that part has had its turn. */
  nextBuffer(): Buffer {
    const { buffers } = this;
    const isAllInUse = buffers.length < this.window + PARTS_BESIDE_WINDOW;
    const buffer = isAllInUse ? Buffer.from(new SharedArrayBuffer(PART_BYTES)) : (buffers.shift() as Buffer);
    buffers.push(buffer);
    return buffer;
  }

  /** Whether a worker has started. Until then there is no use in ending a stretch. */
  get isOpen(): boolean {
    return this.attemptHere !== undefined;
  }

  /** Takes note of the next part, and starts the workers once the input has shown itself to be large. */
  async expect({ length }: Part): Promise<void> {
    const { workers } = this;
    this.bytesSeen += length;
    await workers.startFor(this.bytesSeen);
    await workers.check();
    if (workers.room > 0) this.attemptHere ??= attempter(await this.newJob());
  }

  /** Gives nothing if the part is best read in its turn. */
  attempt(part: Part, isNext: boolean): Promise<Attempt | undefined> | undefined {
    const { workers } = this;
    if (workers.room === 0 && isNext) return undefined;
    const task = { part, memory: this.spareMemory.pop() ?? new SharedArrayBuffer(0) };
    return workers.room > 0 ? workers.run(task) : this.attemptHere?.(task);
  }

  /** Takes back an attempt whose output is no longer needed. */
  release({ output }: Attempt): void {
    this.spareMemory.push(output.buffer);
  }
}
