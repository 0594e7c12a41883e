import type { Value } from "@dparval/core";
import { expect, it, vi } from "vitest";
import { type FilteredOptions, filtered } from "../../src/index.js";
import { onTestFinished } from "../support/concurrent.js";
import { numbered, rig, unique, until } from "../support/rig.js";

// kafkajs does not retry a TypeError, so the consumer stops with its offsets as the throw left them.
function fail(): never {
  throw new TypeError("failed");
}

const THROWERS: Record<string, Partial<FilteredOptions>> = {
  eachMessage: { eachMessage: async () => fail() },
  where: { where: (value: Value) => value.get("n")?.asNumber() === 6 && fail() },
  onTombstone: { where: { n: 0 }, onTombstone: fail },
};

export function offsets() {
  it.each(Object.keys(THROWERS))("commits up to, but not, the message at which %s throws", async (name) => {
    const messages = numbered(10).map((text, n) => (n === 6 && name === "onTombstone" ? null : text));
    const { consumer, crashes, committed } = await rig.member(await rig.topicWith(messages));
    await consumer.run(filtered({ where: { n: 6 }, eachMessage() {}, ...THROWERS[name] }));
    await until(() => expect(crashes[0].error.message).toBe("failed"));
    expect(await committed()).toBe(6);
  });

  it("does not lose the first message of a group that started at the end of the topic", async () => {
    const topic = await rig.topicWith(numbered(3));
    const first = await rig.member(topic, { fromBeginning: false });
    await first.consumer.run(filtered({ eachMessage: fail }));
    await first.idled();
    await rig.producer.send({ topic, messages: [{ value: '"first"' }, { value: '"second"' }] });
    await until(() => expect(first.crashes).toHaveLength(1));

    const next = await rig.member(topic, { groupId: first.groupId, fromBeginning: false });
    const handled: unknown[] = [];
    await next.consumer.run(filtered({ eachMessage: ({ value }) => handled.push(value.value()) }));
    await next.idled();
    expect(handled).toEqual(["first", "second"]);
  });

  // Vitest fails the run if the second one's rejection goes unhandled.
  it.each([async () => false, async () => fail()])("refuses an async predicate (%#)", async (where) => {
    const { consumer, crashes, committed } = await rig.member(await rig.topicWith(numbered(2)));
    const eachMessage = vi.fn();
    await consumer.run(filtered({ where: where as never, eachMessage }));
    await until(() => expect(crashes[0].error.message).toMatch(/where returned a promise/));
    expect(eachMessage).not.toHaveBeenCalled();
    expect(await committed()).toBe(0);
  });

  it.each([
    ["after each handled message with commitIntervalMs 0", 0, {}, [0, 3, 6], 10],
    ["at the end of a batch that is within the interval", Number.POSITIVE_INFINITY, {}, [0, 0, 0], 10],
    ["nothing under autoCommit: false", 0, { autoCommit: false }, [-1, -1, -1], -1],
  ])("commits %s", async (_title, commitIntervalMs, settings, during, after) => {
    const { consumer, committed, tally, idled } = await rig.member(await rig.topicWith(numbered(10)));
    const seen: number[] = [];

    const eachMessage = async ({ message }: { message: { offset: string } }) => {
      if (["0", "3", "6"].includes(message.offset)) seen.push(await committed());
    };
    await consumer.run({ ...filtered({ eachMessage, commitIntervalMs }), ...settings });
    await until(() => expect(tally.batchesEnded).toBe(1));
    await idled();
    expect([seen, await committed()]).toEqual([during, after]);
  });

  it("retries a handler that throws a plain error, and restarts rather than skip its message", async () => {
    const topic = await rig.topicWith(numbered(3));
    const { consumer, crashes, drained } = await rig.member(topic, { retry: { retries: 1 } });
    const offsets: string[] = [];
    const eachMessage: FilteredOptions["eachMessage"] = ({ message, value }) => {
      offsets.push(message.offset);
      if (message.offset === "1" && crashes.length === 0) value.path("absent");
    };
    await consumer.run(filtered({ eachMessage }));
    await drained();
    expect([offsets, crashes[0].restart]).toEqual([["0", "1", "1", "1", "2"], true]);
  });

  it("commits a fetch that has only a marker or aborted messages, which kafkajs alone does not", async () => {
    const topic = await rig.topicWith(numbered(1));
    const producer = await rig.newProducer(unique());
    onTestFinished(() => producer.disconnect());
    const [ours, plain] = [await rig.member(topic), await rig.member(topic)];
    const run = filtered({ eachMessage() {} });
    await ours.consumer.run(run);
    await plain.consumer.run({ eachMessage: async () => {} });
    await Promise.all([ours.drained(), plain.drained()]);

    const transaction = await producer.transaction();
    await transaction.send({ topic, messages: [{ value: "{}" }, { value: "broken" }] });
    await transaction.abort();
    await until(async () => expect(await ours.committed()).toBe(4));
    await plain.idled();
    expect(await plain.committed()).toBe(1);
    expect(run.counts.seen).toBe(1);
  });
}
