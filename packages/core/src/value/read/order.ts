// Which members a container has now, and in what order.
import { byteString } from "../../text/encode.js";
import { originalsOf, positionIn } from "../model/composite.js";
import { type Content, type Current, editOf, ownerOf, type Span } from "../model/node.js";
import type { Key } from "../model/path.js";
import { type Element, newMember, type Piece, run, Sequence } from "../model/sequence.js";
import { editFor } from "../model/slots.js";
import { endOf, indexed, memberAround } from "../model/spans.js";
import { ARRAY, OBJECT } from "../model/types.js";
import { originalPlace } from "./originals.js";

/** The order of fewer members than this is worked out each time, which is quick, and keeps no memory. */
const WORTH_KEEPING = 32;

/** The number of original elements or distinct keys. */
export function originalSize(container: Content): number {
  if (container.kind !== "span") return originalsOf(container).members.length;
  const { tape, entry } = indexed(container);
  return container.type === OBJECT ? tape.countKeys(entry) : tape.count(entry);
}

/** Where the original member with this key or original index stood, counting a repeated key once; or -1. */
export function originalPosition(container: Content, key: Key): number {
  if (container.kind !== "span") return positionIn(container, key);
  if (typeof key === "number") return key;
  const { tape, entry } = indexed(container);
  const positions = tape.repeats(entry)?.positions;
  if (positions !== undefined) return positions.get(key) ?? -1;
  const found = tape.find(entry, key, byteString(key));
  return found < 0 ? -1 : tape.memberAround(entry, tape.memberStart(found));
}

/** The keys or original indexes of the original members that have a slot on or in them. A repeated key may recur. */
export function touchedOriginals(container: Content): Key[] {
  if (container.kind !== "span") return [...(container.slots?.keys() ?? [])];
  const keys: Key[] = [];
  const { slots } = container.document;
  for (let slot = slots?.firstIn(container.start + 1, endOf(container)); slot !== undefined; ) {
    const member = memberAround(container as Span, slot.start);
    if (member === undefined) break;
    keys.push(member.key);
    slot = slots?.firstIn(member.span.end, container.end);
  }
  return keys;
}

function workOutOrder(container: Content, touched: readonly Key[]): Sequence {
  const removed = touched
    .filter((key) => {
      const place = originalPlace(container, key);
      return place?.kind === "slot" && place.held === null;
    })
    .map((key) => originalPosition(container, key));
  const pieces: Piece[] = [];
  let from = 0;
  for (const position of [...removed.sort((a, b) => a - b), originalSize(container)]) {
    if (position > from) pieces.push(run(from, position - from));
    from = position + 1;
  }
  for (const [key, { start }] of editOf(container)?.additions() ?? [])
    pieces.push(newMember(key as string, start));
  return new Sequence(pieces);
}

/** `undefined` says that the container has just its original members. */
export function orderOf(container: Content): Sequence | undefined {
  const edit = editOf(container);
  if (edit?.order !== undefined) return edit.order;
  const touched = ownerOf(container).extras?.hasRemovals ? touchedOriginals(container) : undefined;
  if (!touched?.length && !edit?.added?.size) return undefined;
  const order = workOutOrder(container, touched ?? []);
  if (Math.max(order.size, touched?.length ?? 0) >= WORTH_KEEPING) editFor(container).order = order;
  return order;
}

/** Like `orderOf`, where a Sequence is needed in any case. */
export function sequenceOf(container: Content): Sequence {
  return orderOf(container) ?? new Sequence([run(0, originalSize(container))]);
}

export function sizeOf(node: Current): number {
  return node.type < ARRAY ? 0 : (orderOf(node)?.size ?? originalSize(node));
}

/** Where a key that the object has stands in its order. The original members come first, then the new ones by age. */
export function indexOfKey(object: Content, order: Sequence | undefined, key: string): number {
  const addedAt = editOf(object)?.added?.get(key)?.start;
  const position = addedAt === undefined ? originalPosition(object, key) : Number.POSITIVE_INFINITY;
  if (order === undefined) return position;
  const isBefore = (member: Element): boolean =>
    typeof member === "number" ? member < position : member.first < (addedAt ?? 0);
  let low = 0;
  for (let high = order.size; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isBefore(order.at(middle))) low = middle + 1;
    else high = middle;
  }
  return low;
}
