import {
  BACKSLASH,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isCloser,
  isOpener,
  LINE_FEED,
  QUOTE,
  SPACE,
} from "../text/ascii.js";
import type { Input } from "./input.js";

export const NEEDS_MORE = 0;
export const FOUND = 1;
/** No JSON can go on like this, so the brackets are not to be believed. */
export const BROKEN = 2;

/** Finds where a record ends by counting brackets, and can stop and go on at any byte. It checks little else. */
export class Framer {
  /** How far it has read; once FOUND, the record's length. */
  offset = 0;
  private depth = 0;
  private inString = false;
  private escaped = false;
  private afterValue = false;
  private afterValueAndLine = false;

  /** An element ends before its comma or its array's bracket; a document with its own last bracket. */
  constructor(
    private readonly isElement: boolean,
    private readonly maxDepth: number,
  ) {}

  get isBalanced(): boolean {
    return this.depth === 0 && !this.inString;
  }

  read({ bytes, start }: Input): number {
    let at = start + this.offset;
    let outcome = NEEDS_MORE;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (this.inString) {
        if (byte === LINE_FEED) outcome = BROKEN;
        else if (this.escaped) this.escaped = false;
        else if (byte === BACKSLASH) this.escaped = true;
        else if (byte === QUOTE) this.inString = false;
      } else if (byte > SPACE) outcome = this.token(byte);
      else if (byte === LINE_FEED) this.afterValueAndLine = this.afterValue;
      if (outcome !== NEEDS_MORE) break;
    }
    this.offset = at - start + (outcome === FOUND && !this.isElement ? 1 : 0);
    return outcome;
  }

  private token(byte: number): number {
    const followsValue = this.afterValueAndLine;
    this.afterValueAndLine = false;
    this.afterValue = byte !== COMMA && byte !== COLON && !isOpener(byte);
    if (this.depth === 0 && this.isElement && (byte === COMMA || byte === CLOSE_BRACKET)) return FOUND;
    if (isCloser(byte)) return this.depth > 0 && --this.depth === 0 && !this.isElement ? FOUND : NEEDS_MORE;
    // Two values on two lines with no comma: this is how a cut-off line shows, without reading to the end.
    if (followsValue && this.depth > 0 && byte !== COMMA && byte !== COLON) return BROKEN;
    this.inString = byte === QUOTE;
    return isOpener(byte) && ++this.depth > this.maxDepth ? BROKEN : NEEDS_MORE;
  }
}
