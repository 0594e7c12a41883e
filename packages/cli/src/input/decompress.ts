import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import { LINE_FEED } from "../lines.js";
import type { Chunks } from "./chunks.js";
import { framed, startsFrame } from "./zstd-frames.js";

/** zlib fills the next chunk in its own thread while the last is read. It drops the chunk in which it meets damage. */
const OPTIONS = { chunkSize: 1 << 17, readableHighWaterMark: 1 << 20 };
const SIGNATURE_BYTES = 4;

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
      throw new Error(`it goes on after NUL bytes at byte ${stream.bytesWritten}`);
    fed += chunk.length;
  }
}

export async function* decompressed(chunks: Chunks, compression: "gzip" | "zstd", file: string): Chunks {
  const zlib = process.getBuiltinModule("node:zlib");
  const create =
    compression === "gzip"
      ? zlib.createGunzip
      : (zlib as { createZstdDecompress?: typeof zlib.createGunzip }).createZstdDecompress;
  if (create === undefined) {
    const pipe = `zstd -dc ${file === "-" ? "" : `${file} `}| dparval -`;
    throw new Error(`Node ${process.versions.node} cannot read zstd. Use Node 22.15 or later, or: ${pipe}`);
  }
  const stream = create(OPTIONS);
  let failure: Error | undefined;
  const fail = (error: Error): void => {
    failure ??= error;
  };
  stream.on("error", fail);
  const feeding = feed(stream, compression === "zstd" ? framed(chunks) : chunks)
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
  if (failure === undefined) return;
  throw "syscall" in failure
    ? failure
    : new Error(`the ${compression} data is damaged or cut short (${failure.message})`);
}
