import { type Client, type Progress, partitionName, type Work } from "./client.js";
import { type Cluster, repairFetches } from "./fetch-repair/hook.js";
import { type FetchSettings, withoutAborted } from "./fetch-repair/recheck.js";
import type { FetchedRecord } from "./fetch-repair/records.js";
import type { BatchPayload, ConsumedMessage } from "./payload.js";

/**
 * kafkajs 2 calls `eachBatch` as a method of its runner. That is not its public API, and a wrapper may not
 * pass it on, so every member is optional.
 */
interface Runner {
  readonly autoCommit?: boolean;
  readonly consumerGroup?: CommitSettings &
    FetchSettings & {
      readonly cluster?: Cluster;
      readonly offsetManager?: OffsetManager;
      isPaused?(topic: string, partition: number): boolean;
    };
}

interface CommitSettings {
  autoCommitThreshold?: number | null;
}

/** The group makes a new one at each rebalance. */
interface OffsetManager extends CommitSettings {
  readonly memberAssignment: Record<string, number[]>;
  /** Where the group has none, this has the offset that the consumer started at. */
  committedOffsets(): Record<string, Record<number, string | undefined>>;
}

interface KafkaJsPayload extends BatchPayload {
  readonly batch: Omit<BatchPayload["batch"], "messages"> & {
    messages: readonly (ConsumedMessage & Pick<FetchedRecord, "batchContext">)[];
  };
}

/** kafkajs, which heartbeats and commits only when it is asked to. */
export class KafkaJsClient implements Client, Progress {
  private readonly started = new Set<string>();
  private committedBy: OffsetManager | undefined;
  private readonly repaired: Cluster | undefined;

  constructor(private readonly runner: Runner) {
    const group = runner.consumerGroup;
    // A spread of `filtered`'s result loses this setting.
    for (const settings of [group, group?.offsetManager]) {
      if (settings?.autoCommitThreshold === null) settings.autoCommitThreshold = 1;
    }
    const cluster = group?.cluster;
    this.repaired = repairFetches(cluster) ? cluster : undefined;
  }

  /** kafkajs commits what is resolved, and backs off after an error, by itself. */
  async deliver(payload: KafkaJsPayload, work: Work): Promise<void> {
    if (await this.admit(payload)) await work(payload, this);
  }

  private async admit(payload: KafkaJsPayload): Promise<boolean> {
    await this.commitStarts(payload);
    const name = partitionName(payload.batch);
    if (this.started.has(name)) return true;
    this.started.add(name);
    return this.dropAborted(payload.batch);
  }

  /** A partition's first batch may have been fetched before the repairs were in place. */
  private async dropAborted(batch: KafkaJsPayload["batch"]): Promise<boolean> {
    const { repaired, runner } = this;
    if (repaired === undefined || !batch.messages.some((message) => message.batchContext?.inTransaction))
      return true;
    try {
      batch.messages = await withoutAborted(batch, repaired, runner.consumerGroup ?? {});
      return batch.messages.length > 0;
    } catch (cause) {
      // As after any failed fetch, kafkajs retries, and that fetch is repaired.
      const message = `Cannot check ${batch.topic}, partition ${batch.partition}, for aborted messages`;
      throw Object.assign(new Error(`${message}: ${(cause as Error).message}`), { retriable: true });
    }
  }

  /**
   * kafkajs commits only progress. In a partition that has made none, a new group would start at the end again,
   * and lose everything in between.
   */
  private async commitStarts(payload: BatchPayload): Promise<void> {
    const manager = this.runner.consumerGroup?.offsetManager;
    if (!this.runner.autoCommit || manager === undefined || manager === this.committedBy) return;
    const topics = Object.entries(manager.memberAssignment).map(([topic, assigned]) => ({
      topic,
      partitions: assigned.flatMap((partition) => {
        const offset = manager.committedOffsets()[topic][partition];
        return offset === undefined ? [] : [{ partition, offset }];
      }),
    }));
    await payload.commitOffsetsIfNecessary({ topics });
    this.committedBy = manager;
  }

  isPaused({ batch }: BatchPayload): boolean | undefined {
    return this.runner.consumerGroup?.isPaused?.(batch.topic, batch.partition);
  }

  /** Resolving the last message also resolves the transaction markers and aborted messages after it. */
  resolve(payload: BatchPayload, count: number): void {
    payload.resolveOffset(payload.batch.messages[count - 1].offset);
  }

  async commit(payload: BatchPayload): Promise<void> {
    // kafkajs would commit here even under `autoCommit: false`.
    if (this.runner.autoCommit) await payload.commitOffsetsIfNecessary();
  }
}
