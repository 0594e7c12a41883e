import type { Value } from "@dparval/core";
import { classify } from "../types/classify.js";
import { agreeThroughout, compareScalars } from "../types/order.js";
import { readScalar } from "../types/scalar.js";

function sameScalar(before: Value, after: Value): boolean {
  try {
    const [a, b] = [readScalar(before), readScalar(after)];
    // These compare as equal in queries, and are stored differently: 0 and -0, and 1.0 and 1.00.
    if (a.type === "double") return Object.is(a.data, b.data);
    return a.type === "decimal" ? String(a.data) === String(b.data) : compareScalars(a, b) === 0;
  } catch (error) {
    // A malformed wrapper may be replaced or left alone. Only writing one is an error.
    if (error instanceof TypeError) return before.equals(after);
    throw error;
  }
}

function sameShape(before: Value, after: Value): boolean {
  const type = classify(before);
  if (type !== classify(after)) return false;
  if (type !== "object") return sameScalar(before, after);
  const keys = [...after.keys()];
  return [...before.keys()].every((key, i) => key === keys[i]);
}

/** Whether the two would be stored alike, types and key order included. */
export function storedAlike(before: Value | undefined, after: Value | undefined): boolean {
  if (before === undefined || after === undefined) return before === after;
  return agreeThroughout(before, after, sameShape);
}
