import { SPACE, skipSpace } from "../text/ascii.js";
import { byteString } from "../text/encode.js";
import { scanner } from "./active.js";
import { DenseIndex } from "./dense.js";
import { CHANGED, findFault, invalidJson } from "./diagnose.js";
import { KeyTable } from "./key-table.js";
import { mayRepeatKeys, Repeats } from "./repeats.js";
import { FOR_GOOD, type Lease, NO_WORDS, own, type ScanTarget } from "./scanner.js";
import { keyIs, readKey, stringIs } from "./strings.js";
import { END, ENTRY_WORDS, KEY, NO_ENTRY, SPAN, START } from "./tape-format.js";

export { NO_ENTRY };
/** No input can nest this deep, and it is still a small integer to V8. */
export const ANY_DEPTH = 0x3fffffff;
/** A container with more members than this is worth a table, once walking has cost enough. */
const WIDE = 24;
const MOST_DECODED = 256;
/** A longer list of entries is a typed array, which is slow to make, but half the size and off the heap. */
const LONGEST_PLAIN_LIST = 65536;
/** Tables are built once the members passed without them add up to this many for each word of the tape. */
const WALKS_BEFORE_TABLES = 4;
/** For that purpose, a dense tape counts a word for every so many bytes. */
const DENSE_WORD_BYTES = 16;

/** What makes lookups in one wide container constant in time. Each part is made when it is needed. */
interface Table {
  entries: readonly number[] | Int32Array | undefined;
  lastByKey: KeyTable | undefined;
  /** `null` if there are none. */
  repeats: Repeats | null | undefined;
}

/**
 * The index of one span of bytes. An entry is named by its distance from the tape's first word.
 *
 * A fresh tape borrows the scanner's memory, and loses it to later scans. If it is needed after that,
 * the span is scanned a second time and the tape moves to memory of its own. So a document that is read
 * once holds no index, and none is scanned more than twice.
 *
 * A tape whose words would be too large beside its input is dense: it has none, and a DenseIndex answers.
 */
export class Tape implements ScanTarget {
  words: Int32Array = NO_WORDS;
  base = 0;
  /** 0 before the scan, -1 after one that failed, and positive otherwise. */
  length = 0;
  lease: Lease = FOR_GOOD;
  ticket = 0;
  /** The bytes that lookups in trusted input have passed without a scan. */
  skipped = 0;
  /** For lookups without a scan: where the first top-level members end. */
  rootEnds: number[] | undefined = undefined;
  /** The members that lookups have passed without a table. */
  private walked = 0;
  private tables: Map<number, Table> | undefined = undefined;
  private dense: DenseIndex | undefined = undefined;

  constructor(
    readonly bytes: Uint8Array,
    readonly from: number,
    readonly to: number,
  ) {}

  /** Scans, unless that is done, and says whether the span is JSON. */
  check(maxDepth: number): boolean {
    if (this.length === 0) {
      if (!scanner().scan(this, maxDepth)) this.length = -1;
      else if (this.words === NO_WORDS) this.dense = new DenseIndex(this);
    }
    return this.length > 0;
  }

  /** Scans a span that is known, or trusted, to be JSON. */
  require(): this {
    if (!this.check(ANY_DEPTH)) throw invalidJson(this.bytes, findFault(this, ANY_DEPTH));
    return this;
  }

  /** Whether there are no words to read, so that only the methods answer. */
  get isDense(): boolean {
    return this.dense !== undefined;
  }

  get root(): number {
    return this.dense === undefined ? this.length - ENTRY_WORDS : this.from;
  }

  /** The tape's memory. It and `base` hold until anything else is scanned. */
  live(): Int32Array {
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
    return this.dense === undefined ? this.live()[this.base + entry + START] : entry;
  }

  valueStart(entry: number): number {
    if (this.dense !== undefined) return this.dense.valueStart(entry);
    const words = this.live();
    const start = words[this.base + entry + START];
    const keyWord = words[this.base + entry + KEY];
    if (keyWord === 0) return start;
    const keyEnd = start + Math.abs(keyWord);
    // Most often only the colon lies between the two. Any spacing would show in one of these bytes.
    const isTight = this.bytes[keyEnd] > SPACE && this.bytes[keyEnd + 1] > SPACE;
    return isTight ? keyEnd + 1 : this.afterColon(keyEnd);
  }

