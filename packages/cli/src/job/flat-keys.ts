// `log.level` is a nested field, but many logs have a key that is spelled so. To find nothing there would mislead.
import type { Shape, Value } from "@dparval/core";
import { linesOf, type Stage, valuesOf } from "../lines.js";

/** A name with more dots is only looked for as one key. */
const MOST_DOTS = 6;
/** Starts the keys that are added to a shape. JSON does not escape it, and data seldom has it. */
const MARK = "\x7f";

/** No later result could be trusted either, so this ends the command. */
export class MisleadingQuery extends Error {}

/** A dotted name, where it leads, and a key with dots that it may have been meant for. */
export type Spelling = Record<"name" | "nested" | "pointer", string>;

export function pointerTo(keys: readonly string[]): string {
  return keys.map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

/** Each way to read the segments as keys that may have dots. The first has none. */
function readings([first, ...rest]: string[]): string[][] {
  if (rest.length === 0) return [[first]];
  if (rest.length > MOST_DOTS) return [[first, ...rest], [[first, ...rest].join(".")]];
  return readings(rest).flatMap(([next, ...later]) => [
    [first, next, ...later],
    [`${first}.${next}`, ...later],
  ]);
}

/** Of the paths that are dotted, or a JSONPath of plain names. A key that one of them points to is no oversight. */
export function flatSpellings(paths: readonly string[]): Spelling[] {
  return [...new Set(paths)].flatMap((name) => {
    const dotted = name.replace(/^\$\.(?=\w+(\.\w+)+$)/, "");
    if (dotted[0] === "/" || dotted[0] === "$") return [];
    const [nested, ...flat] = readings(dotted.split(".")).map(pointerTo);
    return flat.flatMap((pointer) => (paths.includes(pointer) ? [] : { name, nested, pointer }));
  });
}

export function flatKeyError(option: string, { name, pointer }: Spelling): Error {
  return new MisleadingQuery(
    `${option} takes ${JSON.stringify(name)} for a nested field, but here a key has the dot in it; write ${JSON.stringify(pointer)}`,
  );
}

/** Each path in a shape, and the keys that lead to it. */
function pathsIn(shape: Shape, keys: string[] = []): [path: string, keys: string[]][] {
  return Object.entries(shape).flatMap(([key, part]) => {
    if (typeof part === "string") return [[part, [...keys, key]]];
    return Array.isArray(part) ? [] : pathsIn(part as Shape, [...keys, key]);
  });
}

/**
 * A valid shape, made to pick the flat keys as well, which costs the kernel next to nothing. `check` takes them out
 * again, and ends the lines at the first result that has one in place of the nested field.
 */
export function watchFlatKeys(option: string, shape: Shape): { shape: Shape; check: Stage } {
  const places = new Map(pathsIn(shape));
  const spellings = flatSpellings([...places.keys()]);
  const check: Stage = (lines, onError) => {
    if (spellings.length === 0 || !lines.includes(MARK)) return lines;
    const results: Value[] = [];
    for (const result of valuesOf(lines)) {
      const flat = spellings.find(
        ({ name }, i) => result.has(MARK + i) && !result.has(places.get(name) ?? []),
      );
      if (flat !== undefined) {
        onError(flatKeyError(option, flat));
        break;
      }
      for (const i of spellings.keys()) result.remove(MARK + i);
      results.push(result);
    }
    return linesOf(results);
  };
  const marked = Object.fromEntries(spellings.map(({ pointer }, i) => [MARK + i, pointer]));
  return { shape: { ...shape, ...marked }, check };
}
