// Files slots and edits, links nodes, and finds the slots that a node's content depends on.
import { Edit, Slot } from "./edit.js";
import { Holders } from "./holders.js";
import { type Content, type Document, editOf, type Held, type Node, ownerOf, type Span } from "./node.js";
import { SlotMap } from "./slot-map.js";
import { endOf } from "./spans.js";

function holdersOf(node: Node): Holders {
  const owner = ownerOf(node);
  owner.holders ??= new Holders();
  return owner.holders;
}

/** Every link from a container to a node is made through here. */
export function hold<Child extends Held>(container: Node, held: Child): Child {
  if (typeof held === "string") return held;
  const holders = holdersOf(held);
  if (ownerOf(held) !== ownerOf(container)) holders.add(holdersOf(container));
  else {
    holders.ownFrom = Math.min(holders.ownFrom, held.kind === "span" ? held.start : 0);
    holders.ownTo = Math.max(holders.ownTo, held.kind === "span" ? endOf(held) : Number.POSITIVE_INFINITY);
  }
  return held;
}

/** Files a slot, and gives it; or gives the one that the document has there already. */
export function fileSlot(document: Document, slot: Slot<Node>): Slot<Node> {
  if (document.slots !== undefined) return document.slots.add(slot);
  document.slots = new SlotMap([slot]);
  return slot;
}

export function slotFor(span: Span): Slot<Node> {
  return fileSlot(span.document, new Slot(span.start, endOf(span)));
}

/** What keeps the content's Edit. */
export function editKeeper(content: Content): { edit: Edit<Node> | undefined } {
  return content.kind === "span" ? slotFor(content) : content;
}

export function editFor(content: Content): Edit<Node> {
  const keeper = editKeeper(content);
  keeper.edit ??= new Edit();
  return keeper.edit;
}

/** Whether the bytes are all there is to this span, whatever was edited elsewhere in its document. */
export function isUntouched(span: Span): boolean {
  return span.document.slots?.firstIn(span.start, endOf(span)) === undefined;
}

/** Visits the slots that shape a span, and passes over those under a member that was replaced or removed. */
export function forEachSlotIn(span: Span, visit: (slot: Slot<Node>) => void): void {
  const { slots } = span.document;
  if (slots === undefined || editOf(span)?.replacement !== undefined) return;
  const end = endOf(span);
  for (let slot = slots.firstIn(span.start + 1, end); slot !== undefined; ) {
    visit(slot);
    slot = slots.firstIn(hidesOriginal(slot) ? slot.end : slot.start + 1, end);
  }
}

/** Whether the parent shows nothing of the slot's original value. */
export function hidesOriginal(slot: Slot<Node>): boolean {
  return slot.held !== undefined || slot.edit?.replacement !== undefined;
}
