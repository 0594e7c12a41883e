import { NOT_JSON } from "../../value/model/types.js";
import { exactNumbersFor } from "../../value/native.js";
import { ownValue } from "../../value/own-value.js";
import type { NativeOptions, Value } from "../../value/value.js";
import { build } from "./build.js";
import { InvalidShape } from "./invalid-shape.js";
import { type Needs, needsOf } from "./needs.js";
import type { StandardSchema, Verdict } from "./standard-schema.js";

const NOT_ASYNC = "compileReader does not support async schemas";

function standardOf(schema: StandardSchema): StandardSchema["~standard"] {
  const standard = schema?.["~standard"];
  if (typeof standard?.validate !== "function") {
    throw new TypeError(
      'compileReader takes a Standard Schema, such as one from zod, valibot or ArkType; this has no "~standard.validate"',
    );
  }
  // Only valibot says so in advance.
  if ((schema as { async?: unknown }).async === true) throw new TypeError(NOT_ASYNC);
  return standard;
}

/** zod returns a Promise also when a transform or refinement throws. Its own `parse` tells the two apart. */
function errorBehindPromise(schema: StandardSchema, input: unknown): unknown {
  try {
    if (schema["~standard"].vendor === "zod")
      (schema as { safeParse?(input: unknown): unknown }).safeParse?.(input);
  } catch (error) {
    if (!/during synchronous parse/.test(String(error))) return error;
  }
  return new TypeError(`${NOT_ASYNC}, and this one returned a Promise`);
}

/**
 * Compiles a Standard Schema to a function that gives the schema's result for a Value. Where a zod 4 or valibot
 * schema would drop the members that it does not declare, they are never built. Compile once, and keep the result.
 *
 * The function throws {@link InvalidShape} if the schema rejects the document, and {@link InvalidJson} if it is
 * not JSON.
 *
 * @throws `TypeError` if `schema` is not a Standard Schema. An async schema is refused here or when it runs.
 * @example
 * ```ts
 * import { compileReader, Value } from "@dparval/core";
 * import { z } from "zod";
 *
 * const readUser = compileReader(z.object({ id: z.number() }));
 * const user = readUser(Value.fromText('{"id":7,"bio":"never built"}'));
 * console.log(user.id); // 7
 * ```
 */
export function compileReader<Output>(
  schema: StandardSchema<Output>,
  options?: NativeOptions,
): (value: Value) => Output {
  const standard = standardOf(schema);
  // `list.map(compileReader)` passes an index.
  const exact = exactNumbersFor("compileReader", typeof options === "number" ? undefined : options);
  let known: { readonly needs: Needs | undefined } | undefined;
  return (given) => {
    const value = ownValue(given);
    if (value.type() === NOT_JSON) throw value.error();
    // Not before the first read: a lazy schema may name one that is declared later, and zod asks it only once.
    known ??= { needs: needsOf(schema) };
    const input = build(value.node, known.needs, exact);
    const result = standard.validate(input) as Verdict | PromiseLike<unknown>;
    if ("then" in result) {
      // Nobody will await it, and a rejection must not end the process.
      result.then(undefined, () => {});
      throw errorBehindPromise(schema, input);
    }
    if (result.issues) throw new InvalidShape(result.issues, String(standard.vendor));
    return result.value as Output;
  };
}
