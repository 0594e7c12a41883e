/** What a user's predicate returned. Any promise is truthy, so an async predicate would keep every record. */
export function verdictOf(result: unknown): boolean {
  if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then !== "function")
    return Boolean(result);
  // Nobody will await it, and its rejection must not end the process.
  if (result instanceof Promise) result.catch(() => {});
  throw new TypeError("where must return a boolean, not a Promise");
}