  private afterColon(keyEnd: number): number {
    return skipSpace(this.bytes, skipSpace(this.bytes, keyEnd, this.to) + 1, this.to);
  }

  end(entry: number): number {
    return this.dense === undefined ? this.live()[this.base + entry + END] : this.dense.end(entry);
  }

  private keyWord(entry: number): number {
    return this.dense === undefined ? this.live()[this.base + entry + KEY] : this.dense.keyWord(entry);
  }

  key(entry: number): string {
    return readKey(this.bytes, this.memberStart(entry), this.keyWord(entry));
  }

  /** Whether an object's member has this key. `raw` is the key as a byte string. */
  hasKey(entry: number, key: string, raw: string): boolean {
    return this.dense === undefined
      ? keyIs(this.bytes, this.memberStart(entry), this.keyWord(entry), key, raw)
      : stringIs(this.bytes, entry, this.to, key, raw);
  }

  /** False for scalars, empty containers, and short containers that are to get a tape of their own. */
  listsMembers(entry: number): boolean {
    if (this.dense !== undefined) return this.dense.listsMembers(entry);
    return this.live()[this.base + entry + SPAN] > ENTRY_WORDS;
  }

  /** The first entry at any depth of a container, on a tape that is not dense. */
  firstInside(container: number): number {
    return container + ENTRY_WORDS - this.live()[this.base + container + SPAN];
  }

  /** The entries of a container's members, in order, repeated keys included. Do not change the list. */
  entries(container: number): readonly number[] | Int32Array {
    const known = this.tables?.get(container)?.entries;
    if (known !== undefined) return known;
    const count = this.countMembers(container);
    const entries = count > LONGEST_PLAIN_LIST ? new Int32Array(count) : new Array<number>(count);
    const { dense } = this;
    if (dense === undefined) {
      const words = this.live();
      const { base } = this;
      for (let i = count, at = container - ENTRY_WORDS; i > 0; at -= words[base + at + SPAN])
        entries[--i] = at;
    } else {
      for (let i = 0; i < count; i++) entries[i] = dense.element(container, i);
    }
    if (count > WIDE) this.tableOf(container).entries = entries;
    return entries;
  }

  private tableOf(container: number): Table {
    this.tables ??= new Map();
    let table = this.tables.get(container);
    if (table === undefined) {
      table = { entries: undefined, lastByKey: undefined, repeats: undefined };
      this.tables.set(container, table);
    }
    return table;
  }

  private countMembers(container: number): number {
    if (this.dense !== undefined) return this.dense.count(container);
    const words = this.live();
    const last = this.base + container;
    const stop = last - words[last + SPAN];
    let count = 0;
    for (let at = last - ENTRY_WORDS; at > stop; at -= words[at + SPAN]) count++;
    return count;
  }

  /** The number of members, repeated keys included. */
  count(container: number): number {
    const known = this.tables?.get(container)?.entries;
    if (known !== undefined) return known.length;
    const count = this.countMembers(container);
    if (count > WIDE && this.dense === undefined && this.walkedEnough(count)) this.entries(container);
    return count;
  }

  /** `undefined` says that the object has no key twice. That is nearly always known without decoding a key. */
  repeats(object: number): Repeats | undefined {
    const known = this.tables?.get(object)?.repeats;
    if (known !== undefined) return known ?? undefined;
    const mayRepeat = this.dense !== undefined || mayRepeatKeys(this.live(), this.bytes, this.base + object);
    const count = mayRepeat ? this.countMembers(object) : 0;
    // For a wide object, a table takes a tenth of the memory.
    if (!mayRepeat || (count > MOST_DECODED && !this.keyTable(object).hasRepeats)) {
      // Only a wide object has a table, and that keeps this answer.
      const table = this.tables?.get(object);
      if (table !== undefined) table.repeats = null;
      return undefined;
    }
    const repeats = new Repeats();
    this.eachKey(object, (key, entry) => repeats.add(key, entry));
    if (count > WIDE) this.tableOf(object).repeats = repeats;
    return repeats;
  }

