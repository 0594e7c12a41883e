import { kindOf } from "../message/buffers.js";
import type { OutgoingMessage } from "../message/to-kafka.js";
import { describe, nameOf, type Place } from "./invalid-message.js";

/** A connected producer, from kafkajs or Confluent's client. */
export interface DeadLetterProducer {
  /** Resolves once the broker has the messages. */
  send(record: {
    /** The topic to send to. */
    topic: string;
    /** The messages to send. */
    messages: OutgoingMessage[];
  }): Promise<unknown>;
}

export interface Destination {
  readonly producer: DeadLetterProducer;
  readonly topic: string;
}

export function checkDestination(caller: string, producer: DeadLetterProducer, topic: string): Destination {
  if (typeof producer?.send !== "function")
    throw new TypeError(`${caller} needs a producer, not ${kindOf(producer)}`);
  if (typeof topic !== "string" || topic === "") throw new TypeError(`${caller} needs a topic's name`);
  return { producer, topic };
}

/** If the send fails, the error says where the first of the messages came from. */
export async function send(
  { producer, topic }: Destination,
  messages: OutgoingMessage[],
  first: Place,
): Promise<void> {
  const others = messages.length > 1 ? `, and ${messages.length - 1} more,` : "";
  try {
    await producer.send({ topic, messages });
  } catch (cause) {
    const error = new Error(`Cannot send ${nameOf(first)}${others} to ${topic}: ${describe(cause)}`, {
      cause,
    });
    // kafkajs reads this to decide whether to retry or stop.
    throw Object.assign(error, { retriable: (cause as { retriable?: boolean } | undefined)?.retriable });
  }
}
