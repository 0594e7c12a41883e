// Lays out a container whose members were added or removed. Every comma that we write is written here.
import { COMMA, skipSpace, trimSpace } from "../../text/ascii.js";
import { decode } from "../../text/decode.js";
import { quote } from "../../text/encode.js";
import type { ArrayEdit, Edit, ObjectEdit } from "../model/edit.js";
import type { Document, Node } from "../model/node.js";

/** Bytes of an input, with the edits that start from `editsFrom` on still to be applied. */
export class Stretch {
  constructor(
    readonly document: Document,
    readonly from: number,
    readonly to: number,
    readonly editsFrom = from,
  ) {}
}

export type Part = Stretch | Node | string;

/** Deeper indentation than this is not imitated, so that it cannot multiply the output. */
const LONGEST_INDENT = 200;

class Layout {
  readonly parts: Part[] = [];
  /** Where the original members begin and end. */
  readonly first: number;
  readonly last: number;
  private readonly bytes: Uint8Array;
  /** The line break and indentation before the first member, which new members get too. */
  private readonly indent: string;

  constructor(
    private readonly document: Document,
    private readonly container: Edit,
  ) {
    const { start, end } = container;
    this.bytes = document.bytes as Uint8Array;
    this.first = skipSpace(this.bytes, start + 1, end - 1);
    this.last = trimSpace(this.bytes, this.first, end - 1);
    const spacing = decode(this.bytes, Math.max(start + 1, this.first - LONGEST_INDENT), this.first);
    this.indent = spacing === "" || this.first >= this.last ? "" : (/\r?\n[ \t]*$/.exec(spacing)?.[0] ?? "");
    this.verbatim(start, start + 1);
  }

  private verbatim(from: number, to: number): void {
    if (from < to) this.parts.push(new Stretch(this.document, from, to, to));
  }

  /** The end of the original member before the one at `start`. */
  endBefore(start: number): number {
    const comma = trimSpace(this.bytes, this.first, start) - 1;
    return this.bytes[comma] === COMMA ? trimSpace(this.bytes, this.first, comma) : this.first;
  }

  /** The start of the original member after the one that ends at `end`. */
  startAfter(end: number): number {
    return skipSpace(this.bytes, skipSpace(this.bytes, end, this.last) + 1, this.last);
  }

  /** An original member keeps the comma and spacing that stood before it. */
  private separate(originalStart: number): void {
    if (this.parts.length === 1) this.verbatim(this.container.start + 1, this.first);
    else if (originalStart > this.first) this.verbatim(this.endBefore(originalStart), originalStart);
    else this.parts.push(this.indent === "" ? "," : `,${this.indent}`);
  }

  addOriginals(from: number, to: number): void {
    if (from >= to) return;
    this.separate(from);
    this.parts.push(new Stretch(this.document, from, to));
  }

  addNew(key: string | undefined, node: Node): void {
    this.separate(this.first);
    if (key !== undefined) this.parts.push(quote(key), this.indent === "" ? ":" : ": ");
    this.parts.push(node);
  }

  close(): Part[] {
    const wasEmpty = this.first >= this.last;
    this.verbatim(
      wasEmpty && this.parts.length === 1 ? this.container.start + 1 : this.last,
      this.container.end,
    );
    return this.parts;
  }
}

function layOutObject(layout: Layout, edit: ObjectEdit): void {
  let from = layout.first;
  if (edit.cuts !== undefined) {
    const gone = [...edit.cuts.values()].flatMap((cut) => cut.members).sort((a, b) => a.start - b.start);
    for (const { start, end } of gone) {
      layout.addOriginals(from, layout.endBefore(start));
      from = layout.startAfter(end);
    }
  }
  layout.addOriginals(from, layout.last);
  for (const [key, { node }] of edit.additions()) layout.addNew(key, node);
}

function layOutArray(layout: Layout, { sequence, entries, tape }: ArrayEdit): void {
  for (const { node, first, size } of sequence.leaves()) {
    if (node !== undefined) layout.addNew(undefined, node);
    else layout.addOriginals(tape.memberStart(entries[first]), tape.end(entries[first + size - 1]));
  }
}

export function layOut(document: Document, container: Edit): Part[] {
  const layout = new Layout(document, container);
  if (container.object !== undefined) layOutObject(layout, container.object);
  else layOutArray(layout, container.array as ArrayEdit);
  return layout.close();
}
