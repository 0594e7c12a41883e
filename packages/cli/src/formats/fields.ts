// Counts the records that have each path. A count named by a path, a line feed and a type says that it had that type.
import { textsOf } from "../lines.js";
import { addCount, type Counts, type Format } from "./format.js";

const TYPES = ["array", "boolean", "null", "number", "object", "string"];
const SHORTHAND = /^[a-z_][a-z_\d]*$/i;

/** A path that this thread has met. Its `types` and `count` are those of the results being taken. */
class Field {
  /** A bit for each of TYPES. */
  private types = 0;
  private count = 0;
  private lastRecord = -1;
  /** By key, and under `undefined` the elements. */
  private readonly members = new Map<string | undefined, Field>();
  private readonly typeNames: string[] = [];

  constructor(readonly path: string) {}

  private member(key: string | undefined): Field {
    let member = this.members.get(key);
    if (member === undefined) {
      const segment =
        key === undefined ? "[*]" : SHORTHAND.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
      member = new Field(this.path + segment);
      this.members.set(key, member);
    }
    return member;
  }

  /** Adds each field that it meets for the first time to `found`. */
  visit(x: unknown, record: number, found: Field[]): void {
    if (this.count === 0) found.push(this);
    if (this.count === 0 || this.lastRecord !== record) this.count++;
    this.lastRecord = record;
    this.types |= 1 << TYPES.indexOf(x === null ? "null" : Array.isArray(x) ? "array" : typeof x);
    if (Array.isArray(x)) for (const element of x) this.member(undefined).visit(element, record, found);
    else if (typeof x === "object")
      for (const key in x) this.member(key).visit(x[key as keyof object], record, found);
  }

  moveTo(counts: Counts): void {
    addCount(counts, this.path, this.count);
    for (let i = 0; i < TYPES.length; i++) {
      if ((this.types & (1 << i)) === 0) continue;
      this.typeNames[i] ??= `${this.path}\n${TYPES[i]}`;
      counts.set(this.typeNames[i], 1);
    }
    this.types = 0;
    this.count = 0;
  }
}

const root = new Field("$");

export const fields: Format = {
  take(lines, counts) {
    const found: Field[] = [];
    // All of each record is needed, which is where JSON.parse is the faster.
    for (const [i, text] of textsOf(lines).entries()) root.visit(JSON.parse(text), i, found);
    for (const field of found) field.moveTo(counts);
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
