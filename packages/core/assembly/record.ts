// Reads the record that a job is at, and the texts made from it. A job works with addresses, not positions.
import { FIRST_BYTE_WEIGHT, TEXT_BYTES } from "../src/scan/job-format";
import { COMPLETE, INPUT_AT, ROWS_AT, SPLICES_AT, TEXT_TAPES_AT, TEXTS_AT } from "../src/scan/kernel-memory";
import { END, ENTRY_WORDS, KEY, SPAN, START, WORD_BYTES } from "../src/scan/tape-format";
import { COLON, FIRST_NON_ASCII, LETTER_U, SPACE } from "./bytes";
import { scanValue, tapeEnd, valueEnd } from "./scan";
import { markStops } from "./stops";
import { skipSpace } from "./tokens";
import { BACKSLASHES, BLOCK_BYTES, before, lanesOf, VECTOR_BYTES } from "./vectors";

export const ENTRY_BYTES: usize = ENTRY_WORDS * WORD_BYTES;
/** From this length on, the engine's own copy is worth its call. */
const LONG_COPY: usize = 256;

/** Added to an offset on a tape, it gives the address. */
let base: usize = 0;
/** Where the next text and its tape go. Whoever adds one takes it off again. */
export let textTop: usize = 0;
export let tapeTop: usize = 0;

/** `start` is the offset that the tapes give to the window's start. */
// @inline
export function startRecord(start: usize): void {
  base = INPUT_AT - start;
  dropTexts(TEXTS_AT, TEXT_TAPES_AT);
}

// @inline
export function dropTexts(texts: usize, tapes: usize): void {
  textTop = texts;
  tapeTop = tapes;
}

// @inline
export function byte(at: usize): u32 {
  return load<u8>(at);
}

// @inline
export function startOf(entry: usize): usize {
  return base + load<u32>(entry, START * WORD_BYTES);
}

// @inline
export function endOf(entry: usize): usize {
  return base + load<u32>(entry, END * WORD_BYTES);
}

// @inline
export function keyOf(entry: usize): i32 {
  return load<i32>(entry, KEY * WORD_BYTES);
}

/** Whether a key without escapes may be one of those that a word of `keyBit`s stands for. */
// @inline
export function mayBeAmong(keys: u32, start: usize, length: u32): bool {
  return ((keys >> (length + byte(start + 1) * FIRST_BYTE_WEIGHT)) & 1) !== 0;
}

/** What to add to an entry's first word for the address of its start. A loop keeps it in a register. */
// @inline
export function origin(): usize {
  return base;
}

/** The entry before this one and all that is inside it. */
// @inline
export function previous(entry: usize): usize {
  return entry - load<u32>(entry, SPAN * WORD_BYTES) * WORD_BYTES;
}

export function countMembers(container: usize): u32 {
  let count: u32 = 0;
  for (let member = container - ENTRY_BYTES; member > previous(container); member = previous(member)) count++;
  return count;
}

function nextToken(at: usize): usize {
  return skipSpace(at - INPUT_AT) + INPUT_AT;
}

// @inline
export function valueStart(entry: usize): usize {
  const key = keyOf(entry);
  const afterKey = startOf(entry) + abs(key);
  if (!key) return afterKey;
  if (byte(afterKey) === COLON && byte(afterKey + 1) > SPACE) return afterKey + 1;
  return nextToken(nextToken(afterKey) + 1);
}

/** Gives where the copy ends. It may overwrite a vector's worth after that. */
// @inline
export function copy(from: usize, to: usize, out: usize): usize {
  const length = to - from;
  if (length >= LONG_COPY) memory.copy(out, from, length);
  else {
    let done: usize = 0;
    do {
      v128.store(out + done, v128.load(from + done));
      done += VECTOR_BYTES;
    } while (done < length);
  }
  return out + length;
}

// @inline
export function textEnd(text: usize): usize {
  return text + TEXT_BYTES + load<u32>(text);
}

/** How many bytes the two have in common at their start, up to `length`. */
// @inline
export function commonLength(a: usize, b: usize, length: usize): usize {
  let done: usize = 0;
  let same: usize = 0;
  do {
    same = ctz(~i8x16.bitmask(i8x16.eq(v128.load(a + done), v128.load(b + done))));
    done += same;
  } while (same === <usize>VECTOR_BYTES && done < length);
  return min(done, length);
}

