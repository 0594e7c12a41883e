import { getEventListeners } from "node:events";
import { NOT_JSON, Value } from "@dparval/core";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { RedisValues } from "../src/index.js";
import { FAULTS, isClaim, isRead, isStore } from "./support/proxy.js";
import { describeUsuallyOn, FOR_EVER, heldLoad, large, small, times } from "./support/rig.js";

describeUsuallyOn("standalone", (rig) => {
  test.each([{}, { keyPrefix: "app:", enableAutoPipelining: true }])(
    "50 concurrent misses share one load, and each gets its own Value, with %j",
    async (options) => {
      const { client } = await rig.connect(options);
      const key = rig.key();
      const load = vi.fn(async () => Buffer.from(large(0)));
      const get = () => new RedisValues(client).getOrLoad(key, load, { ttlMs: 600_000 });
      const values = await Promise.all(times(50, get));
      for (const [n, value] of values.entries()) value.set("n", n);
      expect(values.map(String)).toEqual(times(50, large));
      expect(await client.get(key)).toBe(large(0));
      expect(await client.pttl(key)).toBeGreaterThan(500_000);

      await client.pexpire(key, 100_000);
      expect((await get()).text()).toBe(large(0));
      expect(await client.pttl(key)).toBeLessThanOrEqual(100_000);
      expect(load).toHaveBeenCalledTimes(1);
    },
  );

  test("loads are not shared between keys or clients, nor remembered", async () => {
    const caches = await Promise.all(times(2, () => rig.connect({ keyPrefix: rig.key(":") })));
    const all = (from) =>
      Promise.all(
        times(4, (i) => caches[i % 2].cache.getOrLoad(i < 2 ? "a" : "b", () => from + i, FOR_EVER)),
      );
    expect((await all(0)).map(String)).toEqual(["0", "1", "2", "3"]);
    await caches[0].client.del("a");
    expect((await all(10)).map(String)).toEqual(["10", "1", "2", "3"]);
    expect(await caches[0].client.pttl("a")).toBe(-1);
  });

  test("the Value that load returns is not handed out", async () => {
    const own = Value.fromText(small(1));
    const value = await (await rig.connect()).cache.getOrLoad(rig.key(), () => own, FOR_EVER);
    own.set("n", 2);
    expect(value.text()).toBe(small(1));
  });

  test.each([null, false, 0, ""])("%j is a document, and is cached", async (document) => {
    const { cache } = await rig.connect();
    const key = rig.key();
    expect((await cache.getOrLoad(key, () => document, FOR_EVER)).value()).toBe(document);
    expect((await cache.getOrLoad(key, () => 1, FOR_EVER)).value()).toBe(document);
  });

  test.each([
    ["gives undefined", () => undefined, /^undefined$/],
    ["throws", () => JSON.parse("{"), /^SyntaxError/],
    ["rejects", () => Promise.reject(new Error("down")), /^Error: down$/],
    ["gives what is not JSON", () => Buffer.from("{oops"), /^TypeError: Cannot store this in Redis key/],
    ["gives what is past a limit", () => [[[1]]], /^TypeError: Cannot store this in Redis key/],
  ])("a load that %s is shared, stores nothing, and is tried again later", async (_, code, outcome) => {
    const { cache } = await rig.connect({}, { maxDepth: 2 });
    const key = rig.key();
    const load = vi.fn(code);
    for (const result of await Promise.all(
      times(5, () => cache.getOrLoad(key, load, FOR_EVER).then(String, String)),
    ))
      expect(result).toMatch(outcome);
    expect([load.mock.calls.length, await rig.names(`${key}*`)]).toEqual([1, []]);
    expect((await cache.getOrLoad(key, () => 1, FOR_EVER)).text()).toBe("1");
  });

  test.each(["master", "all"])(
    "a write during the load is kept and given, reading %s",
    async (scaleReads) => {
      const { cache } = await rig.connect({ scaleReads });
      const key = rig.key();
      const held = heldLoad();
      const calls = Promise.all(times(3, () => cache.getOrLoad(key, held.load, { ttlMs: 600_000 })));
      await held.started;
      await cache.set(key, { n: 2 });
      // A hit does not wait for the load.
      expect((await cache.getOrLoad(key, held.load, FOR_EVER)).text()).toBe(small(2));
      held.resolve({ n: 1 });
      expect((await calls).map(String)).toEqual(times(3, () => small(2)));
      expect([await rig.plain.get(key), await rig.plain.pttl(key)]).toEqual([small(2), -1]);
    },
  );

  test("what is stored is treated as get treats it, and is never replaced", async () => {
    const { cache } = await rig.connect();
    const [broken, hash, late] = times(3, () => rig.key());
    await Promise.all([rig.plain.set(broken, "{"), rig.plain.hset(hash, "a", "1")]);
    const load = vi.fn();
    expect((await cache.getOrLoad(broken, load, FOR_EVER)).type()).toBe(NOT_JSON);
    await expect(cache.getOrLoad(hash, load, FOR_EVER)).rejects.toThrow(`"${hash}" holds another type`);
    expect(load).not.toHaveBeenCalled();
    await expect(cache.getOrLoad(late, () => rig.plain.hset(late, "a", "1"), FOR_EVER)).rejects.toThrow(
      /another type/,
    );
  });

  test("bad arguments are named", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    const load = vi.fn();
    await expect(cache.getOrLoad(1, load, FOR_EVER)).rejects.toThrow(/key must/);
    await expect(cache.getOrLoad(key, Promise.resolve(1), FOR_EVER)).rejects.toThrow(/load must/);
    await expect(cache.getOrLoad(key, load, 5000)).rejects.toThrow(/options/);
    for (const options of [undefined, {}])
      await expect(cache.getOrLoad(key, load, options)).rejects.toThrow(
        /^getOrLoad needs ttlMs: .* or Infinity$/,
      );
    for (const ttlMs of [0, null, "5", Number.NEGATIVE_INFINITY])
      await expect(cache.getOrLoad(key, load, { ttlMs })).rejects.toThrow(/ttlMs must/);
    await expect(cache.getOrLoad(key, load, { ttlMs: 1, signal: {} })).rejects.toThrow(/signal must/);
    await expect(cache.getOrLoad(key, load, { ttl: 1 })).rejects.toThrow("getOrLoad has no option ttl");
    expect(load).not.toHaveBeenCalled();
  });

  test("a load may ask for another key, but not for its own", async () => {
    const { cache } = await rig.connect();
    const [key, other] = times(2, () => rig.key());
    await expect(
      cache.getOrLoad(key, () => cache.getOrLoad(key, () => 1, FOR_EVER), FOR_EVER),
    ).rejects.toThrow(/that same key/);
    expect(
      (await cache.getOrLoad(key, () => cache.getOrLoad(other, () => 1, FOR_EVER), FOR_EVER)).text(),
    ).toBe("1");
  });

  test("a load that has run for maxStallMs is not shared with new calls", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    const held = heldLoad();
    const first = cache.getOrLoad(key, held.load, FOR_EVER);
    await held.started;
    const now = performance.now.bind(performance);
    const later = vi.spyOn(performance, "now").mockImplementation(() => now() + 10_000);
    onTestFinished(() => later.mockRestore());
    const load = vi.fn(() => 2);
    expect((await Promise.all(times(2, () => cache.getOrLoad(key, load, FOR_EVER)))).map(String)).toEqual([
      "2",
      "2",
    ]);
    held.resolve(1);
    expect([(await first).text(), load.mock.calls.length]).toEqual(["2", 1]);
  });

  test.each([
    ["new", 2],
    ["stalled", 1],
  ])("calls that joined a stalled load share a new one, and take the %s one's result", async (_, result) => {
    const { cache, client } = await rig.connect({}, { maxStallMs: 100 });
    // So that the calls join, however slow the machine is.
    const frozen = vi.spyOn(performance, "now").mockReturnValue(performance.now());
    onTestFinished(() => frozen.mockRestore());
    const key = rig.key();
    const held = times(2, heldLoad);
    const first = cache.getOrLoad(key, held[0].load, FOR_EVER);
    await held[0].started;
    const patient = new RedisValues(client, { maxStallMs: 60_000 });
    const joined = Promise.all(times(3, () => patient.getOrLoad(key, held[1].load, FOR_EVER)));
    await held[1].started;
    held[result - 1].resolve(result);
    expect((await joined).map(String)).toEqual(times(3, () => `${result}`));
    for (const each of held) each.resolve(3);
    expect([`${await first}`, held[1].load.mock.calls.length]).toEqual([`${result}`, 1]);
  });

  test("a load that needs another key of its own batch does not wait for ever", async () => {
    const { cache } = await rig.connect({}, { maxStallMs: 50 });
    const [child, parent] = [rig.key(), rig.key()];
    const load = async (keys) => {
      await null;
      const inherited = await cache.getOrLoad(parent, () => 1, FOR_EVER);
      return new Map(keys.map((key) => [key, inherited]));
    };
    expect((await cache.getOrLoadMany([child, parent], load, FOR_EVER)).map(String)).toEqual(["1", "1"]);
  });

  describe("an abort", () => {
    const reason = new Error("stop");

    /** Calls that are all waiting for the first one's load. */
    async function waiting(count) {
      const { cache } = await rig.connect();
      const key = rig.key();
      const held = heldLoad();
      const controllers = times(count, () => new AbortController());
      const calls = controllers.map(({ signal }) =>
        cache.getOrLoad(key, held.load, { ttlMs: 600_000, signal }),
      );
      await held.started;
      return { cache, key, held, controllers, calls };
    }

    test("before the miss arrives loads nothing", async () => {
      const { client, cache } = await rig.connect();
      const key = rig.key();
      const load = vi.fn();
      const controller = new AbortController();
      const call = cache.getOrLoad(key, load, { ttlMs: 600_000, signal: controller.signal });
      controller.abort(reason);
      await expect(call).rejects.toBe(reason);
      await expect(cache.getOrLoad(key, load, { ttlMs: 600_000, signal: controller.signal })).rejects.toBe(
        reason,
      );
      await client.get(key);
      expect(load).not.toHaveBeenCalled();
    });

    test.each([0, 1])("of caller %i fails that caller alone", async (who) => {
      const { held, controllers, calls } = await waiting(2);
      controllers[who].abort(reason);
      await expect(calls[who]).rejects.toBe(reason);
      held.resolve({ n: 1 });
      expect((await calls[1 - who]).text()).toBe(small(1));
      expect(held.load).toHaveBeenCalledTimes(1);
      const isUnheard = ({ signal }) => getEventListeners(signal, "abort").length === 0;
      await vi.waitUntil(() => controllers.every(isUnheard), 10_000);
    });

    test("that fails the load itself makes the others share a new one", async () => {
      const { held, controllers, calls } = await waiting(4);
      held.load.mockResolvedValue({ n: 2 });
      controllers[0].abort(reason);
      held.reject(reason);
      await expect(calls[0]).rejects.toBe(reason);
      expect((await Promise.all(calls.slice(1))).map(String)).toEqual(times(3, () => small(2)));
      expect(held.load).toHaveBeenCalledTimes(2);
    });

    test("of every caller still stores the result", async () => {
      const { key, held, controllers, calls } = await waiting(1);
      controllers[0].abort(reason);
      await expect(calls[0]).rejects.toBe(reason);
      held.resolve({ n: 1 });
      await expect.poll(() => rig.plain.get(key), { timeout: 10_000 }).toBe(small(1));
    });

    test("of every caller lets the next one load afresh", async () => {
      const { cache, key, held, controllers, calls } = await waiting(1);
      controllers[0].abort(reason);
      await expect(calls[0]).rejects.toBe(reason);
      expect((await cache.getOrLoad(key, () => 2, FOR_EVER)).text()).toBe("2");
      // Vitest fails the run if this goes unhandled.
      held.reject(new Error("too late"));
    });
  });

  describe("through the proxy", () => {
    test.each(FAULTS)("a read, a claim and a write that meet '%s' cost no second load", async (fault) => {
      const { proxy, cache } = await rig.connectByProxy();
      const key = rig.key();
      const faults = [proxy.next(isRead, fault).then(() => proxy.next(isClaim, fault))];
      const load = vi.fn(() => {
        faults.push(proxy.next(isStore, fault));
        return Buffer.from(large(1));
      });
      const values = await Promise.all(times(20, () => cache.getOrLoad(key, load, { ttlMs: 600_000 })));
      expect(values.map(String)).toEqual(times(20, () => large(1)));
      expect(await Promise.all(faults)).toHaveLength(2);
      expect(await rig.plain.get(key)).toBe(large(1));
      expect(await rig.plain.pttl(key)).toBeGreaterThan(500_000);
    });

    test("a resent write does not overwrite one that came in between", async () => {
      const { proxy, cache } = await rig.connectByProxy();
      const key = rig.key();
      await cache.getOrLoad(`{${key}}`, () => 1, FOR_EVER);
      const dropped = proxy.next(isStore, "drop reply");
      const call = cache.getOrLoad(key, () => ({ n: 1 }), FOR_EVER);
      await dropped;
      await proxy.next(isStore, "delay");
      expect(await rig.plain.getset(key, small(2))).toBe(small(1));
      proxy.resume();
      expect([(await call).text(), await rig.plain.get(key)]).toEqual([small(2), small(2)]);
    });

    test("calls that come while a load runs join it", async () => {
      const { client, cache } = await rig.connectByProxy();
      const key = rig.key();
      const held = heldLoad();
      const calls = [];
      for (let i = 0; i < 10; i++) {
        calls.push(cache.getOrLoad(key, held.load, FOR_EVER));
        await Promise.all([held.started, client.get(key)]);
      }
      held.resolve({ n: 1 });
      expect((await Promise.all(calls)).map(String)).toEqual(times(10, () => small(1)));
      expect(held.load).toHaveBeenCalledTimes(1);
    });
  });
});
