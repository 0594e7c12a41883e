import { getEventListeners } from "node:events";
import { describe, expect, it } from "vitest";
import { InvalidJson, Value, ValueChannel, ValueCollection } from "../src/index.js";

describe("[C1] ValueCollection", () => {
  it("filters, plucks and writes its members", () => {
    const users = ValueCollection.fromLines('\ufeff{"id":1.0,"pro":true}\r\n\n{\n  "id": 2\n}');
    expect(users.push({ pro: true })).toBe(3);
    expect([users.length, users.at(-1).text(), users.at(3), [...users].length]).toEqual([
      3,
      '{"pro":true}',
      undefined,
      3,
    ]);
    expect(users.filter({ pro: true }).pluck("id").values()).toEqual([1]);
    users
      .filter((user) => user.has("id"))
      .at(0)
      .set("pro", false);
    expect(String(users.lines())).toBe('{"id":1.0,"pro":false}\n{"id":2}\n{"pro":true}\n');
    expect(String(users.bytes())).toBe('[{"id":1.0,"pro":false},{\n  "id": 2\n},{"pro":true}]');
    expect(JSON.stringify(users.pluck("id"))).toBe("[1,2]");
    expect(() => new ValueCollection(Buffer.from("{}"))).toThrow(/use fromLines/);
    expect(String(new ValueCollection().bytes())).toBe("[]");
  });

  it("is not rounded by JSON.stringify", () => {
    const write = () => JSON.stringify(ValueCollection.fromLines("9007199254740993"));
    if (JSON.rawJSON) expect(write()).toBe("[9007199254740993]");
    else expect(write).toThrow(TypeError);
  });

  it("keeps a NOT_JSON member, and throws its error rather than write it", () => {
    const values = ValueCollection.fromLines(Buffer.from("1\n{\n"));
    expect(values.values()).toEqual([1, null]);
    expect(() => values.bytes()).toThrow(InvalidJson);
    expect(() => values.lines()).toThrow(/line 2/);
  });
});

describe("ValueChannel", () => {
  const settled = () => new Promise(setImmediate);

  it.each([0, 2])("[C2] makes send wait while %i Values are unreceived", async (capacity) => {
    const channel = new ValueChannel(capacity);
    const sent = [];
    for (const n of [0, 1, 2, 3]) channel.send(n).then(() => sent.push(n));
    for (const n of [0, 1]) {
      await settled();
      expect(sent.length).toBe(capacity + n);
      expect((await channel.receive()).value()).toBe(n);
    }
  });

  it("[C2] gives each Value to one receiver, in order", async () => {
    const channel = new ValueChannel(3);
    const values = Array.from({ length: 100 }, (_, n) => Value.from(n));
    const received = [];
    const workers = [0, 1, 2].map(async () => {
      for await (const value of channel) received.push(value);
    });
    for (const value of values) await channel.send(value);
    channel.close();
    await Promise.all(workers);
    expect(received.map((value) => values.indexOf(value)).sort((a, b) => a - b)).toEqual([...values.keys()]);
  });

  it("[C3] drains after a close, and leaves no one waiting", async () => {
    const full = new ValueChannel(1);
    await full.send(1);
    const waiting = full.send(2);
    full.close(new Error("upstream"));
    await expect(waiting).rejects.toThrow(/closed channel/);
    await expect(full.send(3)).rejects.toThrow(/closed channel/);
    expect((await full.receive()).value()).toBe(1);
    await expect(full.receive()).rejects.toThrow("upstream");

    const empty = new ValueChannel();
    const receivers = [empty.receive(), empty.receive()];
    empty.close();
    expect(await Promise.all([...receivers, empty.receive()])).toEqual([undefined, undefined, undefined]);
  });

  it("[C3] sends and takes nothing on an abort, and leaves no listener", async () => {
    const channel = new ValueChannel();
    for (const wait of [(options) => channel.send("lost", options), (options) => channel.receive(options)]) {
      const controller = new AbortController();
      const waiting = wait(controller);
      controller.abort(new Error("enough"));
      await expect(waiting).rejects.toThrow("enough");
      await expect(wait(controller)).rejects.toThrow("enough");
    }
    const { signal } = new AbortController();
    const [, value] = await Promise.all([channel.send("kept", { signal }), channel.receive({ signal })]);
    expect([value.value(), getEventListeners(signal, "abort")]).toEqual(["kept", []]);
    expect(() => new ValueChannel(-1)).toThrow(RangeError);
  });
});

it("[C3] any number of waiters, on any channels, share one listener on their signal", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const channels = [new ValueChannel(), new ValueChannel()];
  const listeners = () => getEventListeners(signal, "abort").length;
  const served = channels[0].receive({ signal });
  await channels[0].send(1);
  expect([(await served).text(), listeners()]).toEqual(["1", 0]);

  const waits = Array.from({ length: 3000 }, (_, i) =>
    i % 2 ? channels[0].receive({ signal }) : channels[1].send(i, { signal }),
  );
  expect([(await channels[1].receive()).text(), listeners()]).toEqual(["0", 1]);
  controller.abort("stop");
  const reasons = (await Promise.allSettled(waits)).map(({ reason }) => reason);
  expect([reasons, listeners()]).toEqual([[undefined, ...Array(2999).fill("stop")], 0]);
});

it("[C3] a channel refuses an unknown option, and a signal that is not in options", async () => {
  const [channel, controller] = [new ValueChannel(1), new AbortController()];
  for (const options of [{ timeout: 5 }, controller.signal]) {
    await expect(channel.send(1, options)).rejects.toThrow(TypeError);
    await expect(channel.receive(options)).rejects.toThrow(TypeError);
  }
});
