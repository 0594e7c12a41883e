// Turns a path, a JSONPath or a key pattern into routes of a Plan, and follows a Plan from member to member.
import { indexStep, keyStep, type Path, toSteps } from "../../value/model/path.js";
import { type Branch, DEEP, EACH, type Hop, type Selector } from "../../value/plan.js";
import { current } from "../../value/read/lookup.js";
import type { Value } from "../../value/value.js";
import { parseJsonPath } from "../jsonpath/parse.js";
import { Run } from "../jsonpath/run.js";
import { boundsOf, type Stage } from "../jsonpath/select.js";
import { compileStages } from "../jsonpath/stages.js";
import { withFlag } from "./masks.js";

/** What a test may ask about a member, beyond its key or index. */
export interface Member {
  /** The length of its array. */
  length(): number;
  /** Its value and, if a later copy of its key hides it, that copy's. */
  values(): Value[];
  /** The whole record. */
  readonly root: Value;
}

/** A pattern for keys, or a selector of JSONPath that needs more than the key or index. */
export type Test = RegExp | ((key: string | number, member: Member) => boolean);

export type Route = readonly Hop<Test>[];

/** The branches of one Plan that have reached a value. */
export type Reached = readonly Branch<Test>[];

export function isJsonPath(path: unknown): path is string {
  return typeof path === "string" && /^\$[.[]/.test(path);
}

export function isDotted(path: unknown): path is string {
  return typeof path === "string" && path !== "" && path[0] !== "/" && !isJsonPath(path);
}

const runs = /* @__PURE__ */ new WeakMap<Value, Run>();

function selectorOf(selector: Stage["selectors"][number]): Selector<Test> {
  switch (selector.kind) {
    case "name":
      return keyStep(selector.key);
    case "wildcard":
      return EACH;
    case "index":
      if (selector.index >= 0) return indexStep(selector.index);
      return { test: (key, member) => typeof key === "number" && key === member.length() + selector.index };
    case "slice":
      return {
        test(key, member) {
          if (typeof key !== "number") return false;
          const { step } = selector;
          const [first, stop] = boundsOf(selector, member.length());
          return (key - first) * step >= 0 && (stop - key) * step > 0 && (key - first) % step === 0;
        },
      };
    case "filter":
      return {
        test(_, member) {
          const { root } = member;
          const run = runs.get(root) ?? new Run(root.node, 1);
          runs.set(root, run);
          return member.values().some((value) => {
            // Each is scanned anew, so its size counts against the query's limit.
            run.spend(value.bytes().length >> 4);
            return selector.condition(current(value.node), run);
          });
        },
      };
  }
}

function jsonPathFor(dotted: string): string {
  const segments = dotted.split(/\.|(?=\[)/).map((segment) => {
    if (segment === "**") return ".";
    if (segment === "*" || segment === "[]" || /^\d+$/.test(segment))
      return `[${Number(segment) >= 0 ? segment : "*"}]`;
    if (segment === "" || segment[0] === "[") return segment;
    return /^[a-z_]\w*$/i.test(segment) ? `.${segment}` : `[${JSON.stringify(segment)}]`;
  });
  return `$${segments.join("")}`.replace(/(?<!\.)\.(?=\[|$)/g, "..").replace(/\.\.$/, "..*");
}

export function routeOf(target: Path | RegExp): Route {
  if (typeof target !== "string" && !Array.isArray(target))
    return [DEEP, { test: withFlag(target as RegExp, "") }];
  if (isDotted(target) && /[*[\]]/.test(target)) {
    throw new TypeError(
      `a dotted path cannot have * or brackets. Write the JSONPath ${jsonPathFor(target)}, or a JSON Pointer for a key that is spelled so`,
    );
  }
  if (!isJsonPath(target)) return toSteps(target);
  const route: Hop<Test>[] = [];
  for (let stage = compileStages(parseJsonPath(target)); stage !== undefined; stage = stage.next) {
    const selectors = stage.selectors.map(selectorOf);
    if (stage.descends) route.push(DEEP);
    route.push(selectors.length === 1 ? selectors[0] : selectors);
  }
  return route;
}

/** Without `member`, no branch may have a test that is a function. Without `key`, only wildcards take it. */
export function follow(reached: Reached, key: string | number | undefined, member?: Member): Reached {
  const next: Branch<Test>[] = [];
  const add = (branch: Branch<Test>): unknown => next.includes(branch) || next.push(branch);
  const selectBy = ({ named, each, tested }: Branch<Test>): void => {
    each.forEach(add);
    if (key === undefined) return;
    for (const { step, to } of named) if (key === (typeof key === "string" ? step.key : step.index)) add(to);
    for (const { test, to } of tested) {
      const passes =
        typeof test === "function" ? test(key, member as Member) : typeof key === "string" && test.test(key);
      if (passes) add(to);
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
