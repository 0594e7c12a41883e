// Each of these checks one token and gives the position after it or, complemented, that of its first wrong byte.
import {
  BACKSLASH,
  CASE_BIT,
  DOT,
  isDigit,
  LETTER_E,
  LETTER_F,
  LETTER_N,
  LETTER_T,
  LETTER_U,
  MINUS,
  PLUS,
  QUOTE,
  SPACE,
  ZERO,
} from "../text/ascii.js";

/** Whether the last string that `skipString` passed had escapes. */
export const lastString = { escaped: false };

function isHex(byte: number): boolean {
  return isDigit(byte) || ((byte | CASE_BIT) >= 0x61 && (byte | CASE_BIT) <= LETTER_F);
}

function skipEscape(bytes: Uint8Array, backslash: number, to: number): number {
  const at = backslash + 1;
  if (at === to) return ~at;
  const letter = bytes[at];
  if (letter !== LETTER_U) {
    const known =
      letter === QUOTE ||
      letter === BACKSLASH ||
      letter === LETTER_N ||
      letter === 0x2f ||
      letter === LETTER_T ||
      letter === 0x72 ||
      letter === 0x62 ||
      letter === LETTER_F;
    return known ? at + 1 : ~at;
  }
  for (let i = at + 1; i < at + 5; i++) if (i === to || !isHex(bytes[i])) return ~i;
  return at + 5;
}

/** Follows table 3-7 of the Unicode standard. A wrong sequence is reported at its first byte. */
export function skipMultibyte(bytes: Uint8Array, at: number, to: number): number {
  const lead = bytes[at];
  if (lead < 0xc2 || lead > 0xf4) return ~at;
  const end = at + (lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);
  let lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let i = at + 1; i < end; i++) {
    if (i === to) return ~to;
    if (bytes[i] < lowest || bytes[i] > highest) return ~at;
    lowest = 0x80;
    highest = 0xbf;
  }
  return end;
}

/** `quads` views the same bytes, to pass four ordinary ones at a time. */
export function skipString(
  bytes: Uint8Array,
  quads: DataView | undefined,
  quote: number,
  to: number,
): number {
  lastString.escaped = false;
  let at = quote + 1;
  while (at < to) {
    if (quads !== undefined) {
      while (at + 4 <= to) {
        const quad = quads.getInt32(at, true);
        // Flipping bit 1 puts the quote right above the control characters; both then borrow.
        const stops =
          (((quad ^ 0x02020202) - 0x21212121) | ((quad ^ 0x5c5c5c5c) - 0x01010101) | quad) & 0x80808080;
        if (stops !== 0) {
          at += (31 - Math.clz32(stops & -stops)) >> 3;
          break;
        }
        at += 4;
      }
      if (at === to) break;
    }
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (byte === BACKSLASH) {
      lastString.escaped = true;
      at = skipEscape(bytes, at, to);
    } else if (byte >= 0x80) {
      do at = skipMultibyte(bytes, at, to);
      while (at >= 0 && at < to && bytes[at] >= 0x80);
    } else if (byte < SPACE) return ~at;
    else at++;
    if (at < 0) return at;
  }
  return ~to;
}

function skipDigits(bytes: Uint8Array, from: number, to: number): number {
  let at = from;
  while (at < to && isDigit(bytes[at])) at++;
  return at === from ? ~at : at;
}

export function skipNumber(bytes: Uint8Array, from: number, to: number): number {
  let at = bytes[from] === MINUS ? from + 1 : from;
  at = at < to && bytes[at] === ZERO ? at + 1 : skipDigits(bytes, at, to);
  if (at > 0 && at < to && bytes[at] === DOT) at = skipDigits(bytes, at + 1, to);
  if (at > 0 && at < to && (bytes[at] | CASE_BIT) === LETTER_E) {
    at++;
    if (at < to && (bytes[at] === PLUS || bytes[at] === MINUS)) at++;
    at = skipDigits(bytes, at, to);
  }
  return at;
}

export function skipLiteral(bytes: Uint8Array, from: number, to: number): number {
  const first = bytes[from];
  const word = first === LETTER_N ? "null" : first === LETTER_T ? "true" : "false";
  for (let i = 0; i < word.length; i++) {
    if (from + i === to) return ~to;
    if (bytes[from + i] !== word.charCodeAt(i)) return ~from;
  }
  return from + word.length;
}
