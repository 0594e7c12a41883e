import type { Batch } from "../../scan/batch.js";
import type { Place } from "../../scan/diagnose.js";
import { isContinuation } from "../../scan/utf8.js";
import { LINE_FEED, SPACE, TAB } from "../../text/ascii.js";
import { allocate, copy, view } from "../../text/bytes.js";

const SMALLEST_BUFFER = 16384;
/** Memory that grew for one large record is given up once it is this many times what is needed. */
const MOST_OVERSIZE = 4;
export const NO_LINE_END = -1;
export const RECORD_SEPARATOR = 0x1e;

/** Work that pauses whenever it needs more input, so that its result cannot depend on where a chunk ends. */
export type Waiting<Result = void> = Generator<undefined, Result>;

/**
 * The part of a stream that has arrived and is not yet used up, and its place in the text. In a JSON text sequence
 * (RFC 7464) it ends at each separator until that is passed, so no splitter needs a rule for those.
 */
export class Input {
  /** What has arrived ends with this view. Once they are lent, its bytes never change. */
  arrived: Uint8Array;
  /** The same, up to the next separator. */
  bytes: Uint8Array;
  start = 0;
  /** Whether the source has ended. */
  isComplete: boolean;
  isSequence = false;
  /** How many bytes are used up. */
  position = 0;
  line = 1;
  column = 1;
  /** How far the current line is indented. */
  indent = 0;
  /** Whether anything may still refer to the memory of `bytes`. If not, later input overwrites it. */
  isLent = false;
  private buffer: Uint8Array;
  /** There is no line feed from `start` up to here. */
  private searched = 0;

  /** Given `whole`, that is all the input, and it is not copied. */
  constructor(whole?: Uint8Array) {
    this.buffer = this.bytes = this.arrived = whole ?? allocate(0);
    this.isComplete = whole !== undefined;
  }

  get ended(): boolean {
    return this.isComplete || this.bytes !== this.arrived;
  }

  get available(): number {
    return this.bytes.length - this.start;
  }

  get place(): Place {
    return { line: this.line, column: this.column };
  }

  /** Whether the current line has only spacing before `start`. */
  get startsLine(): boolean {
    return this.column === this.indent + 1;
  }

  /** The byte at an offset from `start`. */
  at(offset: number): number {
    return this.bytes[this.start + offset];
  }

  /** Waits for `count` bytes, and says whether they came. */
  *has(count: number): Waiting<boolean> {
    while (this.available < count && !this.ended) yield;
    return this.available >= count;
  }

  peek(length: number): Uint8Array {
    this.isLent = true;
    return view(this.bytes, this.start, this.start + length);
  }

  /** Copies the chunk, since a source may fill the same memory again. */
  append(chunk: Uint8Array): void {
    const known = this.available;
    let end = this.arrived.length;
    if (end + chunk.length > this.buffer.length) {
      const available = end - this.start;
      const size = Math.max(available * 2 + chunk.length, SMALLEST_BUFFER);
      // Memory that is used again is still in the processor's cache.
      if (!this.isLent && size <= this.buffer.length && this.buffer.length <= size * MOST_OVERSIZE)
        this.buffer.copyWithin(0, this.start, end);
      else {
        this.buffer = allocate(size);
        copy(this.arrived, this.start, end, this.buffer, 0);
        this.isLent = false;
      }
      this.searched -= this.start;
      this.start = 0;
      end = available;
    }
    this.buffer.set(chunk, end);
    this.arrived = view(this.buffer, 0, end + chunk.length);
    this.endAtSeparator(this.start + known);
  }

  private endAtSeparator(from: number): void {
    const separator = this.isSequence ? this.arrived.indexOf(RECORD_SEPARATOR, from) : -1;
    this.bytes = separator < 0 ? this.arrived : this.arrived.subarray(0, separator);
  }

  /** Uses up a separator, and says whether there was one. The first shows that the input is a sequence. */
  passSeparator(): boolean {
    if (this.start === this.arrived.length || this.arrived[this.start] !== RECORD_SEPARATOR) return false;
    this.isSequence = true;
    this.advance(1);
    this.endAtSeparator(this.start);
    return true;
  }

  /** The offset of the first line feed. No byte is searched twice. */
  lineEnd(): number {
    const { bytes } = this;
    if (this.searched < bytes.length && bytes[this.searched] !== LINE_FEED) {
      const found = bytes.indexOf(LINE_FEED, this.searched);
      this.searched = found < 0 ? bytes.length : found;
    }
    return this.searched >= bytes.length ? NO_LINE_END : this.searched - this.start;
  }

  /** Uses up `length` bytes. */
  advance(length: number): void {
    const end = this.start + length;
    this.position += length;
    while (this.start < end && this.lineEnd() !== NO_LINE_END && this.searched < end)
      this.startLine(++this.searched, 1);
    const { arrived } = this;
    let characters = 0;
    for (let at = this.start; at < end; at++) if (!isContinuation(arrived[at])) characters++;
    this.searched = Math.max(this.searched, end);
    this.advanceInLine(end, characters);
  }

  /** Uses up the records of a batch, whose lines the kernel has counted. */
  advancePast({ end, lines, lastLine, characters }: Batch): void {
    this.position += end - this.start;
    this.searched = Math.max(this.searched, end);
    if (lines > 0) this.startLine(lastLine, lines);
    this.advanceInLine(end, characters);
    if (end > this.bytes.length) this.endAtSeparator(end);
  }

  private startLine(start: number, linesPassed: number): void {
    this.start = start;
    this.line += linesPassed;
    this.column = 1;
    this.indent = 0;
  }

  private advanceInLine(end: number, characters: number): void {
    if (this.startsLine) {
      const { arrived } = this;
      for (let at = this.start; at < end && (arrived[at] === SPACE || arrived[at] === TAB); at++)
        this.indent++;
    }
    this.column += characters;
    this.start = end;
  }

  /** Uses up a byte order mark, which takes no column. */
  dropMark(length: number): void {
    const { column } = this;
    this.advance(length);
    this.column = column;
  }
}
