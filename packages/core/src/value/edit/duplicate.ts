// Copies the edits and attachments that a value can reach, and shares the bytes and their tape.
import { addEdit, Edit, ObjectEdit } from "../model/edit.js";
import { Document, Extras, isPristine, Node } from "../model/node.js";
import { OffsetMap } from "../model/offset-map.js";
import { prepare } from "../model/open.js";
import type { Settings } from "../model/settings.js";
import { endOf } from "../read/original.js";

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

function copyEdit(edit: Edit, copyNode: (node: Node) => Node): Edit {
  const { link, replacement, object, array } = edit;
  const copy = new Edit(edit.start, edit.end);
  copy.link = link && copyNode(link);
  copy.linkedAt = edit.linkedAt;
  copy.replacement = replacement && copyNode(replacement);
  copy.array = array && { ...array, sequence: array.sequence.copy(copyNode) };
  copy.changedAt = edit.changedAt;
  if (object !== undefined) {
    copy.object = new ObjectEdit();
    copy.object.cuts = object.cuts && new Map(object.cuts);
    for (const [key, { node, order }] of object.additions())
      copy.object.added.set(key, { node: copyNode(node), order });
  }
  return copy;
}

function copyContent(node: Node, copy: Document, copyNode: (node: Node) => Node): void {
  const { edits, unexpanded, extras } = node.document;
  if (unexpanded !== undefined) {
    copy.unexpanded = { children: new Map(), lookups: unexpanded.lookups };
    for (const [key, child] of unexpanded.children) copy.unexpanded.children.set(key, copyNode(child));
  }
  if (edits === undefined && extras?.memberAttachments === undefined) return;
  const end = Math.max(endOf(node), node.start + 1);
  for (const edit of edits?.allIn(node.start, end) ?? []) {
    if (copy.edits?.at(edit.start) === undefined) addEdit(copy, copyEdit(edit, copyNode));
  }
  for (const { start, attachments } of extras?.memberAttachments?.allIn(node.start, end) ?? []) {
    const target = copy.extras as Extras;
    if (target.memberAttachments?.at(start) !== undefined) continue;
    target.memberAttachments = OffsetMap.with(target.memberAttachments, {
      start,
      attachments: new Map(attachments),
    });
  }
}

/** A value that sits in several places within `root` does so in the copy too. */
export function duplicate(root: Node, settings = root.document.settings): Node {
  const first = samePlace(root, sameInput(root.document, settings));
  if (isPristine(root.document) && root.document.extras?.memberAttachments === undefined) return first;

  const documents = new Map([[root.document, first.document]]);
  const nodes = new Map([[root, first]]);
  const copyNode = (node: Node): Node => {
    let copy = nodes.get(node);
    if (copy === undefined) {
      const document = documents.get(node.document) ?? sameInput(node.document, node.document.settings);
      documents.set(node.document, document);
      copy = samePlace(node, document);
      nodes.set(node, copy);
    }
    return copy;
  };
  // A Map's iterator also visits what is added on the way.
  for (const [node, copy] of nodes) copyContent(node, copy.document, copyNode);
  return first;
}
