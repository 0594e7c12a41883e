// Lines up two states of a document, and leaves out what no edit has touched in either.
import type { Value } from "@dparval/core";
import type { Key, Place } from "../place.js";
import { identities, type Touched, touchedAt } from "./touched.js";

export interface Pair {
  /** `undefined` where a state has no such member. */
  readonly before: Value | undefined;
  readonly after: Value | undefined;
  readonly touchedBefore: Touched | undefined;
  readonly touchedAfter: Touched | undefined;
  readonly place: Place;
}

export interface MemberPair extends Pair {
  readonly key: Key;
}

export function isWhole({ touchedBefore, touchedAfter }: Pair): boolean {
  return touchedBefore?.isWhole === true || touchedAfter?.isWhole === true;
}

function memberPair(parent: Pair, key: Key, keyBefore: Key | undefined): MemberPair {
  return {
    key,
    before: keyBefore === undefined ? undefined : parent.before?.get([keyBefore]),
    after: parent.after?.get([key]),
    touchedBefore: keyBefore === undefined ? undefined : touchedAt(parent.touchedBefore, keyBefore),
    touchedAfter: touchedAt(parent.touchedAfter, key),
    place: { parent: parent.place, key },
  };
}

function touchedKeys(touched: Touched | undefined): string[] {
  return touched === undefined ? [] : [...touched.members.keys(), ...touched.splices.map(({ key }) => key)];
}

/** `after` is a document, and `before` is one or is absent. */
export function memberPairs(pair: Pair): MemberPair[] {
  const keys = isWhole(pair)
    ? [...(pair.after?.keys() ?? []), ...(pair.before?.keys() ?? [])]
    : [...touchedKeys(pair.touchedAfter), ...touchedKeys(pair.touchedBefore)];
  return [...new Set(keys)].map((key) => memberPair(pair, key, key));
}

/**
 * `after` is an array, and `before` is one or is absent. `isShifted` says that an element has gone or moved.
 * The document's changes do not tell that of an array that was put in whole: `splicesIn` may, and otherwise its
 * elements are paired by index.
 */
export function elementPairs(
  pair: Pair,
  splicesIn?: (array: Value) => Touched | undefined,
): { elements: MemberPair[]; isShifted: boolean } {
  const { touchedBefore, touchedAfter } = pair;
  const namesOf = (array: Value | undefined, touched: Touched | undefined) =>
    array === undefined ? [] : identities(isWhole(pair) ? splicesIn?.(array) : touched, array.size());
  const namesBefore = namesOf(pair.before, touchedBefore);
  const namesAfter = namesOf(pair.after, touchedAfter);
  const isShifted = namesBefore.some((name, index) => name !== namesAfter[index]);
  const indexesBefore = isShifted ? new Map(namesBefore.map((name, index) => [name, index])) : undefined;

  const elements: MemberPair[] = [];
  namesAfter.forEach((name, index) => {
    const indexBefore = isShifted ? indexesBefore?.get(name) : index < namesBefore.length ? index : undefined;
    if (indexBefore === undefined || touchedAt(touchedAfter, index) || touchedAt(touchedBefore, indexBefore))
      elements.push(memberPair(pair, index, indexBefore));
  });
  return { elements, isShifted };
}
