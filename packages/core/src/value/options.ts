/**
 * Refuses options that are not an object, or that have a name outside `known`. Without this, a misspelt option
 * would be ignored in silence. `undefined` passes.
 *
 * @throws `TypeError` that names `caller`, the option and the known ones.
 */
export function checkOptions(caller: string, options: unknown, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null)
    throw new TypeError(`options must be of type object, not ${options === null ? "null" : typeof options}`);
  for (const name in options) {
    if (!known.includes(name) && Object.hasOwn(options, name))
      throw new TypeError(`${caller} has no option ${name}; it takes ${known.join(", ")}`);
  }
}
