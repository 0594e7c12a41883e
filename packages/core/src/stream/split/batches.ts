// The fast way to take records. The kernel takes only those that the splitters would take just so one at a time.
import { batchScanner } from "../../scan/batch.js";
import { ELEMENTS } from "../../scan/kernel-memory.js";
import { WINDOW_BYTES } from "../../scan/tape-format.js";
import { characterStart } from "../../scan/utf8.js";
import { LINE_FEED } from "../../text/ascii.js";
import type { Input, Waiting } from "./input.js";
import type { Records } from "./records.js";

const SHORTEST_WINDOW = 512;
const WINDOW_GROWTH = 4;
/** Each wait means scanning the record's start again, so one that comes in more chunks is left to the splitter. */
const MOST_WAITS = 8;

/** A record that the window cuts is scanned in vain, so among documents it ends with a line if it can. */
function windowEnd({ arrived: bytes, start }: Input, size: number, framing: number): number {
  const end = start + size;
  if (end >= bytes.length) return bytes.length;
  const half = start + (size >> 1);
  const lineFeed = framing >= ELEMENTS ? -1 : bytes.subarray(half, end).lastIndexOf(LINE_FEED);
  return lineFeed < 0 ? characterStart(bytes, end) : half + lineFeed + 1;
}

/**
 * Takes a batch from the front of the input, and says whether it got any record. The input is at the start of a
 * record or, for MEMBERS, of its key.
 */
export function* takeBatch(records: Records, framing: number): Waiting<boolean> {
  const { input, maxDepth, settings } = records;
  const scanner = batchScanner();
  if (scanner === undefined || !records.isPastUnclosed) return false;
  // A window is copied and checked as UTF-8 in whole, so where batches end early it is kept short.
  const passed = input.position - records.batchAt;
  records.batchAt = input.position;
  let size = records.isBatchCut ? WINDOW_BYTES : Math.max(passed * WINDOW_GROWTH, SHORTEST_WINDOW);
  for (let waits = 0; ; ) {
    const end = windowEnd(input, Math.min(size, WINDOW_BYTES), framing);
    const batch = scanner.scan(input.arrived, input.start, end, framing, maxDepth, settings.maxBytes);
    const wantsMore = batch.isCut && end === input.arrived.length && !input.isComplete;
    records.isBatchCut = wantsMore;
    if (batch.count > 0) {
      records.addBatch(batch);
      // Another try now would only scan the start of the next record again.
      if (wantsMore) yield;
      return true;
    }
    if (wantsMore && ++waits <= MOST_WAITS) yield;
    else if (!batch.isCut || end === input.arrived.length || size >= WINDOW_BYTES) return false;
    size *= WINDOW_GROWTH;
  }
}
