// `detach` and `pick` give Values with no record of earlier edits. This puts back what an update needs.
import { NOT_JSON, OBJECT, type Value } from "@dparval/core";
import { changeTree, hasChanges, isFromInput, originalOf, sourceOf } from "@dparval/core/adapter";
import { describePlace, keysOf, type Place } from "../place.js";
import { amendHistory, historyOf, originOf, type Snapshot, withoutHistory } from "./history.js";
import { copyTypes, hasNotes, note, typesToKeep } from "./notes.js";
import { viewOfPick } from "./projection.js";
import { preview } from "./snapshot.js";

/** Gives `copy` the history of `from`. `convert` gets each state with a duplicate of its document. */
function carryOver(copy: Value, from: Value, convert: (state: Snapshot, value: Value) => Snapshot): void {
  const converted = new Map<Value | undefined, Snapshot>();
  const carry = (state: Snapshot): Snapshot => {
    const document = state.value ?? changeTree(from)?.before ?? from;
    const result = converted.get(state.value) ?? convert(state, withoutHistory(document.duplicate()));
    converted.set(state.value, result);
    return { ...result, isForeign: true };
  };
  const history = historyOf(from);
  amendHistory(copy, {
    ...history,
    origin: carry(originOf(from)),
    written: new Map([...(history?.written ?? [])].map(([target, states]) => [target, states.map(carry)])),
    settled: withoutHistory(copy.duplicate()),
  });
}

function isAsRead(value: Value): boolean {
  return historyOf(value)?.settled === undefined && !hasChanges(value);
}

/** Stands in a snapshot's history while it is detached, or that would detach its origin too, without end. */
const NO_PAST: Snapshot = { view: "whole" };

export function detached(copy: Value, from: Value): void {
  const needsNoPast = isAsRead(from) && originalOf(from) !== undefined;
  if (copy.type() === NOT_JSON || (needsNoPast && isFromInput(from) && !hasNotes(from))) return;
  if (sourceOf(copy) === undefined) copyTypes(preview(from), copy);
  if (needsNoPast || originOf(from) === NO_PAST) return;
  // The snapshots too must let go of the buffer that they borrow.
  carryOver(copy, from, (state, value) => {
    amendHistory(value, { origin: NO_PAST });
    return { ...state, value: withoutHistory(value.detach()) };
  });
}

/** Takes out of `before` what the pick left out. Gives a member that only `before` has, which may or may not be meant. */
function narrow(before: Value, result: Value, from: Value): Place | undefined {
  const pending: [Value, Value, Value, Place][] = [[before, result, from, result]];
  for (const [earlier, taken, whole, parent] of pending) {
    for (const [key, member] of [...earlier.entries()]) {
      const [part, source] = [taken.get([key]), whole.get([key])];
      if (source === undefined) return { parent, key };
      if (part === undefined) earlier.remove([key]);
      else if (part.type() === OBJECT && !isFromInput(part))
        pending.push([member, part, source, { parent, key }]);
    }
  }
  return undefined;
}

export function picked(result: Value, from: Value): void {
  if (isAsRead(from) && !hasNotes(from)) {
    amendHistory(result, { origin: { view: viewOfPick(originOf(from).view) } });
    return;
  }
  const { settled, identity = {} } = historyOf(from) ?? {};
  for (const [place, type] of typesToKeep(from, settled, identity))
    if (result.has(keysOf(place))) note(result, place, { type });
  carryOver(result, from, (state, value) => {
    const removed = narrow(value, result, from);
    const fault =
      removed && `${describePlace(removed)} was removed before pick; remove it from the pick instead`;
    return { ...state, value, view: viewOfPick(state.view), fault: state.fault ?? fault };
  });
}
