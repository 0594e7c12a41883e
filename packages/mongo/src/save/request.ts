// What a save asks of the server.
import type { Document } from "mongodb";
import { describeExcess, sizeOf } from "../driver/size.js";
import type { Guard, Write } from "../update/plan.js";
import { type Update, updateOf } from "../update/to-update.js";
import { type Address, filterOf } from "./address.js";
import type { Attempt } from "./attempt.js";
import { NoDocumentMatched } from "./errors.js";
import { conditionOf, describeGuard } from "./guards.js";

const MOST_GUARDS_NAMED = 3;

export interface Intent {
  readonly attempt: Attempt;
  readonly address: Address;
  readonly writes: readonly Write[];
  readonly guards: readonly Guard[];
}

export interface Request extends Intent {
  readonly filter: Document;
  readonly update: Update;
  readonly bytes: number;
  /** What to send if this one matches nothing. */
  readonly fallback?: () => Request;
}

export function toRequest({ attempt, address, writes, guards }: Intent, isExact = true): Request {
  const { where } = attempt.save;
  const update = updateOf(writes);
  const conditions = guards.map((guard) => conditionOf(guard, isExact));
  if (where !== undefined) conditions.push(where);
  const filter = filterOf(address);
  if (conditions.length > 0) filter.$and = conditions;
  const { bytes } = sizeOf({ q: filter, u: update, upsert: false });
  const excess = describeExcess(bytes);
  if (excess !== undefined) throw new RangeError(`Cannot save: the update is ${excess}`);
  return { attempt, address, writes, guards, filter, update, bytes };
}

/** `undefined` if that is too large, or holds what the driver cannot write, such as the very element that it removes. */
export function tryRequest(intent: Intent): Request | undefined {
  try {
    return toRequest(intent);
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Whether it can miss a document that exists. */
export function isConditional({ filter }: Request): boolean {
  return filter.$and !== undefined;
}

export function noMatch(namespace: string, causes: readonly string[]): NoDocumentMatched {
  return new NoDocumentMatched(`Nothing was saved to the document in ${namespace}: ${causes.join(", or ")}`);
}

/** Why no document may have matched. The server does not say. */
export function causesOfMiss({ attempt, address, guards }: Request): string[] {
  return [
    "it is gone",
    ...(address.shard.length > 0 ? ["its shard key has changed"] : []),
    ...(attempt.save.where === undefined ? [] : ["it does not match `where`"]),
    ...guards.slice(0, MOST_GUARDS_NAMED).map(describeGuard),
  ];
}
