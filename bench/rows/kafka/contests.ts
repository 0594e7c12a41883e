// The three comparisons. Both sides of each read the same topic with the same consumer settings.
import assert from "node:assert/strict";
import { compileTransform, type Query, type TransformSteps } from "@dparval/core";
import { type ForwardOptions, filtered, forward } from "@dparval/kafka";
import type { ConsumerRunConfig, Message } from "kafkajs";
import { interleave, ROUNDS, type Round, type Row, SHORT_ROUNDS } from "../../harness/measure.js";
import type { Fetches, Filled, Rig } from "./rig.js";

export interface Parsed {
  action?: string;
  sender?: { type?: string };
  type?: string;
  user?: { country?: string };
  routed?: boolean;
}

/** One condition, for each side. */
export interface Condition {
  readonly where: Query;
  readonly wanted: (parsed: Parsed) => boolean;
}

export interface Job extends Condition {
  readonly name: string;
  readonly rig: Rig;
  readonly input: Filled;
  readonly target?: number;
}

const parse = (value: Message["value"]): Parsed => JSON.parse((value as Buffer).toString());

function expectedKeys({ name, input, wanted }: Job): number[] {
  const verdicts = new Map(Array.from(new Set(input.values), (value) => [value, wanted(parse(value))]));
  const keys = input.values.flatMap((value, i) => (verdicts.get(value) ? [i] : []));
  assert.ok(keys.length > 0, `${name}: nothing matches`);
  return keys;
}

async function contest(
  { name, target }: Pick<Job, "name" | "target">,
  baseline: Round,
  ours: Round,
  rounds = ROUNDS,
): Promise<Row> {
  for (const warmUp of [baseline, ours]) await warmUp();
  return interleave(name, baseline, ours, target, rounds);
}

/** A side's CPU time. It gives `found` the key of each match, as a number so that no fetch is kept in memory. */
function finding(job: Job, fetches: Fetches, side: (found: number[]) => ConsumerRunConfig): Round {
  const expected = expectedKeys(job);
  return async () => {
    const found: number[] = [];
    const { cpu } = await job.rig.consume(job.input, side(found), fetches);
    assert.deepEqual(
      found.sort((a, b) => a - b),
      expected,
      `${job.name}: the results differ`,
    );
    return cpu;
  };
}

function filtering(job: Job, fetches: Fetches): Round {
  return finding(job, fetches, (found) =>
    filtered({ where: job.where, eachMessage: async ({ message }) => found.push(Number(message.key)) }),
  );
}

/** The CPU time of `filtered`, against `eachMessage` with `JSON.parse`. */
export function againstParsing(job: Job, fetches: Fetches = {}): Promise<Row> {
  const baseline = finding(job, fetches, (found) => ({
    eachMessage: async ({ message }) => {
      if (job.wanted(parse(message.value))) found.push(Number(message.key));
    },
  }));
  return contest(job, baseline, filtering(job, fetches));
}

/** The CPU time of `filtered`, against a consumer that only receives. */
export function againstNothing(job: Job): Promise<Row> {
  const baseline = async () => (await job.rig.consume(job.input, { eachBatch: async () => {} })).cpu;
  // The sides differ by less than the number of full garbage collections varies between rounds.
  return contest(job, baseline, filtering(job, {}), SHORT_ROUNDS);
}

/** One job, as the steps of a transform, and on a parsed message, for which `undefined` drops it. */
export interface Edit {
  readonly steps: TransformSteps;
  readonly native: (parsed: Parsed) => unknown;
}

type Pipeline = Pick<Job, "name" | "rig" | "input" | "target"> & Edit;

function byHand({ native }: Edit, producer: ForwardOptions["producer"], topic: string): ConsumerRunConfig {
  return {
    eachBatch: async ({ batch }) => {
      const messages = [];
      for (const { key, value, headers = {} } of batch.messages) {
        const result = native(parse(value));
        if (result !== undefined) messages.push({ key, headers, value: JSON.stringify(result) as never });
      }
      if (messages.length > 0) await producer.send({ topic, messages });
    },
  };
}

function byForward({ steps }: Edit, producer: ForwardOptions["producer"], topic: string): ConsumerRunConfig {
  return forward({ producer, topic, transform: compileTransform(steps) });
}

/** The elapsed time of `forward`, against `eachBatch` with `JSON.parse` and one `send`. */
export async function forwarding(job: Pipeline): Promise<Row> {
  const { name, rig, input, native } = job;
  const topic = await rig.topic();
  const results = new Map(
    Array.from(new Set(input.values), (value) => [value, JSON.stringify(native(parse(value)))]),
  );
  const expected = input.values.flatMap((value, i) => (results.get(value) === undefined ? [] : [i]));
  const [baseline, ours] = [byHand, byForward].map((side) => {
    let isWarmUp = true;
    return async () => {
      const keys: number[] = [];
      const send = (record: { topic: string; messages: Message[] }) => {
        for (const { key, value } of record.messages) {
          const index = Number(key);
          keys.push(index);
          if (isWarmUp)
            assert.deepEqual(parse(value), parse(results.get(input.values[index]) as string), name);
        }
        return rig.producer.send(record);
      };
      const { elapsed } = await rig.consume(input, side(job, { send }, topic));
      isWarmUp = false;
      assert.deepEqual(
        keys.sort((a, b) => a - b),
        expected,
        `${name}: the results differ`,
      );
      return elapsed;
    };
  });
  return contest(job, baseline, ours);
}
