// Checks a transform's steps, and compiles those that edit to passes over a record.

import { isPlainObject } from "../../value/edit/brand.js";
import { isJsonPath } from "../../value/edit/mistaken-paths.js";
import type { Path, Step } from "../../value/model/path.js";
import { DEEP, Plan } from "../../value/plan.js";
import type { Value } from "../../value/value.js";
import type { Query } from "../filter/compile-filter.js";
import { isRegExp } from "../filter/operands.js";
import type { Shape } from "../projection/shape.js";
import { compileMasks, HIDDEN, type Mask, type Range } from "./masks.js";
import { hopsTo, isDotted, type Test } from "./targets.js";
import { jsonOf, unlimited } from "./values.js";

/**
 * What `remove` and `redact` act on: a {@link Path}, a JSONPath (a string that starts with `$.` or `$[`), or a
 * `RegExp`, which means every member at any depth whose key it matches. Targets reach into strings that hold JSON.
 */
export type Target = Path | RegExp;

/** What {@link compileTransform} takes. The steps run in the order below, however they are written. */
export interface TransformSteps {
  /** Drops the records that do not match: a query, a compiled filter or a function of your own. */
  where?: Query | ((record: Value) => boolean);
  /**
   * New values. A path creates what is missing, as {@link Value.set} does, and a JSONPath replaces every match.
   * A function gets the present Value and gives the new one. It is not called where there is none.
   */
  set?: Readonly<
    Record<string, ((present: Value) => unknown) | string | number | bigint | boolean | object | null>
  >;
  /** Removes each target. */
  remove?: readonly Target[];
  /** Replaces each target with `"***"`. */
  redact?: readonly Target[];
  /** In every string and key, replaces each part that matches with `***`. */
  mask?: readonly Mask[];
  /** Gives the member at each path or JSONPath a new key, in its place. If that key is taken, the record fails. */
  rename?: Readonly<Record<string, string>>;
  /** Builds the result from parts of the edited record, as {@link compileProjection} does. */
  select?: Shape;
}

/** One walk over a record. A step is one pass, except that each key of `set` is its own. */
export interface Pass {
  readonly step: "set" | "remove" | "redact" | "mask" | "rename";
  readonly plan: Plan<Test>;
  /** For each of the plan's targets, how the user spelled it, and whether it has matched in any record. */
  readonly targets: readonly { readonly name: string; hasMatched: boolean; readonly newKey?: string }[];
  /** For `set` and `redact`: the new JSON, or a function of the present JSON, which gives that very array to leave it. */
  readonly value?: Uint8Array | ((present: Uint8Array) => Uint8Array);
  /** For a `set` that goes by a path, and not by a JSONPath. */
  readonly path?: string;
  readonly masks?: readonly Mask[];
  readonly findMasked?: (text: string) => Range[];
  /** Whether a filter in it looks at the whole record. */
  readonly needsRoot?: boolean;
}

const STEPS = ["where", "set", "remove", "redact", "mask", "rename", "select"];

function spell(target: unknown): string {
  return Array.isArray(target) ? JSON.stringify(target) : String(target);
}

/** Runs `compile`, and names the step and its argument in any error. */
function inStep<Result>(place: string, compile: () => Result): Result {
  try {
    return compile();
  } catch (cause) {
    const Kind = [SyntaxError, RangeError].find((kind) => cause instanceof kind) ?? TypeError;
    throw new Kind(`Bad transform at ${place}: ${(cause as Error).message}`, { cause });
  }
}

function listOf(step: string, given: unknown): unknown[] {
  if (given === undefined || Array.isArray(given)) return [...(given ?? [])];
  throw new TypeError(`Bad transform at ${step}: it takes an array`);
}

function entriesOf(step: string, given: unknown): [string, unknown][] {
  if (given === undefined || isPlainObject(given)) return Object.entries(given ?? {});
  throw new TypeError(`Bad transform at ${step}: it takes a plain object`);
}

function passOver(
  step: Pass["step"],
  given: readonly (readonly [target: unknown, newKey?: unknown])[],
): Pass {
  const plan = new Plan<Test>();
  const targets: Pass["targets"][number][] = [];
  for (const [target, newKey] of given) {
    inStep(`${step} > ${spell(target)}`, () => {
      if (typeof target !== "string" && !Array.isArray(target) && !isRegExp(target))
        throw new TypeError("a target is a path, a JSONPath or a RegExp");
      if (step === "rename" && typeof newKey !== "string")
        throw new TypeError("the new key must be a string");
      const hops = hopsTo(target);
      if (hops.length === 0 && (step === "remove" || step === "rename"))
        throw new TypeError("the empty path is the whole record");
      if (Array.isArray(target) && (hops as Step[]).some(({ key, index }) => key === undefined && index < 0))
        throw new TypeError("an index must be a whole number, 0 or more");
      const own = { name: spell(target), hasMatched: false, newKey: newKey as string | undefined };
      targets[plan.add(hops)] = own;
      // Flat logs have keys such as "user.email".
      if (step !== "set" && isDotted(target) && hops.length > 1) targets[plan.add(hopsTo([target]))] = own;
    });
  }
  const needsRoot = given.some(([target]) => isJsonPath(target) && /\?.*\$/s.test(target));
  return { step, plan, targets, needsRoot };
}

function setPass([path, x]: [string, unknown]): Pass {
  const value =
    typeof x === "function"
      ? (json: Uint8Array) => {
          const present = unlimited(json);
          const result = x(present);
          return result === present ? present.bytes() : jsonOf(result);
        }
      : inStep(`set > ${path}`, () => new Uint8Array(jsonOf(x)));
  return { ...passOver("set", [[path]]), value, path: isJsonPath(path) ? undefined : path };
}

function maskPass(masks: unknown[]): Pass {
  for (const mask of masks) {
    if (mask !== "email" && mask !== "ip" && !isRegExp(mask))
      throw new TypeError(`Bad transform at mask > ${spell(mask)}: a mask is "email", "ip" or a RegExp`);
  }
  const plan = new Plan<Test>();
  plan.extend(plan.root, DEEP);
  return {
    step: "mask",
    plan,
    targets: [],
    masks: masks as Mask[],
    findMasked: compileMasks(masks as Mask[]),
  };
}

export function compilePasses(steps: TransformSteps): Pass[] {
  if (!isPlainObject(steps)) throw new TypeError("compileTransform takes a plain object of steps");
  for (const name of Object.keys(steps)) {
    if (!STEPS.includes(name))
      throw new TypeError(`A transform has no step ${name}; it takes ${STEPS.join(", ")}`);
  }
  const over = (step: "remove" | "redact"): Pass =>
    passOver(
      step,
      listOf(step, steps[step]).map((target) => [target]),
    );
  return [
    ...entriesOf("set", steps.set).map(setPass),
    over("remove"),
    { ...over("redact"), value: jsonOf(HIDDEN) },
    maskPass(listOf("mask", steps.mask)),
    passOver("rename", entriesOf("rename", steps.rename)),
  ].filter(({ targets, masks }) => (masks ?? targets).length > 0);
}
