// Reading a part before its turn, in the hope that it is a stretch of its own.
import { type Job, newTotals, type Totals } from "../job/job.js";
import { copyInto, type Part, PartReader } from "./parts.js";
import { readStretch } from "./stretch.js";

/** The true line is not known yet. Any but the first will do. */
const SOME_LINE = 2;

export interface Attempt {
  /** The start of the task's `memory`, or of larger memory if that was too small. */
  readonly output: Uint8Array<SharedArrayBuffer>;
  readonly totals: Totals;
  readonly lines: number;
  /** What this thread has seen so far, in any part. */
  readonly hasPath: boolean;
  readonly unmatched: readonly string[];
}

export interface Task {
  readonly part: Part;
  /** For the output. Shared memory that is used again costs much less than sending new buffers. */
  readonly memory: SharedArrayBuffer;
}

async function attempt(job: Job, reader: PartReader, { part, memory }: Task): Promise<Attempt | undefined> {
  const parts = [part];
  const totals = newTotals();
  let output = Buffer.from(memory);
  let length = 0;
  function print(bytes: Uint8Array): void {
    if (length + bytes.length > output.length) {
      const larger = Buffer.from(new SharedArrayBuffer(2 * Math.max(length + bytes.length, part.length)));
      copyInto(larger, 0, output.subarray(0, length));
      output = larger;
    }
    copyInto(output, length, bytes);
    length += bytes.length;
  }
  const nextLine = await readStretch(
    job,
    reader,
    { next: async () => parts.pop(), mayEnd: () => true },
    { totals, print, report() {} },
    SOME_LINE,
  );
  if (nextLine === undefined) return undefined;
  const { hasPath } = job;
  return {
    output: output.subarray(0, length),
    totals,
    lines: nextLine - SOME_LINE,
    hasPath,
    unmatched: job.unmatched(),
  };
}

/** Gives a function that tries parts, one at a time. It gives nothing for a part that must wait for its turn. */
export function attempter(job: Job): (task: Task) => Promise<Attempt | undefined> {
  const reader = new PartReader();
  let last: Promise<Attempt | undefined> = Promise.resolve(undefined);
  return (task) => {
    // An error comes again when the part is read in its turn, after the results before it.
    last = last.then(() => attempt(job, reader, task)).catch(() => undefined);
    return last;
  };
}
