// Edits at a path. Everything that can fail happens before the one mutation that each makes.
import { quote } from "../../text/encode.js";
import { buildAround } from "../model/composite.js";
import { type Content, type Current, dialectOf, type Held, type Node, toNode } from "../model/node.js";
import { contentOf, errorOf } from "../model/open.js";
import { describeSteps, indexStep, NO_INDEX, PAST_END, type Step } from "../model/path.js";
import type { Dialect } from "../model/settings.js";
import { ARRAY, describeType, NOT_JSON, OBJECT } from "../model/types.js";
import { child, current } from "../read/lookup.js";
import { sizeOf } from "../read/order.js";
import { closesCycle } from "./cycles.js";
import { refuseJsonPath, refuseKeyOfElements } from "./mistaken-paths.js";
import {
  insertElement,
  putMember,
  removeElement,
  removeMember,
  replaceElement,
  replaceWhole,
} from "./mutate.js";
import { dropEarlierCopies } from "./repeated-keys.js";
import type { Undo } from "./undo.js";

function problem(steps: readonly Step[], depth: number, what: string): string {
  return `Cannot set ${describeSteps(steps)}: ${describeSteps(steps.slice(0, depth))} ${what}`;
}

/** The error for a value at `depth` that cannot take the next step. */
function inTheWay(node: Current, steps: readonly Step[], depth: number): TypeError {
  if (node.type === NOT_JSON) {
    const cause = errorOf(node);
    return new TypeError(problem(steps, depth, `is not JSON (${cause.message})`), { cause });
  }
  const wanted =
    node.type === ARRAY ? "an object" : steps[depth].key === undefined ? "an array" : "an object or array";
  return new TypeError(problem(steps, depth, `is ${describeType(node.type)}, not ${wanted}`));
}

function refuseCycle(target: Content, held: Held, where: readonly Step[]): void {
  if (closesCycle(target, held))
    throw new TypeError(`The value at ${describeSteps(where)} cannot be JSON: it is part of a cycle`);
}

/** Wraps `held` in the parents that are missing from `depth` on. */
function withParents(held: Held, steps: readonly Step[], depth: number, dialect: Dialect | undefined): Held {
  let wrapped = held;
  for (let at = steps.length - 1; at >= depth; at--) {
    const { key, index } = steps[at];
    if (key === undefined && index !== 0)
      throw new RangeError(problem(steps, at, "does not exist, and a new array starts at index 0"));
    if (typeof wrapped !== "string")
      wrapped = buildAround(key === undefined ? key : [key], [wrapped], dialect);
    else wrapped = key === undefined ? `[${wrapped}]` : `{${quote(key)}:${wrapped}}`;
  }
  return wrapped;
}

/** Puts `held` in a container by the step at `depth`. With `inserts`, it displaces no element. */
export function place(
  container: Current,
  steps: readonly Step[],
  depth: number,
  held: Held,
  inserts: boolean,
  undo: Undo,
): void {
  const { key, raw, index } = steps[depth];
  const fits =
    container.type === OBJECT
      ? key !== undefined
      : container.type === ARRAY && (key === undefined || index !== NO_INDEX);
  if (!fits) throw inTheWay(container, steps, depth);
  // Putting a member back where it is cannot close a cycle, however many edits it has.
  if (typeof held !== "string" && !isSamePlace(child(container, steps[depth]), held))
    refuseCycle(container, held, steps);
  if (container.type === OBJECT) putMember(container, key as string, raw, held, undo);
  else if (inserts || index < 0 || !replaceElement(container, index, held, undo)) {
    const size = sizeOf(container);
    if (index === NO_INDEX || index > size)
      throw new RangeError(problem(steps, depth, `has length ${size}, so index ${raw} is out of range`));
    insertElement(container, index === PAST_END ? size : index, held, undo);
  }
}

function isSamePlace(a: Node | undefined, b: Node): boolean {
  return (
    a === b || (a?.kind === "span" && b.kind === "span" && a.document === b.document && a.start === b.start)
  );
}

export function setWhole(target: Node, held: Held, undo: Undo): void {
  const content = contentOf(target);
  if (typeof held !== "string" && isSamePlace(target, held)) return;
  refuseCycle(content, held, []);
  replaceWhole(content, toNode(held, dialectOf(target)), undo);
}

export function setAt(root: Node, steps: readonly Step[], held: Held): void {
  if (steps.length === 0) {
    setWhole(root, held, undefined);
    return;
  }
  refuseJsonPath(root, steps, "set");
  let container = current(root);
  let depth = 0;
  for (; depth < steps.length - 1; depth++) {
    const next = child(container, steps[depth]);
    if (next === undefined) break;
    container = current(next);
  }
  const dialect = dialectOf(root);
  const wrapped = depth === steps.length - 1 ? held : withParents(held, steps, depth + 1, dialect);
  place(
    container,
    steps,
    depth,
    dialectOf(container) === dialect ? wrapped : toNode(wrapped, dialect),
    false,
    undefined,
  );
}

export function insertAt(array: Node, index: number, held: Held): void {
  const container = current(array);
  if (container.type !== ARRAY)
    throw new TypeError(`Cannot add an element: the value is ${describeType(container.type)}, not an array`);
  if (typeof index !== "number") throw new TypeError(`An index must be a number, not ${typeof index}`);
  const dialect = dialectOf(array);
  place(
    container,
    [indexStep(index)],
    0,
    dialectOf(container) === dialect ? held : toNode(held, dialect),
    true,
    undefined,
  );
}

/** For a path that finds nothing: an earlier copy of a repeated key on the way may have what the last one lacks. */
export function dropCopiesOnPath(root: Node, steps: readonly Step[], undo: Undo): void {
  let node = root;
  for (const step of steps) {
    const next = child(current(node), step);
    if (next === undefined) break;
    node = next;
  }
  dropEarlierCopies(contentOf(node), undo);
}

export function removeAt(root: Node, steps: readonly Step[], undo: Undo): boolean {
  if (steps.length === 0) throw new TypeError("Cannot remove the root; set it to null instead");
  refuseJsonPath(root, steps, "remove");
  let node = root;
  for (let depth = 0; depth < steps.length; depth++) {
    const container = current(node);
    const step = steps[depth];
    const next = child(container, step);
    if (next === undefined) {
      if (container.type === ARRAY) refuseKeyOfElements(container, steps, depth);
      dropCopiesOnPath(root, steps, undo);
      return false;
    }
    if (depth < steps.length - 1) node = next;
    else if (container.type === OBJECT) removeMember(container, step.key as string, step.raw, undo);
    else removeElement(container, step.index, undo);
  }
  return true;
}
