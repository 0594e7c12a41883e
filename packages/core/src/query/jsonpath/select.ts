// Finds a query's matches in the order of RFC 9535. The recursion follows the query, and never the document.

import { findQuote, Sieve } from "../../scan/sieve.js";
import { type Current, inputOf, type Node } from "../../value/model/node.js";
import type { Key } from "../../value/model/path.js";
import { isUntouched } from "../../value/model/slots.js";
import { indexed } from "../../value/model/spans.js";
import { ARRAY, OBJECT } from "../../value/model/types.js";
import { current, element, member } from "../../value/read/lookup.js";
import { Members } from "../../value/read/members.js";
import { sizeOf } from "../../value/read/order.js";
import type { Matcher } from "../engine/logic.js";
import { type Location, locationIn, type Run } from "./run.js";
import type { Index, Name, Segment, Selector, Slice } from "./tree.js";

/** A compiled segment. */
export interface Stage extends Segment<Matcher<Run>> {
  /** For a descent that selects by names alone. */
  readonly names: readonly Name[] | undefined;
  readonly next: Stage | undefined;
}

/** Takes a match, and says whether to stop. `location` is given if the search began with one. */
export type Sink = (match: Node, location: Location | undefined) => boolean;

function indexIn(array: Current, { index }: Index): number {
  return index < 0 ? sizeOf(array) + index : index;
}

/** What a name or an index selects in a value of any type. */
export function selectOne(parent: Current, selector: Name | Index): Node | undefined {
  if (selector.kind === "name")
    return parent.type === OBJECT ? member(parent, selector.key, selector.raw) : undefined;
  const index = parent.type === ARRAY ? indexIn(parent, selector) : -1;
  return index < 0 ? undefined : element(parent, index);
}

/** Where a slice starts, and the index that it stops short of (RFC 9535, 2.3.4.2.2). */
export function boundsOf({ start, end, step }: Slice, length: number): [first: number, stop: number] {
  const [low, high] = step < 0 ? [-1, length - 1] : [0, length];
  const clamp = (index: number): number => Math.min(Math.max(index < 0 ? length + index : index, low), high);
  return [
    start === undefined ? (step < 0 ? high : low) : clamp(start),
    end === undefined ? (step < 0 ? low : high) : clamp(end),
  ];
}

/** False only if no key at any depth of the container is one of the sieve's names. */
export function mayHaveNames(container: Current, sieve: Sieve): boolean {
  if (container.kind !== "span" || !isUntouched(container)) return true;
  // This spares the scan of a short array of numbers that a large input's tape leaves out.
  if (container.tape?.listsMembers(container.entry) === false) {
    if (findQuote(inputOf(container), container.start, container.end) === container.end) return false;
  }
  const { tape, entry } = indexed(container);
  return sieve.mayBeIn(tape, entry);
}

/** Each method says whether the sink has stopped the search. */
export class Search {
  constructor(
    private readonly run: Run,
    private readonly sink: Sink,
  ) {}

  from(stage: Stage | undefined, node: Node, location: Location | undefined): boolean {
    if (stage === undefined) return this.sink(node, location);
    const container = current(node);
    if (container.type < ARRAY) return false;
    return stage.descends ? this.descend(stage, container, location) : this.apply(stage, container, location);
  }

  private apply({ selectors, next }: Stage, container: Current, location: Location | undefined): boolean {
    for (const selector of selectors) if (this.select(selector, next, container, location)) return true;
    return false;
  }

  private select(
    selector: Selector<Matcher<Run>>,
    next: Stage | undefined,
    container: Current,
    location: Location | undefined,
  ): boolean {
    const { run } = this;
    run.spend(1);
    if (selector.kind === "name" || selector.kind === "index") {
      const found = selectOne(container, selector);
      if (found === undefined) return false;
      const key: Key = selector.kind === "name" ? selector.key : indexIn(container, selector);
      return this.from(next, found, location && locationIn(location, key));
    }
    if (selector.kind === "slice") {
      if (container.type !== ARRAY) return false;
      const [first, stop] = boundsOf(selector, sizeOf(container));
      for (let i = first; (stop - i) * selector.step > 0; i += selector.step) {
        run.spend(1);
        if (this.from(next, element(container, i) as Node, location && locationIn(location, i))) return true;
      }
      return false;
    }
    for (const members = new Members(container); members.next(); ) {
      run.spend(1);
      const child = members.node();
      if (selector.kind === "filter" && !selector.condition(current(child), run)) continue;
      if (this.from(next, child, location && locationIn(location, members.key()))) return true;
    }
    return false;
  }

  private descend(stage: Stage, top: Current, topLocation: Location | undefined): boolean {
    const { run } = this;
    const sieve = stage.names && new Sieve(stage.names, run);
    const levels: { members: Members; location: Location | undefined }[] = [];
    let container: Current | undefined = top;
    for (let location = topLocation; ; ) {
      if (
        container !== undefined &&
        container.type >= ARRAY &&
        (sieve === undefined || mayHaveNames(container, sieve))
      ) {
        if (this.apply(stage, container, location)) return true;
        levels.push({ members: new Members(container), location });
      }
      while (levels.length > 0 && !levels[levels.length - 1].members.next(sieve)) levels.pop();
      if (levels.length === 0) return false;
      run.spend(1);
      const { members, location: outer } = levels[levels.length - 1];
      container = members.mayHaveMembers() ? current(members.node()) : undefined;
      location = container && outer && locationIn(outer, members.key());
    }
  }
}
