// Exactly once, through a proxy that loses, cuts and delays what passes.
import { inspect } from "node:util";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { UpdateOutcomeUnknown } from "../src/index.js";
import { FAULTS, isRead, isWrite, receiptOf } from "./support/proxy.js";
import { BOTH, describeOn, failureOf, increment, large, small } from "./support/rig.js";

function seeded(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 0x7fffffff;
    return state / 0x7fffffff;
  };
}

/** Expires a key now. A lifetime short enough to wait for could also end too soon on a busy machine. */
async function expire(client, key) {
  await client.pexpire(key, 1);
  await vi.waitUntil(async () => (await client.exists(key)) === 0, 10_000);
}

/** An increment after which commands time out, so that a slow connect or read cannot. */
function incrementThenTimeOut(client) {
  const setTimeoutMs = (commandTimeout) => {
    if ("withTypeMapping" in client) {
      client._commandOptions = { timeout: commandTimeout, rejectInFlight: true };
      return;
    }
    for (const { options } of client.isCluster ? client.nodes() : [client])
      Object.assign(options, { commandTimeout });
  };
  setTimeoutMs(undefined);
  return (doc) => {
    increment(doc);
    setTimeoutMs(400);
  };
}

async function expectUnknown(update, key, words) {
  const error = await failureOf(update);
  expect(error).toBeInstanceOf(UpdateOutcomeUnknown);
  expect(error.key).toBe(key);
  expect(error.message).toMatch(/^It is unknown whether/);
  expect(error.message).toMatch(words);
  return error;
}

