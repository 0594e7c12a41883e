// Edits at a path. Everything that can fail happens before the one mutation that each makes.
import { Composer } from "../model/compose.js";
import { generated, type Node } from "../model/node.js";
import { errorOf } from "../model/open.js";
import { describePath, indexStep, NO_INDEX, PAST_END, type Step } from "../model/path.js";
import type { Extension } from "../model/settings.js";
import { ARRAY, describeType, NOT_JSON, OBJECT } from "../model/types.js";
import { child, current, descend, element } from "../read/lookup.js";
import { sizeOf } from "../read/members.js";
import { refuseCycle } from "./cycles.js";
import { putMember, removeMember, replaceElement, replaceWhole, spliceElement, type Undo } from "./mutate.js";

function problem(steps: readonly Step[], depth: number, what: string): string {
  return `Cannot set ${describePath(steps)}: ${describePath(steps.slice(0, depth))} ${what}`;
}

/** The error for a value at `depth` that cannot take the next step. */
function inTheWay(node: Node, steps: readonly Step[], depth: number): TypeError {
  if (node.type === NOT_JSON) {
    const cause = errorOf(node.document);
    return new TypeError(problem(steps, depth, `is not JSON (${cause.message})`), { cause });
  }
  const wanted =
    node.type === ARRAY ? "an object" : steps[depth].key === undefined ? "an array" : "an object or array";
  return new TypeError(problem(steps, depth, `is ${describeType(node.type)}, not ${wanted}`));
}

/** Wraps `node` in the parents that are missing from `depth` on. */
function withParents(
  node: Node,
  steps: readonly Step[],
  depth: number,
  extension: Extension | undefined,
): Node {
  let wrapped = node;
  for (let at = steps.length - 1; at >= depth; at--) {
    const { key, index } = steps[at];
    if (key === undefined && index !== 0)
      throw new RangeError(problem(steps, at, "does not exist, and a new array starts at index 0"));
    wrapped = new Composer()
      .container([[key ?? 0, wrapped]], key === undefined)
      .finish(generated(undefined, extension));
  }
  return wrapped;
}

/** Puts `node` in a current container by the step at `depth`. With `inserts`, it displaces no element. */
export function place(
  container: Node,
  steps: readonly Step[],
  depth: number,
  node: Node,
  inserts: boolean,
  undo: Undo,
): void {
  const { key, raw, index } = steps[depth];
  const fits =
    container.type === OBJECT
      ? key !== undefined
      : container.type === ARRAY && (key === undefined || index !== NO_INDEX);
  if (!fits) throw inTheWay(container, steps, depth);
  refuseCycle(container, node, steps);
  if (container.type === OBJECT) putMember(container, key as string, raw, node, undo);
  else if (!inserts && index >= 0 && element(container, index) !== undefined)
    replaceElement(container, index, node, undo);
  else {
    const size = sizeOf(container);
    if (index === NO_INDEX || index > size)
      throw new RangeError(problem(steps, depth, `has length ${size}, so index ${raw} is out of range`));
    spliceElement(container, index === PAST_END ? size : index, 0, node, undo);
  }
}

export function setWhole(target: Node, node: Node, undo: Undo): void {
  current(target);
  if (node.document === target.document && node.start === target.start) return;
  refuseCycle(target, node, []);
  replaceWhole(target, node, undo);
}

export function setAt(root: Node, steps: readonly Step[], node: Node): void {
  if (steps.length === 0) {
    setWhole(root, node, undefined);
    return;
  }
  let container = current(root);
  let depth = 0;
  for (; depth < steps.length - 1; depth++) {
    const next = child(container, steps[depth]);
    if (next === undefined) break;
    container = current(next);
  }
  const wrapped =
    depth === steps.length - 1 ? node : withParents(node, steps, depth + 1, root.document.settings.extension);
  place(container, steps, depth, wrapped, false, undefined);
}

export function insertAt(array: Node, index: number, node: Node): void {
  const container = current(array);
  if (container.type !== ARRAY)
    throw new TypeError(`Cannot add an element: the value is ${describeType(container.type)}, not an array`);
  if (typeof index !== "number") throw new TypeError(`An index must be a number, not ${typeof index}`);
  place(container, [indexStep(index)], 0, node, true, undefined);
}

export function removeAt(root: Node, steps: readonly Step[], undo: Undo): boolean {
  if (steps.length === 0) throw new TypeError("Cannot remove the root; set it to null instead");
  const parent = descend(root, steps, steps.length - 1);
  if (parent === undefined) return false;
  const container = current(parent);
  const last = steps[steps.length - 1];
  if (child(container, last) === undefined) return false;
  if (container.type === OBJECT) removeMember(container, last.key as string, last.raw, undo);
  else spliceElement(container, last.index, 1, undefined, undo);
  return true;
}
