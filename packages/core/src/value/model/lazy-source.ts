/** A value in some other format that is turned into JSON whole, when it is first read. */
export interface LazyLeaf {
  /** The value as valid JSON with no spacing and no repeated keys. It may throw; the read then does. */
  json(): string;
  /** The same source over bytes of its own, for `Value.detach()`. Without it, the JSON is kept. */
  detach?(): LazySource;
}

/** An object or array in some other format, whose members can be found without converting the rest. */
export interface LazyContainer extends LazyLeaf {
  /** `ARRAY` or `OBJECT`. */
  readonly type: 5 | 6;
  /** The member with this key, or for an array this index. Core asks only a few times, and keeps the answers. */
  member(key: string | number): LazySource | undefined;
  /** All members in order, each with its key or index. They must agree with `member` and `json`. */
  members(): Iterable<readonly [string | number, LazySource]>;
}

/** What a Value can be made from in place of JSON bytes. */
export type LazySource = LazyLeaf | LazyContainer;
