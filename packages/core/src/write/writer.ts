// Puts JSON together from pieces of input and new text.
import { BACKSLASH, COLON, COMMA, QUOTE, SPACE } from "../text/ascii.js";
import { allocate, asBuffer, copy, view } from "../text/bytes.js";
import { encode, isShortAscii, writeAscii } from "../text/encode.js";

const SCRATCH_BYTES = 65536;
const SHORT_TEXT = 128;
/** Pieces of input are listed, and copied once at the end. Past this many, short ones go to the scratch instead. */
const FEW_PIECES = 4;
const SHORT_PIECE = 56;
/** Past this many, the list would take more memory than copies, unless a piece is long. */
const MANY_PIECES = 1024;
const LONG_PIECE = 2048;

interface Piece {
  readonly bytes: Uint8Array;
  readonly from: number;
  readonly to: number;
  readonly previous: Piece | undefined;
}

/** Lent to one writer at a time, since a source's `json()` may write too. */
let spareScratch: Uint8Array | undefined;

/** The result is allocated once, at its exact size. */
export class Writer {
  private scratch = spareScratch ?? allocate(SCRATCH_BYTES);
  /** The part of the scratch that is written and not yet listed as a piece. */
  private from = 0;
  private to = 0;
  private last: Piece | undefined = undefined;
  private listed = 0;
  private size = 0;

  constructor() {
    spareScratch = undefined;
  }

  /** How many bytes have been written. */
  get length(): number {
    return this.size + this.to - this.from;
  }

  private addPiece(bytes: Uint8Array, from: number, to: number): void {
    const { last } = this;
    // An edit that was undone leaves the input in two adjoining pieces.
    const joins = last?.to === from && last.bytes === bytes;
    this.last = { bytes, from: joins ? last.from : from, to, previous: joins ? last.previous : last };
    this.listed++;
    this.size += to - from;
  }

  private flush(): void {
    if (this.from < this.to) this.addPiece(this.scratch, this.from, this.to);
    this.from = this.to;
  }

  /** Makes room in the scratch, and says where. */
  private reserve(length: number): number {
    if (this.to + length > SCRATCH_BYTES) {
      this.flush();
      this.scratch = allocate(SCRATCH_BYTES);
      this.from = this.to = 0;
    }
    this.to += length;
    return this.to - length;
  }

  bytes(bytes: Uint8Array, from: number, to: number): void {
    const length = to - from;
    if (length <= 0) return;
    const { listed } = this;
    if (listed < FEW_PIECES || length > (listed < MANY_PIECES ? SHORT_PIECE : LONG_PIECE)) {
      this.flush();
      this.addPiece(bytes, from, to);
    } else {
      const at = this.reserve(length);
      copy(bytes, from, to, this.scratch, at);
    }
  }

  byte(byte: number): void {
    const at = this.reserve(1);
    this.scratch[at] = byte;
  }

  text(text: string): void {
    if (isShortAscii(text, SHORT_TEXT)) {
      const at = this.reserve(text.length);
      writeAscii(text, this.scratch, at);
    } else {
      const bytes = encode(text);
      this.bytes(bytes, 0, bytes.length);
    }
  }

  /** Writes `text` as a JSON string. A short one that is its own spelling needs no second string made. */
  string(text: string): void {
    if (text.length > SHORT_TEXT || !this.plainString(text)) this.text(JSON.stringify(text));
  }

  private plainString(text: string): boolean {
    const start = this.reserve(text.length + 2);
    const { scratch, to } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < SPACE || code > 0x7f || code === QUOTE || code === BACKSLASH) {
        this.to = start;
        return false;
      }
      scratch[start + 1 + i] = code;
    }
    scratch[start] = scratch[to - 1] = QUOTE;
    return true;
  }

  /**
   * Writes what stands before a member's value. Outside the kernel, nothing else writes a comma.
   * `indent` is a line break with its indentation, or empty.
   */
  member(isFirst: boolean, indent: string, key: string | undefined): void {
    if (!isFirst) this.byte(COMMA);
    if (!isFirst && indent !== "") this.text(indent);
    if (key === undefined) return;
    this.string(key);
    this.byte(COLON);
    if (indent !== "") this.byte(SPACE);
  }

  /** The result, which is `input` itself if nothing differs from that. */
  finish(input?: Uint8Array): Uint8Array {
    this.flush();
    const { last, size, scratch } = this;
    spareScratch = scratch;
    if (last !== undefined && last.previous === undefined && last.bytes !== scratch)
      return last.bytes === input && size === input.length
        ? asBuffer(input)
        : view(last.bytes, last.from, last.to);
    const result = allocate(size);
    for (let piece = last, at = size; piece !== undefined; piece = piece.previous) {
      at -= piece.to - piece.from;
      copy(piece.bytes, piece.from, piece.to, result, at);
    }
    return result;
  }
}
