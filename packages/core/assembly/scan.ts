// Checks JSON's grammar and writes the tape, one window at a time. Positions count from the
// window's start. The loop is one function because WebAssembly has no cheap way to share locals.
import {
  COMPLETE,
  CUT_ELSEWHERE,
  CUT_IN_MEMBER,
  CUT_IN_STRING,
  ENTRY_WORDS,
  INPUT_AT,
  INVALID,
  QUOTE_WORD,
  RESULT_AT,
  RESUME_WORD,
  STACK_AT,
  TAPE_WORD,
  TOO_DEEP,
} from "../src/scan/layout";
import { markStops, nextStop, stopsFrom } from "./stops";
import { LINE_FEEDS, RETURNS, repeated, SPACES, TABS, X46, X75 } from "./vectors";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const CLOSE_BRACE = 0x7d;
/** Stands for the closing bracket outside all containers; no byte equals it. */
const NO_CLOSER = 0x100;
const FRAME_BYTES = 16;
/** A fault this near the window's end may be a token that the window cut in two. */
const LONGEST_TOKEN = 6;

// What a window leaves for the next.
let savedTop: usize = 0;
let savedCloser: u32 = 0;

// @inline
function byteAt(at: usize): u32 {
  return load<u8>(at, INPUT_AT);
}

// @inline
function spacesAt(at: usize): u32 {
  const bytes = v128.load(at, INPUT_AT);
  const blanks = v128.or(i8x16.eq(bytes, repeated(SPACES)), i8x16.eq(bytes, repeated(TABS)));
  const breaks = v128.or(i8x16.eq(bytes, repeated(LINE_FEEDS)), i8x16.eq(bytes, repeated(RETURNS)));
  return i8x16.bitmask(v128.or(blanks, breaks));
}

// @inline
function skipSpace(from: usize): usize {
  let at = from;
  let spaces = spacesAt(at);
  if (spaces === 0xffff) {
    do {
      at += 16;
      spaces = spacesAt(at);
    } while (spaces === 0xffff);
  }
  return at + ctz(~spaces);
}

/** One bit for each of the 16 bytes from `at` on that is a digit. */
// @inline
function digitsAt(at: usize): u32 {
  // Adding 0x46 moves the digits to the top of the signed range.
  return i8x16.bitmask(i8x16.gt_s(i8x16.add(v128.load(at, INPUT_AT), repeated(X46)), repeated(X75)));
}

// @inline
function skipDigits(from: usize): usize {
  let at = from;
  while (digitsAt(at) === 0xffff) at += 16;
  return at + ctz(~digitsAt(at));
}

// @inline
function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}

/** For each byte, whether it is a hexadecimal digit. */
const HEX = memory.data(256);
for (let byte: u32 = 0; byte < 256; byte++) store<u8>(HEX + byte, isDigit(byte) || (byte | 0x20) - 0x61 < 6);

// @inline
function isHex(byte: u32): i32 {
  return load<u8>(byte, HEX);
}

/** The length of the escape whose backslash is at `at`, or 0 if there is none. */
// @inline
function escapeLength(at: usize): usize {
  if (byteAt(at) !== BACKSLASH) return 0;
  const letter = byteAt(at + 1);
  if (letter === 0x75) {
    return isHex(byteAt(at + 2)) & isHex(byteAt(at + 3)) & isHex(byteAt(at + 4)) & isHex(byteAt(at + 5))
      ? 6
      : 0;
  }
  // Counted from the backslash, the bits are \ b f n r t.
  const isLetter = i32(letter - BACKSLASH < 32) & (0x1440441 >> (letter - BACKSLASH));
  return (isLetter | i32(letter === QUOTE) | i32(letter === 0x2f)) << 1;
}

/** From a stop within a string, finds the closing quote, or the first byte that is wrong. */
// @inline
function skipEscapes(stop: usize): usize {
  let at = stop;
  for (let length = escapeLength(at); length; length = escapeLength(at)) {
    at += length;
    if (byteAt(at) !== BACKSLASH) at = nextStop(at);
  }
  return at;
}

