import { commitStartOnce } from "./first-commit.js";
import type { BatchPayload, Runner } from "./kafkajs.js";
import type { Plan } from "./plan.js";
import { type Task, triage } from "./triage.js";

/** How long a batch may go without a look at the heartbeat and a turn for the event loop. */
const SLICE_MS = 20;

/** Takes one batch through a plan, in order, and tells kafkajs how far it got. */
export class BatchRun {
  /** How many messages, from the first, were dropped or handled to the end. */
  private done = 0;
  private resolved = 0;
  private sliceEnd = 0;
  private commitDue: number;
  private pausedByHandler = false;

  constructor(
    private readonly plan: Plan,
    private readonly payload: BatchPayload,
    private readonly runner: Runner | undefined,
  ) {
    this.commitDue = performance.now() + plan.commitIntervalMs;
  }

  async run(): Promise<void> {
    const { topic, partition, messages } = this.payload.batch;
    const { heartbeat, pause } = this;
    await commitStartOnce(this.payload, this.runner);
    // kafkajs goes on to a fetch's other batches even after one of them has met a rebalance.
    await heartbeat();
    this.sliceEnd = performance.now() + SLICE_MS;
    try {
      while (this.done < messages.length && this.mayGoOn()) {
        const task = this.dropUntilTask();
        if (task !== undefined) {
          await task({ topic, partition, message: messages[this.done], heartbeat, pause });
          this.done++;
        }
        const now = performance.now();
        if (now >= this.commitDue) await this.commit();
        if (now >= this.sliceEnd) await this.endSlice();
      }
    } finally {
      // kafkajs commits what is resolved after a batch, also after one that threw.
      this.resolve();
    }
  }

  /** Gives the task of the message at `done`, or `undefined` at the end of the batch or the slice. */
  private dropUntilTask(): Task | undefined {
    const { messages } = this.payload.batch;
    do {
      const task = triage(this.plan, messages[this.done]);
      if (task !== undefined) return task;
    } while (++this.done < messages.length && performance.now() < this.sliceEnd);
    return undefined;
  }

  private mayGoOn(): boolean {
    const { topic, partition } = this.payload.batch;
    const isPaused = this.runner?.consumerGroup?.isPaused?.(topic, partition) ?? this.pausedByHandler;
    return !isPaused && this.payload.isRunning() && !this.payload.isStale();
  }

  /** Resolving the last message also resolves the transaction markers and aborted messages behind it. */
  private resolve(): void {
    if (this.done === this.resolved) return;
    this.payload.resolveOffset(this.payload.batch.messages[this.done - 1].offset);
    this.resolved = this.done;
  }

  private async commit(): Promise<void> {
    this.resolve();
    // kafkajs would commit here even under `autoCommit: false`.
    if (this.runner?.autoCommit) await this.payload.commitOffsetsIfNecessary();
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
