import type { Edit } from "../model/edit.js";
import {
  type Content,
  type Document,
  editOf,
  type Held,
  isUnedited,
  type Node,
  ownerOf,
} from "../model/node.js";
import { contentOf } from "../model/open.js";
import { forEachSlotIn, hidesOriginal } from "../model/slots.js";
import { endOf } from "../model/spans.js";

function encloses(outer: Content, target: Content): boolean {
  if (!(outer.kind === "span" && target.kind === "span")) return outer === target;
  return (
    outer.document === target.document &&
    outer.start <= target.start &&
    target.start < Math.max(endOf(outer), outer.start + 1)
  );
}

/** Searches down from `from`, through all its edits. */
function reaches(from: Node, target: Content): boolean {
  const found = new Set([from]);
  const follow = (held: Held | null | undefined): void => {
    if (held && typeof held !== "string" && (!isUnedited(held) || ownerOf(held) === ownerOf(target)))
      found.add(held);
  };
  const followEdit = (edit: Edit<Node> | undefined): void => {
    follow(edit?.replacement);
    for (const { held } of edit?.added?.values() ?? []) follow(held);
  };
  const start = target.kind === "span" ? target.start : 0;
  for (const node of found) {
    const content = contentOf(node);
    const isReplaced = editOf(content)?.replacement !== undefined;
    let isWithin =
      encloses(content, target) && !(isReplaced && content.kind === "span" && start > content.start);
    followEdit(editOf(content));
    if (content.kind === "span") {
      forEachSlotIn(content, (slot) => {
        const hidesFrom = slot.held === undefined ? slot.start + 1 : slot.start;
        if (hidesOriginal(slot) && hidesFrom <= start && start < slot.end) isWithin = false;
        if (slot.held === undefined) followEdit(slot.edit);
        else follow(slot.held);
      });
    } else if (!isReplaced) for (const { held } of content.slots?.values() ?? []) follow(held);
    if (isWithin) return true;
  }
  return false;
}

/** False only if the document surely holds none of its own spans, directly or through others. */
export function mayHoldItself({ holders }: Document): boolean {
  return holders !== undefined && (holders.ownTo > 0 || holders.mayInclude(holders));
}

/** Tells from the target's side alone, at no cost in the edits of `node`. False is certain. */
function mayReach(node: Node, target: Content): boolean {
  const { holders } = ownerOf(target);
  if (ownerOf(node) !== ownerOf(target))
    return !isUnedited(node) && holders?.mayInclude(ownerOf(node).holders) === true;
  if (encloses(contentOf(node), target)) return true;
  if (holders === undefined) return false;
  const start = target.kind === "span" ? target.start : 0;
  return (holders.ownFrom <= start && start < holders.ownTo) || holders.mayInclude(holders);
}

/** Whether putting `held` into or in place of `target` would make a value contain itself. */
export function closesCycle(target: Content, held: Held): boolean {
  if (typeof held === "string") return false;
  const isSuspect = mayReach(held, target);
  // Spans found in unchecked input nest properly only if it is JSON.
  if (
    target.kind === "span" &&
    target.document.settings.trusted &&
    (isSuspect || ownerOf(held) === target.document)
  )
    target.document.tape.require();
  return isSuspect && reaches(held, target);
}
