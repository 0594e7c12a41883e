import { expect, it } from "vitest";
import { filtered } from "../../src/index.js";
import { onTestFinished } from "../support/concurrent.js";
import { numbered, rig, unique, until } from "../support/rig.js";

/** Confluent's client with librdkafka's settings alone, and no `kafkaJS` block. */
export function confluentSettings() {
  it.each([0, 2])(
    "keeps a new group's first message, at offset %i, when its handler fails",
    async (offset) => {
      const topic = await rig.topic();
      if (offset > 0)
        await rig.producer.send({ topic, messages: numbered(offset).map((value) => ({ value })) });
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
      const run = filtered({ eachMessage: () => Promise.reject(new Error("failed")) });
      await consumer.run(run);
      await until(() => expect(fetches).toBeGreaterThan(0));
      await rig.producer.send({ topic, messages: [{ value: "{}" }] });
      await until(() => expect(run.counts.matched).toBeGreaterThan(0));
      await consumer.disconnect();
      expect(await rig.committed(topic, groupId)).toEqual([offset]);
    },
  );
}
