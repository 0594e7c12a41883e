import { expand } from "../model/lazy.js";
import { isPristine, type Node } from "../model/node.js";
import { describePath, type Step } from "../model/path.js";
import { inspect } from "./walk.js";

function reaches(from: Node, target: Node): boolean {
  const { document, start } = expand(target);
  // Spans found in unchecked input nest properly only if it is JSON.
  if (document.settings.trusted) document.tape?.require();
  let found = false;
  inspect(from, {
    bytes(owner, first, end) {
      found ||= owner === document && first <= start && start < end;
    },
    applies(owner, edit, byLink) {
      found ||= owner === document && edit.start === start && !byLink;
    },
  });
  return found;
}

/** Throws if putting `node` into or in place of `target`, an opened node, would make a value contain itself. */
export function refuseCycle(target: Node, node: Node, where: readonly Step[]): void {
  const { document } = target;
  const isApart = node.document !== document && (isPristine(node.document) || !document.isContained);
  if (!isApart && reaches(node, target)) {
    throw new TypeError(`The value at ${describePath(where)} cannot be JSON: it is part of a cycle`);
  }
}
