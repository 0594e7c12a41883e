// Finds one member as it is now: the originals, seen through the edits.
import { type Edit, newSlot, type Slot } from "../model/edit.js";
import { type Content, type Current, editOf, isPlainSpan, type Node } from "../model/node.js";
import { contentOf, rootOf } from "../model/open.js";
import type { Step } from "../model/path.js";
import type { Piece } from "../model/sequence.js";
import { originalElement, originalMember } from "../model/spans.js";
import { ARRAY, OBJECT } from "../model/types.js";
import { orderOf } from "./order.js";
import { nodeAt, originalPlace, type SlotOrSpan } from "./originals.js";

function followReplacements(content: Content): Content {
  let last = content;
  for (let next = editOf(last)?.replacement; next !== undefined; next = editOf(last)?.replacement)
    last = contentOf(next);
  return last;
}

/** What holds the content of `node` now: itself, unless it was replaced as a whole. */
export function current(node: Node): Current {
  // Every read starts here, so the unedited cases skip `contentOf`.
  if (node.kind === "span" && node.document.slots === undefined) return node as Current;
  if (node.kind === "document" && node.slots === undefined) return rootOf(node) as Current;
  return followReplacements(contentOf(node)) as Current;
}

/** When the node was last replaced as a whole; 0 if never. */
export function replacedAt(node: Node): number {
  let time = 0;
  for (let edit = editOf(contentOf(node)); edit?.replacement; edit = editOf(contentOf(edit.replacement)))
    time = Math.max(time, edit.replacedAt);
  return time;
}

/** The slot of a new element. It gets one only now, if it has been just its text. */
export function elementSlot(edit: Edit<Node>, { first: addedAt, text }: Piece): Slot<Node> {
  edit.added ??= new Map();
  let slot = edit.added.get(addedAt);
  if (slot === undefined) {
    slot = newSlot<Node>(addedAt, text as string, addedAt);
    edit.added.set(addedAt, slot);
  }
  return slot;
}

/** `object` is an OBJECT, and `raw` the key as a byte string. */
export function placeOfKey(object: Content, key: string, raw: string): SlotOrSpan | undefined {
  const place = editOf(object)?.added?.get(key) ?? originalPlace(object, key, raw);
  return place?.kind === "slot" && place.held === null ? undefined : place;
}

/** `array` is an ARRAY, and `index` a whole number. */
export function placeOfIndex(array: Content, index: number): SlotOrSpan | undefined {
  const order = orderOf(array);
  if (order !== undefined && index >= order.size) return undefined;
  const found = order?.at(index) ?? index;
  return typeof found === "number"
    ? originalPlace(array, found)
    : elementSlot(editOf(array) as Edit<Node>, found);
}

export function member(object: Current, key: string, raw: string): Node | undefined {
  if (isPlainSpan(object)) return originalMember(object, key, raw);
  const place = placeOfKey(object, key, raw);
  return place && nodeAt(object, place);
}

export function element(array: Current, index: number): Node | undefined {
  if (isPlainSpan(array)) return originalElement(array, index);
  const place = placeOfIndex(array, index);
  return place && nodeAt(array, place);
}

/** `container` may be of any type. */
export function child(container: Current, step: Step): Node | undefined {
  if (container.type === OBJECT)
    return step.key === undefined ? undefined : member(container, step.key, step.raw);
  return container.type === ARRAY && step.index >= 0 ? element(container, step.index) : undefined;
}

/** Follows the first `count` steps. */
export function descend(from: Node, steps: readonly Step[], count: number): Node | undefined {
  let node: Node | undefined = from;
  for (let i = 0; i < count && node !== undefined; i++) node = child(current(node), steps[i]);
  return node;
}
