// Rewrites the operands of a query, so that it means the same to the server and to the filter.
import { isRegExp } from "node:util/types";
import { ARRAY, type Query, Value } from "@dparval/core";
import { BSONRegExp, type Document, Double } from "mongodb";
import { wrapperTypeOf } from "../types/classify.js";
import { regexOptions } from "../types/natives.js";
import { toBson } from "../types/to-bson.js";
import { toExtendedJson } from "../values.js";

/** Past what either the server or core's filter takes, so that their own errors come first. */
const MAX_NESTING = 300;

type Plain = Record<string, unknown>;

/** Who will run the query. */
export interface Runner {
  operand(value: Value): unknown;
  /** For a regular expression that stands where strings are matched against it. */
  pattern(pattern: RegExp | BSONRegExp): unknown;
}

function isPlain(x: unknown): x is Plain {
  if (typeof x !== "object" || x === null) return false;
  const prototype = Object.getPrototypeOf(x);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function isWrapper(object: Plain): boolean {
  return Object.keys(object).some((key) => wrapperTypeOf(key) !== undefined);
}

function isOperators(x: unknown): x is Plain {
  return isPlain(x) && Object.keys(x).some((key) => key[0] === "$") && !isWrapper(x);
}

function isLogical(key: string): boolean {
  return key === "$and" || key === "$or" || key === "$nor";
}

function isDriverType(x: unknown, ...names: string[]): boolean {
  return !isPlain(x) && names.includes((x as { _bsontype?: string } | undefined)?._bsontype ?? "");
}

function misplaced(what: string): TypeError {
  return new TypeError(`Bad query: a Value is data to compare with, and cannot be ${what}`);
}

/** A wrapper in a query means what it stands for. */
function unwrapped(x: unknown): unknown {
  return isPlain(x) && isWrapper(x) ? toBson(toExtendedJson(x)) : x;
}

/** The recursion here follows the query, and stops at a fixed depth. What is malformed passes unchanged. */
class Rewriter {
  private depth = 0;

  constructor(private readonly runner: Runner) {}

  private each(container: unknown, rewrite: (member: unknown, key: string) => unknown): unknown {
    if (++this.depth > MAX_NESTING)
      throw new RangeError(`Bad query: it nests deeper than the limit of ${MAX_NESTING}`);
    let result = container;
    if (Array.isArray(container)) result = container.map((member) => rewrite(member, ""));
    else if (isPlain(container))
      result = Object.fromEntries(
        Object.entries(container).map(([key, member]) => [key, rewrite(member, key)]),
      );
    this.depth--;
    return result;
  }

  query(query: unknown): unknown {
    if (Value.isValue(query)) throw misplaced("a query");
    return this.each(query, (part, key) => {
      if (key[0] === "$" && Value.isValue(part)) throw misplaced(`what ${key} takes`);
      if (isLogical(key)) return this.each(part, (inner) => this.query(inner));
      if (key[0] === "$") return this.literal(part, key === "$expr");
      return Value.isValue(part) ? { $eq: this.literal(part) } : this.condition(part);
    });
  }

  private condition(condition: unknown): unknown {
    if (!isOperators(condition)) return this.patternOrLiteral(condition);
    return this.each(condition, (operand, operator) => this.operand(operand, operator));
  }

  private operand(operand: unknown, operator: string): unknown {
    switch (operator) {
      case "$not":
        return Value.isValue(operand) ? { $eq: this.literal(operand) } : this.condition(operand);
      case "$regex":
        return this.patternOrLiteral(operand);
      case "$in":
      case "$nin":
      case "$all":
        if (Array.isArray(operand)) return this.each(operand, (member) => this.listed(member));
        if (!Value.isValue(operand)) return operand;
        if (operand.type() !== ARRAY) throw new TypeError(`Bad query: ${operator} takes an array`);
        return [...operand.elements()].map((member) => this.listed(member));
      case "$elemMatch":
        if (Value.isValue(operand)) return { $eq: this.literal(operand) };
        return isOperators(operand) && !Object.keys(operand).some(isLogical)
          ? this.condition(operand)
          : this.query(operand);
      case "$size":
      case "$type":
      case "$exists": {
        const native = Value.isValue(operand) ? toBson(operand) : unwrapped(operand);
        return isDriverType(native, "Int32", "Long", "Double", "Decimal128") ? Number(native) : native;
      }
      default:
        return this.literal(operand);
    }
  }

  /** In a list there is no `$eq` to hide behind. */
  private listed(member: unknown): unknown {
    if (!Value.isValue(member)) return this.condition(member);
    const [firstKey] = member.keys();
    if (firstKey === "$elemMatch" || firstKey === "$regex" || firstKey === "$regularExpression")
      throw misplaced(`a pattern or an operator, as ${firstKey} in a list is`);
    return this.literal(member);
  }

  private patternOrLiteral(x: unknown): unknown {
    const native = unwrapped(x);
    if (isRegExp(native) || isDriverType(native, "BSONRegExp"))
      return this.runner.pattern(native as RegExp | BSONRegExp);
    return this.literal(native);
  }

  private literal(x: unknown, isInExpression = false): unknown {
    if (Value.isValue(x))
      return isInExpression ? { $literal: this.runner.operand(x) } : this.runner.operand(x);
    // Its digits would be taken for a long, of another value.
    if (Number.isInteger(x) && !Number.isSafeInteger(x)) return new Double(x as number);
    if (isRegExp(x)) return server.pattern(x);
    return this.each(unwrapped(x), (member) => this.literal(member, isInExpression));
  }
}

const server: Runner = {
  operand: toBson,
  // The driver would drop the flag s, and send s for g.
  pattern: (pattern) => (isRegExp(pattern) ? new BSONRegExp(pattern.source, regexOptions(pattern)) : pattern),
};

export function rewriteQuery(query: Query, runner: Runner): Query {
  return new Rewriter(runner).query(query) as Query;
}

export function toServerQuery(query: Query): Document {
  return rewriteQuery(query, server);
}
