// Finds what stands in the places of a container's original members.
import { byteString } from "../../text/encode.js";
import { openSlot } from "../model/composite.js";
import type { Slot } from "../model/edit.js";
import { type Content, dialectOf, type Held, type Node, type Span, toNode } from "../model/node.js";
import type { Key } from "../model/path.js";
import { hold } from "../model/slots.js";
import { originalElement, originalMember } from "../model/spans.js";

/** A member's place: its slot, or else its span. */
export type SlotOrSpan = Slot<Node> | Span;

/** The slot of an original member of a span, if it has one. A repeated key that was edited is in its first copy's. */
export function memberSlot({ document, start }: Span): Slot<Node> | undefined {
  const slot = document.slots?.at(start);
  const firstCopy = slot?.held === null ? document.extras?.firstCopies?.get(start) : undefined;
  return firstCopy === undefined ? slot : document.slots?.at(firstCopy);
}

/** The place of the original member with this key or original index, even if it was removed. */
export function originalPlace(container: Content, key: Key, raw?: string): SlotOrSpan | undefined {
  if (container.kind !== "span") return openSlot(container, key);
  const span =
    typeof key === "number"
      ? originalElement(container, key)
      : originalMember(container, key, raw ?? byteString(key));
  const slot = span && memberSlot(span);
  return slot?.held === undefined ? span : slot;
}

/** Looks at a member that has not been removed. From now on it is a node. */
export function nodeAt(container: Content, place: SlotOrSpan): Node {
  if (place.kind === "span") return place;
  if (typeof place.held === "string") place.held = hold(container, toNode(place.held, dialectOf(container)));
  return place.held as Exclude<Held, string>;
}
