// Reading a part before its turn, in the hope that it is a stretch of its own.
import { type Job, newTotals, type Totals } from "../job/job.js";
import { type Part, partReader } from "./parts.js";
import { readStretch } from "./stretch.js";

/** The true line is not known yet. Any but the first will do. */
const SOME_LINE = 2;

export interface Attempt {
  readonly output: Uint8Array[];
  readonly totals: Totals;
  readonly lines: number;
  /** What this thread has seen so far, in any part. */
  readonly hasPath: boolean;
  readonly unmatched: readonly string[];
}

/** Gives a function that tries parts, one at a time. It gives nothing for a part that must wait for its turn. */
export function attempter(job: Job): (part: Part) => Promise<Attempt | undefined> {
  const read = partReader();

  async function attempt(part: Part): Promise<Attempt | undefined> {
    const parts = [read(part)];
    const output: Uint8Array[] = [];
    const totals = newTotals();
    const receiver = { totals, print: (bytes: Uint8Array) => output.push(bytes), report() {} };
    const nextLine = await readStretch(job, async () => parts.pop(), receiver, SOME_LINE);
    if (nextLine === undefined) return undefined;
    return { output, totals, lines: nextLine - SOME_LINE, hasPath: job.hasPath, unmatched: job.unmatched() };
  }

  let last: Promise<Attempt | undefined> = Promise.resolve(undefined);
  return (part) => {
    // An error comes again when the part is read in its turn, after the results before it.
    last = last.then(() => attempt(part)).catch(() => undefined);
    return last;
  };
}
