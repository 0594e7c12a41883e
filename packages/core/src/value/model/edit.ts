import type { Tape } from "../../scan/tape.js";
import { contain, type Document, generated, type Node } from "./node.js";
import { OffsetMap } from "./offset-map.js";
import type { Sequence } from "./sequence.js";

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The original members that are gone for one key. */
export interface Cut {
  readonly members: readonly Span[];
  /** Where a repeated key was set: the offset of the one value that stays. */
  readonly kept: number | undefined;
}

export interface Addition {
  readonly node: Node;
  readonly order: number;
}

export class ObjectEdit {
  added = new Map<string, Addition>();
  cuts: Map<string, Cut> | undefined = undefined;
  /** How many of `cuts` keep no member. */
  removedKeys = 0;
  /** Undoing a removal puts its key back at the map's end; the next to need the order repairs it. */
  isShuffled = false;

  additions(): Map<string, Addition> {
    if (this.isShuffled) this.added = new Map([...this.added].sort((a, b) => a[1].order - b[1].order));
    this.isShuffled = false;
    return this.added;
  }

  copy(copyNode: (node: Node) => Node): ObjectEdit {
    const copy = new ObjectEdit();
    copy.cuts = this.cuts && new Map(this.cuts);
    copy.removedKeys = this.removedKeys;
    for (const [key, { node, order }] of this.additions())
      copy.added.set(key, { node: copyNode(node), order });
    return copy;
  }
}

export interface ArrayEdit {
  readonly sequence: Sequence;
  /** The original elements, as entries of `tape`. */
  readonly entries: readonly number[];
  readonly tape: Tape;
}

/** `linkedAt` of a link that the user made. */
export const BY_EDIT = -1;
/** `linkedAt` of a link that was there from the start, to a node that had no edits then. */
export const WHILE_PRISTINE = 0;

let clock = 0;

export function tick(): number {
  return ++clock;
}

/** What was done to the value that spans `start` to `end` of the input. */
export class Edit implements Span {
  /**
   * What the parent holds here now. The original value is cut loose, and does not see this. JSON that nobody
   * has looked at is kept as its text, which takes a third of the memory.
   */
  held: Node | string | undefined = undefined;
  /** One of the constants above, or when a link that was there from the start was made. */
  linkedAt = BY_EDIT;
  /** What the value itself has become, for its parent and for all who hold it. */
  replacement: Node | undefined = undefined;
  object: ObjectEdit | undefined = undefined;
  array: ArrayEdit | undefined = undefined;
  changedAt = 0;

  constructor(
    readonly start: number,
    readonly end: number,
  ) {}

  get link(): Node | undefined {
    if (typeof this.held === "string") this.held = contain(generated(this.held, undefined));
    return this.held;
  }
}

export function addEdit(document: Document, edit: Edit): Edit {
  document.edits = OffsetMap.with(document.edits, edit);
  return edit;
}

export function editOf(node: Node): Edit | undefined {
  return node.document.edits?.at(node.start);
}
