import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import { LINE_FEED } from "../lines.js";
import type { Chunks } from "./chunks.js";
import { framed, startsFrame } from "./zstd-frames.js";

/** zlib fills the next chunk in its own thread while the last is read. */
const OPTIONS = { chunkSize: 1 << 17, readableHighWaterMark: 1 << 20 };
const SIGNATURE_BYTES = 4;
const TRAILER_BYTES = 8;
/** From zlib, `feed` and `framed`, after whole data. */
const JUNK = /^(incorrect header check|other data follows)/;

type Decompressor = Transform & Zlib;

/** A live stream whose first line is shorter than a signature is not kept waiting. */
export function tellsCompression(start: Buffer): boolean {
  return start.length >= SIGNATURE_BYTES || start.includes(LINE_FEED);
}

export function compressionOf(start: Buffer): "gzip" | "zstd" | undefined {
  if (start[0] === 0x1f && start[1] === 0x8b && start[2] === 8) return "gzip";
  return startsFrame(start) ? "zstd" : undefined;
}

async function feed(stream: Decompressor, chunks: Chunks): Promise<void> {
  let fed = 0;
  for await (const chunk of chunks) {
    if (stream.bytesWritten === fed) await new Promise((resolve) => stream.write(chunk, resolve));
    if (stream.destroyed) return;
    // zlib takes a zero after gzip data for padding, and silently ignores all that follows it.
    if (chunk.subarray(Math.max(stream.bytesWritten - fed, 0)).some((byte) => byte !== 0))
      throw new Error("other data follows NUL bytes");
    fed += chunk.length;
  }
}

async function* through(stream: Decompressor, chunks: Chunks): Chunks {
  let failure: Error | undefined;
  const fail = (error: Error): void => {
    failure ??= error;
  };
  stream.on("error", fail);
  const feeding = feed(stream, chunks)
    .catch(fail)
    .finally(() => stream.end());
  try {
    yield* stream.iterator({ destroyOnReturn: false });
    await feeding;
  } catch (error) {
    fail(error as Error);
    // The iterator leaves out what was decompressed before the error.
    for (let chunk = stream.read(); chunk !== null; chunk = stream.read()) yield chunk;
  } finally {
    stream.destroy();
  }
  if (failure !== undefined) throw failure;
}

/** From `start` on, no piece can hold both data and what follows the trailer. */
async function* inPiecesFrom(start: number, chunks: Chunks | Buffer[]): Chunks {
  let left = start;
  for await (const chunk of chunks)
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + (left > 0 ? left : TRAILER_BYTES));
      at += piece.length;
      left -= piece.length;
      yield piece;
    }
}

/** `again` gives the same chunks from the start, if it can. */
export async function* decompressed(
  chunks: Chunks,
  compression: "gzip" | "zstd",
  file: string,
  again: () => Chunks | Buffer[],
): Chunks {
  const zlib = process.getBuiltinModule("node:zlib");
  const create =
    compression === "gzip"
      ? zlib.createGunzip
      : (zlib as { createZstdDecompress?: typeof zlib.createGunzip }).createZstdDecompress;
  if (create === undefined) {
    const pipe = `zstd -dc ${file === "-" ? "" : `${file} `}| dparval -`;
    throw new Error(`Node ${process.versions.node} cannot read zstd. Use Node 22.15 or later, or: ${pipe}`);
  }
  let [given, lastByte] = [0, 0];
  /** Gives what has not been given yet, and returns the failure. */
  async function* news(output: Chunks): AsyncGenerator<Buffer, NodeJS.ErrnoException | undefined> {
    let end = 0;
    try {
      for await (const chunk of output) {
        end += chunk.length;
        if (end <= given) continue;
        yield chunk.subarray(given - end);
        [given, lastByte] = [end, chunk[chunk.length - 1]];
      }
    } catch (error) {
      return error as Error;
    }
    return undefined;
  }
  const stream = create(OPTIONS);
  const failure = yield* news(through(stream, compression === "zstd" ? framed(chunks) : chunks));
  if (failure === undefined) return;
  if ("syscall" in failure) throw failure;
  // zlib has dropped the chunk in which it failed, and only a second pass can get that back.
  if (failure.code === "Z_DATA_ERROR")
    yield* news(through(create(OPTIONS), inPiecesFrom(stream.bytesWritten, again())));
  const isJunk = JUNK.test(failure.message);
  // A last record without a line end would wait for one. Where data is missing, only a bracket can show it is whole.
  if (isJunk || "}]".includes(String.fromCharCode(lastByte))) yield Buffer.of(LINE_FEED);
  throw new Error(
    isJunk
      ? `the ${compression} data is followed by something else, which was not read`
      : `the ${compression} data is damaged or cut short (${failure.message})`,
  );
}
