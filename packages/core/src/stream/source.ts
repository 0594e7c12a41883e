import { asBytes } from "../text/bytes.js";

/** A web `ReadableStream`, which not every browser can iterate. */
export interface WebStream {
  /** Locks the stream. It is cancelled and released when reading stops. */
  getReader(): {
    /** The next chunk. */
    read(): Promise<{
      /** Whether the stream has ended. */
      done: boolean;
      /** The chunk. */
      value?: Uint8Array | string;
    }>;
    /** Stops the stream. */
    cancel(): Promise<void>;
    /** Unlocks the stream. */
    releaseLock(): void;
  };
}

/** Chunks of bytes or text, as a Node or web stream gives them; or all the bytes at once. */
export type ByteSource =
  AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string> | WebStream | Uint8Array;

interface NodeStream {
  on(event: "error", listener: () => void): unknown;
  destroy(): unknown;
}

/** A source that is being read. */
export interface Chunks {
  next(): Promise<{ done?: boolean; value?: unknown }> | IteratorResult<unknown>;
  /** `isBetweenChunks` says that `next` has been called, and has answered. */
  close(isBetweenChunks: boolean): Promise<unknown>;
}

export function checkSource(caller: string, source: ByteSource): void {
  const isSource =
    typeof source === "object" &&
    source !== null &&
    (Symbol.asyncIterator in source || Symbol.iterator in source || "getReader" in source || asBytes(source));
  // A string is refused because it is as likely a file's name as its text.
  if (!isSource) {
    throw new TypeError(
      `${caller} takes a stream, an iterable of chunks, or bytes; for a string use ValueCollection.fromLines`,
    );
  }
}

export function openSource(given: object): Chunks {
  const source = (asBytes(given) ? [given] : given) as Partial<
    NodeStream & WebStream & AsyncIterable<unknown>
  > &
    Iterable<unknown>;
  if (typeof source.getReader === "function") {
    const reader = source.getReader();
    return { next: () => reader.read(), close: () => reader.cancel().finally(() => reader.releaseLock()) };
  }
  const iterator = source[Symbol.asyncIterator]?.() ?? source[Symbol.iterator]();
  return {
    next: () => iterator.next(),
    async close(isBetweenChunks) {
      // A Node stream's iterator cannot close it before its first chunk, or while it waits for one.
      // Otherwise it knows better: it leaves a server's request with a socket to answer on.
      if (!isBetweenChunks && typeof source.destroy === "function" && typeof source.on === "function") {
        source.on("error", () => {});
        source.destroy();
      }
      return iterator.return?.();
    },
  };
}

/** A generator that is ended before its first step runs none of its code. This one releases `source` even then. */
export function releasing<Item>(
  source: object,
  generator: AsyncGenerator<Item, void>,
): AsyncGenerator<Item, void> {
  const own: Partial<AsyncGenerator<Item, void>> = generator;
  const start = (): AsyncGenerator<Item, void> => {
    delete own.throw;
    delete own.return;
    delete own.next;
    return generator;
  };
  const release = async () => openSource(source).close(false);
  own.next = () => start().next();
  own.return = (value) => Promise.all([start().return(value), release()]).then(([result]) => result);
  own.throw = (error) =>
    start()
      .throw(error)
      .finally(() => release());
  return generator;
}
