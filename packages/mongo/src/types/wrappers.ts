// Reads the contents of each wrapper, strictly. Each reader throws a plain reason; scalar.ts adds the place.
import { NUMBER, OBJECT, type Value } from "@dparval/core";
import { Decimal128 } from "mongodb";
import { parseIsoDate } from "../spelling.js";
import { classify } from "./classify.js";
import { integerOf, isInDoubleRange } from "./numbers.js";

export class Malformed extends Error {}

export interface BinaryData {
  readonly subType: number;
  readonly bytes: Buffer;
}

export interface RegexData {
  readonly pattern: string;
  readonly options: string;
}

const OBJECT_ID = /^[\da-f]{24}$/i;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const SUBTYPE = /^[\da-f]{1,2}$/i;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;
const DOUBLE = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const UUID_SUBTYPE = 4;

function expected(what: string): never {
  throw new Malformed(`expected ${what}`);
}

/** The members of an object that has exactly these keys, in any order. */
function fields(object: Value, ...keys: string[]): Value[] {
  const members = keys.map((key) => object.get([key]));
  if (object.size() !== keys.length || members.includes(undefined))
    expected(`an object with only ${keys.join(" and ")}`);
  return members as Value[];
}

function only(wrapper: Value, key: string): Value {
  return fields(wrapper, key)[0];
}

function string(value: Value, what = "a string", form?: RegExp): string {
  const text = value.asString();
  return text === undefined || form?.test(text) === false ? expected(what) : text;
}

function integerInString(value: Value, bits: 32 | 64): bigint {
  return integerOf(value.asString() ?? "", bits) ?? expected(`a ${bits}-bit integer in a string`);
}

function bareInteger(value: Value): bigint | undefined {
  return value.type() === NUMBER ? integerOf(value.text(), 64) : undefined;
}

function uint32(value: Value): bigint {
  const integer = bareInteger(value) ?? -1n;
  return BigInt.asUintN(32, integer) === integer ? integer : expected("an unsigned 32-bit integer");
}

function base64(value: Value): Buffer {
  const text = string(value, "base64 in a string", BASE64);
  return text.length % 4 === 0 ? Buffer.from(text, "base64") : expected("padded base64");
}

function constant(key: string, text: string): (wrapper: Value) => null {
  return (wrapper) => (only(wrapper, key).text() === text ? null : expected(`{"${key}":${text}}`));
}

function objectId(wrapper: Value): string {
  return string(only(wrapper, "$oid"), "24 hex digits in a string", OBJECT_ID).toLowerCase();
}

function long(wrapper: Value): bigint {
  return integerInString(only(wrapper, "$numberLong"), 64);
}

function double(wrapper: Value): number {
  const inner = only(wrapper, "$numberDouble");
  const text = string(inner);
  const isNamed = text === "NaN" || text === "Infinity" || text === "-Infinity";
  const isValid = isNamed || (DOUBLE.test(text) && isInDoubleRange(text));
  return isValid ? Number(text) : expected("a double in a string");
}

function decimal(wrapper: Value): Decimal128 {
  const inner = only(wrapper, "$numberDecimal");
  const text = string(inner);
  try {
    return Decimal128.fromString(text);
  } catch {
    return expected("a number that a decimal holds exactly");
  }
}

function date(wrapper: Value): bigint {
  const inner = only(wrapper, "$date");
  if (inner.type() === OBJECT) return long(inner);
  const milliseconds = bareInteger(inner) ?? parseIsoDate(inner.asString() ?? "");
  return BigInt(milliseconds ?? expected("an ISO 8601 time with a zone, or whole milliseconds"));
}

function binData(wrapper: Value): BinaryData {
  if (wrapper.has(["$uuid"])) {
    const uuid = string(only(wrapper, "$uuid"), "a UUID in a string", UUID);
    return { subType: UUID_SUBTYPE, bytes: Buffer.from(uuid.replaceAll("-", ""), "hex") };
  }
  const [data, subType] =
    wrapper.path("$binary").type() === OBJECT
      ? fields(only(wrapper, "$binary"), "base64", "subType")
      : fields(wrapper, "$binary", "$type");
  return {
    subType: Number.parseInt(string(subType, "one or two hex digits in a string", SUBTYPE), 16),
    bytes: base64(data),
  };
}

function regex(wrapper: Value): RegexData {
  const parts = wrapper.has(["$regularExpression"])
    ? fields(only(wrapper, "$regularExpression"), "pattern", "options")
    : fields(wrapper, "$regex", "$options");
  const [pattern, options] = parts.map((part) =>
    string(part).includes("\0") ? expected("a string without U+0000") : string(part),
  );
  return { pattern, options: [...options].sort().join("") };
}

function timestamp(wrapper: Value): bigint {
  const [seconds, increment] = fields(only(wrapper, "$timestamp"), "t", "i").map(uint32);
  return (seconds << 32n) | increment;
}

function javascriptWithScope(wrapper: Value): string {
  const [code, scope] = fields(wrapper, "$code", "$scope");
  return scope.type() === OBJECT && classify(scope) === "object" ? string(code) : expected("a document");
}

function dbPointer(wrapper: Value): string {
  const [namespace, id] = fields(only(wrapper, "$dbPointer"), "$ref", "$id");
  return `${objectId(id)} ${string(namespace)}`;
}

/** For each type that has a wrapper, what it holds, in a form that is exact and easy to compare. */
export const WRAPPERS = {
  objectId,
  int: (wrapper: Value): number => Number(integerInString(only(wrapper, "$numberInt"), 32)),
  long,
  double,
  decimal,
  date,
  binData,
  regex,
  timestamp,
  javascript: (wrapper: Value): string => string(only(wrapper, "$code")),
  javascriptWithScope,
  symbol: (wrapper: Value): string => string(only(wrapper, "$symbol")),
  dbPointer,
  undefined: /* @__PURE__ */ constant("$undefined", "true"),
  minKey: /* @__PURE__ */ constant("$minKey", "1"),
  maxKey: /* @__PURE__ */ constant("$maxKey", "1"),
};
