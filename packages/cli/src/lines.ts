// Results travel as JSON Lines that core has written: whole, checked, and each with its line feed.
import { Value } from "@dparval/core";

export const LINE_FEED = 0x0a;
/** The records have passed their limits, and the steps may have added to them. */
const NO_LIMITS = { maxDepth: 0x7fffffff, maxBytes: 0x7fffffff };

/** `end` is where the line feed is. */
export function eachLine(lines: Buffer, visit: (start: number, end: number) => void): void {
  for (let start = 0, end = 0; start < lines.length; start = end + 1) {
    end = lines.indexOf(LINE_FEED, start);
    visit(start, end);
  }
}

export function valueOfText(text: string): Value {
  return Value.fromText(text, NO_LIMITS);
}

export function valuesOf(lines: Buffer): Value[] {
  const values: Value[] = [];
  eachLine(lines, (start, end) => values.push(Value.fromBytes(lines.subarray(start, end), NO_LIMITS)));
  return values;
}

export function textsOf(lines: Buffer): string[] {
  return lines.toString().split("\n").slice(0, -1);
}

/** The first lines, at most so many, and their number. */
export function firstLines(lines: Buffer, most: number): [Buffer, number] {
  let count = 0;
  let end = 0;
  for (; count < most && end < lines.length; count++) end = lines.indexOf(LINE_FEED, end) + 1;
  return [lines.subarray(0, end), count];
}
