import { ownCopy } from "../text/bytes.js";
import { attach, attachmentsOf } from "./attachments.js";
import { changesOf } from "./edit/changes.js";
import { bytesOf } from "./edit/write.js";
import { lazyRoot } from "./model/lazy.js";
import { Document, extrasOf, isPristine, type Node, rootOf } from "./model/node.js";
import { withoutLimits } from "./model/settings.js";
import { NOT_JSON } from "./model/types.js";
import { current } from "./read/lookup.js";

/**
 * The name of a method by which an attachment takes part in `Value.detach()`. It is called with the Value
 * being detached, and the new Value gets what it returns. An attachment that holds views into a client's
 * buffers uses it to copy them.
 */
export const DETACH: unique symbol = /* @__PURE__ */ Symbol.for("dparval.detach");

function ownInput(node: Node): Node {
  const { settings, extras } = node.document;
  const source = node.isRoot ? extras?.source : undefined;
  if (source?.detach !== undefined && changesOf(node).length === 0)
    return lazyRoot(source.detach(), settings.extension);

  // Edits may have passed a limit that the input kept, or have brought in repeated keys.
  const isInput = isPristine(node.document) || current(node).type === NOT_JSON;
  const kept = isInput ? settings : { ...withoutLimits(settings), trusted: false };
  const document = new Document(ownCopy(bytesOf(node)), undefined, { ...kept, generated: false });
  if (isInput && node.isRoot && extras !== undefined)
    Object.assign(extrasOf(document), { fault: extras.fault, origin: extras.origin });
  return rootOf(document);
}

export function detach(node: Node, face: object): Node {
  const copy = ownInput(node);
  for (const [key, attachment] of attachmentsOf(node) ?? []) {
    const hook = (attachment as { [DETACH]?: unknown } | undefined)?.[DETACH];
    attach(copy, key, typeof hook === "function" ? hook.call(attachment, face) : attachment);
  }
  node.document.settings.extension?.detached(copy, node);
  return copy;
}
