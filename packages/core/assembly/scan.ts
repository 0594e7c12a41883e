// Checks JSON's grammar and writes the tape, one window at a time. Positions count from the
// window's start. The loop is one function because WebAssembly has no cheap way to share locals.
import {
  COMPLETE,
  CUT_ELSEWHERE,
  CUT_IN_MEMBER,
  CUT_IN_STRING,
  INPUT_AT,
  INVALID,
  LONGEST_ESCAPE,
  QUOTE_WORD,
  RESULT_AT,
  RESUME_WORD,
  STACK_AT,
  TAPE_WORD,
  TOO_DEEP,
} from "../src/scan/kernel-memory";
import { END, ENTRY_WORDS, KEY, SPAN, START, WORD_BYTES } from "../src/scan/tape-format";
import {
  CASE_BIT,
  CLOSE_BRACE,
  CLOSER_DISTANCE,
  COLON,
  COMMA,
  DOT,
  LETTER_E,
  MINUS,
  NINE,
  OPEN_BRACE,
  PLUS,
  QUOTE,
  QUOTE_COLON,
  QUOTE_COLON_QUOTE,
  QUOTE_COMMA,
  SPACE,
  SPELLS_FALS,
  SPELLS_NULL,
  SPELLS_TRUE,
  ZERO,
} from "./bytes";
import { markStops, nextStop, STOPS_PER_LOAD, stopsFrom } from "./stops";
import { byteAt, digitsAt, isDigit, skipDigits, skipEscapes, skipSpace } from "./tokens";
import { VECTOR_BYTES } from "./vectors";

/** Stands for the closing bracket outside all containers; no byte equals it. */
const NO_CLOSER = 0x100;
/** Shifting this many bits out of `stopsFrom` leaves the stops near enough for the short path. */
const FAR_STOPS = 16;
const ENTRY_BYTES = ENTRY_WORDS * WORD_BYTES;
/** How many bytes from a member's start are looked at for a number's end. */
const DIGIT_LOOK_BYTES: usize = 2 * VECTOR_BYTES;

// The byte offsets in a frame of the stack: what an open container's entry will need, and the closer outside it.
const FRAME_START = 0;
const FRAME_OUTER_CLOSER = 4;
const FRAME_KEY = 8;
const FRAME_FIRST_ENTRY = 12;
const FRAME_BYTES = 16;

// What a window leaves for the next.
let savedTop: usize = 0;
let savedCloser: u32 = 0;

// @inline
function writeEntry(out: usize, start: usize, end: usize, key: i32, span: usize): void {
  store<u32>(out, start, START * WORD_BYTES);
  store<u32>(out, end, END * WORD_BYTES);
  store<i32>(out, key, KEY * WORD_BYTES);
  store<u32>(out, span, SPAN * WORD_BYTES);
}

/** Where the last value that was COMPLETE ends, and where its tape does. */
export let valueEnd: usize = 0;
export let tapeEnd: usize = 0;

