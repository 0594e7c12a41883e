// Steps over spacing, digits and escapes in the window.
import { INPUT_AT, LONGEST_ESCAPE } from "../src/scan/kernel-memory";
import {
  BACKSLASH,
  CASE_BIT,
  ESCAPE_LETTERS,
  LETTER_A,
  LETTER_F,
  LETTER_U,
  NINE,
  OPEN_BRACE,
  QUOTE,
  SLASH,
  ZERO,
} from "./bytes";
import { nextStop } from "./stops";
import {
  ALL_LANES,
  BELOW_SHIFTED_DIGITS,
  DIGIT_SHIFTS,
  LINE_FEEDS,
  RETURNS,
  repeated,
  SPACES,
  TABS,
  VECTOR_BYTES,
} from "./vectors";

// @inline
export function byteAt(at: usize): u32 {
  return load<u8>(at, INPUT_AT);
}

// @inline
function spacesAt(at: usize): u32 {
  const bytes = v128.load(at, INPUT_AT);
  const blanks = v128.or(i8x16.eq(bytes, repeated(SPACES)), i8x16.eq(bytes, repeated(TABS)));
  const breaks = v128.or(i8x16.eq(bytes, repeated(LINE_FEEDS)), i8x16.eq(bytes, repeated(RETURNS)));
  return i8x16.bitmask(v128.or(blanks, breaks));
}

/** Counts the calls of `skipSpace`. While it stands still, no line feed is passed. */
export let spacingRuns: u32 = 0;

// @inline
export function skipSpace(from: usize): usize {
  spacingRuns++;
  let at = from;
  let spaces = spacesAt(at);
  if (spaces === ALL_LANES) {
    do {
      at += VECTOR_BYTES;
      spaces = spacesAt(at);
    } while (spaces === ALL_LANES);
  }
  return at + ctz(~spaces);
}

// @inline
export function digitsIn(bytes: v128): v128 {
  return i8x16.gt_s(i8x16.add(bytes, repeated(DIGIT_SHIFTS)), repeated(BELOW_SHIFTED_DIGITS));
}

/** One bit for each of the 16 bytes from `at` on that is a digit. */
// @inline
export function digitsAt(at: usize): u32 {
  return i8x16.bitmask(digitsIn(v128.load(at, INPUT_AT)));
}

// @inline
export function skipDigits(from: usize): usize {
  let at = from;
  while (digitsAt(at) === ALL_LANES) at += VECTOR_BYTES;
  return at + ctz(~digitsAt(at));
}

// @inline
export function isDigit(byte: u32): bool {
  return byte - ZERO <= NINE - ZERO;
}

// @inline
export function isOpener(byte: u32): bool {
  return (byte | CASE_BIT) === OPEN_BRACE;
}

/** For each byte, whether it is a hexadecimal digit. */
const HEX = memory.data(256);
for (let byte: u32 = 0; byte < 256; byte++)
  store<u8>(HEX + byte, isDigit(byte) || (byte | CASE_BIT) - LETTER_A <= LETTER_F - LETTER_A);

// @inline
function isHex(byte: u32): i32 {
  return load<u8>(byte, HEX);
}

/** The length of the escape whose backslash is at `at`, or 0 if there is none. */
// @inline
function escapeLength(at: usize): usize {
  if (byteAt(at) !== BACKSLASH) return 0;
  const letter = byteAt(at + 1);
  if (letter === LETTER_U) {
    return isHex(byteAt(at + 2)) & isHex(byteAt(at + 3)) & isHex(byteAt(at + 4)) & isHex(byteAt(at + 5))
      ? LONGEST_ESCAPE
      : 0;
  }
  const isLetter = i32(letter - BACKSLASH < 32) & (ESCAPE_LETTERS >> (letter - BACKSLASH));
  return (isLetter | i32(letter === QUOTE) | i32(letter === SLASH)) << 1;
}

/** From a stop within a string, finds the closing quote, or the first byte that is wrong. */
// @inline
export function skipEscapes(stop: usize): usize {
  let at = stop;
  for (let length = escapeLength(at); length; length = escapeLength(at)) {
    at += length;
    if (byteAt(at) !== BACKSLASH) at = nextStop(at);
  }
  return at;
}
