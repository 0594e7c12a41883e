import { compileFilter, Value } from "@dparval/core";
import { expect, it } from "vitest";
import { deadLetter, type FilteredOptions, filtered, fromKafka, toKafka } from "../../src/index.js";
import type { TestClient } from "../support/clients.js";
import { numbered, rig } from "../support/rig.js";
import { AVRO, bytes, change, envelope, GUID_PREFIX, ID_PREFIX } from "../support/samples.js";

export function formats(client: TestClient) {
  it("keeps a tombstone, an empty value and JSON null apart", async () => {
    const topic = await rig.topicWith([null, "", "null"]);
    const heard: string[] = [];
    const run = filtered({
      eachMessage: ({ message, value }) => heard.push(`${message.offset} is ${value.text()}`),
      onInvalid: ({ message, error }) => heard.push(`${message.offset} is ${error.message.match(/empty/)}`),
      onTombstone: ({ message }) => heard.push(`${message.offset} is a tombstone`),
    });
    await client.drain(topic, run);
    expect(heard).toEqual(["0 is a tombstone", "1 is empty", "2 is null"]);
    expect(run.counts).toEqual({ seen: 3, matched: 1, invalid: 1, tombstones: 1 });

    const again = (await rig.readAll(topic)).map((message) => toKafka(fromKafka(message), { key: "k" }));
    const copies = await rig.readAll(await client.topicWith(again));
    expect(copies.map(({ value }) => value)).toEqual([null, bytes(""), bytes("null")]);
  });

  it("filters inside prefixes and envelopes, and forwards edits with both intact", async () => {
    const prefixes = ["", ID_PREFIX, GUID_PREFIX];
    const headers = { trace: [bytes("a"), bytes("b")], one: Buffer.from([0xff]) };
    const key = Buffer.from([0, 0xfe]);
    const topic = await rig.topicWith([
      ...prefixes.map((prefix) => ({ key, headers, value: bytes(prefix, envelope(change("Ada"))) })),
      envelope(change("Bob")),
      envelope("null"),
      change("Ada"),
    ]);
    const out = await rig.topic();
    const errors: string[] = [];
    const run = filtered({
      envelope: "connect",
      where: { "after.name": "Ada", ts_ns: 1766000000123456789n },
      eachMessage: ({ value }) => {
        value.set("after.name", "Grace");
        return client.producer.send({ topic: out, messages: [toKafka(value)] });
      },
      onInvalid: ({ error }) => errors.push(error.message),
    });
    await client.drain(topic, run);

    expect(await rig.readAll(out)).toMatchObject(
      prefixes.map((prefix) => ({ key, headers, value: bytes(prefix, envelope(change("Grace"))) })),
    );
    expect(errors).toEqual([expect.stringMatching(/offset 5\. It is JSON, but no Connect envelope/)]);
    expect(run.counts).toEqual({ seen: 6, matched: 3, invalid: 1, tombstones: 1 });
  });

  it.each([false, true])("gives a query and a predicate the same messages (trusted: %s)", async (trusted) => {
    const texts = [
      '{"n":1}',
      '{"n":2}',
      ' {"n":1}',
      "[1]",
      "1",
      "null",
      "",
      "nope",
      ...(trusted ? [] : ['{"n":1']),
    ];
    const kinds = [
      null,
      AVRO,
      ...["", ID_PREFIX, GUID_PREFIX].flatMap((prefix) => texts.map((text) => bytes(prefix, text))),
    ];
    const topic = await rig.topicWith(kinds);
    const outcome = async (where: FilteredOptions["where"]) => {
      const heard: string[] = [];
      const run = filtered({
        where,
        trusted,
        eachMessage: ({ message, value }) => {
          value.set("n", 3);
          heard.push(`${message.offset} ${toKafka(value).value.toString("hex", 0, 40)}`);
        },
        onInvalid: ({ error }) => heard.push(error.message),
        onTombstone: ({ message }) => heard.push(message.offset),
      });
      await client.drain(topic, run);
      return { heard, counts: run.counts };
    };
    const byQuery = await outcome({ n: 1 });
    expect(byQuery.counts.matched).toBe(6);
    expect(byQuery).toEqual(await outcome((value) => value.get("n")?.asNumber() === 1));
  });

  it("does not let a query drop an event that was encoded twice", async () => {
    const twice = (json: string) => JSON.stringify(json);
    const order = twice('{"type":"order"}');
    const topic = await rig.topicWith([
      order,
      bytes(ID_PREFIX, ` ${twice(" [1]")}`),
      twice("[INFO] up"),
      "{}",
    ]);
    const outcome = async (options: Partial<FilteredOptions>) => {
      const heard: string[] = [];
      const run = filtered({
        where: { type: "order" },
        eachMessage: ({ message, value }) => heard.push(`${message.offset} is ${value.text()}`),
        onInvalid: ({ error }) => heard.push(`${error.offset}: ${error.cause.message}`),
        ...options,
      });
      await client.drain(topic, run);
      return heard;
    };
    for (const where of [{ type: "order" }, compileFilter({ type: "order" })])
      expect(await outcome({ where })).toEqual([
        expect.stringMatching(/^0: .*envelope: "string"$/),
        expect.stringMatching(/^1: .*envelope: "string"$/),
      ]);
    expect(await outcome({ envelope: "string" })).toEqual([
      '0 is {"type":"order"}',
      expect.stringMatching(/^2: Invalid JSON/),
      expect.stringMatching(/^3: It is JSON, but not the string/),
    ]);
    expect(await outcome({ where: (value) => value.text() === order })).toEqual([`0 is ${order}`]);
  });

  it("sends plain Uint8Arrays as value, key and header", async () => {
    const view = (text: string) => new TextEncoder().encode(`..${text}..`).subarray(2, -2);
    const message = toKafka(Value.fromBytes(view("[1]")), {
      key: view("k"),
      headers: { h: [view("a"), "b"] },
    });
    expect(await rig.readAll(await client.topicWith([message]))).toMatchObject([
      { key: bytes("k"), value: bytes("[1]"), headers: { h: [bytes("a"), bytes("b")] } },
    ]);
  });

  // Confluent's client copies each message.
  const onKafkaJs = it.runIf(client.name === "kafkajs");
  onKafkaJs("reads in the fetch buffer, and lets go of it on detach", async () => {
    const wanted = { key: "k", headers: { h: "v" }, value: '{"keep":true}' };
    const topic = await rig.topicWith([...numbered(1000), wanted]);
    const kept: Value[] = [];
    await client.drain(
      topic,
      filtered({ where: { keep: true }, eachMessage: ({ value }) => kept.push(value) }),
    );
    const held = ({ key, value, headers }: ReturnType<typeof toKafka>) =>
      [key, value, headers.h].map((part) => (part as Buffer).buffer.byteLength);
    expect(Math.min(...held(toKafka(kept[0])))).toBeGreaterThan(10_000);
    expect(held(toKafka(kept[0].detach()))).toEqual([1, wanted.value.length, 1]);
  });

  it("forwards an unreadable message as it came, with where from and why", async () => {
    const key = Buffer.from([0xff, 0]);
    const headers = { trace: [bytes("a"), bytes("b")], binary: Buffer.from([0xc3]), empty: bytes("") };
    const topic = await rig.topicWith([{ key, headers, value: AVRO, timestamp: "1766000000000" }, ""]);
    const dead = await rig.topic();
    await client.drain(topic, filtered({ eachMessage() {}, onInvalid: deadLetter(client.producer, dead) }));
    const origin = {
      "dparval.dead-letter.topic": bytes(topic),
      "dparval.dead-letter.offset": bytes("0"),
      "dparval.dead-letter.timestamp": bytes("1766000000000"),
    };
    expect(await rig.readAll(dead)).toMatchObject([
      { key, value: AVRO, headers: { ...headers, ...origin } },
      { key: null, value: bytes("") },
    ]);
  });

  it("takes a tiny Avro record for JSON, unless a query asks for a member", async () => {
    // Avro's encoding of a record whose only field is the integer 25.
    const topic = await rig.topicWith([bytes(ID_PREFIX, Buffer.from([0x32]))]);
    const heard: unknown[] = [];
    await client.drain(topic, filtered({ eachMessage: ({ value }) => heard.push(value.value()) }));
    expect(heard).toEqual([2]);
    const run = filtered({ where: { n: 25 }, eachMessage() {} });
    await client.drain(topic, run);
    expect(run.counts).toEqual({ seen: 1, matched: 0, invalid: 0, tombstones: 0 });
  });

  it("passes core's options on", async () => {
    const topic = await rig.topicWith(["[1]", "[[1]]", '["longer"]']);
    const run = filtered({ maxDepth: 1, maxBytes: 8, onInvalid: "skip", eachMessage() {} });
    await client.drain(topic, run);
    expect(run.counts).toEqual({ seen: 3, matched: 1, invalid: 2, tombstones: 0 });
  });
}
