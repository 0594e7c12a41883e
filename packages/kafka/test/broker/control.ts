import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { filtered, type Match } from "../../src/index.js";
import { numbered, range, rig, until } from "../support/rig.js";

function spin(milliseconds: number) {
  for (const end = performance.now() + milliseconds; performance.now() < end; );
}

/** A member of a new group on one batch of `count` messages, which notes each that it handles. */
async function oneBatch(count: number) {
  const topic = await rig.topicWith(numbered(count));
  const member = await rig.member(topic);
  const handled: number[] = [];
  const noting = (then: (n: number, match: Match) => unknown = () => {}) =>
    filtered({
      eachMessage: async (match) => {
        const n = Number(match.message.offset);
        await then(n, match);
        handled.push(n);
      },
    });
  return { ...member, topic, handled, noting };
}

export function control() {
  it("stops after the current message, and the next consumer starts behind it", async () => {
    const { consumer, topic, groupId, handled, noting, committed } = await oneBatch(100);
    let stopped: Promise<void> | undefined;
    await consumer.run(
      noting((n) => {
        if (n === 40) stopped = consumer.stop();
      }),
    );
    await until(() => expect(stopped).toBeDefined());
    await stopped;
    expect([handled, await committed()]).toEqual([range(0, 41), 41]);

    const next = await rig.member(topic, { groupId });
    await next.consumer.run(noting());
    await next.drained();
    expect(handled).toEqual(range(0, 100));
  });

  it("lets a timer stop it in a long run of dropped messages", async () => {
    const { consumer, committed } = await oneBatch(2000);
    let stopped: Promise<unknown> | undefined;
    const where = () => {
      stopped ??= sleep(0).then(() => consumer.stop());
      spin(2);
      return false;
    };
    const run = filtered({ where, eachMessage() {} });
    await consumer.run(run);
    await until(() => expect(stopped).toBeDefined());
    await stopped;
    expect(run.counts.seen).toBeLessThan(40);
    expect(await committed()).toBe(run.counts.seen);
  });

  it.each([
    ["forward", 90],
    ["back", 5],
  ])("leaves the batch at a seek %s", async (_way, target) => {
    const { consumer, topic, handled, noting, drained } = await oneBatch(100);
    await consumer.run(
      noting(() => handled.length === 20 && consumer.seek({ topic, partition: 0, offset: String(target) })),
    );
    await drained();
    expect(handled).toEqual([...range(0, 21), ...range(target, 100)]);
  });

  it.each(["the handler's pause", "consumer.pause", "the handler's pause, in a wrapper without this"])(
    "holds at %s, and goes on from there",
    async (way) => {
      const { consumer, topic, handled, noting, committed, drained, idled } = await oneBatch(100);
      const run = noting((n, { pause }) => {
        if (n === 30) way === "consumer.pause" ? consumer.pause([{ topic }]) : pause();
      });
      const { eachBatch } = run;
      await consumer.run(
        way.includes("wrapper") ? { ...run, eachBatch: (payload) => eachBatch(payload) } : run,
      );
      await until(() => expect(handled).toContain(30));
      await idled();
      expect([handled, await committed()]).toEqual([range(0, 31), 31]);
      consumer.resume([{ topic }]);
      await drained();
      expect(handled).toEqual(range(0, 100));
    },
  );

  it("stays in the batch if the handler resumes before it returns", async () => {
    const { consumer, noting, drained, tally } = await oneBatch(10);
    await consumer.run(noting((_n, { pause }) => pause()()));
    await drained();
    expect(tally.batches).toBe(1);
  });

  it.each(["matching", "dropped"])("heartbeats within a long batch of %s messages", async (kind) => {
    const { consumer, tally, drained } = await oneBatch(2000);
    let atStart: number | undefined;
    let within = 0;
    const where = () => {
      atStart ??= tally.heartbeats;
      within = tally.heartbeats - atStart;
      if (within < 3) spin(5);
      return kind === "matching";
    };
    await consumer.run(filtered({ where, eachMessage() {} }));
    await drained();
    expect(within).toBeGreaterThanOrEqual(3);
    expect(tally.batches).toBe(1);
  });

  it("leaves the batch in a rebalance, and hands over without a gap or a repeat", async () => {
    const { consumer, topic, groupId, handled, noting, tally, drained } = await oneBatch(5000);
    let atRebalance = Number.NaN;
    consumer.on(consumer.events.REBALANCING, () => {
      atRebalance = handled.length;
    });
    await consumer.run(noting(() => tally.rebalances === 0 && sleep(10)));
    await until(() => expect(handled.length).toBeGreaterThan(0));
    const second = await rig.member(topic, { groupId });
    await second.consumer.run(noting());
    await drained();
    expect(atRebalance).toBeLessThan(5000);
    expect(handled).toEqual(range(0, 5000));
  });
}
