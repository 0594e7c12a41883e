import { build } from "../../value/model/composite.js";
import { partCopier } from "../../value/model/duplicate.js";
import { dialectOf, type Node } from "../../value/model/node.js";
import type { Dialect } from "../../value/model/settings.js";
import { NOT_JSON } from "../../value/model/types.js";
import { ownValue } from "../../value/own-value.js";
import { Plan } from "../../value/plan.js";
import { findAll } from "../../value/read/find.js";
import { Value } from "../../value/value.js";
import { Run } from "../jsonpath/run.js";
import { Search } from "../jsonpath/select.js";
import { type ObjectPart, type Part, parseShape, type Shape } from "./shape.js";

/** A compiled shape. See {@link compileProjection}. */
export type Projection = (value: Value) => Value;

/** Builds the result for one document. All the shape's paths are found together, in one pass. */
class Builder {
  private readonly found: readonly (Node | undefined)[];
  private readonly copyOf: (part: Node) => Node;
  private readonly dialect: Dialect | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly run: Run,
  ) {
    this.found = findAll(plan, run.root);
    this.copyOf = partCopier(run.root);
    this.dialect = dialectOf(run.root);
  }

  object({ keys, parts }: ObjectPart): Node {
    const members: Node[] = [];
    // The shape's own list of keys serves until one is left out.
    let present: string[] | undefined;
    for (let i = 0; i < parts.length; i++) {
      const member = this.member(parts[i]);
      if (member === undefined) present ??= keys.slice(0, i);
      else {
        present?.push(keys[i]);
        members.push(member);
      }
    }
    return build(present ?? keys, members, this.dialect);
  }

  private member(part: Part): Node | undefined {
    if (part.kind === "object") return this.object(part);
    if (part.kind === "path") {
      const node = this.found[this.plan.ends[part.position].id];
      return node && this.copyOf(node);
    }
    const { run } = this;
    const copies: Node[] = [];
    new Search(run, (match) => {
      run.keep(1);
      copies.push(this.copyOf(match));
      return false;
    }).from(part.first, run.root, undefined);
    return part.isSingular ? copies[0] : build(undefined, copies, this.dialect);
  }
}

/**
 * Compiles a shape to a function that builds a new, independent Value from parts of another, with the input's own
 * bytes at its leaves. A path or a singular JSONPath query gives its value, and is left out if there is none. Any
 * other query gives an array. The function throws the error of a NOT_JSON Value.
 *
 * @throws `TypeError` for a malformed shape, `SyntaxError` for a malformed query, and `RangeError` past a limit.
 * @example
 * ```ts
 * import { compileProjection, Value } from "@dparval/core";
 *
 * const summary = compileProjection({ id: "user.id", skus: "$..sku" });
 * const order = Value.fromText('{"user":{"id":7},"items":[{"sku":"A"}]}');
 * console.log(summary(order).text()); // {"id":7,"skus":["A"]}
 * ```
 */
export function compileProjection(shape: Shape): Projection {
  const { top, paths, queries } = parseShape(shape);
  const plan = new Plan(paths);
  return (given) => {
    const value = ownValue(given);
    if (value.type() === NOT_JSON) throw value.error();
    return Value.of(new Builder(plan, new Run(value.node, queries)).object(top));
  };
}
