// Between what a client carries and Values.
import { isAnyArrayBuffer, isUint8Array } from "node:util/types";
import { Value, type ValueOptions } from "@dparval/core";
import { describeKey } from "./errors.js";

/**
 * Wraps the reply of any command, in constant time; a nil reply gives `undefined`. Ask your client for a
 * `Buffer`, which needs no decoding. A reply is a view of a larger chunk: `detach()` a Value that you keep.
 *
 * @example
 * ```ts
 * import { fromRedis } from "@dparval/redis";
 *
 * const user = fromRedis(Buffer.from('{"plan":"pro"}'));
 * console.log(user?.get("plan")?.asString()); // pro
 * console.log(fromRedis(null)); // undefined
 * ```
 */
export function fromRedis<T = unknown>(
  reply: Uint8Array | string | null | undefined,
  options?: ValueOptions,
): Value<T> | undefined {
  if (reply === null || reply === undefined) return undefined;
  if (typeof reply === "string") return Value.fromText(reply, options);
  if (isUint8Array(reply)) return Value.fromBytes(reply, options);
  const given = Array.isArray(reply) ? "an array; map over it" : typeof reply;
  throw new TypeError(`fromRedis takes a Buffer, a string or null, not ${given}`);
}

/**
 * A Value's bytes as a `Buffer`, for commands of your own. Unedited bytes are neither copied nor checked, so
 * NOT_JSON passes through.
 *
 * @example
 * ```ts
 * import { Value } from "@dparval/core";
 * import { toRedis } from "@dparval/redis";
 *
 * const user = Value.fromBytes(new TextEncoder().encode('{"plan":"pro"}'));
 * console.log(toRedis(user).toString()); // {"plan":"pro"}
 * ```
 */
export function toRedis(value: Value): Buffer {
  if (!Value.isValue(value)) {
    const given = value === null ? "null" : typeof value;
    throw new TypeError(`toRedis takes a Value, not ${given}; use Value.from or Value.fromBytes`);
  }
  const bytes = value.bytes();
  // A Value of core 0.1 can give a plain Uint8Array, which ioredis would store as `123,34,…`.
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function isBytes(given: unknown): given is Uint8Array | ArrayBufferLike {
  return isUint8Array(given) || isAnyArrayBuffer(given);
}

/** Bytes are JSON text; anything else is a Value or a native. */
export function toValue(key: string, given: unknown, options: ValueOptions | undefined): Value {
  return checked(key, isBytes(given) ? Value.fromBytes(given, options) : Value.from(given));
}

/** What to send for `given`, once it is known that a read with these options will take it. */
export function toPayload(key: string, given: unknown, options: ValueOptions | undefined): Buffer {
  const bytes = toRedis(toValue(key, given, options));
  // Bytes have just been checked under these very options.
  if (!isBytes(given)) asStored(key, bytes, options);
  return bytes;
}

/** The Value that a read of these bytes will give. Refuses what could not be read back within the limits. */
export function asStored(key: string, bytes: Buffer, options: ValueOptions | undefined): Value {
  return checked(key, Value.fromBytes(bytes, options));
}

function checked(key: string, value: Value): Value {
  const cause = value.error();
  if (cause === undefined) return value;
  throw new TypeError(`Cannot store this in ${describeKey(key)}: ${cause.message}`, { cause });
}
