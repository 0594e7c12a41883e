// `--where`, which stops the command where the data shows that a query means something else than its author thought.
import { ARRAY, compileFilter, type Filter, OBJECT, type Query, type Value } from "@dparval/core";
import { type FilterRules, jsonRules, screenFilter } from "@dparval/core/adapter";
import { isPlainObject } from "./module.js";

const WRAPPER =
  /^\$(oid|date|number(Int|Long|Double|Decimal)|binary|uuid|timestamp|regularExpression|symbol|minKey|maxKey)$/;
const LOGICAL = ["$and", "$or", "$nor"];
/** A name with more dots is only looked for as one key. */
const MOST_DOTS = 6;

/** No later result could be trusted either, so this ends the command. */
export class MisleadingQuery extends Error {}

export function pointerTo(keys: readonly string[]): string {
  return keys.map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

function fieldsOf(query: Query): [name: string, condition: unknown][] {
  return Object.entries(query).flatMap(([key, part]) =>
    LOGICAL.includes(key) ? (part as Query[]).flatMap(fieldsOf) : [[key, part] as [string, unknown]],
  );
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

/** For each dotted name in the query, the pointers to keys that are spelled with those dots. */
function flatSpellings(query: Query): { name: string; nested: string; pointer: string }[] {
  return [...new Set(fieldsOf(query).map(([name]) => name))]
    .filter((name) => name[0] !== "/")
    .flatMap((name) => {
      const [nested, ...flat] = readings(name.split(".")).map(pointerTo);
      return flat.map((pointer) => ({ name, nested, pointer }));
    });
}

function refuseWrapper(value: Value, looksInside: boolean): void {
  if (value.type() === OBJECT) {
    const [key = ""] = value.keys();
    if (WRAPPER.test(key))
      throw new MisleadingQuery(`--where compares a field that holds MongoDB's ${key}; add --mongo`);
    if (looksInside) for (const [, member] of value.entries()) refuseWrapper(member, true);
  } else if (looksInside && value.type() === ARRAY)
    for (const element of value.elements()) refuseWrapper(element, true);
}

function withoutWrappers<Result>(compare: (value: Value) => Result, looksInside = false) {
  return (value: Value): Result => {
    refuseWrapper(value, looksInside);
    return compare(value);
  };
}

const rules: FilterRules = {
  ...jsonRules,
  oneOf(operands) {
    const test = jsonRules.oneOf(operands);
    // A wrapper is not null, whatever it stands for.
    if (operands.every((operand) => operand === null)) return test;
    return withoutWrappers(
      test,
      operands.some((operand) => Array.isArray(operand) || isPlainObject(operand)),
    );
  },
  orderAgainst: (operand) => withoutWrappers(jsonRules.orderAgainst(operand)),
  ofType: (name) => withoutWrappers(jsonRules.ofType(name)),
  matching: (pattern) => withoutWrappers(jsonRules.matching(pattern)),
  modulo: (divisor, remainder) => withoutWrappers(jsonRules.modulo(divisor, remainder)),
};

/** Whether a field's condition may compare anything inside an object or array. */
function looksInside(condition: unknown): boolean {
  if (!isPlainObject(condition)) return Array.isArray(condition);
  return Object.entries(condition).some(
    ([key, operand]) => key[0] !== "$" || key === "$elemMatch" || [operand].flat().some(looksInside),
  );
}

function asksOnlyPresence(condition: unknown): boolean {
  if (!isPlainObject(condition)) return condition === null;
  return Object.entries(condition).every(([key, x]) => key === "$exists" || (key === "$ne" && x === null));
}

/** Queries for the records in which `rules` could meet a wrapper in this field. `$type` tries elements too. */
function mayHoldWrapper([name, condition]: [string, unknown]): Query[] {
  if (looksInside(condition)) return [{ [name]: { $type: ["object", "array"] } }];
  return asksOnlyPresence(condition) ? [] : [{ [name]: { $type: "object" } }];
}

/** `onRecord` sees each record that the kernel does not settle. */
export function compileWhere(
  query: Query | Filter,
  compileTyped: ((query: Query) => Filter) | undefined,
  onRecord: (record: Value) => void,
): Filter {
  const matches =
    typeof query === "function" ? query : (compileTyped?.(query) ?? compileFilter(query, { rules }));
  const spellings = typeof query === "function" ? [] : flatSpellings(query);
  const filter: Filter = (record) => {
    onRecord(record);
    const flat = spellings.find(({ nested, pointer }) => record.has(pointer) && !record.has(nested));
    if (flat === undefined) return matches(record);
    throw new MisleadingQuery(
      `--where takes ${JSON.stringify(flat.name)} for a nested field, but here a key has the dot in it; write ${JSON.stringify(flat.pointer)}`,
    );
  };
  if (typeof query === "function" || compileTyped !== undefined) return filter;
  const suspects = [
    ...spellings.map(({ pointer }) => ({ [pointer]: { $exists: true } })),
    ...fieldsOf(query).flatMap(mayHoldWrapper),
  ];
  return screenFilter(filter, query, suspects.length === 0 ? { $nor: [{}] } : { $or: suspects });
}
