import type { Value } from "../../value/value.js";

/** A compiled query, or a test of one value within it. */
export type Filter = (value: Value) => boolean;

/**
 * How a filter compares single values. The engine does the rest: paths, arrays, missing fields and logic.
 * Methods that take an operand run once, at compile time, and throw a `TypeError` for one they cannot use.
 */
export interface FilterRules {
  /** Whether an OBJECT stands for a scalar, so that no path leads into it. */
  isScalar(object: Value): boolean;
  /** Whether a plain object with `$` keys in a query is a value to compare with, rather than operators. */
  isOperand(object: Record<string, unknown>): boolean;
  /** The test for `$eq` and `$in`: whether a value equals any of the operands. */
  oneOf(operands: readonly unknown[]): Filter;
  /** For `$gt`, `$lt` and the like: below, at or above 0 as a value is to the operand, or `NaN` if they have no order. */
  orderAgainst(operand: unknown): (value: Value) => number;
  /** The test for one name given to `$type`. */
  ofType(name: unknown): Filter;
  /** The test for a regular expression. */
  matching(pattern: RegExp): Filter;
  /** The test for `$mod`. */
  modulo(divisor: unknown, remainder: unknown): Filter;
}
