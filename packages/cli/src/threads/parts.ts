// Cuts input into parts where a record probably starts. A wrong guess only costs time: see stretch.ts.
import type { Chunks } from "../input/chunks.js";
import type { Input } from "../input/open.js";
import { LINE_FEED } from "../lines.js";

const fs = process.getBuiltinModule("node:fs");

/** A part of a file is a sixteenth of what is left, within these sizes. */
const PARTS_OF_THE_REST = 16;
export const PART_BYTES = 1 << 20;
const MOST_PART_BYTES = 2 << 20;
/** A cut is looked for in so many bytes, and then in so many more. */
const SEARCH_BYTES = [1 << 14, 1 << 17, PART_BYTES];
const PATIENCE_MS = 2;

interface Range {
  readonly descriptor: number;
  readonly start: number;
  readonly length: number;
}

/** Bytes, or a range of a file for the thread that takes it to read. */
export type Part = Uint8Array | Range;

/** The start of the last line that opens an object, or else of the last line. It is 0 if there is only one. */
function lastCut(bytes: Buffer): number {
  const beforeObject = bytes.lastIndexOf("\n{");
  return 1 + (beforeObject >= 0 ? beforeObject : bytes.subarray(0, -1).lastIndexOf(LINE_FEED));
}

/** Reads parts into one buffer, so what it gives is good until it is called again. */
export class PartReader {
  private readonly buffer = Buffer.allocUnsafeSlow(PART_BYTES);

  read(part: Part, from: number, to: number): Buffer {
    const { buffer } = this;
    if (part instanceof Uint8Array) return copyInto(buffer, 0, part.subarray(from, to));
    return buffer.subarray(0, fs.readSync(part.descriptor, buffer, 0, to - from, part.start + from));
  }

  /** Where the part's last record seems to start. */
  lastCut(part: Part): number | undefined {
    for (const bytes of SEARCH_BYTES) {
      const from = Math.max(part.length - bytes, 0);
      const cut = lastCut(this.read(part, from, part.length));
      if (cut > 0 || from === 0) return from + cut;
    }
    return undefined;
  }
}

export async function* fileParts(
  { descriptor, size }: NonNullable<Input["file"]>,
  onRead: (bytes: number) => void,
): AsyncGenerator<Part, void> {
  const reader = new PartReader();
  for (let start = 0, length = 0; start < size; start += length) {
    const left = size - start;
    // They shrink toward the end, so that the threads finish together.
    const most = Math.min(Math.max(Math.ceil(left / PARTS_OF_THE_REST), PART_BYTES), MOST_PART_BYTES);
    length = most >= left ? left : reader.lastCut({ descriptor, start, length: most }) || most;
    onRead(length);
    yield { descriptor, start, length };
  }
}

/** Into or out of shared memory, `set` and `copy` go a byte at a time, and take seven times as long. */
export function copyInto(target: Buffer, at: number, bytes: Uint8Array): Buffer {
  if (bytes.length > 0) target.fill(bytes, at, at + bytes.length);
  return target.subarray(0, at + bytes.length);
}

/**
 * Gathers chunks into parts while `gathers` says so, but never keeps a live stream's records waiting.
 * `nextBuffer` gives the memory for each.
 */
export async function* streamParts(
  chunks: Chunks,
  nextBuffer: () => Buffer,
  gathers: () => boolean,
): AsyncGenerator<Part, void> {
  let buffer = nextBuffer();
  let length = 0;
  const takeUpTo = (cut: number): Buffer => {
    const full = buffer;
    buffer = nextBuffer();
    length = copyInto(buffer, 0, full.subarray(cut, length)).length;
    return full.subarray(0, cut);
  };
  const take = (): Buffer =>
    takeUpTo((buffer[length - 1] !== LINE_FEED && lastCut(buffer.subarray(0, length))) || length);
  try {
    for (;;) {
      const arriving = chunks.next();
      if (length > 0 && (await isLate(arriving))) yield take();
      const { value } = await arriving;
      if (value === undefined) break;
      for (let at = 0; at < value.length; ) {
        const fitting = value.subarray(at, at + PART_BYTES - length);
        length = copyInto(buffer, length, fitting).length;
        at += fitting.length;
        if (length === PART_BYTES || !gathers()) yield take();
      }
    }
  } catch (error) {
    yield takeUpTo(length);
    throw error;
  }
  yield takeUpTo(length);
}

function isLate(arriving: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS, true);
    const arrive = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    arriving.then(arrive, arrive);
  });
}
