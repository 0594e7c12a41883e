// Compiles a filter's tree to closures.
import type { Current } from "../../value/model/node.js";
import { ARRAY } from "../../value/model/types.js";
import { current } from "../../value/read/lookup.js";
import { sizeOf } from "../../value/read/order.js";
import { Value } from "../../value/value.js";
import { HOLDS } from "../engine/compare.js";
import { allOf, anyOf, compileLogic, type Matcher } from "../engine/logic.js";
import type { NodeRules } from "./node-rules.js";
import { isNull } from "./operands.js";
import { type Probe, probeField, someElement } from "./reach.js";
import { badQuery, type Clause, type Condition, type Question } from "./tree.js";

/** A longer `$all` is split into this many groups, and each group likewise. */
const GROUPS = 24;

function onValues(test: Matcher, ifMissing = false): Probe {
  return { test, ifMissing, triesElements: true };
}

function onArray(test: Matcher): Probe {
  return { test: (node) => node.type === ARRAY && test(node), ifMissing: false, triesElements: false };
}

function probeOf(question: Exclude<Question, { kind: "eachOf" | "element" }>, rules: NodeRules): Probe {
  switch (question.kind) {
    case "oneOf": {
      const { values, patterns } = question;
      const tests = patterns.map((pattern) => rules.matching(pattern));
      return onValues(
        anyOf(values.length === 0 ? tests : [rules.oneOf(values), ...tests]),
        values.some(isNull),
      );
    }
    case "order": {
      const order = rules.orderAgainst(question.operand);
      const holds = HOLDS[question.relation];
      // A missing field orders as a null does.
      return onValues((node) => holds(order(node)), holds(order(current(Value.from(null).node))));
    }
    case "exists":
      return { test: () => true, ifMissing: false, triesElements: false };
    case "type":
      return onValues(anyOf(question.names.map((name) => rules.ofType(name))));
    case "size":
      return onArray((array) => sizeOf(array) === question.size);
    case "modulo":
      return onValues(rules.modulo(question.divisor, question.remainder));
  }
}

function reach(field: Clause["field"], probe: Probe, rules: NodeRules): Matcher {
  return field === undefined ? probe.test : probeField(field, probe, rules);
}

/**
 * Whether each operand equals one of some nodes. Rules can only tell if a node is among operands, so each group
 * of operands narrows the nodes down for its own groups. That avoids comparing every pair.
 */
function coverage(operands: readonly unknown[], rules: NodeRules): (nodes: readonly Current[]) => boolean {
  const isAmong = rules.oneOf(operands);
  if (operands.length === 1) return (nodes) => nodes.some((node) => isAmong(node));
  let size = 1;
  while (size * GROUPS < operands.length) size *= GROUPS;
  const groups: ReturnType<typeof coverage>[] = [];
  for (let i = 0; i < operands.length; i += size) groups.push(coverage(operands.slice(i, i + size), rules));
  return (nodes) => {
    const own = nodes.filter((node) => isAmong(node));
    return groups.every((isCovered) => isCovered(own));
  };
}

function eachOf(field: Clause["field"], operands: readonly unknown[], rules: NodeRules): Matcher {
  if (operands.length <= GROUPS)
    return allOf(operands.map((operand) => reach(field, onValues(rules.oneOf([operand])), rules)));
  const isCovered = coverage(operands, rules);
  return (document) => {
    const reached: Current[] = [];
    const collect = (node: Current): boolean => {
      reached.push(node);
      return false;
    };
    reach(field, onValues(collect), rules)(document);
    return isCovered(reached);
  };
}

function compileClause({ field, question, place }: Clause, rules: NodeRules): Matcher {
  if (question.kind === "element") {
    const matches = compileCondition(question.condition, rules);
    const passes = (element: Current): boolean =>
      (!question.takesFields || element.type === ARRAY || rules.isDocument(element)) && matches(element);
    return reach(
      field,
      onArray((array) => someElement(array, passes)),
      rules,
    );
  }
  try {
    if (question.kind === "eachOf") return eachOf(field, question.values, rules);
    return reach(field, probeOf(question, rules), rules);
  } catch (cause) {
    throw badQuery(place, cause);
  }
}

export function compileCondition(condition: Condition, rules: NodeRules): Matcher {
  return compileLogic(condition, (clause) => compileClause(clause, rules));
}
