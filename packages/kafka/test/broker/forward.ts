import { compileTransform, Value } from "@dparval/core";
import { expect, it } from "vitest";
import { deadLetter, type ForwardOptions, forward, type InvalidMessage } from "../../src/index.js";
import type { TestClient } from "../support/clients.js";
import { byKey, pipeline } from "../support/pipeline.js";
import { FULL_MATRIX, numbered, range, rig, until } from "../support/rig.js";
import { AVRO, bytes, envelope, GUID_PREFIX, ID_PREFIX } from "../support/samples.js";

const BROKER_DEFAULT_LIMIT = { name: "max.message.bytes", value: "1048588" };

const scrub = compileTransform({
  where: { level: { $ne: "debug" } },
  redact: [/token/i],
  mask: ["email"],
  rename: { msg: "message" },
});
const LOG = '{"msg":"to ada@example.com", "token":7,"id":9007199254740993}';
const CLEAN = '{"message":"to ***", "token":"***","id":9007199254740993}';

export function forwarding(client: TestClient) {
  async function forwarded(items: Parameters<typeof rig.topicWith>[0], options: Partial<ForwardOptions>) {
    const [input, topic] = await Promise.all([rig.topicWith(items), rig.topic(1, [BROKER_DEFAULT_LIMIT])]);
    const errors: InvalidMessage[] = [];
    const onInvalid = ({ error }: { error: InvalidMessage }) => errors.push(error);
    const run = forward({ producer: client.producer, topic, onInvalid, ...options });
    await client.drain(input, run);
    const messages = await rig.readAll(topic);
    return { messages, values: messages.map(({ value }) => value), errors, counts: run.counts };
  }

  /** Runs until the client reports an error. */
  async function blocked(items: string[], options: (input: string) => Partial<ForwardOptions>) {
    const [input, topic] = await Promise.all([rig.topicWith(items), rig.topic()]);
    const { consumer, errors, committed } = await client.member(input);
    await consumer.run(forward({ producer: client.producer, topic, ...options(input) }));
    await until(() => expect(errors()).not.toEqual([]));
    await consumer.disconnect();
    return { error: errors()[0], committed: await committed(), sent: (await rig.ends(topic))[0] };
  }

  it("sends each result and tombstone in order, with its key and headers", async () => {
    const [key, headers] = [Buffer.from([0, 0xff]), { trace: [bytes("a"), bytes("b")] }];
    const dead = await rig.topic();
    const { messages, counts } = await forwarded(
      [{ key, headers, value: LOG }, '{"level":"debug"}', { key, headers, value: null }, AVRO, "[1.0]"],
      { transform: scrub, onInvalid: deadLetter(client.producer, dead) },
    );
    expect(messages).toMatchObject([
      { key, headers, value: bytes(CLEAN) },
      { key, headers, value: null },
      { key: null, value: bytes("[1.0]") },
    ]);
    expect(await rig.readAll(dead)).toMatchObject([{ value: AVRO }]);
    expect(counts).toEqual({ seen: 5, matched: 2, invalid: 1, tombstones: 1 });
  });

  it("takes filtered's options, and needs no transform", async () => {
    const deleted: string[] = [];
    const { values, errors } = await forwarded([...numbered(4), null, "{"], {
      where: { n: { $gte: 1 } },
      whereMessage: ({ offset }) => offset !== "2",
      onTombstone: ({ message }) => deleted.push(message.offset),
    });
    expect([values.map(String), deleted]).toEqual([['{"n":1}', '{"n":3}'], ["4"]]);
    expect(errors).toMatchObject([{ offset: "5" }]);
  });

  it("gives onInvalid what a step fails on, what is not JSON and what is encoded twice", async () => {
    const thrower = () => {
      throw "no key";
    };
    const transform = compileTransform({ set: { id: thrower }, rename: { a: "b" } });
    const { values, errors } = await forwarded(['{"a":1,"b":2}', '{"id":1}', '{"a":1,}', '"{}"', '{"a":1}'], {
      transform,
    });
    expect(values).toEqual([bytes('{"b":1}')]);
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^Cannot transform the message at .*partition 0, offset 0\. /),
      expect.stringMatching(/^Cannot transform .*offset 1\. .*no key/),
      expect.stringMatching(/^Cannot read .*offset 2\. .*trailing comma/),
      expect.stringMatching(/^Cannot read .*offset 3\. .*envelope: "string"/),
    ]);
  });

  it("by default sends what is before a failed step, and goes no further", async () => {
    const transform = compileTransform({ rename: { a: "b" } });
    expect(await blocked(["{}", '{"a":1,"b":2}', "{}"], () => ({ transform }))).toEqual({
      error: expect.stringMatching(/Cannot transform .*offset 1/),
      committed: 1,
      sent: 1,
    });
  });

  it.each([
    [undefined, (json: string) => json],
    ["connect", envelope],
    ["string", JSON.stringify],
  ] as const)("keeps the schema's id and the envelope %s, unless the shape is new", async (name, wrap) => {
    const headers = { __value_schema_id: GUID_PREFIX, __key_schema_id: ID_PREFIX };
    const items = [wrap(LOG), bytes(ID_PREFIX, wrap(LOG)), { key: "k", headers, value: wrap(LOG) }];
    const select = compileTransform({ select: { id: "id" } });
    const [edited, selected] = await Promise.all([
      forwarded(items, { envelope: name, transform: scrub }),
      forwarded(items, { envelope: name, transform: select }),
    ]);
    expect(edited.values).toEqual([bytes(wrap(CLEAN)), bytes(ID_PREFIX, wrap(CLEAN)), bytes(wrap(CLEAN))]);
    expect(edited.messages[2].headers).toEqual(headers);
    const json = '{"id":9007199254740993}';
    expect(selected.values.map(String)).toEqual(Array(3).fill(name === "string" ? wrap(json) : json));
    const { key, headers: kept } = selected.messages[2];
    expect([key, kept]).toEqual([bytes("k"), { __key_schema_id: ID_PREFIX }]);
  });

  it("sends nothing that is beside a Connect envelope's members, where no step would see it", async () => {
    const exact = ['{ "payload": {"token":1}, "schema": "s" }\n', '{"schema":null,"payload":true}'];
    const loose = [
      '"token":1,"payload":{}',
      '"payload":{"token":1},"payload":{}',
      '"payload":null,"token":1',
    ];
    const items = [...exact, ...loose.map((members) => `{"schema":null,${members}}`)];
    const { values, errors } = await forwarded(items, { envelope: "connect", transform: scrub });
    expect(values.map(String)).toEqual([exact[0].replace("1", '"***"'), exact[1]]);
    expect(errors.map(String)).toEqual(Array(3).fill(expect.stringMatching("is no Connect envelope")));
  });

  it("does not drop an event that is encoded three times in silence", async () => {
    const thrice = JSON.stringify(JSON.stringify('{"n":1}'));
    const { errors } = await forwarded([thrice, JSON.stringify('"[quoted]"'), '{"n":1}'], {
      where: { n: 1 },
    });
    expect(errors).toMatchObject([{ offset: "0" }]);
  });

  it("keeps an empty key, value and header apart from null", async () => {
    const [key, dead] = [bytes(""), await rig.topic()];
    const items = ["{}", null, ""].map((value) => ({ key, value, headers: { empty: key } }));
    const { messages } = await forwarded(items, { onInvalid: deadLetter(client.producer, dead) });
    const all = [...messages, ...(await rig.readAll(dead))];
    expect(all.map((each) => [each.key, each.headers?.empty, each.value])).toEqual([
      [key, key, bytes("{}")],
      [key, key, null],
      [key, key, bytes("")],
    ]);
  });

  it("sends a Connect tombstone on as it came", async () => {
    const { values } = await forwarded([envelope("null")], { envelope: "connect", transform: scrub });
    expect(values).toEqual([bytes(envelope("null"))]);
  });

  it("stays within a broker's default limit when results are a thousand times as large", async () => {
    const transform = compileTransform({ set: { text: "x".repeat(10_000) } });
    const { values } = await forwarded(numbered(300), { transform });
    expect(values.map((value) => JSON.parse(String(value)).n)).toEqual(range(0, 300));
  });

  it("names a result that is too large by itself, and goes no further", async () => {
    const topic = await rig.topic(1, [BROKER_DEFAULT_LIMIT]);
    const transform = compileTransform({ set: { big: () => "x".repeat(1_100_000) } });
    const { error, committed } = await blocked(["{}", '{"big":1}', "{}"], () => ({ topic, transform }));
    expect(error).toMatch(/Cannot send the message at .*offset 1 to .*(larger than|too large)/);
    expect([committed, await rig.ends(topic)]).toEqual([1, [1]]);
  });

  it("takes a function of the user's, and gives it only JSON", async () => {
    const transform = (value: Value) => (value.has("drop") ? undefined : Value.from([value]));
    const { values, errors } = await forwarded(['{"drop":1}', "{", "{}"], { transform });
    expect([values, errors.length]).toEqual([[bytes("[{}]")], 1]);
  });

  it.each([
    ["an async transform", () => ({ transform: async () => {} }), /transform returned a promise/],
    ["a plain result", () => ({ transform: () => ({}) }), /must return a Value or undefined, not Object/],
    ["its own topic", (topic: string) => ({ topic }), /would come back for ever/],
  ])("does not skip messages for %s", async (_name, options, error) => {
    const outcome = await blocked(["{}"], (input) => ({ onInvalid: "skip", ...(options(input) as object) }));
    expect(outcome).toEqual({ error: expect.stringMatching(error), committed: 0, sent: 0 });
  });

  it.each(FULL_MATRIX ? ["SIGKILL", "SIGSTOP"] : ["SIGKILL"])(
    "loses nothing, and repeats some, when a process gets %s after a send",
    async (signal) => {
      const job = await pipeline({ client: client.name });
      await job.feed(1000);
      const first = job.start({ fault: { when: "after", method: "send", signal } });
      await first.prints("fault");
      job.start();
      await job.drained();
      if (signal === "SIGSTOP") {
        first.child.kill("SIGCONT");
        await first.prints("assigned", 2);
        await job.feed(200);
        await job.drained();
      }
      const [results, letters] = await Promise.all([rig.readAll(job.output), rig.readAll(job.dead)]);
      const firsts = (messages: Parameters<typeof byKey>[0]) =>
        Object.entries(byKey(messages))
          .sort()
          .map(([key, values]) => [key, [...new Set(values)]]);
      expect([firsts(results), firsts(letters)]).toEqual([firsts(job.results()), firsts(job.letters())]);
      expect(results.length + letters.length).toBeGreaterThan(job.results().length + job.letters().length);
    },
  );
}
