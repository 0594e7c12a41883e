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
  /** Writes up to the next value that is held apart, and gives it; or to the end, and gives `undefined`. */
  next(): Held | undefined;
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
    writer: Writer,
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

  next(): Held | undefined {
    const { span, splicer } = this;
    for (;;) {
      const slot = span.document.slots?.firstIn(this.from, span.end);
      const insertion = this.insertions?.at(-1);
      if (insertion !== undefined && (slot === undefined || insertion.at <= slot.start)) {
        this.insertions?.pop();
        splicer.insert(insertion.container, insertion.at, insertion.indent, insertion.key);
        return insertion.held;
      }
      if (slot === undefined) break;
      this.from = hidesOriginal(slot) ? slot.end : slot.start + 1;
      if (slot.held === null) splicer.remove(slot.memberStart, slot.end);
      else if (!hidesOriginal(slot)) this.enter(slot.start, slot.end, slot.edit);
      else {
        splicer.replace(slot.start, slot.end);
        return slot.held ?? slot.edit?.replacement;
      }
    }
    splicer.copyTo(span.end);
    return undefined;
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

  next(): Held | undefined {
    const { container, order, writer } = this;
    const { keys, members } = originalsOf(container);
    const isObject = container.type === OBJECT;
    const index = this.index++;
    if (index === (order?.size ?? members.length)) {
      writer.byte(isObject ? CLOSE_BRACE : CLOSE_BRACKET);
      return undefined;
    }
    const element = order?.at(index) ?? index;
    const isOriginal = typeof element === "number";
    const key = !isObject ? undefined : isOriginal ? keys[element] : element.text;
    writer.member(index === 0, "", key);
    if (!isOriginal) return heldFor(container.edit as Edit<Node>, element, isObject);
    return container.slots?.get(key ?? element)?.held ?? originalAt(container, element);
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
  const text = typeof held === "string" ? held : unreadText(held);
  if (text !== undefined) writer.text(text);
  else {
    const content = current(held as Node);
    if (content.kind === "composite") return new CompositeFrame(content, writer);
    if (!isPlainSpan(content)) return new SpanFrame(content, writer);
    writer.bytes(inputOf(content), content.start, endOf(content));
  }
  return undefined;
}

export function walk(root: Node, writer: Writer): void {
  const outer: Frame[] = [];
  for (let frame = begin(root, writer); frame !== undefined; ) {
    const held = frame.next();
    const inner: Frame | undefined = held === undefined ? undefined : begin(held, writer);
    if (inner !== undefined) outer.push(frame);
    frame = inner ?? (held === undefined ? outer.pop() : frame);
  }
}
