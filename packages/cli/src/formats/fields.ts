// Counts the records that have each path. A count named by a path, a line feed and a type says that it had that type.
import { textsOf } from "../lines.js";
import { addCount, type Format } from "./format.js";

const TYPES = ["array", "boolean", "null", "number", "object", "string"];
const SHORTHAND = /^[a-z_][a-z_\d]*$/i;

interface Field {
  readonly path: string;
  readonly types: Set<string>;
  count: number;
  lastRecord: number;
  /** By key, and under `undefined` the elements. */
  readonly members: Map<string | undefined, Field>;
}

function segmentOf(key: string | undefined): string {
  if (key === undefined) return "[*]";
  return SHORTHAND.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

function fieldsIn(records: string[]): Field[] {
  const found: Field[] = [];
  const fieldAt = (path: string): Field =>
    found[found.push({ path, types: new Set(), count: 0, lastRecord: -1, members: new Map() }) - 1];

  function visitMember({ path, members }: Field, key: string | undefined, x: unknown, record: number): void {
    if (!members.has(key)) members.set(key, fieldAt(path + segmentOf(key)));
    visit(members.get(key) as Field, x, record);
  }

  function visit(field: Field, x: unknown, record: number): void {
    if (field.lastRecord !== record) field.count++;
    field.lastRecord = record;
    field.types.add(x === null ? "null" : Array.isArray(x) ? "array" : typeof x);
    if (Array.isArray(x)) for (const element of x) visitMember(field, undefined, element, record);
    else if (typeof x === "object")
      for (const key in x) visitMember(field, key, x[key as keyof object], record);
  }

  const root = fieldAt("$");
  // All of each record is needed, which is where JSON.parse is the faster.
  for (const [i, text] of records.entries()) visit(root, JSON.parse(text), i);
  return found;
}

export const fields: Format = {
  take(lines, counts) {
    for (const { path, types, count } of fieldsIn(textsOf(lines))) {
      addCount(counts, path, count);
      for (const type of types) counts.set(`${path}\n${type}`, 1);
    }
    return undefined;
  },

  summary(counts) {
    return [...counts].flatMap(([path, count]) => {
      const types = TYPES.filter((type) => counts.has(`${path}\n${type}`));
      const isPlainRoot = path === "$" && types.join() === "object";
      return types.length === 0 || isPlainRoot ? [] : [JSON.stringify({ path, types, count })];
    });
  },
};
