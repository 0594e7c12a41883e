import type { Value } from "@dparval/core";
import { amendHistory, historyOf, withoutHistory } from "./history.js";
import { note, typesToKeep } from "./notes.js";

/** A copy whose numbers have the types that they will be stored with. The `others` get those too. */
function settledCopy(value: Value, identity: object, others: readonly Value[]): Value {
  const copy = withoutHistory(value.duplicate());
  for (const [place, type] of typesToKeep(copy, historyOf(value)?.settled, identity))
    for (const each of [copy, ...others]) note(each, place, { type, chosenFor: identity });
  return copy;
}

/** The Value as it would be stored now. The Value itself is left as it is. */
export function preview(value: Value): Value {
  return settledCopy(value, historyOf(value)?.identity ?? {}, []);
}

/** The Value as it is about to be stored. From now on its own numbers have their stored types too. */
export function takeSnapshot(value: Value): Value {
  const identity = historyOf(value)?.identity ?? {};
  const settled = settledCopy(value, identity, [value]);
  amendHistory(value, { settled, identity });
  return settled;
}
