export interface Link<Item> {
  readonly item: Item;
  previous: Link<Item> | undefined;
  next: Link<Item> | undefined;
}

/** First in, first out, with removal from the middle. Every operation takes constant time. */
export class Queue<Item> {
  size = 0;
  private first: Link<Item> | undefined = undefined;
  private last: Link<Item> | undefined = undefined;

  add(item: Item): Link<Item> {
    const link: Link<Item> = { item, previous: this.last, next: undefined };
    if (this.last === undefined) this.first = link;
    else this.last.next = link;
    this.last = link;
    this.size++;
    return link;
  }

  remove({ previous, next }: Link<Item>): void {
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.last = previous;
    else next.previous = previous;
    this.size--;
  }

  take(): Item | undefined {
    const link = this.first;
    if (link !== undefined) this.remove(link);
    return link?.item;
  }
}
