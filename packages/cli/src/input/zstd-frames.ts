// Before Node 26, zlib silently drops what follows a Zstandard frame in the same write, and takes a frame that is
// cut off for a whole one. So the frames' lengths are followed here, by RFC 8878, section 3.1.
import type { Chunks } from "./chunks.js";

const FRAME = 0xfd2fb528;
const SKIPPABLE_FRAME = 0x184d2a5;
const REPEATED_BYTE_BLOCK = 1;
const DICTIONARY_ID_BYTES = [0, 1, 2, 4];
const CHECKSUM_BYTES = 4;

export function startsFrame(start: Buffer): boolean {
  return (
    start.length >= 4 && (start.readUInt32LE() === FRAME || start.readUInt32LE() >>> 4 === SKIPPABLE_FRAME)
  );
}

/** Asks for so many bytes at a time, and is sent the number that the first four of them spell, lowest first. */
function* frame(): Generator<number, void, number> {
  const magic = yield 4;
  if (magic >>> 4 === SKIPPABLE_FRAME) return void (yield yield 4);
  if (magic !== FRAME) throw new Error("other data follows a frame");
  const flags = yield 1;
  const isOneSegment = (flags >> 5) & 1;
  const sizeBytes = flags >> 6 === 0 ? isOneSegment : 1 << (flags >> 6);
  yield 1 - isOneSegment + DICTIONARY_ID_BYTES[flags & 3] + sizeBytes;
  for (let isLast = 0; !isLast; ) {
    const block = yield 3;
    isLast = block & 1;
    yield ((block >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : block >> 3;
  }
  if (flags & 4) yield CHECKSUM_BYTES;
}

/** The same bytes, with each frame starting a chunk. It throws if the last frame is not whole. */
export async function* framed(chunks: Chunks): Chunks {
  let reader: ReturnType<typeof frame> | undefined;
  let [wanted, taken, number] = [0, 0, 0];
  for await (const chunk of chunks) {
    let start = 0;
    for (let at = 0; at < chunk.length || (reader && taken === wanted); ) {
      if (taken < wanted) {
        const step = taken < 4 ? 1 : Math.min(wanted - taken, chunk.length - at);
        if (taken < 4) number += chunk[at] * 256 ** taken;
        at += step;
        taken += step;
        continue;
      }
      reader ??= frame();
      const next = reader.next(number);
      [wanted, taken, number] = [next.value ?? 0, 0, 0];
      if (!next.done) continue;
      reader = undefined;
      yield chunk.subarray(start, at);
      start = at;
    }
    if (start < chunk.length) yield chunk.subarray(start);
  }
  if (reader !== undefined) throw new Error("unexpected end of file");
}
