import { ARRAY, OBJECT, type Value } from "../../src/index.js";

const strict = new TextDecoder("utf-8", { fatal: true });

/** What a strict UTF-8 decode and JSON.parse make of some bytes; `undefined` if either refuses them. */
export function oracle(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(strict.decode(bytes));
  } catch {
    return undefined;
  }
}

/** Builds the native by our own lookups and scalar readers, where `value()` would ask JSON.parse. */
export function rebuild(value: Value, how: "iterating" | "looking up" = "iterating"): unknown {
  if (value.type() === ARRAY) {
    const elements = how === "iterating" ? [...value.elements()] : [];
    while (how === "looking up" && value.has([elements.length])) elements.push(value.index(elements.length));
    return elements.map((element) => rebuild(element, how));
  }
  if (value.type() !== OBJECT) return value.asString() ?? value.asNumber() ?? value.asBoolean() ?? null;
  return Object.fromEntries(
    [...value.entries()].map(([key, member]) => [
      key,
      rebuild(how === "iterating" ? member : value.path(key), how),
    ]),
  );
}

/** Follows the keys of `native`, so that a trusted Value is read by skipping alone. */
export function readAlong(open: () => Value, native: unknown, path: (string | number)[] = []): unknown {
  if (typeof native !== "object" || native === null) return open().get(path)?.value();
  if (Array.isArray(native)) return native.map((element, i) => readAlong(open, element, [...path, i]));
  return Object.fromEntries(
    Object.entries(native).map(([key, member]) => [key, readAlong(open, member, [...path, key])]),
  );
}
