/** Shared by the tapes in one stretch of reused memory, and marked when that memory is taken back. */
export interface Lease {
  expired: boolean;
}

/** The lease of a tape that has memory of its own. */
export const FOR_GOOD: Lease = { expired: false };

/** Bytes to scan, and where the scanner leaves their tape. layout.ts gives its format. */
export interface ScanTarget {
  readonly bytes: Uint8Array;
  /** The span to scan, with no spacing at either end. */
  readonly from: number;
  readonly to: number;
  words: Int32Array;
  /** The index in `words` of the tape's first word. */
  base: number;
  /** The tape's length in words. */
  length: number;
  lease: Lease;
  /** The scanner's own note of whether it still has these bytes at hand. */
  ticket: number;
}

export interface Scanner {
  readonly name: "simd" | "plain";
  /** Checks grammar and UTF-8, and writes the tape if they hold. */
  scan(target: ScanTarget, maxDepth: number): boolean;
  /**
   * Checks nothing. From between two tokens of a container, finds its `count`th comma from there, else its
   * closing bracket, else `target.to`. Given `key`, a byte string, it may pass commas before other keys.
   */
  skip(target: ScanTarget, from: number, count: number, key?: string): number;
}

/** Memory that tapes borrow: writing one there allocates nothing, and most are read once and dropped. */
export class Arena {
  private next: number;
  private lease: Lease = { expired: false };

  constructor(
    readonly words: Int32Array,
    private readonly start: number,
    private readonly keptWords: number,
  ) {
    this.next = start;
  }

  /** Where the next tape goes. Once more than `keptWords` are lent, all earlier tapes expire. */
  claim(): number {
    if (this.next - this.start > this.keptWords) {
      this.lease.expired = true;
      this.lease = { expired: false };
      this.next = this.start;
    }
    return this.next;
  }

  /** Gives `target` the tape that was written from the claimed place up to `end`. */
  lend(target: ScanTarget, end: number): void {
    target.words = this.words;
    target.base = this.next;
    target.length = end - this.next;
    target.lease = this.lease;
    this.next = end;
  }
}

/** Gives `target` a tape in memory of its own. */
export function own(target: ScanTarget, words: Int32Array): void {
  target.words = words;
  target.base = 0;
  target.length = words.length;
  target.lease = FOR_GOOD;
}
