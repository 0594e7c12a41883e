// Splits one array into its elements, or one object into its members' values.
import { ELEMENTS, MEMBERS } from "../../scan/kernel-memory.js";
import { skipString } from "../../scan/plain-tokens.js";
import { readString } from "../../scan/strings.js";
import {
  BACKSLASH,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isOpener,
  isSpace,
  LINE_FEED,
  QUOTE,
} from "../../text/ascii.js";
import { takeBatch } from "./batches.js";
import { takeBroken } from "./broken.js";
import { AT_LIMIT, BROKEN, FOUND } from "./framer.js";
import { NO_LINE_END, type Waiting } from "./input.js";
import { HAND_OVER, type Piece, type Records, type Splitter } from "./records.js";

const NO_KEY = { cause: "expected a key in double quotes, and a colon", offset: 0 };

/** Uses up a key and its colon, unless they are malformed. */
function* takeKey(records: Records): Waiting<string | undefined> {
  const { input } = records;
  function* has(offset: number): Waiting<boolean> {
    return offset < records.mostHeld && (yield* input.has(offset + 1));
  }
  if (input.at(0) !== QUOTE) return undefined;
  let quote = 1;
  while ((yield* has(quote)) && input.at(quote) !== QUOTE && input.at(quote) !== LINE_FEED)
    quote += input.at(quote) === BACKSLASH ? 2 : 1;
  let colon = quote + 1;
  while ((yield* has(colon)) && isSpace(input.at(colon))) colon++;
  if (!(yield* has(colon)) || input.at(colon) !== COLON) return undefined;
  const { bytes, start } = input;
  if (skipString(bytes, undefined, start, start + quote + 1) < 0) return undefined;
  input.advance(colon + 1);
  return readString(bytes, start, start + quote + 1);
}

/**
 * Finds the end of a member's value. It gives its length; or, if that is too large or does not close, uses it up
 * and gives it as a piece. The input is then at its delimiter, or at the start of a later line.
 */
function* frameValue(records: Records, closer: number, indent: number): Waiting<Piece | number> {
  const { input, mostHeld } = records;
  if (records.isUnclosed) return yield* takeBroken(records, indent);
  const framer = records.framer(closer);
  let outcome = yield* records.runFramer(framer, mostHeld);
  let dropped: Piece | undefined;
  // Brackets that do not close may be why it is so large, so its lines decide, if it has any.
  if (outcome === AT_LIMIT && (input.lineEnd() === NO_LINE_END || input.lineEnd() >= mostHeld)) {
    dropped = records.head();
    for (; outcome === AT_LIMIT; outcome = yield* records.runFramer(framer, mostHeld))
      framer.drop(input, framer.offset);
    framer.drop(input, framer.offset);
  }
  if (outcome === BROKEN || outcome === AT_LIMIT || (outcome !== FOUND && !framer.isBalanced)) {
    records.noteUnclosed(framer, outcome);
    return yield* takeBroken(records, indent, 0, dropped);
  }
  return dropped ?? framer.offset;
}

/** Takes one member, and says whether it was good. */
function* takeMember(records: Records, closer: number): Waiting<boolean> {
  const { input } = records;
  const { indent } = input;
  const key = closer === CLOSE_BRACKET ? undefined : yield* takeKey(records);
  const keyFault = closer !== CLOSE_BRACKET && key === undefined ? NO_KEY : undefined;
  if (key !== undefined) yield* records.skipBlank(false);
  const framed = yield* frameValue(records, closer, indent);
  if (typeof framed === "number") {
    const fault = keyFault ?? records.cutNumber(framed);
    if (fault === undefined && records.takeValid(framed, key)) return true;
    records.addBroken(records.takePiece(framed), fault, key);
  } else records.addBroken(framed, keyFault, key);
  return false;
}

/**
 * Splits the container whose opening bracket was just used up, and says whether it closes. The input is then at
 * its `closer`; otherwise at its end or, if there `mayBeMore`, at what seems to be the next document.
 */
export function* splitMembers(records: Records, closer: number, mayBeMore: boolean): Splitter<boolean> {
  const { input } = records;
  const isArray = closer === CLOSE_BRACKET;
  let comma: Piece | undefined;
  let followsMember = false;
  let endsBroken = false;
  let firstColumn: number | undefined;

  while (records.isAtRecord || (yield* records.skipBlank(false))) {
    const byte = input.at(0);
    if (byte === closer) {
      if (comma !== undefined) records.addBroken(comma, { cause: "trailing comma", offset: 0 });
      return true;
    }
    if (byte === COMMA) {
      if (!followsMember) records.addFault("expected a value, found a comma", 1);
      comma = { bytes: input.peek(1), origin: input.place, isTooLarge: false };
      input.advance(1);
      followsMember = endsBroken = false;
      continue;
    }
    if (followsMember) {
      if (mayBeMore && isOpener(byte) && input.column === 1 && !(isArray && firstColumn === 1)) break;
      if (!endsBroken) records.addFault("expected a comma before this line");
      followsMember = false;
    }

    firstColumn ??= input.column;
    if (records.isDue()) yield HAND_OVER;
    endsBroken = !(
      (yield* takeBatch(records, isArray ? ELEMENTS : MEMBERS)) || (yield* takeMember(records, closer))
    );
    followsMember = true;
    comma = undefined;
  }
  if (!endsBroken) records.addFault(`cut short: the ${isArray ? "array" : "object"} does not end`);
  return false;
}
