// Splits JSON Lines, documents written one after another, and JSON text sequences.

import { invalidJson } from "../../scan/diagnose.js";
import { DOCUMENTS, SEQUENCE } from "../../scan/kernel-memory.js";
import { isOpener, LINE_FEED, RETURN, SPACE, TAB } from "../../text/ascii.js";
import { NUMBER, typeByFirstByte } from "../../value/model/types.js";
import { faultOf, isBroken, suspectCandidate } from "../record-values.js";
import { takeBatch } from "./batches.js";
import { DOCUMENT, takeBroken } from "./broken.js";
import { AT_LIMIT, BROKEN, FOUND, type Framer, NEEDS_MORE, NO_CLOSER, NO_LINE } from "./framer.js";
import { NO_LINE_END, type Waiting } from "./input.js";
import { BOM_START, HAND_OVER, type Piece, type Records, type Splitter } from "./records.js";

/** A record that starts a line is given this long to end its line before its brackets are counted. */
const LINE_PATIENCE = 1_048_576;
/** A document that shares its line, and is in doubt, is given up at a multiple of this. */
const DOUBT_PATIENCE = 32_768;
/** Beside another document, what may follow one: a line break, the mark of a joined file, or the NULs of a crash. */
const DELIMITERS = [LINE_FEED, RETURN, BOM_START, 0];

/**
 * Takes a document whose brackets close after `length` bytes. It must end its line, or be followed by another:
 * else `{"a":1},"b":2}` would yield a good record. `dropped` is its head, if it was too large to hold.
 */
function* takeClosed(records: Records, length: number, dropped?: Piece): Waiting {
  const { input } = records;
  let next = LINE_FEED;
  for (let offset = length; offset <= records.mostHeld && (yield* input.has(offset + 1)); offset++) {
    if (input.at(offset) === SPACE || input.at(offset) === TAB) continue;
    next = input.at(offset);
    break;
  }
  const isDelimited = isOpener(next) || DELIMITERS.includes(next);
  if (isDelimited && dropped === undefined && records.takeValid(length)) return;
  // A broken one takes all up to its closing bracket, so that no part of it passes for a record.
  const piece = isOpener(next)
    ? records.takePiece(length)
    : yield* takeBroken(records, DOCUMENT, length, dropped);
  records.addBroken(dropped ?? piece);
}

/**
 * Takes a broken record that does not close. If it is the start of a document that is not indented, it would
 * pass for cut short; so the fault in all that was read of the document is named instead.
 */
export function* takeUnclosed(records: Records, framer: Framer, outcome: number): Waiting {
  records.noteUnclosed(framer, outcome);
  // Its inner lines would pass for records, in which a path such as `user.password` hides nothing.
  if (outcome === NEEDS_MORE && framer.isUnindentedDocument)
    return records.addBroken(records.takePiece(framer.offset));
  const length = outcome === BROKEN ? framer.offset + 1 : framer.offset;
  const bytes = records.input.peek(length);
  const own = yield* takeBroken(records, DOCUMENT);
  const spansLines = bytes[1] === LINE_FEED || bytes[1] === RETURN;
  const isPart = spansLines && own.bytes.length < length && !isOpener(bytes[length - 1]);
  const whole = suspectCandidate(bytes, records.settings, own.origin);
  const fault = isPart && isBroken(whole) ? faultOf(whole) : undefined;
  if (fault === undefined || fault.offset <= own.bytes.length) return records.addBroken(own);
  const { line, column } = invalidJson(bytes, fault, own.origin);
  const cause = `this starts a document with a fault at line ${line}, column ${column}: ${fault.cause}`;
  records.addBroken(own, { cause, offset: 0 });
}

/**
 * Follows a document that has passed `maxBytes` to its end, and drops its bytes. It may only seem so large
 * because its first line was cut off, so its second line is kept for as long as that may start a record.
 */
function* takeTooLarge(records: Records, framer: Framer): Waiting {
  const { input, mostHeld } = records;
  const head = records.head();
  let firstLine: Piece = head;
  let outcome = AT_LIMIT;
  for (let isFirstPart = true; outcome === AT_LIMIT && !framer.hasDoubt; isFirstPart = false) {
    const second = framer.secondLine === NO_LINE ? -1 : framer.secondLine - input.position;
    if (second === 0 && framer.lastLine > framer.secondLine) break;
    if (second > 0 && isFirstPart) firstLine = records.piece(second);
    framer.drop(input, second > 0 ? second : framer.offset);
    outcome = yield* records.runFramer(framer, mostHeld);
  }
  if (outcome === FOUND) return yield* takeClosed(records, framer.offset, head);
  if (framer.secondLine >= input.position) {
    framer.drop(input, framer.secondLine - input.position);
    records.noteUnclosed(framer, outcome);
    return records.addBroken(firstLine);
  }
  if (!framer.hasDoubt) framer.drop(input, framer.offset);
  records.addBroken(yield* takeBroken(records, DOCUMENT, 0, head));
}

/** Takes an object or array that need not be alone on one line. */
function* takeBracketed(records: Records): Waiting {
  if (records.isUnclosed) return records.addBroken(yield* takeBroken(records, DOCUMENT));
  const { mostHeld } = records;
  const sharesLine = !records.input.startsLine;
  const framer = records.framer(NO_CLOSER);
  let outcome: number;
  do outcome = yield* records.runFramer(framer, Math.min(framer.offset + DOUBT_PATIENCE, mostHeld));
  while (outcome === AT_LIMIT && framer.offset < mostHeld && !(sharesLine && framer.hasDoubt));

  if (outcome === AT_LIMIT && !framer.hasDoubt) return yield* takeTooLarge(records, framer);
  yield* outcome === FOUND ? takeClosed(records, framer.offset) : takeUnclosed(records, framer, outcome);
}

/** Most records are a line, and then one scan both finds the end and checks the record. Says whether it was. */
function* takeLine(records: Records): Waiting<boolean> {
  const { input, mostHeld } = records;
  // Documents that share a line must not wait for its end.
  const containerPatience = input.startsLine && input.line > 1 ? Math.min(LINE_PATIENCE, mostHeld) : 0;
  const patience = isOpener(input.at(0)) ? containerPatience : mostHeld;
  while (input.lineEnd() === NO_LINE_END && input.available <= patience && !input.ended) yield;
  const length = input.lineEnd() === NO_LINE_END ? input.available : input.lineEnd() + 1;
  if (length > mostHeld || (input.lineEnd() === NO_LINE_END && !input.ended)) return false;
  const cut =
    input.isSequence && typeByFirstByte(input.at(0)) === NUMBER ? records.cutNumber(length) : undefined;
  if (cut === undefined) return records.takeValid(length);
  records.addBroken(records.takePiece(length), cut);
  return true;
}

export function* splitDocuments(records: Records): Splitter {
  const { input } = records;
  let lineTried = 0;
  while (records.isAtRecord || (yield* records.skipBlank(true))) {
    if (records.isDue()) yield HAND_OVER;
    if (yield* takeBatch(records, input.isSequence ? SEQUENCE : DOCUMENTS)) continue;
    // A line is tried once. In a sequence, though, separators may set several scalars apart on one line.
    if (input.line !== lineTried || (input.isSequence && !isOpener(input.at(0)))) {
      lineTried = input.line;
      if (yield* takeLine(records)) continue;
    }
    if (isOpener(input.at(0))) yield* takeBracketed(records);
    else records.addBroken(yield* takeBroken(records, DOCUMENT));
  }
}
