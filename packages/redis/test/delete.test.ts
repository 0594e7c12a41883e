// delete, and the lease by which a load notices it.
import { describe, expect, test, vi } from "vitest";
import { RedisValues } from "../src/index.js";
import { FAULTS, isClaim, isDelete, isStore } from "./support/proxy.js";
import { describeUsuallyOn, FOR_EVER, heldLoad, times } from "./support/rig.js";

describeUsuallyOn("cluster", (rig) => {
  const leasesOf = (key) => rig.names(`${key}:dparval:lease:*`);

  /** A call whose load has begun. */
  async function loading(cache, key) {
    const held = heldLoad();
    const call = cache.getOrLoad(key, held.load, FOR_EVER);
    await held.started;
    return { ...held, call };
  }

  test.each([{}, { keyPrefix: "app:", stringNumbers: true, enableAutoPipelining: true }])(
    "counts the keys that existed, of any type and in any slot, with %j",
    async (options) => {
      const { client, cache } = await rig.connect(options);
      const [hash, ...keys] = times(21, () => rig.key());
      await Promise.all([client.hset(hash, "a", "1"), ...keys.map((key) => cache.set(key, 1))]);
      expect([await cache.delete(hash), await cache.delete(hash), await cache.delete([])]).toEqual([1, 0, 0]);
      expect(await cache.delete([...keys, keys[0], rig.key()])).toBe(20);
      expect(await cache.getMany(keys)).toEqual(keys.map(() => undefined));
    },
  );

  test("a bad key deletes nothing", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    await cache.set(key, 1);
    for (const keys of [undefined, 1, [key, null], new Set([key])])
      await expect(cache.delete(keys)).rejects.toThrow(/key must be of type string/);
    expect(await rig.plain.exists(key)).toBe(1);
  });

  describe.each(["the same client", "another client"])("by %s", (who) => {
    async function deletedWhileLoading() {
      const { cache } = await rig.connect();
      const key = rig.key();
      const old = await loading(cache, key);
      expect(await (who === "the same client" ? cache : new RedisValues(rig.plain)).delete(key)).toBe(0);
      return { cache, key, old };
    }

    test("an earlier load gives its result and stores nothing", async () => {
      const { key, old } = await deletedWhileLoading();
      old.resolve("old");
      expect([(await old.call).asString(), await rig.names(`${key}*`)]).toEqual(["old", []]);
    });

    test("later calls share a new load, which stores even if the earlier one ends first", async () => {
      const { cache, key, old } = await deletedWhileLoading();
      const next = await loading(cache, key);
      const joined = times(5, () => cache.getOrLoad(key, next.load, FOR_EVER));
      old.resolve("old");
      await old.call;
      expect(await rig.plain.get(key)).toBeNull();
      next.resolve("new");
      expect((await Promise.all([next.call, ...joined])).map(String)).toEqual(times(6, () => '"new"'));
      expect([await rig.plain.get(key), next.load.mock.calls.length]).toEqual(['"new"', 1]);
    });
  });

  test("a call that begins after a delete does not share a lease that was taken before it", async () => {
    const { proxy, cache } = await rig.connectByProxy();
    const key = rig.key();
    await cache.getOrLoad(`{${key}}`, () => 1, FOR_EVER);
    const old = heldLoad();
    const held = proxy.next(isClaim, "delay reply");
    const first = cache.getOrLoad(key, old.load, FOR_EVER);
    await held;
    await vi.waitUntil(async () => (await leasesOf(key)).length, 10_000);
    await new RedisValues(rig.plain).delete(key);
    const second = cache.getOrLoad(key, () => "new", FOR_EVER);
    proxy.resume();
    await old.started;
    old.resolve("old");
    await first;
    expect([(await second).asString(), await rig.plain.get(key)]).toEqual(["new", '"new"']);
  });

  test("a load that fails does not cost another client's load its store", async () => {
    const key = rig.key();
    const slow = await loading((await rig.connect()).cache, key);
    const failing = new RedisValues(rig.plain).getOrLoad(
      key,
      () => Promise.reject(new Error("down")),
      FOR_EVER,
    );
    await expect(failing).rejects.toThrow("down");
    slow.resolve(1);
    await slow.call;
    expect(await rig.plain.get(key)).toBe("1");
  });

  test.each(["", "{tag}", "{", "}", "{}", "{}{a}", "ключ"])(
    "a client with a prefix and one without find the same lease, for a key that ends in %j",
    async (ending) => {
      const keyPrefix = rig.key(":");
      const old = await loading((await rig.connect({ keyPrefix })).cache, `a${ending}`);
      await new RedisValues(rig.plain).delete(`${keyPrefix}a${ending}`);
      old.resolve(1);
      await old.call;
      expect(await rig.names(`${keyPrefix}*`)).toEqual([]);
    },
  );

  test("a lease has its documented form, expires, is hidden from scan, and goes with its load", async () => {
    const { cache } = await rig.connect();
    const key = rig.key("{tag}");
    const { call, resolve } = await loading(cache, key);
    const lease = `${key}:dparval:lease:@@@@`;
    expect(await leasesOf(key)).toEqual([lease]);
    expect(await rig.plain.smembers(lease)).toEqual([expect.stringMatching(/^[0-9a-f-]{36}:\d+\.\d+$/)]);
    expect(await rig.plain.pttl(lease)).toSatisfy((left) => left > 3_000_000 && left <= 3_600_000);
    expect((await cache.scan({ match: `${key}*` }).next()).done).toBe(true);
    resolve(1);
    await call;
    expect(await rig.names(`${key}*`)).toEqual([key]);
  });

  describe("through the proxy", () => {
    test.each(FAULTS)("a delete that meets '%s' deletes, and ends the lease", async (fault) => {
      const { proxy, cache, key } = await rig.connectByProxy();
      const absent = rig.key();
      const old = await loading(new RedisValues(rig.plain), absent);
      for (const each of [key, absent]) await Promise.all([proxy.next(isDelete, fault), cache.delete(each)]);
      old.resolve(1);
      await old.call;
      expect([await rig.plain.exists(key), await rig.plain.exists(absent)]).toEqual([0, 0]);
    });

    test("a late copy of a claim does not bring back a lease that was deleted", async () => {
      const { proxy, cache } = await rig.connectByProxy();
      const key = rig.key();
      const dropped = proxy.next(isClaim, "drop request");
      const old = await loading(cache, key);
      await cache.delete(key);
      await rig.plain.evalsha(...(await dropped).slice(1));
      expect(await leasesOf(key)).toHaveLength(1);
      old.resolve(1);
      await old.call;
      expect(await rig.plain.exists(key)).toBe(0);
    });

    test("a resent store does not bring back a key that was deleted in between", async () => {
      const { proxy, cache } = await rig.connectByProxy();
      const key = rig.key();
      await cache.getOrLoad(`{${key}}`, () => 1, FOR_EVER);
      const dropped = proxy.next(isStore, "drop reply");
      const call = cache.getOrLoad(key, () => 1, FOR_EVER);
      await dropped;
      await proxy.next(isStore, "delay");
      expect(await new RedisValues(rig.plain).delete(key)).toBe(1);
      proxy.resume();
      expect([(await call).text(), await rig.plain.exists(key)]).toEqual(["1", 0]);
    });
  });
});
