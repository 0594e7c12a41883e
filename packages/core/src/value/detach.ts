import { ownCopy } from "../text/bytes.js";
import { changesOf } from "./changes/operations.js";
import { attach, attachmentsOf } from "./model/attachments.js";
import { Document, dialectOf, extrasOf, isUnedited, type Node, ownerOf, sourceNode } from "./model/node.js";
import { sourceIn } from "./model/open.js";
import { withoutLimits } from "./model/settings.js";
import { NOT_JSON } from "./model/types.js";
import { bytesOf } from "./output/bytes.js";
import { current } from "./read/lookup.js";

/**
 * The name of a method by which an attachment takes part in `Value.detach()`. It is called with the Value
 * being detached, and the new Value gets what it returns. An attachment that holds views into a client's
 * buffers uses it to copy them.
 */
export const DETACH: unique symbol = /* @__PURE__ */ Symbol.for("dparval.detach");

function ownInput(node: Node): Node {
  const dialect = dialectOf(node);
  const source = sourceIn(node);
  if (source?.detach !== undefined && changesOf(node) === undefined)
    return sourceNode(source.detach(), dialect);

  const bytes = ownCopy(bytesOf(node));
  // Edits may have passed a limit that the input kept, or have brought in repeated keys.
  if ((node.kind === "composite" || !isUnedited(node)) && current(node).type !== NOT_JSON)
    return new Document(bytes, withoutLimits(dialect));
  const { settings, extras } = ownerOf(node) as Document;
  const document = new Document(bytes, { ...settings, generated: false });
  if (node.kind === "document" && extras !== undefined)
    Object.assign(extrasOf(document), { fault: extras.fault, origin: extras.origin });
  return document;
}

export function detach(node: Node, face: object): Node {
  const copy = ownInput(node);
  for (const [key, attachment] of attachmentsOf(node) ?? []) {
    const hook = (attachment as { [DETACH]?: unknown } | undefined)?.[DETACH];
    attach(copy, key, typeof hook === "function" ? hook.call(attachment, face) : attachment);
  }
  return copy;
}
