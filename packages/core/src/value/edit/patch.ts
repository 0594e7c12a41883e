// JSON Patch, RFC 6902.
import type { Node } from "../model/node.js";
import { parsePointer, type Step } from "../model/path.js";
import { ARRAY, OBJECT, STRING } from "../model/types.js";
import { equals } from "../read/equals.js";
import { current, descend, member } from "../read/lookup.js";
import { list } from "../read/members.js";
import { stringOf } from "../read/scalars.js";
import { place, removeAt, setWhole } from "./by-path.js";
import { duplicate } from "./duplicate.js";
import { allOrNothing, type Undo } from "./mutate.js";

function field(operation: Node, name: string): Node {
  const found = operation.type === OBJECT ? member(operation, name, name) : undefined;
  if (found === undefined) throw new TypeError(`it has no "${name}"`);
  return found;
}

function stringField(operation: Node, name: string): string {
  const found = current(field(operation, name));
  if (found.type !== STRING) throw new TypeError(`its "${name}" is not a string`);
  return stringOf(found);
}

function existing(root: Node, steps: readonly Step[], what: string, count = steps.length): Node {
  const found = descend(root, steps, count);
  if (found === undefined) throw new RangeError(`${what} does not exist`);
  return found;
}

function put(root: Node, steps: readonly Step[], node: Node, inserts: boolean, undo: Undo): void {
  const depth = steps.length - 1;
  if (depth < 0) setWhole(root, node, undo);
  else place(current(existing(root, steps, "the parent", depth)), steps, depth, node, inserts, undo);
}

function transfer(root: Node, from: string, path: string, moves: boolean, undo: Undo): void {
  const source = parsePointer(from);
  const node = existing(root, source, `its source ${JSON.stringify(from)}`);
  if (moves && from === path) return;
  if (moves && path.startsWith(`${from}/`)) throw new RangeError("a value cannot move into itself");
  const copy = duplicate(node);
  if (moves) removeAt(root, source, undo);
  put(root, parsePointer(path), copy, true, undo);
}

function apply(root: Node, operation: Node, op: string, path: string, undo: Undo): void {
  const steps = parsePointer(path);
  if (op === "move" || op === "copy")
    transfer(root, stringField(operation, "from"), path, op === "move", undo);
  else if (op === "add") put(root, steps, duplicate(field(operation, "value")), true, undo);
  else if (op === "replace" || op === "remove" || op === "test") {
    const value = op === "remove" ? undefined : field(operation, "value");
    const target = existing(root, steps, "the path");
    if (value === undefined) removeAt(root, steps, undo);
    else if (op === "replace") put(root, steps, duplicate(value), false, undo);
    else if (!equals(target, value)) throw new RangeError("the value there is different");
  } else throw new TypeError("there is no such operation");
}

/** Applies one operation, and names it in any error. */
function applyNamed(root: Node, operation: Node, position: number, undo: Undo): void {
  let op: string | undefined;
  let path: string | undefined;
  try {
    op = stringField(operation, "op");
    path = stringField(operation, "path");
    apply(root, operation, op, path, undo);
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    const name = path === undefined ? "" : ` (${op} ${JSON.stringify(path)})`;
    const Kind = error instanceof TypeError ? TypeError : RangeError;
    throw new Kind(`Patch operation ${position}${name} failed: ${error.message}`, { cause: error });
  }
}

export function patch(root: Node, operations: Node): void {
  // The duplicate keeps the patch from seeing its own effects, should it hold parts of `root`.
  const array = current(duplicate(operations));
  if (array.type !== ARRAY) throw new TypeError("A patch must be an array of operations");
  const listing = list(array);
  allOrNothing((undo) => {
    for (let i = 0; i < listing.length; i++) applyNamed(root, current(listing.at(i)), i, undo);
  });
}
