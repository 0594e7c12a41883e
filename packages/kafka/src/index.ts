/**
 * Kafka consumers that filter and edit JSON messages without parsing them. Start at {@link forward} or
 * {@link filtered} with kafkajs or Confluent's client, or at {@link fromKafka} and {@link toKafka} with any client.
 *
 * @module @dparval/kafka
 */

export type { BatchPayload, ConsumedMessage } from "./client/payload.js";
export { deadLetter } from "./consume/dead-letter.js";
export { filtered } from "./consume/filtered.js";
export { InvalidMessage } from "./consume/invalid-message.js";
export type {
  CommonFilteredOptions,
  Counts,
  Delivery,
  FilteredMatchesOptions,
  FilteredOptions,
  InvalidDelivery,
  Match,
} from "./consume/options.js";
export type { FilteredRun } from "./consume/run.js";
export type { DeadLetterProducer } from "./consume/send.js";
export { type ForwardOptions, forward } from "./forward/forward.js";
export { fromKafka, type IncomingMessage } from "./message/from-kafka.js";
export type { MessageHeaders } from "./message/headers.js";
export { type OutgoingMessage, type ToKafkaOptions, toKafka } from "./message/to-kafka.js";
export type { FromKafkaOptions } from "./message/unwrap.js";
