import type { Query, Value } from "@dparval/core";
import type { FromKafkaOptions } from "../message/unwrap.js";
import type { InvalidMessage } from "./invalid-message.js";
import type { ConsumedMessage } from "./kafkajs.js";

/** What every handler of {@link filtered} gets: the same as kafkajs's `eachMessage`. */
export interface Delivery {
  /** The topic's name. */
  readonly topic: string;
  /** The partition's number. */
  readonly partition: number;
  /** The message as kafkajs gave it. */
  readonly message: ConsumedMessage;
  /** Call it now and then in a handler that may outlast the session. It rejects in a rebalance: let it. */
  heartbeat(): Promise<void>;
  /** Pauses this partition after this message, and gives the function that resumes it. */
  pause(): () => void;
}

/** A message that matched. */
export interface Match extends Delivery {
  /** Its JSON, as from {@link fromKafka}. To keep it beyond the handler, keep `value.detach()`. */
  readonly value: Value;
}

/** A message that is not JSON, or not the envelope asked for. */
export interface InvalidDelivery extends Delivery {
  /** Where it is and what is wrong. Throw it to stop the consumer there. */
  readonly error: InvalidMessage;
}

/**
 * Options of {@link filtered}. Handlers may be async. One that throws leaves its message uncommitted, and
 * kafkajs then retries or stops as it does for its own `eachMessage`.
 */
export interface FilteredOptions extends FromKafkaOptions {
  /** A query, or a predicate that is not async. It sees only JSON. By default all JSON matches. */
  where?: Query | ((value: Value) => boolean);
  /** Handles a match. */
  eachMessage(match: Match): unknown;
  /** For a message that cannot be read: {@link deadLetter}, `"skip"` or a handler. By default it throws. */
  onInvalid?: "skip" | ((invalid: InvalidDelivery) => unknown);
  /** Handles every tombstone, whatever `where` says. By default they are skipped. */
  onTombstone?(tombstone: Delivery): unknown;
  /**
   * How often progress is committed within a batch; its end always is. The default is 1,000.
   * With 0, each handled message is committed before the next, at the cost of a round trip.
   */
  commitIntervalMs?: number;
}

/** Running totals of {@link filtered}. A message that is delivered again counts again. */
export interface Counts {
  /** All messages looked at: those below, and those that did not match. */
  seen: number;
  /** Messages given to `eachMessage`. */
  matched: number;
  /** Messages that could not be read, whatever `onInvalid` did with them. */
  invalid: number;
  /** Tombstones, and envelopes with a null payload. */
  tombstones: number;
}
