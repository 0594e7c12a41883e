import type { Value } from "@dparval/core";
import { pathOf } from "@dparval/core/adapter";

export type Key = string | number;

/** Where a walk stands: at the Value that it began with, or one key below another place. */
export type Place = Value | { readonly parent: Place; readonly key: Key };

const MOST_SEGMENTS = 24;

/** Spells a path as core's errors do: dotted, or as a JSON Pointer where that would mislead. */
export function describePath(path: readonly Key[]): string {
  if (path.length === 0) return "the root";
  const segments = path.slice(0, MOST_SEGMENTS).map(String);
  const spelled = segments.every((segment) => /^[^./]+$/.test(segment))
    ? segments.join(".")
    : segments.map((segment) => `/${segment.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
  return JSON.stringify(spelled) + (path.length > MOST_SEGMENTS ? " and below" : "");
}

export function describePlace(place: Place): string {
  const keys: Key[] = [];
  let at = place;
  for (; "parent" in at; at = at.parent) keys.push(at.key);
  return describePath([...pathOf(at), ...keys.reverse()]);
}
