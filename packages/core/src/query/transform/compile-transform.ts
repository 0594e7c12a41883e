import { dialectOf } from "../../value/model/node.js";
import { ownValue } from "../../value/own-value.js";
import type { Value } from "../../value/value.js";
import { Job } from "./job.js";
import type { TransformSteps } from "./steps.js";
import { copyAttachments, unlimited } from "./values.js";

/**
 * Compiled steps. See {@link compileTransform}. It gives a new, independent Value, or `undefined` for a record
 * that `where` drops. It throws the error of a NOT_JSON Value, and that of a step that fails. It is fastest on a
 * Value straight from `Value.fromBytes`, such as a message, which it checks and edits in one call of the kernel.
 */
export type Transform = (record: Value) => Value | undefined;

const jobs = /* @__PURE__ */ new WeakMap<Transform, Job>();

/** Whether a function is the result of {@link compileTransform}, and so checks its input and gives a Value. */
export function isCompiledTransform(transform: unknown): boolean {
  return jobs.has(transform as Transform);
}

export function jobOf(caller: string, transform: Transform): Job {
  const job = jobs.get(transform);
  if (job === undefined)
    throw new TypeError(
      `${caller} takes the result of compileTransform, from the same copy of @dparval/core`,
    );
  return job;
}

/**
 * Compiles a whole job: which records to keep, what to set, remove, hide and rename, and what to select. Run the
 * result on one Value, or on a stream with {@link transformLines}. Every byte outside the changes is kept.
 *
 * Most records go from bytes to bytes inside the WebAssembly kernel. These give the same results more slowly:
 *
 * | Runs in JavaScript | Applies to |
 * |---|---|
 * | A `RegExp` target | Each distinct key, once; and the key of each record that is an object's value |
 * | A `RegExp` mask | Each string |
 * | A function in `set`; a JSONPath filter, slice or negative index; IPv6; an email address outside ASCII | That value |
 * | A function as `where`, a `Date`, `$regex`, `$elemMatch`, `$all`, `$size`, `$mod`, or a field inside an array's elements | The test of `where` |
 * | A wildcard or `..` in `select` | The projection |
 * | A record over 1 MiB, a masked key, a repeated key that `set` or `rename` acts on, or a new member in an indented Value | That record |
 *
 * Your own patterns run on JavaScript's engine, so avoid those that backtrack badly.
 *
 * @throws `TypeError` for an unknown step or a bad argument, and `SyntaxError` for a malformed JSONPath.
 * @example
 * ```ts
 * import { compileTransform, Value } from "@dparval/core";
 *
 * const clean = compileTransform({ redact: [/token/i], mask: ["email"] });
 * const log = Value.fromText('{"Token":"t","msg":"to ada@example.com"}');
 * console.log(clean(log)?.text()); // {"Token":"***","msg":"to ***"}
 * ```
 */
export function compileTransform(steps: TransformSteps): Transform {
  const job = new Job(steps);
  const transform: Transform = (given) => {
    const record = ownValue(given);
    const bytes = job.run(record);
    if (bytes === undefined) return undefined;
    const result = unlimited(bytes);
    if (job.select === undefined) copyAttachments(record, result);
    dialectOf(record.node)?.transformed?.(result, record);
    return result;
  };
  jobs.set(transform, job);
  return transform;
}

/**
 * The targets of `remove` and `redact`, and the keys of `set` and `rename`, that have matched in none of the records
 * that this transform has edited so far. Each is spelled as it was given, and a `RegExp` as `String` spells it.
 */
export function unmatchedTargets(transform: Transform): Record<"step" | "target", string>[] {
  return jobOf("unmatchedTargets", transform).passes.flatMap(({ step, targets }) =>
    [...new Set(targets)].filter(({ hasMatched }) => !hasMatched).map(({ name }) => ({ step, target: name })),
  );
}
