import { gzipSync } from "node:zlib";
import { InvalidJson } from "@dparval/core";
import { expect, it, vi } from "vitest";
import { deadLetter, filtered, forward, fromKafka, InvalidMessage, toKafka } from "../../src/index.js";
import { rig, until } from "../support/rig.js";
import { AVRO, bytes, ID_PREFIX } from "../support/samples.js";

const ONE_BROKEN = ['{"n":0}', '{"n":1,}', '{"n":2}'];
const eachMessage = () => {};

/** A dead letter in format 1, as a release stored it. */
const STORED = {
  key: bytes("k"),
  value: bytes('{"n":1,}'),
  headers: {
    trace: [bytes("a"), bytes("b")],
    "dparval.dead-letter.topic": bytes("orders"),
    "dparval.dead-letter.partition": bytes("0"),
    "dparval.dead-letter.offset": bytes("0"),
    "dparval.dead-letter.timestamp": bytes("1766000000000"),
    "dparval.dead-letter.error": bytes(
      "Cannot read the message at orders, partition 0, offset 0. Invalid JSON at line 1, column 7: trailing comma",
    ),
  },
};

/** kafkajs reads a null header, but its encoder throws when it measures one. */
async function withNullHeaders<T>(send: () => Promise<T>): Promise<T> {
  const { byteLength } = Buffer;
  const spy = vi
    .spyOn(Buffer, "byteLength")
    .mockImplementation((x, as) => (x === null ? 0 : byteLength(x, as)));
  return send().finally(() => spy.mockRestore());
}

