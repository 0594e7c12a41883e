import {
  BACKSLASH,
  CLOSE_BRACE,
  COLON,
  COMMA,
  isCloser,
  isOpener,
  NINE,
  QUOTE,
  SPACE,
  skipSpace,
} from "../text/ascii.js";
import {
  END,
  ENTRY_WORDS,
  KEY,
  PRUNE_BYTES,
  RECENT_WORDS,
  SPAN,
  START,
  WINDOW_BYTES,
  WINDOW_WORDS,
} from "./layout.js";
import { lastString, skipLiteral, skipNumber, skipString } from "./plain-tokens.js";
import { Arena, own, type Scanner, type ScanTarget } from "./scanner.js";

export type Expected =
  "a value" | "a key" | "a colon" | "a comma" | "the end" | "string" | "number" | "depth";

/** Where and why the last plain scan failed. */
export const lastFault = { offset: 0, expected: "a value" as Expected };

/** A DataView pays for itself from about this many bytes on. */
const QUAD_BYTES = 400;
const FRAME_WORDS = 4;
const NO_CLOSER = -1;

let recent: Arena | undefined;
let sharedStack: Int32Array | undefined;

function fail(offset: number, expected: Expected): false {
  lastFault.offset = offset;
  lastFault.expected = expected;
  return false;
}

function doubled(words: Int32Array): Int32Array {
  const larger = new Int32Array(words.length * 2);
  larger.set(words);
  return larger;
}

function scan(target: ScanTarget, maxDepth: number): boolean {
  const { bytes, to } = target;
  const size = to - target.from;
  const isLarge = size > WINDOW_BYTES;
  const pruneBytes = isLarge ? PRUNE_BYTES : 0;
  const quads = size < QUAD_BYTES ? undefined : new DataView(bytes.buffer, bytes.byteOffset, to);
  recent ??= new Arena(new Int32Array(RECENT_WORDS + WINDOW_WORDS), 0, RECENT_WORDS);
  sharedStack ??= new Int32Array(64 * FRAME_WORDS);
  let stack = sharedStack;
  let words = isLarge ? new Int32Array(WINDOW_BYTES / 4) : recent.words;
  let out = isLarge ? 0 : recent.claim();
  let top = 0;
  let closer = NO_CLOSER;
  let at = target.from;

  for (;;) {
    if (at < to && bytes[at] <= SPACE) at = skipSpace(bytes, at, to);
    let start = at;
    let key = 0;
    let first = out;

    if (closer === CLOSE_BRACE) {
      if (at === to || bytes[at] !== QUOTE) return fail(at, "a key");
      at = skipString(bytes, quads, at, to);
      if (at < 0) return fail(~at, "string");
      key = lastString.escaped ? start - at : at - start;
      if (at === to || bytes[at] !== COLON) {
        at = skipSpace(bytes, at, to);
        if (at === to || bytes[at] !== COLON) return fail(at, "a colon");
      }
      at++;
      if (at < to && bytes[at] <= SPACE) at = skipSpace(bytes, at, to);
    }

    if (at === to) return fail(at, "a value");
    const byte = bytes[at];
    if (byte === QUOTE) {
      at = skipString(bytes, quads, at, to);
      if (at < 0) return fail(~at, "string");
    } else if (byte <= NINE) {
      const end = skipNumber(bytes, at, to);
      if (end < 0) return fail(~end, ~end === at ? "a value" : "number");
      at = end;
    } else if (isOpener(byte)) {
      if (top >= maxDepth * FRAME_WORDS) return fail(at, "depth");
      at = skipSpace(bytes, at + 1, to);
      // Each closing bracket is two codes above its opening one.
      if (at === to || bytes[at] !== byte + 2) {
        if (top === stack.length) stack = doubled(stack);
        stack[top] = start;
        stack[top + 1] = closer;
        stack[top + 2] = key;
        stack[top + 3] = out;
        top += FRAME_WORDS;
        closer = byte + 2;
        continue;
      }
      at++;
    } else {
      at = skipLiteral(bytes, at, to);
      if (at < 0) return fail(~at, "a value");
    }

    for (;;) {
      if (out === words.length) words = doubled(words);
      words[out + START] = start;
      words[out + END] = at;
      words[out + KEY] = key;
      words[out + SPAN] = out - first + ENTRY_WORDS;
      out += ENTRY_WORDS;

      if (at < to && bytes[at] <= SPACE) at = skipSpace(bytes, at, to);
      if (closer === NO_CLOSER) {
        if (at < to) return fail(at, "the end");
        if (isLarge) own(target, words.slice(0, out));
        else recent.lend(target, out);
        return true;
      }
      if (at === to) return fail(at, "a comma");
      const next = bytes[at++];
      if (next === COMMA) break;
      if (next !== closer) return fail(at - 1, "a comma");
      top -= FRAME_WORDS;
      start = stack[top];
      closer = stack[top + 1];
      key = stack[top + 2];
      first = stack[top + 3];
      if (at - start <= pruneBytes) out = first;
    }
  }
}

function skip({ bytes, to }: ScanTarget, from: number, count: number): number {
  let depth = 0;
  let commasLeft = count;
  for (let at = from; at < to; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < to && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === COMMA) {
      if (depth === 0 && --commasLeft === 0) return at;
    } else if (isOpener(byte)) depth++;
    else if (isCloser(byte) && --depth < 0) return at;
  }
  return to;
}

/** The scanner for where WebAssembly is missing or forbidden, and the one that locates faults. */
export const plainScanner: Scanner = { name: "plain", scan, skip };
