import type { Value } from "@dparval/core";
import type { Document } from "mongodb";
import { requireValue } from "../require-value.js";
import { classify } from "../types/classify.js";
import { convertAt } from "../types/to-bson.js";
import { possible, statesOf } from "./history.js";
import { guardsOf, type Plan, planWrites, type Write } from "./plan.js";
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

/** The writes that lead to the Value's state from whichever plan's is the stored one. */
export function writesFromAny(plans: readonly Plan[]): readonly Write[] {
  if (plans.length === 1) return plans[0].writes;
  const byPath = new Map(plans.flatMap(({ writes }) => writes.map((write) => [write.path, write] as const)));
  // The server refuses a path beside its ancestor, whose value includes it anyway.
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

export function updateOf(writes: readonly Write[]): Update {
  const sets: [string, unknown][] = [];
  const unsets: [string, unknown][] = [];
  for (const { path, value, place } of writes) {
    if (value === undefined) unsets.push([path, ""]);
    else sets.push([path, convertAt(value, place, true)]);
  }
  const update: Update = {};
  if (sets.length > 0) update.$set = toOperand(sets);
  if (unsets.length > 0) update.$unset = toOperand(unsets);
  return update;
}

/**
 * A document's edits as `$set` and `$unset`, or `undefined` if nothing has changed. After a
 * {@link MongoValues.save}, only later edits count. It costs time in the edits, and leaves the Value as it is.
 *
 * A number that replaces a long or a double keeps that type where it fits. Removing or inserting an element sets
 * the array, and editing a key that no path can name, such as one with a dot, sets its parent. This gives none
 * of the conditions that `save` adds.
 *
 * For a document that was read with a projection:
 *
 * | Edit | Result |
 * |---|---|
 * | An object set on a field that was left out, wholly or in part | Its members are set one by one. With digits for a key, only if the field is not an array |
 * | A scalar set on a field that was left out | It is set |
 * | An array or `{}` set on a field that was left out | Saved only if the stored document lacks the field |
 * | In an element of which only some members were read | Saved only if those are unchanged. So read one that tells the elements apart |
 * | One that would set or remove a partly seen field whole | A `TypeError` |
 * | In a field from `$slice`, `$elemMatch`, `$` or an expression | A `TypeError` |
 *
 * A Value from `pick` keeps the limits of its source, and its edits to the picked members. Any object in it counts as
 * partly seen. If a member beside the picked ones was removed before the pick, saving it is a `TypeError`. `fromBson` and
 * `fromExtendedJson` take bytes and text for the whole document.
 *
 * @throws `TypeError`, naming the path, for a changed `_id`, for such a key at the top level, and for an edit
 * that could overwrite what a projection left out.
 * @example After `set("a.b", 1)` and `remove("c")` on `{"a":{},"c":2}`, it is `{ $set: { "a.b": 1 }, $unset: { c: "" } }`.
 */
export function toUpdate(value: Value): Update | undefined {
  requireDocument(value);
  const [now, states] = [preview(value), possible(statesOf(value))];
  const writes = writesFromAny(states.map((state) => planWrites(state, now, states[0].view)));
  const guard = guardsOf(writes).find(({ isForProjection }) => isForProjection);
  if (guard === undefined) return writes.length === 0 ? undefined : updateOf(writes);
  throw new TypeError(
    `Cannot update "${guard.path}" without checking what a projection or pick left out of it; use save, which does`,
  );
}
