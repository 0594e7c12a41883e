import type { Members } from "./read/members.js";

/** Gives the methods of the language's own iterators, such as `map` where the runtime has it. */
const BuiltInIterator = /* @__PURE__ */ (() => {
  function Base(): void {}
  Base.prototype = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
  return Base as unknown as new <Item>() => { [Symbol.iterator](): IterableIterator<Item> };
})();

/** A generator would do, but takes a sixth of a full walk's time. */
export class MemberIterator<Item> extends BuiltInIterator<Item> {
  #members: Members | undefined;
  readonly #toItem: (members: Members) => Item;

  constructor(members: Members | undefined, toItem: (members: Members) => Item) {
    super();
    this.#members = members;
    this.#toItem = toItem;
  }

  next(): IteratorResult<Item> {
    const members = this.#members;
    return members?.next() ? { done: false, value: this.#toItem(members) } : this.return();
  }

  return(): IteratorResult<Item> {
    this.#members = undefined;
    return { done: true, value: undefined };
  }
}
