import { kindOf } from "../message/buffers.js";
import { type Header, listHeaders, toHeaders } from "../message/headers.js";
import type { OutgoingMessage } from "../message/to-kafka.js";
import type { InvalidDelivery } from "./options.js";

/** A connected producer, such as kafkajs's. */
export interface DeadLetterProducer {
  /** Resolves once the broker has the messages. */
  send(record: {
    /** Where they go. */
    topic: string;
    /** What goes there. */
    messages: OutgoingMessage[];
  }): Promise<unknown>;
}

const PREFIX = "dparval.dead-letter.";

/**
 * An `onInvalid` handler that forwards a message's key, bytes and headers to `topic`, and adds the headers
 * `dparval.dead-letter.topic`, `.partition`, `.offset`, `.timestamp` and `.error`. Each costs a round trip:
 * the offset moves only once the broker has the copy.
 */
export function deadLetter(
  producer: DeadLetterProducer,
  topic: string,
): (invalid: InvalidDelivery) => Promise<void> {
  if (typeof producer?.send !== "function")
    throw new TypeError(`deadLetter takes a producer first, not ${kindOf(producer)}`);
  if (typeof topic !== "string" || topic === "")
    throw new TypeError("deadLetter takes a topic's name second");

  return async ({ topic: origin, partition, message, error }) => {
    if (origin === topic)
      throw new TypeError(`A dead letter sent to its own topic would come back for ever. ${error.message}`);
    const own = listHeaders(message.headers);
    const added: Header[] = [
      [`${PREFIX}topic`, origin],
      [`${PREFIX}partition`, String(partition)],
      [`${PREFIX}offset`, message.offset],
      [`${PREFIX}timestamp`, message.timestamp],
      [`${PREFIX}error`, error.message],
      // kafkajs can send these only as empty ones.
      ...own.filter(([, value]) => value === null).map(([name]): Header => [`${PREFIX}null-header`, name]),
    ];
    const headers = toHeaders([...own, ...added]);
    await producer.send({ topic, messages: [{ key: message.key, value: message.value, headers }] });
  };
}
