import type { Progress } from "../client/client.js";
import type { BatchPayload } from "../client/payload.js";
import { Gathering, type Item } from "./gathering.js";
import type { Plan, Shared, Task } from "./plan.js";
import { Triage } from "./triage.js";

/** How long a batch may go without a look at the heartbeat and a turn for the event loop. */
const SLICE_MS = 20;

/** Takes one batch through a plan, in order, and tells the client how far it got. */
export class BatchRun<T extends Item> {
  /** How many messages, from the first, were dropped, gathered or handled to the end. */
  private next = 0;
  private gathering: Gathering<T> | undefined;
  private resolved = 0;
  private sliceEnd = 0;
  private commitDue: number;
  private pausedByHandler = false;
  private readonly shared: Shared;
  private readonly triage: Triage<T>;

  constructor(
    private readonly plan: Plan<T>,
    private readonly payload: BatchPayload,
    private readonly progress: Progress,
  ) {
    const { topic, partition } = payload.batch;
    this.shared = { topic, partition, heartbeat: this.heartbeat, pause: this.pause };
    this.triage = new Triage(plan, this.shared);
    this.commitDue = performance.now() + plan.commitIntervalMs;
  }

  run(): Promise<void> {
    // The client commits what is resolved, even from a batch that threw.
    return this.work().finally(() => this.resolve());
  }

  private async work(): Promise<void> {
    // kafkajs goes on to a fetch's other batches even after one of them has met a rebalance.
    await this.heartbeat();
    this.sliceEnd = performance.now() + SLICE_MS;
    while (this.next < this.payload.batch.messages.length && this.mayGoOn()) {
      const step = this.advance();
      if (step !== undefined) {
        if (this.gathering !== undefined) {
          await this.handOver(this.gathering);
          if (!this.mayGoOn()) return;
        }
        if (typeof step === "function") await step();
        else this.gather(step);
        this.next++;
      }
      const now = performance.now();
      if (now >= this.commitDue) await this.commit();
      if (now >= this.sliceEnd) await this.endSlice();
    }
    if (this.gathering !== undefined && this.mayGoOn()) await this.handOver(this.gathering);
  }

  /**
   * Drops and gathers messages until the one at `next` needs a handler, or gives an item that does not fit.
   * Returns `undefined` at the end of the batch or the slice.
   */
  private advance(): Task | T | undefined {
    const { messages } = this.payload.batch;
    do {
      const step = this.triage.of(messages[this.next]);
      if (step !== undefined && (typeof step === "function" || !this.gather(step))) return step;
    } while (++this.next < messages.length && performance.now() < this.sliceEnd);
    return undefined;
  }

  private gather(item: T): boolean {
    if (this.gathering !== undefined) return this.gathering.add(item);
    this.gathering = new Gathering(this.next, item, this.plan.maxMatchBytes);
    return true;
  }

  private async handOver({ items }: Gathering<T>): Promise<void> {
    await this.plan.handler.handOver?.(items, this.shared);
    this.gathering = undefined;
    if (performance.now() >= this.commitDue) await this.commit();
  }

  private mayGoOn(): boolean {
    const isPaused = this.progress.isPaused(this.payload) ?? this.pausedByHandler;
    return !isPaused && this.payload.isRunning() && !this.payload.isStale();
  }

  private resolve(): void {
    const done = this.gathering?.start ?? this.next;
    if (done === this.resolved) return;
    this.progress.resolve(this.payload, done);
    this.resolved = done;
  }

  private async commit(): Promise<void> {
    this.resolve();
    await this.progress.commit(this.payload);
    this.commitDue = performance.now() + this.plan.commitIntervalMs;
  }

  private async endSlice(): Promise<void> {
    // A heartbeat that is not due does no I/O, so timers and signals would wait for the whole batch.
    await new Promise((resume) => setImmediate(resume));
    await this.heartbeat();
    this.sliceEnd = performance.now() + SLICE_MS;
  }

  private readonly heartbeat = (): Promise<void> => {
    this.resolve();
    return this.payload.heartbeat();
  };

  private readonly pause = (): (() => void) => {
    const resume = this.payload.pause();
    this.pausedByHandler = true;
    return () => {
      this.pausedByHandler = false;
      resume();
    };
  };
}
