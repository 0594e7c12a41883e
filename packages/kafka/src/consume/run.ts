import type { Client } from "../client/client.js";
import { Clients } from "../client/detect.js";
import type { BatchPayload } from "../client/payload.js";
import { BatchRun } from "./batch-run.js";
import type { Item } from "./gathering.js";
import type { Counts } from "./options.js";
import type { Plan } from "./plan.js";

/**
 * What {@link filtered} and {@link forward} return: the argument of `consumer.run`. Spread it to add other settings,
 * but leave those below alone.
 */
export interface FilteredRun {
  /** Live totals, for metrics. */
  readonly counts: Readonly<Counts>;
  /** Off, or the client would skip the rest of a batch that a stop or a pause cuts short. */
  readonly eachBatchAutoResolve: false;
  /**
   * Makes kafkajs commit a fetch that has only transaction markers or aborted messages. It is inherited,
   * because Confluent's client refuses it as an own property. After a spread, the first batch restores it.
   */
  readonly autoCommitThreshold: 1;
  /**
   * Handles one batch, and may return before the end of it. A wrapper around it must pass `this` on, and commit only
   * what this has resolved.
   */
  eachBatch(payload: BatchPayload): Promise<void>;
}

/** Without `client`, each consumer's client is told from its first batch. */
export function toRun<T extends Item>(plan: Plan<T>, client?: Client): FilteredRun {
  const clients = new Clients();
  const own: Omit<FilteredRun, "autoCommitThreshold"> = {
    counts: plan.counts,
    eachBatchAutoResolve: false,
    async eachBatch(this: unknown, payload) {
      if (payload.batch.messages.length === 0) return;
      await (client ?? clients.of(this, payload)).deliver(payload, (part, progress) =>
        new BatchRun(plan, part, progress).run(),
      );
    },
  };
  return Object.assign(Object.create({ autoCommitThreshold: 1 }), own);
}
