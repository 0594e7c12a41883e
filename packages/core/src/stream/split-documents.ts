import { isOpener, LINE_FEED, RETURN, SPACE, TAB } from "../text/ascii.js";
import type { Value } from "../value/value.js";
import { FOUND, Framer, NEEDS_MORE } from "./framer.js";
import { NO_LINE_END } from "./input.js";
import type { Records, Splitter, Waiting } from "./records.js";

/** After a one-line record, the next is given this long to end its line before its brackets are counted. */
const LINE_PATIENCE = 1_048_576;

/** A document must end its line, or be followed by another. Else `{"a":1},"b":2}` would yield a good record. */
function* endsCleanly(records: Records, length: number): Waiting<boolean> {
  for (let offset = length; offset <= records.mostHeld && (yield* records.has(offset + 1)); offset++) {
    const byte = records.input.at(offset);
    if (byte !== SPACE && byte !== TAB)
      return byte === LINE_FEED || byte === RETURN || byte === 0xef || isOpener(byte);
  }
  return true;
}

/** Takes an object or array that need not be alone on one line. */
function* bracketed(records: Records): Waiting<Value | undefined> {
  const { input, settings } = records;
  const framer = new Framer(false, settings.maxDepth);
  let outcome = framer.read(input);
  while (
    outcome === NEEDS_MORE &&
    framer.offset <= settings.maxBytes &&
    (yield* records.has(framer.offset + 1))
  ) {
    outcome = framer.read(input);
  }
  if (outcome !== FOUND || framer.offset > settings.maxBytes || !(yield* endsCleanly(records, framer.offset)))
    return undefined;
  const record = records.valid(framer.offset);
  if (record !== undefined) input.advance(framer.offset);
  return record;
}

/** Splits JSON Lines, and documents written one after another. */
export function* splitDocuments(records: Records): Splitter {
  const { input, mostHeld } = records;
  let lineByLine = false;
  let lineTried = 0;
  while (records.isAtRecord || (yield* records.skipBlank())) {
    const isContainer = isOpener(input.at(0));
    const lineEnd = input.lineEnd();
    const length = lineEnd === NO_LINE_END ? input.available : lineEnd + 1;
    const isWholeLine = lineEnd !== NO_LINE_END || input.ended;
    if (!isWholeLine && length <= mostHeld && (!isContainer || (lineByLine && length < LINE_PATIENCE))) {
      yield;
      continue;
    }

    // Most records are a line. Its one scan both proves that and indexes the record.
    let record: Value | undefined;
    if (isWholeLine && length <= mostHeld && (input.line !== lineTried || !isContainer)) {
      lineTried = input.line;
      record = records.valid(length);
    }
    lineByLine = record !== undefined;
    if (lineByLine) input.advance(length);
    else if (isContainer) record = yield* bracketed(records);
    yield record ?? (yield* records.brokenLines(0));
  }
}
