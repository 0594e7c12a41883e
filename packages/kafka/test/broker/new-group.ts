import { expect, it } from "vitest";
import { type ForwardOptions, forward } from "../../src/index.js";
import { confluent, type TestClient } from "../support/clients.js";
import { rig, until } from "../support/rig.js";

/** A new group on three partitions, which already have one message each. */
export function newGroup(client: TestClient, exactlyOnce = false) {
  async function started(fromBeginning: boolean, options?: Partial<ForwardOptions>) {
    const [input, topic] = await Promise.all([rig.topic(3), rig.topic()]);
    const feed = (...partitions: number[]) =>
      rig.producer.send({
        topic: input,
        messages: partitions.map((partition) => ({ partition, value: "{}" })),
      });
    await feed(0, 1, 2);
    const producer = exactlyOnce ? await confluent.transactional() : client.producer;
    const member = await client.member(input, { fromBeginning, autoCommit: !exactlyOnce });
    const { consumer, groupId } = member;
    const run = forward({ producer, consumer, topic, exactlyOnce, ...options });
    await consumer.run(run);
    return { ...member, feed, counts: run.counts, committed: () => rig.committed(input, groupId) };
  }

  function fail(): never {
    throw new TypeError("failed");
  }

  it("commits its start in partitions that have had no message", async () => {
    const { idled, feed, errors, committed } = await started(false, { where: fail });
    await idled();
    await feed(0);
    await until(() => expect(errors()[0]).toMatch("failed"));
    expect(await committed()).toEqual([1, 1, 1]);
  });

  it("skips nothing when all partitions get their first messages at once", async () => {
    const { idled, feed, drained, counts } = await started(false);
    await idled();
    await feed(0, 0, 1, 1, 2, 2);
    await until(() => expect(counts.matched).toBe(6));
    await drained();
  });

  it("commits no partition's end if it starts at the beginning", async () => {
    const { errors, committed } = await started(true, { where: fail });
    await until(() => expect(errors()[0]).toMatch("failed"));
    expect(Math.max(...(await committed()))).toBe(0);
  });
}
