// Strings that hold JSON, and changes inside strings. A change keeps the spelling of the rest of its string.
import { readString } from "../../scan/strings.js";
import { ANY_DEPTH, Tape } from "../../scan/tape.js";
import { BACKSLASH, BOM_BYTES, hasBom, LETTER_U, skipSpace, trimSpace } from "../../text/ascii.js";
import { encode } from "../../text/encode.js";

const MOST_ENCODINGS = 32;
/** Deeper than this, new text is escaped with \u, since backslashes would double at each level. */
const MOST_DOUBLINGS = 8;

export function tapeOf(bytes: Uint8Array): Tape {
  const from = skipSpace(bytes, hasBom(bytes, 0) ? BOM_BYTES : 0, bytes.length);
  return new Tape(bytes, from, trimSpace(bytes, from, bytes.length));
}

/** The object, array or string that a text holds as JSON, if it does. `level` strings lie around that text's own. */
export function heldIn(text: string, level: number): Tape | undefined {
  if (!/^\ufeff?[ \t\r\n]*["[{]/.test(text)) return undefined;
  // A lone surrogate must not keep targets out. Its stand-in is as long, and is never written.
  const tape = tapeOf(encode(text.replace(/\p{Surrogate}/gu, "\x7f")));
  if (!tape.check(ANY_DEPTH)) return undefined;
  if (level < MOST_ENCODINGS) return tape;
  throw new RangeError(`JSON is encoded inside strings more than the limit of ${MOST_ENCODINGS} times over`);
}

/** The text of the string from `start` to `end`, unless its first byte shows that it holds no JSON. */
export function textIfEncoded(bytes: Uint8Array, start: number, end: number): string | undefined {
  return /[ \\[{\xef]/.test(String.fromCharCode(bytes[start + 1]))
    ? readString(bytes, start, end)
    : undefined;
}

function unitsOf(byte: number): number {
  return byte >= 0xf0 ? 2 : (byte & 0xc0) === 0x80 ? 0 : 1;
}

/** For rising offsets in some UTF-8, gives the offsets in its text. */
export function textOffsets(bytes: Uint8Array): (offset: number) => number {
  let at = 0;
  let units = 0;
  return (offset) => {
    while (at < offset) units += unitsOf(bytes[at++]);
    return units;
  };
}

/** For rising offsets in the text of the string whose quote is at `start`, gives the offsets in `bytes`. */
export function byteOffsets(bytes: Uint8Array, start: number): (offset: number) => number {
  let at = start + 1;
  let units = 0;
  return (offset) => {
    while (units < offset || unitsOf(bytes[at]) === 0) {
      units += unitsOf(bytes[at]);
      at += bytes[at] !== BACKSLASH ? 1 : bytes[at + 1] === LETTER_U ? 6 : 2;
    }
    return at;
  };
}

/** New JSON text as it is spelled inside `level` strings. */
export function escaped(json: string, level: number): string {
  let text = json;
  for (let left = level; left > 0; left--)
    text = text.replace(/["\\]/g, (mark) =>
      left <= MOST_DOUBLINGS ? `\\${mark}` : mark === '"' ? "\\u0022" : "\\u005c",
    );
  return text;
}
