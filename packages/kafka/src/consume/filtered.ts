import type { ConsumedMessage } from "../client/payload.js";
import { attachSource } from "../message/source.js";
import type { Unwrapped } from "../message/unwrap.js";
import type { FilteredMatchesOptions, FilteredOptions, Match } from "./options.js";
import { checkFunction, checkNames, type Handler, type Shared, toPlan } from "./plan.js";
import { type FilteredRun, toRun } from "./run.js";

/**
 * Settings for `consumer.run`, of kafkajs or Confluent's client, that deliver only the messages that match: at
 * least once, and in order within a partition. A message that does not match is never parsed, and is committed
 * like the others.
 *
 * @typeParam T - The type of the messages' JSON. It is a type assertion, and is not checked.
 * @throws `TypeError` or `RangeError` at once, for a bad query or option.
 * @example
 * ```ts no-run
 * import { filtered, toKafka } from "@dparval/kafka";
 * import type { Consumer, Producer } from "kafkajs";
 *
 * declare const consumer: Consumer, producer: Producer;
 * await consumer.run(
 *   filtered({
 *     where: { type: "order" },
 *     eachMatches: (matches) => {
 *       const messages = matches.map(({ value }) => toKafka(value));
 *       return producer.send({ topic: "orders", messages });
 *     },
 *   }),
 * );
 * ```
 */
export function filtered<T = unknown>(options: FilteredOptions<T> | FilteredMatchesOptions<T>): FilteredRun {
  checkNames("filtered", options, ["eachMatches", "eachMessage"]);
  return toRun(toPlan(options as AnyOptions, handlerOf(options as AnyOptions)));
}

type AnyOptions = Partial<FilteredOptions & Omit<FilteredMatchesOptions, "eachMessage">>;

function toMatch(message: ConsumedMessage, found: Unwrapped, shared: Shared): Match {
  const { topic, partition, heartbeat, pause } = shared;
  const value = attachSource(found, message, message.value as Buffer);
  return { topic, partition, message, heartbeat, pause, value };
}

function handlerOf({ eachMessage, eachMatches, maxMatchBytes }: AnyOptions): Handler<Match> {
  if (eachMatches !== undefined) {
    if (eachMessage !== undefined) throw new TypeError("filtered takes eachMessage or eachMatches, not both");
    checkFunction(eachMatches, "eachMatches");
    return { take: toMatch, handOver: (matches) => eachMatches(matches) };
  }
  const handle = checkFunction(eachMessage, "eachMessage", "a function, unless you give eachMatches");
  if (maxMatchBytes !== undefined)
    throw new TypeError("maxMatchBytes applies only to eachMatches, not to eachMessage");
  return { take: (message, found, shared) => () => handle(toMatch(message, found, shared)) };
}
