// Turns a path, a JSONPath or a key pattern into hops of a Plan.
import { isJsonPath, jsonPathFor } from "../../value/edit/mistaken-paths.js";
import { type Key, type Path, toSteps } from "../../value/model/path.js";
import { DEEP, follow, type Hop, type Member, type Plan, type Reached } from "../../value/plan.js";
import { hopsOf, type Test as MemberTest } from "../jsonpath/hops.js";
import { parseJsonPath } from "../jsonpath/parse.js";
import { compileStages } from "../jsonpath/stages.js";
import { withFlag } from "./masks.js";

/** A pattern for keys, or a selector of JSONPath that needs more than the key or index. */
export type Test = RegExp | MemberTest;

export function isDotted(path: unknown): path is string {
  return typeof path === "string" && path !== "" && path[0] !== "/" && !isJsonPath(path);
}

export function hopsTo(target: Path | RegExp): readonly Hop<Test>[] {
  if (typeof target !== "string" && !Array.isArray(target))
    return [DEEP, { test: withFlag(target as RegExp, "") }];
  if (isDotted(target) && /[*[\]]/.test(target)) {
    throw new TypeError(
      `a dotted path cannot have * or brackets. Write the JSONPath ${jsonPathFor(target)}, or a JSON Pointer for a key that is spelled so`,
    );
  }
  return isJsonPath(target) ? hopsOf(compileStages(parseJsonPath(target))) : toSteps(target);
}

/** A member by its key or index. Without one, only wildcards take it. `passes` answers JSONPath's other selectors. */
export function memberAt(key: Key | undefined, passes?: (test: MemberTest) => boolean): Member<Test> {
  return {
    isAt: (step) => key === (typeof key === "string" ? step.key : step.index),
    passes: (test) =>
      test instanceof RegExp ? typeof key === "string" && test.test(key) : passes?.(test) === true,
  };
}

/**
 * For a record that is an object's member: the branches that its key leads to, in paths that start at any depth.
 * A plan in which no key can matter gives `undefined`.
 */
export function keyFollower({ root }: Plan<Test>): ((key: string) => Reached<Test>) | undefined {
  const deep = root.reached.filter(({ isDeep, named, tested }) => isDeep && named.length + tested.length > 0);
  if (deep.length === 0) return undefined;
  const byAnyKey = follow(deep, memberAt(undefined));
  return (key) => follow(deep, memberAt(key)).filter((branch) => !byAnyKey.includes(branch));
}