describeOn(BOTH, (rig) => {
  test.each([
    [20_261, small, {}],
    ...(process.env.CI
      ? [
          [77_003, large, { keyPrefix: "app:" }],
          [91_009, large, { enableAutoPipelining: true }],
        ]
      : []),
  ])("the count is exact with faults at random points, seed %i", async (seed, document, options) => {
    // Writes draw from a sequence of their own, so that the faults which they meet do not depend on timing.
    const [forWrites, forOthers] = [seeded(seed), seeded(seed + 1)];
    const writers = await Promise.all([1, 2, 3].map(() => rig.connectByProxy(options, {}, document)));
    const { key, cache } = writers[0];
    const lost = new Set();
    for (const { proxy } of writers) {
      proxy.decide = (args) => {
        const random = isWrite(args) ? forWrites : forOthers;
        if (!(isRead(args) || args[0].startsWith("eval")) || random() > 0.1) return undefined;
        const fault = FAULTS[Math.floor(random() * FAULTS.length)];
        if (isWrite(args)) lost.add(fault);
        return fault;
      };
    }
    await Promise.all(
      writers.flatMap(({ cache }) => Array.from({ length: 70 }, () => cache.update(key, increment))),
    );
    expect((await cache.get(key)).text()).toBe(document(211));
    expect([...lost].sort()).toEqual([...FAULTS].sort());
  });

  test.skipIf(rig.isNodeRedis)("the proxy does make a plain INCR apply twice", async () => {
    const { proxy, client } = await rig.connectByProxy();
    proxy.next(([name]) => name === "incr", "drop reply");
    expect(await client.incr(rig.key())).toBe(2);
  });

  describe.each([
    ["small", small],
    ["large", large],
  ])("a write of a %s document", (_, document) => {
    test.each([2, 1, 7])("is not repeated after a lost reply, when the key has gone on to %i", async (n) => {
      const { proxy, cache, key } = await rig.connectByProxy({}, {}, document);
      const edit = vi.fn(increment);
      const dropped = proxy.next(isWrite, "drop reply");
      const update = cache.update(key, edit);
      await dropped;
      const resent = proxy.next(isWrite, "delay");
      await resent;
      expect(await rig.plain.getset(key, document(n))).toBe(document(2));
      proxy.resume();
      expect((await update).text()).toBe(document(2));
      expect([edit.mock.calls.length, await rig.plain.get(key)]).toEqual([1, document(n)]);
    });

    test.each(["applied", "refused"])("does nothing as a late copy of one that was %s", async (outcome) => {
      const { proxy, cache, key } = await rig.connectByProxy({}, {}, document);
      const dropped = proxy.next(isWrite, "drop request");
      const edit = vi.fn(increment).mockImplementationOnce(async (doc) => {
        increment(doc);
        if (outcome === "refused") await rig.plain.set(key, document(5));
      });
      await cache.update(key, edit);
      const copy = await dropped;

      // The document is again what the copy expects, and its receipt is there, gone, and then made anew.
      await rig.plain.set(key, document(1));
      await rig.plain.evalsha(...copy.slice(1));
      await rig.plain.del(receiptOf(copy));
      await rig.plain.evalsha(...copy.slice(1));
      const open = proxy.commands.find((args) => args[0] === "eval" && args[3] === receiptOf(copy));
      await rig.plain.eval(...open.slice(1));
      expect(await rig.plain.pttl(receiptOf(copy))).toBeGreaterThan(0);
      await rig.plain.evalsha(...copy.slice(1));
      expect(await rig.plain.get(key)).toBe(document(1));
      expect((await cache.update(key, increment)).text()).toBe(document(2));
    });
  });

  test.each(["expired", "was evicted"])("a resend is of unknown outcome if its receipt %s", async (how) => {
    const { proxy, cache, key } = await rig.connectByProxy();
    const dropped = proxy.next(isWrite, "drop reply");
    const update = cache.update(key, increment);
    await dropped;
    const receipt = receiptOf(await proxy.next(isWrite, "delay"));
    await (how === "expired" ? expire(rig.plain, receipt) : rig.plain.del(receipt));
    proxy.resume();
    await expectUnknown(update, key, /receipt expired or was removed/);
    expect(await rig.plain.get(key)).toBe(small(2));
    expect((await cache.update(key, increment)).text()).toBe(small(3));
  });

  test("a receipt that vanished between updates, or expired during a slow callback, is made anew", async () => {
    const { proxy, cache, key } = await rig.connectByProxy();
    const receipt = receiptOf(proxy.commands.find(isWrite));
    await rig.plain.del(receipt);
    proxy.next(isWrite, "drop reply");
    await cache.update(key, increment);
    proxy.next(isWrite, "drop reply");
    await cache.update(key, async (doc) => {
      increment(doc);
      await expire(rig.plain, receipt);
      const now = performance.now.bind(performance);
      const aLifetimeLater = vi.spyOn(performance, "now").mockImplementation(() => now() + 60_000);
      onTestFinished(() => aLifetimeLater.mockRestore());
    });
    expect(await rig.plain.get(key)).toBe(small(3));
  });

  test("SCRIPT FLUSH is handled, also between a write and its resend", async (context) => {
    rig.needsOwnServer(context);
    const { proxy, cache, key } = await rig.connectByProxy();
    const flush = () => Promise.all(rig.masters().map((node) => node.script("FLUSH")));
    await cache.update(key, async (doc) => {
      increment(doc);
      await flush();
    });
    const dropped = proxy.next(isWrite, "drop reply");
    const update = cache.update(key, increment);
    await dropped;
    await proxy.next(isWrite, "delay");
    await flush();
    proxy.resume();
    expect([(await update).text(), await rig.plain.get(key)]).toEqual([small(3), small(3)]);
  });

  test("a server that is out of memory gives its own error, without the document, and nothing is written", async (context) => {
    rig.needsOwnServer(context);
    const { cache, key } = await rig.connectByProxy();
    const limit = (bytes) => Promise.all(rig.masters().map((node) => node.config("SET", "maxmemory", bytes)));
    await limit(1);
    const writes = [cache.update(key, increment), cache.set(key, { n: 7 })];
    for (const error of await Promise.all(writes.map(failureOf)).finally(() => limit(0))) {
      expect(error).not.toBeInstanceOf(UpdateOutcomeUnknown);
      expect(error.message).toMatch(/OOM/);
      expect(inspect(error, { depth: null })).not.toMatch(/<Buffer|"n":/);
    }
    expect((await cache.update(key, increment)).text()).toBe(small(2));
  });

  test("a receipt that vanishes in mid-update costs only a retry while the connection holds", async () => {
    const { proxy, cache, key } = await rig.connectByProxy();
    const edit = vi.fn(increment).mockImplementationOnce(async (doc) => {
      increment(doc);
      await rig.plain.del(receiptOf(proxy.commands.find(isWrite)));
    });
    expect((await cache.update(key, edit)).text()).toBe(small(2));
    expect(edit).toHaveBeenCalledTimes(2);
  });

  describe("under min-replicas-to-write", () => {
    beforeEach(async (context) => {
      rig.needsOwnServer(context);
      const info = await rig.masters()[0].info("server");
      context.skip(info.includes("redis_version:6."), "Redis 6 does not apply this setting to scripts");
    });

    function requireReplicas(count) {
      const set = (to) =>
        Promise.all(rig.masters().map((node) => node.config("SET", "min-replicas-to-write", to)));
      onTestFinished(() => set(0));
      return set(count);
    }

    test.each([false, true])("writes give the server's refusal, auto-pipelining %s", async (on) => {
      const { cache, key } = await rig.connectByProxy({ enableAutoPipelining: on });
      const absent = rig.key();
      await requireReplicas(1);
      for (const write of [
        () => cache.update(key, increment),
        () => cache.update(absent, increment, { create: () => ({ n: 0 }) }),
        () => cache.set(absent, 1, { ifAbsent: true }),
        () => cache.getOrLoad(absent, () => 1, { ttlMs: 600_000 }),
      ])
        expect(String(await failureOf(write()))).toMatch(/^(Reply)?Error: .*NOREPLICAS/);
      expect([await rig.plain.get(key), await rig.plain.get(absent)]).toEqual([small(1), null]);
    });

    test("the refusal of a resend is of unknown outcome, since the first copy may yet apply", async () => {
      const { proxy, client, cache, key } = await rig.connectByProxy();
      await requireReplicas(1);
      const dropped = proxy.next(isWrite, "drop request");
      await expectUnknown(cache.update(key, increment), key, /NOREPLICAS/);
      // On this client, so that its DEL of the spoiled receipt has been refused by then.
      expect(await client.get(key)).toBe(small(1));
      await requireReplicas(0);
      await rig.plain.evalsha(...(await dropped).slice(1));
      expect(await rig.plain.get(key)).toBe(small(2));
    });
  });

  test("an error that may come from a proxy is no proof that a write failed", async () => {
    const { proxy, cache, key } = await rig.connectByProxy();
    proxy.next(isWrite, "proxy error");
    expect([(await cache.update(key, increment)).text(), await rig.plain.get(key)]).toEqual([
      small(2),
      small(2),
    ]);
  });

  test("a write that times out and applies later is reported as stored", async (context) => {
    context.skip(rig.library === "redis5", "node-redis 5 waits for every reply");
    const { proxy, client, cache, key } = await rig.connectByProxy();
    const sent = vi.spyOn(client, rig.isNodeRedis ? "sendCommand" : "evalBuffer");
    proxy.next(isWrite, "delay");
    const update = cache.update(key, incrementThenTimeOut(client));
    await vi.waitUntil(() => sent.mock.calls.flat(2).some((part) => /PEXPIRE/.test(part)), {
      timeout: 10_000,
      interval: 5,
    });
    proxy.resume();
    expect([(await update).text(), await rig.plain.get(key)]).toEqual([small(2), small(2)]);
  });

  describe("an abort in flight", () => {
    const reason = new Error("stop");
    async function abortedAt(matches, abort = (controller) => controller.abort(reason)) {
      const parts = await rig.connectByProxy();
      const controller = new AbortController();
      const delayed = parts.proxy.next(matches, "delay");
      const update = parts.cache.update(parts.key, increment, controller);
      await delayed;
      abort(controller);
      return { ...parts, update };
    }

    test("of the read writes nothing", async () => {
      const { proxy, client, key, update } = await abortedAt(isRead);
      await expect(update).rejects.toBe(reason);
      proxy.resume();
      expect(await client.get(key)).toBe(small(1));
    });

    test("of a write that is then answered gives the stored Value", async () => {
      const { proxy, update } = await abortedAt(isWrite, (controller) => {
        // The clock stops just short of the grace period's end, however busy the machine is.
        vi.useFakeTimers({ toFake: ["setTimeout"] });
        controller.abort(reason);
        vi.advanceTimersByTime(249).useRealTimers();
      });
      proxy.resume();
      expect((await update).text()).toBe(small(2));
    });

    test("of a write that stays unanswered is of unknown outcome, and applies once at most", async () => {
      const { proxy, cache, key, update } = await abortedAt(isWrite);
      expect((await expectUnknown(update, key, /aborted/)).cause).toBe(reason);
      const next = cache.update(key, increment);
      proxy.resume();
      expect((await next).text()).toBe(small(3));
    });
  });
});

