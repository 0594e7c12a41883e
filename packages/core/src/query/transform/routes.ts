// Turns a path, a JSONPath or a key pattern into routes of a Plan, and follows a Plan from member to member.
import { isJsonPath, jsonPathFor } from "../../value/edit/mistaken-paths.js";
import { type Path, toSteps } from "../../value/model/path.js";
import { type Branch, DEEP, type Hop } from "../../value/plan.js";
import { parseJsonPath } from "../jsonpath/parse.js";
import { type Test as MemberTest, routeOf } from "../jsonpath/routes.js";
import { compileStages } from "../jsonpath/stages.js";
import { withFlag } from "./masks.js";

/** A pattern for keys, or a selector of JSONPath that needs more than the key or index. */
export type Test = RegExp | MemberTest;

/** The member that a walk stands on. */
export interface Member {
  passes(test: MemberTest): boolean;
}

type Route = readonly Hop<Test>[];

/** The branches of one Plan that have reached a value. */
export type Reached = readonly Branch<Test>[];

export function isDotted(path: unknown): path is string {
  return typeof path === "string" && path !== "" && path[0] !== "/" && !isJsonPath(path);
}

export function routeTo(target: Path | RegExp): Route {
  if (typeof target !== "string" && !Array.isArray(target))
    return [DEEP, { test: withFlag(target as RegExp, "") }];
  if (isDotted(target) && /[*[\]]/.test(target)) {
    throw new TypeError(
      `a dotted path cannot have * or brackets. Write the JSONPath ${jsonPathFor(target)}, or a JSON Pointer for a key that is spelled so`,
    );
  }
  return isJsonPath(target) ? routeOf(compileStages(parseJsonPath(target))) : toSteps(target);
}

/** Without `member`, only patterns are tested. Without `key`, only wildcards take it. */
export function follow(reached: Reached, key: string | number | undefined, member?: Member): Reached {
  const next: Branch<Test>[] = [];
  const add = (branch: Branch<Test>): unknown => next.includes(branch) || next.push(branch);
  const selectBy = ({ named, each, tested }: Branch<Test>): void => {
    each.forEach(add);
    if (key === undefined) return;
    for (const { step, to } of named) if (key === (typeof key === "string" ? step.key : step.index)) add(to);
    for (const { test, to } of tested) {
      if (test instanceof RegExp ? typeof key === "string" && test.test(key) : member?.passes(test)) add(to);
    }
  };
  for (const branch of reached) {
    selectBy(branch);
    if (branch.deep === undefined) continue;
    selectBy(branch.deep);
    add(onlyDeep(branch.deep));
  }
  return next;
}

const carriers = /* @__PURE__ */ new WeakMap<Branch<Test>, Branch<Test>>();

/** A branch that has nothing but `deep`, and so carries it down to the next level. */
function onlyDeep(deep: Branch<Test>): Branch<Test> {
  let carrier = carriers.get(deep);
  if (carrier === undefined) {
    carrier = { id: -deep.id, targets: [], named: [], each: [], tested: [], deep };
    carriers.set(deep, carrier);
  }
  return carrier;
}
