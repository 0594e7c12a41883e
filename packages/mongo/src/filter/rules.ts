// How core's filter compares single values when wrappers stand for their types.
import type { Filter, Value } from "@dparval/core";
import { type FilterRules, jsonRules } from "@dparval/core/adapter";
import { classify } from "../types/classify.js";
import { type BsonType, isContainer, isNumeric, TYPE_NUMBERS } from "../types/names.js";
import { areEqual, compareScalars } from "../types/order.js";
import { bsonType, readScalar, type Scalar } from "../types/scalar.js";
import { toExtendedJson } from "../values.js";

/** A duplicate, so that later edits do not change the filter. */
function operandValue(operand: unknown): Value {
  return toExtendedJson(operand).duplicate();
}

function hasMembers(type: BsonType): boolean {
  return isContainer(type) || type === "javascriptWithScope";
}

/** Equal values share a bucket, so that a long `$in` costs one lookup. */
function bucketOf({ type, data }: Scalar): unknown {
  if (isNumeric(type)) return Number(data);
  if (type === "binData") return data.bytes.toString("latin1");
  return typeof data === "object" ? type : data;
}

function oneOf(operands: readonly unknown[]): Filter {
  const buckets = new Map<unknown, { value: Value; scalar: Scalar }[]>();
  for (const value of operands.map(operandValue)) {
    const scalar = readScalar(value);
    const bucket = buckets.get(bucketOf(scalar)) ?? [];
    bucket.push({ value, scalar });
    buckets.set(bucketOf(scalar), bucket);
  }
  return (value) => {
    const own = readScalar(value);
    for (const operand of buckets.get(bucketOf(own)) ?? []) {
      if (hasMembers(own.type) ? areEqual(operand.value, value) : compareScalars(own, operand.scalar) === 0)
        return true;
    }
    return false;
  };
}

function orderAgainst(native: unknown): (value: Value) => number {
  const operand = readScalar(operandValue(native));
  const { type } = operand;
  if (hasMembers(type) || type === "regex")
    throw new TypeError(`values have no order against the type ${type}`);
  // These two alone have an order against every other type.
  if (type === "minKey" || type === "maxKey")
    return (value) => (bsonType(value) === type ? 0 : type === "minKey" ? 1 : -1);
  return (value) => compareScalars(readScalar(value), operand);
}

function ofType(name: unknown): Filter {
  if (name === "number") return (value) => isNumeric(bsonType(value));
  const wanted = Object.entries(TYPE_NUMBERS).find((names) => names.includes(name as string))?.[0];
  if (wanted === undefined) throw new TypeError(`${String(name)} is not the name or number of a BSON type`);
  return (value) => bsonType(value) === wanted;
}

/** A pattern also matches a symbol, and a stored regular expression that equals it. */
function matching(pattern: RegExp): Filter {
  const matchesText = jsonRules.matching(pattern);
  const itself = readScalar(operandValue(pattern));
  return (value) => {
    const own = readScalar(value);
    if (own.type === "regex") return compareScalars(own, itself) === 0;
    return matchesText(own.type === "symbol" ? value.path("$symbol") : value);
  };
}

export const bsonRules: FilterRules = {
  isScalar: (object) => classify(object) !== "object" && readScalar(object).type !== "object",
  // The query's wrappers have become the driver's types by now.
  isOperand: () => false,
  oneOf,
  orderAgainst,
  ofType,
  matching,
};
