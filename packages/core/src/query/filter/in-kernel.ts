// Compiles a filter for the kernel: a Plan of its fields, and a chain of tests. What it cannot ask leaves the
// record UNDECIDED, for the matcher.
import {
  ABOVE,
  ANY_ORDER,
  BELOW,
  BRANCH_COUNT,
  BRANCH_KEYS,
  BRANCH_STEPS,
  DROPPED,
  EQUAL,
  FIRST_BYTE_WEIGHT,
  MATCHED,
  PROGRAM_BODY,
  PROGRAM_ROOT,
  STEP_BRANCH,
  STEP_BYTES,
  STEP_INDEX,
  STEP_KEY,
  STEP_LENGTH,
  TEST_BRANCH,
  TEST_BYTES,
  TEST_IF_FALSE,
  TEST_IF_MISSING,
  TEST_IF_TRUE,
  TEST_KIND,
  TEST_NUMBER,
  TEST_ORDERS,
  TEST_TEXT,
  UNDECIDED,
} from "../../scan/job-format.js";
import type { JobKernel } from "../../scan/job-kernel.js";
import { WORD_BYTES } from "../../scan/tape-format.js";
import { encode } from "../../text/encode.js";
import type { Step } from "../../value/model/path.js";
import { Plan } from "../../value/plan.js";
import { or } from "../engine/logic.js";
import type { Compiled } from "./compile-filter.js";
import type { Clause, Condition } from "./tree.js";

/** The matcher looks a longer list up in a set. */
const MOST_OPERANDS = 32;
const ORDERS = { "<": BELOW, "<=": BELOW | EQUAL, ">": ABOVE, ">=": ABOVE | EQUAL };
/** By the names of `$type` and of `typeof`. */
const KINDS: Readonly<Record<string, string>> = {
  null: "n",
  bool: "f",
  boolean: "f",
  number: "0",
  string: '"',
  array: "[",
  object: "{",
};

/** The bit that stands for a key in the word of a branch or a state. */
export function keyBit({ raw }: Pick<Step, "raw">): number {
  return 1 << (raw.length + 2 + `${raw}"`.charCodeAt(0) * FIRST_BYTE_WEIGHT);
}

/** Stores a Plan that has only keys and indexes, and gives the address of each branch. */
export function loadPaths(kernel: JobKernel, { branches }: Plan): number[] {
  const addresses: number[] = [];
  for (const { id, named } of branches.toReversed()) {
    const words: Record<number, number> = { [BRANCH_COUNT]: named.length, [BRANCH_KEYS]: 0 };
    named.forEach(({ step, to }, i) => {
      const at = BRANCH_STEPS + i * STEP_BYTES;
      words[BRANCH_KEYS] |= keyBit(step);
      if (step.key !== undefined)
        words[at + STEP_KEY] = kernel.putText(Uint8Array.from(step.raw, (byte) => byte.charCodeAt(0)));
      words[at + STEP_LENGTH] = step.key === undefined ? -1 : step.raw.length;
      words[at + STEP_INDEX] = Math.min(step.index, 0x7fffffff);
      words[at + STEP_BRANCH] = addresses[to.id];
    });
    addresses[id] = kernel.put(BRANCH_STEPS + named.length * STEP_BYTES, words);
  }
  return addresses;
}

function clausesOf(tree: Condition): Clause[] {
  return tree.kind === "leaf"
    ? [tree.leaf]
    : tree.kind === "not"
      ? clausesOf(tree.part)
      : tree.parts.flatMap(clausesOf);
}

export function loadFilter(kernel: JobKernel, { tree, unless = or([]) }: Compiled): number {
  const plan = new Plan();
  const ends = new Map(
    [tree, unless].flatMap(clausesOf).map((clause) => [clause, plan.ends[plan.add(clause.field ?? [])]]),
  );
  const addresses = loadPaths(kernel, plan);

  function loadClause(clause: Clause, ifTrue: number, ifFalse: number): number {
    const test = (
      otherwise: number,
      kind: string,
      orders: number,
      holdsIfMissing = false,
      text = 0,
    ): number =>
      kernel.put(TEST_BYTES, {
        [TEST_BRANCH]: addresses[(ends.get(clause) ?? plan.root).id],
        [TEST_IF_TRUE]: ifTrue,
        [TEST_IF_FALSE]: otherwise,
        [TEST_IF_MISSING]: holdsIfMissing ? ifTrue : otherwise,
        [TEST_KIND]: kind.charCodeAt(0),
        [TEST_ORDERS]: orders,
        [TEST_TEXT]: text,
      });
    const compare = (otherwise: number, operand: unknown, orders: number): number => {
      const type = operand === null ? "null" : typeof operand;
      if (type === "object" || !(type in KINDS) || /\p{Surrogate}/u.test(String(operand))) return UNDECIDED;
      // A missing field compares as a null does.
      const holdsIfMissing = operand === null && (orders & EQUAL) !== 0;
      const address = test(
        otherwise,
        KINDS[type],
        orders,
        holdsIfMissing,
        kernel.putText(encode(String(operand))),
      );
      if (address !== 0)
        new DataView(kernel.exports.memory.buffer).setFloat64(address + TEST_NUMBER, Number(operand), true);
      return address;
    };
    const { question } = clause;
    if (question.kind === "exists") return test(ifFalse, "\0", ANY_ORDER);
    if (question.kind === "order") return compare(ifFalse, question.operand, ORDERS[question.relation]);
    if (question.kind === "type")
      return question.names.reduce<number>(
        (next, name) => test(next, KINDS[name as string], ANY_ORDER),
        ifFalse,
      );
    if (question.kind !== "oneOf" || question.values.length > MOST_OPERANDS) return UNDECIDED;
    const last = question.patterns.length === 0 ? ifFalse : UNDECIDED;
    return question.values.reduceRight<number>((next, operand) => compare(next, operand, EQUAL), last);
  }

  function load(part: Condition, ifTrue: number, ifFalse: number): number {
    if (part.kind === "leaf") return loadClause(part.leaf, ifTrue, ifFalse);
    if (part.kind === "not") return load(part.part, ifFalse, ifTrue);
    return part.kind === "and"
      ? part.parts.reduceRight((next, inner) => load(inner, next, ifFalse), ifTrue)
      : part.parts.reduceRight((next, inner) => load(inner, ifTrue, next), ifFalse);
  }

  return kernel.put(PROGRAM_BODY + WORD_BYTES, {
    [PROGRAM_ROOT]: addresses[0],
    [PROGRAM_BODY]: load(unless, UNDECIDED, load(tree, MATCHED, DROPPED)),
  });
}
