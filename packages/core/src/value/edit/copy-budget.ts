import { Writer } from "../../write/writer.js";
import type { Node } from "../model/node.js";
import { walk } from "../output/walk.js";

const MOST_BYTES = 536_870_912;
const MOST_PIECES = 200_000;

/** Measures what would be written. */
class Counter extends Writer {
  total = 0;
  pieces = 0;

  override bytes(_: unknown, from: number, to: number): void {
    if (from >= to) return;
    this.total += to - from;
    this.pieces++;
  }

  override text(text: string): void {
    this.bytes(text, 0, text.length);
  }

  override member(_: boolean, indent: string, key = ""): void {
    this.text(`,${indent}${key}`);
  }
}

/**
 * Limits what one patch may copy: a few operations that each copy the whole would double it again and again.
 * The largest copy is free, so that any one value can be copied.
 */
export class CopyBudget {
  private readonly bytes = { total: 0, largest: 0 };
  private readonly pieces = { total: 0, largest: 0 };

  spend(node: Node): void {
    const counter = new Counter();
    walk(node, counter);
    counter.finish();
    const { total: bytes, pieces } = counter;
    charge(this.bytes, bytes, MOST_BYTES, "512 MiB");
    // An unedited value is one piece, and costs no more than an operation that adds it.
    charge(this.pieces, pieces - 1, MOST_PIECES, "200,000 edited pieces");
  }
}

function charge(
  spent: { total: number; largest: number },
  amount: number,
  most: number,
  limit: string,
): void {
  spent.total += amount;
  spent.largest = Math.max(spent.largest, amount);
  if (spent.total - spent.largest > most)
    throw new RangeError(`the patch copies more than the limit of ${limit}`);
}
