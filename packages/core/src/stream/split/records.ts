// What the splitters share: the ways to cut a record off the front of the input, and hand it to the sink.
import type { Batch } from "../../scan/batch.js";
import { type Fault, type Place, tooLarge } from "../../scan/diagnose.js";
import { ANY_DEPTH } from "../../scan/tape.js";
import { BOM_BYTES, hasBom, isDigit, isSpace, skipSpace, trimSpace } from "../../text/ascii.js";
import { ownCopy } from "../../text/bytes.js";
import type { Settings } from "../../value/model/settings.js";
import type { Value } from "../../value/value.js";
import { suspectCandidate, validCandidate } from "../record-values.js";
import type { Sink } from "../sink.js";
import { AT_LIMIT, Framer, NEEDS_MORE } from "./framer.js";
import { type Input, RECORD_SEPARATOR, type Waiting } from "./input.js";

/** A pause to hand over the records so far. */
export const HAND_OVER = 1;

/** It pauses with `undefined` for more input, with HAND_OVER, or with the Value for `onRest`. */
export type Splitter<Result = void> = Generator<undefined | typeof HAND_OVER | Value, Result>;

export const BOM_START = 0xef;
/** How much of a record that is too large is kept, to know it by. */
const HEAD_BYTES = 256;
/** Room for the spacing after a record, before the record counts as too large. */
const SLACK_BYTES = 4096;
/** Records are handed over once they span this much input, so that their tapes are still there to be read. */
const HAND_OVER_BYTES = 8192;

/** Some of the input, and where it stands. If it is too large, it has only its first bytes. */
export interface Piece {
  readonly bytes: Uint8Array;
  readonly origin: Place;
  readonly isTooLarge: boolean;
}

export class Records {
  /** The most bytes that are held for one record. */
  readonly mostHeld: number;
  readonly maxDepth: number;
  /** Brackets that were still open where an outer one failed. Following each again would cost depth times size. */
  private unclosed = new Set<number>();
  private lastUnclosed = -1;
  /** Where the last batch started, and whether only the end of the input stopped it. */
  batchAt = 0;
  isBatchCut = true;
  private handedOverAt = 0;

  constructor(
    readonly input: Input,
    readonly settings: Settings,
    private readonly sink: Sink<unknown>,
    private readonly items: unknown[],
  ) {
    this.mostHeld = settings.maxBytes + SLACK_BYTES;
    this.maxDepth = settings.trusted ? ANY_DEPTH : settings.maxDepth;
  }

  /** Whether it is time to pause with HAND_OVER. */
  isDue(): boolean {
    const { position } = this.input;
    if (this.items.length === 0 || position - this.handedOverAt < HAND_OVER_BYTES) return false;
    this.handedOverAt = position;
    return true;
  }

  /** Uses up a batch that starts at the front of the input. */
  addBatch(batch: Batch): void {
    const { input } = this;
    if (this.sink.batch(batch, input.line, this.items)) input.isLent = true;
    input.advancePast(batch);
  }

  /** Uses up the next `length` bytes as a record if they are one, and says whether they were. */
  takeValid(length: number, key?: string): boolean {
    const record = validCandidate(this.trimmed(length), this.settings);
    if (record === undefined) return false;
    this.sink.record(record, this.input.line, key, this.items);
    this.input.advance(length);
    return true;
  }

  /** A fault if the next `length` bytes end the input with a digit, since that number may have lost others. */
  cutNumber(length: number): Fault | undefined {
    const { input } = this;
    const mayBeCut = length === input.available && length > 0 && isDigit(input.at(length - 1));
    return mayBeCut ? { cause: "cut short", offset: length } : undefined;
  }

  /** Adds a broken record. Without `fault`, its bytes speak for themselves. */
  addBroken({ bytes, origin, isTooLarge }: Piece, fault?: Fault, key?: string): void {
    const { settings } = this;
    const known = isTooLarge ? tooLarge(settings.maxBytes) : fault;
    this.sink.record(suspectCandidate(bytes, settings, origin, known), origin.line, key, this.items);
  }

