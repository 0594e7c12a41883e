import { asBytes } from "../text/bytes.js";
import type { Value } from "../value/value.js";
import { Input } from "./input.js";
import type { Splitter } from "./records.js";
import { type ReadOptions, split } from "./split.js";
import { Transcoder } from "./transcoder.js";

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

const SLICE_LENGTH = 131072;

async function* webChunks(stream: WebStream): AsyncGenerator<unknown> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().finally(() => reader.releaseLock());
  }
}

function chunksOf(source: ByteSource): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof source === "object" && source !== null) {
    if (asBytes(source) !== undefined) return [source];
    if (Symbol.asyncIterator in source || Symbol.iterator in source) return source;
    if (typeof source.getReader === "function") return webChunks(source);
  }
  // A string is refused because it is as likely a file's name as its text.
  throw new TypeError(
    "readValues takes a stream, an iterable of chunks, or bytes; for a string use ValueCollection.fromLines",
  );
}

/** The reader copies what it is given, so a huge chunk goes in a little at a time. */
function* slicesOf(chunk: unknown): Generator<unknown> {
  const whole = typeof chunk === "string" ? chunk : asBytes(chunk);
  if (whole === undefined || whole.length <= SLICE_LENGTH) yield chunk;
  else {
    for (let at = 0; at < whole.length; at += SLICE_LENGTH) {
      yield typeof whole === "string"
        ? whole.slice(at, at + SLICE_LENGTH)
        : whole.subarray(at, at + SLICE_LENGTH);
    }
  }
}

async function* records(
  chunks: AsyncIterable<unknown> | Iterable<unknown>,
  input: Input,
  splitter: Splitter,
): AsyncGenerator<Value, void> {
  const transcoder = new Transcoder();
  for await (const chunk of chunks) {
    for (const slice of slicesOf(chunk)) {
      input.append(transcoder.convert(slice));
      for (let next = splitter.next(); next.value !== undefined || next.done; next = splitter.next()) {
        if (next.done) return;
        yield next.value as Value;
      }
    }
  }
  input.append(transcoder.flush());
  input.ended = true;
  for (const record of splitter) yield record as Value;
}

/**
 * Reads JSON Lines, documents written one after another, or with `elements` one large array, in memory
 * bounded by the largest record. Each record has its first line in the attachment `line`. A broken one arrives
 * as a NOT_JSON Value, and reading goes on. Leaving the loop early releases the source.
 *
 * @example
 * ```ts no-run
 * import { createReadStream } from "node:fs";
 * import { readValues } from "@dparval/core";
 *
 * for await (const event of readValues(createReadStream("events.jsonl"))) {
 *   console.log(event.error()?.message ?? event.get("user.id")?.text());
 * }
 * ```
 */
export function readValues(source: ByteSource, options?: ReadOptions): AsyncGenerator<Value, void> {
  const input = new Input();
  return records(chunksOf(source), input, split(input, options));
}