  /** The number of distinct keys. */
  countKeys(object: number): number {
    const count = this.count(object);
    return count > WIDE ? this.keyTable(object).size : (this.repeats(object)?.keys.length ?? count);
  }

  /** The member at a position of an array or an object, or NO_ENTRY. */
  element(container: number, index: number): number {
    if (this.dense !== undefined) return this.dense.element(container, index);
    const count = this.count(container);
    if (index >= count) return NO_ENTRY;
    const known = count > WIDE ? this.tables?.get(container)?.entries : undefined;
    if (known !== undefined) return known[index];
    const words = this.live();
    let at = this.base + container - ENTRY_WORDS;
    for (let i = count - 1; i > index; i--) at -= words[at + SPAN];
    return at - this.base;
  }

  /** The last member with this key. `raw` is the key as a byte string. */
  find(object: number, key: string, raw: string): number {
    const lastByKey = this.tables?.get(object)?.lastByKey;
    if (lastByKey !== undefined) return lastByKey.get(key);
    return this.dense === undefined
      ? this.walkBack(object, object - ENTRY_WORDS, key, raw)
      : this.walkForward(this.dense, object, key, raw);
  }

  /** The earlier copies of a member's key, in order, if it has any. `entry` is the last copy. */
  earlierCopies(object: number, entry: number, key = this.key(entry)): number[] | undefined {
    if (this.dense === undefined && this.tables?.get(object)?.lastByKey === undefined) {
      const before = entry - this.live()[this.base + entry + SPAN];
      if (this.walkBack(object, before, key, byteString(key)) === NO_ENTRY) return undefined;
    }
    return this.repeats(object)?.earlier.get(key);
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
    if (passed > WIDE && this.walkedEnough(passed)) this.keyTable(object);
    return at > stop ? at - base : NO_ENTRY;
  }

  private walkForward(dense: DenseIndex, object: number, key: string, raw: string): number {
    let found = NO_ENTRY;
    let passed = 0;
    for (let at = dense.firstMember(object); at !== NO_ENTRY; at = dense.nextMember(at), passed++)
      if (this.hasKey(at, key, raw)) found = at;
    if (passed > WIDE && this.walkedEnough(passed)) this.keyTable(object);
    return found;
  }

  /** A table costs as much as many walks, so none is built before those are spent. */
  private walkedEnough(members: number): boolean {
    this.walked += members;
    const words = this.dense === undefined ? this.length : (this.to - this.from) / DENSE_WORD_BYTES;
    return this.walked > words * WALKS_BEFORE_TABLES;
  }

  private eachKey(object: number, visit: (key: string, entry: number) => void): void {
    const { dense } = this;
    if (dense === undefined) for (const entry of this.entries(object)) visit(this.key(entry), entry);
    else
      for (let at = dense.firstMember(object); at !== NO_ENTRY; at = dense.nextMember(at))
        visit(this.key(at), at);
  }

  private keyTable(object: number): KeyTable {
    const table = this.tableOf(object);
    if (table.lastByKey !== undefined) return table.lastByKey;
    const keyOf = (entry: number): string =>
      readKey(this.bytes, this.memberStart(entry), this.keyWord(entry));
    const lastByKey = new KeyTable(this.countMembers(object), keyOf);
    this.eachKey(object, (key, entry) => lastByKey.set(key, entry));
    table.lastByKey = lastByKey;
    return lastByKey;
  }

  /** The member whose bytes include `offset`. */
  entryAround(container: number, offset: number): number {
    if (this.dense !== undefined || this.tables?.get(container)?.entries !== undefined)
      return this.element(container, this.memberAround(container, offset));
    const words = this.live();
    let at = this.base + container - ENTRY_WORDS;
    let passed = 0;
    for (; words[at + START] > offset; passed++) at -= words[at + SPAN];
    const entry = at - this.base;
    if (passed > WIDE && this.walkedEnough(passed)) this.entries(container);
    return entry;
  }

  /** The position of the first member that ends after `offset`, or the count if there is none. */
  memberAround(container: number, offset: number): number {
    const entries = this.dense === undefined ? this.entries(container) : undefined;
    let low = 0;
    for (let high = entries?.length ?? this.count(container); low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.end(entries?.[middle] ?? this.element(container, middle)) > offset) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
