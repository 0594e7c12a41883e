/** Unlike `instanceof`, this holds across realms, as under Jest. */
export function isBytes(x: unknown): x is Uint8Array {
  return ArrayBuffer.isView(x) && (x as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

/** Confluent's producer sends an empty Buffer that has no memory behind it as null, which makes a tombstone. */
export const EMPTY = /* @__PURE__ */ (() => Buffer.alloc(1).subarray(1))();

/** The same memory as a Buffer: kafkajs builds a malformed record from a plain Uint8Array. */
export function asBuffer(bytes: Uint8Array): Buffer {
  if (bytes.length === 0) return EMPTY;
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The parts joined in memory of their own. `Buffer.concat` could pin a whole slab of Node's pool. */
export function ownCopy(...parts: Uint8Array[]): Buffer {
  const copy = Buffer.allocUnsafeSlow(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    copy.set(part, at);
    at += part.length;
  }
  return copy;
}

export function kindOf(x: unknown): string {
  if (x === null) return "null";
  return typeof x === "object" ? Object.prototype.toString.call(x).slice(8, -1) : typeof x;
}

/** A key or a header's value in a form that clients send as it is. */
export function sendable(x: unknown, what: string): Buffer | string {
  if (typeof x === "string") return x;
  if (isBytes(x)) return asBuffer(x);
  throw new TypeError(`${what} must be bytes or a string, not ${kindOf(x)}`);
}
