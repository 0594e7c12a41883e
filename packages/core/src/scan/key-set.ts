// Looks up several keys in one pass over an object. Thirty fields of a webhook take 1.25 times as long key by key.
import { keyIs } from "./strings.js";
import type { Tape } from "./tape.js";
import { ENTRY_WORDS, KEY, SPAN, START } from "./tape-format.js";

/** Longer keys share one list. */
const LONGEST_SORTED = 64;
/** An object with more members than this for each wanted key is better asked key by key, which can use its table. */
const MEMBERS_FOR_A_KEY = 200;

export interface WantedKey {
  readonly key: string;
  /** The key as a byte string. */
  readonly raw: string;
  /** Where its entry goes among the results. */
  readonly id: number;
}

export class KeySet {
  /** By the length that the tape gives for them. */
  private readonly byLength = Array.from({ length: LONGEST_SORTED + 1 }, (): WantedKey[] => []);

  constructor(private readonly keys: readonly WantedKey[]) {
    for (const key of keys) this.byLength[Math.min(key.raw.length + 2, LONGEST_SORTED)].push(key);
  }

  /** Fills in the results that are missing, and says whether it got to the end. The last of a repeated key counts. */
  findIn<Result>(
    tape: Tape,
    object: number,
    results: (Result | undefined)[],
    resultAt: (entry: number) => Result,
  ): boolean {
    if (tape.isDense) return false;
    const words = tape.live();
    const { base, bytes } = tape;
    const stop = base + object - words[base + object + SPAN];
    let missing = this.keys.length;
    let patience = missing * MEMBERS_FOR_A_KEY;
    for (let at = base + object - ENTRY_WORDS; at > stop && missing > 0; ) {
      const keyWord = words[at + KEY];
      const candidates = keyWord < 0 ? this.keys : this.byLength[Math.min(keyWord, LONGEST_SORTED)];
      for (let i = 0; i < candidates.length; i++) {
        const { key, raw, id } = candidates[i];
        if (results[id] !== undefined || !keyIs(bytes, words[at + START], keyWord, key, raw)) continue;
        results[id] = resultAt(at - base);
        missing--;
      }
      patience -= candidates.length + 1;
      if (patience < 0) return false;
      // As a branch, the step over a scalar is predicted, and need not wait for the load.
      const span = words[at + SPAN];
      if (span === ENTRY_WORDS) at -= ENTRY_WORDS;
      else at -= span;
    }
    return true;
  }
}
