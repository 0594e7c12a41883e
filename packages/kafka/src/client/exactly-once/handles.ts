// Confluent's producer and consumer, as far as transactions use them.
import type { PartitionOf } from "../client.js";
import type { InnerConsumer } from "../librdkafka.js";

export interface Position extends PartitionOf {
  readonly offset: string;
}

/** The librdkafka client inside each, which is null until it connects. Only it shows the settings in force. */
interface Inner {
  readonly globalConfig: Readonly<Record<string, unknown>>;
}

export interface Producer {
  _getInternalClient(): Inner | null;
  transaction(): Promise<unknown>;
  sendOffsets(offsets: {
    consumer: Consumer;
    topics: { topic: string; partitions: { partition: number; offset: string }[] }[];
  }): Promise<void>;
  commit(): Promise<void>;
  abort(): Promise<void>;
}

export interface Consumer {
  _getInternalClient(): InnerConsumer & {
    assignmentLost(): boolean;
    on(event: "rebalance", listener: () => void): unknown;
  };
  assignment(): PartitionOf[];
  committed(partitions: PartitionOf[], timeoutMs: number): Promise<{ offset: string | null }[]>;
  seek(position: Position): void;
}

function settingsOf(name: string, given: unknown): Inner["globalConfig"] {
  const handle = given as Partial<Producer> | undefined;
  if (handle === undefined) throw new TypeError(`exactlyOnce needs the option ${name}`);
  if (typeof handle?._getInternalClient !== "function") {
    throw new TypeError(
      `exactlyOnce needs a ${name} from Confluent's client, @confluentinc/kafka-javascript. ` +
        "kafkajs cannot fence a consumer that has lost its partitions, so results could be sent twice",
    );
  }
  const inner = handle._getInternalClient();
  if (inner === null) throw new TypeError(`With exactlyOnce, connect the ${name} before you call forward`);
  return inner.globalConfig;
}

export function checkProducer(producer: unknown): Producer {
  if (!settingsOf("producer", producer)["transactional.id"])
    throw new TypeError("exactlyOnce needs a producer with a transactionalId");
  return producer as Producer;
}

export function checkConsumer(consumer: unknown): Consumer {
  // A commit in the background could arrive after a transaction's, and move the offset back.
  if (String(settingsOf("consumer", consumer)["enable.auto.commit"]) !== "false")
    throw new TypeError("exactlyOnce needs a consumer with autoCommit: false");
  return consumer as Consumer;
}
