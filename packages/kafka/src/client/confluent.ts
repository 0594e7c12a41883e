import { type Client, type Progress, partitionName, type Work } from "./client.js";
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
    if (this.admit(payload)) await this.retryDelays.after(payload, work(payload, this));
  }

  /**
   * A new group has no offset until it makes progress, so one that died on its first message would start at
   * the end of the topic again. `eachBatch` cannot ask for a commit, but the client seeks back to an
   * unfinished batch and commits that position. So each partition's first batch is turned down.
   */
  private admit(payload: ConfluentPayload): boolean {
    const name = partitionName(payload);
    if (this.started.has(name)) return true;
    this.started.add(name);
    // For a consumer without `kafkaJS` settings, which commits only in the background.
    const { offset, leaderEpoch } = payload.batch.messages[0];
    if (offset === "0" && payload._lastResolvedOffset) payload._lastResolvedOffset.offset = -2;
    payload.resolveOffset(String(BigInt(offset) - 1n), leaderEpoch);
    return !this.redeliversUnresolved();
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
