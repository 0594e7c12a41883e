// The suite on real servers, through the plain clients: proof that its contract can be met by each.
// Without CI it runs only on Redis here, since the adapters' tests run it on the other two.
import { randomUUID } from "node:crypto";
import { Value } from "@dparval/core";
import { Redis } from "ioredis";
import { Kafka, logLevel, Partitioners } from "kafkajs";
import { type Collection, MongoClient } from "mongodb";
import { beforeAll, describe } from "vitest";
import { describeBackend } from "../src/index.js";
import { startKafka, startMongo, startRedis } from "../src/servers.js";
import { localServerAvailable } from "./support/available.js";
import { createTopic } from "./support/topic.js";

const toValue = (bytes: Buffer | null) => (bytes ? Value.fromBytes(bytes) : undefined);

describe.runIf(await localServerAvailable("redis"))("on Redis", () => {
  let client: Redis;
  beforeAll(async () => {
    const server = await startRedis();
    client = new Redis(server.url);
    return () => client.quit().then(server.stop);
  });

  describeBackend({
    name: "ioredis",
    writeRaw: (key, payload) => client.set(key, payload),
    write: (key, value) => client.set(key, Buffer.from(value.bytes())),
    read: (key) => client.getBuffer(key).then(toValue),
    remove: (key) => client.del(key),
  });
});

describe.runIf(process.env.CI && (await localServerAvailable("kafka")))("on Kafka", () => {
  const latest = new Map<string, Buffer | null>();
  let send: (key: string, value: Buffer | null) => Promise<unknown>;

  beforeAll(async () => {
    const server = await startKafka();
    const kafka = new Kafka({ brokers: server.brokers, logLevel: logLevel.NOTHING });
    const topic = randomUUID();
    await createTopic(kafka, topic);
    const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
    const consumer = kafka.consumer({ groupId: topic, maxWaitTimeInMs: 50 });
    let arrived: () => void;
    await Promise.all([producer.connect(), consumer.connect()]);
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({
      async eachMessage({ message }) {
        latest.set(String(message.key), message.value);
        arrived();
      },
    });
    send = (key, value) =>
      Promise.all([
        new Promise<void>((resolve) => {
          arrived = resolve;
        }),
        producer.send({ topic, messages: [{ key, value }] }),
      ]);
    return () => Promise.all([producer.disconnect(), consumer.disconnect()]).then(server.stop);
  });

  describeBackend({
    name: "kafkajs",
    writeRaw: (key, payload) => send(key, payload),
    write: (key, value) => send(key, Buffer.from(value.bytes())),
    read: (key) => toValue(latest.get(key)),
    remove: (key) => send(key, null),
  });
});

describe.runIf(process.env.CI && (await localServerAvailable("mongo")))("on MongoDB", () => {
  let collection: Collection;
  beforeAll(async () => {
    const server = await startMongo();
    const client = new MongoClient(server.url, { useBigInt64: true });
    collection = client.db("conformance").collection("payloads");
    return () => client.close().then(server.stop);
  });

  const write = (key: string, value: Value) =>
    collection.replaceOne({ _id: key }, value.value({ bigint: true }), { upsert: true });

  describeBackend({
    name: "mongodb",
    cannotKeep: [
      ...["spacing", "escapes", "number-spelling", "key-order", "repeated-keys", "non-object-roots"],
      ...["numbers-past-64-bits", "nul-in-keys", "lone-surrogates", "non-json"],
    ],
    writeRaw: (key, payload) => write(key, Value.fromBytes(payload)),
    write,
    async read(key) {
      const document = await collection.findOne({ _id: key }, { projection: { _id: 0 } });
      return document ? Value.from(document) : undefined;
    },
    remove: (key) => collection.deleteOne({ _id: key }),
  });
});
