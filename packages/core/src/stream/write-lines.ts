import { stringEnd } from "../scan/strings.js";
import { CLOSE_BRACKET, COMMA, isSpace, LINE_FEED, OPEN_BRACKET, QUOTE, RETURN } from "../text/ascii.js";
import { allocate, concat, copy, view } from "../text/bytes.js";
import { bareBytesOf } from "../value/output/bytes.js";
import { ownValue } from "../value/own-value.js";
import { Value } from "../value/value.js";
import { releasing } from "./source.js";

/** A record's bytes with no spacing or byte order mark around them. Throws the error of a NOT_JSON one. */
export function recordBytes(value: Value): Uint8Array {
  const own = ownValue(value);
  const error = own.error();
  if (error !== undefined) throw error;
  return bareBytesOf(own.node);
}

/** Copies all but the spacing between tokens, and gives where the copy ends. */
function copyWithoutSpacing(bytes: Uint8Array, target: Uint8Array, from: number): number {
  let written = from;
  for (let at = 0, end = 0; at < bytes.length; at = end) {
    end = bytes[at] === QUOTE ? stringEnd(bytes, at, bytes.length) : at + 1;
    if (isSpace(bytes[at])) continue;
    copy(bytes, at, end, target, written);
    written += end - at;
  }
  return written;
}

/** Writes a record into `target` from `at` on, without line breaks, and gives where it ends. */
function copyAsLine(bytes: Uint8Array, target: Uint8Array, at: number): number {
  if (bytes.includes(LINE_FEED) || bytes.includes(RETURN)) return copyWithoutSpacing(bytes, target, at);
  target.set(bytes, at);
  return at + bytes.length;
}

export function lineOf(value: Value): Uint8Array {
  return asLine(recordBytes(value));
}

export function asLine(bytes: Uint8Array): Uint8Array {
  const line = allocate(bytes.length + 1);
  const end = copyAsLine(bytes, line, 0);
  line[end] = LINE_FEED;
  return end === bytes.length ? line : view(line, 0, end + 1);
}

/** A record on a new line, after an opening bracket or a comma. */
function elementOf(value: Value, delimiter: number): Uint8Array {
  const bytes = recordBytes(value);
  const element = allocate(bytes.length + 2);
  element[0] = delimiter;
  element[1] = LINE_FEED;
  const end = copyAsLine(bytes, element, 2);
  return end === element.length ? element : view(element, 0, end);
}

type Values = Iterable<Value> | AsyncIterable<Value>;

function refuseSingle(caller: string, values: Values): void {
  if (Value.isValue(values))
    throw new TypeError(`${caller} takes an iterable of Values; put a single one in an array`);
}

async function* lines(values: Values): AsyncGenerator<Uint8Array, void> {
  refuseSingle("writeLines", values);
  for await (const value of values) yield lineOf(value);
}

async function* array(values: Values): AsyncGenerator<Uint8Array, void> {
  refuseSingle("writeArray", values);
  let delimiter = OPEN_BRACKET;
  for await (const value of values) {
    yield elementOf(value, delimiter);
    delimiter = COMMA;
  }
  yield concat([Uint8Array.of(delimiter === COMMA ? LINE_FEED : OPEN_BRACKET, CLOSE_BRACKET)]);
}

/**
 * Turns Values into JSON Lines, a chunk for each. A record that spans lines loses the spacing between its
 * tokens; any other keeps its bytes. It throws the error of a NOT_JSON Value.
 *
 * @example
 * ```ts no-run
 * import { createReadStream, createWriteStream } from "node:fs";
 * import { pipeline } from "node:stream/promises";
 * import { readValues, writeLines } from "@dparval/core";
 *
 * const file = createReadStream("array.json");
 * const elements = readValues(file, { elements: true });
 * await pipeline(writeLines(elements), createWriteStream("lines.jsonl"));
 * ```
 */
export function writeLines(values: Iterable<Value> | AsyncIterable<Value>): AsyncGenerator<Uint8Array, void> {
  return releasing(values, lines(values));
}

/**
 * Like {@link writeLines}, but writes one JSON array, with each Value on a line of its own. Without any Values
 * it writes `[]`. After an error the array is left open, so that it cannot pass for a complete one.
 *
 * @example
 * ```ts no-run
 * import { createReadStream, createWriteStream } from "node:fs";
 * import { pipeline } from "node:stream/promises";
 * import { readValues, writeArray } from "@dparval/core";
 *
 * const records = readValues(createReadStream("lines.jsonl"));
 * await pipeline(writeArray(records), createWriteStream("array.json"));
 * ```
 */
export function writeArray(values: Iterable<Value> | AsyncIterable<Value>): AsyncGenerator<Uint8Array, void> {
  return releasing(values, array(values));
}
