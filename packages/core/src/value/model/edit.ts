// The overlay: what stands in a member's place now, and what was done to a value itself.
// `Child` is always Node, which is made of these and so cannot be imported here.
import type { Tape } from "../../scan/tape.js";
import type { Sequence } from "./sequence.js";

let clock = 0;

/** The time of a new edit. No two edits share one, so a time also tells an edit from all others. */
export function tick(): number {
  return ++clock;
}

/** The time of the latest edit. */
export function now(): number {
  return clock;
}

/** Keys and attachments in turn while they are few, which is cheaper to make than a Map. */
export type Attachments = unknown[] | Map<string | symbol, unknown>;

/** A value's place in its container. A document files its slots by offset. */
export class Slot<Child> {
  /**
   * What the container has here: `undefined` for the original value, and `null` once that is removed.
   * JSON that nobody has looked at stays text, which needs no copy in a duplicate.
   */
  held: Child | string | null | undefined = undefined;
  /** When that was put here or removed; 0 for an original member. */
  time = 0;
  /** For a removed member of a span: where it begins, key included. */
  memberStart = 0;
  /** For a span: the original value's own state. That goes on by itself once it is replaced or removed. */
  edit: Edit<Child> | undefined = undefined;
  attachments: Attachments | undefined = undefined;

  /** The bytes of a span. For a new member, `start` is when it was added. */
  constructor(
    readonly start: number,
    readonly end: number,
  ) {}

  get kind(): "slot" {
    return "slot";
  }
}

export function newSlot<Child>(addedAt: number, held: Child | string, time: number): Slot<Child> {
  const slot = new Slot<Child>(addedAt, 0);
  slot.held = held;
  slot.time = time;
  return slot;
}

/** What was done to a value, beyond the slots of its original members. */
export class Edit<Child> {
  /** What the value has become, for its parent and for all who hold it. */
  replacement: Child | undefined = undefined;
  replacedAt = 0;
  /** New members: an object's by key, and an array's by when they were added, if they are more than their text. */
  added: Map<string | number, Slot<Child>> | undefined = undefined;
  /** The order of the members. It is worked out when it is first needed, unless elements were inserted. */
  order: Sequence | undefined = undefined;
  /** When the first member was added; 0 if none was. */
  addedAt = 0;
  /** When a removal last left no trace of where a new member stood. */
  removedAt = 0;
  /** For a span with new elements: where its original ones are listed. */
  elements: { readonly tape: Tape; readonly entry: number } | undefined = undefined;
  /** Undoing a removal puts a key back at the map's end. The next to need the order repairs it. */
  private isShuffled = false;

  putBack(key: string, slot: Slot<Child>): void {
    this.added?.set(key, slot);
    this.isShuffled = true;
  }

  /** `added`, in the order of an object's new members. */
  additions(): Map<string | number, Slot<Child>> | undefined {
    if (this.isShuffled)
      this.added = new Map([...(this.added ?? [])].sort((a, b) => a[1].start - b[1].start));
    this.isShuffled = false;
    return this.added;
  }
}

/** The slots that a document or composite has let go of, for its open iterations. Each link keeps only later ones. */
export class Dropped<Child> {
  /** The slot of an original member, or the time at which a new one was added. */
  member: Slot<Child> | number | undefined = undefined;
  slot: Slot<Child> | undefined = undefined;
  next: Dropped<Child> | undefined = undefined;
}
