import { asBuffer } from "../message/buffers.js";
import { type Header, listHeaders } from "../message/headers.js";
import { outgoing } from "../message/to-kafka.js";
import { describe } from "./invalid-message.js";
import type { Delivery } from "./options.js";
import { checkDestination, type DeadLetterProducer, type Destination, send } from "./send.js";

const PREFIX = "dparval.dead-letter.";

const destinations = /* @__PURE__ */ new WeakMap<object, Destination>();

/** Where a handler sends messages, if {@link deadLetter} made it. */
export function destinationOf(handler: unknown): Destination | undefined {
  return destinations.get(handler as object);
}

/**
 * An `onInvalid` handler that forwards a message's key, bytes and headers to `topic`. Each message costs a round
 * trip, because its offset moves only once the broker has the copy. Other handlers can call it too, with a match
 * and an error: `await handler({ ...match, error })`.
 *
 * Give the topic room for the largest message and these added headers, which are UTF-8 text. A message that is
 * dead-lettered again gets them again, as repeats.
 *
 * | Header | Value |
 * |---|---|
 * | `dparval.dead-letter.topic`, `.partition`, `.offset` | Where the message came from |
 * | `dparval.dead-letter.timestamp` | Its timestamp there, in milliseconds since 1970 |
 * | `dparval.dead-letter.error` | The error's message, for people to read |
 * | `dparval.dead-letter.null-header` | The name of each header whose value was null. Such a header always goes out empty |
 */
export function deadLetter(
  producer: DeadLetterProducer,
  topic: string,
): (
  failed: Pick<Delivery, "topic" | "partition" | "message"> & {
    /** Why it is a dead letter: whatever was thrown, or a string. */
    readonly error: unknown;
  },
) => Promise<void> {
  const destination = checkDestination("deadLetter", producer, topic);
  const handler: ReturnType<typeof deadLetter> = async ({ topic: origin, partition, message, error }) => {
    if (origin === topic)
      throw new TypeError(`A dead letter sent to its own topic would come back for ever. ${describe(error)}`);
    const own = listHeaders(message.headers);
    const added: Header[] = [
      [`${PREFIX}topic`, origin],
      [`${PREFIX}partition`, String(partition)],
      [`${PREFIX}offset`, message.offset],
      [`${PREFIX}timestamp`, message.timestamp],
      [`${PREFIX}error`, describe(error)],
      // kafkajs can send these only as empty ones.
      ...own.filter(([, value]) => value === null).map(([name]): Header => [`${PREFIX}null-header`, name]),
    ];
    const letter = outgoing(message.key, message.value && asBuffer(message.value), [...own, ...added]);
    await send(destination, [letter], { topic: origin, partition, offset: message.offset });
  };
  destinations.set(handler, destination);
  return handler;
}
