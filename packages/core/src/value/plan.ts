// What to find in a document: many paths, merged into one trie. It is only data, compiled once. Whoever runs it
// knows what to do at each target.
import type { KeySet } from "../scan/key-set.js";
import type { Name } from "../scan/sieve.js";
import type { Step } from "./model/path.js";

/** Takes every member, as JSONPath's `*` does. */
export const EACH = "each";
/** Makes the next hop apply here and at every depth below, as JSONPath's `..` does. */
export const DEEP = "deep";

/** Takes a member by its key or index, every member, or those that pass a test which the plan's maker defines. */
export type Selector<Test> = Step | typeof EACH | { readonly test: Test };

/** One level of a path. A list takes what any of its selectors takes. */
export type Hop<Test> = Selector<Test> | readonly Selector<Test>[] | typeof DEEP;

/** The branches of one plan that have reached a value. */
export type Reached<Test> = readonly Branch<Test>[];

/** The values that some of the paths have reached, and how they go on from there. */
export class Branch<Test = never> {
  /** The numbers of the paths that end here. */
  readonly targets: number[] = [];
  /** By a key or an index. */
  readonly named: { readonly step: Step; readonly to: Branch<Test> }[] = [];
  readonly each: Branch<Test>[] = [];
  readonly tested: { readonly test: Test; readonly to: Branch<Test> }[] = [];
  /** How many those three lists hold, and how many of them are keys. */
  selectors = 0;
  keys = 0;
  /** What reaches a value when this does: itself and, where a path goes on with DEEP, that branch. */
  readonly reached: Branch<Test>[] = [this];
  /** What `reached` last gave together with other branches. Most members that a branch takes get the same. */
  lastUnion?: { readonly some: Reached<Test>; readonly all: Reached<Test> } = undefined;
  /** The keys in `named`, once they have been looked for together. */
  keySet?: KeySet = undefined;

  constructor(
    /** Its position in the plan's `branches`. */
    readonly id: number,
    /** Whether it reaches every member of a value that it has reached. */
    readonly isDeep: boolean,
  ) {}

  /** Whether it can reach anything inside a value. */
  get goesOn(): boolean {
    return this.isDeep || this.selectors > 0;
  }
}

/** The member that a walk stands on. */
export interface Member<Test> {
  isAt(step: Step): boolean;
  passes(test: Test): boolean;
}

const NOTHING: Reached<never> = [];

function union<Test>(some: Reached<Test>, branch: Branch<Test>): Reached<Test> {
  if (some.length === 0) return branch.reached;
  if (branch.lastUnion?.some !== some)
    branch.lastUnion = { some, all: [...new Set([...some, ...branch.reached])] };
  return branch.lastUnion.all;
}

/** From the branches that have reached a container, those that reach one of its members. */
export function follow<Test>(reached: Reached<Test>, member: Member<Test>): Reached<Test> {
  let next: Reached<Test> = NOTHING;
  for (let i = 0; i < reached.length; i++) {
    const { isDeep, each, named, tested } = reached[i];
    if (isDeep) next = union(next, reached[i]);
    for (let n = 0; n < each.length; n++) next = union(next, each[n]);
    for (let n = 0; n < named.length; n++) if (member.isAt(named[n].step)) next = union(next, named[n].to);
    for (let n = 0; n < tested.length; n++)
      if (member.passes(tested[n].test)) next = union(next, tested[n].to);
  }
  return next;
}

export class Plan<Test = never> {
  /** Parents come before their branches. */
  readonly branches = [new Branch<Test>(0, false)];
  /** Stands for the document itself. */
  readonly root = this.branches[0];
  /** For each target, the branch at which its path ends. */
  readonly ends: Branch<Test>[] = [];
  /** The keys that are looked for at any depth. */
  readonly deepKeys: Name[] = [];
  private readonly shared = new Map<string, Branch<Test>>();

  constructor(paths: readonly (readonly Hop<Test>[])[] = []) {
    for (const path of paths) this.add(path);
  }

  /** Gives the new target's number. They count from 0. */
  add(path: readonly Hop<Test>[]): number {
    const end = path.reduce((from, hop) => this.extend(from, hop), this.root);
    end.targets.push(this.ends.length);
    return this.ends.push(end) - 1;
  }

  /** The branch that a hop leads to. Paths share it, unless the hop is a test or a list. */
  extend(from: Branch<Test>, hop: Hop<Test>): Branch<Test> {
    const name = typeof hop === "string" ? hop : "raw" in hop && `${hop.index} ${typeof hop.key} ${hop.raw}`;
    const known = name && this.shared.get(`${from.id} ${name}`);
    if (known) return known;

    const to = new Branch<Test>(this.branches.length, hop === DEEP);
    this.branches.push(to);
    if (name) this.shared.set(`${from.id} ${name}`, to);
    if (hop === DEEP) from.reached.push(to);
    else for (const selector of [hop].flat() as Selector<Test>[]) this.addSelector(from, selector, to);
    return to;
  }

  private addSelector(from: Branch<Test>, selector: Selector<Test>, to: Branch<Test>): void {
    from.selectors++;
    if (selector === EACH) from.each.push(to);
    else if ("test" in selector) from.tested.push({ test: selector.test, to });
    else {
      from.named.push({ step: selector, to });
      if (selector.key === undefined) return;
      from.keys++;
      if (from.isDeep) this.deepKeys.push(selector as Name);
    }
  }
}
