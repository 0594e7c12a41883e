// Finds the places that an edit changes. It walks the document once, with all the branches of the plan that have got
// as far as each member. So a place is met once, in document order.
import { type Name, Sieve } from "../../scan/sieve.js";
import { mayHoldItself } from "../../value/edit/cycles.js";
import { type Current, ownerOf, type Span } from "../../value/model/node.js";
import { spanAt } from "../../value/model/spans.js";
import { ARRAY, OBJECT } from "../../value/model/types.js";
import type { Branch, Plan } from "../../value/plan.js";
import { current, member } from "../../value/read/lookup.js";
import { Members } from "../../value/read/members.js";
import { type Test, takesIndex } from "./routes.js";
import { type Location, locationIn, type Run } from "./run.js";
import { boundsOf, mayHaveNames } from "./select.js";

/** In a wider container, members that the plan names are looked up, and the others are not visited. */
const NARROW = 16;

type Branches = readonly Branch<Test>[];

/** A repeated key, which must be left with one copy if anything in its earlier ones matches. */
export interface RepeatedKey {
  readonly object: Span;
  readonly earlier: readonly number[];
  readonly last: number;
  hasMatch: boolean;
}

/** A container that the walk is in. */
export interface Level {
  readonly members: Members;
  readonly branches: Branches;
  readonly location: Location | undefined;
  /** It is in its original place in the root's document, below no repeated key, and is met only once. */
  readonly isInPlace: boolean;
  /** It lies in an earlier copy of this key, where reads do not look. */
  readonly hiddenBy: RepeatedKey | undefined;
  readonly sieve: Sieve | undefined;
  /** The only members to visit, last first. */
  readonly indexes: number[] | undefined;
}

/** Takes the match that `level.members` stands on, or gives false to have the matches inside it offered. */
export type Visitor = (level: Level, isInPlace: boolean) => boolean;

/** What all runs of a plan share. */
export class Targets {
  /** The branches that apply at every depth. */
  readonly deep = new Set<Branch<Test>>();
  /** Those of them that select by keys alone, and their keys. */
  readonly sieved = new Set<Branch<Test>>();
  readonly names: Name[] = [];

  constructor(readonly plan: Plan<Test>) {
    for (const { deep } of plan.branches) {
      if (deep === undefined) continue;
      this.deep.add(deep);
      const steps = deep.named.map(({ step }) => step);
      if (deep.each.length + deep.tested.length > 0 || steps.some(({ key }) => key === undefined)) continue;
      this.sieved.add(deep);
      for (const step of steps) this.names.push(step as Name);
    }
  }
}

function hasSelectors({ named, each, tested }: Branch<Test>): boolean {
  return named.length + each.length + tested.length > 0;
}

export class Finder {
  readonly repeatedKeys: RepeatedKey[] = [];
  private readonly levels: Level[] = [];
  private readonly sieve: Sieve;
  /** What `follow` found: the branches that go on inside the member, and whether it is a match. */
  private inner: Branch<Test>[] = [];
  private isMatch = false;

  constructor(
    private readonly targets: Targets,
    private readonly run: Run,
    private readonly visitor: Visitor,
  ) {
    this.sieve = new Sieve(targets.names, run);
  }

  /** It changes nothing. With a `location` for the root, each level has one. */
  walk(location: Location | undefined): this {
    const { levels } = this;
    const root = current(this.run.root);
    this.reach(this.targets.plan.root);
    this.enter(root, location, root.kind === "span" && !mayHoldItself(root.document), undefined);
    while (levels.length > 0) {
      const level = levels[levels.length - 1];
      const { members, indexes } = level;
      const hasNext =
        indexes === undefined ? members.next(level.sieve) : members.moveTo(indexes.pop() ?? members.size);
      if (hasNext && !level.hiddenBy?.hasMatch) this.visit(level);
      else levels.pop();
    }
    return this;
  }

