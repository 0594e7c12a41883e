// Three topics that kafkajs by itself misreads. Each test also shows that it does, so that the topic is known
// to be of that kind.
import { Partitioners } from "kafkajs";
import { beforeAll, describe, expect, it } from "vitest";
import { filtered } from "../../src/index.js";
import { offsetsOf, type TestClient } from "../support/clients.js";
import { onTestFinished } from "../support/concurrent.js";
import { range, rig, unique, until } from "../support/rig.js";

const LAST = '"last"';

async function transactionalProducer() {
  const producer = await rig.newProducer(unique());
  onTestFinished(() => producer.disconnect());
  return producer;
}

async function begin(topic: string, messages: { key?: Buffer; value: string }[]) {
  const transaction = await (await transactionalProducer()).transaction();
  await transaction.send({ topic, messages });
  return transaction;
}

const ABORTS: Record<string, (topic: string) => Promise<void>> = {
  "overlaps a later one that aborts first": async (topic) => {
    const earlier = await begin(topic, [{ value: '"aborted"' }, { value: '"aborted"' }]);
    const later = await begin(topic, [{ value: '"aborted"' }]);
    await later.abort();
    // Lets the broker list the later one first.
    await new Promise((resume) => setTimeout(resume, 200));
    await earlier.abort();
  },
  "has a key of four zero bytes": async (topic) => {
    const zero = { key: Buffer.alloc(4), value: '"aborted"' };
    await (await begin(topic, [zero, { value: '"aborted"' }])).abort();
  },
};

/** The offsets of the first batch that a new kafkajs consumer gets. */
async function firstBatch(topic: string): Promise<string[]> {
  const { consumer } = await rig.connect(topic);
  const offsets = await new Promise<string[]>((resolve) =>
    consumer.run({ eachBatch: async ({ batch }) => resolve(batch.messages.map(({ offset }) => offset)) }),
  );
  await consumer.disconnect();
  return offsets;
}

/** Offset 0, then an emptied batch of offsets 1 to 3 that ends the first segment, then offsets 4 and 5. */
async function compactedTopic(): Promise<string> {
  const topic = await rig.topic(1, [
    { name: "cleanup.policy", value: "compact" },
    { name: "segment.bytes", value: "1048576" },
    { name: "min.cleanable.dirty.ratio", value: "0.01" },
  ]);
  const fillSegment = (key: string) =>
    rig.producer.send({ topic, messages: [{ key, value: JSON.stringify("x".repeat(600_000)) }] });
  const idempotent = rig.kafka.producer({
    idempotent: true,
    createPartitioner: Partitioners.DefaultPartitioner,
  });
  await idempotent.connect();
  await fillSegment("a");
  await idempotent.send({ topic, messages: range(0, 3).map(() => ({ key: "b", value: "1" })) });
  await idempotent.disconnect();
  await fillSegment("b");
  await fillSegment("c");
  await until(async () => expect(await firstBatch(topic)).toEqual(["0"]));
  return topic;
}

let compacted: string;

