// The bytes and byte sequences that the kernel looks for. A sequence is little-endian, as it is loaded.
export const TAB: u32 = 0x09;
export const LINE_FEED: u32 = 0x0a;
export const RETURN: u32 = 0x0d;
export const RECORD_SEPARATOR: u32 = 0x1e;
export const SPACE: u32 = 0x20;
export const QUOTE: u32 = 0x22;
export const PERCENT: u32 = 0x25;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const DOT: u32 = 0x2e;
export const SLASH: u32 = 0x2f;
export const ZERO: u32 = 0x30;
export const NINE: u32 = 0x39;
export const COLON: u32 = 0x3a;
export const AT: u32 = 0x40;
export const OPEN_BRACKET: u32 = 0x5b;
export const BACKSLASH: u32 = 0x5c;
export const CLOSE_BRACKET: u32 = 0x5d;
export const UNDERSCORE: u32 = 0x5f;
export const LETTER_A: u32 = 0x61;
export const LETTER_E: u32 = 0x65;
export const LETTER_F: u32 = 0x66;
export const LETTER_K: u32 = 0x6b;
export const LETTER_M: u32 = 0x6d;
export const LETTER_N: u32 = 0x6e;
export const LETTER_T: u32 = 0x74;
export const LETTER_U: u32 = 0x75;
export const LETTER_Z: u32 = 0x7a;
export const OPEN_BRACE: u32 = 0x7b;
export const CLOSE_BRACE: u32 = 0x7d;
export const FIRST_NON_ASCII: u32 = 0x80;
/** Set in a byte, this bit lowers a letter's case and turns a square bracket into a brace. */
export const CASE_BIT: u32 = 0x20;
/** Each closing bracket is two codes above its opening one. */
export const CLOSER_DISTANCE: u32 = 2;

export const QUOTE_COLON: u32 = QUOTE | (COLON << 8);
export const QUOTE_COMMA: u32 = QUOTE | (COMMA << 8);
export const QUOTE_COLON_QUOTE: u32 = QUOTE_COLON | (QUOTE << 16);
export const SPELLS_NULL: u32 = 0x6c6c756e;
export const SPELLS_TRUE: u32 = 0x65757274;
export const SPELLS_FALS: u32 = 0x736c6166;
/** Counted from the backslash, a bit for each of \ b f n r t. */
export const ESCAPE_LETTERS: u32 = 0x1440441;
