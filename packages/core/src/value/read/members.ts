import { Cursor } from "../../scan/cursor.js";
import type { Sieve } from "../../scan/sieve.js";
import { isCloser } from "../../text/ascii.js";
import { openSlot, originalsOf } from "../model/composite.js";
import { Dropped, type Edit, type Slot } from "../model/edit.js";
import {
  type Composite,
  type Current,
  editOf,
  extrasOf,
  type Node,
  ownerOf,
  type Span,
} from "../model/node.js";
import type { Key } from "../model/path.js";
import type { Element, Sequence } from "../model/sequence.js";
import { isUntouched } from "../model/slots.js";
import { indexed, spanAt } from "../model/spans.js";
import { OBJECT } from "../model/types.js";
import { elementSlot } from "./lookup.js";
import { indexOfKey, orderOf } from "./order.js";
import { memberSlot, nodeAt, type SlotOrSpan } from "./originals.js";

/**
 * Goes through the members that an ARRAY or an OBJECT has at one moment. It stands on one at a time, and makes its
 * key and its node only when asked. Members that are added or removed later make no difference, and one that is
 * replaced arrives as it is by then.
 */
export class Members {
  index = -1;
  readonly size: number;
  /** For a span. It stands on the present member, if that is an original one. */
  readonly cursor: Cursor | undefined = undefined;
  private element: Element = 0;
  private readonly order: Sequence | undefined = undefined;
  private readonly edit: Edit<Node> | undefined = undefined;
  /** Whether it had nothing but its bytes to begin with. Then the cursor does all the stepping. */
  private readonly isUntouched: boolean;
  /** Where the slots that are dropped from now on are listed. */
  private unread: Dropped<Node>;
  private dropped: Map<Slot<Node> | number, Slot<Node>> | undefined = undefined;

  constructor(readonly container: Current) {
    const extras = extrasOf(ownerOf(container));
    extras.dropped ??= new Dropped();
    this.unread = extras.dropped;
    this.isUntouched = container.kind === "span" && isUntouched(container);
    if (container.kind === "span") {
      const { tape, entry } = indexed(container);
      this.cursor = new Cursor(tape, entry, container.type === OBJECT ? tape.repeats(entry) : undefined);
    }
    if (!this.isUntouched) {
      this.order = orderOf(container)?.copy();
      this.edit = editOf(container);
    }
    this.size = this.order?.size ?? this.cursor?.count ?? originalsOf(container as Composite).members.length;
  }

  /** With a sieve, it may pass over members that neither have one of its names nor hold one. */
  next(sieve?: Sieve): boolean {
    if (!this.isUntouched) return this.moveTo(this.index + 1);
    const cursor = this.cursor as Cursor;
    const hasMoved = cursor.next(sieve);
    this.index = this.element = cursor.position;
    return hasMoved;
  }

  moveTo(index: number): boolean {
    if (index >= this.size) return false;
    this.index = index;
    this.element = this.order?.at(index) ?? index;
    if (typeof this.element === "number") this.cursor?.moveTo(this.element);
    return true;
  }

  /** Where a key that the object has stands. */
  indexOf(key: string): number {
    return indexOfKey(this.container, this.order, key);
  }

  /** The key or, in an array, the index. */
  key(): Key {
    const { container, element, cursor } = this;
    if (container.type !== OBJECT) return this.index;
    if (typeof element !== "number") return element.text as string;
    return cursor?.key() ?? originalsOf(container as Composite).keys[element];
  }

  /** For an object. `raw` is the key as a byte string. */
  hasKey(key: string, raw: string): boolean {
    const { cursor } = this;
    return cursor !== undefined && typeof this.element === "number"
      ? cursor.tape.hasKey(cursor.entry, key, raw)
      : this.key() === key;
  }

  /** False only for a scalar. */
  mayHaveMembers(): boolean {
    if (!this.isUntouched) return true;
    const { tape, entry } = this.cursor as Cursor;
    return isCloser(tape.bytes[tape.end(entry) - 1]);
  }

  /** False for a member that was added. */
  isOriginal(): boolean {
    return typeof this.element === "number";
  }

  /** For a key that the input repeats: the entries of its earlier copies, unless an edit has dropped those. */
  earlierCopies(): readonly number[] | undefined {
    const { cursor } = this;
    const earlier = cursor?.repeats?.earlier.get(cursor.key());
    if (cursor === undefined || earlier === undefined || !this.isOriginal()) return undefined;
    const isDropped =
      (this.container as Span).document.slots?.at(cursor.tape.valueStart(cursor.entry))?.held === null;
    return isDropped ? [] : earlier;
  }

  node(): Node {
    const span = this.span();
    return span !== undefined && span.document.slots === undefined
      ? span
      : nodeAt(this.container, this.place(span));
  }

  /** When the member's value was put there; 0 for an original one. */
  time(): number {
    const place = this.place(this.span());
    return place.kind === "slot" ? place.time : 0;
  }

  private span(): Span | undefined {
    const { cursor } = this;
    return cursor && this.isOriginal()
      ? spanAt(this.container as Span, cursor.tape, cursor.entry)
      : undefined;
  }

  private place(span: Span | undefined): SlotOrSpan {
    const { container, element } = this;
    const edit = this.edit as Edit<Node>;
    if (typeof element !== "number") {
      return (
        this.droppedFor(element.first) ??
        (container.type === OBJECT ? (edit.added?.get(this.key()) as Slot<Node>) : elementSlot(edit, element))
      );
    }
    const key = span !== undefined || container.type !== OBJECT ? element : this.key();
    const slot = span === undefined ? (container as Composite).slots?.get(key) : memberSlot(span);
    const kept = slot && (this.droppedFor(slot) ?? (slot.held ? slot : undefined));
    return kept ?? span ?? (openSlot(container as Composite, key) as Slot<Node>);
  }

  private droppedFor(member: Slot<Node> | number): Slot<Node> | undefined {
    for (let link = this.unread; link.next !== undefined; link = this.unread = link.next) {
      this.dropped ??= new Map();
      if (link.member !== undefined) this.dropped.set(link.member, link.slot as Slot<Node>);
    }
    return this.dropped?.get(member);
  }
}
