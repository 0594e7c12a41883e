import type { Settings } from "../value/model/settings.js";
import type { Value } from "../value/value.js";
import { oneByOne } from "./one-by-one.js";
import { checkSplitOptions, type ReadOptions } from "./read-options.js";
import { Selector } from "./record-values.js";
import type { Sink } from "./sink.js";
import type { ByteSource } from "./source.js";
import { split } from "./split.js";

/** Makes a Value of each record that matches or is broken. */
export function valueSink(where: ReadOptions["where"], settings: Settings): Sink<Value> {
  const selector = new Selector(where ?? undefined);
  return {
    batch: (batch, line, values) => selector.selectBatch(batch, settings, line, values),
    record(record, line, key, values) {
      const value = selector.select(record, line, key);
      if (value !== undefined) values.push(value);
    },
  };
}

function open<T>(
  caller: string,
  source: ByteSource,
  given?: ReadOptions<T>,
): AsyncGenerator<Value<T>[], void> {
  const options = checkSplitOptions(caller, given as ReadOptions | undefined, ["where"]);
  const batches = split(caller, source, options, (settings) => valueSink(options.where, settings));
  return batches as AsyncGenerator<Value<T>[], void>;
}

/**
 * Reads JSON Lines, documents written one after another, or with `elements` the elements of a large array, in
 * memory bounded by the largest record. Each record has its first line in the attachment `line`. A broken one
 * arrives as a NOT_JSON Value, and reading goes on. Leaving the loop early releases the source.
 *
 * @typeParam T - The type of a record. It is a type assertion, and is not checked.
 * @throws `TypeError` at once, for an unknown option, one of the wrong type, or a malformed query.
 * @example
 * ```ts no-run
 * import { createReadStream } from "node:fs";
 * import { readValues } from "@dparval/core";
 *
 * const file = createReadStream("events.jsonl");
 * for await (const event of readValues(file, { where: { type: "order" } })) {
 *   console.log(event.error()?.message ?? event.get("user.id")?.text());
 * }
 * ```
 */
export function readValues<T = unknown>(
  source: ByteSource,
  options?: ReadOptions<T>,
): AsyncGenerator<Value<T>, void> {
  return oneByOne(open("readValues", source, options), options?.signal);
}

/**
 * Gives the same records as {@link readValues}, in arrays, which saves an `await` for each record. An array is
 * never empty, and is never held back for more input.
 *
 * @example
 * ```ts
 * import { readBatches } from "@dparval/core";
 *
 * const page = Buffer.from('{"next":null,"data":[{"id":1},{"id":2}]}');
 * for await (const batch of readBatches(page, { elements: "data" })) {
 *   console.log(batch.join(" ")); // {"id":1} {"id":2}
 * }
 * ```
 */
export function readBatches<T = unknown>(
  source: ByteSource,
  options?: ReadOptions<T>,
): AsyncGenerator<Value<T>[], void> {
  return open("readBatches", source, options);
}
