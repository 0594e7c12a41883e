import { expect, it, vi } from "vitest";
import { deadLetter, type ForwardOptions, forward } from "../../src/index.js";
import { confluent } from "../support/clients.js";
import { numbered, range, rig, unique, until } from "../support/rig.js";

const numbersIn = async (topic: string) =>
  (await confluent.readAll(topic)).map(({ value }) => JSON.parse(String(value)).n);

async function forwarder(input: string, topic: string, settings?: object, transactionalId?: string) {
  const producer = await confluent.transactional(transactionalId);
  const member = await confluent.member(input, { autoCommit: false, ...settings });
  const { consumer } = member;
  const settle = (options?: Partial<ForwardOptions>) =>
    forward({ producer, consumer, topic, exactlyOnce: true, ...options });
  return {
    ...member,
    producer,
    settle,
    run: (options?: Partial<ForwardOptions>) => consumer.run(settle(options)),
  };
}

export function exactlyOnce() {
  it("refuses clients and settings under which it would not hold", async () => {
    const topic = await rig.topic();
    const { settle } = await forwarder(topic, "out");
    const refusals: [Partial<ForwardOptions>, RegExp][] = [
      [{ producer: rig.producer, consumer: undefined }, /Confluent's client.*kafkajs cannot fence/],
      [{ consumer: (await rig.member(topic)).consumer }, /consumer from Confluent's client/],
      [{ consumer: undefined }, /needs the option consumer/],
      [{ consumer: (await confluent.member(topic)).consumer }, /autoCommit: false/],
      [{ consumer: confluent.kafka.consumer({ "group.id": "g" }) }, /connect the consumer before/],
      [{ producer: confluent.producer }, /producer with a transactionalId/],
      [{ onInvalid: deadLetter(confluent.producer, "dead") }, /deadLetter needs forward's producer/],
    ];
    for (const [options, error] of refusals) expect(() => settle(options)).toThrow(error);
  });

  it("refuses to run on another consumer than the one it was given", async () => {
    const [input, output] = await Promise.all([rig.topicWith(numbered(1)), rig.topic()]);
    const { settle } = await forwarder(await rig.topic(), output);
    const other = await confluent.member(input, { autoCommit: false });
    await other.consumer.run(settle());
    await until(() => expect(other.errors()[0]).toMatch("must be the consumer that runs forward"));
    expect(await rig.ends(output)).toEqual([0]);
  });

  it("commits what is before a failure once, and nothing that the failed handler sent", async () => {
    const [input, output, dead] = await Promise.all([
      rig.topicWith([...numbered(3), "{", '{"n":3}']),
      rig.topic(),
      rig.topic(),
    ]);
    const { run, producer, errors, committed, drained } = await forwarder(input, output);
    let isDown = true;
    await run({
      onInvalid: async (invalid) => {
        await deadLetter(producer, dead)(invalid);
        if (isDown) throw new Error("down");
      },
    });
    await until(() => expect(errors()[1]).toMatch("down"));
    expect(await committed()).toBe(3);
    isDown = false;
    await drained();
    expect(await numbersIn(output)).toEqual(range(0, 4));
    expect(await confluent.readAll(dead)).toMatchObject([{ value: Buffer.from("{") }]);
  });

  it("goes on after the broker has refused a send, with nothing sent twice", async () => {
    const limit = (value: string) => [{ name: "max.message.bytes", value }];
    const big = JSON.stringify({ n: 2, text: "x".repeat(3000) });
    const [input, output] = await Promise.all([
      rig.topicWith([...numbered(2), big, '{"n":3}']),
      rig.topic(1, limit("1000")),
    ]);
    const { run, errors, committed, drained } = await forwarder(input, output);
    await run({ maxMatchBytes: 500 });
    await until(() => expect(errors()[0]).toMatch(/offset 2 to .*too large/));
    await until(async () => expect(await committed()).toBe(2));
    const resources = [{ type: 2, name: output, configEntries: limit("100000") }];
    await rig.admin.alterConfigs({ resources, validateOnly: false });
    await drained();
    expect(await numbersIn(output)).toEqual(range(0, 4));
  });

  it("ends a transaction within a batch at commitIntervalMs, and commits dropped messages", async () => {
    const [input, output] = await Promise.all([rig.topicWith(numbered(9)), rig.topic()]);
    const { run, producer, drained } = await forwarder(input, output);
    const commit = vi.spyOn(producer, "commit");
    await run({ where: { n: { $lt: 4 } }, commitIntervalMs: 0, maxMatchBytes: 1 });
    await drained();
    expect(await numbersIn(output)).toEqual(range(0, 4));
    expect(commit.mock.calls.length).toBeGreaterThanOrEqual(5);
  });

  it("sends nothing again after a seek back", async () => {
    const [input, output] = await Promise.all([rig.topicWith(numbered(3)), rig.topic()]);
    const { run, consumer, drained, idled } = await forwarder(input, output);
    await run();
    await drained();
    consumer.seek({ topic: input, partition: 0, offset: "1" });
    await idled();
    await rig.producer.send({ topic: input, messages: [{ value: '{"n":3}' }] });
    await drained();
    expect(await numbersIn(output)).toEqual(range(0, 4));
  });

  // At a pause the client seeks to where it last was, even if another member has gone on from there.
  it("sends nothing again when a partition comes back and is paused", async () => {
    const [input, output] = await Promise.all([rig.topic(2), rig.topic()]);
    const feed = (from: number) =>
      rig.producer.send({
        topic: input,
        messages: [0, 1].map((partition) => ({ partition, value: `{"n":${from + partition}}` })),
      });
    const first = await forwarder(input, output);
    await Promise.all([first.run(), feed(0)]);
    await first.drained();
    const second = await forwarder(input, output, { groupId: first.groupId });
    await second.run();
    await until(() =>
      expect([first, second].map(({ consumer }) => consumer.assignment().length)).toEqual([1, 1]),
    );
    await feed(2);
    await first.drained();
    await confluent.disband(second);
    await until(() => expect(first.consumer.assignment()).toHaveLength(2));
    await first.idled();
    first.consumer.pause([{ topic: input }])();
    await first.idled();
    await feed(4);
    await first.drained();
    expect((await numbersIn(output)).sort()).toEqual(range(0, 6));
  });

  it("reports a producer that another with its id has fenced", async () => {
    const [input, output, id] = [await rig.topicWith(numbered(1)), await rig.topic(), unique()];
    const { run, errors, committed } = await forwarder(input, output, {}, id);
    await confluent.transactional(id);
    const onFatal = vi.fn();
    await run({ onFatal });
    await until(() =>
      expect(errors().filter((text) => text.includes("must be replaced")).length).toBeGreaterThan(1),
    );
    expect(onFatal.mock.calls).toEqual([
      [expect.objectContaining({ message: expect.stringMatching(/fenced/i) })],
    ]);
    expect([await committed(), await rig.ends(output)]).toEqual([-1, [0]]);
  });
}
