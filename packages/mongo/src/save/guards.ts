// A plan's guards, as conditions for the server and as tests of a document that was just read.
import { ARRAY, type Value } from "@dparval/core";
import type { Document } from "mongodb";
import { type Key, keysOf } from "../place.js";
import { classify } from "../types/classify.js";
import { toDocument } from "../types/documents.js";
import { areEqual } from "../types/order.js";
import { toBson } from "../types/to-bson.js";
import type { Guard } from "../update/plan.js";
import { type View, viewOfMember } from "../update/projection.js";

/** An expression for exactly one member. A query's dotted path would also look inside arrays, and take missing for null. */
function stepInto(parent: unknown, key: Key): unknown {
  if (typeof key === "string")
    return typeof parent === "string"
      ? `${parent}.${key}`
      : { $let: { vars: { parent }, in: `$$parent.${key}` } };
  const element = { $cond: [{ $isArray: "$$parent" }, { $arrayElemAt: ["$$parent", key] }, "$$REMOVE"] };
  return { $let: { vars: { parent }, in: element } };
}

/** Unless it `isExact`, the condition leaves out what was seen, and takes little room. */
export function conditionOf({ needs, path, place, seen }: Guard, isExact: boolean): Document {
  if (needs === "same" && isExact)
    return {
      $expr: { $eq: [keysOf(place).reduce(stepInto, "$$ROOT"), { $literal: toBson(seen as Value) }] },
    };
  if (needs === "notArray") return toDocument([[path, { $not: { $type: "array" } }]]);
  return toDocument([
    [path, seen?.type() === ARRAY ? { $size: seen.size() } : { $exists: needs !== "absent" }],
  ]);
}

/** Whether `found`, seen through `view`, is `seen`. The server puts new keys in an order of its own, so any will do. */
export function looksLike(found: Value | undefined, seen: Value | undefined, view: View = "whole"): boolean {
  if (found === undefined || seen === undefined) return found === seen;
  if (view === "derived") return true;
  const type = classify(seen);
  if (view === "whole" || type !== classify(found)) return areEqual(found, seen);
  if (type === "object")
    return [...seen.entries()].every(([key, member]) =>
      looksLike(found.get([key]), member, viewOfMember(view, key)),
    );
  if (type !== "array" || view === "hidden") return areEqual(found, seen);
  // An inclusion drops an array's scalars.
  if (found.size() !== seen.size()) return view.isInclusion;
  return [...seen.elements()].every((element, i) => looksLike(found.get([i]), element, view));
}

export function holdsIn(stored: Value, { needs, place, seen, view }: Guard): boolean {
  const found = stored.get(keysOf(place));
  if (needs === "same") return looksLike(found, seen, view);
  if (needs === "length") return found?.type() === ARRAY && found.size() === seen?.size();
  return needs === "absent" ? found === undefined : found?.type() !== ARRAY;
}

export function describeGuard({ needs, path, isForProjection }: Guard): string {
  if (isForProjection) return `a projection or pick left out something at "${path}"`;
  if (needs === "absent") return `another writer set "${path}"`;
  return `another writer ${needs === "same" ? "changed" : "changed the array at"} "${path}"`;
}
