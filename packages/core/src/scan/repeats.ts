// Tells quickly whether an object has a key more than once.
import { sameBytes } from "../text/bytes.js";
import { ENTRY_WORDS, KEY, SPAN, START } from "./tape-format.js";

const FINGERPRINT_BITS = 12;
/** Past this, comparing the keys whose fingerprints collide would cost more than a table. */
const MOST_FINGERPRINTED = 200;

let lastSeenIn: Float64Array | undefined;
let objectsSeen = 0;

/** An object that repeats keys, as reads see it: each key in its first place, with its last value. */
export class Repeats {
  /** The entry of each key's last copy. */
  readonly entries: number[] = [];
  /** For each of those, the entries of its earlier copies. */
  readonly earlier: number[][] = [];
  /** Each key's position in both lists. */
  readonly positions = new Map<string, number>();

  /** Takes the members in order. */
  add(key: string, entry: number): void {
    const position = this.positions.get(key) ?? this.earlier.push([]) - 1;
    if (position < this.entries.length) this.earlier[position].push(this.entries[position]);
    this.positions.set(key, position);
    this.entries[position] = entry;
  }
}

/** Whether a later member, up to the one at word `last`, spells its key as the one at word `at` does. */
function isSpelledAgain(words: Int32Array, bytes: Uint8Array, at: number, last: number): boolean {
  const length = words[at + KEY];
  for (let other = last; other > at; other -= words[other + SPAN]) {
    if (
      words[other + KEY] === length &&
      sameBytes(bytes, words[other + START], bytes, words[at + START], length)
    )
      return true;
  }
  return false;
}

/** For the object at word `object`. It decodes no key, so it is true as well if one has escapes, or there are many. */
export function mayRepeatKeys(words: Int32Array, bytes: Uint8Array, object: number): boolean {
  const last = object - ENTRY_WORDS;
  const stop = object - words[object + SPAN];
  lastSeenIn ??= new Float64Array(1 << FINGERPRINT_BITS);
  const mark = ++objectsSeen;
  for (let at = last, count = 0; at > stop; at -= words[at + SPAN]) {
    const length = words[at + KEY];
    if (length < 0 || ++count > MOST_FINGERPRINTED) return true;
    const start = words[at + START];
    const sample = bytes[start + 1] | (bytes[start + (length >> 1)] << 8) | (bytes[start + length - 2] << 16);
    const fingerprint = Math.imul(sample ^ (length << 24), 0x9e3779b1) >>> (32 - FINGERPRINT_BITS);
    if (lastSeenIn[fingerprint] === mark && isSpelledAgain(words, bytes, at, last)) return true;
    lastSeenIn[fingerprint] = mark;
  }
  return false;
}
