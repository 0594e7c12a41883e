import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";

/** One line of the table. */
export interface Row {
  readonly name: string;
  /** The cost of one operation, in nanoseconds: the median over the rounds. */
  readonly baseline: number;
  readonly ours: number;
  /** The median, over the rounds, of the baseline's cost divided by ours. */
  readonly ratio: number;
  readonly target?: number;
  /** The same ratio for other libraries, where they can do the job. */
  readonly peers?: Readonly<Record<string, number>>;
}

/** Runs for a while, and gives the cost of one operation in nanoseconds. */
export type Round = () => number | Promise<number>;

export const ROUNDS = 9;
/** A shared machine changes speed within a second, so where rounds can be short there are more of them. */
export const SHORT_ROUNDS = 25;
const ROUND_MS = 30;
const WARM_UP_MS = 150;

export function median(numbers: readonly number[]): number {
  return [...numbers].sort((a, b) => a - b)[numbers.length >> 1];
}

/** Runs the two sides in turn, swapping which goes first. Warm both up beforehand. */
export async function interleave(
  name: string,
  baseline: Round,
  ours: Round,
  target?: number,
  rounds = ROUNDS,
): Promise<Row> {
  const costs: { baseline: number; ours: number }[] = [];
  for (let round = 0; round < rounds; round++) {
    costs.push(
      round % 2 === 0
        ? { baseline: await baseline(), ours: await ours() }
        : { ours: await ours(), baseline: await baseline() },
    );
  }
  return {
    name,
    baseline: median(costs.map((cost) => cost.baseline)),
    ours: median(costs.map((cost) => cost.ours)),
    ratio: median(costs.map((cost) => cost.baseline / cost.ours)),
    target,
  };
}

/** One run of a job in a process of its own. */
export interface Outcome {
  /** What the job came to, as a count or a checksum. */
  readonly answer: number;
  readonly milliseconds: number;
}

/** Makes rounds that fail unless every side gives the same answer, and that is above zero. */
export function agreeing<Run extends Outcome>(run: (side: string) => Run) {
  const runs: (Run & { side: string })[] = [];
  const round = (side: string) => (): number => {
    const result = run(side);
    runs.push({ ...result, side });
    assert.ok(
      result.answer > 0 && result.answer === runs[0].answer,
      `${side} gives ${result.answer}, and ${runs[0].side} gave ${runs[0].answer}`,
    );
    return result.milliseconds * 1e6;
  };
  return { runs, round };
}

export type Job<Input> = (input: Input) => unknown;

/** Holds the last result, so that no job can be optimised away. */
export const sink: { last?: unknown } = {};

/** Nanoseconds for one input, going through all of them again and again for at least `milliseconds`. */
function time<Input>(job: Job<Input>, inputs: readonly Input[], milliseconds: number): number {
  const start = performance.now();
  let done = 0;
  let elapsed = 0;
  // Passes double, so that reading the clock stays out of the figure of a very short job.
  for (let passes = 1; elapsed < milliseconds; passes = Math.ceil(done / inputs.length / 4)) {
    for (let pass = 0; pass < passes; pass++)
      for (let i = 0; i < inputs.length; i++) sink.last = job(inputs[i]);
    done += passes * inputs.length;
    elapsed = performance.now() - start;
  }
  return (elapsed * 1e6) / done;
}

/** A job that is done in this process, once for each input. */
export interface Contest<Input> {
  readonly name: string;
  readonly inputs: readonly Input[];
  readonly baseline: Job<Input>;
  readonly ours: Job<Input>;
  readonly target?: number;
  readonly peers?: Readonly<Record<string, Job<Input>>>;
  /** What of a result must agree, where that is not all of it. */
  readonly comparedAs?: (result: unknown) => unknown;
}

/** Checks that every side gives the baseline's results, warms up, and measures. */
export async function compare<Input>({
  name,
  inputs,
  baseline,
  ours,
  target,
  peers = {},
  comparedAs = (result) => result,
}: Contest<Input>): Promise<Row> {
  const against = async (job: Job<Input>, rounds: number): Promise<Row> => {
    for (const input of inputs)
      assert.deepEqual(comparedAs(job(input)), comparedAs(baseline(input)), `${name}: the results differ`);
    for (const side of [baseline, job]) time(side, inputs, WARM_UP_MS);
    return interleave(
      name,
      () => time(baseline, inputs, ROUND_MS),
      () => time(job, inputs, ROUND_MS),
      target,
      rounds,
    );
  };
  const row = await against(ours, SHORT_ROUNDS);
  const ratios: Record<string, number> = {};
  for (const [peer, job] of Object.entries(peers)) {
    ratios[peer] = (await against(job, ROUNDS)).ratio;
    // A native addon frees its memory only after a collection and a turn of the event loop.
    globalThis.gc?.();
    await setImmediate();
  }
  return { ...row, peers: ratios };
}
