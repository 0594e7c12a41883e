import { Slot } from "./edit.js";
import { OffsetMap } from "./offset-map.js";

/** A removal is three offsets: where its member starts, where its value starts, and where that ends. */
export const REMOVAL_WORDS = 3;

/**
 * A document's slots. It may begin with many removals, packed as numbers: a million of them take 12 MB in place of
 * 80. Each gets a Slot that lasts only when one is added in its place.
 */
export class SlotMap<Child> extends OffsetMap<Slot<Child>> {
  /** The removal last looked at. Most work goes through a document in order, and so needs no search. */
  private recentRemoval = 0;

  /** @param removals In order. */
  constructor(
    private readonly removals?: Int32Array,
    private readonly removedAt = 0,
  ) {
    super();
  }

  private firstRemovalIn(removals: Int32Array, from: number, to: number): Slot<Child> | undefined {
    let [low, high] = [0, removals.length / REMOVAL_WORDS];
    for (let middle = this.recentRemoval, tries = 0; low < high; tries++) {
      if (tries > 1 || middle >= high) middle = (low + high) >>> 1;
      if (removals[middle * REMOVAL_WORDS + 1] < from) low = ++middle;
      else high = middle--;
      middle = Math.max(middle, low);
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

  override firstIn(from: number, to: number): Slot<Child> | undefined {
    const filed = super.firstIn(from, to);
    return (this.removals && this.firstRemovalIn(this.removals, from, filed?.start ?? to)) ?? filed;
  }

  override few(): readonly Slot<Child>[] | undefined {
    return this.removals === undefined ? super.few() : undefined;
  }

  override add(slot: Slot<Child>): Slot<Child> {
    return super.add(
      (this.removals && this.firstRemovalIn(this.removals, slot.start, slot.start + 1)) ?? slot,
    );
  }
}
