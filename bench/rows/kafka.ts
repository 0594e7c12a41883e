// Consumer CPU a message through a real broker, which runs in a process of its own and is not counted.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Query } from "@dparval/core";
import { filtered } from "@dparval/kafka";
import { startKafka } from "@dparval/testkit/servers";
import { type ConsumerConfig, type ConsumerRunConfig, Kafka, logLevel, Partitioners } from "kafkajs";
import { documents } from "../harness/corpus.js";
import { interleave, type Row } from "../harness/measure.js";

const PARTITIONS = 3;
const BYTES_A_SEND = 500_000;
const MIB = 1024 * 1024;

/** What a row changes of kafkajs's defaults, on both sides. */
type Fetches = Pick<ConsumerConfig, "maxBytesPerPartition" | "maxBytes">;

interface Parsed {
  action?: string;
  sender?: { type?: string };
  type?: string;
  user?: { country?: string };
}

interface Workload {
  readonly rows: Readonly<Record<string, Fetches>>;
  /** The row that is followed by the most that any filter could gain on kafkajs. */
  readonly withCeiling?: string;
  readonly file: "webhooks.ndjson" | "clicks.ndjson";
  readonly count: number;
  readonly where: Query;
  readonly wanted: (parsed: Parsed) => boolean;
  readonly target: number;
}

const WORKLOADS: readonly Workload[] = [
  {
    rows: {
      "Kafka filtered, webhooks": {},
      // With 1 MiB fetches most of our side is kafkajs receiving, and V8 collecting its buffers.
      "Kafka filtered, webhooks, 4 MiB fetches": {
        maxBytesPerPartition: 4 * MIB,
        maxBytes: PARTITIONS * 4 * MIB,
      },
    },
    withCeiling: "Kafka filtered, webhooks",
    file: "webhooks.ndjson",
    count: 18_000,
    where: { action: "opened", "sender.type": "User" },
    wanted: (parsed) => parsed.action === "opened" && parsed.sender?.type === "User",
    target: 2.5,
  },
  {
    rows: { "Kafka filtered, clicks": {} },
    file: "clicks.ndjson",
    count: 60_000,
    where: { type: "purchase", "user.country": "DE" },
    wanted: (parsed) => parsed.type === "purchase" && parsed.user?.country === "DE",
    target: 1.3,
  },
];

/** Fills a topic with the workload's documents, over and over, and gives the places of those that match. */
async function fill(kafka: Kafka, topic: string, { file, count, wanted }: Workload): Promise<string[]> {
  const all = documents(file);
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner, idempotent: true });
  await producer.connect();
  const matches: string[] = [];
  for (let i = 0; i < count; ) {
    const messages = [];
    for (let bytes = 0; bytes < BYTES_A_SEND && i < count; i++) {
      const value = all[i % all.length];
      const partition = i % PARTITIONS;
      messages.push({ key: String(i), value, partition });
      if (wanted(JSON.parse(value.toString()))) matches.push(`${partition}:${Math.floor(i / PARTITIONS)}`);
      bytes += value.length;
    }
    await producer.send({ topic, messages });
  }
  await producer.disconnect();
  return matches.sort();
}

/** CPU nanoseconds a message, on all threads, from joining a new group until all is committed. */
async function consume(
  kafka: Kafka,
  topic: string,
  count: number,
  fetches: Fetches,
  run: ConsumerRunConfig,
): Promise<number> {
  // The short wait only ends the last, empty fetch sooner.
  const consumer = kafka.consumer({ groupId: `bench-${randomUUID()}`, maxWaitTimeInMs: 50, ...fetches });
  const committed = new Array<number>(PARTITIONS).fill(0);
  let start: NodeJS.CpuUsage | undefined;
  const finished = new Promise<NodeJS.CpuUsage>((resolve, reject) => {
    consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
    consumer.on(consumer.events.GROUP_JOIN, () => {
      start ??= process.cpuUsage();
    });
    consumer.on(consumer.events.COMMIT_OFFSETS, ({ payload }) => {
      for (const { partition, offset } of payload.topics[0].partitions) committed[partition] = Number(offset);
      if (committed.reduce((sum, offset) => sum + offset) === count) resolve(process.cpuUsage(start));
    });
  });
  try {
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    const [{ user, system }] = await Promise.all([finished, consumer.run(run)]);
    return ((user + system) * 1000) / count;
  } finally {
    await consumer.disconnect();
  }
}

type Side = (found: string[]) => ConsumerRunConfig;

function sides({ where, wanted }: Workload): [baseline: Side, ours: Side] {
  return [
    (found) => ({
      eachMessage: async ({ partition, message }) => {
        if (wanted(JSON.parse((message.value as Buffer).toString())))
          found.push(`${partition}:${message.offset}`);
      },
    }),
    (found) =>
      filtered({
        where,
        eachMessage: async ({ partition, message }) => {
          found.push(`${partition}:${message.offset}`);
        },
      }),
  ];
}

async function measure(kafka: Kafka, topic: string, workload: Workload): Promise<Row[]> {
  const expected = await fill(kafka, topic, workload);
  assert.ok(expected.length > 0, `${workload.file}: nothing matches`);
  const rows: Row[] = [];
  for (const [name, fetches] of Object.entries(workload.rows)) {
    const [baseline, ours] = sides(workload).map((side) => async () => {
      const found: string[] = [];
      const cost = await consume(kafka, topic, workload.count, fetches, side(found));
      assert.deepEqual(found.sort(), expected, `${name}: the results differ`);
      return cost;
    });
    for (const warmUp of [baseline, ours]) await warmUp();
    rows.push(await interleave(name, baseline, ours, workload.target));
    if (name !== workload.withCeiling) continue;
    const receiveOnly = () => consume(kafka, topic, workload.count, fetches, { eachBatch: async () => {} });
    rows.push(await interleave("the same with an empty eachBatch: the ceiling", baseline, receiveOnly));
  }
  return rows;
}

/** `filtered` against `eachMessage` with `JSON.parse`, on the same topic and consumer settings. */
export async function kafkaRows(): Promise<Row[]> {
  const server = await startKafka();
  const kafka = new Kafka({ brokers: server.brokers, logLevel: logLevel.NOTHING });
  const admin = kafka.admin();
  try {
    await admin.connect();
    const rows: Row[] = [];
    for (const workload of WORKLOADS) {
      const topic = `dparval-bench-${randomUUID()}`;
      await admin.createTopics({ topics: [{ topic, numPartitions: PARTITIONS }], waitForLeaders: false });
      try {
        for (let tries = 0; tries < 200 && !(await admin.listTopics()).includes(topic); tries++)
          await sleep(50);
        rows.push(...(await measure(kafka, topic, workload)));
      } finally {
        await admin.deleteTopics({ topics: [topic] });
      }
    }
    return rows;
  } finally {
    await admin.disconnect();
    await server.stop();
  }
}
