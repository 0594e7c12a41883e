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

function pushChanged(document: Document, edit: Edit, visitor: Visitor, pending: Part[]): void {
  visitor.applies?.(document, edit, false);
  if (edit.replacement !== undefined) pending.push(edit.replacement);
  else for (let parts = layOut(document, edit), i = parts.length - 1; i >= 0; i--) pending.push(parts[i]);
}

function visitStretch({ document, from, to, editsFrom }: Stretch, visitor: Visitor, pending: Part[]): void {
  const { edits } = document;
  let edit = editsFrom < to ? edits?.firstIn(editsFrom, to) : undefined;
  // An edit that was undone stays filed, and does nothing.
  while (edit !== undefined && edit.link === undefined && !changesValue(edit))
    edit = edits?.firstIn(edit.start + 1, to);
  const untouchedEnd = edit === undefined ? to : edit.start;
  if (from < untouchedEnd) visitor.bytes(document, from, untouchedEnd);
  if (edit === undefined) return;
  if (edit.end < to) pending.push(new Stretch(document, edit.end, to));
  if (edit.link === undefined) pushChanged(document, edit, visitor, pending);
  else {
    visitor.applies?.(document, edit, true);
    pending.push(edit.link);
  }
}

function visitNode(node: Node, visitor: Visitor, pending: Part[]): void {
  const { document } = node;
  if (node.type === UNOPENED ? document.settings.generated : document.unexpanded?.children.size === 0) {
    visitor.unread(document);
    return;
  }
  if (node.type === UNOPENED) open(node);
  const edit = editOf(expand(node));
  if (edit !== undefined && changesValue(edit)) pushChanged(document, edit, visitor, pending);
  // A link at the node's own offset is its former parent's business.
  else visitStretch(new Stretch(document, node.start, endOf(node), node.start + 1), visitor, pending);
}

export function walk(root: Node, visitor: Visitor): void {
  const pending: Part[] = [root];
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    if (typeof part === "string") visitor.text(part);
    else if (!(part instanceof Node)) visitStretch(part, visitor, pending);
    else if (visitor.enters?.(part) !== false) visitNode(part, visitor, pending);
  }
}

const ignore = (): void => {};

/** Walks for the sake of `watcher` alone, and enters a node that sits in several places once. */
export function inspect(root: Node, watcher: Pick<Partial<Visitor>, "bytes" | "applies">): void {
  const seen = new Set<Node>();
  const enters = (node: Node): boolean => !seen.has(node) && seen.add(node).size > 0;
  walk(root, { bytes: ignore, text: ignore, unread: ignore, enters, ...watcher });
}
