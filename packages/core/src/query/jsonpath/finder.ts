// Finds the places that an edit changes. It walks the document once, with all the branches of the plan that have got
// as far as each member. So a place is met once, in document order.
import { Sieve } from "../../scan/sieve.js";
import { mayHoldItself } from "../../value/edit/cycles.js";
import { now } from "../../value/model/edit.js";
import { type Current, ownerOf, type Span } from "../../value/model/node.js";
import type { Step } from "../../value/model/path.js";
import { spanAt } from "../../value/model/spans.js";
import { ARRAY, OBJECT } from "../../value/model/types.js";
import { type Branch, follow, type Member, type Plan, type Reached } from "../../value/plan.js";
import { current, member, replacedAt } from "../../value/read/lookup.js";
import { Members } from "../../value/read/members.js";
import { type Test, takesIndex } from "./hops.js";
import { type Location, locationIn, type Run } from "./run.js";
import { boundsOf, mayHaveNames } from "./select.js";

/** In a wider container, members that the plan names are looked up, and the others are not visited. */
const NARROW = 16;

/** A repeated key, which must be left with one copy if anything in its earlier ones matches. */
export interface RepeatedKey {
  readonly object: Span;
  readonly earlier: readonly number[];
  readonly last: number;
  hasMatch: boolean;
}

/** A container that the walk is in, and the member of it that the walk stands on. */
export class Level implements Member<Test> {
  /** An earlier copy of that member's key, while the walk looks at that. */
  copy: Current | undefined = undefined;
  /** The only members to visit, last first. */
  indexes: number[] | undefined = undefined;

  constructor(
    readonly members: Members,
    readonly reached: Reached<Test>,
    readonly location: Location | undefined,
    /** It is in its original place in the root's document, below no repeated key, and is met only once. */
    readonly isInPlace: boolean,
    /** It lies in an earlier copy of this key, where reads do not look. */
    readonly earlierCopyOf: RepeatedKey | undefined,
    readonly sieve: Sieve | undefined,
    private readonly run: Run,
  ) {}

  isAt({ key, raw, index }: Step): boolean {
    const { members } = this;
    return members.container.type === OBJECT
      ? key !== undefined && members.hasKey(key, raw)
      : index === members.index;
  }

  passes(test: Test): boolean {
    const { members, copy, run } = this;
    if (test.kind !== "filter")
      return members.container.type === ARRAY && takesIndex(test, members.index, members.size);
    // An earlier copy may hold the same secret without what the filter knows it by.
    return test.condition(current(members.node()), run) || (copy !== undefined && test.condition(copy, run));
  }

  /** The branches that reach the member, or this earlier copy of it. */
  reach(copy: Current | undefined): Reached<Test> {
    this.copy = copy;
    const { reached } = this;
    for (let i = 0; i < reached.length; i++) this.run.spend(reached[i].selectors);
    return follow(reached, this);
  }
}

/** Takes the match that `level.members` stands on, or gives false to have the matches inside it offered. */
export type Visitor = (level: Level, isInPlace: boolean) => boolean;

function isTarget({ targets }: Branch<Test>): boolean {
  return targets.length > 0;
}

function goesOn(branch: Branch<Test>): boolean {
  return branch.goesOn;
}

/** Whether all that a branch looks for is keys at any depth. */
function suitsSieve({ isDeep, keys, selectors }: Branch<Test>): boolean {
  return selectors === (isDeep ? keys : 0);
}

export class Finder {
  readonly repeatedKeys: RepeatedKey[] = [];
  private readonly levels: Level[] = [];
  private readonly sieve: Sieve;
  private readonly began = now();

  constructor(
    private readonly plan: Plan<Test>,
    private readonly run: Run,
    private readonly visitor: Visitor,
  ) {
    this.sieve = new Sieve(plan.deepKeys, run);
  }

