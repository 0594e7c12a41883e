import type { Value } from "@dparval/core";
import { checkOptions } from "@dparval/core/adapter";
import { isBytes, kindOf } from "./buffers.js";
import { attachSource } from "./source.js";
import { type FromKafkaOptions, READING_OPTIONS, toReading, unwrap } from "./unwrap.js";

/** A consumed message, from any client. */
export interface IncomingMessage {
  /** The bytes. `null` or `undefined` is a tombstone. */
  readonly value?: Uint8Array | null;
  /** Bytes or a string, kept for {@link toKafka}. */
  readonly key?: unknown;
  /** An object, a `Map` or an array of objects, kept for {@link toKafka}. */
  readonly headers?: unknown;
}

/** A wrong argument has no `value` either, and must not be taken for a tombstone. */
function checkMessage(message: unknown): void {
  if (typeof message !== "object" || message === null || isBytes(message) || Array.isArray(message))
    throw new TypeError(`fromKafka takes a message, such as { value: bytes }, not ${kindOf(message)}`);
  if (!("value" in message) && "message" in message)
    throw new TypeError("fromKafka takes the message itself: pass payload.message");
}

/**
 * A message's value as a Value, or `undefined` for a tombstone. A Schema Registry prefix is stepped over.
 * Bytes that are not JSON, or zero bytes, give a NOT_JSON Value.
 *
 * Nothing is copied, so the Value keeps the client's whole fetch buffer alive until you `detach()` it.
 * An object or array is not read yet, unless there is an `envelope` to look into.
 *
 * @typeParam T - The type of the message's JSON. It is a type assertion, and is not checked.
 * @throws `TypeError` with `envelope`, if the message is JSON but is not that envelope.
 * @example
 * ```ts
 * import { fromKafka } from "@dparval/kafka";
 *
 * const order = fromKafka({ value: Buffer.from('\0\0\0\0\x07{"total":12}') });
 * console.log(order?.get("total")?.asNumber()); // 12
 * ```
 */
export function fromKafka<T = unknown>(
  message: IncomingMessage,
  options?: FromKafkaOptions,
): Value<T> | undefined {
  checkOptions("fromKafka", options, READING_OPTIONS);
  const reading = toReading(options ?? {});
  const raw = message?.value;
  if (raw === undefined || raw === null) {
    checkMessage(message);
    return undefined;
  }
  if (!isBytes(raw))
    throw new TypeError(
      `A message's value must be bytes, not ${kindOf(raw)}: turn the client's deserializer off`,
    );
  const found = unwrap(raw, reading);
  if (typeof found === "string") throw new TypeError(`Cannot read the message. ${found}`);
  return found && (attachSource(found, message, raw) as Value<T>);
}
