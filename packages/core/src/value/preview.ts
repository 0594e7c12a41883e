import { decode } from "../text/decode.js";
import type { Node } from "./model/node.js";
import { errorOf } from "./model/open.js";
import { NOT_JSON } from "./model/types.js";
import { bareBytesOf, bytesOf } from "./output/bytes.js";
import { current } from "./read/lookup.js";

const SHOWN_BYTES = 100;

/** A short form for `console.log` and debuggers. */
export function preview(node: Node): string {
  const content = current(node);
  if (content.type === NOT_JSON) return `Value(NOT_JSON: ${errorOf(content).message})`;
  const bytes = bareBytesOf(node);
  let end = Math.min(bytes.length, SHOWN_BYTES);
  while (end < bytes.length && (bytes[end] & 0xc0) === 0x80) end++;
  const start = decode(bytes, 0, end).replace(/\s*[\r\n]\s*/g, " ");
  return `Value(${start}${end < bytes.length ? `... ${bytes.length} bytes` : ""})`;
}

/** Tells Values apart by their bytes, in a form that quotes none of them. */
export function digest(node: Node): string {
  const bytes = bytesOf(node);
  let [a, b] = [0x811c9dc5, bytes.length];
  for (let i = 0; i < bytes.length; i++) {
    a = Math.imul(a ^ bytes[i], 0x01000193);
    b = Math.imul(b ^ (b >>> 15) ^ a, 0x9e3779b1);
  }
  return `${(a >>> 0).toString(36)}-${(b >>> 0).toString(36)}`;
}
