import { isOpener, LINE_FEED, RETURN, SPACE, TAB } from "../text/ascii.js";
import type { Value } from "../value/value.js";
import { BROKEN, FOUND, NEEDS_MORE } from "./framer.js";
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

/**
 * Takes a broken record that does not close. If it is the start of a document that is not indented, it would
 * pass for cut short; so the fault in all that was read of the document is named instead.
 */
function* unclosedDocument(records: Records, length: number): Waiting<Value> {
  const { origin } = records.head(0);
  const bytes = records.input.peek(length);
  const record = yield* records.brokenLines(0);
  const own = record.bytes();
  const spansLines = bytes[1] === LINE_FEED || bytes[1] === RETURN;
  if (!spansLines || own.length >= length || isOpener(bytes[length - 1])) return record;
  const fault = records.invalid({ bytes, origin }).error();
  if (fault === undefined || fault.offset <= own.length) return record;
  const cause = `this starts a document with a fault at ${fault.message.slice(fault.message.indexOf("line"))}`;
  return records.invalid({ bytes: own, origin }, { cause, offset: 0 });
}

/** Takes an object or array that need not be alone on one line. */
function* bracketed(records: Records): Waiting<Value> {
  const { input, settings } = records;
  const framer = records.framer(false);
  if (framer === undefined) return yield* records.brokenLines(0);
  let outcome = framer.read(input);
  while (
    outcome === NEEDS_MORE &&
    framer.offset <= settings.maxBytes &&
    (yield* records.has(framer.offset + 1))
  ) {
    outcome = framer.read(input);
  }
  const length = framer.offset;
  if (length > settings.maxBytes) return yield* records.brokenLines(0);
  if (outcome !== FOUND) {
    records.giveUp(framer);
    return yield* unclosedDocument(records, outcome === BROKEN ? length + 1 : length);
  }
  const record = (yield* endsCleanly(records, length)) ? records.valid(length) : undefined;
  // All up to the closing bracket is one record, so that no part of it passes for one.
  if (record === undefined) return yield* records.brokenLines(0, length);
  input.advance(length);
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
