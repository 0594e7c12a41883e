// Finds the values that a field name stands for, by MongoDB's rules for arrays.
import { type Current, type Node, ownerOf } from "../../value/model/node.js";
import type { Step } from "../../value/model/path.js";
import { ARRAY } from "../../value/model/types.js";
import { child, current } from "../../value/read/lookup.js";
import { Members } from "../../value/read/members.js";
import type { Matcher } from "../engine/logic.js";
import type { NodeRules } from "./node-rules.js";

/** One operator's question about a field. */
export interface Probe {
  readonly test: Matcher;
  /** The answer where the field is missing. */
  readonly ifMissing: boolean;
  /** Whether an array at the end of the path also passes if one of its elements does. */
  readonly triesElements: boolean;
}

const MOST_FORKS = 3;

export function someElement(array: Current, passes: (element: Current, index: number) => boolean): boolean {
  for (const members = new Members(array); members.next(); )
    if (passes(current(members.node()), members.index)) return true;
  return false;
}

/** The recursion here follows the query's path, whose length is limited, and never the document. */
export function probeField(
  steps: readonly Step[],
  { test: passes, ifMissing, triesElements }: Probe,
  { isDocument }: NodeRules,
): Matcher {
  // Each step of digits can be taken in two ways, so with many of them one array is reached again and again.
  const forks = steps.filter((step) => step.index >= 0).length > MOST_FORKS;
  let tried: Map<Node, Set<number>> | undefined;

  function wasTried(array: Current, depth: number): boolean {
    const start = array.kind === "span" ? array.start : 0;
    tried ??= new Map();
    const places = tried.get(ownerOf(array)) ?? new Set();
    tried.set(ownerOf(array), places);
    return places.size === places.add(start * steps.length + depth).size;
  }

  function atEnd(node: Current): boolean {
    return (
      (triesElements && node.type === ARRAY && someElement(node, (element) => passes(element))) ||
      passes(node)
    );
  }

  /** Takes the steps from `first` on in a container, as if it were a document. */
  function fromDocument(start: Current, first: number): boolean {
    let node = start;
    for (let depth = first; ; ) {
      const found = child(node, steps[depth++]);
      if (found === undefined) return ifMissing;
      node = current(found);
      if (depth === steps.length) return atEnd(node);
      if (node.type === ARRAY) return fromArray(node, depth);
      if (!isDocument(node)) return ifMissing;
    }
  }

  /** In an array, a step is a key of each object there, and if it is digits an index too. */
  function fromArray(array: Current, depth: number): boolean {
    if (forks && wasTried(array, depth)) return false;
    return someElement(array, (element, index) => {
      const isObject = isDocument(element);
      if (isObject && fromDocument(element, depth)) return true;
      if (index !== steps[depth].index) return false;
      if (depth === steps.length - 1) return passes(element);
      return isObject
        ? fromDocument(element, depth + 1)
        : element.type === ARRAY && fromArray(element, depth + 1);
    });
  }

  const matches: Matcher = (root) =>
    root.type === ARRAY || isDocument(root) ? fromDocument(root, 0) : ifMissing;
  if (!forks) return matches;
  return (root) => {
    try {
      return matches(root);
    } finally {
      tried = undefined;
    }
  };
}
