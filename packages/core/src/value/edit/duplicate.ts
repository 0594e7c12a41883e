// Copies the edits and attachments that a value can reach, and shares the bytes and their tape.
import { addEdit, Edit, editOf } from "../model/edit.js";
import { Document, Extras, isPristine, Node } from "../model/node.js";
import { OffsetMap } from "../model/offset-map.js";
import { prepare } from "../model/open.js";
import type { Settings } from "../model/settings.js";
import { endOf } from "../read/original.js";
import { inspect } from "./walk.js";

/** A document with no edits or attachments. */
export function sameInput(document: Document, settings: Settings): Document {
  // Sharing the tape before it is scanned lets one check serve all duplicates.
  if (document.tape === undefined && !settings.generated) prepare(document);
  const copy = new Document(document.bytes, document.text, settings);
  copy.tape = document.tape;
  copy.isContained = document.isContained;
  if (document.extras !== undefined) {
    copy.extras = Object.assign(new Extras(), document.extras, {
      rootAttachments: undefined,
      memberAttachments: undefined,
    });
  }
  return copy;
}

function samePlace(node: Node, document: Document): Node {
  const attachments = node.isRoot ? node.document.extras?.rootAttachments : undefined;
  if (attachments !== undefined) (document.extras as Extras).rootAttachments = new Map(attachments);
  return new Node(document, node.isRoot, node.type, node.start, node.end, node.tape, node.entry);
}

/** Copies the side of an edit that applies: its link, or what it does to the value itself. */
function copyEdit(edit: Edit, byLink: boolean, target: Document, copyNode: (node: Node) => Node): void {
  const { held, replacement, object, array } = edit;
  const copy = target.edits?.at(edit.start) ?? addEdit(target, new Edit(edit.start, edit.end));
  copy.changedAt = edit.changedAt;
  if (byLink) {
    copy.held = typeof held === "string" ? held : copyNode(held as Node);
    copy.linkedAt = edit.linkedAt;
  } else if (replacement !== undefined) copy.replacement = copyNode(replacement);
  else if (array !== undefined) copy.array ??= { ...array, sequence: array.sequence.copy(copyNode) };
  else copy.object ??= object?.copy(copyNode);
}

function copyContent(node: Node, copy: Document, copyNode: (node: Node) => Node): void {
  const { edits, unexpanded, extras } = node.document;
  if (unexpanded !== undefined) {
    copy.unexpanded = { children: new Map(), lookups: unexpanded.lookups };
    for (const [key, child] of unexpanded.children) copy.unexpanded.children.set(key, copyNode(child));
  }
  // Edits under a member that was replaced or removed are passed over, or copies of copies would pile them up.
  if (edits !== undefined)
    inspect(node, {
      enters: () => false,
      applies: (_, edit, byLink) => copyEdit(edit, byLink, copy, copyNode),
    });
  for (const { start, attachments } of extras?.memberAttachments?.allIn(node.start, endOf(node)) ?? []) {
    const target = copy.extras as Extras;
    if (target.memberAttachments?.at(start) !== undefined) continue;
    target.memberAttachments = OffsetMap.with(target.memberAttachments, {
      start,
      attachments: new Map(attachments),
    });
  }
}

/** Leaves out of a chain of replacements the roots that nothing else leads to, which no one can tell. */
function shortenReplacements(copy: Node, isShared: Set<Node>): void {
  const edit = editOf(copy);
  for (let next = edit?.replacement; next?.isRoot && !isShared.has(next); ) {
    next = editOf(next)?.replacement;
    if (edit !== undefined && next !== undefined) edit.replacement = next;
  }
}

/** A value that sits in several places within `root` does so in the copy too. */
export function duplicate(root: Node, settings = root.document.settings): Node {
  const first = samePlace(root, sameInput(root.document, settings));
  if (isPristine(root.document) && root.document.extras?.memberAttachments === undefined) return first;

  const documents = new Map([[root.document, first.document]]);
  const nodes = new Map([[root, first]]);
  const isShared = new Set<Node>();
  const copyNode = (node: Node): Node => {
    let copy = nodes.get(node);
    if (copy === undefined) {
      const document = documents.get(node.document) ?? sameInput(node.document, node.document.settings);
      documents.set(node.document, document);
      copy = samePlace(node, document);
      nodes.set(node, copy);
    } else isShared.add(copy);
    return copy;
  };
  // A Map's iterator also visits what is added on the way.
  for (const [node, copy] of nodes) copyContent(node, copy.document, copyNode);
  for (const copy of [...nodes.values()].reverse()) shortenReplacements(copy, isShared);
  return first;
}
