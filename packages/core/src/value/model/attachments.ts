import type { Attachments } from "./edit.js";
import { documentIfRoot, type Node } from "./node.js";
import { slotFor } from "./slots.js";

type AttachmentKey = string | symbol;

interface Bearer {
  attachments: Attachments | undefined;
}

export function bearerOf(node: Node): Bearer | undefined {
  const whole = documentIfRoot(node);
  return whole.kind === "span" ? whole.document.slots?.at(whole.start) : whole;
}

export function bearerFor(node: Node): Bearer {
  const whole = documentIfRoot(node);
  return whole.kind === "span" ? slotFor(whole) : whole;
}

export function attachmentOf(node: Node, key: AttachmentKey): unknown {
  const attachments = bearerOf(node)?.attachments;
  if (!Array.isArray(attachments)) return attachments?.get(key);
  for (let i = 0; i < attachments.length; i += 2) if (attachments[i] === key) return attachments[i + 1];
  return undefined;
}

/** The node's own attachments, to go through or to change. */
export function attachmentsOf(node: Node): Map<AttachmentKey, unknown> | undefined {
  const bearer = bearerOf(node);
  const few = bearer?.attachments;
  if (bearer === undefined || !Array.isArray(few)) return few as Map<AttachmentKey, unknown> | undefined;
  const all = new Map<AttachmentKey, unknown>();
  for (let i = 0; i < few.length; i += 2) all.set(few[i] as AttachmentKey, few[i + 1]);
  bearer.attachments = all;
  return all;
}

export function attach(node: Node, key: AttachmentKey, attachment: unknown): void {
  const bearer = bearerFor(node);
  if (bearer.attachments === undefined) bearer.attachments = [key, attachment];
  else attachmentsOf(node)?.set(key, attachment);
}

/** The short form is never changed in place, so it can be shared. */
export function copyOfAttachments(attachments: Attachments | undefined): Attachments | undefined {
  return attachments instanceof Map ? new Map(attachments) : attachments;
}
