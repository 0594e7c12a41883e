import {
  BACKSLASH,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isCloser,
  isOpener,
  LINE_FEED,
  OPEN_BRACE,
  QUOTE,
  SPACE,
} from "../text/ascii.js";
import type { Input } from "./input.js";

export const NEEDS_MORE = 0;
export const FOUND = 1;
/** No JSON can go on like this, so the brackets are not to be believed. */
export const BROKEN = 2;

const SLASH = 0x2f;
const STAR = 0x2a;

// What the next byte is part of.
const TOKENS = 0;
const STRING = 1;
const ESCAPE = 2;
const AFTER_SLASH = 3;
const LINE_COMMENT = 4;
const BLOCK_COMMENT = 5;
const AFTER_STAR = 6;

/** A comment makes a record invalid, but should not hide where it ends. None is followed past its line. */
function afterCommentByte(within: number, byte: number): number {
  if (within === AFTER_SLASH) return byte === SLASH ? LINE_COMMENT : BLOCK_COMMENT;
  if (within === LINE_COMMENT) return LINE_COMMENT;
  if (within === AFTER_STAR && byte === SLASH) return TOKENS;
  return byte === STAR ? AFTER_STAR : BLOCK_COMMENT;
}

/**
 * Finds where a record ends by counting brackets, and can stop and go on at any byte. Of the grammar it checks
 * only how each line begins, which is how a cut-off line shows without reading to the end of the input.
 */
export class Framer {
  /** How far it has read; once FOUND, the record's length. */
  offset = 0;
  /** The brackets that are open, and their positions in the stream. */
  private readonly openers: number[] = [];
  readonly openAt: number[] = [];
  private within = TOKENS;
  private lastToken = COLON;
  private startsLine = false;

  /** An element ends before its comma or its array's bracket; a document with its own last bracket. */
  constructor(
    private readonly isElement: boolean,
    private readonly maxDepth: number,
  ) {}

  get isBalanced(): boolean {
    return this.openers.length === 0 && this.within !== STRING && this.within !== ESCAPE;
  }

  read({ bytes, start, position }: Input): number {
    let at = start + this.offset;
    let outcome = NEEDS_MORE;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      const { within } = this;
      if (within === STRING || within === ESCAPE) {
        if (byte === LINE_FEED) outcome = BROKEN;
        else if (within === ESCAPE) this.within = STRING;
        else if (byte === BACKSLASH) this.within = ESCAPE;
        else if (byte === QUOTE) this.within = TOKENS;
      } else if (byte === LINE_FEED) {
        this.startsLine = true;
        this.within = TOKENS;
      } else if (within !== TOKENS && (within !== AFTER_SLASH || byte === SLASH || byte === STAR)) {
        this.within = afterCommentByte(within, byte);
      } else if (byte > SPACE) outcome = this.token(byte, position + at - start);
      else this.within = TOKENS;
      if (outcome !== NEEDS_MORE) break;
    }
    this.offset = at - start + (outcome === FOUND && !this.isElement ? 1 : 0);
    return outcome;
  }

  private token(byte: number, position: number): number {
    const { openers } = this;
    this.within = byte === QUOTE ? STRING : byte === SLASH ? AFTER_SLASH : TOKENS;
    // Between elements, a comment counts as a value: it is then a broken record of its own.
    if (byte === SLASH && openers.length > 0) return NEEDS_MORE;
    const isMisplaced = this.startsLine && this.cannotFollow(byte);
    this.startsLine = false;
    this.lastToken = byte;
    if (openers.length === 0 && this.isElement && (isMisplaced || byte === COMMA || byte === CLOSE_BRACKET))
      return FOUND;
    if (isMisplaced) return BROKEN;
    if (isCloser(byte)) {
      this.openAt.pop();
      return openers.pop() !== undefined && openers.length === 0 && !this.isElement ? FOUND : NEEDS_MORE;
    }
    if (!isOpener(byte)) return NEEDS_MORE;
    if (openers.length === this.maxDepth) return BROKEN;
    openers.push(byte);
    this.openAt.push(position);
    return NEEDS_MORE;
  }

  private cannotFollow(byte: number): boolean {
    const { lastToken } = this;
    const opener = this.openers.at(-1);
    // Each closing bracket is two codes above its opening one.
    if (isCloser(byte)) return opener !== undefined && byte !== opener + 2;
    if (byte === COMMA || byte === COLON || lastToken === COLON) return false;
    const followsValue = lastToken !== COMMA && !isOpener(lastToken);
    return followsValue || (opener === OPEN_BRACE && isOpener(byte));
  }
}
