/** A chunk is good only until the next is asked for. */
export type Chunks = AsyncGenerator<Buffer, void>;

/** Gives the first bytes, until they are enough or there are no more, and all the chunks again. */
export async function peek(
  chunks: Chunks,
  isEnough: (start: Buffer) => boolean,
): Promise<[start: Buffer, all: Chunks]> {
  let start = Buffer.alloc(0);
  while (start.length === 0 || !isEnough(start)) {
    const next = await chunks.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): Chunks {
    try {
      yield start;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return [start, all()];
}
