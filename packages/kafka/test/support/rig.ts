import { randomUUID } from "node:crypto";
import { startKafka } from "@dparval/testkit/servers";
import {
  type Admin,
  type ConsumerConfig,
  type ConsumerRunConfig,
  Kafka,
  type KafkaConfig,
  type KafkaMessage,
  logLevel,
  type Message,
  Partitioners,
  type Producer,
} from "kafkajs";
import { expect, vi } from "vitest";
import { onTestFinished } from "./concurrent.js";

/** Under CI every suite runs on each client, through each handler. Otherwise each runs in one way. */
export const FULL_MATRIX = Boolean(process.env.CI);

export const unique = () => `dparval-test-${randomUUID()}`;
export const until = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 90_000, interval: 25 });
export const numbered = (count: number) => Array.from({ length: count }, (_, n) => `{"n":${n}}`);
export const range = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);

type MemberConfig = Partial<ConsumerConfig> & { fromBeginning?: boolean; kafka?: Kafka };

/** The one broker that all suites share, and the clients around it. */
class Rig {
  brokers!: string[];
  kafka!: Kafka;
  admin!: Admin;
  producer!: Producer;
  private readonly topics: string[] = [];

  async start() {
    const server = await startKafka();
    this.brokers = server.brokers;
    this.kafka = this.newKafka();
    this.admin = this.kafka.admin();
    await this.admin.connect();
    this.producer = await this.newProducer();
    return async () => {
      if (server.external) await this.admin.deleteTopics({ topics: this.topics });
      await Promise.all([this.admin.disconnect(), this.producer.disconnect()]);
      await server.stop();
    };
  }

  newKafka(config?: Partial<KafkaConfig>) {
    return new Kafka({
      brokers: this.brokers,
      logLevel: logLevel.NOTHING,
      connectionTimeout: 30_000,
      ...config,
    });
  }

  async newProducer(transactionalId?: string) {
    const createPartitioner = Partitioners.DefaultPartitioner;
    const producer = this.kafka.producer({
      createPartitioner,
      transactionalId,
      allowAutoTopicCreation: false,
    });
    await producer.connect();
    return producer;
  }

  async topic(numPartitions = 1, configEntries: { name: string; value: string }[] = []) {
    const topic = unique();
    this.topics.push(topic);
    await this.admin.createTopics({
      topics: [{ topic, numPartitions, configEntries }],
      waitForLeaders: false,
    });
    // Asking for a topic by name before the broker knows it would fail other tests' calls on this client too.
    await until(async () => expect(await this.admin.listTopics()).toContain(topic));
    await until(async () => expect(await this.admin.fetchTopicOffsets(topic)).toHaveLength(numPartitions));
    return topic;
  }

  /** A topic of one partition with these messages in one record batch, so that one fetch has them all. */
  async topicWith(items: (Message | Message["value"])[]) {
    const topic = await this.topic();
    const messages = items.map((item) => (Object.hasOwn(Object(item), "value") ? item : { value: item }));
    await this.producer.send({ topic, messages: messages as Message[] });
    return topic;
  }

  /**
   * A consumer that has not started yet. The caller disconnects it. It has a Kafka object of its own, because
   * members of a group that share one can crash each other.
   */
  async connect(
    topic: string,
    { fromBeginning = true, kafka = this.newKafka(), ...config }: MemberConfig = {},
  ) {
    const groupId = config.groupId ?? unique();
    const consumer = kafka.consumer({ maxWaitTimeInMs: 50, heartbeatInterval: 100, ...config, groupId });
    const tally = { batches: 0, batchesEnded: 0, fetches: 0, heartbeats: 0, rebalances: 0 };
    const crashes: { error: Error; restart: boolean }[] = [];
    consumer.on(consumer.events.START_BATCH_PROCESS, () => tally.batches++);
    consumer.on(consumer.events.END_BATCH_PROCESS, () => tally.batchesEnded++);
    consumer.on(consumer.events.FETCH, () => tally.fetches++);
    consumer.on(consumer.events.HEARTBEAT, () => tally.heartbeats++);
    consumer.on(consumer.events.REBALANCING, () => tally.rebalances++);
    consumer.on(consumer.events.CRASH, ({ payload }) => crashes.push(payload));
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning });
    return {
      consumer,
      groupId,
      tally,
      crashes,
      committed: async () => (await this.committed(topic, groupId))[0],
      drained: () => this.drained(topic, groupId),
      /** Waits until the consumer has had its chance to do more. */
      idled: async () => {
        const { fetches } = tally;
        await until(() => expect(tally.fetches).toBeGreaterThan(fetches + 2));
      },
    };
  }

  /** The same, for the length of one test. */
  async member(topic: string, config?: MemberConfig) {
    const member = await this.connect(topic, config);
    onTestFinished(() => member.consumer.disconnect());
    return member;
  }

  /** Runs a new group until its lag is 0. */
  async drain(topic: string, run: ConsumerRunConfig) {
    const member = await this.member(topic);
    await member.consumer.run(run);
    await member.drained();
    await member.consumer.disconnect();
    return member;
  }

  /** All that a topic holds, read without the adapter. */
  async readAll(topic: string) {
    const messages: KafkaMessage[] = [];
    await this.drain(topic, { eachMessage: async ({ message }) => void messages.push(message) });
    return messages;
  }

  /** The group's offset in each partition; -1 where it has none. */
  async committed(topic: string, groupId: string) {
    const [{ partitions }] = await this.admin.fetchOffsets({ groupId, topics: [topic] });
    return partitions.sort((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
  }

  async ends(topic: string) {
    const partitions = await this.admin.fetchTopicOffsets(topic);
    return partitions.sort((a, b) => a.partition - b.partition).map(({ high }) => Number(high));
  }

  /** Waits until the group's lag is 0. */
  drained(topic: string, groupId: string) {
    return until(async () => expect(await this.committed(topic, groupId)).toEqual(await this.ends(topic)));
  }
}

export const rig = new Rig();
