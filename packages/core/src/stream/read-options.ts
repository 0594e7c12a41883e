import type { Query } from "../query/filter/compile-filter.js";
import type { Path } from "../value/model/path.js";
import type { ValueOptions } from "../value/model/settings.js";
import { checkOptions } from "../value/options.js";
import type { Value } from "../value/value.js";

/** How a stream is split into records. The limits apply to each record. */
export interface SplitOptions extends ValueOptions {
  /**
   * Reads the elements of the array at this path in each document, rather than the documents. For an object there
   * it reads the members' values, each with the attachment `key`. `""` is the root. With `true`, the whole input
   * must be one array.
   */
  elements?: boolean | Path;
  /**
   * With `elements`: called after each document's records with the rest of it, such as `{"next":2,"data":[]}`.
   * If it returns a promise, reading waits for that.
   */
  onRest?: (rest: Value) => unknown;
  /** Ends the read, even while it waits for input: the loop throws the signal's reason, and the source is closed. */
  signal?: AbortSignal;
}

/** Options of {@link readValues} and {@link readBatches}. */
export interface ReadOptions<T = unknown> extends SplitOptions {
  /**
   * Keeps only the records that match, and the broken ones. A query, or a filter from {@link compileFilter},
   * is faster than a function of your own, since it needs no Value for the records that it drops. A function must be
   * synchronous, and may run ahead of your loop.
   */
  where?: Query | ((record: Value<T>) => boolean);
}

const SPLIT_OPTIONS = ["elements", "onRest", "signal", "trusted", "maxDepth", "maxBytes"];

const KINDS: Readonly<Record<string, [expected: string, ...kinds: string[]]>> = {
  where: ["a query or a function", "object", "function"],
  onInvalid: ["a function", "function"],
  elements: ["true or a path", "boolean", "string", "array"],
  onRest: ["a function", "function"],
  signal: ["an AbortSignal", "object"],
  trusted: ["a boolean", "boolean"],
  maxDepth: ["a number", "number"],
  maxBytes: ["a number", "number"],
};

/** Checks the options of a stream function that has `own` ones beside the splitter's, and gives them. */
export function checkSplitOptions<Options extends SplitOptions>(
  caller: string,
  given: Options | undefined,
  own: readonly ("where" | "onInvalid")[],
): Partial<Options> {
  // `list.map(readValues)` passes an index.
  const options: Partial<Options> = typeof given === "number" ? {} : (given ?? {});
  checkOptions(caller, options, [...own, ...SPLIT_OPTIONS]);
  for (const [name, [expected, ...kinds]] of Object.entries(KINDS)) {
    const option = options[name as keyof Options] ?? undefined;
    const kind = Array.isArray(option) ? "array" : typeof option;
    if (option !== undefined && !kinds.includes(kind))
      throw new TypeError(`The option ${name} must be ${expected}, not of type ${kind}`);
  }
  if (options.signal && typeof options.signal.throwIfAborted !== "function")
    throw new TypeError("The option signal must be an AbortSignal, such as the signal of an AbortController");
  if (options.onRest && (options.elements ?? false) === false)
    throw new TypeError("The option onRest needs the option elements");
  return options;
}
