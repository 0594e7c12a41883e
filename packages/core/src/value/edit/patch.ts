// JSON Patch, RFC 6902.
import { duplicate } from "../model/duplicate.js";
import { type Current, type Held, type Node, ownerOf } from "../model/node.js";
import { parsePointer, type Step } from "../model/path.js";
import { ARRAY, OBJECT, STRING } from "../model/types.js";
import { equals } from "../read/equals.js";
import { child, current, descend, member } from "../read/lookup.js";
import { Members } from "../read/members.js";
import { stringOf } from "../read/scalars.js";
import { place, removeAt, setWhole } from "./by-path.js";
import { copyToHold } from "./copy.js";
import { CopyBudget } from "./copy-budget.js";
import { closesCycle } from "./cycles.js";
import { allOrNothing, type Undo } from "./undo.js";

function field(operation: Current, name: string): Node {
  const found = operation.type === OBJECT ? member(operation, name, name) : undefined;
  if (found === undefined) throw new TypeError(`it has no "${name}"`);
  return found;
}

function stringField(operation: Current, name: string): string {
  const found = current(field(operation, name));
  if (found.type !== STRING) throw new TypeError(`its "${name}" is not a string`);
  return stringOf(found);
}

class Patch {
  private readonly budget = new CopyBudget();
  /** The duplicates that this patch made. No caller holds a part of one, so it can move without being copied again. */
  private readonly own = new Set<Node>();

  constructor(
    private readonly root: Node,
    private readonly undo: Undo,
  ) {}

  /** Applies one operation, and names it in any error. */
  applyNamed(operation: Current, position: number): void {
    let op: string | undefined;
    let path: string | undefined;
    try {
      op = stringField(operation, "op");
      path = stringField(operation, "path");
      this.apply(operation, op, path);
    } catch (error) {
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
      const name = path === undefined ? "" : ` (${op} ${JSON.stringify(path)})`;
      const Kind = error instanceof TypeError ? TypeError : RangeError;
      throw new Kind(`Patch operation ${position}${name} failed: ${error.message}`, { cause: error });
    }
  }

  private apply(operation: Current, op: string, path: string): void {
    const steps = parsePointer(path);
    if (op === "move" || op === "copy") this.transfer(stringField(operation, "from"), path, op === "move");
    else if (op === "add") this.put(steps, field(operation, "value"), true);
    else if (op === "replace" || op === "remove" || op === "test") {
      const value = op === "remove" ? undefined : field(operation, "value");
      const target = this.existing(steps, "the path");
      if (value === undefined) removeAt(this.root, steps, this.undo);
      else if (op === "replace") this.put(steps, value, false);
      else if (!equals(target, value)) throw new RangeError("the value there is different");
    } else throw new TypeError("its op must be add, remove, replace, move, copy or test");
  }

  private existing(steps: readonly Step[], what: string, count = steps.length): Node {
    const found = descend(this.root, steps, count);
    if (found === undefined) throw new RangeError(`${what} does not exist`);
    return found;
  }

  private transfer(from: string, path: string, moves: boolean): void {
    const steps = parsePointer(from);
    const node = this.existing(steps, `its source ${JSON.stringify(from)}`);
    if (moves && from === path) return;
    if (moves && path.startsWith(`${from}/`)) throw new RangeError("a value cannot move into itself");
    const isOwn = moves && this.leadsThroughOwn(steps);
    if (moves) removeAt(this.root, steps, this.undo);
    else this.budget.spend(node);
    this.put(parsePointer(path), node, true, isOwn);
  }

  private leadsThroughOwn(steps: readonly Step[]): boolean {
    let node = this.root;
    for (const step of steps) {
      const container = current(node);
      node = child(container, step) as Node;
      if (this.own.has(ownerOf(container)) || this.own.has(ownerOf(node))) return true;
    }
    return false;
  }

  /** Puts in a duplicate of `node` or, where nobody could tell, `node` itself. */
  private put(steps: readonly Step[], node: Node, inserts: boolean, isOwn = false): void {
    const depth = steps.length - 1;
    const container = depth < 0 ? undefined : current(this.existing(steps, "the parent", depth));
    let held: Held = node;
    if (!isOwn || container === undefined || closesCycle(container, node))
      held = copyToHold(node, container ?? this.root);
    if (typeof held !== "string") this.own.add(ownerOf(held));
    if (container === undefined) setWhole(this.root, held, this.undo);
    else place(container, steps, depth, held, inserts, this.undo);
  }
}

export function patch(root: Node, operations: Node): void {
  // The duplicate keeps the patch from seeing its own effects, should it hold parts of `root`.
  const array = current(duplicate(operations));
  if (array.type !== ARRAY) throw new TypeError("A patch must be an array of operations");
  allOrNothing((undo) => {
    const run = new Patch(root, undo);
    for (const members = new Members(array); members.next(); )
      run.applyNamed(current(members.node()), members.index);
  });
}
