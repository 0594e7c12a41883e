// Results travel as JSON Lines that core has written: whole, checked, and each with its line feed.
import { Value, ValueCollection } from "@dparval/core";

export const LINE_FEED = 0x0a;
export const QUOTE = 0x22;
export const BACKSLASH = 0x5c;
/** The records have passed their limits, and the steps may have added to them. */
const NO_LIMITS = { maxDepth: 0x7fffffff, maxBytes: 0x7fffffff };

/** From JSON Lines to those of the results. A value that it fails on is left out. */
export type Stage = (lines: Buffer, onError: (error: Error) => void) => Buffer;

export function valueOfText(text: string): Value {
  return Value.fromText(text, NO_LIMITS);
}

export function valuesOf(lines: Buffer): Iterable<Value> {
  return ValueCollection.fromLines(lines, NO_LIMITS);
}

export function linesOf(values: Value[]): Buffer {
  return asBuffer(new ValueCollection(values).lines());
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function textsOf(lines: Buffer): string[] {
  return lines.toString().split("\n").slice(0, -1);
}

/** The first lines, at most so many, and their number. */
export function firstLines(lines: Buffer, most: number): [Buffer, number] {
  let count = 0;
  let end = 0;
  while (count < most && end < lines.length) if (lines[end++] === LINE_FEED) count++;
  return [lines.subarray(0, end), count];
}
