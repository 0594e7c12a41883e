import { type Query, Value, type ValueOptions } from "@dparval/core";
import { checkOptions } from "@dparval/core/adapter";

/** Options of a {@link RedisValues}. Core's options apply to every Value that it reads or stores. */
export interface RedisValuesOptions extends ValueOptions {
  /** How many times an update tries before it rejects with {@link UpdateConflict}. The default is 100. */
  maxAttempts?: number;
  /**
   * How long an async callback may hold up the updates queued behind it, and how long a running load may hold up
   * other calls of `getOrLoad`. The default is 10,000.
   */
  maxStallMs?: number;
  /**
   * How long a receipt, the small key that records a write's outcome, lasts. The outcome can still be found out
   * after an outage of up to half this time. The default is 60,000. Raise it under `volatile-ttl` eviction.
   */
  receiptTtlMs?: number;
}

/** Options of {@link RedisValues.set}. */
export interface SetOptions {
  /** The key expires after this many milliseconds. Without it the key never expires, as with `SET`. */
  ttlMs?: number;
  /**
   * Keeps the key's expiry, like `KEEPTTL`. A key that is absent, or has just expired, is stored with no expiry.
   * It cannot be combined with `ttlMs`.
   */
  keepTtl?: boolean;
  /** Stores only if the key is absent, like `NX`. `set` then resolves to whether it stored. */
  ifAbsent?: boolean;
}

/** Options of {@link RedisValues.getOrLoad} and {@link RedisValues.getOrLoadMany}. */
export interface GetOrLoadOptions {
  /**
   * A loaded document expires after this many milliseconds, or never with `Infinity`. That bounds how long it can be
   * stale when its source changes without a {@link RedisValues.delete}. A hit does not change the expiry.
   */
  ttlMs: number;
  /**
   * Rejects this call with the signal's reason. A load that has started goes on, and its result is stored. If it then
   * fails, as when it uses this signal, the calls that shared it load again.
   */
  signal?: AbortSignal;
}

/** Options of {@link RedisValues.update}. */
export interface UpdateOptions {
  /**
   * Gives the document for an absent key, as anything that `set` takes or a promise of it. That is duplicated,
   * passed to the callback, and stored even if unedited, with no expiry unless `ttlMs` is passed. Like the
   * callback, it may run more than once.
   */
  create?: () => unknown;
  /** A new expiry, in milliseconds from the write, set even if nothing is edited. By default the expiry is kept. */
  ttlMs?: number;
  /**
   * Rejects the update with the signal's reason, and nothing is written. A write that is already on its way
   * gets 250 ms more to be answered; after that the error is {@link UpdateOutcomeUnknown}.
   */
  signal?: AbortSignal;
}

/** Options of {@link RedisValues.scan}. */
export interface ScanOptions {
  /** A Redis glob for the keys, without the client's prefix. The default is `*`. */
  match?: string;
  /** A query for `compileFilter`, or a predicate. It runs in this process, and never sees NOT_JSON. */
  where?: Query | ((value: Value) => boolean);
  /** About how many keys each round trip looks at. The default is 250. */
  count?: number;
}

export interface Settings {
  readonly values: ValueOptions | undefined;
  readonly maxAttempts: number;
  readonly maxStallMs: number;
  readonly receiptTtlMs: number;
}

/** Node's timers fire at once when given more. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const SETTINGS = ["maxAttempts", "maxStallMs", "receiptTtlMs", "trusted", "maxDepth", "maxBytes"];

export function toSettings(options: RedisValuesOptions = {}): Settings {
  checkOptions("RedisValues", options, SETTINGS);
  const { maxAttempts = 100, maxStallMs = 10_000, receiptTtlMs = 60_000, ...rest } = options;
  for (const [name, given] of Object.entries({ maxAttempts, maxStallMs, receiptTtlMs }))
    checkPositive(name, given);
  const values = Object.keys(rest).length === 0 ? undefined : rest;
  // Core checks its own options; better now than at the first read.
  Value.fromText("", values);
  return { values, maxAttempts, maxStallMs: Math.min(maxStallMs, LONGEST_TIMER_MS), receiptTtlMs };
}

export function checkPositive(name: string, given: number | undefined): void {
  if (given === undefined || (Number.isSafeInteger(given) && given > 0)) return;
  const shown = typeof given === "number" ? given : typeof given;
  throw new RangeError(`${name} must be a whole number, 1 or more, not ${shown}`);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
    throw new TypeError("signal must be an AbortSignal");
}

export function checkSetOptions(options: SetOptions): void {
  checkOptions("set", options, ["ttlMs", "keepTtl", "ifAbsent"]);
  const { ttlMs, keepTtl = false, ifAbsent = false } = options;
  checkPositive("ttlMs", ttlMs);
  checkType("keepTtl", keepTtl, "boolean");
  checkType("ifAbsent", ifAbsent, "boolean");
  if (keepTtl && ttlMs !== undefined) throw new TypeError("set takes either ttlMs or keepTtl, not both");
}

export function checkLoadOptions(caller: string, load: unknown, options: GetOrLoadOptions | undefined): void {
  checkType("load", load, "function");
  checkOptions(caller, options, ["ttlMs", "signal"]);
  if (options?.ttlMs === undefined)
    throw new TypeError(`${caller} needs ttlMs: how many milliseconds a loaded document lasts, or Infinity`);
  if (options.ttlMs !== Number.POSITIVE_INFINITY) checkPositive("ttlMs", options.ttlMs);
  checkSignal(options.signal);
}

/** A copy, since the caller may change the array while a command is on its way. */
export function checkedKeys(keys: readonly string[]): string[] {
  if (!Array.isArray(keys)) throw new TypeError(`keys must be an array, not ${typeof keys}`);
  for (const key of keys) checkType("Each key", key, "string");
  return [...keys];
}

export function checkType(
  name: string,
  given: unknown,
  type: "string" | "boolean" | "function" | "object",
): void {
  const actual = given === null ? "null" : typeof given;
  if (actual !== type) throw new TypeError(`${name} must be of type ${type}, not ${actual}`);
}
