import { Cluster, Redis } from "ioredis";
import { Kafka, logLevel, Partitioners } from "kafkajs";
import { MongoClient } from "mongodb";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { type KafkaServer, startKafka, startMongo, startRedis, startRedisCluster } from "../src/servers.js";
import { localServerAvailable } from "./support/available.js";
import { SOON } from "./support/processes.js";
import { createTopic } from "./support/topic.js";

describe.runIf(await localServerAvailable("redis"))("Redis", () => {
  it("gives each of many parallel callers its own server, on loopback", async () => {
    const servers = await Promise.all(Array.from({ length: 8 }, startRedis));
    for (const server of servers) {
      onTestFinished(server.stop);
      expect(server).toMatchObject({
        host: "127.0.0.1",
        external: false,
        url: `redis://127.0.0.1:${server.port}`,
      });
      const client = new Redis(server.url);
      expect(await client.incr("visits")).toBe(1);
      expect(await client.config("GET", "bind")).toEqual(["bind", "127.0.0.1"]);
      client.disconnect();
    }
  });

  it("starts a Cluster whose three masters all take writes at once", async () => {
    const server = await startRedisCluster();
    onTestFinished(server.stop);
    const client = new Cluster([server.url], { retryDelayOnClusterDown: 0, clusterRetryStrategy: null });
    onTestFinished(() => client.disconnect());
    await Promise.all(Array.from({ length: 100 }, (_, index) => client.set(`key:${index}`, index)));
    const sizes = await Promise.all(client.nodes("master").map((node) => node.dbsize()));
    expect(sizes.filter((size) => size > 0)).toHaveLength(3);
    expect(sizes.reduce((sum, size) => sum + size)).toBe(100);
  });
});

describe.runIf(await localServerAvailable("mongo"))("MongoDB", () => {
  it("is a writable replica set, with transactions and change streams", async () => {
    const server = await startMongo();
    onTestFinished(server.stop);
    const client = new MongoClient(server.url, { retryWrites: false });
    onTestFinished(() => client.close());
    const orders = client.db("shop").collection("orders");
    await orders.insertOne({ turn: 1 });
    expect(await client.db().admin().command({ hello: 1 })).toMatchObject({
      isWritablePrimary: true,
      hosts: [`127.0.0.1:${server.port}`],
    });

    const changes = orders.watch([], { maxAwaitTimeMS: 50 });
    await changes.tryNext();
    await client.withSession((session) =>
      session.withTransaction(() => orders.insertOne({ turn: 2 }, { session })),
    );
    expect(await changes.next()).toMatchObject({ operationType: "insert", fullDocument: { turn: 2 } });
  });
});

// Without CI, the Kafka adapter's tests do all this on such a broker.
describe.runIf(process.env.CI && (await localServerAvailable("kafka")))("Kafka, through kafkajs", () => {
  let server: KafkaServer;
  let kafka: Kafka;
  beforeAll(async () => {
    server = await startKafka();
    // No retries: the broker must be ready when it is handed over.
    kafka = new Kafka({ brokers: server.brokers, logLevel: logLevel.NOTHING, retry: { retries: 0 } });
  });
  afterAll(() => server?.stop());

  async function connected<Client extends { connect(): Promise<void>; disconnect(): Promise<void> }>(
    client: Client,
  ) {
    await client.connect();
    onTestFinished(() => client.disconnect());
    return client;
  }

  const producerOptions = { createPartitioner: Partitioners.DefaultPartitioner, retry: { retries: 8 } };

  async function consumeNewTopic(topic: string) {
    const admin = await connected(kafka.admin());
    await createTopic(kafka, topic);
    const consumer = await connected(kafka.consumer({ groupId: topic, maxWaitTimeInMs: 50 }));
    const values: (Buffer | null)[] = [];
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({ eachMessage: async ({ message }) => void values.push(message.value) });
    const committed = async (groupId: string) =>
      (await admin.fetchOffsets({ groupId, topics: [topic] }))[0].partitions[0].offset;
    return { values, committed };
  }

  it("has made the topics of both coordinators", async () => {
    const admin = await connected(kafka.admin());
    expect(await admin.listTopics()).toEqual(
      expect.arrayContaining(["__consumer_offsets", "__transaction_state"]),
    );
  });

  it("carries megabytes and tombstones to a group, which commits", async () => {
    const { values, committed } = await consumeNewTopic("plain");
    const producer = await connected(kafka.producer(producerOptions));
    for (const value of ["small", Buffer.alloc(8 << 20, "x"), null]) {
      await producer.send({ topic: "plain", messages: [{ key: "key", value }] });
    }
    await expect.poll(() => committed("plain"), SOON).toBe("3");
    expect(values.map((value) => value?.length)).toEqual([5, 8 << 20, undefined]);
  });

  it("shows committed transactions, with their offsets, and hides aborted ones", async () => {
    const topic = "transactional";
    const { values, committed } = await consumeNewTopic(topic);
    const producer = await connected(
      kafka.producer({ ...producerOptions, transactionalId: "t", maxInFlightRequests: 1 }),
    );
    for (const [offset, outcome] of [
      ["7", "abort"],
      ["1", "commit"],
    ] as const) {
      const transaction = await producer.transaction();
      await transaction.send({ topic, messages: [{ value: outcome }] });
      await transaction.sendOffsets({
        consumerGroupId: "upstream",
        topics: [{ topic, partitions: [{ partition: 0, offset }] }],
      });
      await transaction[outcome]();
    }
    await expect.poll(() => values.map(String), SOON).toEqual(["commit"]);
    await expect.poll(() => committed("upstream"), SOON).toBe("1");
  });
});