  private enter(
    container: Current,
    location: Location | undefined,
    isInPlace: boolean,
    hiddenBy: RepeatedKey | undefined,
  ): void {
    const branches = this.inner;
    if (container.type < ARRAY || branches.length === 0) return;
    const sieve = branches.every((branch) => this.targets.sieved.has(branch)) ? this.sieve : undefined;
    if (sieve !== undefined && !mayHaveNames(container, sieve)) return;
    const members = new Members(container);
    const indexes = members.size > NARROW ? this.namedIndexes(members, branches) : undefined;
    this.levels.push({ members, branches, location, isInPlace, hiddenBy, sieve, indexes });
    this.inner = [];
  }

  private namedIndexes(members: Members, branches: Branches): number[] | undefined {
    const { container, size } = members;
    const indexes = new Set<number>();
    for (const branch of branches) {
      if (this.targets.deep.has(branch) || branch.each.length > 0) return undefined;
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

  private keep(branch: Branch<Test>): void {
    if (!this.inner.includes(branch)) this.inner.push(branch);
  }

  private reach(branch: Branch<Test>): void {
    if (branch.targets.length > 0) this.isMatch = true;
    if (hasSelectors(branch)) this.keep(branch);
    if (branch.deep !== undefined) this.keep(branch.deep);
  }

  /** Follows the level's branches to the present member, or to an earlier copy of its key. */
  private follow({ members, branches }: Level, copy: Current | undefined): void {
    const isObject = members.container.type === OBJECT;
    if (this.inner.length > 0) this.inner = [];
    this.isMatch = false;
    for (const branch of branches) {
      const { named, each, tested } = branch;
      this.run.spend(named.length + each.length + tested.length);
      if (this.targets.deep.has(branch)) this.keep(branch);
      for (const { step, to } of named) {
        const { key, raw, index } = step;
        if (isObject ? key !== undefined && members.hasKey(key, raw) : index === members.index)
          this.reach(to);
      }
      for (const to of each) this.reach(to);
      for (const { test, to } of tested) if (this.passes(test, members, copy)) this.reach(to);
    }
  }

  private passes(test: Test, members: Members, copy: Current | undefined): boolean {
    if (test.kind !== "filter")
      return members.container.type === ARRAY && takesIndex(test, members.index, members.size);
    // An earlier copy may hold the same secret without what the filter knows it by.
    return (
      test.condition(current(members.node()), this.run) ||
      (copy !== undefined && test.condition(copy, this.run))
    );
  }

  private visit(level: Level): void {
    const { members, hiddenBy } = level;
    const earlier = members.earlierCopies();
    if (earlier !== undefined) this.visitCopies(level, earlier);
    this.follow(level, undefined);
    const isInPlace = level.isInPlace && earlier === undefined && members.isOriginal();
    if (this.isMatch) {
      if (hiddenBy !== undefined) hiddenBy.hasMatch = true;
      if (hiddenBy !== undefined || this.visitor(level, isInPlace)) return;
    }
    if (this.inner.length === 0 || !members.mayHaveMembers()) return;
    const inner = current(members.node());
    const location = level.location && locationIn(level.location, members.key());
    // The root's document holds no span of its own, so one that is met here is in its original place.
    this.enter(inner, location, isInPlace && ownerOf(inner) === ownerOf(members.container), hiddenBy);
  }

  private visitCopies(level: Level, earlier: readonly number[]): void {
    const object = level.members.container as Span;
    const { tape, entry: last } = level.members.cursor as NonNullable<Members["cursor"]>;
    const repeated = level.hiddenBy ?? { object, earlier, last, hasMatch: false };
    if (level.hiddenBy === undefined) this.repeatedKeys.push(repeated);
    for (const entry of earlier) {
      const copy = current(spanAt(object, tape, entry));
      this.follow(level, copy);
      repeated.hasMatch ||= this.isMatch;
      if (repeated.hasMatch) return;
      this.enter(copy, undefined, false, repeated);
    }
  }
}
