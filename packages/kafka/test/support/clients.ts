// The two clients that `filtered` runs on, behind one face. The rig's own kafkajs sets up and checks each test.
import type { KafkaJS } from "@confluentinc/kafka-javascript";
import type { Message } from "kafkajs";
import { expect } from "vitest";
import type { DeadLetterProducer, FilteredRun, Match } from "../../src/index.js";
import { onTestFinished } from "./concurrent.js";
import { rig, unique, until } from "./rig.js";

export const HANDLERS = ["eachMessage", "eachMatches"] as const;
export type Handler = (typeof HANDLERS)[number];

/** The options that give `handle` arrays of matches, through either handler. */
export function handling(handler: Handler, handle: (matches: Match[]) => unknown) {
  return handler === "eachMatches"
    ? { eachMatches: handle }
    : { eachMessage: (match: Match) => handle([match]) };
}

export const offsetsOf = (matches: Match[]) => matches.map(({ message }) => Number(message.offset));

interface Settings {
  groupId?: string;
  fromBeginning?: boolean;
  autoCommit?: boolean;
  /** Keeps the default of Confluent's client, whose batches grow from 1 message to 32. */
  smallBatches?: boolean;
  /** librdkafka's settings, for Confluent's client. */
  native?: object;
}

type Run = FilteredRun & { partitionsConsumedConcurrently?: number };

abstract class Client {
  abstract readonly name: "kafkajs" | "confluent";
  producer!: DeadLetterProducer;

  abstract start(): Promise<unknown>;
  /** A consumer that has not started yet, for the length of one test. */
  abstract member(topic: string, settings?: Settings): Promise<Member>;

  async drain(topic: string, run: Run, settings?: Settings) {
    const { consumer, drained } = await this.member(topic, settings);
    await consumer.run(run);
    await drained();
    await consumer.disconnect();
  }

  /** Disconnects members of one group. Confluent's client can crash the process if it leaves in a rebalance. */
  async disband(...members: Member[]) {
    for (const { settled, consumer } of members) {
      await settled?.();
      await consumer.disconnect();
    }
  }

  /** A topic that this client's producer has written. */
  async topicWith(messages: Message[]) {
    const topic = await rig.topic();
    await this.producer.send({ topic, messages: messages as never });
    return topic;
  }
}

interface Member {
  consumer: Pick<KafkaJS.Consumer, "run" | "disconnect" | "seek" | "pause" | "resume">;
  groupId: string;
  tally: { rebalances: number };
  /** What the client reported: kafkajs's crashes, or the errors in Confluent's log. */
  errors(): string[];
  committed(): Promise<number>;
  drained(): Promise<unknown>;
  /** Waits until the consumer has had its chance to do more. */
  idled(): Promise<unknown>;
  /** Waits until the consumer is in no rebalance. */
  settled?(): Promise<unknown>;
}

class KafkaJsClient extends Client {
  readonly name = "kafkajs";

  async start() {
    this.producer = rig.producer;
  }

  async member(topic: string, { autoCommit, smallBatches: _, ...settings }: Settings = {}) {
    const member = await rig.member(topic, { ...settings, retry: { initialRetryTime: 50 } });
    const { consumer, crashes } = member;
    const run = (given: object) => consumer.run(autoCommit === false ? { ...given, autoCommit } : given);
    return {
      ...member,
      consumer: { ...consumer, run },
      errors: () => crashes.map(({ error }) => error.message),
    };
  }
}

interface Statistics {
  brokers: Record<string, { req: { Fetch: number } }>;
  cgrp?: { join_state: string };
}

class ConfluentClient extends Client {
  readonly name = "confluent";
  kafka!: KafkaJS.Kafka;

  async start() {
    const { KafkaJS } = await import("@confluentinc/kafka-javascript");
    this.kafka = new KafkaJS.Kafka({ kafkaJS: { brokers: rig.brokers, logLevel: KafkaJS.logLevel.NOTHING } });
    const producer = this.kafka.producer({ kafkaJS: { idempotent: true } });
    await producer.connect();
    this.producer = producer;
    return () => producer.disconnect();
  }

