// The three ways to a Value that speaks Extended JSON.
import { isAnyArrayBuffer, isUint8Array } from "node:util/types";
import { Value, type ValueOptions } from "@dparval/core";
import { type Dialect, dialectOf, fromSource, originalOf, withDialect } from "@dparval/core/adapter";
import { rootElement } from "./bson/element.js";
import { type Reading, toReading } from "./bson/reading.js";
import { classify } from "./types/classify.js";
import { convertNative, orderedView } from "./types/natives.js";
import { convertAt } from "./types/to-bson.js";
import { detached, picked } from "./update/carry-over.js";
import { amendHistory } from "./update/history.js";
import { PICKED } from "./update/projection.js";
import { preview } from "./update/snapshot.js";
import { transformed, typedResult } from "./update/transformed.js";

/** For a Value that is passed straight to the driver. */
function toBSON(value: Value & { _id?: unknown }): unknown {
  let native = convertAt(preview(value), value, true);
  // To insert an object, the driver puts an id on it, and reports that one afterwards.
  if (value._id !== undefined && classify(value) === "object") {
    const members = native instanceof Map ? native : new Map(Object.entries(native as object));
    if (members.has("_id")) value._id = members.get("_id");
    else native = members.set("_id", value._id);
  }
  // At the top level, the driver would write a Map from here as `{}`.
  return native instanceof Map ? orderedView(native) : native;
}

const dialect: Dialect = {
  convert: (native) => convertNative(native, dialect),
  isScalar: (object) => classify(object) !== "object",
  detached,
  picked,
  transformed,
  toBSON,
};

function adopt(input: Value): Value {
  const typed = typedResult(input);
  if (typed !== undefined) return withDialect(typed, dialect);
  const value = withDialect(input, dialect);
  const isPlainPick = dialectOf(input) === undefined && originalOf(value) === undefined;
  if (isPlainPick) amendHistory(value, { origin: { view: PICKED } });
  return value;
}

/** Options of {@link fromBson}. Input past `maxDepth` or `maxBytes` throws {@link InvalidBson}. */
export interface BsonOptions extends ValueOptions {
  /**
   * By default numbers read as plain JSON numbers and dates as `{"$date":"2020-…"}`. With `false` they read
   * as canonical Extended JSON, such as `{"$numberLong":"5"}`, whose text keeps every type.
   */
  relaxed?: boolean;
}

/**
 * Wraps canonical, relaxed or legacy Extended JSON, without parsing it. Wrappers read as the objects they are
 * written as; {@link bsonType}, {@link toBson}, {@link compileFilter} and {@link toUpdate} know what they mean.
 * A `Date`, bytes or a driver type that you set becomes its wrapper.
 *
 * Given a Value, such as one from `readValues`, it gives a duplicate and does not use `options`.
 *
 * @example On `{"at":null}`, `set("at", new Date(0))` gives `{"at":{"$date":"1970-01-01T00:00:00Z"}}`.
 */
export function fromExtendedJson<T = unknown>(
  input: string | Uint8Array | ArrayBufferLike | Value,
  options?: ValueOptions,
): Value<T> {
  if (Value.isValue(input)) return adopt(input) as Value<T>;
  if (typeof input !== "string" && !isUint8Array(input) && !isAnyArrayBuffer(input)) {
    const hint = typeof input === "object" && input !== null ? "; use toExtendedJson for natives" : "";
    throw new TypeError(
      `fromExtendedJson takes a string, bytes or a Value, not ${input === null ? "null" : typeof input}${hint}`,
    );
  }
  const json = typeof input === "string" ? Value.fromText(input, options) : Value.fromBytes(input, options);
  return withDialect(json, dialect) as Value<T>;
}

/** {@link fromBson} with its options already checked, for many documents. */
export function readBson(bytes: Uint8Array | ArrayBufferLike, reading: Reading): Value {
  return fromSource(rootElement(bytes, reading), dialect);
}

/**
 * Wraps one raw BSON document in constant time, borrowing its bytes. It reads as Extended JSON. A lookup steps
 * over the members of each level on its path by their lengths, and only what is read is converted.
 *
 * @throws {@link InvalidBson} if the bytes are not one whole document. Damage further in throws from the read
 * that meets it.
 */
export function fromBson<T = unknown>(bytes: Uint8Array | ArrayBufferLike, options?: BsonOptions): Value<T> {
  return readBson(bytes, toReading(options)) as Value<T>;
}

/**
 * Makes a Value from a plain JavaScript value, in time linear in its size. These rules also hold for what you set in any
 * Value of this package:
 *
 * | What you give | Is stored as |
 * |---|---|
 * | A `Date`, bytes, a `RegExp`, `NaN`, an infinity or a driver type | That type |
 * | An integer | An int if it fits, or else a long, or else a double. Over a long or a double, it keeps that type if it fits |
 * | Another number | A double, as is one that text spells with a point or an exponent |
 * | A `bigint` | A long |
 * | A `Map` with string keys | A document in the map's order |
 *
 * @throws `TypeError`, naming the place, for what neither JSON nor BSON can hold.
 * @example `toExtendedJson({ n: new Long(5) }).text()` is `{"n":{"$numberLong":"5"}}`.
 */
export function toExtendedJson(native: unknown): Value {
  if (Value.isValue(native)) return adopt(native);
  const value = withDialect(native, dialect);
  // With Values inside it, core does not keep what later edits overwrite.
  if (originalOf(value) === undefined) {
    const settled = value.duplicate();
    amendHistory(value, { origin: { value: settled, view: "whole" }, settled });
  }
  return value;
}
