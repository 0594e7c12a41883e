// The bytes of a file or of standard input, decompressed if need be.
import type { Stats } from "node:fs";
import type { Readable } from "node:stream";
import { type Chunks, peek } from "./chunks.js";
import { compressionOf, decompressed, tellsCompression } from "./decompress.js";
import { STANDARD_INPUT, statsOf } from "./survey.js";

const fs = process.getBuiltinModule("node:fs");

export const CHUNK_BYTES = 131_072;

export interface Input {
  readonly chunks: Chunks;
  /** Set for a plain file on disk, which can be read at any offset in place of `chunks`. */
  readonly file?: { readonly descriptor: number; readonly size: number };
  readonly isCompressed?: boolean;
  /** Lets go of it, even while a read is waiting. */
  close(): void;
}

/** One buffer and plain reads take much less CPU than a stream does. */
async function* reads(descriptor: number): Chunks {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    const length = fs.readSync(descriptor, buffer);
    if (length === 0) return;
    yield buffer.subarray(0, length);
  }
}

async function* counted(chunks: AsyncIterable<Buffer>, onRead: (bytes: number) => void): Chunks {
  for await (const chunk of chunks) {
    onRead(chunk.length);
    yield chunk;
  }
}

/** A stream of node:fs would wait for a pipe in a thread, which keeps the process from ending. */
function streamOf(descriptor: number, stats: Stats): Readable | undefined {
  if (descriptor === STANDARD_INPUT) return stats.isFile() ? undefined : process.stdin;
  if (!stats.isFIFO()) return undefined;
  return new (process.getBuiltinModule("node:net").Socket)({ fd: descriptor, writable: false });
}

/** `onRead` is told the length of each read, before decompression. */
export async function openInput(name: string, onRead: (bytes: number) => void): Promise<Input> {
  if (statsOf(name)?.isDirectory()) throw new Error(folderAdvice(name === "-" ? "FOLDER" : name));
  const descriptor = name === "-" ? STANDARD_INPUT : fs.openSync(name, "r");
  const stats = fs.fstatSync(descriptor);
  const stream = streamOf(descriptor, stats);
  const close = (): unknown => stream?.destroy() ?? (name === "-" || fs.closeSync(descriptor));
  try {
    const [start, chunks] = await peek(counted(stream ?? reads(descriptor), onRead), tellsCompression);
    const compression = compressionOf(start);
    if (compression !== undefined)
      return { chunks: decompressed(chunks, compression, name), isCompressed: true, close };
    const file = stats.isFile() && name !== "-" ? { descriptor, size: stats.size } : undefined;
    return { chunks, file, close };
  } catch (error) {
    close();
    throw error;
  }
}

export function folderAdvice(name: string): string {
  return `a folder; name the files in it, as in ${name.replace(/[/\\]$/, "")}/*`;
}