/** The first backslash, or else `to`. */
// @inline
export function nextEscape(from: usize, to: usize): usize {
  let at = from;
  let found: u32 = 0;
  for (; at < to; at += VECTOR_BYTES) {
    found = before(to, at, lanesOf(BACKSLASHES, v128.load(at)));
    if (found) break;
  }
  return found ? at + ctz(found) : to;
}

/** Whether a text of this length can be added, with the zeros that a scan puts after it. */
// @inline
export function hasRoom(length: usize): bool {
  return textTop + length + 3 * BLOCK_BYTES < <usize>ROWS_AT;
}

/** Keeps what was written from `textTop` up to `end`. */
// @inline
export function keepText(end: usize): void {
  textTop = (end + 2 * BLOCK_BYTES) & ~(BLOCK_BYTES - 1);
  // The check of UTF-8 looks back.
  store<u32>(textTop - WORD_BYTES, 0);
}

function hexAt(at: usize): u32 {
  let code: u32 = 0;
  for (let i: usize = 2; i < 6; i++) code = (code << 4) | ((byte(at + i) & 15) + 9 * (byte(at + i) >> 6));
  return code;
}

/** What \b, \f, \n, \r and \t stand for, by bits 1 to 4 of the letter. */
const CONTROLS = memory.data<u8>([0, 8, 0, 12, 0, 0, 0, 10, 0, 13, 9, 0, 0, 0, 0, 0]);

/** Where the last escape that `decode` read ends. */
export let escapeEnd: usize = 0;

/** Writes an escape's character as UTF-8, and gives the length: 0 for a lone surrogate. */
// @inline
export function decode(backslash: usize, out: usize): usize {
  const letter = byte(backslash + 1);
  escapeEnd = backslash + 2;
  if (letter === LETTER_U) return decodeHex(backslash, out);
  store<u8>(out, letter > 0x60 ? byte(CONTROLS + ((letter >> 1) & 15)) : letter);
  return 1;
}

function decodeHex(backslash: usize, out: usize): usize {
  let code = hexAt(backslash);
  escapeEnd = backslash + 6;
  if (code >> 11 === 0x1b) {
    if (code >= 0xdc00 || load<u16>(escapeEnd) !== load<u16>(backslash) || hexAt(escapeEnd) >> 10 !== 0x37)
      return 0;
    code = 0x10000 + ((code & 0x3ff) << 10) + (hexAt(escapeEnd) & 0x3ff);
    escapeEnd += 6;
  }
  const following: u32 = u32(code >= FIRST_NON_ASCII) + u32(code >= 0x800) + u32(code >= 0x10000);
  store<u8>(out, following ? (0xff80 >> following) | (code >> (6 * following)) : code);
  for (let i: u32 = 1; i <= following; i++)
    store<u8>(out + i, 0x80 | ((code >> (6 * (following - i))) & 0x3f));
  return following + 1;
}

/** Writes a string's content at `textTop` without its escapes, and gives where that ends: 0 if it cannot. */
export function withoutEscapes(from: usize, to: usize): usize {
  if (!hasRoom(to - from)) return 0;
  let out = textTop;
  for (let at = from; ; at = escapeEnd) {
    const backslash = nextEscape(at, to);
    out = copy(at, backslash, out);
    if (backslash === to) break;
    const length = decode(backslash, out);
    if (!length) return 0;
    out += length;
  }
  return out;
}

/** Whether the tape of a text of this length is sure to fit. */
// @inline
export function hasTapeRoom(length: usize): bool {
  return tapeTop + (length / 2 + 2) * ENTRY_BYTES < <usize>SPLICES_AT;
}

/** How the last `scanText` ended. */
export let outcome = COMPLETE;

/** Scans a text as one JSON value, and keeps its tape. Gives the root's entry, or 0. */
export function scanText(from: usize, to: usize, maxDepth: usize): usize {
  const end = to - INPUT_AT;
  if (!markStops(from - INPUT_AT, end)) return 0;
  outcome = scanValue(from - INPUT_AT, end, INPUT_AT - base, tapeTop, tapeTop, maxDepth, 0, false);
  if (outcome !== COMPLETE || (valueEnd !== end && skipSpace(valueEnd) !== end)) return 0;
  tapeTop = tapeEnd;
  return tapeEnd - ENTRY_BYTES;
}
