// Turns a compiled query into hops of a Plan, which edits follow through a document.
import { indexStep, keyStep } from "../../value/model/path.js";
import { DEEP, EACH, type Hop, type Selector } from "../../value/plan.js";
import { boundsOf, type Stage } from "./select.js";
import type { Index, Slice } from "./tree.js";

/** A selector that needs more than a member's key or index: a filter, a slice, or an index from the end. */
export type Test = Exclude<Stage["selectors"][number], { kind: "name" | "wildcard" }>;

function selectorOf(selector: Stage["selectors"][number]): Selector<Test> {
  if (selector.kind === "name") return keyStep(selector.key);
  if (selector.kind === "wildcard") return EACH;
  return selector.kind === "index" && selector.index >= 0 ? indexStep(selector.index) : { test: selector };
}

export function hopsOf(first: Stage | undefined): Hop<Test>[] {
  const hops: Hop<Test>[] = [];
  for (let stage = first; stage !== undefined; stage = stage.next) {
    const selectors = stage.selectors.map(selectorOf);
    if (stage.descends) hops.push(DEEP);
    hops.push(selectors.length === 1 ? selectors[0] : selectors);
  }
  return hops;
}

export function takesIndex(test: Index | Slice, index: number, length: number): boolean {
  if (test.kind === "index") return index === length + test.index;
  const { step } = test;
  const [first, stop] = boundsOf(test, length);
  return (index - first) * step >= 0 && (stop - index) * step > 0 && (index - first) % step === 0;
}
