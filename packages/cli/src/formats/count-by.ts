// Counts lines of the form `{"v":…}` or `{}` by their text, and at the end joins the spellings of one value.
import { ARRAY, NUMBER, OBJECT, STRING, type Value } from "@dparval/core";
import { type Mongo, unwrapped } from "../job/mongo.js";
import { LINE_FEED, valueOfText } from "../lines.js";
import { addCount, type Format } from "./format.js";

const RECENT_LINES = 1024;

function normalNumber(text: string): string {
  const [, sign, whole, fraction = "", exponent = "0"] = /(-?)(\d+)(?:\.(\d+))?(?:e(.+))?/i.exec(text) ?? [];
  const digits = (whole + fraction).replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  const scale = BigInt(exponent) + BigInt(digits.length - end - fraction.length);
  return end === 0 ? "0" : `${sign}${digits.slice(0, end)}e${scale}`;
}

/** The same text for equal values, whatever their escapes, spacing, order of keys and way to write a number. */
function normal(value: Value, mongo: Mongo | undefined): string {
  switch (value.type()) {
    case STRING:
      return JSON.stringify(value.asString());
    case NUMBER:
      return normalNumber(value.text());
    case ARRAY:
      return `[${Array.from(value.elements(), (element) => normal(element, mongo))}]`;
    case OBJECT: {
      const [first] = mongo ? value.keys() : [];
      const plain = first?.[0] === "$" ? unwrapped(mongo, value) : value;
      // Numbers of all types are compared by value, but an ObjectId or a date is not a string.
      if (plain.type() !== OBJECT) return (plain.type() === NUMBER ? "" : first) + normal(plain, mongo);
      return `{${Array.from(value.entries(), ([key, member]) => JSON.stringify(key) + normal(member, mongo)).sort()}}`;
    }
    default:
      return value.text();
  }
}

/** A line, and how often it has come again. */
interface Recent {
  readonly text: string;
  readonly start: number;
  repeats: number;
}

function isSameLine(lines: Buffer, start: number, end: number, other: number): boolean {
  for (let at = start; at <= end; at++) if (lines[at] !== lines[other + at - start]) return false;
  return true;
}

export const countBy = (mongo: Mongo | undefined): Format => ({
  // Making a string of each line would add a quarter to the whole job.
  take(lines, counts) {
    const byHash = new Array<Recent | undefined>(RECENT_LINES);
    const all: Recent[] = [];
    for (let start = 0, end = 0; start < lines.length; start = ++end) {
      let hash = 0;
      for (; lines[end] !== LINE_FEED; end++) hash = (hash * 31 + lines[end]) & (RECENT_LINES - 1);
      const recent = byHash[hash];
      if (recent !== undefined && isSameLine(lines, start, end, recent.start)) recent.repeats++;
      else {
        const line = { text: lines.toString("latin1", start, end), start, repeats: 0 };
        all.push(line);
        byHash[hash] = line;
      }
    }
    for (const { text, repeats } of all) addCount(counts, text, 1 + repeats);
    return undefined;
  },

  summary(counts) {
    const firstSpellings = new Map<string, string>();
    const joined = new Map<string, number>();
    for (const [line, count] of counts) {
      const value = valueOfText(Buffer.from(line, "latin1").toString()).get("v");
      const key = value === undefined ? "" : normal(value, mongo);
      const plain = value && unwrapped(mongo, value);
      const shown = plain?.type() === NUMBER ? plain : value;
      const start = firstSpellings.get(key) ?? (shown === undefined ? "{" : `{"value":${shown.text()},`);
      firstSpellings.set(key, start);
      addCount(joined, start, count);
    }
    return [...joined].sort((a, b) => b[1] - a[1]).map(([start, count]) => `${start}"count":${count}}`);
  },
});
