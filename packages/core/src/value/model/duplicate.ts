// Copies the edits and attachments that a value can reach, and shares the bytes and their tape.
import { bearerFor, bearerOf, copyOfAttachments } from "./attachments.js";
import { Edit, newSlot, Slot, tick } from "./edit.js";
import {
  Composite,
  type Content,
  Document,
  documentIfRoot,
  editOf,
  extrasOf,
  isUnedited,
  type Node,
  type OpenDocument,
  ownerOf,
  Span,
  toNode,
} from "./node.js";
import { contentOf, prepare } from "./open.js";
import { Sequence } from "./sequence.js";
import { type Dialect, settingsWith } from "./settings.js";
import { editKeeper, fileSlot, forEachSlotIn, hold } from "./slots.js";

function sameInput(document: Document, dialect: Dialect | undefined): Document {
  const { settings, extras } = document;
  // Sharing the tape before it is scanned lets one check serve all duplicates.
  if (!settings.generated) prepare(document);
  const copy = new Document(
    document.input,
    dialect === undefined ? settings : settingsWith(settings, dialect),
  );
  copy.bytes = document.bytes;
  copy.tape = document.tape;
  if (extras?.fault ?? extras?.origin ?? extras?.firstCopies) {
    const { fault, origin, firstCopies } = extras;
    Object.assign(extrasOf(copy), { fault, origin, firstCopies });
  }
  return copy;
}

function samePlace(node: Document | Span, document: Document): Node {
  if (node.kind === "document") return document;
  return new Span(document as OpenDocument, node.type, node.start, node.end, node.tape, node.entry);
}

/** The node with no edit, attachment or slot, in constant time. `dialect` replaces its own. */
export function original(of: Node, dialect?: Dialect): Node {
  const node = documentIfRoot(of);
  if (node.kind !== "composite") return samePlace(node, sameInput(ownerOf(node) as Document, dialect));
  const copy = new Composite(node.type, dialect ?? node.dialect, node.originals, node.source);
  copy.madeAt = node.madeAt;
  return copy;
}

function withAttachments(node: Node, copy: Node): Node {
  const attachments = bearerOf(node)?.attachments;
  if (attachments !== undefined) bearerFor(copy).attachments = copyOfAttachments(attachments);
  return copy;
}

/** One call of `duplicate`. */
class Copier {
  private readonly owners = new Map<Node, Node>();
  private readonly copies = new Map<Node, Node>();
  private readonly shared = new Set<Node>();

  /** @param until Later edits are left out. */
  constructor(private readonly until: number) {}

  run(root: Node, first: Node): Node {
    this.owners.set(ownerOf(root), ownerOf(first));
    // A Map's iterator also visits what is added on the way.
    for (const [node, copy] of this.copies.set(root, first))
      if (!isUnedited(node)) this.copyContent(contentOf(node), contentOf(copy));
    for (const copy of [...this.copies.values()].reverse()) this.shortenReplacements(copy);
    return first;
  }

  /** The copy of a node that `holder` is to hold. */
  private link(holder: Content, node: Node): Node {
    let copy = this.copies.get(node);
    if (copy === undefined) {
      const owner = this.owners.get(ownerOf(node)) ?? original(ownerOf(node));
      this.owners.set(ownerOf(node), owner);
      copy = withAttachments(node, node.kind === "span" ? samePlace(node, owner as Document) : owner);
      this.copies.set(node, copy);
    } else this.shared.add(copy);
    return hold(holder, copy);
  }

  private copySlot({ held, time, memberStart }: Slot<Node>, to: Slot<Node>, holder: Content): Slot<Node> {
    to.held = typeof held === "object" && held !== null ? this.link(holder, held) : held;
    to.time = time;
    to.memberStart = memberStart;
    if (held === null) extrasOf(ownerOf(holder)).hasRemovals = true;
    return to;
  }

