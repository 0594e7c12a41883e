// The few operations that change a document. Each container here is current, and of the right type.
import type { Tape } from "../../scan/tape.js";
import {
  type ArrayEdit,
  addEdit,
  BY_EDIT,
  type Cut,
  Edit,
  editOf,
  ObjectEdit,
  type Span,
  tick,
} from "../model/edit.js";
import { expand } from "../model/lazy.js";
import { contain, type Document, mereText, type Node } from "../model/node.js";
import { type Element, Sequence } from "../model/sequence.js";
import { endOf, memberAround, nodeAt, originalElement, originalMember, tapeOf } from "../read/original.js";

/** Where given, each operation leaves here what takes it back. */
export type Undo = (() => void)[] | undefined;

/** Runs several operations, and takes them all back if one throws. */
export function allOrNothing(operate: (undo: Undo) => void): void {
  const undo: Undo = [];
  try {
    operate(undo);
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw error;
  }
}

function touch(node: Node, undo: Undo): Edit {
  const edit = editOf(node) ?? addEdit(node.document, new Edit(node.start, endOf(node)));
  undo?.push(restorer(edit, "changedAt"));
  edit.changedAt = tick();
  return edit;
}

function restorer<Target extends object>(target: Target, ...fields: (keyof Target)[]): () => void {
  const before = { ...target };
  return () => {
    for (const field of fields) target[field] = before[field];
  };
}

function entryRestorer<Item>(mapOf: () => Map<string, Item>, key: string): () => void {
  const before = mapOf().get(key);
  return () => (before === undefined ? mapOf().delete(key) : mapOf().set(key, before));
}

function link(original: Node, node: Node, undo: Undo): void {
  const edit = touch(original, undo);
  undo?.push(restorer(edit, "held", "linkedAt"));
  edit.held = mereText(node) ?? contain(node);
  edit.linkedAt = BY_EDIT;
}

/** Lets go of what was put in place of an original member that is now removed. */
function unlink(document: Document, start: number, undo: Undo): void {
  const edit = document.edits?.at(start);
  if (edit === undefined) return;
  undo?.push(restorer(edit, "held"));
  edit.held = undefined;
}

/** `target` is opened, and may have been replaced before. */
export function replaceWhole(target: Node, node: Node, undo: Undo): void {
  const edit = touch(expand(target), undo);
  undo?.push(restorer(edit, "replacement"));
  edit.replacement = contain(node);
}

function objectEditOf(object: Node, undo: Undo): ObjectEdit {
  const edit = touch(object, undo);
  edit.object ??= new ObjectEdit();
  return edit.object;
}

function setAddition(object: Node, key: string, node: Node | undefined, undo: Undo): void {
  const edit = objectEditOf(object, undo);
  if (undo !== undefined) recordAddition(edit, key, undo);
  if (node === undefined) edit.added.delete(key);
  else edit.added.set(key, { node: contain(node), order: edit.added.get(key)?.order ?? tick() });
}

function recordAddition(edit: ObjectEdit, key: string, undo: (() => void)[]): void {
  undo.push(
    entryRestorer(() => edit.added, key),
    () => {
      edit.isShuffled = true;
    },
  );
}

function setCut(object: Node, key: string, cut: Cut, undo: Undo): void {
  const edit = objectEditOf(object, undo);
  const cuts = edit.cuts ?? new Map<string, Cut>();
  edit.cuts = cuts;
  undo?.push(
    entryRestorer(() => cuts, key),
    restorer(edit, "removedKeys"),
  );
  cuts.set(key, cut);
  if (cut.kept === undefined) edit.removedKeys++;
}

/** The entries of all original members with this key, of which `last` is the last. */
function occurrences(object: Node, tape: Tape, last: number, key: string, raw: string): number[] {
  return [...(tape.repeatsOf(object.entry, last, key, raw) ?? []), last];
}

function spanOf(tape: Tape, entry: number): Span {
  return { start: tape.memberStart(entry), end: tape.end(entry) };
}

/** A repeated key keeps its first place alone. */
function putRepeated(object: Node, tape: Tape, entries: number[], key: string, node: Node, undo: Undo): void {
  const kept = nodeAt(object, tape, entries[0]);
  setCut(
    object,
    key,
    { members: entries.slice(1).map((entry) => spanOf(tape, entry)), kept: kept.start },
    undo,
  );
  link(kept, node, undo);
}

export function putMember(object: Node, key: string, raw: string, node: Node, undo: Undo): void {
  const cut = editOf(expand(object))?.object?.cuts?.get(key);
  if (cut?.kept !== undefined) {
    link(memberAround(object, cut.kept)?.node as Node, node, undo);
    return;
  }
  const original = cut === undefined ? originalMember(object, key, raw) : undefined;
  if (original === undefined) {
    setAddition(object, key, node, undo);
    return;
  }
  const { tape, entry } = original;
  if (tape?.repeatsOf(object.entry, entry, key, raw) === undefined) link(original, node, undo);
  else putRepeated(object, tape, occurrences(object, tape, entry, key, raw), key, node, undo);
}

/** The member exists. */
export function removeMember(object: Node, key: string, raw: string, undo: Undo): void {
  if (editOf(expand(object))?.object?.added.has(key)) {
    setAddition(object, key, undefined, undo);
    return;
  }
  const tape = tapeOf(object);
  const last = originalMember(object, key, raw);
  const entries = last === undefined ? [] : occurrences(object, tape, last.entry, key, raw);
  setCut(object, key, { members: entries.map((entry) => spanOf(tape, entry)), kept: undefined }, undo);
  for (const entry of entries) unlink(object.document, tape.valueStart(entry), undo);
}

function arrayEditOf(array: Node, undo: Undo): ArrayEdit {
  const tape = tapeOf(expand(array));
  const edit = touch(array, undo);
  if (edit.array === undefined) {
    const entries = tape.members(array.entry);
    edit.array = { sequence: Sequence.ofOriginals(entries.length), entries, tape };
  }
  return edit.array;
}

function splicer(sequence: Sequence, index: number, removed: 0 | 1, added: Element | undefined): () => void {
  return () => sequence.splice(index, removed, added);
}

/** Removes the element at `index`, inserts one there, or both. The index is in range. */
export function spliceElement(
  array: Node,
  index: number,
  removed: 0 | 1,
  node: Node | undefined,
  undo: Undo,
): void {
  const { sequence, tape, entries } = arrayEditOf(array, undo);
  const old = removed ? sequence.at(index) : undefined;
  if (typeof old === "number") unlink(array.document, tape.valueStart(entries[old]), undo);
  undo?.push(splicer(sequence, index, node === undefined ? 0 : 1, old));
  sequence.splice(index, removed, node && contain(node));
}

/** The element exists. */
export function replaceElement(array: Node, index: number, node: Node, undo: Undo): void {
  const edit = editOf(expand(array))?.array;
  if (edit === undefined) {
    const original = originalElement(array, index);
    if (original !== undefined) link(original, node, undo);
    return;
  }
  const old = edit.sequence.at(index);
  if (typeof old === "number") link(nodeAt(array, edit.tape, edit.entries[old]), node, undo);
  else spliceElement(array, index, 1, node, undo);
}
