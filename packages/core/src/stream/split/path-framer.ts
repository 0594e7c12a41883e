import { skipString } from "../../scan/plain-tokens.js";
import { readString } from "../../scan/strings.js";
import { COLON, COMMA, isOpener, OPEN_BRACKET, QUOTE } from "../../text/ascii.js";
import { describeSteps, type Step } from "../../value/model/path.js";
import { AT_LIMIT, Framer, NEEDS_MORE, NO_CLOSER } from "./framer.js";
import type { Input } from "./input.js";

/** It has just read the opening bracket of the container at the path. */
export const AT_RECORDS = AT_LIMIT + 1;

const MOST_KEYS_NAMED = 20;
const LONGEST_KEY_NAMED = 60;
/** An index or a position that nothing leads back from. */
const PASSED = Number.NEGATIVE_INFINITY;

/** Frames a document, and stops at the array or object at a path. It can go on from that one's closing bracket. */
export class PathFramer extends Framer {
  hasFound = false;
  /** A key of the path that came again after the records, and so replaces them. */
  repeatedKey: string | undefined = undefined;
  /** Where the last string started, which may be a key. */
  private lastQuote = 0;
  /** How many of the open containers lie on the path, and whether the next value does. */
  private onPath = 0;
  private isNextOnPath = true;
  /** The position in the innermost of those. */
  private index = 0;
  /** For the message if nothing is found: the innermost container that was reached, and what it held. */
  private deepest = 0;
  private keys: string[] = [];
  private isInArray = false;
  private isScalar = false;

  constructor(
    private readonly steps: readonly Step[],
    maxDepth: number,
  ) {
    super(NO_CLOSER, maxDepth);
  }

  protected override token(byte: number, position: number, input: Input): number {
    const { openers, steps } = this;
    const depth = openers.length;
    const outcome = super.token(byte, position, input);
    if (outcome !== NEEDS_MORE || depth !== this.onPath) return outcome;

    const isOnPath = this.isNextOnPath;
    this.isNextOnPath = false;
    if (openers.length < depth) {
      this.onPath--;
      this.index = PASSED;
    } else if (isOnPath && isOpener(byte)) return this.enter(byte);
    else if (isOnPath) this.isScalar ||= depth === steps.length;
    else if (byte === QUOTE) this.lastQuote = position;
    else if (byte === COLON) this.readKey(input, position);
    else if (byte === COMMA && openers[depth - 1] === OPEN_BRACKET)
      this.isNextOnPath = ++this.index === steps[depth - 1].index;
    return NEEDS_MORE;
  }

  private enter(opener: number): number {
    const step = this.steps[this.onPath++];
    if (step === undefined) {
      this.hasFound = true;
      return AT_RECORDS;
    }
    this.deepest = this.onPath;
    this.keys = [];
    this.index = 0;
    this.isInArray = opener === OPEN_BRACKET;
    this.isNextOnPath = this.isInArray && step.index === 0;
    return NEEDS_MORE;
  }

  private readKey({ bytes, start, position }: Input, colon: number): void {
    const quote = start + this.lastQuote - position;
    if (quote < start || bytes[quote] !== QUOTE) return;
    // Stray colons after it must not each read it again.
    this.lastQuote = PASSED;
    const end = skipString(bytes, undefined, quote, start + colon - position);
    if (end < 0) return;
    const key = readString(bytes, quote, end);
    if (this.onPath === this.deepest && this.keys.length <= MOST_KEYS_NAMED)
      this.keys.push(key.slice(0, LONGEST_KEY_NAMED));
    this.isNextOnPath = key === this.steps[this.onPath - 1].key;
    if (this.isNextOnPath && this.hasFound) this.repeatedKey ??= key;
  }

  /** Says that the path leads to no container, and what the document has instead. */
  describeMiss(): string {
    const { steps, keys } = this;
    const miss = `no array or object at ${describeSteps(steps)}${this.isScalar ? ", but another value" : ""}`;
    if (this.deepest === 0) return miss;
    const place = describeSteps(steps.slice(0, this.deepest - 1));
    if (this.isInArray) return `${miss}; ${place} is an array`;
    if (keys.length === 0) return `${miss}; ${place} has no keys`;
    const named = keys.slice(0, MOST_KEYS_NAMED).map((key) => JSON.stringify(key));
    return `${miss}; ${place} has the keys ${named.join(", ")}${keys.length > named.length ? " and more" : ""}`;
  }
}