  private copyEdit(edit: Edit<Node> | undefined, holder: Content): Edit<Node> | undefined {
    const { until } = this;
    if (edit === undefined || edit.replacedAt > until) return undefined;
    const copy = new Edit<Node>();
    if (edit.replacement !== undefined) {
      copy.replacement = this.link(holder, edit.replacement);
      copy.replacedAt = edit.replacedAt;
      return copy;
    }
    if (edit.addedAt === 0 || edit.addedAt > until) return undefined;
    if (edit.removedAt > until)
      return Object.assign(copy, { replacement: toNode("null", undefined), replacedAt: tick() });
    copy.addedAt = edit.addedAt;
    copy.removedAt = edit.removedAt;
    copy.elements = edit.elements;
    copy.order =
      until === Number.POSITIVE_INFINITY
        ? edit.order?.copy()
        : edit.order && Sequence.until(edit.order, until);
    for (const [name, slot] of edit.additions() ?? []) {
      if (slot.start > until) continue;
      const to = newSlot<Node>(slot.start, "null", tick());
      copy.added ??= new Map();
      copy.added.set(name, slot.time > until ? to : this.copySlot(slot, to, holder));
    }
    return copy;
  }

  private copyContent(content: Content, copy: Content): void {
    const own = editOf(content);
    if (own !== undefined) editKeeper(copy).edit ??= this.copyEdit(own, copy);
    if (copy.kind === "span") {
      forEachSlotIn(content as Span, (slot) => {
        const to = fileSlot(copy.document, new Slot(slot.start, slot.end));
        if (slot.held === undefined) {
          to.edit ??= this.copyEdit(slot.edit, copy);
          to.attachments ??= copyOfAttachments(slot.attachments);
        } else if (slot.time <= this.until) this.copySlot(slot, to, copy);
      });
    } else if (own?.replacement === undefined) {
      for (const [key, slot] of (content as Composite).slots ?? []) {
        copy.slots ??= new Map();
        if (slot.time <= this.until) copy.slots.set(key, this.copySlot(slot, new Slot(0, 0), copy));
      }
    }
  }

  /** Leaves out of a chain of replacements the roots that nothing else leads to, which no one can tell. */
  private shortenReplacements(copy: Node): void {
    const edit = isUnedited(copy) ? undefined : editOf(contentOf(copy));
    for (let next = edit?.replacement; next !== undefined; next = edit?.replacement) {
      const skipped =
        next.kind === "span" || this.shared.has(next) || isUnedited(next)
          ? undefined
          : editOf(contentOf(next));
      if (edit === undefined || skipped?.replacement === undefined) return;
      edit.replacement = hold(copy, skipped.replacement);
      edit.replacedAt = Math.max(edit.replacedAt, skipped.replacedAt);
    }
  }
}

/** An independent copy. A value that sits in several places within `of` does so in the copy too. */
export function duplicate(of: Node, dialect?: Dialect): Node {
  const root = documentIfRoot(of);
  const first = withAttachments(root, original(root, dialect));
  return isUnedited(root) ? first : new Copier(Number.POSITIVE_INFINITY).run(root, first);
}

/**
 * What a value's changes count from. For a container around other Values, that is a copy without the edits since it
 * was made. What those overwrote is not kept: there the copy has a `null` that compares as replaced.
 */
export function asItWasMade(node: Node): Node {
  const madeAt = node.kind === "composite" ? node.madeAt : undefined;
  return madeAt === undefined ? original(node) : new Copier(madeAt).run(node, original(node));
}

/**
 * Copies parts of an opened `root`, to be a composite's originals. Those are only ever read, so the parts of an
 * unedited document can share one copy of it.
 */
export function partCopier(root: Node): (part: Node) => Node {
  const owner = ownerOf(root);
  if (owner.kind !== "document" || !isUnedited(owner)) return (part) => duplicate(part);
  const copy = sameInput(owner, undefined);
  return (part) => (part.kind === "span" && part !== owner.root ? samePlace(part, copy) : duplicate(part));
}
