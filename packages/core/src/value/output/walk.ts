// Goes through a value's present content in order, and gives it to a Writer.
import { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET, trimSpace } from "../../text/ascii.js";
import { indentIn, Splicer } from "../../write/splicer.js";
import type { Writer } from "../../write/writer.js";
import { originalAt, originalsOf } from "../model/composite.js";
import type { Edit } from "../model/edit.js";
import {
  type Composite,
  type Held,
  inputOf,
  isPlainSpan,
  isUnedited,
  type Node,
  type Span,
} from "../model/node.js";
import { sourceIn } from "../model/open.js";
import type { Piece, Sequence } from "../model/sequence.js";
import { hidesOriginal } from "../model/slots.js";
import { endOf } from "../model/spans.js";
import { OBJECT } from "../model/types.js";
import { current } from "../read/lookup.js";
import { orderOf } from "../read/order.js";

/** A container that is being written. */
interface Frame {
  /** Writes up to the next container that needs a frame of its own, and gives that; or writes to the end. */
  next(): Frame | undefined;
}

/** A new member of the container whose bracket is at `container`. */
interface Insertion {
  readonly container: number;
  readonly at: number;
  readonly indent: string;
  readonly key: string | undefined;
  readonly held: Held;
}

function heldFor(edit: Edit<Node>, { first, text }: Piece, isObject: boolean): Held {
  return edit.added?.get(isObject ? (text as string) : first)?.held ?? (text as string);
}

/** Goes from slot to slot, and copies the bytes between them. */
class SpanFrame implements Frame {
  private readonly splicer: Splicer;
  /** Where the slots that are still to come begin. */
  private from: number;
  /** The new members of the containers that it is in, last first. */
  private insertions: Insertion[] | undefined = undefined;

  constructor(
    private readonly span: Span,
    private readonly writer: Writer,
  ) {
    this.splicer = new Splicer(writer, inputOf(span), span.start);
    // What stands in the span's own place is its parent's business.
    this.from = span.start + 1;
    this.enter(span.start, endOf(span), span.document.slots?.at(span.start)?.edit);
  }

  private enter(container: number, end: number, edit: Edit<Node> | undefined): void {
    if (edit === undefined || edit.addedAt === 0) return;
    const input = inputOf(this.span);
    const indent = indentIn(input, container, end);
    const inOrder: Insertion[] = [];
    if (input[container] === OPEN_BRACE) {
      const at = trimSpace(input, container + 1, end - 1);
      for (const [key, { held }] of edit.additions() ?? [])
        inOrder.push({ container, at, indent, key: key as string, held: held as Held });
    } else {
      const { tape, entry } = edit.elements as NonNullable<typeof edit.elements>;
      let at = container + 1;
      for (const piece of edit.order?.leaves() ?? []) {
        if (piece.text === undefined) at = tape.end(tape.element(entry, piece.first + piece.size - 1));
        else inOrder.push({ container, at, indent, key: undefined, held: heldFor(edit, piece, false) });
      }
    }
    if (this.insertions === undefined) this.insertions = inOrder.reverse();
    else while (inOrder.length > 0) this.insertions.push(inOrder.pop() as Insertion);
  }

  next(): Frame | undefined {
    const { span, splicer, writer } = this;
    for (let inner: Frame | undefined; ; ) {
      const slot = span.document.slots?.firstIn(this.from, span.end);
      const insertion = this.insertions?.at(-1);
      if (insertion !== undefined && (slot === undefined || insertion.at <= slot.start)) {
        this.insertions?.pop();
        splicer.insert(insertion.container, insertion.at, insertion.indent, insertion.key);
        inner = begin(insertion.held, writer);
      } else if (slot === undefined) {
        splicer.copyTo(span.end);
        return undefined;
      } else if (!hidesOriginal(slot)) {
        this.from = slot.start + 1;
        this.enter(slot.start, slot.end, slot.edit);
      } else {
        this.from = slot.end;
        if (slot.held === null) splicer.remove(slot.memberStart, slot.end);
        else {
          splicer.replace(slot.start, slot.end);
          inner = begin(slot.held ?? (slot.edit?.replacement as Node), writer);
        }
      }
      if (inner !== undefined) return inner;
    }
  }
}

/** Looks at no member, so it leaves no slots behind. */
class CompositeFrame implements Frame {
  private readonly order: Sequence | undefined;
  private index = 0;

  constructor(
    private readonly container: Composite,
    private readonly writer: Writer,
  ) {
    this.order = orderOf(container);
    writer.byte(container.type === OBJECT ? OPEN_BRACE : OPEN_BRACKET);
  }

  next(): Frame | undefined {
    const { container, order, writer } = this;
    const { keys, members } = originalsOf(container);
    const isObject = container.type === OBJECT;
    for (const size = order?.size ?? members.length; this.index < size; ) {
      const index = this.index++;
      const element = order?.at(index) ?? index;
      const isOriginal = typeof element === "number";
      const key = !isObject ? undefined : isOriginal ? keys[element] : element.text;
      writer.member(index === 0, "", key);
      const held = isOriginal
        ? (container.slots?.get(key ?? element)?.held ?? originalAt(container, element))
        : heldFor(container.edit as Edit<Node>, element, isObject);
      const inner = begin(held, writer);
      if (inner !== undefined) return inner;
    }
    writer.byte(isObject ? CLOSE_BRACE : CLOSE_BRACKET);
    return undefined;
  }
}

/** The JSON of a node that was written here or is in another format, if nothing has looked into it. */
export function unreadText(node: Node): string | undefined {
  if (node.kind === "composite") return isUnedited(node) ? node.source?.json() : undefined;
  if (node.kind !== "document" || node.tape !== undefined || !node.settings.generated) return undefined;
  return sourceIn(node)?.json() ?? (node.input as string);
}

/** Writes a value whole, or gives the frame that will. */
function begin(held: Held, writer: Writer): Frame | undefined {
  if (typeof held === "string") writer.text(held);
  else if (isPlainSpan(held)) writer.bytes(inputOf(held), held.start, endOf(held));
  else {
    const text = unreadText(held);
    if (text !== undefined) return begin(text, writer);
    const content = current(held);
    return content.kind === "span" ? new SpanFrame(content, writer) : new CompositeFrame(content, writer);
  }
  return undefined;
}

export function walk(root: Node, writer: Writer): void {
  let outer: Frame[] | undefined;
  for (let frame = begin(root, writer); frame !== undefined; ) {
    const inner = frame.next();
    if (inner !== undefined) {
      outer ??= [];
      outer.push(frame);
    }
    frame = inner ?? outer?.pop();
  }
}
