// Checks the options of `filtered` once, before any message is at stake.
import { compileFilter, Value } from "@dparval/core";
import { kindOf } from "../message/buffers.js";
import { checkEnvelopeOption, type FromKafkaOptions } from "../message/unwrap.js";
import type { Counts, Delivery, FilteredOptions, InvalidDelivery, Match } from "./options.js";

export interface Plan {
  readonly reading: FromKafkaOptions | undefined;
  readonly matches: (value: Value) => boolean;
  readonly eachMessage: (match: Match) => unknown;
  /** A missing handler means that such messages are skipped. */
  readonly onInvalid: ((invalid: InvalidDelivery) => unknown) | undefined;
  readonly onTombstone: ((tombstone: Delivery) => unknown) | undefined;
  readonly commitIntervalMs: number;
  readonly counts: Counts;
}

function checkFunction<T>(given: T, name: string, expected = "a function"): T {
  if (typeof given === "function") return given;
  throw new TypeError(
    `${name} must be ${expected}, not ${typeof given === "string" ? `"${given}"` : kindOf(given)}`,
  );
}

function matcher(where: FilteredOptions["where"]): Plan["matches"] {
  if (where === undefined) return () => true;
  if (typeof where !== "function") return compileFilter(where);
  return (value) => {
    const verdict: unknown = where(value);
    if (typeof (verdict as PromiseLike<unknown> | undefined)?.then !== "function") return Boolean(verdict);
    // A promise is truthy, so everything would match. Left unhandled, its rejection would end the process.
    Promise.resolve(verdict).catch(() => {});
    throw new TypeError("where returned a promise: do async checks in eachMessage");
  };
}

function readingOf(options: FromKafkaOptions): FromKafkaOptions | undefined {
  checkEnvelopeOption(options.envelope);
  // Core checks its own options, and reads fastest when given none.
  Value.fromText("", options);
  return Object.values(options).some((option) => option !== undefined) ? options : undefined;
}

function throwError({ error }: InvalidDelivery): never {
  throw error;
}

export function toPlan(options: FilteredOptions): Plan {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`filtered takes an object of options, not ${kindOf(options)}`);
  const {
    where,
    eachMessage,
    onInvalid = throwError,
    onTombstone,
    commitIntervalMs = 1000,
    ...rest
  } = options;
  const { envelope, trusted, maxDepth, maxBytes, ...unknown } = rest;
  const [stray] = Object.keys(unknown);
  if (stray !== undefined) {
    throw new TypeError(
      `filtered has no option ${stray}. Those of kafkajs go beside it: consumer.run({ ...filtered(options), more })`,
    );
  }
  if (typeof commitIntervalMs !== "number" || !(commitIntervalMs >= 0))
    throw new RangeError(`commitIntervalMs must be a number, 0 or more, not ${String(commitIntervalMs)}`);
  return {
    reading: readingOf({ envelope, trusted, maxDepth, maxBytes }),
    matches: matcher(where),
    eachMessage: checkFunction(eachMessage, "eachMessage"),
    onInvalid:
      onInvalid === "skip" ? undefined : checkFunction(onInvalid, "onInvalid", '"skip" or a function'),
    onTombstone: onTombstone === undefined ? undefined : checkFunction(onTombstone, "onTombstone"),
    commitIntervalMs,
    counts: { seen: 0, matched: 0, invalid: 0, tombstones: 0 },
  };
}
