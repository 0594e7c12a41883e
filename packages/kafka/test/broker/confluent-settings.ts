import { expect, it } from "vitest";
import { filtered } from "../../src/index.js";
import { onTestFinished } from "../support/concurrent.js";
import { consumerProcess } from "../support/process.js";
import { FULL_MATRIX, numbered, rig, unique, until } from "../support/rig.js";

/** A new group that starts at the end of a topic, and whose handler has been given the message at `offset`. */
async function atFirstMessage(offset: number, eachMessage: () => Promise<void>) {
  const topic = await rig.topic();
  if (offset > 0) await rig.producer.send({ topic, messages: numbered(offset).map((value) => ({ value })) });
  const groupId = unique();
  const { KafkaJS } = await import("@confluentinc/kafka-javascript");
  let fetches = 0;
  const consumer = new KafkaJS.Kafka().consumer({
    "bootstrap.servers": rig.brokers.join(),
    "group.id": groupId,
    "fetch.wait.max.ms": 50,
    "auto.commit.interval.ms": 600_000,
    "statistics.interval.ms": 50,
    stats_cb: ({ message }) => {
      fetches = Math.max(...Object.values(JSON.parse(message).brokers).map(({ req }) => req.Fetch));
    },
    log_level: 0,
  });
  await consumer.connect();
  onTestFinished(() => consumer.disconnect());
  await consumer.subscribe({ topic });
  const run = filtered({ eachMessage });
  await consumer.run(run);
  await until(() => expect(fetches).toBeGreaterThan(0));
  await rig.producer.send({ topic, messages: [{ value: "{}" }] });
  await until(() => expect(run.counts.matched).toBeGreaterThan(0));
  return { consumer, committed: () => rig.committed(topic, groupId) };
}

/** Confluent's client with librdkafka's settings alone, and no `kafkaJS` block. */
export function confluentSettings() {
  it.each([0, 2])(
    "keeps a new group's first message, at offset %i, when its handler fails",
    async (offset) => {
      const { consumer, committed } = await atFirstMessage(offset, () => Promise.reject(new Error("failed")));
      await consumer.disconnect();
      expect(await committed()).toEqual([offset]);
    },
  );

  it.each([0, 2])("commits a new group's start, at offset %i, before its handler runs", async (offset) => {
    let release = () => {};
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    const { committed } = await atFirstMessage(offset, () => held);
    onTestFinished(release);
    expect(await committed()).toEqual([offset]);
  });

  it.runIf(FULL_MATRIX)("gives a new group's first message to the next process, after a kill", async () => {
    const [topic, groupId] = [await rig.topic(), unique()];
    const settings = { client: "librdkafka", topic, groupId };
    const first = consumerProcess({ ...settings, hangAt: 0 });
    let sent = 0;
    await until(async () => {
      await rig.producer.send({ topic, messages: [{ value: `{"type":"order","id":${sent++}}` }] });
      expect(first.lines).toHaveLength(1);
    });
    await first.kill();
    const offset = first.lines[0].replace("hanging at ", "");
    expect(await rig.committed(topic, groupId)).toEqual([Number(offset)]);
    await consumerProcess(settings).prints(offset);
  });
}
