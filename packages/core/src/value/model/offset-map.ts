const MOST_IN_CHUNK = 128;

/** The position of the first of `items` that starts at `offset` or later. */
function firstFrom(items: readonly { start: number }[], offset: number): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (items[middle].start < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Items in the order of their `start`. Short sorted chunks keep adding cheap in any order. */
export class OffsetMap<Item extends { start: number }> {
  private chunks: Item[][] = [];
  /** The chunk last used. Most work goes through a document in order, and so needs no search. */
  private recent = 0;

  private reaches(position: number, offset: number): boolean {
    const chunk = this.chunks[position];
    return position === this.chunks.length - 1 || chunk[chunk.length - 1].start >= offset;
  }

  /** The first chunk that reaches `offset`, or the last. */
  private chunkFor(offset: number): number {
    if (this.chunks.length === 1) return 0;
    const { recent } = this;
    if (this.reaches(recent, offset) && (recent === 0 || !this.reaches(recent - 1, offset))) return recent;
    let low = 0;
    for (let high = this.chunks.length - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.reaches(middle, offset)) high = middle;
      else low = middle + 1;
    }
    this.recent = low;
    return low;
  }

  /** The first item that starts at `from` or later, and before `to`. */
  firstIn(from: number, to: number): Item | undefined {
    if (this.chunks.length === 0) return undefined;
    const chunk = this.chunks[this.chunkFor(from)];
    const at = firstFrom(chunk, from);
    return at < chunk.length && chunk[at].start < to ? chunk[at] : undefined;
  }

  at(start: number): Item | undefined {
    return this.firstIn(start, start + 1);
  }

  *allIn(from: number, to: number): Generator<Item> {
    for (let item = this.firstIn(from, to); item !== undefined; item = this.firstIn(item.start + 1, to))
      yield item;
  }

  /** All the items, if they are few. */
  few(): readonly Item[] | undefined {
    return this.chunks.length === 1 ? this.chunks[0] : undefined;
  }

  /** Adds an item and gives it, unless there is one with its start. Then it gives that. */
  add(item: Item): Item {
    if (this.chunks.length === 0) {
      this.chunks = [[item]];
      return item;
    }
    const position = this.chunkFor(item.start);
    const chunk = this.chunks[position];
    const at = firstFrom(chunk, item.start);
    if (at < chunk.length && chunk[at].start === item.start) return chunk[at];
    // Items that come in order fill their chunks.
    if (at === MOST_IN_CHUNK) this.chunks.push([item]);
    else {
      for (let i = chunk.push(item) - 1; i > at; i--) chunk[i] = chunk[i - 1];
      chunk[at] = item;
      if (chunk.length > MOST_IN_CHUNK) this.chunks.splice(position + 1, 0, chunk.splice(MOST_IN_CHUNK / 2));
    }
    return item;
  }
}