  /** A producer for the length of one test. */
  /** Make it before its consumer, so that it is disconnected after. In a transaction, `disconnect` can hang. */
  async transactional(transactionalId = unique()) {
    const producer = this.kafka.producer({ kafkaJS: { transactionalId } });
    await producer.connect();
    onTestFinished(() => producer.disconnect());
    return producer;
  }

  /** What a reader gets of a topic, without the adapter. It adds a last message to each partition, to stop at. */
  async readAll(topic: string, isolation = "read_committed") {
    const end = unique();
    const lasts = (await rig.ends(topic)).map((_, partition) => ({ partition, key: "end", value: end }));
    await rig.producer.send({ topic, messages: lasts });
    const { consumer } = await this.member(topic, { native: { "isolation.level": isolation } });
    const messages: KafkaJS.KafkaMessage[] = [];
    await consumer.run({ eachBatch: async ({ batch }) => void messages.push(...batch.messages) });
    await until(() =>
      expect(messages.filter(({ value }) => String(value) === end)).toHaveLength(lasts.length),
    );
    await consumer.disconnect();
    return messages.filter(({ key }) => String(key) !== "end");
  }

  async member(
    topic: string,
    { groupId = unique(), fromBeginning = true, autoCommit = true, smallBatches, native }: Settings = {},
  ) {
    const errors: string[] = [];
    const tally = { rebalances: 0, assigned: false, fetches: 0 };
    const ignore = () => {};
    const logger = {
      ...{ info: ignore, warn: ignore, debug: ignore, setLogLevel: ignore },
      error: (text: string) => errors.push(text),
      namespace: () => logger,
    };
    const consumer = this.kafka.consumer({
      kafkaJS: { groupId, fromBeginning, autoCommit, logger, ...QUICK },
      // Unlimited, a batch is all that was fetched, as with kafkajs.
      "js.consumer.max.batch.size": smallBatches ? 32 : -1,
      // The client sees a rebalance only when its cache is empty.
      "js.consumer.max.cache.size.per.worker.ms": 100,
      "fetch.queue.backoff.ms": 10,
      "statistics.interval.ms": 50,
      stats_cb: ({ message }: { message: string }) => {
        const { brokers, cgrp } = JSON.parse(message) as Statistics;
        tally.fetches = Object.values(brokers).reduce((sum, { req }) => sum + req.Fetch, 0);
        joinState = cgrp?.join_state;
        reports++;
      },
      rebalance_cb: () => {
        if (tally.assigned) tally.rebalances++;
        tally.assigned = true;
      },
      ...native,
    });
    let reports = 0;
    let joinState: string | undefined;
    const reportsBeyond = (count: number) => {
      const before = reports;
      return until(() => expect(reports).toBeGreaterThan(before + count));
    };
    await consumer.connect();
    onTestFinished(() => consumer.disconnect());
    await consumer.subscribe({ topic });
    return {
      consumer,
      groupId,
      tally,
      errors: () => errors,
      committed: async () => (await rig.committed(topic, groupId))[0],
      drained: () => rig.drained(topic, groupId),
      idled: async () => {
        await until(() => expect(tally.fetches).toBeGreaterThan(0));
        await reportsBeyond(5);
      },
      settled: async () => {
        const groupState = async () => (await rig.admin.describeGroups([groupId])).groups[0].state;
        await until(async () => expect(await groupState()).toBe("Stable"));
        // The next report may have been made before the group was stable.
        await reportsBeyond(1);
        await until(() => expect(joinState).toBe("steady"));
      },
    };
  }
}

const QUICK = { maxWaitTimeInMs: 50, heartbeatInterval: 100, autoCommitInterval: 50 };

export type TestClient = Client;
export const kafkajs: Client = new KafkaJsClient();
export const confluent = new ConfluentClient();
