import type { BatchPayload } from "./payload.js";

/** What differs between the clients. There is one for each running consumer. */
export interface Client {
  /** Has `work` handle a batch that is not empty. What is left unresolved, the client fetches again. */
  deliver(payload: BatchPayload, work: Work): Promise<void>;
}

/** Handles the messages of `part`, in order. */
export type Work = (part: BatchPayload, progress: Progress) => Promise<void>;

/** How work on a batch tells the client how far it has got. */
export interface Progress {
  /** Whether the batch's partition is paused, or `undefined` if the client does not say. */
  isPaused(payload: BatchPayload): boolean | undefined;
  /** Marks the batch's first `count` messages as done. */
  resolve(payload: BatchPayload, count: number): void;
  /** Commits what is done, unless the client does that by itself. */
  commit(payload: BatchPayload): Promise<void>;
}

export interface PartitionOf {
  readonly topic: string;
  readonly partition: number;
}

export function partitionName({ topic, partition }: PartitionOf): string {
  return `${topic}/${partition}`;
}
