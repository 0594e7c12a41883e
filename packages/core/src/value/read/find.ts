import { KeySet } from "../../scan/key-set.js";
import { type Current, isPlainSpan, type Node } from "../model/node.js";
import { indexed, isSkipped, spanAt } from "../model/spans.js";
import { OBJECT } from "../model/types.js";
import type { Branch, Plan } from "../plan.js";
import { child, current } from "./lookup.js";

type Found = (Node | undefined)[];

function findInOnePass(container: Current, branch: Branch, found: Found): boolean {
  if (branch.named.length < 2 || container.type !== OBJECT || !isPlainSpan(container) || isSkipped(container))
    return false;
  branch.keySet ??= new KeySet(
    branch.named.flatMap(({ step: { key, raw }, to }) => (key === undefined ? [] : { key, raw, id: to.id })),
  );
  const { tape, entry } = indexed(container);
  return branch.keySet.findIn(tape, entry, found, (member) => spanAt(container, tape, member));
}

/** Runs a plan of keys and indexes. It gives what each branch leads to, by its id. */
export function findAll({ branches }: Plan, root: Node): Found {
  const found: Found = new Array(branches.length);
  found[0] = root;
  for (let id = 0; id < branches.length; id++) {
    const { named } = branches[id];
    const node = found[id];
    if (node === undefined || named.length === 0) continue;
    const container = current(node);
    if (findInOnePass(container, branches[id], found)) continue;
    for (const { step, to } of named) found[to.id] ??= child(container, step);
  }
  return found;
}
