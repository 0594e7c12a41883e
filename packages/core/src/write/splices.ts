// A list of changes to some JSON, in the order of its bytes.
import { Splicer } from "./splicer.js";
import { Writer } from "./writer.js";

/** Replaces the bytes from `from` to `to`. Without `text` they are a member, which is removed with its comma. */
export interface Splice {
  readonly from: number;
  readonly to: number;
  text: Uint8Array | string | undefined;
}

function write(input: Uint8Array, splices: readonly Splice[], writer: Writer): Uint8Array {
  const splicer = new Splicer(writer, input, 0);
  for (const { from, to, text } of splices) {
    if (text === undefined) splicer.remove(from, to);
    else {
      splicer.replace(from, to);
      if (typeof text === "string") writer.text(text);
      else writer.bytes(text, 0, text.length);
    }
  }
  splicer.copyTo(input.length);
  return writer.finish();
}

/** It gives `input` itself if there are no splices. */
export function spliced(input: Uint8Array, splices: readonly Splice[]): Uint8Array {
  return splices.length === 0 ? input : write(input, splices, new Writer());
}

/** Notes what a Splicer leaves out. */
class Gaps extends Writer {
  readonly gaps: Splice[] = [];
  private copied = 0;

  override bytes(_: unknown, from: number, to: number): void {
    if (from >= to) return;
    if (from > this.copied) this.gaps.push({ from: this.copied, to: from, text: "" });
    this.copied = to;
  }
}

/** The same removals as plain cuts, commas included. Those can be made in a string that holds this JSON. */
export function asCuts(input: Uint8Array, removals: readonly Splice[]): Splice[] {
  const writer = new Gaps();
  write(input, removals, writer);
  return writer.gaps;
}
