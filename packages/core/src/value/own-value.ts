import { Value } from "./value.js";

/** A Value of this copy of the package: `x` itself, or one over the bytes of another copy's. */
export function ownValue(x: Value): Value {
  if (x instanceof Value) return x;
  if (Value.isValue(x)) return Value.from(x);
  throw new TypeError(
    `Expected a Value, not ${x === null ? "null" : typeof x}; make one with Value.fromBytes, fromText or from`,
  );
}
