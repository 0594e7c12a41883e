import { skipSpace } from "../text/ascii.js";
import { decodeKey } from "../text/decode.js";
import { scanner } from "./active.js";
import { CHANGED, findFault, invalidJson } from "./diagnose.js";
import { END, ENTRY_WORDS, KEY, SPAN, START } from "./layout.js";
import { FOR_GOOD, type Lease, own, type ScanTarget } from "./scanner.js";
import { keyIs, readEscaped } from "./strings.js";

export const NO_ENTRY = -1;
/** No input can nest this deep, and it is still a small integer to V8. */
export const ANY_DEPTH = 0x3fffffff;
/** A container with more members than this is worth a table, once walking has cost enough. */
const WIDE = 24;
const NO_WORDS = /* @__PURE__ */ new Int32Array(0);

/** What makes lookups in one wide container constant in time. */
interface Table {
  readonly entries: number[];
  lastByKey?: Map<string, number>;
  earlierByKey?: Map<string, number[]>;
}

/**
 * The index of one span of bytes. An entry is named by its distance from the tape's first word.
 *
 * A fresh tape borrows the scanner's memory, and loses it to later scans. If it is needed after that,
 * the span is scanned a second time and the tape moves to memory of its own. So a document that is read
 * once holds no index, and none is scanned more than twice.
 */
export class Tape implements ScanTarget {
  words: Int32Array = NO_WORDS;
  base = 0;
  /** 0 before the scan, and -1 after one that failed. */
  length = 0;
  lease: Lease = FOR_GOOD;
  ticket = 0;
  /** The work spent without tables, in members passed; or without a tape, in bytes. */
  spent = 0;
  /** For lookups without a scan: where the first top-level members end. */
  rootEnds: number[] | undefined = undefined;
  private tables: Map<number, Table> | undefined = undefined;

  constructor(
    readonly bytes: Uint8Array,
    readonly from: number,
    readonly to: number,
  ) {}

  /** Scans, unless that is done, and says whether the span is JSON. */
  check(maxDepth: number): boolean {
    if (this.length === 0) {
      this.spent = 0;
      if (!scanner().scan(this, maxDepth)) this.length = -1;
    }
    return this.length > 0;
  }

  /** Scans a span that is known, or trusted, to be JSON. */
  require(): this {
    if (!this.check(ANY_DEPTH)) throw invalidJson(this.bytes, findFault(this, ANY_DEPTH));
    return this;
  }

  get root(): number {
    return this.length - ENTRY_WORDS;
  }

  /** The tape's memory. It and `base` hold until anything else is scanned. */
  private live(): Int32Array {
    if (this.lease.expired) this.rescan();
    return this.words;
  }

  private rescan(): void {
    const { length, lease } = this;
    if (!scanner().scan(this, ANY_DEPTH) || this.length !== length) {
      this.length = length;
      this.lease = lease;
      throw invalidJson(this.bytes, CHANGED);
    }
    if (this.lease !== FOR_GOOD) own(this, this.words.slice(this.base, this.base + length));
  }

  /** Where the member begins: at its key, if it has one. */
  memberStart(entry: number): number {
    return this.live()[this.base + entry + START];
  }

  valueStart(entry: number): number {
    const words = this.live();
    const start = words[this.base + entry + START];
    const keyWord = words[this.base + entry + KEY];
    if (keyWord === 0) return start;
    const colon = skipSpace(this.bytes, start + Math.abs(keyWord), this.to);
    return skipSpace(this.bytes, colon + 1, this.to);
  }

  end(entry: number): number {
    return this.live()[this.base + entry + END];
  }

  key(entry: number): string {
    const words = this.live();
    const start = words[this.base + entry + START];
    const keyWord = words[this.base + entry + KEY];
    return keyWord < 0
      ? readEscaped(this.bytes, start, start - keyWord)
      : decodeKey(this.bytes, start + 1, start + keyWord - 1);
  }

  /** False for scalars, empty containers, and containers that were pruned. */
  listsMembers(entry: number): boolean {
    return this.live()[this.base + entry + SPAN] > ENTRY_WORDS;
  }

