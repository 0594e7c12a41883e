export const TAB = 0x09;
export const LINE_FEED = 0x0a;
export const RETURN = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const DOT = 0x2e;
export const ZERO = 0x30;
export const NINE = 0x39;
export const COLON = 0x3a;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const LETTER_E = 0x65;
export const LETTER_F = 0x66;
export const LETTER_N = 0x6e;
export const LETTER_T = 0x74;
export const LETTER_U = 0x75;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;
/** Set in a byte, this bit lowers a letter's case and turns a square bracket into a brace. */
export const CASE_BIT = 0x20;
export const BOM_BYTES = 3;
/** As a character in the build, it would make V8 hold the whole module as two-byte text. */
export const BOM_CODE = 0xfeff;

export function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === LINE_FEED || byte === RETURN || byte === TAB);
}

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

export function isOpener(byte: number): boolean {
  return (byte | CASE_BIT) === OPEN_BRACE;
}

export function isCloser(byte: number): boolean {
  return (byte | CASE_BIT) === CLOSE_BRACE;
}

/** The first position from `from` on that is not spacing, or `to`. */
export function skipSpace(bytes: Uint8Array, from: number, to: number): number {
  let at = from;
  while (at < to && isSpace(bytes[at])) at++;
  return at;
}

/** `to`, moved back over spacing, but not before `from`. */
export function trimSpace(bytes: Uint8Array, from: number, to: number): number {
  let at = to;
  while (at > from && isSpace(bytes[at - 1])) at--;
  return at;
}

export function hasBom(bytes: Uint8Array, at: number): boolean {
  return (
    at + BOM_BYTES <= bytes.length && bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf
  );
}
