// Compiles a query's tree to stages, and the conditions of its filters to closures.
import { type Current, type Node, toNode } from "../../value/model/node.js";
import { ARRAY, STRING } from "../../value/model/types.js";
import { current } from "../../value/read/lookup.js";
import { sizeOf } from "../../value/read/order.js";
import { stringOf } from "../../value/read/scalars.js";
import { compileLogic, type Matcher } from "../engine/logic.js";
import { type Comparable, compareWith, MIRRORED, stepsToRead } from "./comparisons.js";
import { Automaton } from "./regexp/automaton.js";
import { checkSize, parsePattern } from "./regexp/parse.js";
import type { Run } from "./run.js";
import { Search, type Sink, type Stage, selectOne } from "./select.js";
import { type Comparison, namesOf, type Operand, type PathQuery, singularSteps, type Test } from "./tree.js";

/** Works something out for the member that a filter is testing. */
type Getter<Result> = (member: Current, run: Run) => Result;

/** Whether an operand is the same for every member. */
function isFixed(operand: Operand): boolean {
  return (
    operand.kind === "literal" || (operand.kind === "length" ? isFixed(operand.of) : operand.query.isAbsolute)
  );
}

/** Works out what does not depend on the member once in each run. `get` is given the root in its place. */
function oncePerRun<Result>(get: Getter<Result>): Getter<Result> {
  const compute = (run: Run): Result => get(current(run.root), run);
  return (_, run) => run.once(compute);
}

function literal(json: string): Current {
  return current(toNode(json, undefined));
}

function textOf(value: Comparable): string | undefined {
  return typeof value === "object" && value.type === STRING ? stringOf(value) : undefined;
}

function lengthOf(value: Comparable, run: Run): number | undefined {
  if (typeof value !== "object" || value.type < STRING) return undefined;
  const text = textOf(value);
  if (text === undefined) {
    const size = sizeOf(value);
    run.spend(size);
    return size;
  }
  let length = 0;
  for (let i = 0; i < text.length; length++) i += (text.codePointAt(i) as number) > 0xffff ? 2 : 1;
  return length;
}

/** Each test costs a step, so that a long condition counts for its length. */
function asTest(holds: Matcher<Run>, isSameForAll: boolean): Matcher<Run> {
  const test = isSameForAll ? oncePerRun(holds) : holds;
  return (member, run) => {
    run.spend(1);
    return test(member, run);
  };
}

class Compiler {
  private patternSizes = 0;

  stages({ segments }: PathQuery): Stage | undefined {
    return segments.reduceRight<Stage | undefined>((next, segment) => {
      const names = segment.descends ? namesOf(segment) : undefined;
      const selectors = segment.selectors.map((selector) =>
        selector.kind === "filter"
          ? { kind: selector.kind, condition: compileLogic(selector.condition, (test) => this.test(test)) }
          : selector,
      );
      return { descends: segment.descends, selectors, names, next };
    }, undefined);
  }

  private test(test: Test): Matcher<Run> {
    if (test.kind === "compare") {
      const { operator, left, right } = test;
      const swaps = isFixed(left) && right.kind !== "literal";
      return swaps
        ? this.comparison(MIRRORED[operator], right, left)
        : this.comparison(operator, left, right);
    }
    if (test.kind !== "exists") return this.pattern(test.kind === "search", test.text, test.pattern);
    const first = this.match(test.query, 1);
    const exists: Matcher<Run> = (member, run) => first(member, run) !== undefined;
    return asTest(exists, test.query.isAbsolute);
  }

  /** Makes something of an operand as seldom as it can: now, once in a run, or else for each member. */
  private prepared<Result>(
    operand: Operand,
    prepare: (value: Comparable, run?: Run) => Result,
  ): Getter<Result> {
    if (operand.kind === "literal") {
      const result = prepare(literal(operand.json));
      return () => result;
    }
    const get = this.operand(operand);
    const getPrepared: Getter<Result> = (member, run) => prepare(get(member, run), run);
    return isFixed(operand) ? oncePerRun(getPrepared) : getPrepared;
  }

  private comparison(operator: Comparison, left: Operand, right: Operand): Matcher<Run> {
    const getLeft = this.operand(left);
    const getTest = this.prepared(right, (value) => compareWith(operator, value));
    const holds: Matcher<Run> = (member, run) => getTest(member, run)(getLeft(member, run), run);
    return asTest(holds, isFixed(left) && isFixed(right));
  }

  private pattern(searches: boolean, text: Operand, pattern: Operand): Matcher<Run> {
    const getText = this.prepared(text, textOf);
    const getAutomaton = this.prepared(pattern, (value, run) => {
      const source = textOf(value);
      const tree = source === undefined ? undefined : parsePattern(source);
      if (tree === undefined) return undefined;
      if (run !== undefined) run.spend(tree.size);
      else {
        this.patternSizes += tree.size;
        checkSize(this.patternSizes);
      }
      return new Automaton(tree, searches);
    });
    const matches: Matcher<Run> = (member, run) => {
      const subject = getText(member, run);
      return subject !== undefined && getAutomaton(member, run)?.test(subject, run) === true;
    };
    return asTest(matches, isFixed(text) && isFixed(pattern));
  }

  private operand(operand: Operand): Getter<Comparable> {
    if (operand.kind === "literal") return this.prepared(operand, (value) => value);
    const get = this.computed(operand);
    const getFixed = isFixed(operand) ? oncePerRun(get) : get;
    return (member, run) => {
      const value = getFixed(member, run);
      if (typeof value === "object" && value.type < ARRAY) run.spend(stepsToRead(value));
      return value;
    };
  }

  private computed(operand: Exclude<Operand, { kind: "literal" }>): Getter<Comparable> {
    if (operand.kind === "length") {
      const get = this.operand(operand.of);
      return (member, run) => lengthOf(get(member, run), run);
    }
    if (operand.kind === "value") return this.match(operand.query, 2);
    const first = this.stages(operand.query);
    return (start, run) => {
      let count = 0;
      const sink: Sink = () => {
        count++;
        return false;
      };
      new Search(run, sink).from(first, start, undefined);
      return count;
    };
  }

  /** Looks for up to `most` matches of a query from a given start, and gives the match if it finds just one. */
  private match(query: PathQuery, most: 1 | 2): Getter<Current | undefined> {
    const steps = singularSteps(query);
    if (steps !== undefined) {
      return (start, run) => {
        run.spend(steps.length);
        let value = start;
        for (const step of steps) {
          const found = selectOne(value, step);
          if (found === undefined) return undefined;
          value = current(found);
        }
        return value;
      };
    }
    const first = this.stages(query);
    return (start, run) => {
      const matches: Node[] = [];
      const sink: Sink = (match) => matches.push(match) === most;
      new Search(run, sink).from(first, start, undefined);
      return matches.length === 1 ? current(matches[0]) : undefined;
    };
  }
}

/** The first stage of a query, or `undefined` for `$` alone. */
export function compileStages(query: PathQuery): Stage | undefined {
  return new Compiler().stages(query);
}
