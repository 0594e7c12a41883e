// Splits the container at a path of each document, and checks all that lies around it.

import { CLOSE_BRACKET, isOpener, OPEN_BRACE, OPEN_BRACKET } from "../../text/ascii.js";
import { encode } from "../../text/encode.js";
import type { Step } from "../../value/model/path.js";
import { candidateOf, faultOf, isBroken, suspectCandidate, toValue } from "../record-values.js";
import { DOCUMENT, takeBroken } from "./broken.js";
import { takeUnclosed } from "./documents.js";
import { AT_LIMIT, CLOSER_DISTANCE, FOUND } from "./framer.js";
import type { Waiting } from "./input.js";
import { splitMembers } from "./members.js";
import { AT_RECORDS, PathFramer } from "./path-framer.js";
import { HAND_OVER, type Records, type Splitter } from "./records.js";
import { Rest } from "./rest.js";

/** When the bytes around the records are too many to hold, this many stay, since a key may have begun in them. */
const KEY_BYTES = 2048;
/** Enough of the input's start to recognise a format by. */
const FORMAT_BYTES = 24;

function complaintOf(framer: PathFramer): string | undefined {
  if (!framer.hasFound) return framer.describeMiss();
  if (framer.repeatedKey === undefined) return undefined;
  return `the key ${JSON.stringify(framer.repeatedKey)} is repeated, and its last value replaces records that have been read`;
}

function* splitDocument(records: Records, steps: readonly Step[]): Splitter {
  const { input } = records;
  const framer = new PathFramer(steps, records.maxDepth);
  const rest = new Rest(records);
  if (records.isUnclosed || !isOpener(input.at(0))) rest.add(yield* takeBroken(records, DOCUMENT));
  else {
    for (let outcome = AT_LIMIT; outcome === AT_LIMIT || outcome === AT_RECORDS; ) {
      outcome = yield* records.runFramer(framer, records.mostHeld);
      if (outcome === AT_LIMIT) {
        rest.add(records.head());
        framer.drop(input, framer.offset - KEY_BYTES);
      } else if (outcome === AT_RECORDS || outcome === FOUND) {
        const closer = input.at(framer.offset - 1) + CLOSER_DISTANCE;
        rest.add(records.piece(framer.offset));
        framer.drop(input, framer.offset);
        if (outcome === AT_RECORDS && !(yield* splitMembers(records, closer, true))) return;
      } else if (rest.isEmpty) return yield* takeUnclosed(records, framer, outcome);
      else {
        records.noteUnclosed(framer, outcome);
        rest.add(yield* takeBroken(records, DOCUMENT));
      }
    }
  }
  const value = rest.finish(complaintOf(framer));
  if (value !== undefined) yield value;
}

export function* splitAtPath(records: Records, steps: readonly Step[]): Splitter {
  if (!(yield* records.skipBlank(true))) return records.addFault("the input is empty");
  do {
    if (records.isDue()) yield HAND_OVER;
    yield* splitDocument(records, steps);
  } while (records.isAtRecord || (yield* records.skipBlank(true)));
}

function* whyNoArray(records: Records): Waiting<string> {
  const { input } = records;
  const expected = "expected an array, since elements is set";
  if (input.at(0) === OPEN_BRACE) return `${expected}; for one inside this object, give its path`;
  yield* input.has(FORMAT_BYTES);
  const start = suspectCandidate(
    input.peek(Math.min(input.available, FORMAT_BYTES)),
    records.settings,
    input.place,
  );
  const fault = isBroken(start) ? faultOf(start) : undefined;
  return fault?.offset === 0 ? `${expected}: ${fault.cause}` : expected;
}

/** For `elements: true`: the input is one array, and nothing else. */
export function* splitOneArray(records: Records): Splitter {
  const { input } = records;
  if (!(yield* records.skipBlank(true))) return records.addFault("the input is empty");
  if (input.at(0) !== OPEN_BRACKET) return yield* records.giveUpWith(yield* whyNoArray(records));
  const { line } = input;
  input.advance(1);
  if (!(yield* splitMembers(records, CLOSE_BRACKET, false))) return;
  input.advance(1);
  yield toValue(candidateOf(encode("[]"), records.settings), line);
  if (yield* records.skipBlank(true))
    yield* records.giveUpWith('text after the array; for several arrays, give the path ""');
}
