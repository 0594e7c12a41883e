import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { CompressionTypes } from "kafkajs";
import { beforeAll, expect, it } from "vitest";
import { deadLetter, filtered } from "../../src/index.js";
import { type Handler, handling, type TestClient } from "../support/clients.js";
import { onTestFinished } from "../support/concurrent.js";
import { consumerProcess } from "../support/process.js";
import { FULL_MATRIX, range, rig, unique, until } from "../support/rig.js";

const TOTAL = FULL_MATRIX ? 100_000 : 30_000;
const A_SEND = TOTAL / 50;
const GZIPPED = gzipSync('{"type":"order"}');

function kindOf(id: number) {
  if (id % 499 === 1) return "tombstone";
  if (id % 997 === 2) return "broken";
  if (id % 1999 === 3) return "gzipped";
  return id % (FULL_MATRIX ? 101 : 31) === 7 ? "order" : "view";
}

function payloadOf(id: number) {
  const kind = kindOf(id);
  if (kind === "tombstone") return null;
  if (kind === "gzipped") return GZIPPED;
  return kind === "broken" ? `{"type":"order","id":${id}` : `{"id":${id},"type":"${kind}","page":"/order"}`;
}

const idsOf = (...kinds: string[]) => range(0, TOTAL).filter((id) => kinds.includes(kindOf(id)));
const ORDERS = idsOf("order");
const INVALID = idsOf("broken", "gzipped");
const COUNTS = {
  seen: TOTAL,
  matched: ORDERS.length,
  invalid: INVALID.length,
  tombstones: idsOf("tombstone").length,
};

/** The messages in sends of which every other is compressed. An id's partition is its remainder by 3. */
function sends(topic: string) {
  return range(0, TOTAL / A_SEND).map((n) => ({
    topic,
    compression: n % 2 ? CompressionTypes.GZIP : CompressionTypes.None,
    messages: range(n * A_SEND, (n + 1) * A_SEND).map((id) => ({
      key: String(id),
      partition: id % 3,
      value: payloadOf(id),
    })),
  }));
}

const byPartition = (ids: number[]) => [0, 1, 2].map((partition) => ids.filter((id) => id % 3 === partition));

/** Every order is there, and first came in its partition's order. */
function expectAllInOrder(handled: number[]) {
  expect(byPartition([...new Set(handled)])).toEqual(byPartition(ORDERS));
}

function ordersBy(handler: Handler) {
  return (handled: number[], before: (id: number) => unknown = () => {}, more = {}) =>
    filtered({
      where: { type: "order" },
      onInvalid: "skip",
      ...handling(handler, async (matches) => {
        const ids = matches.map(({ value }) => value.path("id").asNumber() as number);
        for (const id of ids) await before(id);
        handled.push(...ids);
      }),
      ...more,
    });
}

let topic: string;
let filling: Promise<void>;

async function fill() {
  topic = await rig.topic(3);
  for (const send of sends(topic)) await rig.producer.send(send);
}

