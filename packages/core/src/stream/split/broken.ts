// Finds where a broken record ends, when its brackets cannot say.
import { CLOSE_BRACE, isCloser, isOpener, isSpace, LINE_FEED, OPEN_BRACE, QUOTE } from "../../text/ascii.js";
import type { Waiting } from "./input.js";
import type { Piece, Records } from "./records.js";

/** As an `indent`: the record is a document, and not a member of one. */
export const DOCUMENT = -1;
const MID_LINE = Number.POSITIVE_INFINITY;
const NO_BYTE = -1;

/**
 * Uses up a broken record, as far as the next line that is indented no more than `indent` and does not close a
 * bracket at that depth. A DOCUMENT also ends at a bracket after NULs and, on its first line,
 * between `}` and `{"`.
 *
 * It has at least `known` bytes. `dropped` is its head, if the bytes before the input's start were dropped.
 */
export function* takeBroken(records: Records, indent: number, known = 0, dropped?: Piece): Waiting<Piece> {
  const { input } = records;
  const isDocument = indent === DOCUMENT;
  const ownIndent = Math.max(indent, 0);
  let head = dropped;
  let length = known;
  let lineIndent =
    isDocument && dropped !== undefined && known === 0 && input.startsLine ? input.indent : MID_LINE;
  let isInFirstLine = true;
  let previous = NO_BYTE;

  for (; length < input.available || (yield* input.has(length + 1)); length++) {
    const byte = input.at(length);
    if (byte === LINE_FEED) {
      lineIndent = 0;
      isInFirstLine = false;
    } else if (isSpace(byte)) lineIndent++;
    else {
      if (lineIndent < ownIndent || (lineIndent === ownIndent && !isCloser(byte))) break;
      const mayBeSeam = isInFirstLine && previous === CLOSE_BRACE && byte === OPEN_BRACE;
      if (isDocument && (mayBeSeam || (previous === 0 && isOpener(byte))) && (yield* input.has(length + 2))) {
        const next = input.at(length + 1);
        // In UTF-16, every bracket stands between NULs.
        if (mayBeSeam ? next === QUOTE : next !== 0) break;
      }
      lineIndent = MID_LINE;
      previous = byte;
    }
    if (length >= records.mostHeld) {
      head ??= records.head();
      input.advance(length);
      length = 0;
    }
  }
  if (head === undefined) return records.takePiece(length);
  input.advance(length);
  return head;
}
