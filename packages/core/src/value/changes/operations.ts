// A value's changes since its original, as a tree and as a JSON Patch.
import { asItWasMade } from "../model/duplicate.js";
import { editOf, isUnedited, type Node } from "../model/node.js";
import { contentOf } from "../model/open.js";
import { pointerToken } from "../model/path.js";
import { compare, type Difference } from "./compare.js";

export interface Operation {
  readonly op: "add" | "remove" | "replace";
  readonly path: string;
  readonly node: Node | undefined;
}

export function changesOf(node: Node): Difference | undefined {
  return isUnedited(node) ? undefined : compare(asItWasMade(node), node);
}

function replacementOf(node: Node): Node {
  return (isUnedited(node) ? undefined : editOf(contentOf(node))?.replacement) ?? node;
}

/** What was done to a container comes before what was done within its members. */
export function operationsOf(node: Node): Operation[] {
  const root = changesOf(node);
  if (root === undefined) return [];
  if (root.op !== "edit") return [{ op: root.op, path: "", node: replacementOf(node) }];
  const operations: Operation[] = [];
  const pending = [{ members: root.members, path: "" }];
  for (let visit = pending.pop(); visit !== undefined; visit = pending.pop()) {
    const inner: typeof pending = [];
    for (const { op, key, after, members } of visit.members) {
      const path = visit.path + pointerToken(key as string | number);
      if (op === "edit") inner.push({ members, path });
      else operations.push({ op, path, node: op === "replace" ? replacementOf(after as Node) : after });
    }
    for (const next of inner.reverse()) pending.push(next);
  }
  return operations;
}
