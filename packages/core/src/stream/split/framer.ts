import {
  BACKSLASH,
  CLOSE_BRACE,
  COLON,
  COMMA,
  isCloser,
  isOpener,
  isSpace,
  LINE_FEED,
  OPEN_BRACE,
  QUOTE,
  RETURN,
  SPACE,
} from "../../text/ascii.js";
import type { Input } from "./input.js";

export const NEEDS_MORE = 0;
export const FOUND = 1;
/** No JSON can go on like this, so the brackets are not to be believed. */
export const BROKEN = 2;
/** It has read as far as it was told to. */
export const AT_LIMIT = 3;

/** As the `closer` of a Framer: the record is a document, in no container. */
export const NO_CLOSER = 0;
export const NO_LINE = -1;
/** Each closing bracket is two codes above its opening one. */
export const CLOSER_DISTANCE = 2;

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

/** Within a string, the first byte that may end it or start an escape; or `last`. */
function skipText(bytes: Uint8Array, from: number, last: number): number {
  let at = from;
  for (let byte = bytes[at]; at < last && byte !== QUOTE && byte !== BACKSLASH && byte >= SPACE; )
    byte = bytes[++at];
  return at;
}

/**
 * Finds where a record ends by counting brackets, and can stop and go on at any byte. Of the grammar it checks
 * only how each line begins, which is how a cut-off line shows without reading to the end of the input.
 */
export class Framer {
  /** How far it has read; once FOUND, the record's length. */
  offset = 0;
  /** The brackets that are open, and their positions in the stream. */
  protected readonly openers: number[] = [];
  readonly openAt: number[] = [];
  /** Its first line has a value straight after another, so it may be a cut-off record and the next ones. */
  hasDoubt = false;
  /**
   * Where its second and its last line start, as long as it may be a run of cut-off lines. In such a run each
   * line starts with a bracket that is still open when the next one starts.
   */
  secondLine = NO_LINE;
  lastLine = NO_LINE;
  private laterLines = 0;
  private isIndented = false;
  private depthAtLastLine = 0;
  private within = TOKENS;
  private lastToken = COLON;
  private lastInComment = SLASH;
  private startsLine = false;

  /** A member ends before its comma or its container's `closer`; a document with its own last bracket. */
  constructor(
    private readonly closer: number,
    private readonly maxDepth: number,
  ) {}

  get isBalanced(): boolean {
    return this.openers.length === 0 && this.within !== STRING && this.within !== ESCAPE;
  }

  private get isInFirstLine(): boolean {
    return this.laterLines === 0;
  }

  /** Whether it is plainly one document, without indentation. A cut-off line can seem to go on in the next one only. */
  get isUnindentedDocument(): boolean {
    return !this.isIndented && this.secondLine === NO_LINE && this.laterLines > 1;
  }

  /** Reads on, to an `offset` of `limit` at most. */
  read(input: Input, limit: number): number {
    const { bytes, start, position } = input;
    const end = Math.min(bytes.length, start + limit);
    let at = start + this.offset;
    let outcome = NEEDS_MORE;
    for (; at < end; at++) {
      const { within } = this;
      if (within === STRING) at = skipText(bytes, at, end - 1);
      const byte = bytes[at];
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
        if (this.startsNextDocument(byte)) outcome = BROKEN;
      } else if (byte > SPACE) outcome = this.token(byte, position + at - start, input);
      else {
        this.within = TOKENS;
        this.isIndented ||= this.startsLine && byte !== RETURN;
      }
      if (outcome !== NEEDS_MORE) break;
    }
    const endsWithToken = outcome !== NEEDS_MORE && outcome !== BROKEN && this.closer === NO_CLOSER;
    this.offset = at - start + (endsWithToken ? 1 : 0);
    return outcome === NEEDS_MORE && this.offset >= limit ? AT_LIMIT : outcome;
  }

  /** Uses up `length` of the bytes that it has read. */
  drop(input: Input, length: number): void {
    input.advance(length);
    this.offset -= length;
  }

  protected token(byte: number, position: number, _input: Input): number {
    const { openers, closer, lastToken } = this;
    this.within = byte === QUOTE ? STRING : byte === SLASH ? AFTER_SLASH : TOKENS;
    // Between elements, a comment counts as a value: it is then a broken record of its own.
    if (byte === SLASH && openers.length > 0) return NEEDS_MORE;
    const isMisplaced = this.startsLine && this.cannotFollow(byte);
    if (isMisplaced) this.startsLine = false;
    else if (this.startsLine) this.noteLine(isOpener(byte), position);
    else if (this.isInFirstLine && (lastToken === QUOTE || isCloser(lastToken)))
      this.hasDoubt ||= byte !== COMMA && byte !== COLON && !isCloser(byte);
    this.lastToken = byte;
    if (openers.length === 0 && closer !== NO_CLOSER && (isMisplaced || byte === COMMA || byte === closer))
      return FOUND;
    if (isMisplaced) return BROKEN;
    if (isCloser(byte)) {
      this.openAt.pop();
      return openers.pop() !== undefined && openers.length === 0 && closer === NO_CLOSER ? FOUND : NEEDS_MORE;
    }
    if (!isOpener(byte)) return NEEDS_MORE;
    if (openers.length === this.maxDepth) return BROKEN;
    openers.push(byte);
    this.openAt.push(position);
    return NEEDS_MORE;
  }

  /** Where documents share a line, a comment (or an unquoted URL) in one would run over all the others. */
  private startsNextDocument(commentByte: number): boolean {
    const last = this.lastInComment;
    if (!isSpace(commentByte)) this.lastInComment = commentByte;
    if (this.closer !== NO_CLOSER || !this.isInFirstLine || this.startsLine) return false;
    return last === CLOSE_BRACE ? commentByte === OPEN_BRACE : last === 0 && isOpener(commentByte);
  }

  private noteLine(isOpening: boolean, position: number): void {
    const depth = this.openers.length;
    if (!isOpening || depth <= this.depthAtLastLine) this.secondLine = NO_LINE;
    else if (this.isInFirstLine) this.secondLine = position;
    this.lastLine = position;
    this.laterLines++;
    this.depthAtLastLine = depth;
    this.startsLine = false;
  }

  private cannotFollow(byte: number): boolean {
    const { lastToken } = this;
    const opener = this.openers.at(-1);
    if (isCloser(byte)) return opener !== undefined && byte !== opener + CLOSER_DISTANCE;
    if (byte === COMMA || byte === COLON || lastToken === COLON) return false;
    const followsValue = lastToken !== COMMA && !isOpener(lastToken);
    return followsValue || (opener === OPEN_BRACE && isOpener(byte));
  }
}
