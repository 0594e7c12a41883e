// Byte arrays. Where the `Buffer` global exists they are Buffers: database clients garble anything else.
import { NodeBuffer } from "./node-buffer.js";

/** Below this length a loop copies faster than a view can be made. */
const SHORT_COPY = 56;

/** Bytes to be overwritten in full. Short ones may share Node's pool. */
export function allocate(size: number): Uint8Array {
  return NodeBuffer === undefined ? new Uint8Array(size) : NodeBuffer.allocUnsafe(size);
}

/** A copy that keeps no other memory alive. */
export function ownCopy(bytes: Uint8Array): Uint8Array {
  const copy =
    NodeBuffer === undefined ? new Uint8Array(bytes.length) : NodeBuffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}

function viewOf(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array {
  return NodeBuffer === undefined
    ? new Uint8Array(buffer, offset, length)
    : NodeBuffer.from(buffer, offset, length);
}

export function view(bytes: Uint8Array, from: number, to: number): Uint8Array {
  return viewOf(bytes.buffer, bytes.byteOffset + from, to - from);
}

/** The same memory as a Buffer, where that global exists. */
export function asBuffer(bytes: Uint8Array): Uint8Array {
  return NodeBuffer === undefined || (bytes as unknown) instanceof NodeBuffer
    ? bytes
    : view(bytes, 0, bytes.length);
}

export function copy(source: Uint8Array, from: number, to: number, target: Uint8Array, at: number): void {
  if (to - from === source.length) target.set(source, at);
  else if (to - from > SHORT_COPY)
    target.set(new Uint8Array(source.buffer, source.byteOffset + from, to - from), at);
  else for (let i = from, j = at; i < to; i++, j++) target[j] = source[i];
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const joined = allocate(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function sameBytes(
  a: Uint8Array,
  aFrom: number,
  b: Uint8Array,
  bFrom: number,
  length: number,
): boolean {
  for (let i = 0; i < length; i++) if (a[aFrom + i] !== b[bFrom + i]) return false;
  return true;
}

/** `input` as bytes, or `undefined` if it is none. `instanceof` alone fails across realms, as under Jest. */
export function asBytes(input: unknown): Uint8Array | undefined {
  if (input instanceof Uint8Array) return input;
  const tag = Object.prototype.toString.call(input);
  if (ArrayBuffer.isView(input)) {
    return tag === "[object Uint8Array]"
      ? (input as Uint8Array)
      : viewOf(input.buffer, input.byteOffset, input.byteLength);
  }
  if (tag !== "[object ArrayBuffer]" && tag !== "[object SharedArrayBuffer]") return undefined;
  return viewOf(input as ArrayBuffer, 0, (input as ArrayBuffer).byteLength);
}
