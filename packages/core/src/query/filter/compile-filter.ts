import { NOT_JSON } from "../../value/model/types.js";
import { checkOptions } from "../../value/options.js";
import { ownValue } from "../../value/own-value.js";
import { current } from "../../value/read/lookup.js";
import { Value } from "../../value/value.js";
import type { Matcher } from "../engine/logic.js";
import { compileCondition } from "./matcher.js";
import { plainRules, toNodeRules } from "./node-rules.js";
import { parseFilter } from "./parse.js";
import type { Filter, FilterRules } from "./rules.js";
import type { Condition } from "./tree.js";

/** A query in MongoDB's language, such as `{ type: "order", total: { $gte: 100 } }`. */
export type Query = Readonly<Record<string, unknown>>;

/** Options of {@link compileFilter}. */
export interface FilterOptions {
  /** For adapters: how single values compare. The default is plain JSON's way. */
  rules?: FilterRules;
}

/** A filter as a tree for the kernel, and as a test of a current node that is JSON, which makes no Value. */
export interface Compiled {
  readonly tree: Condition;
  readonly matches: Matcher;
  /** The kernel leaves the records that meet this to `matches`. */
  readonly unless?: Condition;
}

const compiled = /* @__PURE__ */ new WeakMap<Filter, Compiled>();

/** What is behind a function that {@link compileFilter} made, if it has no `rules` and so keeps no node. */
export function compiledOf(filter: Filter | undefined): Compiled | undefined {
  return filter && compiled.get(filter);
}

/** Whether a function is a query that {@link compileFilter} compiled, and so looks only at members. */
export function isCompiledFilter(filter: unknown): boolean {
  return compiled.has(filter as Filter);
}

/** A `where`, which may be a query, as a function. */
export function toFilter(where: Query | Filter | undefined): Filter | undefined {
  return where === undefined || typeof where === "function" ? where : compileFilter(where);
}

/**
 * Compiles a query to a test that runs on raw bytes, and stops at the first clause that decides.
 * NOT_JSON matches nothing. Compile once, and keep the result.
 *
 * @throws `TypeError`, naming the place, for an unknown operator, a malformed query or an `undefined` operand.
 * @example
 * ```ts
 * import { compileFilter, Value } from "@dparval/core";
 *
 * const wanted = compileFilter({ type: "order", "items.qty": { $gte: 2 } });
 * const order = Value.fromText('{"type":"order","items":[{"qty":1},{"qty":5}]}');
 * console.log(wanted(order)); // true
 * ```
 */
export function compileFilter(query: Query, options?: FilterOptions): Filter {
  // `list.map(compileFilter)` passes an index.
  if (typeof options !== "number") checkOptions("compileFilter", options, ["rules"]);
  const rules = options?.rules ?? undefined;
  const tree = parseFilter(query, (object) => rules?.isOperand(object) ?? false);
  const matches = compileCondition(tree, rules === undefined ? plainRules : toNodeRules(rules));
  const filter: Filter = (value) => {
    const node = current(ownValue(value).node);
    return node.type !== NOT_JSON && matches(node);
  };
  if (rules === undefined) compiled.set(filter, { tree, matches });
  return filter;
}

/**
 * Makes a function of your own as fast a `where` as a query. It must agree with `query` on each record that does not
 * match `unless`. The kernel may then settle those records without calling it.
 */
export function screenFilter(filter: Filter, query: Query, unless: Query): Filter {
  const screened: Filter = (value) => filter(value);
  compiled.set(screened, {
    tree: parseFilter(query, () => false),
    unless: parseFilter(unless, () => false),
    matches: (node) => filter(Value.of(node)),
  });
  return screened;
}
