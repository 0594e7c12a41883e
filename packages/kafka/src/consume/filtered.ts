import { BatchRun } from "./batch-run.js";
import type { BatchPayload, Runner } from "./kafkajs.js";
import type { Counts, FilteredOptions } from "./options.js";
import { toPlan } from "./plan.js";

/** What {@link filtered} gives: the argument of kafkajs's `consumer.run`. Spread it to add other settings. */
export interface FilteredRun {
  /** Live totals, for metrics. */
  readonly counts: Readonly<Counts>;
  /** Off, or kafkajs would skip the rest of a batch that a stop or a pause cuts short. */
  readonly eachBatchAutoResolve: false;
  /** Without it, kafkajs never commits a fetch that has only transaction markers or aborted messages. */
  readonly autoCommitThreshold: 1;
  /** Filters one batch. A wrapper around it should pass `this` on. */
  eachBatch(payload: BatchPayload): Promise<void>;
}

/**
 * Settings for kafkajs's `consumer.run` that give `eachMessage` only the messages that match, at least once
 * and in order within a partition. A message that does not match costs one filter call on its bytes, and is
 * committed like the others.
 *
 * @throws `TypeError` or `RangeError` at once, for a bad query or option.
 * @example
 * ```ts no-run
 * import { filtered } from "@dparval/kafka";
 * import type { Consumer } from "kafkajs";
 *
 * declare const consumer: Consumer;
 * await consumer.run(
 *   filtered({ where: { type: "order" }, eachMessage: ({ value }) => console.log(value.text()) }),
 * );
 * ```
 */
export function filtered(options: FilteredOptions): FilteredRun {
  const plan = toPlan(options);
  return {
    counts: plan.counts,
    eachBatchAutoResolve: false,
    autoCommitThreshold: 1,
    eachBatch(this: unknown, payload) {
      return new BatchRun(plan, payload, this as Runner | undefined).run();
    },
  };
}