  /** The entries of a container's members, in order, repeated keys included. Do not change the list. */
  members(container: number): readonly number[] {
    const known = this.tables?.get(container);
    if (known !== undefined) return known.entries;
    const words = this.live();
    const { base } = this;
    const stop = container - words[base + container + SPAN];
    const entries = new Array<number>(this.countMembers(container));
    for (let i = entries.length, at = container - ENTRY_WORDS; at > stop; at -= words[base + at + SPAN])
      entries[--i] = at;
    if (entries.length > WIDE) {
      this.tables ??= new Map();
      this.tables.set(container, { entries });
    }
    return entries;
  }

  private countMembers(container: number): number {
    const words = this.live();
    const last = this.base + container;
    const stop = last - words[last + SPAN];
    let count = 0;
    for (let at = last - ENTRY_WORDS; at > stop; at -= words[at + SPAN]) count++;
    return count;
  }

  /** The number of members, repeated keys included. */
  count(container: number): number {
    const known = this.tables?.get(container);
    if (known !== undefined) return known.entries.length;
    const count = this.countMembers(container);
    if (count > WIDE && this.overspends(count)) this.members(container);
    return count;
  }

  /** The number of distinct keys. */
  countKeys(object: number): number {
    const entries = this.members(object);
    return entries.length > WIDE
      ? this.keyTable(object).size
      : new Set(entries.map((entry) => this.key(entry))).size;
  }

  element(array: number, index: number): number {
    const count = this.count(array);
    if (index >= count) return NO_ENTRY;
    const known = count > WIDE ? this.tables?.get(array) : undefined;
    if (known !== undefined) return known.entries[index];
    const words = this.live();
    let at = this.base + array - ENTRY_WORDS;
    for (let i = count - 1; i > index; i--) at -= words[at + SPAN];
    return at - this.base;
  }

  /** The last member with this key. `raw` is the key as a byte string. */
  find(object: number, key: string, raw: string): number {
    const lastByKey = this.tables?.get(object)?.lastByKey;
    if (lastByKey !== undefined) return lastByKey.get(key) ?? NO_ENTRY;
    return this.walkBack(object, object - ENTRY_WORDS, key, raw);
  }

  /** The members before `entry` that have its key, in order. */
  repeatsOf(object: number, entry: number, key: string, raw: string): number[] | undefined {
    const earlierByKey = this.tables?.get(object)?.earlierByKey;
    if (earlierByKey !== undefined) return earlierByKey.get(key);
    let repeats: number[] | undefined;
    for (let at = entry; ; repeats.push(at)) {
      at = this.walkBack(object, at - this.live()[this.base + at + SPAN], key, raw);
      if (at === NO_ENTRY) return repeats?.reverse();
      repeats ??= [];
    }
  }

  private walkBack(object: number, from: number, key: string, raw: string): number {
    const words = this.live();
    const { base, bytes } = this;
    const stop = base + object - words[base + object + SPAN];
    const plainLength = raw.length + 2;
    let passed = 0;
    let at = base + from;
    for (; at > stop; passed++) {
      const keyWord = words[at + KEY];
      if ((keyWord === plainLength || keyWord < 0) && keyIs(bytes, words[at + START], keyWord, key, raw))
        break;
      // As a branch, the step over a scalar is predicted, and need not wait for the load.
      const span = words[at + SPAN];
      if (span === ENTRY_WORDS) at -= ENTRY_WORDS;
      else at -= span;
    }
    if (passed > WIDE && this.overspends(passed)) this.keyTable(object);
    return at > stop ? at - base : NO_ENTRY;
  }

  /** A table costs as much as many walks, so none is built before those are spent. */
  private overspends(members: number): boolean {
    this.spent += members;
    return this.spent > this.length * 4;
  }

  private keyTable(object: number): Map<string, number> {
    const entries = this.members(object);
    const table = this.tables?.get(object) as Table;
    if (table.lastByKey !== undefined) return table.lastByKey;
    table.lastByKey = new Map();
    table.earlierByKey = new Map();
    for (const entry of entries) {
      const key = this.key(entry);
      const earlier = table.lastByKey.get(key);
      table.lastByKey.set(key, entry);
      if (earlier === undefined) continue;
      const repeats = table.earlierByKey.get(key);
      if (repeats === undefined) table.earlierByKey.set(key, [earlier]);
      else repeats.push(earlier);
    }
    return table.lastByKey;
  }

  /** The position among `members` of the first that ends after `offset`. */
  positionOf(members: readonly number[], offset: number): number {
    let low = 0;
    for (let high = members.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.end(members[middle]) > offset) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
