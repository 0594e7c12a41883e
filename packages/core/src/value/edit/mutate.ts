// The few operations that change a value. Each container here is of the right type.
import { Dropped, Edit, newSlot, Slot, tick } from "../model/edit.js";
import {
  type Content,
  type Current,
  type Document,
  editOf,
  extrasOf,
  type Held,
  type Node,
  ownerOf,
} from "../model/node.js";
import { newMember } from "../model/sequence.js";
import { REMOVAL_WORDS, SlotMap } from "../model/slot-map.js";
import { editFor, editKeeper, fileSlot, hold, slotFor } from "../model/slots.js";
import { indexed } from "../model/spans.js";
import { ARRAY } from "../model/types.js";
import { placeOfIndex, placeOfKey } from "../read/lookup.js";
import { indexOfKey, sequenceOf, touchedOriginals } from "../read/order.js";
import { originalPlace, type SlotOrSpan } from "../read/originals.js";
import { dropEarlierCopies, keepOneCopy } from "./repeated-keys.js";
import { restorer, type Undo } from "./undo.js";

function slotAt(place: SlotOrSpan): Slot<Node> {
  return place.kind === "span" ? slotFor(place) : place;
}

export function fill(container: Node, slot: Slot<Node>, held: Held, undo: Undo): void {
  undo?.push(restorer(slot, "held", "time"));
  if (typeof held === "string" || held !== slot.held) slot.time = tick();
  slot.held = hold(container, held);
}

/** Leaves what a member held to the iterations that are open. `member` is as in `Dropped`. */
function keepForIterations(
  container: Node,
  member: Slot<Node> | number,
  held: Slot<Node>["held"],
  undo: Undo,
): void {
  const { extras } = ownerOf(container);
  const link = extras?.dropped;
  if (extras === undefined || link === undefined || !held) return;
  undo?.push(restorer(link, "member"));
  link.member = member;
  link.slot = newSlot<Node>(0, held, 0);
  link.next = extras.dropped = new Dropped();
}

/** Removes an original member. If its container has an order, the caller keeps that up. */
function empty(container: Node, slot: Slot<Node>, memberStart: number, undo: Undo): void {
  keepForIterations(container, slot, slot.held, undo);
  undo?.push(restorer(slot, "held", "time"));
  slot.held = null;
  slot.time = tick();
  slot.memberStart = memberStart;
  extrasOf(ownerOf(container)).hasRemovals = true;
}

/** Removes original members whose containers have no Edit and whose keys are not repeated. They are in order. */
export function removeAtOffsets(document: Document, removals: Int32Array): void {
  if (document.slots === undefined) document.slots = new SlotMap([], removals, tick());
  else {
    for (let at = 0; at < removals.length; at += REMOVAL_WORDS)
      empty(
        document,
        fileSlot(document, new Slot(removals[at + 1], removals[at + 2])),
        removals[at],
        undefined,
      );
  }
  extrasOf(document).hasRemovals = true;
}

/** `target` may have been replaced before. It keeps nothing that was put into it. */
export function replaceWhole(target: Content, node: Node, undo: Undo): void {
  const replacement = editOf(target)?.replacement;
  if (node === replacement) return;
  dropEarlierCopies(target, undo);
  for (const key of replacement === undefined && target.type >= ARRAY ? touchedOriginals(target) : []) {
    const place = originalPlace(target, key);
    if (place?.kind !== "slot" || place.held === null) continue;
    keepForIterations(target, place, place.held, undo);
    undo?.push(restorer(place, "held"));
    place.held = undefined;
  }
  const keeper = editKeeper(target);
  undo?.push(restorer(keeper, "edit"));
  keeper.edit = new Edit();
  keeper.edit.replacement = hold(target, node);
  keeper.edit.replacedAt = tick();
}

