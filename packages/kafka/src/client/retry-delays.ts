import { partitionName } from "./client.js";
import type { BatchPayload } from "./payload.js";

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 1000;

/** Confluent's client retries every error at once and without end, which would flood the broker and the log. */
export class RetryDelays {
  private readonly next = new Map<string, number>();

  /** Settles as `attempt` does, but holds an error back: the longer, the more often the partition has failed. */
  async after(payload: BatchPayload, attempt: Promise<void>): Promise<void> {
    const name = partitionName(payload.batch);
    const delay = this.next.get(name) ?? FIRST_RETRY_MS;
    this.next.delete(name);
    try {
      await attempt;
    } catch (error) {
      if (payload.isStale()) throw error;
      this.next.set(name, Math.min(delay * 2, LONGEST_RETRY_MS));
      await new Promise((resume) => setTimeout(resume, delay));
      throw error;
    }
  }
}
