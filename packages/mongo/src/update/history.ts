// What is known of a Value's stored counterpart. It is an attachment that is replaced and never changed, so a
// duplicate goes its own way.
import type { Value } from "@dparval/core";
import { originalOf, sourceOf } from "@dparval/core/adapter";
import { Element } from "../bson/element.js";
import type { Status, Transaction } from "../driver/transaction.js";
import type { View } from "./projection.js";

const HISTORY = /* @__PURE__ */ Symbol.for("dparval.mongo.history");

/** What became of a write. Copies of the Value share it, so one that was made meanwhile learns of it too. */
export interface Outcome {
  /** `undefined` while it is under way. */
  status?: Status;
  readonly transaction?: Transaction;
}

/** The document at one moment. */
export interface Snapshot {
  /** Without it, that is the Value's original. */
  readonly value?: Value;
  /** How much of the stored document it shows. */
  readonly view: View;
  /** It was taken before a `detach` or a `pick`, so there is no record of the edits since. */
  readonly isForeign?: boolean;
  /** Why no update can start from it. */
  readonly fault?: string;
  /** Of the write that was to store it. */
  readonly outcome?: Outcome;
}

export interface History {
  /** The state before any write. */
  readonly origin?: Snapshot;
  /** By the target's key, the one last written coming last: a copy put in an archive must not pass for a save. */
  readonly written?: ReadonlyMap<string, readonly Snapshot[]>;
  /** Stands for this document and its copies in the notes that say which types its numbers kept. */
  readonly identity?: object;
  /** The last state whose numbers were given their types. */
  readonly settled?: Value;
  /** Resolves when the writes that were asked for so far are over. */
  readonly turn?: Promise<unknown>;
}

export function historyOf(value: Value): History | undefined {
  return value.getAttachment(HISTORY) as History | undefined;
}

export function amendHistory(value: Value, amendment: History): void {
  const history = historyOf(value);
  // Spelled out, so that all have one shape: this runs several times for each save.
  value.setAttachment(HISTORY, {
    origin: amendment.origin ?? history?.origin,
    written: amendment.written ?? history?.written,
    identity: amendment.identity ?? history?.identity,
    settled: amendment.settled ?? history?.settled,
    turn: amendment.turn ?? history?.turn,
  } satisfies Record<keyof History, unknown>);
}

/** Each snapshot would otherwise keep all earlier ones alive. */
export function withoutHistory(value: Value): Value {
  value.removeAttachment(HISTORY);
  return value;
}

export function originOf(value: Value): Snapshot {
  const known = historyOf(value)?.origin;
  if (known !== undefined) return known;
  const original = originalOf(value);
  // Put together from other Values, as by `compileProjection`, with no word on how.
  if (original === undefined) return { view: "derived" };
  const source = sourceOf(original);
  return { view: source instanceof Element && source.reading.isPartial ? "derived" : "whole" };
}

/** The Value's origin, and what was sent to `target` since. Without one, to whichever was written last. */
export function statesOf(value: Value, target?: string): readonly Snapshot[] {
  const written = historyOf(value)?.written;
  const states = target === undefined ? [...(written?.values() ?? [])].at(-1) : written?.get(target);
  return states ?? [originOf(value)];
}

/** A write in a transaction counts for that transaction at once, and for all others when it commits. */
function statusOf({ status = "unknown", transaction }: Outcome, within: Transaction | undefined): Status {
  const fate = transaction?.status() ?? "saved";
  if (fate === "refused" || status === "refused") return "refused";
  return fate === "saved" || transaction === within ? status : "unknown";
}

/** Those of the states that the collection may hold now: one, or after writes whose outcome is unknown, several. */
export function possible(states: readonly Snapshot[], within?: Transaction): Snapshot[] {
  let left: Snapshot[] = [];
  for (const state of states) {
    const { outcome = { status: "saved" } } = state;
    const status = statusOf(outcome, within);
    if (status === "saved") left = [];
    // Of one transaction's writes, only the last can come to be stored.
    else if (outcome.status === "saved")
      left = left.filter((earlier) => earlier.outcome?.transaction !== outcome.transaction);
    if (status !== "refused") left.push(state);
  }
  return left;
}

export function recordWrite(value: Value, target: string, state: Snapshot): void {
  const states = [...possible(statesOf(value, target)), state];
  const written = new Map(historyOf(value)?.written);
  written.delete(target);
  amendHistory(value, { written: written.set(target, states) });
}
