import type { Repeats } from "./repeats.js";
import type { Sieve } from "./sieve.js";
import type { Tape } from "./tape.js";
import { ENTRY_WORDS, NO_ENTRY } from "./tape-format.js";

/** Goes through a container's members in document order. Other scans between two steps do not disturb it. */
export class Cursor {
  /** The member that the cursor stands on, after a `next` that gave true. */
  entry = NO_ENTRY;
  position = -1;
  readonly count: number;
  /** A dense tape lists nothing, since a list could be larger than its input. */
  private readonly entries: ArrayLike<number> | undefined;

  /** @param repeats With the object's `repeats`, each key comes once. Otherwise every copy of it does. */
  constructor(
    readonly tape: Tape,
    private readonly container: number,
    readonly repeats?: Repeats,
  ) {
    this.entries = repeats?.entries ?? (tape.isDense ? undefined : tape.entries(container));
    this.count = this.entries?.length ?? tape.count(container);
  }

  /** Stands on the member at `position`, and says whether there is one. */
  moveTo(position: number): boolean {
    if (position >= this.count) return false;
    this.position = position;
    this.entry = this.entries?.[position] ?? this.tape.element(this.container, position);
    return true;
  }

  /** For a member of an object. */
  key(): string {
    return this.repeats?.keys[this.position] ?? this.tape.key(this.entry);
  }

  /** With a sieve, it passes over members that neither have one of its names nor hold one. */
  next(sieve?: Sieve): boolean {
    const { entries, tape, container } = this;
    let position = this.position + 1;
    if (
      sieve !== undefined &&
      entries !== undefined &&
      !this.repeats?.earlier.size &&
      position < this.count
    ) {
      const from = position === 0 ? tape.firstInside(container) : this.entry + ENTRY_WORDS;
      const found = sieve.find(tape, from, container);
      if (found >= container) return false;
      // An entry follows all those inside it.
      while (entries[position] < found) position++;
    }
    return this.moveTo(position);
  }
}
