// Notes on a Value the types that its text does not show.
import { NUMBER, OBJECT, type Value } from "@dparval/core";
import { classify, knownType, noteOn, TYPE_NOTE, type TypeNote, typeByKeys } from "../types/classify.js";
import { type BsonType, isContainer, isNumeric } from "../types/names.js";
import { canBe, typeOfToken } from "../types/numbers.js";
import { elementPairs, memberPairs, type Pair } from "./pairs.js";
import { touchedIn } from "./touched.js";

/** The attachment on each container above a note. It spares `detach` a walk of all other Values. */
const HAS_NOTES = /* @__PURE__ */ Symbol.for("dparval.mongo.hasNotes");

/** A value, and the containers that lead to it. */
interface Trail {
  readonly value: Value;
  readonly outer: Trail | undefined;
}

export function hasNotes(value: Value): boolean {
  return value.getAttachment(HAS_NOTES) === true || value.getAttachment(TYPE_NOTE) !== undefined;
}

function note({ value, outer }: Trail, type: BsonType, chosenFor?: object): void {
  const token = value.type() === NUMBER ? value.text() : undefined;
  value.setAttachment(TYPE_NOTE, { type, token, chosenFor } satisfies TypeNote);
  for (let at = outer; at !== undefined && at.value.getAttachment(HAS_NOTES) !== true; at = at.outer)
    at.value.setAttachment(HAS_NOTES, true);
}

/** One Value may be set in many documents, and what it replaced in one says nothing of the next. */
function isUnsettled(number: Value, typeBefore: BsonType | undefined, identity: object): boolean {
  if (knownType(number) === undefined) return true;
  const chosenFor = noteOn(number)?.chosenFor;
  return (
    chosenFor !== undefined && chosenFor !== identity && typeBefore !== undefined && isNumeric(typeBefore)
  );
}

/**
 * Gives each number that was set since `before` the type of the long or double that it replaced, where it fits.
 * The others get a note too, so that none changes its type by moving later.
 */
export function settleNumbers(before: Value, after: Value, identity: object): void {
  const touchedAfter = touchedIn(after);
  if (touchedAfter === undefined) return;
  const root = { before, after, touchedBefore: touchedIn(before), touchedAfter, place: after };
  const pending: [Pair, Trail | undefined][] = [[root, undefined]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [pair, outer] = next;
    if (pair.after === undefined || pair.touchedAfter === undefined) continue;
    const trail = { value: pair.after, outer };
    const type = classify(pair.after);
    const typeBefore = pair.before && classify(pair.before);
    if (isContainer(type)) {
      const alike = type === typeBefore ? pair : { ...pair, before: undefined };
      for (const member of type === "array" ? elementPairs(alike, touchedIn).elements : memberPairs(alike))
        pending.push([member, trail]);
    } else if (pair.after.type() === NUMBER && isUnsettled(pair.after, typeBefore, identity)) {
      const token = pair.after.text();
      const own = typeOfToken(token);
      const keeps = (typeBefore === "long" || typeBefore === "double") && own !== "double";
      note(trail, keeps && canBe(token, typeBefore) ? typeBefore : own, identity);
    }
  }
}

function typeByText(value: Value): BsonType | undefined {
  if (value.type() === NUMBER) return typeOfToken(value.text());
  return value.type() === OBJECT ? typeByKeys(value) : undefined;
}

/** `copy` has the same text as `from`, and gets the same types. */
export function copyTypes(from: Value, copy: Value): void {
  const pending: [Value, Trail][] = [[from, { value: copy, outer: undefined }]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [original, trail] = next;
    const shown = typeByText(original);
    if (shown !== undefined && shown !== classify(original)) note(trail, classify(original));
    for (const [key, member] of [...original.entries(), ...[...original.elements()].entries()])
      pending.push([member, { value: trail.value.get([key]) as Value, outer: trail }]);
  }
}
