import type { Batch } from "../scan/batch.js";
import type { Candidate } from "./record-values.js";

/**
 * Turns the records that the splitter finds into items, which it adds to `items`. It gets each record once and in
 * order, through one method or the other. If it throws, the items so far are still handed on.
 */
export interface Sink<Item> {
  /**
   * Takes good records that the kernel checked together, the first of them on `line`. It says whether anything
   * still refers to the batch's bytes: if nothing does, later input overwrites them.
   */
  batch(batch: Batch, line: number, items: Item[]): boolean;
  /** Takes one record, good or broken, whose bytes never change. A member of an object has a `key`. */
  record(record: Candidate, line: number, key: string | undefined, items: Item[]): void;
}
