// Between Values and the bytes that a transform works on. It is all that transforms know of how a Value is held.
import { ANY_DEPTH } from "../../scan/tape.js";
import { attach, attachmentsOf } from "../../value/model/attachments.js";
import { Value } from "../../value/value.js";
import { bareBytesOf } from "../../value/write/output.js";

const NO_LIMITS = { maxDepth: ANY_DEPTH, maxBytes: 0x7fffffff };

/** For bytes that have passed their limits already, or that edits made. */
export function unlimited(bytes: Uint8Array): Value {
  return Value.fromBytes(bytes, NO_LIMITS);
}

/** A Value or a plain JavaScript value as JSON, with no spacing around it. */
export function jsonOf(x: unknown): Uint8Array {
  const value = Value.from(x);
  const error = value.error();
  if (error !== undefined) throw error;
  return bareBytesOf(value.node);
}

export function copyAttachments(from: Value, to: Value): void {
  for (const [key, attachment] of attachmentsOf(from.node) ?? []) attach(to.node, key, attachment);
}
