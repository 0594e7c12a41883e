// Finds the places that an edit changes. It walks the document once, with all the branches of the plan that have got
// as far as each member. So a place is met once, in document order.
import { type Name, Sieve } from "../../scan/sieve.js";
import { mayHoldItself } from "../../value/edit/cycles.js";
import { now } from "../../value/model/edit.js";
import { type Current, ownerOf, type Span } from "../../value/model/node.js";
import { spanAt } from "../../value/model/spans.js";
import { ARRAY, OBJECT } from "../../value/model/types.js";
import type { Branch, Plan } from "../../value/plan.js";
import { current, member, replacedAt } from "../../value/read/lookup.js";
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
  /** Those of them that apply at every depth, and so go on into each member. */
  readonly deep: Branches;
  readonly location: Location | undefined;
  /** It is in its original place in the root's document, below no repeated key, and is met only once. */
  readonly isInPlace: boolean;
  /** It lies in an earlier copy of this key, where reads do not look. */
  readonly earlierCopyOf: RepeatedKey | undefined;
  readonly sieve: Sieve | undefined;
  /** The only members to visit, last first. */
  readonly indexes: number[] | undefined;
}

/** Takes the match that `level.members` stands on, or gives false to have the matches inside it offered. */
export type Visitor = (level: Level, isInPlace: boolean) => boolean;

const NO_BRANCHES: Branches = [];

/** What all runs of a plan share. Its lists go by a branch's id. */
export class EditPlan {
  /** Whether a branch applies at every depth. */
  readonly isDeep: boolean[];
  /** Whether it also selects by keys alone. `names` are the keys of all such. */
  readonly isSieved: boolean[];
  readonly names: Name[] = [];
  /** The branches that select among the members of a value that a branch has reached. */
  readonly inside: Branches[];

  constructor(readonly plan: Plan<Test>) {
    const { branches } = plan;
    const deep = new Set(branches.map((branch) => branch.deep));
    const selectsByKeys = ({ named, each, tested }: Branch<Test>): boolean =>
      each.length + tested.length === 0 && named.every(({ step }) => step.key !== undefined);
    this.isDeep = branches.map((branch) => deep.has(branch));
    this.isSieved = branches.map((branch) => deep.has(branch) && selectsByKeys(branch));
    for (const { id, named } of branches)
      if (this.isSieved[id]) this.names.push(...named.map(({ step }) => step as Name));
    this.inside = branches.map((branch) =>
      [branch, branch.deep ?? []]
        .flat()
        .filter(({ named, each, tested }) => named.length + each.length + tested.length > 0),
    );
  }
}

export class Finder {
  readonly repeatedKeys: RepeatedKey[] = [];
  private readonly levels: Level[] = [];
  private readonly sieve: Sieve;
  private readonly began = now();
  /** What `follow` found: the branches that go on inside the member, and whether it is a match. */
  private inner = NO_BRANCHES;
  private isMatch = false;

  constructor(
    private readonly editPlan: EditPlan,
    private readonly run: Run,
    private readonly visitor: Visitor,
  ) {
    this.sieve = new Sieve(editPlan.names, run);
  }

  /** It changes nothing. With a `location` for the root, each level has one. */
  walk(location: Location | undefined): this {
    const { levels } = this;
    const root = current(this.run.root);
    this.reach(this.editPlan.plan.root);
    this.enter(root, location, root.kind === "span" && !mayHoldItself(root.document), undefined);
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
    location: Location | undefined,
    isInPlace: boolean,
    earlierCopyOf: RepeatedKey | undefined,
  ): void {
    const branches = this.inner;
    if (container.type < ARRAY || branches.length === 0) return;
    const { isDeep, isSieved } = this.editPlan;
    let sieve: Sieve | undefined = this.sieve;
    let deepCount = 0;
    for (const { id } of branches) {
      if (!isSieved[id]) sieve = undefined;
      if (isDeep[id]) deepCount++;
    }
    if (sieve !== undefined && !mayHaveNames(container, sieve)) return;
    const members = new Members(container);
    const indexes =
      deepCount === 0 && members.size > NARROW ? this.namedIndexes(members, branches) : undefined;
    const deep =
      deepCount === branches.length
        ? branches
        : deepCount === 0
          ? NO_BRANCHES
          : branches.filter(({ id }) => isDeep[id]);
    this.levels.push({ members, branches, deep, location, isInPlace, earlierCopyOf, sieve, indexes });
  }

  private namedIndexes(members: Members, branches: Branches): number[] | undefined {
    const { container, size } = members;
    const indexes = new Set<number>();
    for (const branch of branches) {
      if (branch.each.length > 0) return undefined;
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

  private reach({ id, targets }: Branch<Test>): void {
    if (targets.length > 0) this.isMatch = true;
    const inside = this.editPlan.inside[id];
    if (this.inner.length === 0) this.inner = inside;
    else for (const branch of inside) if (!this.inner.includes(branch)) this.inner = [...this.inner, branch];
  }

  /** Follows the level's branches to the present member, or to an earlier copy of its key. */
  private follow({ members, branches, deep }: Level, copy: Current | undefined): void {
    const isObject = members.container.type === OBJECT;
    this.inner = deep;
    this.isMatch = false;
    for (let i = 0; i < branches.length; i++) {
      const { named, each, tested } = branches[i];
      this.run.spend(named.length + each.length + tested.length);
      for (let n = 0; n < named.length; n++) {
        const { key, raw, index } = named[n].step;
        if (isObject ? key !== undefined && members.hasKey(key, raw) : index === members.index)
          this.reach(named[n].to);
      }
      for (let n = 0; n < each.length; n++) this.reach(each[n]);
      for (let n = 0; n < tested.length; n++)
        if (this.passes(tested[n].test, members, copy)) this.reach(tested[n].to);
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
    const { members, earlierCopyOf } = level;
    // What a user's function has put in is no match, or the walk might never end.
    if (now() > this.began && members.time() > this.began) return;
    const earlier = members.earlierCopies();
    if (earlier?.length) this.visitCopies(level, earlier);
    this.follow(level, undefined);
    const isInPlace = level.isInPlace && earlier === undefined && members.isOriginal();
    if (this.isMatch) {
      if (earlierCopyOf !== undefined) earlierCopyOf.hasMatch = true;
      if (earlierCopyOf !== undefined || this.visitor(level, isInPlace)) return;
    }
    if (this.inner.length === 0 || !members.mayHaveMembers()) return;
    const node = members.node();
    if (now() > this.began && replacedAt(node) > this.began) return;
    const inner = current(node);
    const location = level.location && locationIn(level.location, members.key());
    // The root's document holds no span of its own, so one that is met here is in its original place.
    this.enter(inner, location, isInPlace && ownerOf(inner) === ownerOf(members.container), earlierCopyOf);
  }

  private visitCopies(level: Level, earlier: readonly number[]): void {
    const object = level.members.container as Span;
    const { tape, entry: last } = level.members.cursor as NonNullable<Members["cursor"]>;
    const repeated = level.earlierCopyOf ?? { object, earlier, last, hasMatch: false };
    if (level.earlierCopyOf === undefined) this.repeatedKeys.push(repeated);
    for (const entry of earlier) {
      const copy = current(spanAt(object, tape, entry));
      this.follow(level, copy);
      repeated.hasMatch ||= this.isMatch;
      if (repeated.hasMatch) return;
      this.enter(copy, undefined, false, repeated);
    }
  }
}
