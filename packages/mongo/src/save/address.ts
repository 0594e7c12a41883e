// How a save finds its document: by `_id`, and on a sharded cluster by the stored shard key too.
import { ARRAY, type Value } from "@dparval/core";
import { BSON, type Document, ObjectId } from "mongodb";
import { classify } from "../types/classify.js";
import { isContainer } from "../types/names.js";
import { convertAt, toBson } from "../types/to-bson.js";
import { type View, viewOfMember } from "../update/projection.js";

export interface Id {
  readonly native: unknown;
  /** Equal for equal ids, and seldom for others. */
  readonly key: string;
}

/** The shard key's fields with their values, where `null` also stands for a missing field. */
export type ShardValues = readonly (readonly [field: string, native: unknown])[];

export interface Address {
  readonly id: Id;
  readonly shard: ShardValues;
}

export function checkShardKey(shardKey: unknown): readonly string[] | undefined {
  if (shardKey === undefined) return undefined;
  const isField = (field: unknown) => typeof field === "string" && /^[^$.][^.]*(\.[^$.][^.]*)*$/.test(field);
  if (Array.isArray(shardKey) && shardKey.every(isField))
    return [...new Set<string>(shardKey)].filter((field) => field !== "_id");
  throw new TypeError('shardKey takes an array of field names, such as ["region", "customer.id"]');
}

/** Numbers of all types that are equal get one key, as the server compares them. */
export function keyOf(native: unknown): string {
  if (typeof native === "string") return `"${native}`;
  const type = (native as Document | null)?._bsontype;
  const isSpelledOut =
    typeof native !== "object" || type === "ObjectId" || type === "Long" || type === "Double";
  return isSpelledOut ? String(native) : BSON.EJSON.stringify(native);
}

export function idOf(document: Value, view: View): Id {
  if (view === "derived") {
    throw new TypeError(
      "Cannot save a result of aggregate, returnKey, compileProjection or a transform, or a member of a projection: it may not be what is stored. Edit a Value from find",
    );
  }
  const id = document.get("_id");
  if (id === undefined || viewOfMember(view, "_id") !== "whole")
    throw new TypeError(
      "Cannot save a document without its _id; keep it in the projection, or set one before you insert it",
    );
  const [firstKey = "", secondKey] = classify(id) === "object" ? id.keys() : [];
  // The server's shortcut for a lookup by `_id` trips over such a key, even under `$eq`.
  if (firstKey[0] === "$" && !(firstKey === "$ref" && secondKey === "$id"))
    throw new TypeError(
      `Cannot save: no stored document has an _id with the key ${JSON.stringify(firstKey)}`,
    );
  const native = convertAt(id, { parent: document, key: "_id" }, true);
  return { native, key: keyOf(native) };
}

export function shardValuesOf(stored: Value, view: View, shardKey: readonly string[]): ShardValues {
  return shardKey.map((field) => {
    const keys = field.split(".");
    const value = stored.get(keys);
    const seen = keys.reduce(viewOfMember, view);
    const isScalar = value !== undefined && !isContainer(classify(value));
    if (seen === "derived" || (seen !== "whole" && !isScalar))
      throw new TypeError(
        `Cannot save a document without its shard key "${field}"; keep it in the projection`,
      );
    if (keys.some((_, last) => stored.get(keys.slice(0, last + 1))?.type() === ARRAY))
      throw new TypeError(`Cannot save: "${field}" is or lies in an array, so it cannot be a shard key`);
    return [field, value === undefined ? null : toBson(value)];
  });
}

export function isSameShard(a: ShardValues, b: ShardValues): boolean {
  return a.every(([, native], i) => keyOf(native) === keyOf(b[i][1]));
}

export function filterOf({ id, shard }: Address): Document {
  // These cannot pass for an operator or a pattern, and are quicker to send and to match bare.
  const isBare = typeof id.native !== "object" || id.native instanceof ObjectId;
  const filter: Document = { _id: isBare ? id.native : { $eq: id.native } };
  for (const [field, native] of shard) filter[field] = { $eq: native };
  return filter;
}
