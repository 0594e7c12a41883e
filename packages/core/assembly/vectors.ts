import {
  AT,
  BACKSLASH,
  CLOSE_BRACE,
  COLON,
  COMMA,
  DOT,
  LINE_FEED,
  NINE,
  OPEN_BRACE,
  PERCENT,
  QUOTE,
  RETURN,
  SLASH,
  SPACE,
  TAB,
  ZERO,
} from "./bytes";

export const VECTOR_BYTES = 16;
/** The kernel's passes take four vectors at a time, for which a bit each makes a 64-bit word. */
export const BLOCK_BYTES = 64;
/** The bitmask of a vector whose every lane is set. */
export const ALL_LANES = 0xffff;
const HIGHEST_SIGNED = 0x7f;

// The names of the vectors that `repeated` gives.
export const TABS = 0;
export const LINE_FEEDS = 1;
export const RETURNS = 2;
export const SPACES = 3;
export const QUOTES = 4;
export const COMMAS = 5;
export const BACKSLASHES = 6;
export const OPEN_BRACES = 7;
export const CLOSE_BRACES = 8;
/** Flipping this bit puts the quote at 0x20, right above the control characters. */
export const QUOTE_FLIPS = 9;
/** Adding this moves the digits to the top of the signed range, where they are above the next. */
export const DIGIT_SHIFTS = 10;
export const BELOW_SHIFTED_DIGITS = 11;
/** Setting these bits turns each of the four brackets into the next. */
export const BRACKET_BITS = 12;
export const MERGED_BRACKETS = 13;
export const LOW_NIBBLES = 14;
export const TOP_BITS = 15;
/** Subtracting these leaves the top bit set only in a lead of three or four bytes, and of four. */
export const THREE_BYTE_LEADS = 16;
export const FOUR_BYTE_LEADS = 17;
/** As signed bytes, only the continuations of UTF-8 are not above this. */
export const LAST_CONTINUATIONS = 18;
export const ATS = 19;
export const PERCENTS = 20;
export const DOTS = 21;
export const COLONS = 22;
export const SLASHES = 23;
const VECTORS = 24;

// V8 rebuilds a vector literal at every use, in four instructions. One loaded from memory
// before a loop stays in a register.
const REPEATED = memory.data(VECTORS * VECTOR_BYTES, VECTOR_BYTES);

function define(name: i32, byte: i32): void {
  v128.store(REPEATED + <usize>name * VECTOR_BYTES, i8x16.splat(<i8>byte));
}

define(TABS, TAB);
define(LINE_FEEDS, LINE_FEED);
define(RETURNS, RETURN);
define(SPACES, SPACE);
define(QUOTES, QUOTE);
define(COMMAS, COMMA);
define(BACKSLASHES, BACKSLASH);
define(OPEN_BRACES, OPEN_BRACE);
define(CLOSE_BRACES, CLOSE_BRACE);
define(QUOTE_FLIPS, QUOTE ^ SPACE);
define(DIGIT_SHIFTS, HIGHEST_SIGNED - NINE);
define(BELOW_SHIFTED_DIGITS, HIGHEST_SIGNED - NINE + ZERO - 1);
define(BRACKET_BITS, 0x26);
define(MERGED_BRACKETS, 0x7f);
define(LOW_NIBBLES, 0x0f);
define(TOP_BITS, 0x80);
define(THREE_BYTE_LEADS, 0xe0 - 0x80);
define(FOUR_BYTE_LEADS, 0xf0 - 0x80);
define(LAST_CONTINUATIONS, 0xbf);
define(ATS, AT);
define(PERCENTS, PERCENT);
define(DOTS, DOT);
define(COLONS, COLON);
define(SLASHES, SLASH);

/** Sixteen copies of one of the bytes named above. */
// @inline
export function repeated(name: i32): v128 {
  return v128.load(REPEATED + <usize>name * VECTOR_BYTES);
}

// @inline
export function sameAs(name: i32, bytes: v128): v128 {
  return i8x16.eq(bytes, repeated(name));
}

/** One bit for each of the bytes that is the one named. */
// @inline
export function lanesOf(name: i32, bytes: v128): u32 {
  return i8x16.bitmask(sameAs(name, bytes));
}

/** Clears the bits for the bytes of a vector at `at` that lie from `to` on. */
// @inline
export function before(to: usize, at: usize, bits: u32): u32 {
  return bits & ((1 << (<u32>min<usize>(to - at, VECTOR_BYTES))) - 1);
}

/** One bit for each of 64 lanes. */
// @inline
export function bitmask64(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = <u32>(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  const high = <u32>(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16));
  return <u64>low | ((<u64>high) << 32);
}

/** Overwrites what an earlier input left after `end`. A zero byte is valid nowhere in JSON. */
// @inline
export function padWithZeros(end: usize): void {
  const zeros = i8x16.splat(0);
  v128.store(end, zeros);
  v128.store(end, zeros, VECTOR_BYTES);
  v128.store(end, zeros, 2 * VECTOR_BYTES);
  v128.store(end, zeros, 3 * VECTOR_BYTES);
}
