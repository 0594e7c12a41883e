import type { Node } from "../../value/model/node.js";
import type { Key } from "../../value/model/path.js";
import { endOf } from "../../value/model/spans.js";
import { bareBytesOf } from "../../value/output/bytes.js";
import { current } from "../../value/read/lookup.js";

const FREE_STEPS = 10_000_000;
const STEPS_FOR_A_BYTE = 100;
const FREE_MATCHES = 2_000_000;

/** The way to a value, backward. */
export interface Location {
  readonly parent: Location | undefined;
  readonly key: Key;
  readonly depth: number;
}

export const ROOT: Location = { parent: undefined, key: 0, depth: 0 };

export function locationIn(parent: Location, key: Key): Location {
  return { parent, key, depth: parent.depth + 1 };
}

export function segmentsOf(location: Location): Key[] {
  const segments = new Array<Key>(location.depth);
  for (let at = location; at.parent !== undefined; at = at.parent) segments[at.depth - 1] = at.key;
  return segments;
}

/** One call on one document. It counts the work, since a short query can ask for any amount of it. */
export class Run {
  private stepsLeft = FREE_STEPS;
  private matchesLeft = FREE_MATCHES;
  private isMeasured = false;
  private known: Map<object, unknown> | undefined = undefined;

  constructor(
    readonly root: Node,
    private readonly queries: number,
  ) {}

  spend(steps: number): void {
    this.stepsLeft -= steps;
    if (this.stepsLeft < 0) this.extendOrStop();
  }

  keep(matches: number): void {
    this.matchesLeft -= matches;
    if (this.matchesLeft < 0) this.extendOrStop();
  }

  /** Measuring an edited document means writing it, so that waits until the free allowance is spent. */
  private extendOrStop(): void {
    if (!this.isMeasured) {
      const root = current(this.root);
      const isInput = root.kind === "span" && root.document.slots === undefined;
      const size = (isInput ? endOf(root) - root.start : bareBytesOf(root).length) * this.queries;
      this.stepsLeft += size * STEPS_FOR_A_BYTE;
      this.matchesLeft += size;
      this.isMeasured = true;
    }
    if (this.stepsLeft >= 0 && this.matchesLeft >= 0) return;
    const limit =
      this.stepsLeft < 0
        ? `${FREE_STEPS} steps plus ${STEPS_FOR_A_BYTE}`
        : `${FREE_MATCHES} matches plus one`;
    throw new RangeError(`The JSONPath query passed the limit of ${limit} for each byte of the document`);
  }

  /** What `compute` gave the first time in this run. */
  once<Result>(compute: (run: Run) => Result): Result {
    this.known ??= new Map();
    if (!this.known.has(compute)) this.known.set(compute, compute(this));
    return this.known.get(compute) as Result;
  }
}
