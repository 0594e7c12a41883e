// What to find in a document: many routes, merged into one trie. It is only data, compiled once. Whoever runs it
// knows what to do at each target.
import type { KeySet } from "../scan/key-set.js";
import type { Step } from "./model/path.js";

/** Takes every member, as JSONPath's `*` does. */
export const EACH = "each";
/** Makes the next hop apply here and at every depth below, as JSONPath's `..` does. */
export const DEEP = "deep";

/** Takes a member by its key or index, every member, or those that pass a test which the plan's maker defines. */
export type Selector<Test> = Step | typeof EACH | { readonly test: Test };

/** One level of a route. A list takes what any of its selectors takes. */
export type Hop<Test> = Selector<Test> | readonly Selector<Test>[] | typeof DEEP;

/** The values that some of the routes have reached, and how they go on from there. */
export class Branch<Test = never> {
  /** The numbers of the routes that end here. */
  readonly targets: number[] = [];
  /** By a key or an index. */
  readonly named: { readonly step: Step; readonly to: Branch<Test> }[] = [];
  readonly each: Branch<Test>[] = [];
  readonly tested: { readonly test: Test; readonly to: Branch<Test> }[] = [];
  /** A branch whose selectors apply to this value and to every container inside it. */
  deep: Branch<Test> | undefined = undefined;
  /** The keys in `named`, once they have been looked for together. */
  keySet?: KeySet = undefined;

  /** @param id Its position in the plan's `branches`. */
  constructor(readonly id: number) {}
}

export class Plan<Test = never> {
  /** Parents come before their branches. */
  readonly branches = [new Branch<Test>(0)];
  /** Stands for the document itself. */
  readonly root = this.branches[0];
  /** For each target, the branch at which its route ends. */
  readonly ends: Branch<Test>[] = [];
  private readonly shared = new Map<string, Branch<Test>>();

  constructor(routes: readonly (readonly Hop<Test>[])[] = []) {
    for (const route of routes) this.add(route);
  }

  /** Gives the new target's number. They count from 0. */
  add(route: readonly Hop<Test>[]): number {
    const end = route.reduce((from, hop) => this.follow(from, hop), this.root);
    end.targets.push(this.ends.length);
    return this.ends.push(end) - 1;
  }

  /** The branch that a hop leads to. Routes share it, unless the hop is a test or a list. */
  follow(from: Branch<Test>, hop: Hop<Test>): Branch<Test> {
    const name = typeof hop === "string" ? hop : "raw" in hop && `${hop.index} ${typeof hop.key} ${hop.raw}`;
    const known = name && this.shared.get(`${from.id} ${name}`);
    if (known) return known;

    const to = new Branch<Test>(this.branches.length);
    this.branches.push(to);
    if (name) this.shared.set(`${from.id} ${name}`, to);
    for (const selector of [hop].flat() as (Selector<Test> | typeof DEEP)[]) {
      if (selector === DEEP) from.deep = to;
      else if (selector === EACH) from.each.push(to);
      else if ("test" in selector) from.tested.push({ test: selector.test, to });
      else from.named.push({ step: selector, to });
    }
    return to;
  }
}
