// Counts lines of the form `{"v":…}` or `{}` by their text, and at the end joins the spellings of one value.
import { ARRAY, NUMBER, OBJECT, STRING, type Value } from "@dparval/core";
import { valueOfText } from "../lines.js";
import { addCount, type Format } from "./format.js";

function normalNumber(text: string): string {
  const [, sign, whole, fraction = "", exponent = "0"] = /(-?)(\d+)(?:\.(\d+))?(?:e(.+))?/i.exec(text) ?? [];
  const digits = (whole + fraction).replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  const scale = BigInt(exponent) + BigInt(digits.length - end - fraction.length);
  return end === 0 ? "0" : `${sign}${digits.slice(0, end)}e${scale}`;
}

/** The same text for equal values, whatever their escapes, spacing, order of keys and way to write a number. */
function normal(value: Value): string {
  switch (value.type()) {
    case STRING:
      return JSON.stringify(value.asString());
    case NUMBER:
      return normalNumber(value.text());
    case ARRAY:
      return `[${Array.from(value.elements(), normal)}]`;
    case OBJECT:
      return `{${Array.from(value.entries(), ([key, member]) => JSON.stringify(key) + normal(member)).sort()}}`;
    default:
      return value.text();
  }
}

export const countBy: Format = {
  take(lines, counts) {
    const texts = lines.toString("latin1");
    for (let start = 0, end = 0; start < texts.length; start = end + 1) {
      end = texts.indexOf("\n", start);
      const text = texts.slice(start, end);
      const count = counts.get(text);
      // A slice would keep all of `texts` alive.
      if (count === undefined) counts.set(lines.toString("latin1", start, end), 1);
      else counts.set(text, count + 1);
    }
    return undefined;
  },

  summary(counts) {
    const firstSpellings = new Map<string, string>();
    const joined = new Map<string, number>();
    for (const [line, count] of counts) {
      const value = valueOfText(Buffer.from(line, "latin1").toString()).get("v");
      const key = value === undefined ? "" : normal(value);
      const start = firstSpellings.get(key) ?? (value === undefined ? "{" : `{"value":${value.text()},`);
      firstSpellings.set(key, start);
      addCount(joined, start, count);
    }
    return [...joined].sort((a, b) => b[1] - a[1]).map(([start, count]) => `${start}"count":${count}}`);
  },
};