// A Cluster resends whatever its options say.
describeOn(["standalone"], (rig) => {
  test.skipIf(rig.isNodeRedis)(
    "a write that the client gave up on is cancelled for good, or found to be stored",
    async () => {
      const { proxy, client, cache, key } = await rig.connectByProxy({
        autoResendUnfulfilledCommands: false,
      });
      const update = () => cache.update(key, incrementThenTimeOut(client));
      const dropped = proxy.next(isWrite, "drop request");
      expect((await failureOf(update())).message).toMatch(/^Command (timed out|aborted)/);
      expect(await rig.plain.pttl(receiptOf(await dropped))).toBeGreaterThan(0);
      await rig.plain.evalsha(...(await dropped).slice(1));
      expect(await rig.plain.get(key)).toBe(small(1));

      proxy.next(isWrite, "drop reply");
      expect([(await update()).text(), await rig.plain.get(key)]).toEqual([small(2), small(2)]);
    },
  );

  test.each([
    ["ends", { retryStrategy: () => null }],
    ["cannot reconnect", { maxRetriesPerRequest: 1, nodeRedis: { disableOfflineQueue: true } }],
  ])("the outcome is unknown when the client %s", async (_, options) => {
    const { proxy, cache, key } = await rig.connectByProxy(options);
    proxy.refuseConnections();
    proxy.next(isWrite, "drop reply");
    const error = await expectUnknown(cache.update(key, increment), key, /cannot be reached/);
    expect(error.cause).toBeInstanceOf(Error);
    expect(await rig.plain.get(key)).toBe(small(2));
  });

  test.each([
    ["an abort", {}, /^stop$/],
    [
      "a client with no offline queue",
      { enableOfflineQueue: false, disableOfflineQueue: true },
      /^(Stream isn't writeable|The client is offline)/,
    ],
  ])("an outage that began before the write leaves no doubt after %s", async (_, options, message) => {
    const { proxy, client, cache, key } = await rig.connectByProxy();
    Object.assign(client.options, { maxRetriesPerRequest: null, ...options });
    const controller = new AbortController();
    const edit = async (doc) => {
      increment(doc);
      proxy.stop();
      await vi.waitUntil(() => !client.isReady && client.status !== "ready", 10_000);
      setImmediate(() => controller.abort(new Error("stop")));
    };
    expect((await failureOf(cache.update(key, edit, controller))).message).toMatch(message);
    expect(await rig.plain.get(key)).toBe(small(1));
  });
});
