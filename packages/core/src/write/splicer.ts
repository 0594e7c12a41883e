// Copies an input while members are replaced, removed and inserted, and keeps its commas right.
// A member that stays keeps the comma and spacing before it. Whichever comes first gets the spacing after the bracket.
import { COMMA, isCloser, skipSpace, trimSpace } from "../text/ascii.js";
import { decode } from "../text/decode.js";
import type { Writer } from "./writer.js";

/** Deeper indentation than this is not imitated, so that it cannot multiply the output. */
const LONGEST_INDENT = 200;
const NOWHERE = -1;

/** The line break and indentation before the first member of the container at `start`. New members get it too. */
export function indentIn(input: Uint8Array, start: number, end: number): string {
  const first = skipSpace(input, start + 1, end - 1);
  if (first === start + 1 || first === end - 1) return "";
  return /\r?\n[ \t]*$/.exec(decode(input, Math.max(start + 1, first - LONGEST_INDENT), first))?.[0] ?? "";
}

/** Takes the splices in the order of the input. */
export class Splicer {
  /** The opening bracket of a container whose first members were spliced, until an original one stays. */
  private splicedAtStart = NOWHERE;
  /** In that container: the indentation of the new members, once one has been written. */
  private indent: string | undefined = undefined;

  constructor(
    private readonly writer: Writer,
    private readonly input: Uint8Array,
    /** All before this has been copied or dropped. */
    private position: number,
  ) {}

  private afterSpace(from: number): number {
    return skipSpace(this.input, from, this.input.length);
  }

  private copyFirstSpacing(): void {
    this.writer.bytes(this.input, this.splicedAtStart + 1, this.afterSpace(this.splicedAtStart + 1));
  }

  /** The first original member that stays may have a comma too many, or lack one. */
  private mendFirstComma(): void {
    const next = this.afterSpace(this.position);
    if (this.input[next] === COMMA) {
      if (this.indent === undefined) {
        this.copyFirstSpacing();
        this.position = this.afterSpace(next + 1);
      }
    } else if (this.position === this.splicedAtStart + 1) {
      if (!isCloser(this.input[next])) this.writer.member(false, this.indent ?? "", undefined);
      this.position = next;
    }
    this.splicedAtStart = NOWHERE;
  }

  copyTo(offset: number): void {
    if (this.splicedAtStart !== NOWHERE) this.mendFirstComma();
    this.writer.bytes(this.input, this.position, offset);
    this.position = offset;
  }

  /** Drops some bytes. The caller then writes what stands in their place. */
  replace(start: number, end: number): void {
    this.copyTo(start);
    this.position = end;
  }

  /** `start` is where the member begins: at its key, if it has one. */
  remove(start: number, end: number): void {
    const { input, position } = this;
    const before = trimSpace(input, position, start);
    const isFirst = input[before - 1] !== COMMA;
    const previousEnd = isFirst ? before : trimSpace(input, position, before - 1);
    if (this.splicedAtStart === NOWHERE || previousEnd > position) {
      this.copyTo(previousEnd);
      if (isFirst) this.beginSplicingAt(before - 1);
    }
    this.position = end;
  }

  private beginSplicingAt(container: number): void {
    this.splicedAtStart = container;
    this.indent = undefined;
  }

  /**
   * Begins a new member of the container that opens at `container`. The caller then writes its value.
   * `at` is just after that bracket, or the end of an original member.
   */
  insert(container: number, at: number, indent: string, key: string | undefined): void {
    if (at > this.position) this.copyTo(at);
    if (at === container + 1 && this.splicedAtStart !== container) this.beginSplicingAt(container);
    const isFirst = this.splicedAtStart === container && this.indent === undefined;
    if (isFirst) this.copyFirstSpacing();
    this.writer.member(isFirst, indent, key);
    this.indent = indent;
  }
}