export function invalid() {
  it("by default stops the consumer at the message, and names topic, partition, offset and cause", async () => {
    const topic = await rig.topicWith(ONE_BROKEN);
    const { consumer, crashes, committed } = await rig.member(topic);
    const run = filtered({ where: { n: 2 }, eachMessage });
    await consumer.run(run);
    await until(() => expect(crashes).toHaveLength(1));
    expect(crashes[0].restart).toBe(false);
    expect(crashes[0].error.message).toMatch(
      new RegExp(`${topic}, partition 0, offset 1\\..*trailing comma`),
    );
    expect(await committed()).toBe(1);
    expect(run.counts).toEqual({ seen: 2, matched: 0, invalid: 1, tombstones: 0 });
  });

  it("gives a handler an error that says what each is", async () => {
    const topic = await rig.topicWith([gzipSync("{}"), AVRO, bytes(ID_PREFIX, '{"a":')]);
    const errors: InvalidMessage[] = [];
    await rig.drain(topic, filtered({ eachMessage, onInvalid: ({ error }) => errors.push(error) }));
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining("gzip"),
      expect.stringContaining("Avro or Protobuf"),
      expect.stringMatching(/cut short$/),
    ]);
    expect(errors[1]).toBeInstanceOf(InvalidMessage);
    expect(errors[1]).toMatchObject({ topic, partition: 0, offset: "1", cause: expect.any(InvalidJson) });
  });

  it("forwards key, bytes and headers unchanged, and adds where from and why", async () => {
    const key = Buffer.from([0xff, 0]);
    const headers = { trace: [bytes("a"), bytes("b")], binary: Buffer.from([0xc3]), empty: bytes("") };
    const topic = await rig.topicWith(["{}", { key, headers, value: AVRO, timestamp: "1766000000000" }, ""]);
    const [dead, deader] = [await rig.topic(), await rig.topic()];
    await rig.drain(topic, filtered({ eachMessage, onInvalid: deadLetter(rig.producer, dead) }));

    const [first, second, ...others] = await rig.readAll(dead);
    expect([first.key, first.value, second.key, second.value, others]).toEqual([
      key,
      AVRO,
      null,
      bytes(""),
      [],
    ]);
    const { "dparval.dead-letter.error": why, ...rest } = first.headers ?? {};
    expect(String(why)).toContain("Invalid JSON");
    expect(rest).toEqual({
      ...headers,
      "dparval.dead-letter.topic": bytes(topic),
      "dparval.dead-letter.partition": bytes("0"),
      "dparval.dead-letter.offset": bytes("1"),
      "dparval.dead-letter.timestamp": bytes("1766000000000"),
    });

    await rig.drain(dead, filtered({ eachMessage, onInvalid: deadLetter(rig.producer, deader) }));
    const [twice] = await rig.readAll(deader);
    expect(twice.headers?.["dparval.dead-letter.topic"]).toEqual([bytes(topic), bytes(dead)]);
  });

  it("reads a dead letter that a release stored, and passes all of it on", async () => {
    const [topic, dead] = await Promise.all([rig.topicWith([STORED]), rig.topic()]);
    const [message] = await rig.readAll(topic);
    expect(toKafka(fromKafka(message))).toEqual(STORED);
    const onInvalid = deadLetter(rig.producer, dead);
    await rig.drain(topic, forward({ producer: rig.producer, topic: "unused", onInvalid }));
    const [{ key, value, headers }] = await rig.readAll(dead);
    expect([key, value]).toEqual([STORED.key, STORED.value]);
    for (const [name, stored] of Object.entries(STORED.headers))
      expect(headers?.[name]).toEqual(name === "trace" ? stored : [stored, expect.any(Buffer)]);
  });

  it.sequential("forwards headers that kafkajs could not send back as it gave them", async () => {
    const message = { value: "broken", headers: { nothing: null as never, constructor: "c" } };
    await expect(rig.topicWith([message])).rejects.toThrow(/Received null/);
    const topic = await withNullHeaders(() => rig.topicWith([message]));
    const dead = await rig.topic();
    await rig.drain(topic, filtered({ eachMessage, onInvalid: deadLetter(rig.producer, dead) }));
    const [{ headers }] = await rig.readAll(dead);
    expect(headers).toMatchObject({
      nothing: bytes(""),
      "dparval.dead-letter.null-header": bytes("nothing"),
    });
    // The first item is kafkajs's decoder at work again.
    expect(headers?.constructor).toEqual([Object, bytes("c")]);
  });

  it("moves the offset only once the dead letter is stored", async () => {
    const topic = await rig.topicWith(ONE_BROKEN);
    const dead = await rig.topic();
    const { consumer, committed, drained } = await rig.member(topic);
    const atEachSend: number[] = [];
    const flaky = {
      send: async (record: Parameters<typeof rig.producer.send>[0]) => {
        atEachSend.push(await committed());
        if (atEachSend.length < 3) throw new Error("unavailable");
        return rig.producer.send(record);
      },
    };
    await consumer.run(filtered({ eachMessage, onInvalid: deadLetter(flaky, dead), commitIntervalMs: 0 }));
    await drained();
    expect(atEachSend).toEqual([1, 1, 1]);
    expect(await rig.readAll(dead)).toMatchObject([{ value: bytes(ONE_BROKEN[1]) }]);
  });

  it("names the message whose dead letter the broker refuses, and stops there", async () => {
    const topic = await rig.topicWith(["{}", "x".repeat(5000)]);
    const dead = await rig.topic(1, [{ name: "max.message.bytes", value: "1000" }]);
    const { consumer, crashes, committed } = await rig.member(topic);
    await consumer.run(filtered({ eachMessage, onInvalid: deadLetter(rig.producer, dead) }));
    await until(() => expect(crashes).toHaveLength(1));
    expect(crashes[0].error.message).toMatch(
      `Cannot send the message at ${topic}, partition 0, offset 1 to ${dead}: The request included a message larger`,
    );
    expect([crashes[0].restart, await committed()]).toEqual([false, 1]);
  });

  it("forwards a match that its handler rejects, as it came", async () => {
    const topic = await rig.topicWith(['{"total":1}', "{ }"]);
    const dead = await rig.topic();
    const reject = deadLetter(rig.producer, dead);
    const run = filtered({
      eachMessage: async (match) => {
        try {
          match.value.set("seen", true);
          match.value.path("total");
        } catch (error) {
          await reject({ ...match, error });
        }
      },
    });
    await rig.drain(topic, run);
    expect(await rig.readAll(dead)).toMatchObject([
      { value: bytes("{ }"), headers: { "dparval.dead-letter.error": bytes("total is not defined") } },
    ]);
  });

  it("refuses to send a dead letter to the topic it came from", async () => {
    const topic = await rig.topicWith(ONE_BROKEN);
    const { consumer, crashes } = await rig.member(topic);
    await consumer.run(filtered({ eachMessage, onInvalid: deadLetter(rig.producer, topic) }));
    await until(() => expect(crashes[0].error.message).toMatch(/its own topic.*offset 1/));
    expect(await rig.ends(topic)).toEqual([3]);
  });
}
