import type { Value } from "@dparval/core";
import type { Document } from "mongodb";
import { requireValue } from "../require-value.js";
import { classify } from "../types/classify.js";
import { convertAt } from "../types/to-bson.js";
import { type Stored, storedIn, viewIn } from "./history.js";
import { type Guard, planWrites, type Write } from "./plan.js";
import type { View } from "./projection.js";
import { preview } from "./snapshot.js";

/** An update for the driver's `updateOne`. An operator with nothing to do is left out. */
export type Update = {
  /** The new values, as the driver's types, by dotted path. */
  $set?: Document;
  /** The dotted paths to remove, each with `""`. */
  $unset?: Document;
};

export function requireDocument(value: Value): void {
  requireValue(value);
  const type = classify(value);
  if (type !== "object") throw new TypeError(`Expected a document, not a Value of the type ${type}`);
}

/** The server refuses a path beside its ancestor, whose value includes it anyway. */
function outermost(writes: readonly Write[]): Write[] {
  const byPath = new Map(writes.map((write) => [write.path, write]));
  return [...byPath.values()].filter(({ path }) => {
    for (let dot = path.indexOf("."); dot >= 0; dot = path.indexOf(".", dot + 1))
      if (byPath.has(path.slice(0, dot))) return false;
    return true;
  });
}

/** The order of paths means nothing to the server, so only the key that would mislead the driver needs a Map. */
function toOperand(entries: [string, unknown][]): Document {
  return entries.some(([path]) => path === "_bsontype") ? new Map(entries) : Object.fromEntries(entries);
}

/** An update that leads to `now` from whichever of the `stored` states is the true one. */
export function buildUpdate(
  stored: Stored,
  now: Value,
  view: View,
): { update: Update; guards: Guard[] } | undefined {
  requireDocument(now);
  if (stored.length === 0) {
    throw new TypeError(
      "Cannot tell what this Value held before its edits, since it was put together from other Values; " +
        "pass it through fromExtendedJson before editing it",
    );
  }
  const plans = stored.map((snapshot) => planWrites(snapshot, now, view));
  const isCertain = plans.length === 1;
  const writes = isCertain ? plans[0].writes : outermost(plans.flatMap((plan) => plan.writes));
  if (writes.length === 0) return undefined;

  const sets: [string, unknown][] = [];
  const unsets: [string, unknown][] = [];
  for (const { path, value, place } of writes) {
    if (value === undefined) unsets.push([path, ""]);
    else sets.push([path, convertAt(value, place)]);
  }
  const update: Update = {};
  if (sets.length > 0) update.$set = toOperand(sets);
  if (unsets.length > 0) update.$unset = toOperand(unsets);
  const guards = plans.flatMap((plan) => plan.guards).filter((guard) => isCertain || guard.isForProjection);
  return { update, guards };
}

/**
 * A document's edits as `$set` and `$unset`, or `undefined` if nothing has changed. After a
 * {@link MongoValues.save}, only later edits count. It costs time in the edits, and leaves the Value as it is.
 *
 * A number that replaces a long or a double keeps that type where it fits. Removing or inserting an element sets
 * the array, and editing a key that no path can name, such as one with a dot, sets its parent.
 *
 * @throws `TypeError`, naming the path, for a changed `_id`, for such a key at the top level, and for an edit
 * that could overwrite what a projection left out.
 * @example After `set("a.b", 1)` and `remove("c")` on `{"a":{},"c":2}`, it is `{ $set: { "a.b": 1 }, $unset: { c: "" } }`.
 */
export function toUpdate(value: Value): Update | undefined {
  requireDocument(value);
  const built = buildUpdate(storedIn(value), preview(value), viewIn(value));
  const guard = built?.guards.find(({ isForProjection }) => isForProjection);
  if (guard === undefined) return built?.update;
  throw new TypeError(
    `Cannot update "${guard.field}" without checking what a projection or pick left out of it; use save, which does`,
  );
}
