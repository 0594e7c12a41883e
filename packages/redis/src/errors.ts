import type { InvalidJson } from "@dparval/core";

export function describeKey(key: string): string {
  return `Redis key ${JSON.stringify(key)}`;
}

/** Redis does not say which key had the wrong type. */
export function namingKey(error: unknown, key: string): unknown {
  return String(error).includes("WRONGTYPE")
    ? new TypeError(`${describeKey(key)} holds another type, not a string (WRONGTYPE)`, { cause: error })
    : error;
}

/** An update found bytes that are not JSON. They stay as they are. */
export class StoredNotJson extends Error {
  /** Always `"StoredNotJson"`. */
  override readonly name = "StoredNotJson";
  /** The key, without the client's prefix. */
  readonly key: string;
  /** What is wrong with the bytes, and where. */
  declare readonly cause: InvalidJson;

  /** @internal */
  constructor(key: string, cause: InvalidJson) {
    super(`Cannot update ${describeKey(key)}: ${cause.message}`, { cause });
    this.key = key;
  }
}

/** Another writer came first in each of an update's attempts. Nothing was written. */
export class UpdateConflict extends Error {
  /** Always `"UpdateConflict"`. */
  override readonly name = "UpdateConflict";
  /** The key, without the client's prefix. */
  readonly key: string;
  /** How many attempts were made. */
  readonly attempts: number;

  /** @internal */
  constructor(key: string, attempts: number) {
    super(`${describeKey(key)} changed during every attempt to update it (${attempts}); nothing was written`);
    this.key = key;
    this.attempts = attempts;
  }
}

/** An update was queued behind one whose callback has run for `maxStallMs` or longer. Nothing was written. */
export class UpdateStalled extends Error {
  /** Always `"UpdateStalled"`. */
  override readonly name = "UpdateStalled";
  /** The key, without the client's prefix. */
  readonly key: string;

  /** @internal */
  constructor(key: string, maxStallMs: number) {
    super(
      `An update of ${describeKey(key)} was queued behind a callback that has run for ${maxStallMs} ms; ` +
        "nothing was written. Does that callback wait for an update of its own key?",
    );
    this.key = key;
  }
}

/**
 * A write was sent, and it is unknown whether it applied. It applies at most once, and may still do so. This is
 * the only error of `update`, or of `set` with `ifAbsent`, after which the document may have been stored.
 * It follows a write that was resent or got no reply, if the call is then aborted, or the receipt is gone or cannot be
 * reached in six tries. `cause` is the client's error or the signal's reason, if there was one.
 */
export class UpdateOutcomeUnknown extends Error {
  /** Always `"UpdateOutcomeUnknown"`. */
  override readonly name = "UpdateOutcomeUnknown";
  /** The key, without the client's prefix. */
  readonly key: string;

  /** @internal */
  constructor(key: string, reason: string, options?: ErrorOptions) {
    super(`It is unknown whether the update of ${describeKey(key)} was applied: ${reason}`, options);
    this.key = key;
  }
}