  /** Reports a fault at the front of the input, with the next `length` bytes, and uses none of them up. */
  addFault(cause: string, length = 0): void {
    const { input } = this;
    const bytes = ownCopy(input.peek(length));
    this.addBroken({ bytes, origin: input.place, isTooLarge: false }, { cause, offset: 0 });
  }

  /** Adds one NOT_JSON record for all that is left, which is then not read. */
  *giveUpWith(cause: string): Waiting {
    yield* this.input.has(HEAD_BYTES);
    this.addFault(cause, Math.min(this.input.available, HEAD_BYTES));
  }

  private trimmed(length: number): Uint8Array {
    const { input } = this;
    return input.peek(trimSpace(input.bytes, input.start, input.start + length) - input.start);
  }

  /** The start of a record that is too large, which keeps none of its other bytes alive. */
  headOf({ bytes, origin }: Pick<Piece, "bytes" | "origin">): Piece {
    return { bytes: ownCopy(bytes.subarray(0, HEAD_BYTES)), origin, isTooLarge: true };
  }

  /** The same for the record at the front of the input. */
  head(): Piece {
    const { input } = this;
    return this.headOf({ bytes: input.peek(input.available), origin: input.place });
  }

  /** The next `length` bytes, without the spacing after them. */
  piece(length: number): Piece {
    const piece = { bytes: this.trimmed(length), origin: this.input.place, isTooLarge: false };
    return piece.bytes.length > this.settings.maxBytes ? this.headOf(piece) : piece;
  }

  takePiece(length: number): Piece {
    const piece = this.piece(length);
    this.input.advance(length);
    return piece;
  }

  /** Whether the next record is known not to close. */
  get isUnclosed(): boolean {
    return this.unclosed.has(this.input.position);
  }

  get isPastUnclosed(): boolean {
    return this.input.position > this.lastUnclosed;
  }

  framer(closer: number): Framer {
    return new Framer(closer, this.maxDepth);
  }

  /** Runs a Framer until it has an outcome. NEEDS_MORE then means that the input has ended. */
  *runFramer(framer: Framer, limit: number): Waiting<number> {
    let outcome = framer.read(this.input, limit);
    while (outcome === NEEDS_MORE && (yield* this.input.has(framer.offset + 1)))
      outcome = framer.read(this.input, limit);
    return outcome;
  }

  /** Takes note of a Framer that has failed. At a limit, the brackets that opened lately may yet close. */
  noteUnclosed({ openAt, offset }: Framer, outcome: number): void {
    const sureUpTo = this.input.position + (outcome === AT_LIMIT ? offset / 2 : offset);
    const unclosed = openAt.filter((position) => position <= sureUpTo);
    this.unclosed = new Set(unclosed);
    this.lastUnclosed = unclosed.at(-1) ?? -1;
  }

  /** Whether the input is at a byte that `skipBlank` would stop at. */
  get isAtRecord(): boolean {
    const { input } = this;
    if (input.available === 0) return false;
    const byte = input.at(0);
    return !isSpace(byte) && byte !== BOM_START && byte !== RECORD_SEPARATOR;
  }

  /**
   * Passes spacing, the byte order marks of files that were joined and, between documents, record separators.
   * Says whether anything follows.
   */
  *skipBlank(isBetweenDocuments: boolean): Waiting<boolean> {
    const { input } = this;
    for (;;) {
      const hasMore = yield* input.has(1);
      if (isBetweenDocuments && input.passSeparator()) continue;
      if (!hasMore) return false;
      if (isSpace(input.at(0)))
        input.advance(skipSpace(input.bytes, input.start, input.bytes.length) - input.start);
      else if (input.at(0) === BOM_START && (yield* input.has(BOM_BYTES)) && hasBom(input.bytes, input.start))
        input.dropMark(BOM_BYTES);
      else return true;
    }
  }
}
