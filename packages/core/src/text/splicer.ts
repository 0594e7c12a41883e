import { allocate, copy, view } from "./bytes.js";
import { encode, isShortAscii, writeAscii } from "./encode.js";

/** A stretch of the output. They are chained backward, which allocates less than an array. */
interface Chunk {
  /** A string here is ASCII. */
  readonly source: Uint8Array | string;
  readonly from: number;
  to: number;
  readonly previous: Chunk | undefined;
}

/** A longer chain would outlive young collections, which costs more than making it twice. */
const MOST_CHUNKS = 2048;

function write(source: Uint8Array | string, from: number, to: number, target: Uint8Array, at: number): void {
  if (typeof source === "string") writeAscii(source, target, at);
  else copy(source, from, to, target, at);
}

/** Collects what to copy, so that the result is allocated once, at its exact size. */
export class Splicer {
  private last: Chunk | undefined = undefined;
  private chunks = 0;
  private size = 0;
  /** The result, during a second round. */
  private target: Uint8Array | undefined = undefined;

  add(source: Uint8Array | string, from: number, to: number): void {
    if (this.chunks > MOST_CHUNKS) {
      if (this.target !== undefined) write(source, from, to, this.target, this.size);
    } else if (this.last?.to === from && this.last.source === source) this.last.to = to;
    else {
      this.last = { source, from, to, previous: this.last };
      this.chunks++;
    }
    this.size += to - from;
  }

  text(text: string): void {
    const source = isShortAscii(text) ? text : encode(text);
    this.add(source, 0, source.length);
  }

  /**
   * The result, which is `input` itself if nothing differs from that. `undefined` says that the chunks were too
   * many to keep and were only measured: add them all again.
   */
  finish(input: Uint8Array | undefined): Uint8Array | undefined {
    const { last, size, target } = this;
    if (this.chunks > MOST_CHUNKS) {
      this.target ??= allocate(size);
      this.size = 0;
      return target;
    }
    if (last !== undefined && last.previous === undefined && typeof last.source !== "string") {
      return last.source === input && size === input.length ? input : view(last.source, last.from, last.to);
    }
    const result = allocate(size);
    for (let chunk = last, at = size; chunk !== undefined; chunk = chunk.previous) {
      at -= chunk.to - chunk.from;
      write(chunk.source, chunk.from, chunk.to, result, at);
    }
    return result;
  }
}
