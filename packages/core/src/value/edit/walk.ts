// Goes through a value's present content in order: untouched bytes, new text, and other nodes.
import { type Edit, editOf } from "../model/edit.js";
import { expand } from "../model/lazy.js";
import { type Document, Node, UNOPENED } from "../model/node.js";
import { open } from "../model/open.js";
import { endOf } from "../read/original.js";
import { layOut, type Part, Stretch } from "./layout.js";

export interface Visitor {
  bytes(document: Document, from: number, to: number): void;
  text(text: string): void;
  /** A generated or lazy document that nothing has looked into. */
  unread(document: Document): void;
  /** Return false to pass over a node. */
  enters?(node: Node): boolean;
  /** An edit that shapes the content: by its link, or else by what it does to the value itself. */
  applies?(document: Document, edit: Edit, byLink: boolean): void;
}

function changesValue(edit: Edit): boolean {
  return edit.replacement !== undefined || edit.object !== undefined || edit.array !== undefined;
}

function pushChanged(document: Document, edit: Edit, pending: Part[]): void {
  if (edit.replacement !== undefined) pending.push(edit.replacement);
  else for (let parts = layOut(document, edit), i = parts.length - 1; i >= 0; i--) pending.push(parts[i]);
}

function isUnread({ type, document }: Node): boolean {
  return type === UNOPENED ? document.settings.generated : document.unexpanded?.children.size === 0;
}

function visitStretch({ document, from, to, editsFrom }: Stretch, visitor: Visitor, pending: Part[]): void {
  let untouched = from;
  for (let next = editsFrom; next < to; ) {
    const edit = document.edits?.firstIn(next, to);
    if (edit === undefined) break;
    const { held } = edit;
    next = edit.start + 1;
    // An edit that was undone stays filed, and does nothing.
    if (held === undefined && !changesValue(edit)) continue;
    if (untouched < edit.start) visitor.bytes(document, untouched, edit.start);
    next = untouched = edit.end;
    visitor.applies?.(document, edit, held !== undefined);
    if (typeof held === "string") visitor.text(held);
    else if (held !== undefined && isUnread(held)) visitor.unread(held.document);
    else {
      if (next < to) pending.push(new Stretch(document, next, to));
      if (held === undefined) pushChanged(document, edit, pending);
      else pending.push(held);
      return;
    }
  }
  if (untouched < to) visitor.bytes(document, untouched, to);
}

function visitNode(node: Node, visitor: Visitor, pending: Part[]): void {
  const { document } = node;
  if (isUnread(node)) {
    visitor.unread(document);
    return;
  }
  if (node.type === UNOPENED) open(node);
  const edit = editOf(expand(node));
  if (edit !== undefined && changesValue(edit)) {
    visitor.applies?.(document, edit, false);
    pushChanged(document, edit, pending);
  } else {
    // A link at the node's own offset is its former parent's business.
    visitStretch(new Stretch(document, node.start, endOf(node), node.start + 1), visitor, pending);
  }
}

export function walk(root: Node, visitor: Visitor): void {
  const pending: Part[] = [];
  visitNode(root, visitor, pending);
  while (pending.length > 0) {
    const part = pending.pop() as Part;
    if (typeof part === "string") visitor.text(part);
    else if (!(part instanceof Node)) visitStretch(part, visitor, pending);
    else if (visitor.enters?.(part) !== false) visitNode(part, visitor, pending);
  }
}

const ignore = (): void => {};

/** Walks for the sake of `watcher` alone, and enters a node that sits in several places once. */
export function inspect(root: Node, watcher: Pick<Partial<Visitor>, "bytes" | "enters" | "applies">): void {
  const seen = new Set<Node>();
  const enters = (node: Node): boolean => !seen.has(node) && seen.add(node).size > 0;
  walk(root, { bytes: ignore, text: ignore, unread: ignore, enters, ...watcher });
}
