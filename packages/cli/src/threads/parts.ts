// Cuts input into parts where a record probably starts. A wrong guess only costs time: see stretch.ts.
import type { Chunks } from "../input/chunks.js";
import type { Input } from "../input/open.js";
import { LINE_FEED } from "../lines.js";

const fs = process.getBuiltinModule("node:fs");

export const PART_BYTES = 1 << 20;
/** A cut is looked for this far before where a part would end. */
const SEARCH_BYTES = 1 << 15;

/** Bytes, or a range of a file for the thread that takes it to read. */
export type Part =
  Uint8Array | { readonly descriptor: number; readonly start: number; readonly length: number };

/** The start of the last line that opens an object, or else of the last line. It is 0 if there is only one. */
export function lastCut(bytes: Buffer): number {
  const beforeObject = bytes.lastIndexOf("\n{");
  return 1 + (beforeObject >= 0 ? beforeObject : bytes.subarray(0, -1).lastIndexOf(LINE_FEED));
}

/** Gives a function that reads parts. Its result is good until it is called again. */
export function partReader(): (part: Part) => Buffer {
  let buffer: Buffer | undefined;
  return (part) => {
    if (part instanceof Uint8Array) return Buffer.from(part.buffer, part.byteOffset, part.length);
    buffer ??= Buffer.allocUnsafeSlow(PART_BYTES);
    return buffer.subarray(0, fs.readSync(part.descriptor, buffer, 0, part.length, part.start));
  };
}

export async function* fileParts(
  { descriptor, size }: NonNullable<Input["file"]>,
  onRead: (bytes: number) => void,
): AsyncGenerator<Part, void> {
  const read = partReader();
  const cutBefore = (end: number, length: number): number | undefined => {
    const cut = lastCut(read({ descriptor, start: end - length, length }));
    return cut === 0 ? undefined : end - length + cut;
  };
  for (let start = 0, end = 0; start < size; start = end) {
    const most = start + PART_BYTES;
    end = most >= size ? size : (cutBefore(most, SEARCH_BYTES) ?? cutBefore(most, PART_BYTES) ?? most);
    onRead(end - start);
    yield { descriptor, start, length: end - start };
  }
}

/** One part for each chunk, so that a live stream's records are not kept waiting. */
export async function* streamParts(chunks: Chunks): AsyncGenerator<Part, void> {
  let rest = Buffer.alloc(0);
  try {
    for await (const chunk of chunks) {
      const cut = (chunk[chunk.length - 1] !== LINE_FEED && lastCut(chunk)) || chunk.length;
      const part = Buffer.concat([rest, chunk.subarray(0, cut)]);
      rest = Buffer.from(chunk.subarray(cut));
      yield part;
    }
  } catch (error) {
    yield rest;
    throw error;
  }
  yield rest;
}
