import type { Consumer, Position, Producer } from "./handles.js";

// librdkafka's error codes. The client drops the flags that say whether an error is retriable or fatal.
const TIMED_OUT = -185;
const WRONG_STATE = -172;

const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

/** A commit or an abort that timed out is still under way, and librdkafka takes no other call until it ends. */
async function untilAnswered(call: () => Promise<void>): Promise<void> {
  for (;;) {
    try {
      return await call();
    } catch (error) {
      if (codeOf(error) !== TIMED_OUT) throw error;
    }
  }
}

/** The last turn that was asked of each producer, which has one transaction at a time. */
const lastTurns = /* @__PURE__ */ new WeakMap<Producer, Promise<unknown>>();

/** A producer's transactions, each of which moves a consumer's offset. */
export class Transactions {
  private isOpen = false;
  private fatal: Error | undefined;

  constructor(
    private readonly producer: Producer,
    private readonly consumer: Consumer,
    private readonly onFatal: (error: Error) => void,
  ) {}

  /** Runs `use` when no other partition is using the producer. */
  inTurn<T>(use: () => Promise<T>): Promise<T> {
    const turn = Promise.resolve(lastTurns.get(this.producer)).then(use, use);
    lastTurns.set(this.producer, turn);
    return turn;
  }

  async begin(): Promise<void> {
    await this.vital(() => this.producer.transaction());
    this.isOpen = true;
  }

  /** The broker refuses the offset, and so the transaction, from a consumer whose partitions have moved on. */
  async commit({ topic, partition, offset }: Position): Promise<void> {
    const { producer, consumer } = this;
    await producer.sendOffsets({ consumer, topics: [{ topic, partitions: [{ partition, offset }] }] });
    // A consumer that knows it was expelled forgets its member id, and the broker may check nothing without one.
    if (consumer._getInternalClient().assignmentLost())
      throw new Error(
        `The consumer has lost ${topic}, partition ${partition}, so its transaction is aborted`,
      );
    await untilAnswered(() => producer.commit());
    this.isOpen = false;
  }

  /** The consumer's own `commitOffsets` does not wait for the broker, and could land after a later transaction. */
  async commitAlone(position: Position): Promise<void> {
    await this.begin();
    await this.commit(position).finally(() => this.abort());
  }

  async abort(): Promise<void> {
    if (!this.isOpen) return;
    this.isOpen = false;
    await this.vital(() => untilAnswered(() => this.producer.abort()));
  }

  /** A connected producer that cannot begin or abort a transaction never will again. */
  private async vital(call: () => Promise<unknown>): Promise<void> {
    if (this.fatal !== undefined) throw this.fatal;
    try {
      await call();
    } catch (cause) {
      if (codeOf(cause) === WRONG_STATE) throw cause;
      const reason = (cause as Error).message;
      this.fatal = new Error(`The transactional producer has failed, and must be replaced: ${reason}`, {
        cause,
      });
      this.onFatal(this.fatal);
      throw this.fatal;
    }
  }
}
