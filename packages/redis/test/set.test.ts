import { describe, expect, test } from "vitest";
import { UpdateOutcomeUnknown } from "../src/index.js";
import { FAULTS, isWrite, receiptOf } from "./support/proxy.js";
import { describeUsuallyOn, failureOf, small } from "./support/rig.js";

const ifAbsent = true;

describeUsuallyOn("standalone", (rig) => {
  test("keepTtl keeps an expiry, and gives an absent key none", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    await cache.set(key, 1, { keepTtl: true });
    expect(await rig.plain.pttl(key)).toBe(-1);
    await cache.set(key, 2, { ttlMs: 600_000, keepTtl: false });
    expect(await cache.set(key, 3, { keepTtl: true })).toBeUndefined();
    expect(await rig.plain.get(key)).toBe("3");
    expect(await rig.plain.pttl(key)).toBeGreaterThan(500_000);
  });

  test("bad options are named", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    await expect(cache.set(key, 1, { ttlMs: 5, keepTtl: true })).rejects.toThrow(
      /ttlMs or keepTtl, not both/,
    );
    await expect(cache.set(key, 1, { keepTtl: "false" })).rejects.toThrow(/keepTtl must/);
    await expect(cache.set(key, 1, { ifAbsent: 1 })).rejects.toThrow(/ifAbsent must/);
    await expect(cache.set(key, Buffer.from("{"), { ifAbsent })).rejects.toThrow(/Cannot store/);
    expect(await rig.plain.exists(key)).toBe(0);
  });

  describe("ifAbsent", () => {
    test.each([{}, { keyPrefix: "app:", enableAutoPipelining: true, stringNumbers: true }])(
      "stores for exactly one of many callers, with %j",
      async (options) => {
        const clients = [await rig.connect(options), await rig.connect(options)];
        const key = rig.key();
        const answers = await Promise.all(
          Array.from({ length: 40 }, (_, n) =>
            clients[n % 2].cache.set(key, n, { ifAbsent, ttlMs: 600_000 }),
          ),
        );
        const winner = Number(await clients[0].client.get(key));
        expect(answers).toEqual(answers.map((_, n) => n === winner));
        expect(Number(await clients[0].client.pttl(key))).toBeGreaterThan(500_000);
      },
    );

    test("leaves a key of any type and its expiry alone, unless it is false", async () => {
      const { cache } = await rig.connect();
      const [key, hash] = [rig.key(), rig.key()];
      await rig.plain.hset(hash, "a", "1");
      expect(await cache.set(hash, 1, { ifAbsent })).toBe(false);
      expect(await cache.set(key, 1, { ifAbsent, keepTtl: true })).toBe(true);
      expect(await cache.set(key, 1, { ifAbsent, ttlMs: 600_000 })).toBe(false);
      expect(await rig.plain.pttl(key)).toBe(-1);
      expect([await cache.set(key, 2, { ifAbsent: false }), await rig.plain.get(key)]).toEqual([true, "2"]);
    });

    test.skipIf(rig.isNodeRedis)("the proxy does make a plain SET NX deny that it stored", async () => {
      const { proxy, client } = await rig.connectByProxy();
      const key = rig.key();
      proxy.next(([name]) => name === "set", "drop reply");
      expect([await client.set(key, "1", "NX"), await client.get(key)]).toEqual([null, "1"]);
    });

    test.each([...FAULTS, "proxy error"])(
      "answers rightly after '%s', also for equal bytes",
      async (fault) => {
        const { proxy, cache } = await rig.connectByProxy();
        const key = rig.key();
        const happened = proxy.next(isWrite, fault);
        expect(await cache.set(key, { n: 1 }, { ifAbsent })).toBe(true);
        if (fault === "proxy error") return;
        await happened;
        const again = proxy.next(isWrite, fault);
        expect(await cache.set(key, { n: 1 }, { ifAbsent })).toBe(false);
        await again;
        expect(await rig.plain.get(key)).toBe(small(1));
      },
    );

    /** The write has been applied and its reply lost, and the second copy waits in the proxy. */
    async function resending() {
      const { proxy, cache } = await rig.connectByProxy();
      const key = rig.key();
      const dropped = proxy.next(isWrite, "drop reply");
      const answer = cache.set(key, 1, { ifAbsent });
      await dropped;
      return { proxy, key, answer, receipt: receiptOf(await proxy.next(isWrite, "delay")) };
    }

    test("a resend does not bring back a key that was deleted in between", async () => {
      const { proxy, key, answer } = await resending();
      expect(await rig.plain.del(key)).toBe(1);
      proxy.resume();
      expect([await answer, await rig.plain.exists(key)]).toEqual([true, 0]);
    });

    test("a resend without its receipt is of unknown outcome", async () => {
      const { proxy, answer, receipt } = await resending();
      await rig.plain.del(receipt);
      proxy.resume();
      expect(await failureOf(answer)).toBeInstanceOf(UpdateOutcomeUnknown);
    });

    test.each([
      [2, "true", 1],
      [1, "was not set: its receipt expired", 0],
    ])(
      "a lost receipt is not taken for a present key, with %i attempts",
      async (maxAttempts, words, exists) => {
        const { proxy, cache } = await rig.connectByProxy({}, { maxAttempts });
        const key = rig.key();
        const answer = cache.set(key, 1, { ifAbsent }).then(String, String);
        await rig.plain.del(receiptOf(await proxy.next(isWrite, "delay")));
        proxy.resume();
        expect(await answer).toContain(words);
        expect(await rig.plain.exists(key)).toBe(exists);
      },
    );
  });
});
