import type { Query, Value } from "@dparval/core";
import type { ConsumedMessage } from "../client/payload.js";
import type { FromKafkaOptions } from "../message/unwrap.js";
import type { InvalidMessage } from "./invalid-message.js";

/** What every handler of {@link filtered} gets: the same as the client's own `eachMessage`. */
export interface Delivery {
  /** The topic's name. */
  readonly topic: string;
  /** The partition's number. */
  readonly partition: number;
  /** The message as the client gave it. */
  readonly message: ConsumedMessage;
  /** On kafkajs, call this in a handler that may outlast the session. Do not catch its rejection. */
  heartbeat(): Promise<void>;
  /** Pauses this partition once the handler returns. Returns the function that resumes it. */
  pause(): () => void;
}

/** A message that matched. */
export interface Match<T = unknown> extends Delivery {
  /** Its JSON, as from {@link fromKafka}. To keep it beyond the handler, keep `value.detach()`. */
  readonly value: Value<T>;
}

/** A message that is not JSON, is in the wrong envelope, or that a step of a transform fails on. */
export interface InvalidDelivery extends Delivery {
  /** Where the message is and what is wrong with it. Throw it to go no further in this partition. */
  readonly error: InvalidMessage;
}

/**
 * The options that {@link filtered} and {@link forward} share. Handlers may be async. If one throws, its
 * message is not committed, and the client retries or stops as it does for its own `eachMessage`.
 */
export interface CommonFilteredOptions<T = unknown> extends FromKafkaOptions {
  /** A query, or a synchronous predicate. It sees only valid JSON. By default all JSON matches. */
  where?: Query | ((value: Value<T>) => boolean);
  /**
   * A synchronous test of a message's key or headers. A message that fails it is dropped before its value is
   * read, even if it is a tombstone or is not JSON.
   */
  whereMessage?(message: ConsumedMessage): boolean;
  /** For a message that cannot be read or transformed: {@link deadLetter}, `"skip"` or a handler. By default it throws. */
  onInvalid?: "skip" | ((invalid: InvalidDelivery) => unknown);
  /** Handles every tombstone, whatever `where` says. By default `filtered` skips them, and `forward` sends them on. */
  onTombstone?(tombstone: Delivery): unknown;
  /**
   * How often kafkajs commits within a batch; it always commits at the end of one. The default is 1,000.
   * With 0, it commits after each call of a handler, which costs a round trip. Confluent's client commits
   * in the background, at its own `autoCommitInterval`. With `exactlyOnce`, it is how soon a transaction ends.
   */
  commitIntervalMs?: number;
}

/** Options of {@link filtered}, for handling one match at a time. */
export interface FilteredOptions<T = unknown> extends CommonFilteredOptions<T> {
  /** Handles one match. Its offset moves when this resolves, so do not buffer here: use `eachMatches`. */
  eachMessage(match: Match<T>): unknown;
}

/** Options of {@link filtered}, for handling many matches at a time, as with one `producer.send`. */
export interface FilteredMatchesOptions<T = unknown> extends CommonFilteredOptions<T> {
  /**
   * Handles matches from one partition, in order. The array has 1 to 2,048 of them, and you may change it.
   * Their offsets move only after this resolves; if it throws, all of them are delivered again. It is called
   * with any earlier matches before `onTombstone` or `onInvalid` runs.
   */
  eachMatches(matches: Match<T>[]): unknown;
  /**
   * The most bytes in one array: the values, keys and headers as they arrived, plus 32 for each message and 8
   * for each header. A larger match comes alone. The default is 524,288, half of what a broker with default
   * limits accepts in one `send`, which leaves room for edits.
   */
  maxMatchBytes?: number;
  /** Give `eachMessage` or `eachMatches`, not both. */
  eachMessage?: undefined;
}

/** Running totals. A message that is delivered again counts again. */
export interface Counts {
  /** All messages: those counted below, and those that were dropped. */
  seen: number;
  /** Messages for `eachMessage` or `eachMatches`, or results for {@link forward} to send. */
  matched: number;
  /** Messages that could not be read or transformed, whatever `onInvalid` did with them. */
  invalid: number;
  /** Tombstones, and envelopes with a null payload. */
  tombstones: number;
}
