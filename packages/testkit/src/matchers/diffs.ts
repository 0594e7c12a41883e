// A runner may copy what was compared before it prints a diff. A Value keeps its content in a private field,
// which a copy lacks, so it would print as `Value {}`. Own properties are copied, so the content goes there.
import { NOT_JSON, Value } from "@dparval/core";
import { isObject, isPlainObject } from "./shapes.js";

function shown(value: Value): unknown {
  return value.type() === NOT_JSON ? `NOT_JSON: ${value.text()}` : value.value({ bigint: true });
}

function addOnce(value: Value, key: string, property: PropertyDescriptor): void {
  if (!Object.hasOwn(value, key)) Reflect.defineProperty(value, key, { configurable: true, ...property });
}

function makeCopiesPrintable(value: Value): void {
  const { toJSON } = value;
  addOnce(value, "toJSON", {
    writable: true,
    // vitest prints the Value itself, and unlike JSON.stringify passes no key. It must get neither null nor an error.
    value(this: unknown, key?: string) {
      if (this !== value || (key === undefined && value.type() === NOT_JSON)) return shown(value);
      try {
        return toJSON.call(value);
      } catch (error) {
        if (key === undefined) return shown(value);
        throw error;
      }
    },
  });
}

/** Beside an array or a scalar, vitest prints an object's enumerable properties and ignores its `toJSON`. */
export function showAsProperty(value: Value): void {
  addOnce(value, "json", { enumerable: true, get: () => shown(value) });
}

function membersOf(container: object): Iterable<unknown> {
  if (Array.isArray(container)) return container;
  if (ArrayBuffer.isView(container)) return [];
  if (container instanceof Map || container instanceof Set) return container.values();
  // A getter of the user's is not called.
  return Object.values(Object.getOwnPropertyDescriptors(container)).map(({ value }) => value);
}

function isData(x: object): boolean {
  return Array.isArray(x) || isPlainObject(x) || x instanceof Map || x instanceof Set;
}

/** Containers that were searched as part of another, and that the runner has yet to compare. */
const searched = /* @__PURE__ */ new WeakSet<object>();

/** Reaches all the Values in `root`, since a runner stops comparing at the first difference but prints them all. */
export function prepareForDiff(root: unknown): void {
  if (!isObject(root) || searched.delete(root)) return;
  const found = new Set<object>([root]);
  for (const x of found) {
    if (Value.isValue(x)) makeCopiesPrintable(x);
    else {
      if (x !== root) searched.add(x);
      for (const member of membersOf(x)) {
        if (isObject(member) && (Value.isValue(member) || isData(member))) found.add(member);
      }
    }
  }
}