export function clientFaults(client: TestClient) {
  const onKafkaJs = it.runIf(client.name === "kafkajs");

  async function following(topic: string, settings?: { groupId: string }) {
    const member = await client.member(topic, settings);
    const [heard, offsets]: [string[], number[]] = [[], []];
    const run = filtered({
      eachMatches: (matches) => {
        heard.push(...matches.map(({ value }) => value.text()));
        offsets.push(...offsetsOf(matches));
      },
    });
    await member.consumer.run({ ...run, partitionsConsumedConcurrently: 2 });
    return { ...member, heard, offsets };
  }

  it.each(Object.keys(ABORTS))("hides an aborted transaction that %s", async (name) => {
    const topic = await rig.topicWith(['"first"']);
    const running = await following(topic);
    await running.drained();
    await ABORTS[name](topic);
    await (await begin(topic, [{ key: Buffer.alloc(4), value: '"committed"' }])).commit();
    await rig.producer.send({ topic, messages: [{ value: LAST }] });

    const late = await following(topic);
    for (const { heard } of [running, late]) {
      await until(() => expect(heard).toContain(LAST));
      expect(heard).toEqual(['"first"', '"committed"', LAST]);
    }

    const plain = await rig.member(topic);
    const unfiltered: string[] = [];
    await plain.consumer.run({
      eachMessage: async ({ message }) => void unfiltered.push(`${message.value}`),
    });
    await until(() => expect(unfiltered).toContain(LAST));
    expect(unfiltered).toContain('"aborted"');
  });

  it("delivers exactly what was committed, from producers whose transactions interleave", async () => {
    const topic = await rig.topic();
    const producers = [
      await transactionalProducer(),
      await transactionalProducer(),
      await transactionalProducer(),
    ];
    const open = new Map<number, { transaction: Awaited<ReturnType<typeof begin>>; sent: number[] }>();
    const committed: number[] = [];
    let seed = 16;
    const random = (below: number) => {
      seed = (seed * 48271) % 2147483647;
      return seed % below;
    };
    for (let n = 0; n < 60 || open.size > 0; n++) {
      const who = random(3);
      const current = open.get(who);
      if (current !== undefined && (n >= 60 || random(3) === 0)) {
        const commits = random(2) === 0;
        await (commits ? current.transaction.commit() : current.transaction.abort());
        if (commits) committed.push(...current.sent);
        open.delete(who);
      } else if (n < 60) {
        const { transaction, sent } = current ?? {
          transaction: await producers[who].transaction(),
          sent: [],
        };
        // Large, so that transactions span several fetches.
        const value = `${n}`.padEnd(200_000);
        await transaction.send({ topic, messages: [{ key: Buffer.from([0, 0, 0, random(2)]), value }] });
        open.set(who, { transaction, sent: [...sent, n] });
      }
    }
    await rig.producer.send({ topic, messages: [{ value: LAST }] });
    const { heard } = await following(topic);
    await until(() => expect(heard).toContain(LAST));
    expect(heard.slice(0, -1).map(Number)).toEqual(committed.sort((a, b) => a - b));
  });

  onKafkaJs(
    "finishes a first batch that had aborted messages, for a wrapper that commits its end",
    async () => {
      const topic = await rig.topicWith(['"first"']);
      await ABORTS["has a key of four zero bytes"](topic);
      await (await begin(topic, [{ value: LAST }])).commit();
      await until(async () => expect(await rig.ends(topic)).toEqual([6]));
      const { consumer, drained } = await rig.member(topic);
      const heard: string[] = [];
      const run = filtered({ eachMessage: ({ value }) => heard.push(value.text()) });
      await consumer.run({
        ...run,
        autoCommit: false,
        async eachBatch(payload) {
          await run.eachBatch.call(this, payload);
          payload.resolveOffset(payload.batch.lastOffset());
          await payload.commitOffsetsIfNecessary(payload.uncommittedOffsets());
        },
      });
      await drained();
      expect(heard).toEqual(['"first"', LAST]);
    },
  );

  onKafkaJs("leaves aborted messages to a consumer that asks for them", async () => {
    const topic = await rig.topic();
    await (await begin(topic, [{ value: '"aborted"' }])).abort();
    const { consumer, drained } = await rig.member(topic, { readUncommitted: true });
    const run = filtered({ eachMessage() {} });
    await consumer.run(run);
    await drained();
    expect(run.counts.matched).toBe(1);
  });

  it("hides aborted messages that are all of a first batch", async () => {
    const topic = await rig.topic();
    await ABORTS["has a key of four zero bytes"](topic);
    const { heard, idled } = await following(topic);
    await idled();
    await rig.producer.send({ topic, messages: [{ value: LAST }] });
    await until(() => expect(heard).toEqual([LAST]));
  });

  onKafkaJs("commits a fetch that has only markers, with its settings spread too", async () => {
    const topic = await rig.topicWith(["0"]);
    const { drained, committed } = await following(topic);
    await drained();
    await (await begin(topic, [{ value: "1" }])).abort();
    await until(async () => expect(await committed()).toBe(3));
  });

  describe("a compacted topic with an empty batch at the end of a segment", () => {
    beforeAll(async () => {
      compacted ??= await compactedTopic();
    });

    it("is read to its end", async () => {
      const { offsets, drained } = await following(compacted);
      await drained();
      expect(offsets).toEqual([0, 4, 5]);
    });

    /** A group in which kafkajs by itself has stalled, with no error. */
    async function stalledGroup() {
      const { consumer, groupId, committed, idled, crashes } = await rig.member(compacted);
      await consumer.run({ eachMessage: async () => {} });
      await until(async () => expect(await committed()).toBe(1));
      await idled();
      await consumer.disconnect();
      expect([await committed(), crashes]).toEqual([1, []]);
      return groupId;
    }

    it("stalls only kafkajs if the consumer starts right there, until a seek", async () => {
      const groupId = await stalledGroup();
      const { consumer, offsets, drained, idled, errors } = await following(compacted, { groupId });
      if (client.name === "kafkajs") {
        await idled();
        expect([offsets, errors()]).toEqual([[], []]);
        consumer.seek({ topic: compacted, partition: 0, offset: "4" });
      }
      await drained();
      expect(offsets).toEqual([4, 5]);
    });

    onKafkaJs("frees a stalled partition as soon as another has a message", async () => {
      const [groupId, other] = [await stalledGroup(), await rig.topic()];
      const { consumer, idled, committed, drained } = await rig.member(compacted, { groupId });
      await consumer.subscribe({ topic: other, fromBeginning: true });
      await consumer.run(filtered({ eachMessage() {} }));
      await idled();
      expect(await committed()).toBe(1);
      await rig.producer.send({ topic: other, messages: [{ value: "0" }] });
      await drained();
    });
  });
}
