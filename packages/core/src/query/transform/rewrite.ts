// The general route of one pass: a walk over any JSON that gives the splices to make. Every copy of a repeated key
// is a member like any other, so nothing hides in an earlier one.
import { Cursor } from "../../scan/cursor.js";
import { readString, stringEnd } from "../../scan/strings.js";
import { Tape } from "../../scan/tape.js";
import { isOpener, OPEN_BRACE, QUOTE } from "../../text/ascii.js";
import { view } from "../../text/bytes.js";
import { byteString, quote } from "../../text/encode.js";
import { follow, type Reached } from "../../value/plan.js";
import { current } from "../../value/read/lookup.js";
import { asCuts, type Splice, spliced } from "../../write/splices.js";
import { type Test as MemberTest, takesIndex } from "../jsonpath/hops.js";
import { Run } from "../jsonpath/run.js";
import { byteOffsets, escaped, heldIn, tapeOf, textIfEncoded, textOffsets } from "./encoded.js";
import { HIDDEN } from "./masks.js";
import type { Pass } from "./steps.js";
import { memberAt, type Test } from "./targets.js";
import { unlimited } from "./values.js";

/** `maxDepth` does not apply inside a string, and each level takes memory. */
const MOST_INNER_DEPTH = 10_000;

/** A container that the walk is in. */
class Level {
  readonly cursor: Cursor;
  readonly isObject: boolean;
  /** The members that get a new key, by their position. */
  renamed: Map<number, { key: string; newKey: string; splice: Splice }> | undefined = undefined;

  constructor(
    readonly tape: Tape,
    readonly entry: number,
    readonly reached: Reached<Test>,
    readonly run: Run,
  ) {
    this.cursor = new Cursor(tape, entry);
    this.isObject = tape.bytes[tape.valueStart(entry)] === OPEN_BRACE;
  }

  passes(test: MemberTest): boolean {
    const { tape, cursor, run } = this;
    if (test.kind !== "filter") return !this.isObject && takesIndex(test, cursor.position, cursor.count);
    // An earlier copy may hold the same secret without what the filter knows it by.
    const key = this.isObject ? tape.key(cursor.entry) : undefined;
    const last = key === undefined ? cursor.entry : tape.find(this.entry, key, byteString(key));
    return [...new Set([cursor.entry, last])].some((entry) => {
      const bytes = view(tape.bytes, tape.valueStart(entry), tape.end(entry));
      // It is scanned anew, so its size counts against the query's limit.
      run.spend(bytes.length >> 4);
      // A filter sees what a string holds, as the rest of the path will.
      const held = bytes[0] === QUOTE ? heldIn(readString(bytes, 0, bytes.length), 0) : undefined;
      return test.condition(
        current(unlimited(held && isOpener(held.bytes[held.from]) ? held.bytes : bytes).node),
        run,
      );
    });
  }
}

/** Whether the pass goes on inside a string, to mask its text or to edit the JSON that it holds. */
export function entersStrings({ step }: Pass): boolean {
  return step !== "set" && step !== "rename";
}

/** Notes the targets that end at these branches, and gives the last of them. */
export function targetAt({ targets }: Pass, reached: Reached<Test>): Pass["targets"][number] | undefined {
  let last = -1;
  for (const branch of reached) {
    for (const target of branch.targets) {
      targets[target].hasMatched = true;
      last = Math.max(last, target);
    }
  }
  return last < 0 ? undefined : targets[last];
}

/** The key as the masks leave it. */
export function masked({ findMasked }: Pass, key: string): string {
  let text = "";
  let at = 0;
  for (const [from, to] of findMasked?.(key) ?? []) {
    text += key.slice(at, from) + HIDDEN;
    at = to;
  }
  return text + key.slice(at);
}

class Walk {
  private readonly splices: Splice[] = [];
  private readonly levels: Level[] = [];

  /** @param encodings How many strings lie around this JSON. */
  constructor(
    private readonly pass: Pass,
    private readonly run: Run,
    private readonly encodings: number,
  ) {}

  over(tape: Tape, reached: Reached<Test>): Splice[] {
    const { levels } = this;
    this.value(tape, tape.root, reached);
    while (levels.length > 0) {
      const level = levels[levels.length - 1];
      if (level.cursor.next()) this.member(level);
      else this.close(levels.pop() as Level);
    }
    return this.splices;
  }

