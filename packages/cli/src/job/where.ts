// `--where`, which stops the command where the data shows that a query means something else than its author thought.
import { ARRAY, compileFilter, type Filter, OBJECT, type Query, type Value } from "@dparval/core";
import { type FilterRules, jsonRules, screenFilter } from "@dparval/core/adapter";
import { flatKeyError, flatSpellings, MisleadingQuery } from "./flat-keys.js";
import { isPlainObject } from "./module.js";

const WRAPPER =
  /^\$(oid|date|number(Int|Long|Double|Decimal)|binary|uuid|timestamp|regularExpression|symbol|minKey|maxKey)$/;
const LOGICAL = ["$and", "$or", "$nor"];

function fieldsOf(query: Query): [name: string, condition: unknown][] {
  return Object.entries(query).flatMap(([key, part]) =>
    LOGICAL.includes(key) ? (part as Query[]).flatMap(fieldsOf) : [[key, part] as [string, unknown]],
  );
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
  const spellings = typeof query === "function" ? [] : flatSpellings(fieldsOf(query).map(([name]) => name));
  const filter: Filter = (record) => {
    onRecord(record);
    const flat = spellings.find(({ nested, pointer }) => record.has(pointer) && !record.has(nested));
    if (flat === undefined) return matches(record);
    throw flatKeyError("--where", flat);
  };
  if (typeof query === "function" || compileTyped !== undefined) return filter;
  const suspects = [
    ...spellings.map(({ pointer }) => ({ [pointer]: { $exists: true } })),
    ...fieldsOf(query).flatMap(mayHoldWrapper),
  ];
  return screenFilter(filter, query, suspects.length === 0 ? { $nor: [{}] } : { $or: suspects });
}
