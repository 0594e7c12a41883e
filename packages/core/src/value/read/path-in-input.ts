import { type Node, rootOf } from "../model/node.js";
import { open } from "../model/open.js";
import { OBJECT } from "../model/types.js";
import { keyOf, memberAround } from "./original.js";

export function pathInInput(target: Node): (string | number)[] {
  const path: (string | number)[] = [];
  if (target.isRoot) return path;
  let container = rootOf(target.document);
  open(container);
  while (container.start < target.start) {
    const around = memberAround(container, target.start);
    if (around === undefined) break;
    path.push(container.type === OBJECT ? keyOf(around.node) : around.position);
    container = around.node;
  }
  return path;
}
