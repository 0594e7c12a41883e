// Finds what was edited between two states of one value. It visits only containers on the way to an edit.
import { byteString } from "../../text/encode.js";
import type { Slot } from "../model/edit.js";
import {
  type Content,
  type Current,
  dialectOf,
  editOf,
  type Held,
  isUnedited,
  type Node,
  toNode,
} from "../model/node.js";
import type { Key } from "../model/path.js";
import type { Element } from "../model/sequence.js";
import { ARRAY, OBJECT } from "../model/types.js";
import { current, placeOfKey, replacedAt } from "../read/lookup.js";
import { orderOf, originalPosition, sequenceOf, touchedOriginals } from "../read/order.js";
import { originalPlace, type SlotOrSpan } from "../read/originals.js";
import { indexesOf, splicesBetween } from "./align.js";

/** adapter.ts has the public form, `ChangeTree`, and what the fields mean. */
export interface Difference {
  op: "add" | "remove" | "replace" | "edit";
  readonly key: Key | undefined;
  readonly before: Node | undefined;
  readonly after: Node | undefined;
  members: Difference[];
}

/** What one state has in a member's place, and since when. Two members from one time are copies of one value. */
type Member = Pick<Slot<Node>, "held" | "time">;

function memberAt(place: SlotOrSpan): Member {
  return place.kind === "span" ? { held: place, time: 0 } : place;
}

/** A new element that is only text gets no slot here, so that a duplicate still need not copy it. */
function elementIn(array: Content, element: Element): Member {
  if (typeof element === "number") return memberAt(originalPlace(array, element) as SlotOrSpan);
  return editOf(array)?.added?.get(element.first) ?? { held: element.text, time: element.first };
}

/** The original members of either state that may have been edited, in order. */
function touchedIn(before: Content, after: Content): Key[] {
  const mayDiffer = (container: Content, key: Key): boolean => {
    const slot = container.kind === "composite" ? container.slots?.get(key) : undefined;
    return slot?.time !== 0 || (typeof slot.held !== "string" && !isUnedited(slot.held as Node));
  };
  const [old, now] = [before, after].map((state) =>
    touchedOriginals(state).filter((key) => mayDiffer(state, key)),
  );
  const keys = [...new Set([...now, ...old])];
  const isInOrder = after.kind === "span" && old.length === 0;
  return isInOrder ? keys : keys.sort((a, b) => originalPosition(after, a) - originalPosition(after, b));
}

/** Whether the two are copies of one original. */
function isSameOriginal(a: Node, b: Node): boolean {
  if (a.kind === "composite")
    return b.kind === "composite" && (a.source ?? a.originals) === (b.source ?? b.originals);
  if (a.kind === "document") return b.kind === "document" && a.input === b.input;
  return b.kind === "span" && a.start === b.start && a.document.input === b.document.input;
}

class Comparison {
  /** The places where both states have a copy of one original, parents first. */
  private readonly pending: Difference[] = [];

  /** `undefined` if there is surely no difference. `isAlike` says that the two are known to share an original. */
  between(key: Key | undefined, before: Node, after: Node, isAlike: boolean): Difference | undefined {
    const difference: Difference = { op: "replace", key, before, after, members: [] };
    if (isUnedited(before) && isUnedited(after))
      return isAlike || isSameOriginal(before, after) ? undefined : difference;
    const time = replacedAt(before);
    if (time !== replacedAt(after)) return difference;
    if (time === 0 && !isAlike && !isSameOriginal(current(before), current(after))) return difference;
    difference.op = "edit";
    this.pending.push(difference);
    return difference;
  }

  /** Fills in the members of each "edit", and then drops those in which nothing was found. */
  finish(): void {
    for (const difference of this.pending) {
      const [before, after] = [current(difference.before as Node), current(difference.after as Node)];
      if (after.type === OBJECT) this.compareObjects(before, after, difference.members);
      else if (after.type === ARRAY) this.compareArrays(before, after, difference.members);
    }
    for (const difference of this.pending.reverse()) difference.members = difference.members.filter(isReal);
  }

  private compareKept(container: Content, key: Key, old: Member, now: Member, found: Difference[]): void {
    if (old.time === now.time && old.held === now.held) return;
    const [before, after] = [nodeOf(container, old), nodeOf(container, now)];
    const difference =
      old.time === now.time
        ? this.between(key, before, after, true)
        : { op: "replace" as const, key, before, after, members: [] };
    if (difference !== undefined) found.push(difference);
  }

  private compareObjects(before: Current, after: Current, found: Difference[]): void {
    const [oldAdded, nowAdded] = [before, after].map((state) => editOf(state)?.additions());
    const keys = new Set([
      ...touchedIn(before, after),
      ...(nowAdded?.keys() ?? []),
      ...(oldAdded?.keys() ?? []),
    ]);
    const added: [addedAt: number, Difference][] = [];
    const kept: Difference[] = [];
    for (const key of keys as Set<string>) {
      const [old, now] = [before, after].map((state) => placeOfKey(state, key, byteString(key)));
      const addedAt = nowAdded?.get(key)?.start;
      if (old !== undefined && now !== undefined && oldAdded?.get(key)?.start === addedAt)
        this.compareKept(after, key, memberAt(old), memberAt(now), kept);
      else {
        if (old !== undefined) found.push(splice("remove", key, nodeOf(before, memberAt(old))));
        if (now !== undefined) added.push([addedAt ?? 0, splice("add", key, nodeOf(after, memberAt(now)))]);
      }
    }
    for (const [, difference] of added.sort((a, b) => a[0] - b[0])) found.push(difference);
    for (const difference of kept) found.push(difference);
  }

  private compareArrays(before: Current, after: Current, found: Difference[]): void {
    const originals = touchedIn(before, after) as number[];
    let kept = originals.map((index): [Element, number] => [index, index]);
    if (orderOf(before) !== undefined || orderOf(after) !== undefined) {
      const order = sequenceOf(after);
      const touched = new Set(originals);
      const added = new Set([before, after].flatMap((state) => [...(editOf(state)?.added?.keys() ?? [])]));
      for (const { op, index, element } of splicesBetween(sequenceOf(before), order)) {
        const side = op === "add" ? after : before;
        found.push(splice(op, index, nodeOf(side, elementIn(side, element))));
        if (typeof element === "number") touched.delete(element);
        else added.delete(element.first);
      }
      kept = indexesOf(order, [...touched], added);
    }
    for (const [element, index] of kept)
      this.compareKept(after, index, elementIn(before, element), elementIn(after, element), found);
  }
}

function nodeOf(container: Content, { held }: Member): Node {
  return toNode(held as Held, dialectOf(container));
}

function splice(op: "add" | "remove", key: Key, node: Node): Difference {
  return {
    op,
    key,
    before: op === "add" ? undefined : node,
    after: op === "add" ? node : undefined,
    members: [],
  };
}

function isReal(difference: Difference): boolean {
  return difference.op !== "edit" || difference.members.length > 0;
}

/** `undefined` if nothing was edited between the two. */
export function compare(before: Node, after: Node): Difference | undefined {
  const comparison = new Comparison();
  const difference = comparison.between(undefined, before, after, false);
  comparison.finish();
  return difference !== undefined && isReal(difference) ? difference : undefined;
}
