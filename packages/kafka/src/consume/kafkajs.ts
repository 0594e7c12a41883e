// What `filtered` needs of kafkajs, by shape, so that the package's types work without it.
import type { MessageHeaders } from "../message/headers.js";

/** A message as kafkajs gives it. Its buffers are views into the whole fetch. */
export type ConsumedMessage = {
  /** The key, or `null` if there is none. */
  key: Buffer | null;
  /** All the bytes, prefix and envelope included; `null` for a tombstone. */
  value: Buffer | null;
  /** The place in the partition, as digits: it may pass 2^53. */
  offset: string;
  /** Milliseconds since 1970, as digits. */
  timestamp: string;
  /** The record's attribute bits. */
  attributes: number;
} & (
  | {
      /** The headers. */
      headers: MessageHeaders;
    }
  | {
      /** The format of Kafka 0.10 has no headers. */
      headers?: never;
      /** The size in that format. */
      size: number;
    }
);

/** What kafkajs passes to `eachBatch`, as far as {@link filtered} uses it. */
export interface BatchPayload {
  /** One partition's share of a fetch, less transaction markers and aborted messages. */
  readonly batch: {
    /** The topic's name. */
    readonly topic: string;
    /** The partition's number. */
    readonly partition: number;
    /** The messages, in order. */
    readonly messages: readonly ConsumedMessage[];
  };
  /** Marks all up to this offset as done. */
  resolveOffset(offset: string): void;
  /** Sends a heartbeat if one is due, and rejects in a rebalance. */
  heartbeat(): Promise<void>;
  /** Pauses the partition, and gives the function that resumes it. */
  pause(): () => void;
  /** Commits the offsets given, or else what is done, if the consumer's interval or threshold is reached. */
  commitOffsetsIfNecessary(offsets?: {
    /** The topics to commit in. */
    topics: {
      /** The topic's name. */
      topic: string;
      /** The partitions to commit in. */
      partitions: {
        /** The partition's number. */
        partition: number;
        /** The next offset to read. */
        offset: string;
      }[];
    }[];
  }): Promise<void>;
  /** Whether the consumer has not been told to stop. */
  isRunning(): boolean;
  /** Whether the partition has been told to seek. */
  isStale(): boolean;
}

/**
 * kafkajs 2 calls `eachBatch` as a method of its runner, which alone knows of `consumer.pause()` and
 * `autoCommit: false`. That is not its public API, so all of it is optional: without it, `consumer.pause()`
 * takes effect, and offsets are committed, only at the end of a batch.
 */
export interface Runner {
  readonly autoCommit?: boolean;
  readonly consumerGroup?: { isPaused?(topic: string, partition: number): boolean };
}
