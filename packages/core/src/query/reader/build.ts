// Builds as much of a plain JavaScript value as a schema needs.
import type { Current, Node, Span } from "../../value/model/node.js";
import { ARRAY, OBJECT } from "../../value/model/types.js";
import { define, type ExactNumbers, nativeOf, scalarOf } from "../../value/native.js";
import { findAll } from "../../value/read/find.js";
import { current } from "../../value/read/lookup.js";
import { Members } from "../../value/read/members.js";
import type { NeededKeys, Needs } from "./needs.js";

/** What a recursive schema finds below this is built whole, which needs no call stack. */
const DEEPEST = 200;

type Exact = ExactNumbers | undefined;

function buildObject(node: Current, { keys, needs, plan }: NeededKeys, exact: Exact, depth: number): object {
  const found = findAll(plan, node);
  const object = {};
  for (let i = 0; i < keys.length; i++) {
    const member = found[plan.ends[i].id];
    if (member !== undefined) define(object, keys[i], build(member, needs[i], exact, depth + 1));
  }
  return object;
}

function buildArray(
  node: Current,
  needs: readonly (Needs | undefined)[],
  exact: Exact,
  depth: number,
): unknown[] {
  const array: unknown[] = [];
  for (const elements = new Members(node); elements.next(); )
    array.push(build(elements.node(), needs[Math.min(array.length, needs.length - 1)], exact, depth + 1));
  return array;
}

export function build(of: Node, needs: Needs | undefined, exact: Exact, depth = 0): unknown {
  const node = current(of);
  if (node.type < ARRAY) return scalarOf(node as Span, exact);
  if (needs !== undefined && depth < DEEPEST) {
    if (node.type === OBJECT && needs.members !== undefined)
      return buildObject(node, needs.members, exact, depth);
    if (node.type === ARRAY && needs.elements !== undefined)
      return buildArray(node, needs.elements, exact, depth);
  }
  return nativeOf(node, exact);
}
