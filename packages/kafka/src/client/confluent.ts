import { type Client, type Progress, partitionName, type Work } from "./client.js";
import {
  commitsByItself,
  consumerBehind,
  groupOffsets,
  type InnerConsumer,
  missingStarts,
} from "./librdkafka.js";
import type { BatchPayload, ConsumedMessage } from "./payload.js";
import { RetryDelays } from "./retry-delays.js";

/** The client calls `eachBatch` as a method of its copy of `run`'s argument, with the defaults filled in. */
interface RunSettings {
  readonly eachBatchAutoResolve?: boolean;
  readonly partitionsConsumedConcurrently?: number;
}

export interface ConfluentPayload extends BatchPayload {
  readonly batch: BatchPayload["batch"] & {
    readonly messages: readonly (ConsumedMessage & { leaderEpoch?: number })[];
  };
  resolveOffset(offset: string, leaderEpoch?: number): void;
  /** `resolveOffset` ignores an offset that is not above this one, which starts at -1. */
  _lastResolvedOffset?: { offset: number };
}

/** `@confluentinc/kafka-javascript`, which heartbeats and commits in the background. */
export class ConfluentClient implements Client, Progress {
  private readonly started = new Set<string>();
  private readonly retryDelays = new RetryDelays();

  constructor(private readonly settings: RunSettings) {}

  async deliver(payload: ConfluentPayload, work: Work): Promise<void> {
    const isFirst = !this.started.has(partitionName(payload.batch));
    await this.retryDelays.after(payload, isFirst ? this.start(payload, work) : work(payload, this));
  }

  /**
   * A new group has no offset until it makes progress, so one that died on its first message would start at
   * the end of the topic again. A partition's first batch is then turned down, so that those already fetched from
   * other partitions get here before a handler runs. With `kafkaJS` settings, the client commits as it seeks back.
   */
  private async start(payload: ConfluentPayload, work: Work): Promise<void> {
    const name = partitionName(payload.batch);
    const { offset, leaderEpoch } = payload.batch.messages[0];
    if (offset === "0" && payload._lastResolvedOffset) payload._lastResolvedOffset.offset = -2;
    const consumer = consumerBehind(() => payload.resolveOffset(String(BigInt(offset) - 1n), leaderEpoch));
    this.started.add(name);
    try {
      if (consumer !== undefined && commitsByItself(consumer)) await this.commitStarts(consumer, payload);
    } catch (error) {
      this.started.delete(name);
      throw error;
    }
    if (!this.redeliversUnresolved()) await work(payload, this);
  }

  private async commitStarts(consumer: InnerConsumer, { batch }: ConfluentPayload): Promise<void> {
    const { topic, partition, messages } = batch;
    const offset = Number(messages[0].offset);
    consumer.commit([{ topic, partition, offset }]);
    const offsets = await groupOffsets(consumer);
    if (offsets.some((each) => each.offset !== offset && partitionName(each) === partitionName(batch)))
      throw new Error(
        `The broker has not taken the group's first offset in ${topic}, partition ${partition}`,
      );
    const starts = await missingStarts(consumer, offsets);
    const quiet = starts.filter((each) => !this.started.has(partitionName(each)));
    if (quiet.length === 0) return;
    consumer.commit(quiet);
    await groupOffsets(consumer);
  }

  /** Behind a wrapper, `settings` may not be the client's own, and the client may resolve the whole batch. */
  private redeliversUnresolved(): boolean {
    const { eachBatchAutoResolve, partitionsConsumedConcurrently } = this.settings;
    return eachBatchAutoResolve === false && partitionsConsumedConcurrently !== undefined;
  }

  /** A pause shows as a stale batch. */
  isPaused(): undefined {}

  resolve(payload: ConfluentPayload, count: number): void {
    const { offset, leaderEpoch } = payload.batch.messages[count - 1];
    payload.resolveOffset(offset, leaderEpoch);
  }

  /** Its `commitOffsetsIfNecessary` commits only under `autoCommit: false`, when we must not. */
  async commit(): Promise<void> {}
}
