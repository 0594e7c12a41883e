// Turns a schema into a plan of what to build.
import { keyStep } from "../../value/model/path.js";
import { Trie } from "../../value/read/trie.js";
import { type ArrayBranch, type Branches, branchesOf, type ObjectBranch } from "./branches.js";

/** What to build of an object or an array. Where there is no plan, the value is built whole. Plans may form cycles. */
export interface Plan {
  /** For an object. */
  members: MembersPlan | undefined;
  /** For an array: the plans of its first elements, the last of which holds for all the rest. */
  elements: (Plan | undefined)[] | undefined;
}

/** The only keys to build, each with its plan. The trie finds them all in one pass. */
export interface MembersPlan {
  readonly keys: readonly string[];
  readonly plans: readonly (Plan | undefined)[];
  readonly trie: Trie;
}

/** Recursive unions can combine in exponentially many ways. What lies beyond this many is built whole. */
const MOST_PLANS = 10_000;

function schemasByKey(objects: readonly ObjectBranch[]): Map<string, unknown[]> {
  const byKey = new Map<string, unknown[]>();
  for (const object of objects) {
    for (const [key, schema] of Object.entries(object))
      byKey.set(key, (byKey.get(key) ?? []).concat([schema]));
  }
  return byKey;
}

function schemasByIndex(arrays: readonly ArrayBranch[]): unknown[][] {
  const length = arrays.reduce((most, { prefix }) => Math.max(most, prefix.length), 0) + 1;
  return Array.from({ length }, (_, i) => arrays.map(({ prefix, rest }) => prefix[i] ?? rest));
}

export function planOf(root: unknown): Plan | undefined {
  const ids = new Map<unknown, number>();
  const plans = new Map<string, Plan>();
  const unfilled: [Plan, Branches][] = [];

  function idOf(schema: unknown): number {
    if (!ids.has(schema)) ids.set(schema, ids.size);
    return ids.get(schema) as number;
  }

  function planFor(schemas: readonly unknown[]): Plan | undefined {
    const name = [...new Set(schemas.map(idOf))].sort().join();
    if (plans.has(name) || plans.size === MOST_PLANS) return plans.get(name);
    const branches = branchesOf(schemas);
    if (branches === undefined || branches.objects.length + branches.arrays.length === 0) return undefined;
    const plan: Plan = { members: undefined, elements: undefined };
    plans.set(name, plan);
    unfilled.push([plan, branches]);
    return plan;
  }

  const top = planFor([root]);
  for (const [plan, { objects, arrays }] of unfilled) {
    if (objects.length > 0) {
      const byKey = schemasByKey(objects);
      const keys = [...byKey.keys()];
      const trie = new Trie(keys.map((key) => [keyStep(key)]));
      plan.members = { keys, plans: Array.from(byKey.values(), planFor), trie };
    }
    const elements = schemasByIndex(arrays).map(planFor);
    if (elements.some((element) => element !== undefined)) plan.elements = elements;
  }
  return top;
}
