import { compare, type Difference } from "../value/changes/compare.js";
import { changesOf } from "../value/changes/operations.js";
import { Value } from "../value/value.js";
import { ownNode } from "./own-node.js";

/** One place that was edited between two states of a Value. Its Values are for reading: do not edit or keep them. */
export interface ChangeTree {
  /**
   * `"edit"` is the same container with changes among its members. `"replace"` says that something was put there,
   * which may equal what it replaced.
   */
  readonly op: "add" | "remove" | "replace" | "edit";
  /**
   * The key or index in the parent, and `undefined` at the top. As in a JSON Patch, an index counts the siblings
   * that are listed before it as done.
   */
  readonly key: string | number | undefined;
  /** What was there; `undefined` for `"add"`. In a Value that was built around others, what they lost since reads as `null`. */
  readonly before: Value | undefined;
  /** What is there now; `undefined` for `"remove"`. */
  readonly after: Value | undefined;
  /** For `"edit"`: first the members that were removed or added, then the others. Otherwise empty. */
  readonly members: readonly ChangeTree[];
}

function toTree({ op, key, before, after }: Difference): ChangeTree & { members: ChangeTree[] } {
  return { op, key, before: before && Value.of(before), after: after && Value.of(after), members: [] };
}

/**
 * The changes of a Value as a tree, or `undefined` if there are none. It costs time in the edits.
 *
 * @param since A duplicate of the Value, to count from in place of its original. Only what was edited between the
 * two is listed, and elements keep their identity through shifts. For an unrelated Value, the tree is one `"replace"`.
 */
export function changeTree(value: Value, since?: Value): ChangeTree | undefined {
  const node = ownNode(value);
  const top = since === undefined ? changesOf(node) : compare(ownNode(since), node);
  if (top === undefined) return undefined;
  const pending = [{ difference: top, tree: toTree(top) }];
  for (const { difference, tree } of pending) {
    for (const member of difference.members) {
      const inner = toTree(member);
      tree.members.push(inner);
      if (member.op === "edit") pending.push({ difference: member, tree: inner });
    }
  }
  return pending[0].tree;
}

/** Whether {@link Value.changes} would give any, at less cost. */
export function hasChanges(value: Value): boolean {
  return changesOf(ownNode(value)) !== undefined;
}
