// Finds the JSON in a message's bytes: past a Schema Registry prefix, and inside an envelope.
import { NOT_JSON, NULL, STRING, Value, type ValueOptions } from "@dparval/core";

/** How a message's bytes are read: core's options, and one more. */
export interface FromKafkaOptions extends ValueOptions {
  /**
   * What is around each event, and goes out around it again. With `"connect"`, a message is Kafka Connect's or
   * Debezium's `{ schema, payload }`, and a null payload is a tombstone. With `"string"`, it is a JSON string that
   * holds the event's JSON.
   */
  envelope?: "connect" | "string";
}

export const READING_OPTIONS = ["envelope", "trusted", "maxDepth", "maxBytes"] as const;

export interface Reading {
  readonly envelope?: FromKafkaOptions["envelope"];
  /** Left out if none is set, because core reads fastest without them. */
  readonly core?: ValueOptions;
  /** Whether a Connect envelope with other members is refused. */
  readonly isExact?: boolean;
}

export interface Unwrapped {
  readonly value: Value;
  /** The part of the message's bytes that the Value was made from. */
  readonly part: Uint8Array;
  /** If `part` is a string that holds the JSON: that JSON, unescaped. */
  readonly unquoted?: Uint8Array;
}

const QUOTE = 0x22;
const OPEN_BRACE = 0x7b;
const OPEN_BRACKET = 0x5b;

export function toReading({ envelope, trusted, maxDepth, maxBytes }: FromKafkaOptions): Reading {
  if (envelope !== undefined && envelope !== "connect" && envelope !== "string")
    throw new TypeError(`envelope must be "connect", "string" or left out, not ${String(envelope)}`);
  if (trusted === undefined && maxDepth === undefined && maxBytes === undefined) return { envelope };
  return { envelope, core: { trusted, maxDepth, maxBytes } };
}

/** 0x00 and a 4-byte id, or 0x01 and a 16-byte GUID. No JSON starts with either byte. */
export function prefixLength(raw: Uint8Array): number {
  if (raw.length <= 5 || raw[0] > 1) return 0;
  if (raw[0] === 0) return 5;
  return raw.length > 17 ? 17 : 0;
}

function pastPrefix(raw: Uint8Array, options: ValueOptions | undefined): Unwrapped {
  const length = prefixLength(raw);
  if (length > 0) {
    const part = raw.subarray(length);
    const value = Value.fromBytes(part, options);
    // Other binary data starts with these bytes too, and is better left whole.
    if (opensContainer(part) || value.type() !== NOT_JSON) return { value, part };
  }
  return { value: Value.fromBytes(raw, options), part: raw };
}

function opensContainer(json: Uint8Array): boolean {
  return json[0] === OPEN_BRACE || json[0] === OPEN_BRACKET;
}

/** Whether the object has more than two keys, repeats included, given two of its members' values. */
function hasOtherMembers(object: Uint8Array, values: Uint8Array[]): boolean {
  let quotes = 0;
  for (let at = 0; at < object.length; at++) {
    const value = values.find(({ byteOffset }) => byteOffset === object.byteOffset + at);
    if (value !== undefined) at += value.length - 1;
    else if (object[at] === QUOTE && ++quotes > 4) return true;
  }
  return false;
}

function payloadOf({ value, part }: Unwrapped, isExact?: boolean): Unwrapped | string | undefined {
  const payload = value.has("schema") ? value.get("payload") : undefined;
  if (payload === undefined)
    return 'It is JSON, but no Connect envelope was found: it needs the members "schema" and "payload"';
  if (isExact && hasOtherMembers(part, [value.path("schema").bytes(), payload.bytes()]))
    return 'It has more than one "schema" and one "payload", so it is no Connect envelope, and the rest would go out unchanged';
  return payload.type() === NULL ? undefined : { value: payload, part: payload.bytes() };
}

function contentOf({ value, part }: Unwrapped, options: ValueOptions | undefined): Unwrapped | string {
  const text = value.asString();
  if (text === undefined) return 'It is JSON, but not the string that envelope: "string" expects';
  const content = Value.fromText(text, options);
  const quoted = part.subarray(part.indexOf(QUOTE), part.lastIndexOf(QUOTE) + 1);
  return { value: content, part: quoted, unquoted: content.bytes() };
}

/** Gives `undefined` for an envelope whose payload is null, and the reason for JSON that is not the envelope. */
export function unwrap(
  raw: Uint8Array,
  { envelope, core, isExact }: Reading,
): Unwrapped | string | undefined {
  const whole = pastPrefix(raw, core);
  if (envelope === undefined || whole.value.type() === NOT_JSON) return whole;
  return envelope === "connect" ? payloadOf(whole, isExact) : contentOf(whole, core);
}

/** Whether the Value is a string that holds a JSON object or array, or another such string. Any other container is left unread. */
export function isEncodedTwice({ value, part, unquoted }: Unwrapped): boolean {
  return !opensContainer(unquoted ?? part) && holdsContainer(value.asString());
}

function holdsContainer(text: string | undefined): boolean {
  if (text === undefined || !/^\s*["[{]/.test(text)) return false;
  const content = Value.fromText(text);
  return content.type() === STRING ? holdsContainer(content.asString()) : content.type() !== NOT_JSON;
}
