// Between Values and the bytes that a transform works on. It is all that transforms know of how a Value is held.
import { ANY_DEPTH } from "../../scan/tape.js";
import { attach, attachmentOf, attachmentsOf } from "../../value/model/attachments.js";
import { Document } from "../../value/model/node.js";
import { bytesGiven } from "../../value/model/open.js";
import { withoutLimits } from "../../value/model/settings.js";
import { bareBytesOf } from "../../value/output/bytes.js";
import { Value } from "../../value/value.js";

const NO_LIMITS = /* @__PURE__ */ withoutLimits(undefined);

/** For bytes that have passed their limits already, or that edits made. */
export function unlimited(bytes: Uint8Array): Value {
  return Value.of(new Document(bytes, NO_LIMITS));
}

/** A Value or a plain JavaScript value as JSON, with no spacing around it. */
export function jsonOf(x: unknown): Uint8Array {
  const value = Value.from(x);
  const error = value.error();
  if (error !== undefined) throw error;
  return bareBytesOf(value.node);
}

/** A Value's input, if nothing has looked at it yet and its length is allowed. The kernel can then check it. */
export function uncheckedInput({ node }: Value): Uint8Array | undefined {
  if (node.kind !== "document" || node.root || node.slots || node.extras) return undefined;
  if (typeof node.input === "string" && node.input.length > node.settings.maxBytes) return undefined;
  const bytes = bytesGiven(node);
  return bytes.length <= node.settings.maxBytes ? bytes : undefined;
}

export function maxDepthOf({ node }: Value): number {
  return node.kind === "document" ? node.settings.maxDepth : ANY_DEPTH;
}

export function copyAttachments(from: Value, to: Value): void {
  for (const [key, attachment] of attachmentsOf(from.node) ?? []) attach(to.node, key, attachment);
}

/** The key of a record that a stream has given as one of an object's values. */
export function memberKeyOf({ node }: Value): string | undefined {
  const key = attachmentOf(node, "key");
  return typeof key === "string" && attachmentOf(node, "line") !== undefined ? key : undefined;
}
