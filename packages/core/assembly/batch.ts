// Scans the records of one window in one call, each on its own. It takes only records that are plainly good,
// and stops before any other: what that one is, and where it ends, is for the caller to work out.
// It is compiled apart from kernel.ts, so that a bundle without streams leaves it out.
import {
  CHARACTERS_WORD,
  COMPLETE,
  ELEMENTS,
  INPUT_AT,
  INVALID,
  IS_CUT_WORD,
  LAST_LINE_WORD,
  LINES_WORD,
  MEMBERS,
  MOST_ROWS,
  RESULT_AT,
  ROW_END,
  ROW_IS_SPACED,
  ROW_KEY_END,
  ROW_KEY_START,
  ROW_LINES,
  ROW_START,
  ROW_TAPE_END,
  ROW_WORDS,
  ROWS_AT,
  SEQUENCE,
  TOO_DEEP,
} from "../src/scan/kernel-memory";
import { WORD_BYTES } from "../src/scan/tape-format";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LINE_FEED,
  QUOTE,
  RECORD_SEPARATOR,
  RETURN,
  SPACE,
  TAB,
} from "./bytes";
import { scanValue, tapeEnd, valueEnd } from "./scan";
import { markStops, nextStop, soundLength } from "./stops";
import { byteAt, isOpener, skipEscapes, skipSpace, spacingRuns } from "./tokens";
import { before, LAST_CONTINUATIONS, LINE_FEEDS, repeated, VECTOR_BYTES } from "./vectors";

export { runOne, runRows } from "./job";

let lines: u32 = 0;
let lastLine: usize = 0;

// @inline
function countLines(from: usize, to: usize): void {
  for (let at = from; at < to; at += VECTOR_BYTES) {
    const feeds = before(to, at, i8x16.bitmask(i8x16.eq(v128.load(at, INPUT_AT), repeated(LINE_FEEDS))));
    lines += popcnt(feeds);
    if (feeds) lastLine = at + 32 - clz(feeds);
  }
}

function countCharacters(from: usize, to: usize): u32 {
  let count: u32 = 0;
  for (let at = from; at < to; at += VECTOR_BYTES) {
    const starts = i8x16.bitmask(i8x16.gt_s(v128.load(at, INPUT_AT), repeated(LAST_CONTINUATIONS)));
    count += popcnt(before(to, at, starts));
  }
  return count;
}

/** The first byte after a document that tells whether it ends there. */
// @inline
function afterDocument(end: usize, isContainer: bool): usize {
  let at = end;
  while (byteAt(at) === SPACE || byteAt(at) === TAB || (byteAt(at) === RETURN && !isContainer)) at++;
  return at;
}

// @inline
function nextToken(at: usize): usize {
  return byteAt(at) > SPACE ? at : skipSpace(at);
}

// @inline
function setResult(word: usize, result: u32): void {
  store<u32>(RESULT_AT + word * WORD_BYTES, result);
}

/**
 * Scans records from the start of a window that stands at `origin` in the input. It writes their entries from
 * `tape` on and a row for each, and gives their number.
 */
export function scanBatch(
  windowLength: usize,
  origin: usize,
  tape: usize,
  maxDepth: usize,
  maxBytes: usize,
  framing: i32,
): i32 {
  let length = windowLength;
  if (!markStops(0, length)) {
    length = soundLength;
    markStops(0, length);
  }
  lines = 0;
  lastLine = 0;
  let count = 0;
  let out = tape;
  let taken: usize = 0;
  let at: usize = 0;
  let isCut = false;

  while (count < MOST_ROWS) {
    const row = <usize>(ROWS_AT + count * ROW_WORDS * WORD_BYTES);
    let start = at;
    if (framing === MEMBERS) {
      if (byteAt(at) !== QUOTE) break;
      const quote = skipEscapes(nextStop(at + 1));
      if (byteAt(quote) !== QUOTE) break;
      const colon = nextToken(quote + 1);
      if (byteAt(colon) !== COLON) break;
      start = nextToken(colon + 1);
      if (start - at > maxBytes) break;
      store<u32>(row, at + origin, ROW_KEY_START * WORD_BYTES);
      store<u32>(row, quote + 1 + origin, ROW_KEY_END * WORD_BYTES);
    }

    const runsBefore = spacingRuns;
    const outcome = scanValue(start, length, origin, out, tape, maxDepth, 0, false);
    if (outcome !== COMPLETE) {
      isCut = outcome !== INVALID && outcome !== TOO_DEEP;
      break;
    }
    const mayHaveLines = spacingRuns !== runsBefore;
    const isContainer = isOpener(byteAt(start));
    const after = framing >= ELEMENTS ? nextToken(valueEnd) : afterDocument(valueEnd, isContainer);
    const next = byteAt(after);
    const isDelimited =
      framing >= ELEMENTS
        ? next === COMMA || next === (framing === ELEMENTS ? CLOSE_BRACKET : CLOSE_BRACE)
        : next === LINE_FEED || (isContainer && (next === RETURN || isOpener(next)));
    if (!isDelimited || after - start > maxBytes) {
      isCut = after === length;
      break;
    }

    countLines(taken, start);
    store<u32>(row, start + origin, ROW_START * WORD_BYTES);
    store<u32>(row, valueEnd + origin, ROW_END * WORD_BYTES);
    store<u32>(row, (tapeEnd - tape) / WORD_BYTES, ROW_TAPE_END * WORD_BYTES);
    store<u32>(row, lines, ROW_LINES * WORD_BYTES);
    store<u32>(row, mayHaveLines, ROW_IS_SPACED * WORD_BYTES);
    if (mayHaveLines) countLines(start, valueEnd);
    count++;
    taken = valueEnd;
    out = tapeEnd;

    if (framing >= ELEMENTS && next !== COMMA) break;
    at = nextToken(isOpener(next) ? after : after + 1);
    while (framing === SEQUENCE && byteAt(at) === RECORD_SEPARATOR) at = nextToken(at + 1);
  }

  setResult(LINES_WORD, lines);
  setResult(LAST_LINE_WORD, <u32>(lastLine + origin));
  setResult(CHARACTERS_WORD, countCharacters(lastLine, taken));
  setResult(IS_CUT_WORD, u32(isCut && length === windowLength));
  return count;
}