export function volume(client: TestClient, handler: Handler) {
  const orders = ordersBy(handler);
  beforeAll(async () => {
    filling ??= fill();
    await filling;
  });

  it("handles each match once, in order, and forwards each broken message", async () => {
    expect(COUNTS).toEqual(
      FULL_MATRIX
        ? { seen: 100_000, matched: 989, invalid: 151, tombstones: 201 }
        : { seen: 30_000, matched: 966, invalid: 46, tombstones: 61 },
    );
    const dead = await rig.topic();
    const handled: number[] = [];
    const run = orders(handled, undefined, { onInvalid: deadLetter(client.producer, dead) });
    await client.drain(topic, { ...run, partitionsConsumedConcurrently: 3 }, { smallBatches: true });
    expect(byPartition(handled)).toEqual(byPartition(ORDERS));
    expect(run.counts).toEqual(COUNTS);
    const letters = await rig.readAll(dead);
    expect(byPartition(letters.map(({ key }) => Number(key)))).toEqual(byPartition(INVALID));
  });

  it("repeats only what the handler had when it threw in mid-batch", async () => {
    const failing = new Set([ORDERS[100], ORDERS[500], ORDERS[501], ORDERS[900]]);
    const handled: number[] = [];
    const run = orders(handled, (id) => {
      if (failing.delete(id)) throw new Error("try again");
    });
    await client.drain(topic, run);
    expect(byPartition(handled)).toEqual(byPartition(ORDERS));
    expect(failing.size).toBe(0);
    if (handler === "eachMessage")
      expect(run.counts).toEqual({ ...COUNTS, seen: TOTAL + 4, matched: ORDERS.length + 4 });
  });

  it("shares the work when a second consumer joins", async () => {
    const first = await client.member(topic, { smallBatches: true });
    const handled: number[] = [];
    // Slowly, and a few at a time, so that it is still at work when the second joins.
    const few = handler === "eachMatches" ? { maxMatchBytes: 500 } : {};
    await first.consumer.run(orders(handled, () => first.tally.rebalances === 0 && sleep(50), few));
    await until(() => expect(handled.length).toBeGreaterThan(5));
    const second = await client.member(topic, { groupId: first.groupId });
    const joined = orders(handled);
    await second.consumer.run(joined);
    await first.drained();
    await client.disband(second, first);
    expectAllInOrder(handled);
    expect(joined.counts.matched).toBeGreaterThan(0);
    expect(joined.counts.matched).toBeLessThan(ORDERS.length - 5);
  });

  it("loses nothing when a consumer process is killed in a handler and restarted", async () => {
    const groupId = unique();
    const first = consumerProcess({ client: client.name, handler, topic, groupId, hangAt: 400 });
    await until(() => expect(first.lines.at(-1)).toMatch("hanging"));
    await first.kill();
    const second = consumerProcess({ client: client.name, handler, topic, groupId });
    await rig.drained(topic, groupId);
    await until(() => expectAllInOrder([...first.lines.slice(0, -1), ...second.lines].map(Number)));
    expect(second.lines.length).toBeLessThan(ORDERS.length);
  });

  // The rest does not depend on the handler.
  if (handler === "eachMessage") return;

  it("ends with no lag when nothing matches", async () => {
    const run = orders([], undefined, { where: { type: "refund" } });
    await client.drain(topic, run);
    expect(run.counts).toEqual({ ...COUNTS, matched: 0 });
  });

  it("follows a transactional producer, and sees nothing that was aborted", async () => {
    const live = await rig.topic(3);
    const producer = await rig.newProducer(unique());
    onTestFinished(() => producer.disconnect());
    const { consumer, groupId } = await client.member(live);
    const handled: number[] = [];
    const run = orders(handled);
    await consumer.run(run);

    const ghosts = [0, 1, 2].map((partition) => ({ partition, value: '{"type":"order","id":-3}' }));
    const all = sends(live);
    for (let n = 0; n < all.length; n += 10) {
      const kept = await producer.transaction();
      for (const send of all.slice(n, n + 10)) await kept.send(send);
      await kept.commit();
      const aborted = await producer.transaction();
      await aborted.send({ topic: live, messages: ghosts });
      await aborted.abort();
    }
    // Each of 5 rounds adds two markers and an aborted message to each partition.
    const ends = byPartition(range(0, TOTAL)).map((ids) => ids.length + 15);
    await until(async () => expect(await rig.ends(live)).toEqual(ends));
    // Confluent's client commits up to the last message, and not the three records after it.
    const reached = client.name === "kafkajs" ? ends : ends.map((end) => end - 3);
    await until(async () => expect(await rig.committed(live, groupId)).toEqual(reached));
    expect(byPartition(handled)).toEqual(byPartition(ORDERS));
    expect(run.counts).toEqual(COUNTS);

    const late = orders([]);
    const lateMember = await client.member(live);
    await lateMember.consumer.run(late);
    await until(async () => expect(await rig.committed(live, lateMember.groupId)).toEqual(reached));
    expect(late.counts).toEqual(COUNTS);
  });
}
