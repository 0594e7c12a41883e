import { addTotals, type Job, type Receiver } from "../job/job.js";
import { Ahead } from "./ahead.js";
import type { Attempt } from "./attempt.js";
import { type Part, PartReader } from "./parts.js";
import type { Pool } from "./pool.js";
import { readStretch } from "./stretch.js";

/**
 * Reads an input on many threads. This thread's job reads, in its turn, each part that has anything to say: a message
 * with a line in it, or the first match of a target. So what it knows and says never depends on the others.
 * `isMuted` tells whether failed records are only counted by now.
 */
export async function readParts(
  job: Job,
  parts: AsyncGenerator<Part, void>,
  pool: Pool,
  receiver: Receiver,
  isMuted: () => boolean,
): Promise<void> {
  const isRoutine = ({ totals, hasPath, unmatched }: Attempt): boolean =>
    (totals.failed === 0 || isMuted()) &&
    (job.hasPath || !hasPath) &&
    job.unmatched().every((name) => unmatched.includes(name));

  const reader = new PartReader();
  const ahead = new Ahead(parts, pool);
  const stretchFrom = (line: number, first?: Part): Promise<number | undefined> => {
    const taken = [first];
    const next = async () => taken.pop() ?? ahead.nextPart();
    return readStretch(job, reader, { next, mayEnd: () => pool.isOpen }, receiver, line);
  };

  for (let line = await stretchFrom(1); line !== undefined; ) {
    const turn = await ahead.nextTurn();
    if (turn === undefined) return;
    const { part, attempt } = turn;
    if (attempt === undefined || !isRoutine(attempt)) line = await stretchFrom(line, part);
    else {
      addTotals(receiver.totals, attempt.totals);
      if (attempt.output.length > 0) await receiver.print(attempt.output);
      line += attempt.lines;
    }
    if (attempt !== undefined) pool.release(attempt);
  }
}
