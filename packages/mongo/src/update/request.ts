// What a save asks of the server.
import type { Value } from "@dparval/core";
import type { Document } from "mongodb";
import { classify } from "../types/classify.js";
import { convertAt } from "../types/to-bson.js";
import type { Attempt } from "./attempt.js";
import { viewIn } from "./history.js";
import type { Guard } from "./plan.js";
import { viewOfMember } from "./projection.js";
import { buildUpdate, type Update } from "./to-update.js";

const MOST_GUARDS_NAMED = 3;

export interface Request {
  readonly filter: Document;
  readonly update: Update;
  /** Why no document may have matched. The server does not say. */
  describeMiss(): string;
}

function idCondition(id: Value, document: Value): Document {
  const [firstKey = ""] = classify(id) === "object" ? id.keys() : [];
  // The server's shortcut for a lookup by `_id` trips over such a key, even under `$eq`.
  if (firstKey[0] === "$" && firstKey !== "$ref")
    throw new TypeError(
      `Cannot save: no stored document has an _id with the key ${JSON.stringify(firstKey)}`,
    );
  return { $eq: convertAt(id, { parent: document, key: "_id" }) };
}

function describeGuard({ field, isForProjection }: Guard): string {
  return isForProjection
    ? `a projection or pick left out something at "${field}"`
    : `another writer changed the array at "${field}"`;
}

/** `undefined` if there is nothing to send. */
export function toRequest(attempt: Attempt, where: Document | undefined): Request | undefined {
  const { value, target, snapshot } = attempt;
  const view = viewIn(value, target.key);
  const id = snapshot.get(["_id"]);
  if (id === undefined || viewOfMember(view, "_id") !== "whole")
    throw new TypeError(
      "Cannot save a document without its _id; keep it in the projection, or use insertMany",
    );
  const built = buildUpdate(attempt.earlier(), snapshot, view);
  if (built === undefined) return undefined;

  const { update, guards } = built;
  const conditions: Document[] = guards.map(({ path, condition }) => ({ [path]: condition }));
  if (where !== undefined) conditions.push(where);
  const filter: Document = { _id: idCondition(id, snapshot) };
  if (conditions.length > 0) filter.$and = conditions;
  const describeMiss = () => {
    const causes = where === undefined ? ["it is gone"] : ["it is gone", "it does not match `where`"];
    causes.push(...guards.slice(0, MOST_GUARDS_NAMED).map(describeGuard));
    return `Nothing was saved to _id ${id} in ${target.namespace}: ${causes.join(", or ")}`;
  };
  return { filter, update, describeMiss };
}
