// Notes on a Value the types that its text does not show.
import { NUMBER, OBJECT, type Value } from "@dparval/core";
import { keysOf, type Place } from "../place.js";
import {
  classify,
  isUntyped,
  knownType,
  noteOn,
  TYPE_NOTE,
  type TypeNote,
  typeByKeys,
} from "../types/classify.js";
import { type BsonType, isContainer, isNumeric } from "../types/names.js";
import { canBe, typeOfToken } from "../types/numbers.js";
import { elementPairs, memberPairs, type Pair, rootPair } from "./pairs.js";

/** The attachment on each container above a note. It spares `detach` a walk of all other Values. */
const HAS_NOTES = /* @__PURE__ */ Symbol.for("dparval.mongo.hasNotes");

export function hasNotes(value: Value): boolean {
  return value.getAttachment(HAS_NOTES) === true || value.getAttachment(TYPE_NOTE) !== undefined;
}

export function note(root: Value, place: Place, content: TypeNote): void {
  let value = root;
  for (const key of keysOf(place)) {
    value.setAttachment(HAS_NOTES, true);
    value = value.get([key]) as Value;
  }
  const token = value.type() === OBJECT ? undefined : value.text();
  value.setAttachment(TYPE_NOTE, { ...content, token } satisfies TypeNote);
}

/** The type for a number that replaced one of `typeBefore`, if it needs a note. */
function typeToKeep(number: Value, typeBefore: BsonType, identity: object): BsonType | undefined {
  // One Value may be set in many documents, and what it replaced in one says nothing of the next.
  const isStale = (noteOn(number)?.chosenFor ?? identity) !== identity;
  if (knownType(number) !== undefined && !isStale) return undefined;
  const token = number.text();
  const own = typeOfToken(token);
  if (typeBefore !== "int" && own !== "double" && canBe(token, typeBefore)) return typeBefore;
  return isStale ? own : undefined;
}

/** A number that was set since `since` keeps the type of the long or double that it replaced, where it fits. */
export function typesToKeep(now: Value, since: Value | undefined, identity: object): [Place, BsonType][] {
  const kept: [Place, BsonType][] = [];
  const pending: Pair[] = [rootPair(now, since)];
  for (const pair of pending) {
    const { before, after, place } = pair;
    if (before === undefined || after === undefined) continue;
    const typeBefore = classify(before);
    if (isContainer(typeBefore) && classify(after) === typeBefore) {
      for (const member of typeBefore === "array" ? elementPairs(pair) : memberPairs(pair))
        pending.push(member);
    } else if (isNumeric(typeBefore) && after.type() === NUMBER) {
      const type = typeToKeep(after, typeBefore, identity);
      if (type !== undefined) kept.push([place, type]);
    }
  }
  return kept;
}

function typeByText(value: Value): BsonType | undefined {
  if (value.type() === NUMBER) return typeOfToken(value.text());
  return value.type() === OBJECT ? typeByKeys(value) : undefined;
}

/** `copy` has the same text as `from`, and gets the same types. */
export function copyTypes(from: Value, copy: Value): void {
  const pending: [Value, Place][] = [[from, from]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [original, place] = next;
    const shown = typeByText(original);
    if (isUntyped(original)) note(copy, place, { type: classify(original), isUntyped: true });
    else if (shown !== undefined && shown !== classify(original))
      note(copy, place, { type: classify(original) });
    for (const [key, member] of [...original.entries(), ...[...original.elements()].entries()])
      pending.push([member, { parent: place, key }]);
  }
}
