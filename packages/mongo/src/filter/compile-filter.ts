import { isRegExp } from "node:util/types";
import { compileFilter as compileWithRules, type Filter, type Query } from "@dparval/core";
import { type Runner, rewriteQuery } from "./query.js";
import { bsonRules } from "./rules.js";

const filter: Runner = {
  operand: (value) => value,
  pattern: (pattern) => (isRegExp(pattern) ? pattern : new RegExp(pattern.pattern, pattern.options)),
};

/**
 * Core's `compileFilter`, comparing wrappers as the types that they stand for. An operand may be a `Date`, bytes,
 * a driver type, a wrapper or a Value, and `$type` takes every BSON name and number.
 * Documents are still equal in any key order, regular expressions are JavaScript's, and ordering against a document or
 * array throws. The test throws a `TypeError`, naming the path, when it reads a malformed wrapper.
 *
 * @throws `TypeError` for an unknown operator, a malformed query or an `undefined` operand.
 * @example `compileFilter({ total: { $gt: 5 } })` matches `{"total":{"$numberLong":"7"}}`.
 */
export function compileFilter(query: Query): Filter {
  return compileWithRules(rewriteQuery(query, filter), { rules: bsonRules });
}
