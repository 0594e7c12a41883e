import { type Client, type Progress, partitionName, type Work } from "../client.js";
import type { ConfluentPayload } from "../confluent.js";
import { groupOffsets, missingStarts, QUERY_TIMEOUT_MS } from "../librdkafka.js";
import { RetryDelays } from "../retry-delays.js";
import { type Consumer, checkConsumer, checkProducer, type Position } from "./handles.js";
import { Transactions } from "./transactions.js";

/** One try at a batch. The consumer hears of progress only once a transaction has committed it. */
class Attempt implements Progress {
  /** How many of the batch's messages are handled, and how many of those are committed. */
  done = 0;
  committed = 0;
  isCommitting = false;

  constructor(
    private readonly transactions: Transactions,
    private readonly payload: ConfluentPayload,
  ) {}

  async run(work: Work): Promise<void> {
    try {
      await this.transactions.begin();
      await work(this.payload, this);
      await this.commit();
    } finally {
      // After a commit this one is empty, and the broker never hears of it.
      await this.transactions.abort();
    }
  }

  /** A pause shows as a stale batch. */
  isPaused(): undefined {}

  resolve(_payload: unknown, count: number): void {
    this.done = count;
  }

  async commit(): Promise<void> {
    if (this.done === this.committed) return;
    const { topic, partition, messages } = this.payload.batch;
    const { offset, leaderEpoch } = messages[this.done - 1];
    this.isCommitting = true;
    await this.transactions.commit({ topic, partition, offset: String(BigInt(offset) + 1n) });
    this.committed = this.done;
    this.payload.resolveOffset(offset, leaderEpoch);
    await this.transactions.begin();
    this.isCommitting = false;
  }
}

/** Confluent's client, with all that a batch sends and its offset in one transaction. */
export class ExactlyOnceClient implements Client {
  private readonly consumer: Consumer;
  private readonly transactions: Transactions;
  private readonly retryDelays = new RetryDelays();
  /** The last offset committed in each partition, while nobody else can have moved it. */
  private readonly lastCommitted = new Map<string, bigint>();
  /** The ends that were committed for partitions with no message yet. Nothing before one has been sent. */
  private readonly provisional = new Map<string, string>();

  constructor(producer: unknown, consumer: unknown, onFatal: (error: Error) => void) {
    const checked = checkProducer(producer);
    this.consumer = checkConsumer(consumer);
    this.transactions = new Transactions(checked, this.consumer, onFatal);
    this.consumer._getInternalClient().on("rebalance", () => this.lastCommitted.clear());
  }

  deliver(payload: ConfluentPayload, work: Work): Promise<void> {
    return this.retryDelays.after(
      payload,
      this.transactions.inTurn(() => this.transact(payload, work)),
    );
  }

  private async transact(payload: ConfluentPayload, work: Work): Promise<void> {
    const name = partitionName(payload.batch);
    const { messages } = payload.batch;
    const last = this.lastCommitted.get(name);
    this.lastCommitted.delete(name);
    const followsOn = last !== undefined && last < BigInt(messages[0].offset);
    if (!followsOn && !(await this.align(payload))) return;
    const count = await this.attempt(payload, work);
    if (count > 0) this.lastCommitted.set(name, BigInt(messages[count - 1].offset));
  }

  /**
   * The group's offset is the only record of what was sent. After a rebalance, the client may seek to where it
   * last was itself, which is behind that. Gives false if the batch must be fetched again.
   */
  private async align({ batch: { topic, partition, messages } }: ConfluentPayload): Promise<boolean> {
    const { consumer } = this;
    if (!consumer.assignment().some((own) => own.topic === topic && own.partition === partition))
      throw new TypeError("With exactlyOnce, the option consumer must be the consumer that runs forward");
    const first = messages[0].offset;
    const [{ offset }] = await consumer.committed([{ topic, partition }], QUERY_TIMEOUT_MS);
    if (offset === null || offset === this.provisional.get(partitionName({ topic, partition })))
      await this.commitStarts({ topic, partition, offset: first });
    else if (BigInt(offset) > BigInt(first)) {
      consumer.seek({ topic, partition, offset });
      return false;
    }
    return true;
  }

  /** A new group that died before its first transaction in a partition would start at the end of it again. */
  private async commitStarts(first: Position): Promise<void> {
    await this.transactions.commitAlone(first);
    this.provisional.delete(partitionName(first));
    const inner = this.consumer._getInternalClient();
    for (const start of await missingStarts(inner, await groupOffsets(inner))) {
      const offset = String(start.offset);
      this.provisional.set(partitionName(start), offset);
      await this.transactions.commitAlone({ ...start, offset });
    }
  }

  /** Gives the number of messages committed. */
  private async attempt(payload: ConfluentPayload, work: Work): Promise<number> {
    const attempt = new Attempt(this.transactions, payload);
    try {
      await attempt.run(work);
      return attempt.committed;
    } catch (error) {
      if (!attempt.isCommitting) await this.redo(payload, attempt, work);
      throw error;
    }
  }

  /**
   * An abort also undoes the messages before the failure, so they get a transaction of their own. It has two
   * tries, because after a send that the broker refused, librdkafka fails once more to mend its sequence numbers.
   */
  private async redo(payload: ConfluentPayload, failed: Attempt, work: Work): Promise<void> {
    let messages = payload.batch.messages.slice(failed.committed, failed.done);
    for (let tries = 0; tries < 2 && messages.length > 0; tries++) {
      const attempt = new Attempt(this.transactions, { ...payload, batch: { ...payload.batch, messages } });
      // The first failure is the one to report. Whatever stays uncommitted is fetched again.
      await attempt.run(work).catch(() => {});
      if (attempt.isCommitting) return;
      messages = messages.slice(attempt.committed);
    }
  }
}
