// The bytes of a file or of standard input, decompressed if need be.
import type { Stats } from "node:fs";
import type { Readable } from "node:stream";
import { type Chunks, peek } from "./chunks.js";
import { compressionOf, decompressed, tellsCompression } from "./decompress.js";
import { STANDARD_INPUT, statsOf } from "./survey.js";

const fs = process.getBuiltinModule("node:fs");

export const CHUNK_BYTES = 131_072;
/** A pipe cannot be read again, so this much of its gzip data is kept in case zlib fails. */
const MOST_KEPT_BYTES = 32 << 20;

export interface Input {
  readonly chunks: Chunks;
  /** Set for a plain file on disk, which can be read at any offset in place of `chunks`. */
  readonly file?: { readonly descriptor: number; readonly size: number };
  readonly isCompressed?: boolean;
  /** Lets go of it, even while a read is waiting. */
  close(): void;
}

/** One buffer and plain reads take much less CPU than a stream does. */
async function* reads(descriptor: number, start?: number): Chunks {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let position = start ?? null; ; ) {
    const length = fs.readSync(descriptor, buffer, { position });
    if (length === 0) return;
    if (position !== null) position += length;
    yield buffer.subarray(0, length);
  }
}

async function* counted(chunks: AsyncIterable<Buffer>, onRead: (bytes: number) => void): Chunks {
  for await (const chunk of chunks) {
    onRead(chunk.length);
    yield chunk;
  }
}

async function* keptIn(kept: Buffer[], chunks: Chunks): Chunks {
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    if (bytes <= MOST_KEPT_BYTES) kept.push(Buffer.from(chunk));
    else kept.length = 0;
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
    const file = stats.isFile() && name !== "-" ? { descriptor, size: stats.size } : undefined;
    if (compression === undefined) return { chunks, file, close };
    const kept: Buffer[] = [];
    const source = file || compression === "zstd" ? chunks : keptIn(kept, chunks);
    const again = () => (file ? reads(descriptor, 0) : kept);
    return { chunks: decompressed(source, compression, name, again), isCompressed: true, close };
  } catch (error) {
    close();
    throw error;
  }
}

export function folderAdvice(name: string): string {
  return `a folder; name the files in it, as in ${name.replace(/[/\\]$/, "")}/*`;
}
