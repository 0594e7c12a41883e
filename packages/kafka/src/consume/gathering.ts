import { isBytes } from "../message/buffers.js";
import type { MessageHeaders } from "../message/headers.js";

/** Half of a broker's default `message.max.bytes`, so that edits may double the size of what is sent. */
export const DEFAULT_MAX_MATCH_BYTES = 512 * 1024;

/** kafkajs's `send` takes time that grows with the square of the number of messages. */
const MAX_MATCHES = 2048;

// At least what Kafka's format adds around a record and a header. Without them, an array of tiny messages
// could be within the bound and still be too large to send.
const MESSAGE_FRAMING = 32;
const HEADER_FRAMING = 8;

function byteLength(x: unknown): number {
  if (typeof x === "string") return Buffer.byteLength(x);
  return isBytes(x) ? x.length : 0;
}

/** What is gathered for one call or one send. Its message gives its size. */
export interface Item {
  readonly message: { readonly key: unknown; readonly value: unknown; readonly headers?: MessageHeaders };
}

function sizeOf({ key, value, headers }: Item["message"]): number {
  let size = MESSAGE_FRAMING + byteLength(key) + byteLength(value);
  for (const name in headers) {
    const values = headers[name];
    for (const each of Array.isArray(values) ? values : [values])
      size += HEADER_FRAMING + byteLength(name) + byteLength(each);
  }
  return size;
}

/** The items that wait for one call of `eachMatches`, or for one send. */
export class Gathering<T extends Item> {
  readonly items: T[];
  private bytes: number;

  /** `start` is the first item's index in its batch. No offset from there on may move yet. */
  constructor(
    readonly start: number,
    first: T,
    private readonly maxBytes: number,
  ) {
    this.items = [first];
    this.bytes = sizeOf(first.message);
  }

  /** Returns false, and adds nothing, if the item does not fit. */
  add(item: T): boolean {
    const bytes = this.bytes + sizeOf(item.message);
    if (bytes > this.maxBytes || this.items.length === MAX_MATCHES) return false;
    this.bytes = bytes;
    this.items.push(item);
    return true;
  }
}
