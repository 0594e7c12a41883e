// The named masks, for ASCII email addresses and IPv4. It gives up on the rest, which query/transform/masks.ts finds.
import { MASKS_EMAILS, MASKS_IPS } from "../src/scan/job-format";
import {
  AT,
  CASE_BIT,
  DOT,
  FIRST_NON_ASCII,
  LETTER_A,
  LETTER_K,
  LETTER_M,
  LETTER_Z,
  MINUS,
  PERCENT,
  PLUS,
  UNDERSCORE,
  ZERO,
} from "./bytes";
import { byte } from "./record";
import { giveUp, hasGivenUp, SPLICE_BYTES, SPLICE_FROM, splice, spliceTop } from "./splices";
import { digitsIn, isDigit } from "./tokens";
import {
  ATS,
  BACKSLASHES,
  before,
  COLONS,
  DOTS,
  lanesOf,
  PERCENTS,
  QUOTES,
  SLASHES,
  sameAs,
  VECTOR_BYTES,
} from "./vectors";

const HIDDEN = memory.data<u8>([0x2a, 0x2a, 0x2a]);
const SPELLS_40: u32 = 0x3034;
const IPV6_GROUPS = 8;

// @inline
function isLetter(character: u32): bool {
  return (character | CASE_BIT) - LETTER_A <= LETTER_Z - LETTER_A;
}

// @inline
function isInWord(character: u32): bool {
  return isLetter(character) || isDigit(character);
}

/** Where the text that is being walked starts, and the last place in it that `lastSign` has not passed. */
export let floor: usize = 0;
export let sign: usize = 0;

// @inline
export function searchSigns(from: usize, to: usize): void {
  floor = from;
  sign = to;
}

/** Marks the escapes, and a byte in everything that a named mask could match. */
// @inline
function signsAt(at: usize, flags: u32): v128 {
  const bytes = v128.load(at);
  const signs = v128.or(v128.or(sameAs(ATS, bytes), sameAs(PERCENTS, bytes)), sameAs(BACKSLASHES, bytes));
  if (!(flags & MASKS_IPS)) return signs;
  const next = v128.load(at, 1);
  const dots = v128.and(sameAs(DOTS, bytes), digitsIn(next));
  const colons = v128.andnot(
    sameAs(COLONS, bytes),
    v128.or(sameAs(QUOTES, v128.load(at - 1)), sameAs(SLASHES, next)),
  );
  return v128.or(signs, v128.or(dots, colons));
}

function findSign(to: usize, flags: u32): usize {
  for (let at = to; at > floor; at -= 2 * VECTOR_BYTES) {
    const low = signsAt(at - 2 * VECTOR_BYTES, flags);
    const high = signsAt(at - VECTOR_BYTES, flags);
    if (v128.any_true(v128.or(low, high)))
      return at - 1 - clz(i8x16.bitmask(low) | (i8x16.bitmask(high) << VECTOR_BYTES));
  }
  return 0;
}

/** The last sign before `to`, which only ever falls. So the strings between two signs are never looked at. */
// @inline
export function lastSign(to: usize, flags: u32): usize {
  if (sign >= to) sign = findSign(to, flags);
  return sign;
}

/** Matches come last first. Those that overlap are left to the general route. */
function hide(from: usize, to: usize, firstSplice: usize): void {
  const last = spliceTop - SPLICE_BYTES;
  if (spliceTop > firstSplice && to > load<u32>(last, SPLICE_FROM)) giveUp();
  else splice(from, to, HIDDEN, 3);
}

function maskEmail(middle: usize, from: usize, firstSplice: usize): void {
  const domain = middle + (byte(middle) === AT ? 1 : 3);
  if (byte(middle) === PERCENT && load<u16>(middle + 1) !== SPELLS_40) return;
  let end: usize = 0;
  let at = domain;
  for (; ; at++) {
    const label = at;
    while (isInWord(byte(at)) || byte(at) === MINUS) at++;
    if (at === label) break;
    if (label > domain && isLetter(byte(label))) end = at;
    if (byte(at) !== DOT) break;
  }
  if (byte(at) >= FIRST_NON_ASCII) giveUp();
  if (!end) return;
  let start = middle;
  for (; start > from; start--) {
    const character = byte(start - 1);
    if (character >= FIRST_NON_ASCII) giveUp();
    if (
      !isInWord(character) &&
      character !== DOT &&
      character !== UNDERSCORE &&
      character !== PERCENT &&
      character !== PLUS &&
      character !== MINUS
    )
      break;
  }
  if (start < middle) hide(start, end, firstSplice);
}

/** Whether the digits at `start` may come straight after a percent escape or a colour code, or begin inside one. */
function mayFollowCode(start: usize): bool {
  const last = byte(start - 1);
  return (
    last === PERCENT ||
    byte(start - 2) === PERCENT ||
    byte(start - 3) === PERCENT ||
    (last | CASE_BIT) === LETTER_M ||
    (last | CASE_BIT) === LETTER_K
  );
}

/** Where the octet that starts at `from` ends, or 0. */
// @inline
function octetEnd(from: usize): usize {
  let at = from;
  let octet: u32 = 0;
  while (isDigit(byte(at))) octet = octet * 10 + byte(at++) - ZERO;
  return at === from || at - from > 3 || octet > 255 ? 0 : at;
}

/** Tries the address whose first dot this is. */
function maskIp(dot: usize, from: usize, firstSplice: usize): void {
  let end = dot;
  for (let octets = 1; octets < 4; octets++) {
    end = byte(end) === DOT ? octetEnd(end + 1) : 0;
    if (!end) return;
  }
  if (isLetter(byte(end)) || (byte(end) === DOT && isDigit(byte(end + 1)))) return;
  let start = dot;
  while (start > from && isDigit(byte(start - 1))) start--;
  const continues =
    start > from && (isLetter(byte(start - 1)) || (byte(start - 1) === DOT && isDigit(byte(start - 2))));
  if (start > from && mayFollowCode(start)) giveUp();
  else if (!continues && octetEnd(start)) hide(start, end, firstSplice);
}

/** The text has no escapes, and a quote or a zero on either side. */
export function mask(from: usize, to: usize, flags: u32): void {
  const firstSplice = spliceTop;
  let colons = 0;
  for (let at = from + ((to - from) & ~(VECTOR_BYTES - 1)); at >= from; at -= VECTOR_BYTES) {
    const bytes = v128.load(at);
    let signs: u32 = flags & MASKS_EMAILS ? lanesOf(ATS, bytes) | lanesOf(PERCENTS, bytes) : 0;
    if (flags & MASKS_IPS) {
      const own = before(to, at, lanesOf(COLONS, bytes));
      colons += popcnt(own);
      // IPv6 has "::", or else all its groups, of which IPv4 may stand for two.
      if (colons >= IPV6_GROUPS - 2 || own & lanesOf(COLONS, v128.load(at + 1))) giveUp();
      signs |= lanesOf(DOTS, bytes);
    }
    for (signs = before(to, at, signs); signs && !hasGivenUp; signs ^= 1 << (31 - clz(signs))) {
      const found = at + 31 - clz(signs);
      if (byte(found) !== DOT) maskEmail(found, from, firstSplice);
      else if (isDigit(byte(found + 1)) && isDigit(byte(found - 1))) maskIp(found, from, firstSplice);
    }
  }
}
