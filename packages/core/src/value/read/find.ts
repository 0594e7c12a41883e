import type { Node } from "../model/node.js";
import type { Plan } from "../plan.js";
import { child, current } from "./lookup.js";

/** Runs a plan of keys and indexes. It gives what each branch leads to, by its id. */
export function findAll({ branches }: Plan, root: Node): (Node | undefined)[] {
  const found = new Array<Node | undefined>(branches.length);
  found[0] = root;
  for (let id = 0; id < branches.length; id++) {
    const { named } = branches[id];
    const node = found[id];
    if (node === undefined || named.length === 0) continue;
    const container = current(node);
    for (let i = 0; i < named.length; i++) found[named[i].to.id] = child(container, named[i].step);
  }
  return found;
}
