// FilterRules as the engine uses them: on current nodes, so that plain JSON needs no Value.
import { captureNode } from "../../value/edit/capture.js";
import { duplicate } from "../../value/model/duplicate.js";
import type { Current } from "../../value/model/node.js";
import { textStep } from "../../value/model/path.js";
import { NULL, OBJECT, STRING } from "../../value/model/types.js";
import { child, current } from "../../value/read/lookup.js";
import { sizeOf } from "../../value/read/order.js";
import { stringOf } from "../../value/read/scalars.js";
import { Value } from "../../value/value.js";
import { equalTo, type Order, orderAgainst } from "../engine/compare.js";
import { anyOf, type Matcher } from "../engine/logic.js";
import { ValueSet } from "../engine/value-set.js";
import { holdsDate, instantOf, isDate, orderAgainstDate, timeOf } from "./instants.js";
import { leavesRemainder, wholeOperand } from "./modulo.js";
import type { FilterRules } from "./rules.js";

export interface NodeRules {
  /** Whether a path may lead into a node by keys. */
  readonly isDocument: Matcher;
  oneOf(operands: readonly unknown[]): Matcher;
  orderAgainst(operand: unknown): Order;
  ofType(name: unknown): Matcher;
  matching(pattern: RegExp): Matcher;
  modulo(divisor: unknown, remainder: unknown): Matcher;
}

/** From this many on, one lookup in a set beats comparing with each. */
const MANY_OPERANDS = 8;
const TYPE_NAMES = ["null", "bool", "number", "string", "array", "object"];

/** A duplicate, so that later edits do not change the filter. */
function operandNode(operand: unknown): Current {
  return current(duplicate(captureNode(operand, undefined)));
}

function equalToOperand(operand: unknown): Matcher {
  if (isDate(operand)) {
    const order = orderAgainstDate(operand);
    return (node) => order(node) === 0;
  }
  const own = operandNode(operand);
  if (!holdsDate(operand)) return equalTo(own, typeof operand === "number");
  const members = Object.entries(operand as object).map(([key, member]) => ({
    step: textStep(key),
    isEqual: equalToOperand(member),
  }));
  return (node) =>
    node.type === own.type &&
    sizeOf(node) === members.length &&
    members.every(({ step, isEqual }) => {
      const member = child(node, step);
      return member !== undefined && isEqual(current(member));
    });
}

export const plainRules: NodeRules = {
  isDocument: (node) => node.type === OBJECT,

  oneOf(operands) {
    if (operands.length < MANY_OPERANDS) return anyOf(operands.map(equalToOperand));
    const set = new ValueSet();
    const times = new Set<number>();
    const tests: Matcher[] = [(node) => set.has(node)];
    for (const operand of operands) {
      if (isDate(operand)) times.add(timeOf(operand));
      else if (holdsDate(operand)) tests.push(equalToOperand(operand));
      else set.add(operandNode(operand), typeof operand === "number");
    }
    if (times.size > 0) tests.push((node) => node.type === STRING && times.has(instantOf(stringOf(node))));
    return anyOf(tests);
  },

  orderAgainst: (operand) =>
    isDate(operand)
      ? orderAgainstDate(operand)
      : orderAgainst(operandNode(operand), typeof operand === "number"),

  ofType(name) {
    const type = TYPE_NAMES.indexOf(name as string) + NULL;
    if (type < NULL) throw new TypeError(`${String(name)} is none of the types ${TYPE_NAMES.join(", ")}`);
    return (node) => node.type === type;
  },

  matching(pattern) {
    // A copy, since `test` moves `lastIndex` under the flags g and y.
    const own = new RegExp(pattern);
    return (node) => {
      own.lastIndex = 0;
      return node.type === STRING && own.test(stringOf(node));
    };
  },

  modulo: (divisor, remainder) =>
    leavesRemainder(
      wholeOperand(operandNode(divisor), divisor),
      wholeOperand(operandNode(remainder), remainder),
    ),
};

function onNodes<Result>(test: (value: Value) => Result): (node: Current) => Result {
  return (node) => test(Value.of(node));
}

export function toNodeRules(rules: FilterRules): NodeRules {
  return {
    isDocument: (node) => node.type === OBJECT && !rules.isScalar(Value.of(node)),
    oneOf: (operands) => onNodes(rules.oneOf(operands)),
    orderAgainst: (operand) => onNodes(rules.orderAgainst(operand)),
    ofType: (name) => onNodes(rules.ofType(name)),
    matching: (pattern) => onNodes(rules.matching(pattern)),
    modulo: (divisor, remainder) => onNodes(rules.modulo(divisor, remainder)),
  };
}
