import type { Value } from "@dparval/core";
import { originalOf } from "@dparval/core/adapter";
import { amendHistory, historyOf, withoutHistory } from "./history.js";
import { settleNumbers } from "./notes.js";

/** Gives the identity under which it did so. */
function settle(target: Value, value: Value): object {
  const { settled: before = originalOf(value), identity = {} } = historyOf(value) ?? {};
  if (before !== undefined) settleNumbers(before, target, identity);
  return identity;
}

/** The Value as it would be stored now. The Value itself is left as it is. */
export function preview(value: Value): Value {
  const copy = withoutHistory(value.duplicate());
  settle(copy, value);
  return copy;
}

/** The Value as it is about to be stored. From now on its own numbers have their stored types too. */
export function takeSnapshot(value: Value): Value {
  const identity = settle(value, value);
  const settled = withoutHistory(value.duplicate());
  amendHistory(value, { settled, identity });
  return settled;
}