  /** It changes nothing. With a `location` for the root, each level has one. */
  walk(location: Location | undefined): this {
    const { levels } = this;
    const root = current(this.run.root);
    const isInPlace = root.kind === "span" && !mayHoldItself(root.document);
    this.enter(root, this.plan.root.reached, location, isInPlace, undefined);
    while (levels.length > 0) {
      const level = levels[levels.length - 1];
      const { members, indexes } = level;
      const hasNext =
        indexes === undefined ? members.next(level.sieve) : members.moveTo(indexes.pop() ?? members.size);
      if (hasNext && !level.earlierCopyOf?.hasMatch) this.visit(level);
      else levels.pop();
    }
    return this;
  }

  private enter(
    container: Current,
    reached: Reached<Test>,
    location: Location | undefined,
    isInPlace: boolean,
    earlierCopyOf: RepeatedKey | undefined,
  ): void {
    if (container.type < ARRAY) return;
    const sieve = reached.every(suitsSieve) ? this.sieve : undefined;
    if (sieve !== undefined && !mayHaveNames(container, sieve)) return;
    const members = new Members(container);
    const level = new Level(members, reached, location, isInPlace, earlierCopyOf, sieve, this.run);
    if (members.size > NARROW) level.indexes = this.namedIndexes(members, reached);
    this.levels.push(level);
  }

  private namedIndexes(members: Members, reached: Reached<Test>): number[] | undefined {
    if (reached.some(({ isDeep, each }) => isDeep || each.length > 0)) return undefined;
    const { container, size } = members;
    const indexes = new Set<number>();
    for (const branch of reached) {
      for (const { step } of branch.named) {
        if (container.type === ARRAY) indexes.add(step.index);
        else if (step.key !== undefined && member(container, step.key, step.raw))
          indexes.add(members.indexOf(step.key));
      }
      for (const { test } of branch.tested) {
        if (test.kind === "filter") return undefined;
        if (container.type !== ARRAY) continue;
        if (test.kind === "index") indexes.add(size + test.index);
        else {
          const [first, stop] = boundsOf(test, size);
          for (let i = first; (stop - i) * test.step > 0; i += test.step) indexes.add(i);
          this.run.spend(indexes.size);
        }
      }
      this.run.spend(branch.named.length);
    }
    return [...indexes].filter((index) => index >= 0 && index < size).sort((a, b) => b - a);
  }

  private visit(level: Level): void {
    const { members, earlierCopyOf } = level;
    // What a user's function has put in is no match, or the walk might never end.
    if (now() > this.began && members.time() > this.began) return;
    const earlier = members.earlierCopies();
    if (earlier?.length) this.visitCopies(level, earlier);
    const reached = level.reach(undefined);
    const isInPlace = level.isInPlace && earlier === undefined && members.isOriginal();
    if (reached.some(isTarget)) {
      if (earlierCopyOf !== undefined) earlierCopyOf.hasMatch = true;
      if (earlierCopyOf !== undefined || this.visitor(level, isInPlace)) return;
    }
    if (!members.mayHaveMembers() || !reached.some(goesOn)) return;
    const node = members.node();
    if (now() > this.began && replacedAt(node) > this.began) return;
    const inner = current(node);
    const location = level.location && locationIn(level.location, members.key());
    // The root's document holds no span of its own, so one that is met here is in its original place.
    this.enter(
      inner,
      reached,
      location,
      isInPlace && ownerOf(inner) === ownerOf(members.container),
      earlierCopyOf,
    );
  }

  private visitCopies(level: Level, earlier: readonly number[]): void {
    const object = level.members.container as Span;
    const { tape, entry: last } = level.members.cursor as NonNullable<Members["cursor"]>;
    const repeated = level.earlierCopyOf ?? { object, earlier, last, hasMatch: false };
    if (level.earlierCopyOf === undefined) this.repeatedKeys.push(repeated);
    for (const entry of earlier) {
      const copy = current(spanAt(object, tape, entry));
      const reached = level.reach(copy);
      repeated.hasMatch ||= reached.some(isTarget);
      if (repeated.hasMatch) return;
      this.enter(copy, reached, undefined, false, repeated);
    }
  }
}
