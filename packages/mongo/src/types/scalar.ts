import { NUMBER, OBJECT, type Value } from "@dparval/core";
import { describePlace, type Place } from "../place.js";
import { requireValue } from "../require-value.js";
import { classify } from "./classify.js";
import type { BsonType } from "./names.js";
import { Malformed, WRAPPERS } from "./wrappers.js";

type Wrapped = keyof typeof WRAPPERS;

/** A value's type and, unless it has members, its content. Code with a scope has only its code here. */
export type Scalar =
  | {
      [Type in Wrapped]: { readonly type: Type; readonly data: ReturnType<(typeof WRAPPERS)[Type]> };
    }[Wrapped]
  | { readonly type: "string"; readonly data: string }
  | { readonly type: "bool"; readonly data: boolean }
  | { readonly type: "null" | "object" | "array"; readonly data: null };

function dataOf(value: Value, type: BsonType): Scalar["data"] {
  const jsonType = value.type();
  if (jsonType === OBJECT) return type === "object" ? null : WRAPPERS[type as Wrapped](value);
  if (jsonType === NUMBER) return type === "long" ? BigInt(value.text()) : (value.asNumber() as number);
  return value.asString() ?? value.asBoolean() ?? null;
}

/** @throws `TypeError` that names `place`, for a malformed wrapper. */
export function readScalar(value: Value, place: Place = value): Scalar {
  const type = classify(value);
  try {
    return { type, data: dataOf(value, type) } as Scalar;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new TypeError(`Malformed Extended JSON at ${describePlace(place)} (${type}): ${error.message}`);
  }
}

/**
 * The BSON type that a Value stands for. A number from BSON has its stored type. A bare number in text is an
 * `int` or else a `long` if it is written as an integer and fits, and otherwise a `double`.
 * It looks at an object's keys, and not into its members.
 *
 * @throws `TypeError`, naming the path, for a malformed wrapper, and the Value's own error for NOT_JSON.
 * @example `{"$numberLong":"7"}` is a `"long"`, `7` an `"int"`, `7.0` a `"double"` and `{"$price":7}` an `"object"`.
 */
export function bsonType(value: Value): BsonType {
  requireValue(value);
  return readScalar(value).type;
}