  private add(from: number, to: number, text: Splice["text"]): Splice {
    const splice = { from, to, text };
    this.splices.push(splice);
    return splice;
  }

  private value(tape: Tape, entry: number, reached: Reached<Test>): void {
    if (reached.length === 0) return;
    const { pass, encodings } = this;
    const { bytes } = tape;
    const start = tape.valueStart(entry);
    const end = tape.end(entry);
    if (pass.value !== undefined && targetAt(pass, reached)) {
      const present = view(bytes, start, end);
      const json = typeof pass.value === "function" ? pass.value(present) : pass.value;
      if (json !== present) {
        // Only `redact` gets inside a string.
        this.add(start, end, encodings === 0 ? json : escaped(quote(HIDDEN), encodings));
        return;
      }
    }
    if (isOpener(bytes[start])) {
      if (encodings > 0 && this.levels.length === MOST_INNER_DEPTH)
        throw new RangeError(`JSON in a string nests deeper than the limit of ${MOST_INNER_DEPTH}`);
      // A short container in a large input is scanned when it is needed.
      const own = tape.listsMembers(entry) ? tape : new Tape(bytes, start, end).require();
      this.levels.push(new Level(own, own === tape ? entry : own.root, reached, this.run));
    } else if (bytes[start] === QUOTE && entersStrings(pass)) this.string(bytes, start, end, reached);
  }

  private string(bytes: Uint8Array, start: number, end: number, reached: Reached<Test>): void {
    const { pass, encodings } = this;
    const text = (pass.findMasked ? readString : textIfEncoded)(bytes, start, end);
    if (text === undefined) return;
    const inBytes = byteOffsets(bytes, start);
    const held = heldIn(text, encodings);
    if (held === undefined) {
      for (const [from, to] of pass.findMasked?.(text) ?? []) this.add(inBytes(from), inBytes(to), HIDDEN);
      return;
    }
    const inText = textOffsets(held.bytes);
    const splices = new Walk(pass, this.run, encodings + 1).over(held, reached);
    for (const inner of pass.step === "remove" ? asCuts(held.bytes, splices) : splices)
      this.add(inBytes(inText(inner.from)), inBytes(inText(inner.to)), inner.text);
  }

  private member(level: Level): void {
    const { pass } = this;
    const { tape, cursor } = level;
    const { entry, position } = cursor;
    const key = level.isObject ? tape.key(entry) : position;
    const reached = follow(
      level.reached,
      memberAt(key, (test) => level.passes(test)),
    );
    const start = tape.memberStart(entry);
    if (pass.step === "remove" && targetAt(pass, reached)) {
      this.add(start, tape.end(entry), undefined);
      return;
    }
    if (typeof key === "string") {
      const newKey = pass.step === "rename" ? (targetAt(pass, reached)?.newKey ?? key) : masked(pass, key);
      if (newKey !== key) {
        const splice = this.add(start, stringEnd(tape.bytes, start, tape.to), "");
        level.renamed ??= new Map();
        level.renamed.set(position, { key, newKey, splice });
      }
    }
    this.value(tape, entry, reached);
  }

  private close({ tape, cursor, renamed }: Level): void {
    if (renamed === undefined) return;
    const taken = new Set<string>();
    for (cursor.position = -1; cursor.next(); )
      if (!renamed.has(cursor.position)) taken.add(tape.key(cursor.entry));
    // The copies of a repeated key stay copies of one key.
    const given = new Map<string, string>();
    const numbers = new Map<string, number>();
    for (const { key, newKey, splice } of renamed.values()) {
      let free = given.get(key) ?? newKey;
      while (!given.has(key) && taken.has(free)) {
        if (this.pass.step === "rename")
          throw new TypeError(`Cannot rename a member to ${quote(newKey)}: that key is taken`);
        const number = (numbers.get(newKey) ?? 1) + 1;
        numbers.set(newKey, number);
        free = newKey + number;
      }
      given.set(key, free);
      taken.add(free);
      splice.text = escaped(quote(free), this.encodings);
    }
  }
}

/** Runs a pass on JSON that these branches have reached. It gives `bytes` itself if nothing matches. */
export function rewrite(pass: Pass, bytes: Uint8Array, reached: Reached<Test>): Uint8Array {
  if (reached.length === 0) return bytes;
  return spliced(
    bytes,
    new Walk(pass, new Run(unlimited(bytes).node, 1), 0).over(tapeOf(bytes).require(), reached),
  );
}
