import type { Transform } from "@dparval/core";
import { ExactlyOnceClient } from "../client/exactly-once/client.js";
import { destinationOf } from "../consume/dead-letter.js";
import type { CommonFilteredOptions } from "../consume/options.js";
import { checkFunction, checkNames, toPlan } from "../consume/plan.js";
import { type FilteredRun, toRun } from "../consume/run.js";
import { checkDestination, type DeadLetterProducer } from "../consume/send.js";
import { kindOf } from "../message/buffers.js";
import { Forwarder } from "./forwarder.js";

/** Options of {@link forward}. */
export interface ForwardOptions<T = unknown> extends CommonFilteredOptions<T> {
  /** A connected producer. Make it idempotent, or its retries can change the order. */
  producer: DeadLetterProducer;
  /** The topic to send to. */
  topic: string;
  /**
   * The result of `compileTransform`, or a synchronous function like it. It runs after `where`. Without it,
   * messages go on unchanged.
   */
  transform?: Transform;
  /**
   * The most bytes in one send: the results with their keys and headers, plus 32 for each message and 8 for each
   * header. A larger result goes alone. The default is 524,288, half of what a broker accepts by default.
   */
  maxMatchBytes?: number;
  /**
   * Commits results, dead letters and offsets in one transaction. It needs Confluent's client, a producer with a
   * `transactionalId` that is used for nothing else, and `consumer`. If a restarted process has a new id, readers wait
   * for the old one's transaction to time out, which takes a minute by default.
   *
   * What `onInvalid` and `onTombstone` send with the producer joins the transaction. Their other effects, and functions
   * in the steps, may run more than once.
   */
  exactlyOnce?: boolean;
  /** For `exactlyOnce`: the connected consumer that will run these settings. It must have `autoCommit: false`. */
  consumer?: object;
  /**
   * For `exactlyOnce`: called once if the producer can never be used again, as when the broker has fenced it. By
   * default the error is thrown as an uncaught exception, so that the process ends and its partitions move on.
   */
  onFatal?(error: Error): void;
}

const OWN_OPTIONS = ["producer", "topic", "transform", "exactlyOnce", "consumer", "onFatal"];

function endProcess(error: Error): void {
  // From a timer, because the client catches whatever `eachBatch` throws.
  setTimeout(() => {
    throw error;
  });
}

/**
 * Settings for `consumer.run`, of kafkajs or Confluent's client, that transform each message and send the result
 * to `topic`, with the message's key and headers. Tombstones are sent on too. Delivery is at least once, or with
 * `exactlyOnce` exactly once, and in order for each key.
 *
 * @typeParam T - The type of the messages' JSON, for `where`. It is a type assertion, and is not checked.
 * @throws `TypeError` or `RangeError` at once, for a bad query or option, or a client that cannot give `exactlyOnce`.
 * @example
 * ```ts no-run
 * import { compileTransform } from "@dparval/core";
 * import { forward } from "@dparval/kafka";
 * import type { Consumer, Producer } from "kafkajs";
 *
 * declare const consumer: Consumer, producer: Producer;
 * const transform = compileTransform({ mask: ["email"] });
 * await consumer.run(forward({ producer, topic: "clean", transform }));
 * ```
 */
export function forward<T = unknown>(options: ForwardOptions<T>): FilteredRun {
  checkNames("forward", options, OWN_OPTIONS);
  const { producer, topic, transform, exactlyOnce = false, consumer, onFatal = endProcess } = options;
  const destination = checkDestination("forward", producer, topic);
  if (transform !== undefined) checkFunction(transform, "transform", "the result of compileTransform");
  if (typeof exactlyOnce !== "boolean")
    throw new TypeError(`exactlyOnce must be true or false, not ${kindOf(exactlyOnce)}`);
  const deadLetters = destinationOf(options.onInvalid);
  if (deadLetters?.topic === topic)
    throw new TypeError(`Dead letters are not transformed, so they need a topic other than ${topic}`);
  const plan = toPlan(options as ForwardOptions, new Forwarder(destination, transform));
  if (!exactlyOnce) return toRun(plan);
  const client = new ExactlyOnceClient(producer, consumer, checkFunction(onFatal, "onFatal"));
  if (deadLetters !== undefined && deadLetters.producer !== producer)
    throw new TypeError("With exactlyOnce, deadLetter needs forward's producer, to be in its transaction");
  return toRun(plan, client);
}
