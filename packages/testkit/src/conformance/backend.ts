import type { Value } from "@dparval/core";

/**
 * Something that a backend cannot keep. Each skips only the cases that depend on it: a backend that
 * cannot keep `"spacing"` must still read a document that has some.
 *
 * | Name | What is lost |
 * |---|---|
 * | `"spacing"` | Whitespace between tokens |
 * | `"escapes"` | How a string or key was escaped |
 * | `"number-spelling"` | `1.10`, `1E3` and `-0` as written |
 * | `"key-order"` | The order of an object's members |
 * | `"repeated-keys"` | An object that has a key twice |
 * | `"non-object-roots"` | A payload that is an array or a scalar |
 * | `"numbers-past-64-bits"` | Numbers that fit neither a signed 64-bit integer nor a double |
 * | `"nul-in-keys"` | U+0000 in a key |
 * | `"lone-surrogates"` | An escape such as `\ud800` without its pair |
 * | `"non-json"` | Payloads that are not JSON, the empty one included |
 * | `"non-utf8"` | Payloads that are not even text |
 * | `"large-payloads"` | Payloads of 2 to 5 MiB |
 */
export type Limitation =
  | "spacing"
  | "escapes"
  | "number-spelling"
  | "key-order"
  | "repeated-keys"
  | "non-object-roots"
  | "numbers-past-64-bits"
  | "nul-in-keys"
  | "lone-surrogates"
  | "non-json"
  | "non-utf8"
  | "large-payloads";

/**
 * How payloads go out to a store or a log and come back. Every call is awaited before the next. Each case
 * has a new key, `dparval-testkit-` and a UUID, and removes it afterwards, so the suite can run on a shared server.
 *
 * For a log, such as Kafka, keep one consumer running, and have `read` give the last message with the key. For a document
 * store, use the key as the document's id, and leave the id out of what `read` gives.
 */
export interface Backend {
  /** Names the suite in reports. */
  name: string;
  /** What it cannot keep; by default nothing. */
  cannotKeep?: readonly Limitation[];
  /** Stores the payload under a new key as another program would: with the plain client, not the adapter. */
  writeRaw(key: string, payload: Buffer): unknown;
  /** Stores the Value through the adapter, replacing what the key held. It is never NOT_JSON. */
  write(key: string, value: Value): unknown;
  /** Gives what the key was last given, through the adapter, or `undefined` once it is removed. */
  read(key: string): Value | undefined | PromiseLike<Value | undefined>;
  /** Makes the key absent, by a delete or a tombstone. */
  remove(key: string): unknown;
  /**
   * For an adapter with its own way to edit what is stored: calls `edit` on the key's Value, once or
   * more, and stores the result. The cases about edits then run through this as well as through `write`.
   */
  update?(key: string, edit: (value: Value) => void): unknown;
}