/** The place of a key that is about to be edited. It is the only copy of that key by then. */
function placeToEdit(object: Current, key: string, raw: string, undo: Undo): SlotOrSpan | undefined {
  dropEarlierCopies(object, undo);
  const place = placeOfKey(object, key, raw);
  if (place?.kind !== "span" || place.tape === undefined || object.kind !== "span") return place;
  const earlier = place.tape.earlierCopies(object.entry, place.entry, key);
  if (earlier === undefined) return place;
  keepOneCopy(object, place.tape, earlier, place.entry, undo);
  return placeOfKey(object, key, raw);
}

/** Undoing an edit of an object leaves its order to be worked out again. */
function forgetOrder(object: Content): void {
  const edit = editOf(object);
  if (edit !== undefined) edit.order = undefined;
}

export function putMember(object: Current, key: string, raw: string, held: Held, undo: Undo): void {
  const place = placeToEdit(object, key, raw, undo);
  if (place !== undefined) {
    fill(object, slotAt(place), held, undo);
    return;
  }
  const edit = editFor(object);
  const time = tick();
  undo?.push(() => {
    edit.added?.delete(key);
    forgetOrder(object);
  });
  edit.addedAt ||= time;
  edit.added ??= new Map();
  edit.added.set(key, newSlot<Node>(time, hold(object, held), time));
  edit.order?.insert(edit.order.size, newMember(key, time));
}

/** The member exists. */
export function removeMember(object: Current, key: string, raw: string, undo: Undo): void {
  const edit = editOf(object);
  const added = edit?.added?.get(key);
  edit?.order?.remove(indexOfKey(object, edit.order, key));
  undo?.push(() => forgetOrder(object));
  if (edit === undefined || added === undefined) {
    const listed = object.kind === "span" ? indexed(object) : undefined;
    const slot = slotAt(placeToEdit(object, key, raw, undo) as SlotOrSpan);
    empty(
      object,
      slot,
      listed?.tape.memberStart(listed.tape.entryAround(listed.entry, slot.start)) ?? 0,
      undo,
    );
    return;
  }
  keepForIterations(object, added.start, added.held, undo);
  undo?.push(restorer(edit, "removedAt"), () => edit.putBack(key, added));
  edit.removedAt = tick();
  edit.added?.delete(key);
}

function orderedEdit(array: Content, undo: Undo): Edit<Node> & { order: NonNullable<Edit<Node>["order"]> } {
  dropEarlierCopies(array, undo);
  const order = sequenceOf(array);
  return Object.assign(editFor(array), { order });
}

/** The index is from 0 to the length. */
export function insertElement(array: Current, index: number, held: Held, undo: Undo): void {
  const edit = orderedEdit(array, undo);
  const time = tick();
  undo?.push(() => {
    edit.order.remove(index);
    edit.added?.delete(time);
  });
  edit.addedAt ||= time;
  if (array.kind === "span") edit.elements ??= { tape: indexed(array).tape, entry: array.entry };
  edit.order.insert(index, newMember(typeof held === "string" ? held : "null", time));
  if (typeof held === "string") return;
  edit.added ??= new Map();
  edit.added.set(time, newSlot<Node>(time, hold(array, held), time));
}

/** The element exists. */
export function removeElement(array: Current, index: number, undo: Undo): void {
  const edit = orderedEdit(array, undo);
  const old = edit.order.at(index);
  const slot = slotAt(placeOfIndex(array, index) as SlotOrSpan);
  undo?.push(restorer(edit, "removedAt"), () => edit.order.insert(index, old));
  edit.removedAt = tick();
  edit.order.remove(index);
  if (typeof old === "number") empty(array, slot, slot.start, undo);
  else {
    keepForIterations(array, old.first, slot.held, undo);
    undo?.push(() => edit.added?.set(old.first, slot));
    edit.added?.delete(old.first);
  }
}

/** Says whether there was an element at `index` to replace. */
export function replaceElement(array: Current, index: number, held: Held, undo: Undo): boolean {
  const place = placeOfIndex(array, index);
  if (place === undefined) return false;
  dropEarlierCopies(array, undo);
  fill(array, slotAt(place), held, undo);
  return true;
}
