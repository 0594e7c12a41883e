import { ARRAY, OBJECT, Value } from "@dparval/core";
import { prepareForDiff, showAsProperty } from "./diffs.js";
import { isAsymmetricMatcher, isPlainObject } from "./shapes.js";

/** What vitest and Jest give an equality tester as `this`. */
interface Runner {
  equals(a: unknown, b: unknown, testers?: unknown): boolean;
}

function equals(value: Value, other: unknown): boolean {
  try {
    return value.equals(other);
  } catch (error) {
    // What JSON cannot hold, such as NaN or a Map, is different from every Value.
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/**
 * The outermost level of `value` as a plain array or object, if `other` is one too. The runner can then apply
 * what only it knows: asymmetric matchers, and that `toMatchObject` allows more keys.
 */
function openedLike(value: Value, other: unknown): unknown {
  const facing = (member: Value, counterpart: unknown) =>
    isAsymmetricMatcher(counterpart) ? member.value({ bigint: true }) : member;
  if (value.type() === ARRAY && Array.isArray(other))
    return Array.from(value.elements(), (element, i) => facing(element, other[i]));
  if (value.type() !== OBJECT || !isPlainObject(other) || typeof other.toJSON === "function")
    return undefined;
  return Object.fromEntries(
    Array.from(value.entries(), ([key, member]) => [key, facing(member, other[key])]),
  );
}

/**
 * Makes `toEqual`, `toHaveBeenCalledWith` and their relatives compare a Value with another Value, or with a
 * plain JavaScript value, as `Value.equals` does. Without it, two Values are compared by their bytes.
 *
 * It applies in `toStrictEqual`, `toMatchObject` and `toContainEqual` too, and to Values in arrays, objects and Maps. In
 * `toMatchObject`, an expected Value must be equal as a whole. To show the JSON of both sides in a failure, it adds a
 * property to each Value that it compares.
 *
 * @example
 * ```ts no-run
 * import { valueEquality } from "@dparval/testkit/matchers";
 * import { expect } from "vitest";
 *
 * expect.addEqualityTesters([valueEquality]);
 * ```
 */
export function valueEquality(this: unknown, a: unknown, b: unknown, testers?: unknown): boolean | undefined {
  prepareForDiff(a);
  prepareForDiff(b);
  const [value, other] = Value.isValue(a) ? [a, b] : [b, a];
  if (!Value.isValue(value)) return undefined;
  if (equals(value, other)) return true;
  const opened = openedLike(value, other);
  const runner = this as Partial<Runner> | undefined;
  const [left, right] = value === a ? [opened, b] : [a, opened];
  if (opened !== undefined && runner?.equals?.(left, right, testers)) return true;
  if (!isPlainObject(other) && !Value.isValue(other)) showAsProperty(value);
  return false;
}