// @inline
function writeEntry(out: usize, start: usize, end: usize, key: i32, span: usize): void {
  store<u32>(out, start);
  store<u32>(out, end, 4);
  store<i32>(out, key, 8);
  store<u32>(out, span, 12);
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
  if (!markStops(length)) return INVALID;
  const stackEnd: usize = STACK_AT + maxDepth * FRAME_BYTES;
  let top: usize = resumes ? savedTop : STACK_AT;
  let closer: u32 = resumes ? savedCloser : NO_CLOSER;
  let out = tape;
  let at: usize = 0;
  let start: usize = 0;
  let outcome = CUT_IN_MEMBER;

  while (true) {
    let byte = byteAt(at);
    if (byte <= 0x20) {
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
      if (afterOpening << 16) {
        const keyEnd = at + 1 + <usize>ctz(afterOpening);
        if (load<u32>(keyEnd, INPUT_AT) << 8 === 0x223a2200) {
          let rest = afterOpening & (afterOpening - 1);
          rest &= rest - 1;
          const end = at + 1 + <usize>select(ctz(rest), ctz(stopsFrom(at + 57) | (1 << 56)) + 56, rest);
          if (load<u16>(end, INPUT_AT) === 0x2c22) {
            writeEntry(out, start + origin, end + 1 + origin, <i32>(keyEnd + 1 - start), ENTRY_WORDS);
            out += ENTRY_WORDS * 4;
            at = end + 2;
            continue;
          }
        }
        at = keyEnd;
      } else at = nextStop(at + 1);
      key = <i32>(at + 1 - start);
      if (load<u16>(at, INPUT_AT) !== 0x3a22) {
        if (byteAt(at) !== QUOTE) {
          at = skipEscapes(at);
          if (byteAt(at) !== QUOTE) break;
          key = <i32>(start - at - 1);
        }
        at = skipSpace(at + 1) - 1;
        if (byteAt(at + 1) !== 0x3a) break;
      }
      at += 2;
      byte = byteAt(at);
      if (byte <= 0x20) {
        at = byte === 0x20 && byteAt(at + 1) > 0x20 ? at + 1 : skipSpace(at);
        byte = byteAt(at);
      }
    }

    if (byte === QUOTE) {
      const quote = at;
      at = nextStop(at + 1);
      if (byteAt(at) !== QUOTE) {
        at = skipEscapes(at);
        if (byteAt(at) !== QUOTE) {
          store<u32>(RESULT_AT + QUOTE_WORD * 4, quote + origin);
          outcome = CUT_IN_STRING;
          break;
        }
      }
      at++;
    } else if (byte <= 0x39) {
      if (byte === 0x2d) byte = byteAt(++at);
      if (!isDigit(byte)) break;
      // One look at 32 bytes finds the ends of both the whole part and the fraction of most numbers.
      // It starts at the member, so that it need not wait for the key's end to be found.
      const first = at;
      const others = at - start < 32 ? ~(digitsAt(start) | (digitsAt(start + 16) << 16)) >> (at - start) : 0;
      if (byte === 0x30) at++;
      else if (others) at += ctz(others);
      else at = skipDigits(at);
      byte = byteAt(at);
      if (byte === 0x2e) {
        if (!isDigit(byteAt(++at))) break;
        const afterDot = others & (others - 1);
        if (afterDot) at = first + ctz(afterDot);
        else at = skipDigits(at);
        byte = byteAt(at);
      }
      if ((byte | 0x20) === 0x65) {
        byte = byteAt(++at);
        if (byte === 0x2b || byte === 0x2d) at++;
        if (!isDigit(byteAt(at))) break;
        at = skipDigits(at + 1);
      }
    } else if ((byte | 0x20) === 0x7b) {
      if (top === stackEnd) return TOO_DEEP;
      at++;
      if (byteAt(at) <= 0x20) {
        at = skipSpace(at);
        // Whether this container is empty may show only in the next window.
        if (at === length) break;
      }
      if (byteAt(at) !== byte + 2) {
        store<u32>(top, start + origin);
        store<u32>(top, closer, 4);
        store<i32>(top, key, 8);
        store<u32>(top, out - tapeOrigin, 12);
        top += FRAME_BYTES;
        closer = byte + 2;
        continue;
      }
      at++;
    } else {
      const word = load<u32>(at, INPUT_AT);
      // "null", "true" and "fals", little-endian.
      if (word === 0x6c6c756e || word === 0x65757274) at += 4;
      else if (word === 0x736c6166 && byteAt(at + 4) === 0x65) at += 5;
      else break;
    }
    writeEntry(out, start + origin, at + origin, key, ENTRY_WORDS);
    out += ENTRY_WORDS * 4;

    byte = byteAt(at);
    if (byte === 0x2c && closer !== NO_CLOSER) {
      at++;
      continue;
    }
    while (byte !== 0x2c) {
      if (byte === closer) {
        at++;
        top -= FRAME_BYTES;
        const opened = load<u32>(top);
        const firstEntry = load<u32>(top, 12) + tapeOrigin;
        // Only what opened in this window is pruned: earlier entries may have been moved out.
        if (opened - origin < at && at + origin - opened <= pruneBytes) out = firstEntry;
        writeEntry(out, opened, at + origin, load<i32>(top, 8), ((out - firstEntry) >> 2) + ENTRY_WORDS);
        out += ENTRY_WORDS * 4;
        closer = load<u32>(top, 4);
      } else if (at === length) {
        store<u32>(RESULT_AT + TAPE_WORD * 4, out);
        return closer === NO_CLOSER ? COMPLETE : CUT_ELSEWHERE;
      } else {
        const next = skipSpace(at);
        if (next === at) return INVALID;
        at = next;
      }
      byte = byteAt(at);
    }
    if (closer === NO_CLOSER) return INVALID;
    at++;
  }

  if (at + LONGEST_TOKEN < length) return INVALID;
  savedTop = top;
  savedCloser = closer;
  store<u32>(RESULT_AT + RESUME_WORD * 4, start + origin);
  store<u32>(RESULT_AT + TAPE_WORD * 4, out);
  return outcome;
}

/**
 * Checks a window from the inside of a string that is longer than a window.
 * Gives the position of the closing quote or of the first byte in doubt, or -1 for bad UTF-8.
 */
export function scanStringPart(length: usize): isize {
  return markStops(length) ? skipEscapes(nextStop(0)) : -1;
}
