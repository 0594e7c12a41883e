// What a projection let through, so that an update can keep clear of the rest.
import type { Document } from "mongodb";

/** Some members of this field were left out. */
interface Filtered {
  /** Whether the members that are not named were left out. Then so were an array's scalars. */
  readonly isInclusion: boolean;
  readonly members: Map<string, View>;
}

/** How much of a stored field the Value shows. A `"derived"` one was computed, sliced or matched. */
export type View = "whole" | "hidden" | "derived" | Filtered;

/** For a Value from `pick`, where nothing says which members were left out. */
export const PICKED: View = { isInclusion: true, members: /* @__PURE__ */ new Map([["_id", "whole"]]) };

export function viewOfMember(view: View, key: string | number): View {
  // A projection passes through arrays.
  if (typeof view === "string" || typeof key === "number") return view;
  return view.members.get(key) ?? (view.isInclusion ? "hidden" : "whole");
}

/** The view of a `pick` from a Value with this view. */
export function viewOfPick(view: View, isRoot = true): View {
  if (view === "derived") return view;
  if (typeof view === "string") return isRoot ? PICKED : "hidden";
  const members = [...view.members].map(
    ([key, inner]) => [key, isRoot && key === "_id" ? inner : viewOfPick(inner, false)] as const,
  );
  return { isInclusion: true, members: new Map(members) };
}

function entriesOf(document: Document): [string, unknown][] {
  return document instanceof Map ? [...document] : Object.entries(document);
}

/** `true` or `false` for a flag, which may be any kind of number. */
function flagOf(rule: unknown): boolean | undefined {
  const isNumber = /^(Int32|Long|Double|Decimal128)$/.test((rule as Document | null)?._bsontype ?? "");
  return isNumber || /boolean|number|bigint/.test(typeof rule) ? Number(rule) !== 0 : undefined;
}

function isNested(rule: unknown): rule is Document {
  const isObject = Object.prototype.toString.call(rule) === "[object Object]";
  const isDocument = rule instanceof Map || (isObject && (rule as Document)._bsontype === undefined);
  return isDocument && entriesOf(rule as Document).every(([key]) => key[0] !== "$");
}

/** `projection` is one that the server accepted. */
export function viewOf(projection: Document | undefined): View {
  // The driver also takes a list of names, and an empty list for `_id` alone.
  const rules = Array.isArray(projection)
    ? ["_id", ...projection].map((name): [string, unknown] => [name, 1])
    : entriesOf(projection ?? {});
  const fields = new Map<string, View>();
  let includes = false;
  for (const [path, rule] of rules) {
    const flag = flagOf(rule);
    if (flag === undefined && isNested(rule)) {
      for (const [key, inner] of entriesOf(rule)) rules.push([`${path}.${key}`, inner]);
    } else if (flag === undefined || path.endsWith(".$")) {
      fields.set(path.replace(/\.\$$/, ""), "derived");
      // Only these two leave the other fields in.
      includes ||= !entriesOf(Object(rule)).some(([key]) => key === "$slice" || key === "$meta");
    } else {
      fields.set(path, flag ? "whole" : "hidden");
      includes ||= flag;
    }
  }
  if (fields.size === 0) return "whole";
  const isInclusion = includes && ![...fields].some(([path, view]) => view === "hidden" && path !== "_id");
  const root: Filtered = { isInclusion, members: new Map([["_id", "whole"]]) };
  for (const [path, view] of fields) {
    const keys = path.split(".");
    const last = keys.pop() as string;
    let parent = root;
    for (const key of keys) {
      const known = parent.members.get(key);
      const inner = typeof known === "object" ? known : { isInclusion, members: new Map() };
      parent.members.set(key, inner);
      parent = inner;
    }
    parent.members.set(last, view);
  }
  return root;
}
