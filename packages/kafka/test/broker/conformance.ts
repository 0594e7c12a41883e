import { describeBackend } from "@dparval/testkit";
import type { KafkaMessage, Message } from "kafkajs";
import { beforeAll, expect } from "vitest";
import { fromKafka, toKafka } from "../../src/index.js";
import { rig, until } from "../support/rig.js";

export function conformance() {
  let topic: string;
  let sent = -1;
  let received = -1;
  const latest = new Map<string, KafkaMessage>();

  beforeAll(async () => {
    topic = await rig.topic();
    const { consumer } = await rig.connect(topic);
    await consumer.run({
      eachMessage: async ({ message }) => {
        latest.set(String(message.key), message);
        received = Number(message.offset);
      },
    });
    return () => consumer.disconnect();
  });

  const send = async (message: Message) => {
    const [{ baseOffset }] = await rig.producer.send({ topic, messages: [message] });
    sent = Number(baseOffset);
  };

  describeBackend({
    name: "Kafka",
    writeRaw: (key, value) => send({ key, value }),
    write: (key, value) => send(toKafka(value, { key })),
    remove: (key) => send(toKafka(undefined, { key })),
    read: async (key) => {
      await until(() => expect(received).toBe(sent));
      const message = latest.get(key);
      return message && fromKafka(message);
    },
  });
}
