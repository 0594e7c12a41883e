// For `..name`: one run along the tape tells which containers have the name anywhere inside them.
// Without it, such a query takes 4.6 times as long.
import { isCloser, QUOTE } from "../text/ascii.js";
import { keyIs } from "./strings.js";
import type { Tape } from "./tape.js";
import { END, ENTRY_WORDS, KEY, SPAN, START, WINDOW_BYTES } from "./tape-format.js";

/** Passing this many words of tape costs about as much as one step of a query. */
const WORDS_IN_A_STEP = 64;
/** The tape is taken in blocks, so that an early find wastes little. */
const BLOCK_WORDS = 512;

const likely = /* @__PURE__ */ new Int32Array(BLOCK_WORDS);

export interface Name {
  readonly key: string;
  /** The key as a byte string. */
  readonly raw: string;
}

/** How far one tape has been searched: nothing lies from `from` up to `to`. */
class Progress {
  tape: Tape | undefined = undefined;
  from = 0;
  to = 0;
  isAtFind = false;
}

export function findQuote(bytes: Uint8Array, from: number, to: number): number {
  let at = from;
  while (at < to && bytes[at] !== QUOTE) at++;
  return at;
}

/** The first container that a large input's tape leaves out and that may hold a key; otherwise `to`. */
function findPruned(words: Int32Array, bytes: Uint8Array, from: number, to: number): number {
  for (let at = from; at < to; at += ENTRY_WORDS) {
    const end = words[at + END];
    if (words[at + SPAN] > ENTRY_WORDS || !isCloser(bytes[end - 1])) continue;
    if (findQuote(bytes, words[at + START] + Math.abs(words[at + KEY]), end) < end) return at;
  }
  return to;
}

/** Serves one walk through a document. It remembers how far it has got, so the walk passes each entry once. */
export class Sieve {
  /** One bit for each length that the tape gives for a name, modulo 32. */
  private readonly lengths: number;
  /** The same for the first byte. */
  private readonly initials: number;
  /** A walk goes to and fro between a large input's tape and those of its short containers. */
  private readonly large = new Progress();
  private readonly small = new Progress();

  constructor(
    private readonly names: readonly Name[],
    private readonly work: { spend(steps: number): void },
  ) {
    this.lengths = names.reduce((bits, { raw }) => bits | (1 << (raw.length + 2)), 0);
    this.initials = names.reduce(
      (bits, { raw }) => bits | (1 << (raw === "" ? QUOTE : raw.charCodeAt(0))),
      0,
    );
  }

  /** False only if no key at any depth of the container is one of the names. */
  mayBeIn(tape: Tape, container: number): boolean {
    if (!tape.isDense) return this.find(tape, tape.firstInside(container), container) < container;
    const end = tape.end(container);
    return this.find(tape, tape.valueStart(container), end) < end;
  }

  /**
   * The first entry from `from` on that has one of the names, or whose members are not on this tape; otherwise
   * `to` or more. A dense tape is mostly numbers, and its entries are offsets, so there any quote counts.
   */
  find(tape: Tape, from: number, to: number): number {
    const isLarge = tape.to - tape.from > WINDOW_BYTES;
    const progress = isLarge ? this.large : this.small;
    if (progress.tape !== tape || from < progress.from || from > progress.to) {
      progress.tape = tape;
      progress.from = progress.to = from;
      progress.isAtFind = false;
    }
    const start = progress.to;
    if (progress.isAtFind || start >= to) return start;
    progress.to = tape.isDense ? findQuote(tape.bytes, start, to) : this.sweep(tape, start, to, isLarge);
    progress.isAtFind = progress.to < to;
    this.work.spend(((progress.to - start) / WORDS_IN_A_STEP) | 0);
    return progress.to;
  }

  private sweep(tape: Tape, from: number, to: number, isPruned: boolean): number {
    const words = tape.live();
    const { base, bytes } = tape;
    let found = base + from;
    for (const stop = base + to; found < stop; ) {
      const blockEnd = Math.min(found + BLOCK_WORDS, stop);
      found = this.findName(
        words,
        bytes,
        found,
        isPruned ? findPruned(words, bytes, found, blockEnd) : blockEnd,
      );
      if (found < blockEnd) break;
    }
    return found - base;
  }

  /** It first lists the keys of a likely length, with no branch to mispredict, which halves the time. */
  private findName(words: Int32Array, bytes: Uint8Array, from: number, to: number): number {
    const { lengths, initials, names } = this;
    let count = 0;
    for (let at = (from + KEY) | 0; at < to; at = (at + ENTRY_WORDS) | 0) {
      const keyWord = words[at];
      likely[count] = at;
      // The sign marks a key with escapes.
      count = (count + (((lengths >> keyWord) & 1) | (keyWord >>> 31))) | 0;
    }
    for (let i = 0; i < count; i++) {
      const at = likely[i] - KEY;
      const keyWord = words[at + KEY];
      const start = words[at + START];
      if (keyWord >= 0 && ((initials >> bytes[start + 1]) & 1) === 0) continue;
      this.work.spend(names.length >> 2);
      for (const { key, raw } of names) if (keyIs(bytes, start, keyWord, key, raw)) return at;
    }
    return to;
  }
}
