// Two processes scrub a topic of logs, and one is killed half way: `npm run example:kafka`. It starts its own broker.
import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { startKafka } from "@dparval/testkit/servers";
import { Kafka, type KafkaMessage, logLevel, Partitioners } from "kafkajs";

const LOGS = 10_000;
const logs = `logs-${randomUUID()}`;
const topics = [logs, `${logs}.clean`, `${logs}.bad`];

const server = await startKafka();
const kafka = new Kafka({ brokers: server.brokers, logLevel: logLevel.NOTHING, connectionTimeout: 30_000 });
const admin = kafka.admin();
const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
const workers: ReturnType<typeof startWorker>[] = [];

try {
  await Promise.all([admin.connect(), producer.connect()]);
  await admin.createTopics({
    topics: topics.map((topic) => ({ topic, numPartitions: 2 })),
    waitForLeaders: false,
  });

  workers.push(startWorker(), startWorker());
  await until(() => workers.every(({ partitions }) => partitions.length === 1));
  console.log("Two workers have one partition each.");

  await produce(0, LOGS / 2);
  await until(async () => (await sizeOf(`${logs}.clean`)) > 0);
  workers[0].child.kill("SIGKILL");
  console.log("The first is killed.");

  await produce(LOGS / 2, LOGS);
  await until(() => workers[1].partitions.length === 2);
  console.log("The second has both partitions.");
  await until(async () => (await committed()) === LOGS);

  const [clean, [bad]] = [await readAll(`${logs}.clean`), await readAll(`${logs}.bad`)];
  const byKey = new Map(clean.map(({ key, value }) => [String(key), String(value)]));
  // With `exactlyOnce`, on Confluent's client, there would be no repeats.
  console.log(`${LOGS} logs gave ${byKey.size} clean ones, and ${clean.length - byKey.size} repeats.`);
  console.log(`in:  ${logLine(1)}\nout: ${byKey.get("1")}`);
  console.log(`dead letter: ${bad.headers?.["dparval.dead-letter.error"]}`);
  await admin.deleteTopics({ topics });
} finally {
  for (const { child } of workers) child.kill();
  await Promise.all([admin.disconnect(), producer.disconnect()]);
  await server.stop();
}

function startWorker() {
  const here = (file: string) => fileURLToPath(new URL(file, import.meta.url));
  const child = fork(here("kafka-worker.ts"), [server.brokers.join(), logs, here("kafka-scrub.mjs")]);
  const worker = { child, partitions: [] as number[] };
  child.on("message", (partitions: number[]) => {
    worker.partitions = partitions;
  });
  return worker;
}

/** Every tenth is a debug line, and one is cut short. */
function logLine(n: number): string {
  const level = n % 10 === 0 ? "debug" : "info";
  const line = `{"level":"${level}","msg":"ada@example.com from 10.0.0.7","token":"t${n}","ms":1.50,"debug":{}}`;
  return n === 7 ? line.slice(0, 30) : line;
}

async function produce(from: number, to: number): Promise<void> {
  const messages = Array.from({ length: to - from }, (_, i) => ({
    key: `${from + i}`,
    value: logLine(from + i),
  }));
  await producer.send({ topic: logs, messages });
}

async function until(isDone: () => boolean | Promise<boolean>): Promise<void> {
  while (!(await isDone())) {
    if (workers.some(({ child }) => child.exitCode !== null)) throw new Error("A worker has failed");
    await sleep(20);
  }
}

async function sizeOf(topic: string): Promise<number> {
  return (await admin.fetchTopicOffsets(topic)).reduce((sum, { high }) => sum + Number(high), 0);
}

async function committed(): Promise<number> {
  const [{ partitions }] = await admin.fetchOffsets({ groupId: logs, topics: [logs] });
  return partitions.reduce((sum, { offset }) => sum + Number(offset), 0);
}

async function readAll(topic: string): Promise<KafkaMessage[]> {
  const [messages, size] = [[] as KafkaMessage[], await sizeOf(topic)];
  const consumer = kafka.consumer({ groupId: topic, maxWaitTimeInMs: 100 });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ eachMessage: async ({ message }) => void messages.push(message) });
  await until(() => messages.length >= size).finally(() => consumer.disconnect());
  return messages;
}
