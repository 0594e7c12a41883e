// Tells quickly whether an object has a key more than once.
import { sameBytes } from "../text/bytes.js";
import { ENTRY_WORDS, KEY, SPAN, START } from "./tape-format.js";

const TABLE_BITS = 12;
const TABLE_SIZE = 1 << TABLE_BITS;
/** Keys that need more probes than this are too many, or too alike in the bytes that are sampled. */
const MOST_PROBES = TABLE_SIZE / 2;

/** For each place of a hash table: which object last used it, and the key that is there. */
let table: { readonly objects: Float64Array; readonly keys: Int32Array } | undefined;
let objectsSeen = 0;

/** An object whose keys may repeat, as reads see it: each key in its first place, with its last value. */
export class Repeats {
  readonly keys: string[] = [];
  /** The entry of each key's last copy. */
  readonly entries: number[] = [];
  /** The entries of its earlier copies, for each key that has any. */
  readonly earlier = new Map<string, number[]>();
  /** Each key's position in the two lists. */
  readonly positions = new Map<string, number>();

  /** Takes the members in order. */
  add(key: string, entry: number): void {
    const position = this.positions.get(key);
    if (position === undefined) {
      this.positions.set(key, this.keys.push(key) - 1);
      this.entries.push(entry);
      return;
    }
    if (!this.earlier.has(key)) this.earlier.set(key, []);
    this.earlier.get(key)?.push(this.entries[position]);
    this.entries[position] = entry;
  }
}

/** For the object at word `object`. It decodes no key, so it is true as well if one has escapes, or there are many. */
export function mayRepeatKeys(words: Int32Array, bytes: Uint8Array, object: number): boolean {
  table ??= { objects: new Float64Array(TABLE_SIZE), keys: new Int32Array(TABLE_SIZE) };
  const { objects, keys } = table;
  const mark = ++objectsSeen;
  const stop = object - words[object + SPAN];
  for (let at = object - ENTRY_WORDS, probes = 0; at > stop; at -= words[at + SPAN]) {
    const length = words[at + KEY];
    if (length < 0) return true;
    const start = words[at + START];
    const last = start + length - 2;
    // Keys that are numbered differ at their ends.
    const sample =
      bytes[start + (length >> 1)] | (bytes[last] << 8) | (bytes[last - (length > 3 ? 1 : 0)] << 16);
    let place = Math.imul(sample ^ ((length + bytes[start + 1] * 7) << 24), 0x9e3779b1) >>> (32 - TABLE_BITS);
    for (; objects[place] === mark; place = (place + 1) % TABLE_SIZE) {
      const other = keys[place];
      if (++probes > MOST_PROBES) return true;
      if (words[other + KEY] === length && sameBytes(bytes, words[other + START], bytes, start, length))
        return true;
    }
    objects[place] = mark;
    keys[place] = at;
  }
  return false;
}
