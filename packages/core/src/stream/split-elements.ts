import { scanner } from "../scan/active.js";
import { Tape } from "../scan/tape.js";
import { CLOSE_BRACKET, COMMA, isDigit, OPEN_BRACKET } from "../text/ascii.js";
import { NOT_JSON } from "../value/model/types.js";
import type { Value } from "../value/value.js";
import { BROKEN, FOUND, NEEDS_MORE } from "./framer.js";
import { NO_LINE_END } from "./input.js";
import type { Head, Records, Splitter, Waiting } from "./records.js";

/** Finds elements that have arrived whole by the scanner's unchecked skip, which is faster than the Framer. */
class Shortcut {
  private tape: Tape | undefined = undefined;
  /** Once it fails it rests until more input comes, so that no failure costs the buffer's length twice. */
  private isResting = false;

  take(records: Records): Value | undefined {
    const { input } = records;
    const { bytes, start } = input;
    if (this.tape?.bytes !== bytes) {
      this.tape = new Tape(bytes, start, bytes.length);
      this.isResting = false;
    }
    if (this.isResting) return undefined;
    const end = scanner().skip(this.tape, start, 1);
    const isDelimited =
      end < bytes.length &&
      end - start <= records.mostHeld &&
      (bytes[end] === COMMA || bytes[end] === CLOSE_BRACKET);
    const record = isDelimited ? records.valid(end - start) : undefined;
    if (record === undefined) this.isResting = true;
    else input.advance(end - start);
    return record;
  }
}

/** Takes one element, good or broken, and leaves the input at its delimiter or at the start of a later line. */
function* framedElement(records: Records): Waiting<Value> {
  const { input } = records;
  const { indent } = input;
  const framer = records.framer(true);
  if (framer === undefined) return yield* records.brokenLines(indent);
  let dropped: Head | undefined;
  let outcome: number;
  do {
    outcome = framer.read(input);
    if (dropped !== undefined || framer.offset > records.mostHeld) {
      // Brackets that do not close may be why it is so large, so its lines decide, if it has any.
      const lineEnd = dropped === undefined ? input.lineEnd() : NO_LINE_END;
      if (lineEnd !== NO_LINE_END && lineEnd < records.mostHeld) return yield* records.brokenLines(indent);
      dropped ??= records.head();
      input.advance(framer.offset);
      framer.offset = 0;
    }
  } while (outcome === NEEDS_MORE && (yield* records.has(framer.offset + 1)));

  if (outcome === BROKEN || (outcome !== FOUND && !framer.isBalanced)) {
    records.giveUp(framer);
    return yield* records.brokenLines(indent, 0, dropped);
  }
  if (dropped !== undefined) return records.oversize(dropped);
  const length = framer.offset;
  if (outcome !== FOUND && isDigit(input.at(length - 1))) {
    // The input ends in what may be the first digits of a longer number.
    const head = records.head();
    input.advance(length);
    return records.invalid(head, { cause: "cut short", offset: head.bytes.length });
  }
  const record = records.valid(length);
  if (record === undefined) return records.broken(length);
  input.advance(length);
  return record;
}

/** Splits one top-level array into its elements. */
export function* splitElements(records: Records): Splitter {
  const { input } = records;
  if (!(yield* records.skipBlank()) || input.at(0) !== OPEN_BRACKET) {
    yield yield* records.rest(
      input.available === 0 ? "the input is empty" : "expected an array, since elements is set",
    );
    return;
  }
  input.advance(1);
  const shortcut = new Shortcut();
  let comma: Head | undefined;
  let followsElement = false;
  let endsBroken = false;

  while (records.isAtRecord || (yield* records.skipBlank())) {
    const byte = input.at(0);
    if (byte === CLOSE_BRACKET) {
      if (comma !== undefined) yield records.invalid(comma, { cause: "trailing comma", offset: 0 });
      input.advance(1);
      if (yield* records.skipBlank()) yield yield* records.rest("text after the array");
      return;
    }
    if (byte === COMMA) {
      comma = { bytes: input.peek(1), origin: { line: input.line, column: input.column } };
      input.advance(1);
      if (!followsElement)
        yield records.invalid(comma, { cause: "expected a value, found a comma", offset: 0 });
      followsElement = endsBroken = false;
      continue;
    }
    if (followsElement && !endsBroken)
      yield records.invalid(records.head(0), { cause: "expected a comma before this line", offset: 0 });
    const record = shortcut.take(records) ?? (yield* framedElement(records));
    comma = undefined;
    followsElement = true;
    endsBroken = record.type() === NOT_JSON;
    yield record;
  }
  if (!endsBroken) yield yield* records.rest("cut short: the array does not end");
}