/** Scans from `from` to the end of one value, in a window whose stops are marked. `scan` has the rest. */
export function scanValue(
  from: usize,
  length: usize,
  origin: usize,
  tape: usize,
  tapeOrigin: usize,
  maxDepth: usize,
  pruneBytes: usize,
  resumes: bool,
): i32 {
  const stackEnd: usize = STACK_AT + maxDepth * FRAME_BYTES;
  let top: usize = resumes ? savedTop : STACK_AT;
  let closer: u32 = resumes ? savedCloser : NO_CLOSER;
  let out = tape;
  let at = from;
  let start: usize = 0;
  let outcome = CUT_IN_MEMBER;

  while (true) {
    let byte = byteAt(at);
    if (byte <= SPACE) {
      at = skipSpace(at);
      byte = byteAt(at);
    }
    start = at;
    let key = 0;

    if (closer === CLOSE_BRACE) {
      if (byte !== QUOTE) break;
      // The commonest member, `"key":"text",` with no escapes, has its four quotes in one or two words of the
      // bitmap, so finding the last need not wait for the others.
      const afterOpening = stopsFrom(at + 1);
      if (afterOpening << FAR_STOPS) {
        const keyEnd = at + 1 + <usize>ctz(afterOpening);
        if (load<u32>(keyEnd, INPUT_AT) << 8 === QUOTE_COLON_QUOTE << 8) {
          let rest = afterOpening & (afterOpening - 1);
          rest &= rest - 1;
          const end =
            at +
            1 +
            <usize>(
              select(
                ctz(rest),
                ctz(stopsFrom(at + 1 + STOPS_PER_LOAD) | (1 << STOPS_PER_LOAD)) + STOPS_PER_LOAD,
                rest,
              )
            );
          if (load<u16>(end, INPUT_AT) === QUOTE_COMMA) {
            writeEntry(out, start + origin, end + 1 + origin, <i32>(keyEnd + 1 - start), ENTRY_WORDS);
            out += ENTRY_BYTES;
            at = end + 2;
            continue;
          }
        }
        at = keyEnd;
      } else at = nextStop(at + 1);
      key = <i32>(at + 1 - start);
      if (load<u16>(at, INPUT_AT) !== QUOTE_COLON) {
        if (byteAt(at) !== QUOTE) {
          at = skipEscapes(at);
          if (byteAt(at) !== QUOTE) break;
          key = <i32>(start - at - 1);
        }
        at = skipSpace(at + 1) - 1;
        if (byteAt(at + 1) !== COLON) break;
      }
      at += 2;
      byte = byteAt(at);
      if (byte <= SPACE) {
        at = byte === SPACE && byteAt(at + 1) > SPACE ? at + 1 : skipSpace(at);
        byte = byteAt(at);
      }
    }

    if (byte === QUOTE) {
      const quote = at;
      at = nextStop(at + 1);
      if (byteAt(at) !== QUOTE) {
        at = skipEscapes(at);
        if (byteAt(at) !== QUOTE) {
          store<u32>(RESULT_AT + QUOTE_WORD * WORD_BYTES, quote + origin);
          outcome = CUT_IN_STRING;
          break;
        }
      }
      at++;
    } else if (byte <= NINE) {
      if (byte === MINUS) byte = byteAt(++at);
      if (!isDigit(byte)) break;
      // One look at 32 bytes finds the ends of both the whole part and the fraction of most numbers.
      // It starts at the member, so that it need not wait for the key's end to be found.
      const first = at;
      const others =
        at - start < DIGIT_LOOK_BYTES
          ? ~(digitsAt(start) | (digitsAt(start + VECTOR_BYTES) << VECTOR_BYTES)) >> (at - start)
          : 0;
      if (byte === ZERO) at++;
      else if (others) at += ctz(others);
      else at = skipDigits(at);
      byte = byteAt(at);
      if (byte === DOT) {
        if (!isDigit(byteAt(++at))) break;
        const afterDot = others & (others - 1);
        if (afterDot) at = first + ctz(afterDot);
        else at = skipDigits(at);
        byte = byteAt(at);
      }
      if ((byte | CASE_BIT) === LETTER_E) {
        byte = byteAt(++at);
        if (byte === PLUS || byte === MINUS) at++;
        if (!isDigit(byteAt(at))) break;
        at = skipDigits(at + 1);
      }
    } else if ((byte | CASE_BIT) === OPEN_BRACE) {
      if (top === stackEnd) return TOO_DEEP;
      at++;
      if (byteAt(at) <= SPACE) {
        at = skipSpace(at);
        // Whether this container is empty may show only in the next window.
        if (at === length) break;
      }
      if (byteAt(at) !== byte + CLOSER_DISTANCE) {
        store<u32>(top, start + origin, FRAME_START);
        store<u32>(top, closer, FRAME_OUTER_CLOSER);
        store<i32>(top, key, FRAME_KEY);
        store<u32>(top, out - tapeOrigin, FRAME_FIRST_ENTRY);
        top += FRAME_BYTES;
        closer = byte + CLOSER_DISTANCE;
        continue;
      }
      at++;
    } else {
      const word = load<u32>(at, INPUT_AT);
      if (word === SPELLS_NULL || word === SPELLS_TRUE) at += 4;
      else if (word === SPELLS_FALS && byteAt(at + 4) === LETTER_E) at += 5;
      else break;
    }
    writeEntry(out, start + origin, at + origin, key, ENTRY_WORDS);
    out += ENTRY_BYTES;

    byte = byteAt(at);
    if (byte === COMMA && closer !== NO_CLOSER) {
      at++;
      continue;
    }
    while (byte !== COMMA) {
      if (byte === closer) {
        at++;
        top -= FRAME_BYTES;
        const opened = load<u32>(top, FRAME_START);
        const firstEntry = load<u32>(top, FRAME_FIRST_ENTRY) + tapeOrigin;
        // Only what opened in this window is pruned: earlier entries may have been moved out.
        if (opened - origin < at && at + origin - opened <= pruneBytes) out = firstEntry;
        writeEntry(
          out,
          opened,
          at + origin,
          load<i32>(top, FRAME_KEY),
          (out - firstEntry) / WORD_BYTES + ENTRY_WORDS,
        );
        out += ENTRY_BYTES;
        closer = load<u32>(top, FRAME_OUTER_CLOSER);
      } else if (closer === NO_CLOSER) break;
      else if (at === length) return CUT_ELSEWHERE;
      else {
        const next = skipSpace(at);
        if (next === at) return INVALID;
        at = next;
      }
      byte = byteAt(at);
    }
    if (closer === NO_CLOSER) {
      valueEnd = at;
      tapeEnd = out;
      return COMPLETE;
    }
    at++;
  }

  if (at + LONGEST_ESCAPE < length) return INVALID;
  savedTop = top;
  savedCloser = closer;
  store<u32>(RESULT_AT + RESUME_WORD * WORD_BYTES, start + origin);
  store<u32>(RESULT_AT + TAPE_WORD * WORD_BYTES, out);
  return outcome;
}

/**
 * Scans `length` bytes that stand at `origin` in the input, and writes entries from `tape` on.
 * `tapeOrigin` is the address that the tape's first word would have, had none been moved out.
 */
export function scan(
  length: usize,
  origin: usize,
  tape: usize,
  tapeOrigin: usize,
  maxDepth: usize,
  pruneBytes: usize,
  resumes: bool,
): i32 {
  if (!markStops(0, length)) return INVALID;
  const outcome = scanValue(0, length, origin, tape, tapeOrigin, maxDepth, pruneBytes, resumes);
  if (outcome !== COMPLETE) return outcome;
  store<u32>(RESULT_AT + TAPE_WORD * WORD_BYTES, tapeEnd);
  return valueEnd === length || skipSpace(valueEnd) === length ? COMPLETE : INVALID;
}

/**
 * Checks a window from the inside of a string that is longer than a window.
 * Gives the position of the closing quote or of the first byte in doubt, or -1 for bad UTF-8.
 */
export function scanStringPart(length: usize): isize {
  return markStops(0, length) ? skipEscapes(nextStop(0)) : -1;
}
