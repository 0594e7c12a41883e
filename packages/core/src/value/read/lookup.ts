// Finds members as they are now: the input, seen through the edits.
import { editOf } from "../model/edit.js";
import { asksSource, lazyMember } from "../model/lazy.js";
import { isPristine, type Node, UNOPENED } from "../model/node.js";
import { open } from "../model/open.js";
import type { Step } from "../model/path.js";
import { ARRAY, OBJECT } from "../model/types.js";
import { nodeAt, originalElement, originalMember } from "./original.js";

function followReplacements(node: Node): Node {
  let last = node;
  for (let next = editOf(last)?.replacement; next !== undefined; next = editOf(last)?.replacement) {
    last = next;
    if (last.type === UNOPENED) open(last);
  }
  return last;
}

/** The opened node that holds the content of `node`: itself, unless it was replaced as a whole. */
export function current(node: Node): Node {
  if (node.type === UNOPENED) open(node);
  return node.document.edits === undefined ? node : followReplacements(node);
}

/** What the parent holds in an original member's place. */
export function occupant(original: Node): Node {
  return editOf(original)?.link ?? original;
}

function editedMember(object: Node, key: string, raw: string): Node | undefined {
  if (asksSource(object)) return lazyMember(object, key);
  const edit = editOf(object)?.object;
  const addition = edit?.added.get(key);
  if (addition !== undefined) return addition.node;
  const cut = edit?.cuts?.get(key);
  if (cut !== undefined)
    return cut.kept === undefined ? undefined : object.document.edits?.at(cut.kept)?.link;
  const original = originalMember(object, key, raw);
  return original && occupant(original);
}

function editedElement(array: Node, index: number): Node | undefined {
  if (asksSource(array)) return lazyMember(array, index);
  const edit = editOf(array)?.array;
  if (edit === undefined) {
    const original = originalElement(array, index);
    return original && occupant(original);
  }
  if (index >= edit.sequence.size) return undefined;
  const found = edit.sequence.at(index);
  return typeof found === "number" ? occupant(nodeAt(array, edit.tape, edit.entries[found])) : found;
}

/** `object` is a current OBJECT, and `raw` the key as a byte string. */
export function member(object: Node, key: string, raw: string): Node | undefined {
  return isPristine(object.document) ? originalMember(object, key, raw) : editedMember(object, key, raw);
}

/** `array` is a current ARRAY, and `index` a whole number. */
export function element(array: Node, index: number): Node | undefined {
  return isPristine(array.document) ? originalElement(array, index) : editedElement(array, index);
}

/** `container` is current, and of any type. */
export function child(container: Node, step: Step): Node | undefined {
  if (container.type === OBJECT)
    return step.key === undefined ? undefined : member(container, step.key, step.raw);
  return container.type === ARRAY && step.index >= 0 ? element(container, step.index) : undefined;
}

/** Follows the first `count` steps. */
export function descend(from: Node, steps: readonly Step[], count: number): Node | undefined {
  let node: Node | undefined = from;
  for (let i = 0; i < count && node !== undefined; i++) node = child(current(node), steps[i]);
  return node;
}
