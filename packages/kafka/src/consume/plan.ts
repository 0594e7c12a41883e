// Checks the options that `filtered` and `forward` share, once, before any message is at stake.
import { compileFilter, type Filter, Value } from "@dparval/core";
import { checkOptions, isCompiledFilter } from "@dparval/core/adapter";
import type { ConsumedMessage } from "../client/payload.js";
import { kindOf } from "../message/buffers.js";
import { READING_OPTIONS, type Reading, toReading, type Unwrapped } from "../message/unwrap.js";
import { DEFAULT_MAX_MATCH_BYTES, type Item } from "./gathering.js";
import type { CommonFilteredOptions, Counts, Delivery, InvalidDelivery } from "./options.js";

/** A call of one of the user's handlers, for one message. */
export type Task = () => unknown;

/** Why a handler could not use a message. */
export class Failure {
  constructor(readonly cause: unknown) {}
}

/** What becomes of the messages that pass `where`. */
export interface Handler<T extends Item> {
  /** Whether `take` fails on a Value that is not JSON, which then need not be read twice. */
  readonly checksJson?: boolean;
  /** Whether `take` runs a transform, which may be there to hide secrets. */
  readonly transforms?: boolean;
  /** Gives a task, an item for `handOver`, or `undefined` to drop the message. */
  take(message: ConsumedMessage, found: Unwrapped, shared: Shared): Task | T | Failure | undefined;
  /** For a tombstone, if there is no `onTombstone`. */
  takeTombstone?(message: ConsumedMessage, shared: Shared): T;
  handOver?(items: T[], shared: Shared): unknown;
}

/** What the deliveries of one batch have in common. */
export type Shared = Omit<Delivery, "message">;

export interface Plan<T extends Item> {
  readonly reading: Reading;
  readonly where: Filter | undefined;
  readonly whereMessage: ((message: ConsumedMessage) => boolean) | undefined;
  /** Whether a query or a transform would look for members, and in an event that is encoded twice find none. */
  readonly needsMembers: boolean;
  readonly handler: Handler<T>;
  readonly maxMatchBytes: number;
  /** Without it, such messages are skipped. */
  readonly onInvalid: ((invalid: InvalidDelivery) => unknown) | undefined;
  readonly onTombstone: ((tombstone: Delivery) => unknown) | undefined;
  readonly commitIntervalMs: number;
  readonly counts: Counts;
}

const COMMON_OPTIONS = [
  ...["where", "whereMessage", "maxMatchBytes", "onInvalid", "onTombstone", "commitIntervalMs"],
  ...READING_OPTIONS,
];

export function checkNames(caller: string, options: unknown, own: readonly string[]): void {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`${caller} takes an object of options, not ${kindOf(options)}`);
  try {
    checkOptions(caller, options, [...own, ...COMMON_OPTIONS]);
  } catch (error) {
    const hint = `The client's settings go beside it: consumer.run({ ...${caller}(options), more })`;
    throw new TypeError(`${(error as Error).message}. ${hint}`);
  }
}

export function checkFunction<T>(given: T, name: string, expected = "a function"): NonNullable<T> {
  if (typeof given === "function") return given;
  throw new TypeError(
    `${name} must be ${expected}, not ${typeof given === "string" ? `"${given}"` : kindOf(given)}`,
  );
}

/** A promise is truthy, so as a verdict it would match everything. */
export function refusePromise(result: unknown, name: string): void {
  if (typeof (result as PromiseLike<unknown> | undefined)?.then !== "function") return;
  // Left unhandled, its rejection would end the process.
  Promise.resolve(result).catch(() => {});
  throw new TypeError(`${name} returned a promise: do async work in filtered's eachMessage or eachMatches`);
}

function synchronous<T>(predicate: (subject: T) => unknown, name: string): (subject: T) => boolean {
  checkFunction(predicate, name);
  return (subject) => {
    const verdict = predicate(subject);
    refusePromise(verdict, name);
    return Boolean(verdict);
  };
}

function matcher(where: CommonFilteredOptions["where"]): Filter | undefined {
  if (where === undefined) return undefined;
  return typeof where === "function" ? synchronous(where, "where") : compileFilter(where);
}

function throwError({ error }: InvalidDelivery): never {
  throw error;
}

export function toPlan<T extends Item>(
  options: CommonFilteredOptions & { maxMatchBytes?: number },
  handler: Handler<T>,
): Plan<T> {
  const { where, whereMessage, onTombstone, onInvalid = throwError } = options;
  const { commitIntervalMs = 1000, maxMatchBytes = DEFAULT_MAX_MATCH_BYTES } = options;
  if (typeof commitIntervalMs !== "number" || !(commitIntervalMs >= 0))
    throw new RangeError(`commitIntervalMs must be a number, 0 or more, not ${String(commitIntervalMs)}`);
  if (typeof maxMatchBytes !== "number" || !(maxMatchBytes > 0))
    throw new RangeError(`maxMatchBytes must be a number above 0, not ${String(maxMatchBytes)}`);
  const reading = { ...toReading(options), isExact: handler.transforms };
  // Core checks its own options.
  Value.fromText("", reading.core);
  return {
    reading,
    where: matcher(where),
    whereMessage: whereMessage === undefined ? undefined : synchronous(whereMessage, "whereMessage"),
    needsMembers: typeof where === "object" || isCompiledFilter(where) || handler.transforms === true,
    handler,
    maxMatchBytes,
    onInvalid:
      onInvalid === "skip" ? undefined : checkFunction(onInvalid, "onInvalid", '"skip" or a function'),
    onTombstone: onTombstone === undefined ? undefined : checkFunction(onTombstone, "onTombstone"),
    commitIntervalMs,
    counts: { seen: 0, matched: 0, invalid: 0, tombstones: 0 },
  };
}
