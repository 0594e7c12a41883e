// Tells which BSON type a Value stands for, without checking a wrapper's contents.
import { ARRAY, BOOLEAN, NULL, NUMBER, OBJECT, STRING, type Value } from "@dparval/core";
import { dialectOf, hasChanges, isFromInput, sourceOf } from "@dparval/core/adapter";
import { Element } from "../bson/element.js";
import { Kind } from "../bson/framing.js";
import type { BsonType } from "./names.js";
import { typeOfToken } from "./numbers.js";

/** The attachment for a type that the text does not show. It follows its value through shifts and duplicates. */
export const TYPE_NOTE: unique symbol = /* @__PURE__ */ Symbol.for("dparval.mongo.type");

export interface TypeNote {
  readonly type: BsonType;
  /** For a scalar, its text. A note outlasts `set("", x)`, and then no longer counts. */
  readonly token?: string;
  /** The document in which a save chose this type. The number may sit in others too. */
  readonly chosenFor?: object;
  /** It was {@link isUntyped} before a `detach`. */
  readonly isUntyped?: boolean;
}

export function noteOn(value: Value): TypeNote | undefined {
  const note = value.getAttachment(TYPE_NOTE) as TypeNote | undefined;
  return note?.token === undefined || note.token === value.text() ? note : undefined;
}

/** Whether core made this string or number from a JavaScript value, which may have been a Date, an id or a Double. */
export function isUntyped(value: Value): boolean {
  if (value.type() !== STRING && value.type() !== NUMBER) return false;
  if (dialectOf(value) !== undefined) return noteOn(value)?.isUntyped === true;
  return !isFromInput(value) || hasChanges(value);
}

const WRAPPER_KEYS: Readonly<Record<string, BsonType | undefined>> = {
  $oid: "objectId",
  $date: "date",
  $numberInt: "int",
  $numberLong: "long",
  $numberDouble: "double",
  $numberDecimal: "decimal",
  $binary: "binData",
  $uuid: "binData",
  $regularExpression: "regex",
  $timestamp: "timestamp",
  $code: "javascript",
  $scope: "javascriptWithScope",
  $symbol: "symbol",
  $dbPointer: "dbPointer",
  $undefined: "undefined",
  $minKey: "minKey",
  $maxKey: "maxKey",
};

export function wrapperTypeOf(key: string): BsonType | undefined {
  return key[0] === "$" ? WRAPPER_KEYS[key] : undefined;
}

/** The type that a number or an object has by its BSON element or by a note, whatever its text suggests. */
export function knownType(value: Value): BsonType | undefined {
  const source = sourceOf(value);
  switch (source instanceof Element ? source.kind : undefined) {
    case Kind.Document:
      return "object";
    case Kind.Int32:
      return "int";
    case Kind.Int64:
      return "long";
    case Kind.Double:
      return "double";
    default:
      return noteOn(value)?.type;
  }
}

/** What an object's keys say that it is. */
export function typeByKeys(object: Value): BsonType {
  let hasPattern = false;
  for (const key of object.keys()) {
    const type = wrapperTypeOf(key);
    if (type !== undefined)
      return type === "javascript" && object.has(["$scope"]) ? "javascriptWithScope" : type;
    hasPattern ||= key === "$regex";
  }
  // Anything else with a `$regex` is a stored query, and so data.
  const isLegacyRegex =
    hasPattern &&
    object.size() === 2 &&
    object.path("$regex").type() === STRING &&
    object.get(["$options"])?.type() === STRING;
  return isLegacyRegex ? "regex" : "object";
}

/** @throws the Value's own error if it is NOT_JSON. */
export function classify(value: Value): BsonType {
  switch (value.type()) {
    case STRING:
      return "string";
    case NUMBER:
      return knownType(value) ?? typeOfToken(value.text());
    case OBJECT:
      return knownType(value) === "object" ? "object" : typeByKeys(value);
    case ARRAY:
      return "array";
    case BOOLEAN:
      return "bool";
    case NULL:
      return "null";
    default:
      throw value.error();
  }
}
