import { stringEnd } from "../scan/strings.js";
import { isSpace, LINE_FEED, OPEN_BRACKET, QUOTE, RETURN } from "../text/ascii.js";
import { allocate } from "../text/bytes.js";
import { encode } from "../text/encode.js";
import { bareBytesOf } from "../value/output/bytes.js";
import { ownValue } from "../value/own-value.js";
import { Value } from "../value/value.js";
import { Writer } from "../write/writer.js";
import { releasing } from "./source.js";

/** A record's bytes with no spacing or byte order mark around them. Throws the error of a NOT_JSON one. */
export function recordBytes(value: Value): Uint8Array {
  const own = ownValue(value);
  const error = own.error();
  if (error !== undefined) throw error;
  return bareBytesOf(own.node);
}

function spansLines(bytes: Uint8Array): boolean {
  return bytes.includes(LINE_FEED) || bytes.includes(RETURN);
}

function writeUnspaced(bytes: Uint8Array, writer: Writer): void {
  let copied = 0;
  for (
    let at = 0;
    at < bytes.length;
    at = bytes[at] === QUOTE ? stringEnd(bytes, at, bytes.length) : at + 1
  ) {
    if (!isSpace(bytes[at])) continue;
    writer.bytes(bytes, copied, at);
    copied = at + 1;
  }
  writer.bytes(bytes, copied, bytes.length);
}

/** A record that has line breaks loses all the spacing between its tokens. */
export function writeInOneLine(bytes: Uint8Array, writer: Writer): void {
  if (spansLines(bytes)) writeUnspaced(bytes, writer);
  else writer.bytes(bytes, 0, bytes.length);
}

export function asLine(bytes: Uint8Array): Uint8Array {
  // A Writer for each small record would make `writeLines` about a tenth slower.
  if (!spansLines(bytes)) {
    const line = allocate(bytes.length + 1);
    line.set(bytes);
    line[bytes.length] = LINE_FEED;
    return line;
  }
  const writer = new Writer();
  writeUnspaced(bytes, writer);
  writer.byte(LINE_FEED);
  return writer.finish();
}

type Values = Iterable<Value> | AsyncIterable<Value>;

function refuseSingle(caller: string, values: Values): void {
  if (Value.isValue(values))
    throw new TypeError(`${caller} takes an iterable of Values; put a single one in an array`);
}

async function* lines(values: Values): AsyncGenerator<Uint8Array, void> {
  refuseSingle("writeLines", values);
  for await (const value of values) yield asLine(recordBytes(value));
}

async function* array(values: Values): AsyncGenerator<Uint8Array, void> {
  refuseSingle("writeArray", values);
  let isFirst = true;
  for await (const value of values) {
    const bytes = recordBytes(value);
    const writer = new Writer();
    if (isFirst) writer.byte(OPEN_BRACKET);
    writer.member(isFirst, "", undefined);
    writer.byte(LINE_FEED);
    writeInOneLine(bytes, writer);
    yield writer.finish();
    isFirst = false;
  }
  yield encode(isFirst ? "[]" : "\n]");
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
