import { type Attachments, extrasOf, type Node } from "./model/node.js";
import { OffsetMap } from "./model/offset-map.js";

export function attachmentsOf(node: Node): Attachments | undefined {
  const { extras } = node.document;
  return node.isRoot ? extras?.rootAttachments : extras?.memberAttachments?.at(node.start)?.attachments;
}

export function attach(node: Node, key: string | symbol, attachment: unknown): void {
  let attachments = attachmentsOf(node);
  if (attachments === undefined) {
    attachments = new Map();
    const extras = extrasOf(node.document);
    if (node.isRoot) extras.rootAttachments = attachments;
    else
      extras.memberAttachments = OffsetMap.with(extras.memberAttachments, { start: node.start, attachments });
  }
  attachments.set(key, attachment);
}
