import { Value } from "@dparval/core";
import { expect, it } from "vitest";
import { filtered, fromKafka, toKafka } from "../../src/index.js";
import { numbered, rig } from "../support/rig.js";
import { bytes, change, envelope, GUID_PREFIX, ID_PREFIX } from "../support/samples.js";

export function formats() {
  it("keeps a tombstone, an empty value and JSON null apart", async () => {
    const topic = await rig.topicWith([null, "", "null"]);
    const heard: string[] = [];
    const run = filtered({
      eachMessage: ({ message, value }) => heard.push(`${message.offset} is ${value.text()}`),
      onInvalid: ({ message, error }) => heard.push(`${message.offset} is ${error.message.match(/empty/)}`),
      onTombstone: ({ message }) => heard.push(`${message.offset} is a tombstone`),
    });
    await rig.drain(topic, run);
    expect(heard).toEqual(["0 is a tombstone", "1 is empty", "2 is null"]);
    expect(run.counts).toEqual({ seen: 3, matched: 1, invalid: 1, tombstones: 1 });

    const again = (await rig.readAll(topic)).map((message) => toKafka(fromKafka(message), { key: "k" }));
    const copies = await rig.readAll(await rig.topicWith(again));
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
        return rig.producer.send({ topic: out, messages: [toKafka(value)] });
      },
      onInvalid: ({ error }) => errors.push(error.message),
    });
    await rig.drain(topic, run);

    expect(await rig.readAll(out)).toMatchObject(
      prefixes.map((prefix) => ({ key, headers, value: bytes(prefix, envelope(change("Grace"))) })),
    );
    expect(errors).toEqual([expect.stringMatching(/offset 5\. It is JSON, but no Connect envelope/)]);
    expect(run.counts).toEqual({ seen: 6, matched: 3, invalid: 1, tombstones: 1 });
  });

  it("sends plain Uint8Arrays as value, key and header", async () => {
    const view = (text: string) => new TextEncoder().encode(`..${text}..`).subarray(2, -2);
    const message = toKafka(Value.fromBytes(view("[1]")), {
      key: view("k"),
      headers: { h: [view("a"), "b"] },
    });
    expect(await rig.readAll(await rig.topicWith([message]))).toMatchObject([
      { key: bytes("k"), value: bytes("[1]"), headers: { h: [bytes("a"), bytes("b")] } },
    ]);
  });

  it("reads in the fetch buffer, and lets go of it on detach", async () => {
    const wanted = { key: "k", headers: { h: "v" }, value: '{"keep":true}' };
    const topic = await rig.topicWith([...numbered(1000), wanted]);
    const kept: Value[] = [];
    await rig.drain(topic, filtered({ where: { keep: true }, eachMessage: ({ value }) => kept.push(value) }));
    const held = ({ key, value, headers }: ReturnType<typeof toKafka>) =>
      [key, value, headers.h].map((part) => (part as Buffer).buffer.byteLength);
    expect(Math.min(...held(toKafka(kept[0])))).toBeGreaterThan(10_000);
    expect(held(toKafka(kept[0].detach()))).toEqual([1, wanted.value.length, 1]);
  });

  it("passes core's options on", async () => {
    const topic = await rig.topicWith(["[1]", "[[1]]", '["longer"]']);
    const run = filtered({ maxDepth: 1, maxBytes: 8, onInvalid: "skip", eachMessage() {} });
    await rig.drain(topic, run);
    expect(run.counts).toEqual({ seen: 3, matched: 1, invalid: 2, tombstones: 0 });
  });
}
