import { Slot } from "./edit.js";

const MOST_IN_CHUNK = 128;

/** A packed removal is three offsets: where its member starts, where its value starts, and where that ends. */
export const REMOVAL_WORDS = 3;

/** The position of the first of `slots` that starts at `offset` or later. */
function firstFrom(slots: readonly { start: number }[], offset: number): number {
  let low = 0;
  for (let high = slots.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (slots[middle].start < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A document's slots, by offset. Short sorted chunks keep adding cheap in any order. */
export class SlotMap<Child> {
  private readonly chunks: Slot<Child>[][];
  /** The chunk and the removal last used. Most work goes through a document in order, and so needs no search. */
  private recentChunk = 0;
  private recentRemoval = 0;

  /**
   * @param removals In order. Packed, a million of them take 12 MB in place of 80. Each gets a Slot that lasts only
   * when one is added in its place.
   */
  constructor(
    slots: Slot<Child>[],
    private readonly removals?: Int32Array,
    private readonly removedAt = 0,
  ) {
    this.chunks = [slots];
  }

  /** The first chunk that reaches `offset`, or the last. */
  private chunkFor(offset: number): number {
    const { chunks } = this;
    let low = 0;
    for (let high = chunks.length - 1, guess = this.recentChunk; low < high; guess--) {
      const isNear = guess >= this.recentChunk - 1 && guess >= low && guess < high;
      const middle = isNear ? guess : (low + high) >>> 1;
      if (chunks[middle][chunks[middle].length - 1].start >= offset) high = middle;
      else low = middle + 1;
    }
    // The outermost containers are looked up between any two edits.
    if (low > 0) this.recentChunk = low;
    return low;
  }

  private firstRemovalIn(removals: Int32Array, from: number, to: number): Slot<Child> | undefined {
    let low = 0;
    for (let high = removals.length / REMOVAL_WORDS, guess = this.recentRemoval; low < high; guess++) {
      const isNear = guess <= this.recentRemoval + 1 && guess >= low && guess < high;
      const middle = isNear ? guess : (low + high) >>> 1;
      if (removals[middle * REMOVAL_WORDS + 1] < from) low = middle + 1;
      else high = middle;
    }
    const at = low * REMOVAL_WORDS;
    if (at === removals.length || removals[at + 1] >= to) return undefined;
    this.recentRemoval = low;
    const slot = new Slot<Child>(removals[at + 1], removals[at + 2]);
    slot.held = null;
    slot.time = this.removedAt;
    slot.memberStart = removals[at];
    return slot;
  }

  /** The first slot that starts at `from` or later, and before `to`. */
  firstIn(from: number, to: number): Slot<Child> | undefined {
    const chunk = this.chunks[this.chunkFor(from)];
    const at = firstFrom(chunk, from);
    const filed = at < chunk.length && chunk[at].start < to ? chunk[at] : undefined;
    return (this.removals && this.firstRemovalIn(this.removals, from, filed?.start ?? to)) ?? filed;
  }

  at(start: number): Slot<Child> | undefined {
    return this.firstIn(start, start + 1);
  }

  /** All the slots, if they are few. */
  few(): readonly Slot<Child>[] | undefined {
    return this.chunks.length === 1 && this.removals === undefined ? this.chunks[0] : undefined;
  }

  /** Adds a slot and gives it, unless there is one with its start. Then it gives that. */
  add(slot: Slot<Child>): Slot<Child> {
    const position = this.chunkFor(slot.start);
    const chunk = this.chunks[position];
    const at = firstFrom(chunk, slot.start);
    if (at < chunk.length && chunk[at].start === slot.start) return chunk[at];
    const added = (this.removals && this.at(slot.start)) ?? slot;
    for (let i = chunk.push(added) - 1; i > at; i--) chunk[i] = chunk[i - 1];
    chunk[at] = added;
    if (chunk.length > MOST_IN_CHUNK) this.chunks.splice(position + 1, 0, chunk.splice(MOST_IN_CHUNK / 2));
    return added;
  }
}
