// What is known of a Value's stored counterpart. It is an attachment that is replaced and never changed, so a
// duplicate goes its own way.
import type { Value } from "@dparval/core";
import { originalOf } from "@dparval/core/adapter";
import type { View } from "./projection.js";

const HISTORY = /* @__PURE__ */ Symbol.for("dparval.mongo.history");

/** The document at one moment. */
export interface Snapshot {
  readonly value: Value;
  /** It was taken before a `detach`, so its changes and the Value's no longer count from one original. */
  readonly isForeign: boolean;
}

/** What a collection holds: one state, or after writes whose outcome is unknown, any of several. */
export type Stored = readonly Snapshot[];

export interface History {
  readonly view: View;
  /** The state before any write. Without it, that is the Value's original. It is empty if nobody knows. */
  readonly origin?: Stored;
  /** By namespace, the one last written coming last: a copy put in an archive must not pass for a save. */
  readonly written?: ReadonlyMap<string, Stored>;
  /** The last state whose numbers were given their types. */
  readonly settled?: Value;
  /** Resolves when the writes that were asked for so far are over. */
  readonly turn?: Promise<unknown>;
}

export function historyOf(value: Value): History | undefined {
  return value.getAttachment(HISTORY) as History | undefined;
}

export function amendHistory(value: Value, amendment: Partial<History>): void {
  value.setAttachment(HISTORY, { view: "whole", ...historyOf(value), ...amendment });
}

/** Each snapshot would otherwise keep all earlier ones alive. */
export function withoutHistory(value: Value): Value {
  value.removeAttachment(HISTORY);
  return value;
}

/** For a Value that has no original: its edits count from now, unless that would drop earlier ones. */
export function beginHistory(value: Value): void {
  if (historyOf(value) !== undefined || value.changes().length > 0) return;
  const settled = value.duplicate();
  amendHistory(value, { origin: [{ value: settled, isForeign: false }], settled });
}

export function originOf(value: Value): Stored {
  const origin = historyOf(value)?.origin;
  if (origin !== undefined) return origin;
  const original = originalOf(value) ?? (value.changes().length === 0 ? value.duplicate() : undefined);
  return original === undefined ? [] : [{ value: original, isForeign: false }];
}

/** What `namespace` holds, or without one, whichever collection was written last. */
export function storedIn(value: Value, namespace?: string): Stored {
  const written = historyOf(value)?.written ?? new Map<string, Stored>();
  return (namespace === undefined ? [...written.values()].at(-1) : written.get(namespace)) ?? originOf(value);
}

export function recordWrite(value: Value, namespace: string, stored: Stored): void {
  const written = new Map(historyOf(value)?.written);
  written.delete(namespace);
  amendHistory(value, { written: written.set(namespace, stored) });
}
