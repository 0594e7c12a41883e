import { Value } from "@dparval/core";
import { checkOptions } from "@dparval/core/adapter";
import { asBuffer, isBytes, kindOf, sendable } from "./buffers.js";
import type { IncomingMessage } from "./from-kafka.js";
import { KEY_SCHEMA_ID, listHeaders, type MessageHeaders, toHeaders, VALUE_SCHEMA_ID } from "./headers.js";
import { sourceOf } from "./source.js";

/** What {@link toKafka} sends beside the value. */
export interface ToKafkaOptions {
  /** The key, or `null` for none. The default is the source message's. A new one drops `__key_schema_id`. */
  key?: Uint8Array | string | null;
  /**
   * These replace the source message's headers, which are the default. An array repeats a header.
   * `__value_schema_id` and `__key_schema_id` stay unless you name them, as readers need them to decode.
   */
  headers?: Readonly<Record<string, Uint8Array | string | readonly (Uint8Array | string)[] | undefined>>;
}

const OPTION_NAMES = ["key", "headers"];

/** A message for `producer.send`. `Bytes` is `null` for a tombstone. */
export interface OutgoingMessage<Bytes extends Buffer | null = Buffer | null> {
  /** The key, or `null` if there is none. */
  key: Buffer | string | null;
  /** The JSON, with any prefix and envelope. */
  value: Bytes;
  /** A new object, which you may add to. */
  headers: MessageHeaders;
}

/**
 * A message for `producer.send`. A Value from {@link fromKafka} or {@link filtered} gets its prefix, envelope,
 * key and headers back, also after `duplicate` and `detach`; a member or a `pick` of it does not.
 * The partition and timestamp are not kept. Unedited bytes are not copied.
 *
 * @example
 * ```ts
 * import { Value } from "@dparval/core";
 * import { toKafka } from "@dparval/kafka";
 *
 * const message = toKafka(Value.from({ total: 12 }), { key: "order-1" });
 * console.log(message.value.toString()); // {"total":12}
 * ```
 */
export function toKafka(value: Value, options?: ToKafkaOptions): OutgoingMessage<Buffer>;
/**
 * As above, and `undefined` makes a tombstone.
 * @throws `TypeError` for a tombstone without `key`, since it has no source message to take one from.
 */
export function toKafka(value: Value | undefined, options?: ToKafkaOptions): OutgoingMessage;
export function toKafka(value: Value | undefined, options?: ToKafkaOptions): OutgoingMessage {
  checkOptions("toKafka", options, OPTION_NAMES);
  if (value === undefined) {
    if (options?.key === undefined)
      throw new TypeError("A tombstone needs its key: toKafka(undefined, { key })");
    return outgoing(options.key, null, options.headers);
  }
  if (!Value.isValue(value)) {
    throw new TypeError(
      `toKafka takes a Value, or undefined for a tombstone, not ${kindOf(value)}: use Value.from or Value.fromBytes`,
    );
  }
  const source = sourceOf(value);
  if (source === undefined) return outgoing(options?.key, asBuffer(value.bytes()), options?.headers);
  const bytes = source.wrap(value.bytes());
  const { key = source.key, headers = source.headers } = options ?? {};
  const message = outgoing(key, bytes, headers);
  if (options !== undefined) carrySchemaIds(source, message, options.headers);
  return message;
}

/** A schema's id in a header belongs to the key or the value, as a prefix does, unless the caller names that header. */
function carrySchemaIds(source: IncomingMessage, message: OutgoingMessage, given: unknown): void {
  const original = listHeaders(source.headers);
  for (const name of [KEY_SCHEMA_ID, VALUE_SCHEMA_ID]) {
    if (given !== undefined && (name in Object(given) || Object.hasOwn(message.headers, name))) continue;
    delete message.headers[name];
    if (name === VALUE_SCHEMA_ID || isSameKey(source.key, message.key))
      Object.assign(message.headers, toHeaders(original.filter(([each]) => each === name)));
  }
}

function isSameKey(old: unknown, key: OutgoingMessage["key"]): boolean {
  if (key === null || (typeof old !== "string" && !isBytes(old))) return key === (old ?? null);
  return old === key || Buffer.from(old).equals(Buffer.from(key));
}

export function outgoing(key: unknown, value: Buffer | null, headers: unknown): OutgoingMessage {
  return {
    key: key === undefined || key === null ? null : sendable(key, "The key"),
    value,
    headers: toHeaders(listHeaders(headers)),
  };
}
