// Turns a schema into what it needs to have built.
import { keyStep } from "../../value/model/path.js";
import { Plan } from "../../value/plan.js";
import { type ArrayBranch, type Branches, branchesOf, type ObjectBranch } from "./branches.js";

/** What to build of an object or an array. Without this, the value is built whole. Needs may form cycles. */
export interface Needs {
  /** For an object. */
  members: NeededKeys | undefined;
  /** For an array: the needs of its first elements, the last of which holds for all the rest. */
  elements: (Needs | undefined)[] | undefined;
}

/** The only keys to build, each with its own needs, and the plan that finds them. */
export interface NeededKeys {
  readonly keys: readonly string[];
  readonly needs: readonly (Needs | undefined)[];
  readonly plan: Plan;
}

/** Recursive unions can combine in exponentially many ways. What lies beyond this many is built whole. */
const MOST_NEEDS = 10_000;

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

export function needsOf(root: unknown): Needs | undefined {
  const ids = new Map<unknown, number>();
  const known = new Map<string, Needs>();
  const unfilled: [Needs, Branches][] = [];

  function idOf(schema: unknown): number {
    if (!ids.has(schema)) ids.set(schema, ids.size);
    return ids.get(schema) as number;
  }

  function needsFor(schemas: readonly unknown[]): Needs | undefined {
    const name = [...new Set(schemas.map(idOf))].sort().join();
    if (known.has(name) || known.size === MOST_NEEDS) return known.get(name);
    const branches = branchesOf(schemas);
    if (branches === undefined || branches.objects.length + branches.arrays.length === 0) return undefined;
    const needs: Needs = { members: undefined, elements: undefined };
    known.set(name, needs);
    unfilled.push([needs, branches]);
    return needs;
  }

  const top = needsFor([root]);
  for (const [needs, { objects, arrays }] of unfilled) {
    if (objects.length > 0) {
      const byKey = schemasByKey(objects);
      const keys = [...byKey.keys()];
      const plan = new Plan(keys.map((key) => [keyStep(key)]));
      needs.members = { keys, needs: Array.from(byKey.values(), needsFor), plan };
    }
    const elements = schemasByIndex(arrays).map(needsFor);
    if (elements.some((element) => element !== undefined)) needs.elements = elements;
  }
  return top;
}
