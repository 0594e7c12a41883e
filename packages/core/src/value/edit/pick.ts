import { Composer } from "../model/compose.js";
import { generated, type Node } from "../model/node.js";
import { describePath, type Step } from "../model/path.js";
import { OBJECT } from "../model/types.js";
import { child, current } from "../read/lookup.js";
import { list } from "../read/members.js";
import { duplicate } from "./duplicate.js";

/** The members to take from one object: each whole, or in part. */
type Selection = Map<string, Node | Selection>;

function descendByKeys(root: Node, steps: readonly Step[]): Node | undefined {
  let node: Node | undefined = root;
  for (const step of steps) {
    if (step.key === undefined)
      throw new TypeError(`Cannot pick ${describePath(steps)}: pick takes keys, not indexes`);
    const object: Node | undefined = node && current(node);
    node = object?.type === OBJECT ? child(object, step) : undefined;
  }
  return node;
}

function select(top: Selection, steps: readonly Step[], node: Node, all: Selection[]): void {
  let selection = top;
  for (const { key } of steps.slice(0, -1)) {
    let inner = selection.get(key as string);
    if (inner === undefined) {
      inner = new Map();
      all.push(inner);
      selection.set(key as string, inner);
    }
    if (!(inner instanceof Map)) return;
    selection = inner;
  }
  selection.set(steps[steps.length - 1].key as string, duplicate(node));
}

export function pick(root: Node, paths: readonly (readonly Step[])[]): Node {
  const top: Selection = new Map();
  const all = [top];
  for (const steps of paths) {
    const node = descendByKeys(root, steps);
    if (steps.length > 0) {
      if (node !== undefined) select(top, steps, node, all);
    } else if (current(root).type === OBJECT) {
      const listing = list(current(root));
      for (const [position, key] of listing.keys.entries()) top.set(key, duplicate(listing.at(position)));
    }
  }

  // A selection is listed after its parent, so going backward builds the inner ones first.
  const built = new Map<Node | Selection, Node>();
  for (const selection of all.reverse()) {
    const members = [...selection].map(([key, inner]) => [key, built.get(inner) ?? (inner as Node)] as const);
    built.set(
      selection,
      new Composer().container(members, false).finish(generated(undefined, root.document.settings.extension)),
    );
  }
  return built.get(top) as Node;
}
