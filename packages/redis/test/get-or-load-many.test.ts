import { expect, test, vi } from "vitest";
import { RedisValues } from "../src/index.js";
import { describeUsuallyOn, FOR_EVER, heldLoad, times } from "./support/rig.js";

const texts = (values) => values.map((value) => value?.text());
const mapOf = (keys, document) => new Map(keys.map((key) => [key, document]));

describeUsuallyOn("cluster", (rig) => {
  test.each([{}, { keyPrefix: "app:", enableAutoPipelining: true }])(
    "loads each missing key once, keeps the order, and stores only what it asked for, with %j",
    async (options) => {
      const { client, cache } = await rig.connect(options);
      const [hit, a, none, b, extra] = times(5, () => rig.key());
      await cache.set(hit, 0);
      const load = vi.fn(
        async () =>
          new Map([
            [b, null],
            [a, { n: 1 }],
            [hit, 9],
            [extra, 9],
          ]),
      );
      const values = await cache.getOrLoadMany([a, hit, none, b, a], load, { ttlMs: 600_000 });
      values[0].set("n", 2);
      expect(texts(values)).toEqual(['{"n":2}', "0", undefined, "null", '{"n":1}']);
      expect(load.mock.calls).toEqual([[[a, none, b]]]);
      expect(texts(await cache.getMany([hit, a, none, b, extra]))).toEqual([
        "0",
        '{"n":1}',
        undefined,
        "null",
        undefined,
      ]);
      expect(await client.pttl(a)).toBeGreaterThan(500_000);
      expect(await rig.names(`*${none}*`)).toEqual([]);
    },
  );

  test("hits are one MGET, and no keys are no command", async () => {
    const { proxy, cache, key } = await rig.connectByProxy();
    proxy.commands.length = 0;
    const load = vi.fn();
    expect(await cache.getOrLoadMany([], load, FOR_EVER)).toEqual([]);
    expect(texts(await cache.getOrLoadMany([key, key], load, FOR_EVER))).toEqual(['{"n":1}', '{"n":1}']);
    expect([proxy.commands.map(([name]) => name), load.mock.calls]).toEqual([["mget"], []]);
  });

  test("2,000 misses are one load, which may change its array", async () => {
    const { cache } = await rig.connect();
    const keys = times(2000, () => rig.key());
    const load = vi.fn((missing) => new Map(missing.splice(0).map((key, i) => [key, i])));
    expect(texts(await cache.getOrLoadMany(keys, load, FOR_EVER))).toEqual(times(2000, String));
    expect([texts(await cache.getMany(keys)), load.mock.calls.length]).toEqual([times(2000, String), 1]);
  });

  test("shares loads, key by key, with other calls of either kind", async () => {
    const { cache } = await rig.connect();
    const [a, b, c] = times(3, () => rig.key());
    const [first, second] = [heldLoad(), heldLoad()];
    const calls = [cache.getOrLoadMany([a, b], first.load, FOR_EVER)];
    await first.started;
    const one = cache.getOrLoad(a, () => expect.unreachable(), FOR_EVER);
    calls.push(cache.getOrLoadMany([c, b], second.load, FOR_EVER));
    await second.started;
    first.resolve(mapOf([a, b], 1));
    second.resolve(mapOf([c], 2));
    expect((await Promise.all(calls)).map(texts)).toEqual([
      ["1", "1"],
      ["2", "1"],
    ]);
    expect([(await one).text(), second.load.mock.calls]).toEqual(["1", [[[c]]]]);
  });

  test("a delete or a write during the load affects its own key alone", async () => {
    const { cache } = await rig.connect();
    const keys = times(3, () => rig.key());
    const load = async (missing) => {
      await Promise.all([new RedisValues(rig.plain).delete(keys[0]), rig.plain.set(keys[1], "2")]);
      return mapOf(missing, 1);
    };
    expect(texts(await cache.getOrLoadMany(keys, load, FOR_EVER))).toEqual(["1", "2", "1"]);
    expect(texts(await cache.getMany(keys))).toEqual([undefined, "2", "1"]);
  });

  test.each([
    ["throws", () => JSON.parse("{"), SyntaxError],
    ["gives an array", (keys) => keys.map(() => 1), /must return a Map from Redis keys/],
    ["gives a Map by number", () => new Map([[1, 1]]), /must return a Map from Redis keys/],
    ["gives what is not JSON", (keys) => mapOf(keys, Buffer.from("{")), /Cannot store this in Redis key/],
  ])("a load that %s fails the call, and leaves nothing", async (_, load, error) => {
    const { cache } = await rig.connect();
    const stem = rig.key();
    await expect(cache.getOrLoadMany([`${stem}a`, `${stem}b`], load, FOR_EVER)).rejects.toThrow(error);
    await expect.poll(() => rig.names(`${stem}*`), { timeout: 10_000 }).toEqual([]);
  });

  test("a key of another type is named, and is not loaded", async () => {
    const { cache } = await rig.connect();
    const [hash, key] = times(2, () => rig.key());
    await rig.plain.hset(hash, "a", "1");
    const held = heldLoad();
    await expect(cache.getOrLoadMany([key, hash], held.load, FOR_EVER)).rejects.toThrow(
      `"${hash}" holds another type`,
    );
    await held.started;
    expect(held.load.mock.calls).toEqual([[[key]]]);
  });

  test("bad arguments are named, and so is a load that asks for one of its own keys", async () => {
    const { cache } = await rig.connect();
    const keys = times(2, () => rig.key());
    const load = vi.fn();
    await expect(cache.getOrLoadMany(keys[0], load, FOR_EVER)).rejects.toThrow(/must be an array/);
    await expect(cache.getOrLoadMany([1], load, FOR_EVER)).rejects.toThrow(/Each key must/);
    await expect(cache.getOrLoadMany(keys, load)).rejects.toThrow("getOrLoadMany needs ttlMs");
    const signal = AbortSignal.abort(new Error("stop"));
    await expect(cache.getOrLoadMany(keys, load, { ttlMs: 1, signal })).rejects.toThrow("stop");
    expect(load).not.toHaveBeenCalled();
    const nested = () => cache.getOrLoad(keys[1], () => 1, FOR_EVER);
    await expect(cache.getOrLoadMany(keys, nested, FOR_EVER)).rejects.toThrow(/that same key/);
  });
});
