// A transform's steps, one after another on plain objects. json-p3 finds the matches of a JSONPath.
import { query } from "json-p3";
import { compileFilter, Value } from "../../src/index.js";

type Place = (string | number)[];

const isContainer = (x) => typeof x === "object" && x !== null;
const keysOf = (x): Place => (Array.isArray(x) ? [...x.keys()] : isContainer(x) ? Object.keys(x) : []);
const at = (root, place: Place) => place.reduce((x, key) => x[key], root);
const copy = (x) => JSON.parse(JSON.stringify(x));
const segmentsOf = (path) =>
  Array.isArray(path)
    ? path
    : path === ""
      ? []
      : path[0] === "/"
        ? path.split("/").slice(1)
        : path.split(".");

/** Strings that hold JSON become what they hold, so that results compare by meaning. */
function opened(x) {
  if (typeof x === "string" && /^\ufeff?[ \t\r\n]*["[{]/.test(x)) {
    try {
      return opened(JSON.parse(x.replace(/^\ufeff/, "")));
    } catch {
      return x;
    }
  }
  if (Array.isArray(x)) return x.map(opened);
  return isContainer(x)
    ? Object.fromEntries(Object.entries(x).map(([key, member]) => [key, opened(member)]))
    : x;
}

export const meaningOf = (x) => copy([opened(x)]);

function placeOf(root, segments: Place): Place[] {
  const place = [];
  for (const segment of segments) {
    const key = keysOf(at(root, place)).find(
      (own) => own === segment || (typeof segment === "string" && String(own) === segment),
    );
    if (key === undefined) return [];
    place.push(key);
  }
  return [place];
}

function placesOf(root, target, hasFlatKeys = true): Place[] {
  if (target instanceof RegExp)
    return placesOf(root, "$..*").filter(
      (place) => typeof place.at(-1) === "string" && (place.at(-1) as string).search(target) >= 0,
    );
  if (/^\$[.[]/.test(target)) return query(target, root).locations();
  const flat = hasFlatKeys && /^[^/].*\./.test(target) ? placeOf(root, [target]) : [];
  return [...placeOf(root, segmentsOf(target)), ...flat];
}

/** Builds a copy in which `change` decides about the outermost of these places. `undefined` removes one. */
function changed(x, places: Place[], change) {
  if (places.some((place) => place.length === 0)) return change(x);
  if (places.length === 0) return x;
  const members = keysOf(x)
    .map((key) => [
      key,
      changed(
        x[key],
        places.flatMap(([first, ...rest]) => (first === key ? [rest] : [])),
        change,
      ),
    ])
    .filter(([, member]) => member !== undefined);
  return Array.isArray(x) ? members.map(([, member]) => member) : Object.fromEntries(members);
}

function created(x, [key, ...rest]: Place, value) {
  if (key === undefined) return value;
  const container = x === undefined ? {} : x;
  if (!isContainer(container) || (Array.isArray(container) && !(Number(key) <= container.length)))
    throw new Error("Cannot set");
  container[key] = created(container[key], rest, value);
  return container;
}

function renamed(x, places: [Place, string][]) {
  if (!isContainer(x)) return x;
  const members = keysOf(x).map((key) => {
    const own = places.flatMap(([[first, ...rest], name]) =>
      first === key ? [[rest, name]] : [],
    ) as typeof places;
    return [own.findLast(([rest]) => rest.length === 0)?.[1] ?? key, renamed(x[key], own)];
  });
  if (Array.isArray(x)) return members.map(([, member]) => member);
  if (new Set(members.map(([key]) => key)).size < members.length) throw new Error("Cannot rename");
  return Object.fromEntries(members);
}

const OCTET = "(25[0-5]|2[0-4]\\d|[01]?\\d?\\d)";
const NAMED = {
  email: /[\p{L}\d._%+-]+(@|%40)([\p{L}\d-]+\.)+\p{L}[\p{L}\d-]*/gu,
  ip: new RegExp(`(?<![a-z\\d]|\\d\\.)(${OCTET}\\.){3}${OCTET}(?![a-z\\d]|\\.\\d)`, "gi"),
};

function masked(x, patterns: RegExp[]) {
  if (typeof x === "string") return patterns.reduce((text, pattern) => text.replace(pattern, "***"), x);
  if (Array.isArray(x)) return x.map((member) => masked(member, patterns));
  return isContainer(x)
    ? Object.fromEntries(Object.entries(x).map(([key, member]) => [key, masked(member, patterns)]))
    : x;
}

function selected(record, shape) {
  if (typeof shape !== "string" && !Array.isArray(shape))
    return Object.fromEntries(Object.entries(shape).map(([key, part]) => [key, selected(record, part)]));
  return placesOf(record, shape, false).map((place) => at(record, place))[0];
}

/**
 * Gives the result's `meaningOf`. It knows no masked keys, IPv6 or masks that overlap. With strings that hold JSON,
 * `rename` and `select` would see into them, so a test has either those or these.
 */
export function byHand(steps, given) {
  const { where } = steps;
  if (where && !(typeof where === "function" ? where : compileFilter(where))(Value.fromText(given)))
    return undefined;
  let record = JSON.parse(given);
  for (const [path, x] of Object.entries(steps.set ?? {})) {
    const make = (present) => copy(typeof x === "function" ? x(Value.from(present)) : x);
    const creates = typeof x !== "function" && path[0] !== "$";
    record = creates
      ? created(record, segmentsOf(path), copy(x))
      : changed(record, placesOf(record, path, false), make);
  }
  record = opened(record);
  const all = (targets = []) => targets.flatMap((target) => placesOf(record, target));
  record = changed(record, all(steps.remove), () => undefined);
  record = changed(record, all(steps.redact), () => "***");
  record = masked(
    record,
    (steps.mask ?? []).map((mask) => NAMED[mask] ?? new RegExp(mask.source, "g")),
  );
  record = renamed(
    record,
    Object.entries(steps.rename ?? {}).flatMap(([path, name]) =>
      placesOf(record, path).map((place) => [place, name]),
    ) as never,
  );
  return meaningOf(steps.select ? selected(record, steps.select) : record);
}
