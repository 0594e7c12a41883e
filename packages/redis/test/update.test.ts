import { getEventListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { InvalidJson, Value } from "@dparval/core";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { RedisValues, StoredNotJson, UpdateConflict, UpdateStalled } from "../src/index.js";
import { describeUsuallyOn, failureOf, increment, large, small } from "./support/rig.js";

describeUsuallyOn("standalone", (rig) => {
  async function given(text, options, clientOptions) {
    const key = rig.key();
    await rig.plain.set(key, text, "PX", 600_000);
    return { key, ...(await rig.connect(clientOptions, options)), stored: () => rig.plain.get(key) };
  }

  describe.each([
    ["small", small],
    ["large", large],
  ])("a %s document", (_, document) => {
    test("keeps its other bytes and its expiry, and comes back as stored", async () => {
      const { key, cache, stored } = await given(document(0));
      const result = await cache.update(key, async (doc) => increment(doc));
      expect([result.text(), await stored()]).toEqual([document(1), document(1)]);
      expect(result.changes()).toEqual([]);
      expect(await rig.plain.pttl(key)).toBeGreaterThan(500_000);
    });

    test("takes a new expiry, edited or not", async () => {
      const { key, cache, stored } = await given(document(0));
      await cache.update(key, increment, { ttlMs: 2_000_000 });
      expect(await rig.plain.pttl(key)).toBeGreaterThan(1_900_000);
      await cache.update(key, () => {}, { ttlMs: 3_000_000 });
      expect(await rig.plain.pttl(key)).toBeGreaterThan(2_900_000);
      expect(await stored()).toBe(document(1));
    });

    test.each([
      {},
      { stringNumbers: true },
      { enableAutoPipelining: true },
      { scaleReads: "all" },
      { replyMapping: "resp3" },
      { protocol: 2 },
    ])("is edited again after another writer made the very same edit, with %j", async (clientOptions) => {
      const { key, cache, stored } = await given(document(0), {}, clientOptions);
      const edit = vi.fn(increment).mockImplementationOnce(async (doc) => {
        increment(doc);
        await rig.plain.set(key, document(1));
      });
      await cache.update(key, edit);
      expect([edit.mock.calls.length, await stored()]).toEqual([2, document(2)]);
    });

    test.each([undefined, () => ({ n: 10 })])(
      "does not come back once expired in mid-update",
      async (create) => {
        const { key, cache, stored } = await given(document(0));
        const edit = vi.fn(increment).mockImplementationOnce(async (doc) => {
          increment(doc);
          await rig.plain.pexpire(key, 1);
          await sleep(10);
        });
        const result = await cache.update(key, edit, { create });
        expect([result?.text(), await stored()]).toEqual(create ? [small(11), small(11)] : [undefined, null]);
      },
    );

    test("is left alone if its key changes type in mid-update", async () => {
      const { key, cache } = await given(document(0));
      const update = cache.update(key, async (doc) => {
        increment(doc);
        await rig.plain.del(key);
        await rig.plain.sadd(key, "a");
      });
      await expect(update).rejects.toThrow(`Redis key "${key}" holds another type`);
      expect(await rig.plain.smembers(key)).toEqual(["a"]);
    });
  });

  test("no edit, no write", async () => {
    const { proxy, cache, key } = await rig.connectByProxy();
    proxy.commands.length = 0;
    expect((await cache.update(key, () => {})).text()).toBe(small(1));
    await cache.update(key, (doc) => doc.set("n", 1));
    await cache.update(key, (doc) => doc.setPath("x", 1) && doc.remove("x"));
    expect(proxy.commands.map(([name]) => name)).toEqual(["mget", "mget", "mget"]);
  });

  test("reads from the master when the client reads from replicas", async () => {
    const { proxy, cache, key } = await rig.connectByProxy({ scaleReads: "slave" });
    proxy.commands.length = 0;
    await cache.update(key, increment);
    expect(proxy.commands.map(([name]) => name)).toEqual([
      rig.isCluster && !rig.isNodeRedis ? "eval" : "mget",
      "evalsha",
    ]);
  });

  test("an absent key gives undefined, or a duplicate of what create gives, stored even if unedited", async () => {
    const { cache } = await rig.connect();
    const [key, other] = [rig.key(), rig.key()];
    expect(await cache.update(key, () => expect.unreachable())).toBeUndefined();
    expect(await rig.plain.exists(key)).toBe(0);

    const template = Value.fromBytes(new TextEncoder().encode(small(0)));
    await cache.update(key, increment, { create: () => template });
    await cache.update(other, () => {}, { create: async () => template, ttlMs: 600_000 });
    expect([await rig.plain.get(key), await rig.plain.get(other)]).toEqual([small(1), small(0)]);
    expect(await rig.plain.pttl(key)).toBe(-1);
    expect(await rig.plain.pttl(other)).toBeGreaterThan(500_000);
  });

  test("create is told that undefined is no document", async () => {
    const key = rig.key();
    await expect(
      (await rig.connect()).cache.update(key, increment, { create: async () => {} }),
    ).rejects.toThrow(`create gave undefined for Redis key "${key}"`);
  });

  test("a client that is closed in mid-update gives its own error, since no write was sent", async () => {
    const { key, client, cache, stored } = await given(small(0));
    await cache.update(key, increment);
    const update = cache.update(key, async (doc) => {
      increment(doc);
      await (rig.isNodeRedis ? client.close() : client.quit());
      await vi.waitUntil(() => rig.isNodeRedis || client.status === "end", 10_000);
    });
    expect((await failureOf(update)).message).toBe((await failureOf(client.del(key))).message);
    expect(await stored()).toBe(small(1));
  });

  test("needs no command or key beyond those that the guide lists for an ACL", async (context) => {
    rig.needsOwnServer(context);
    const [username, keyPrefix] = [rig.key(), rig.key(":")];
    const commands = "get mget set del sadd srem sismember pexpire time eval evalsha scan ping".split(" ");
    // The clients themselves need the last two to connect.
    const rules = [...commands, "info", "cluster"].map((command) => `+${command}`);
    for (const node of rig.masters())
      await node.acl("SETUSER", username, "on", ">secret", `~${keyPrefix}*`, ...rules);
    const login = { username, password: "secret" };
    const { cache } = await rig.connect({ keyPrefix, ...login });

    await cache.update("a", increment, { create: () => Buffer.from(large(0)) });
    await cache.update("a", increment);
    await cache.update("a", () => {}, { ttlMs: 600_000 });
    await cache.getOrLoadMany(["b", "c"], () => new Map([["b", 1]]), { ttlMs: 600_000 });
    expect([await cache.delete("b"), await rig.names(`${keyPrefix}*:lease:*`)]).toEqual([1, []]);
    expect((await cache.scan().next()).value.map(String)).toEqual(["a", large(2)]);
  });

  test("create does not overwrite a key that appears meanwhile", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    const create = () => rig.plain.set(key, small(5)).then(() => ({ n: 0 }));
    expect((await cache.update(key, increment, { create })).text()).toBe(small(6));
  });

  test.each(["{oops", ""])("stored bytes that are not JSON stay as they are: %j", async (text) => {
    const { key, cache, stored } = await given(text);
    const error = await failureOf(cache.update(key, (doc) => doc.set("", 1), { create: () => ({}) }));
    expect(error).toBeInstanceOf(StoredNotJson);
    expect(error.cause).toBeInstanceOf(InvalidJson);
    expect(error.message).toBe(`Cannot update Redis key "${key}": ${error.cause.message}`);
    expect([error.key, await stored()]).toEqual([key, text]);
  });

  test("a callback that throws, returns a document or passes a limit writes nothing, and frees the key", async () => {
    const { key, cache, stored } = await given(small(0), { maxDepth: 2 });
    const mine = new Error("mine");
    const editThen = (end) => (doc) => {
      increment(doc);
      return end(doc);
    };
    const thrower = () => {
      throw mine;
    };
    await expect(cache.update(key, editThen(thrower))).rejects.toBe(mine);
    await expect(
      cache.update(
        key,
        editThen(() => Promise.reject(mine)),
      ),
    ).rejects.toBe(mine);
    for (const end of [() => ({ n: 5 }), async () => ({}), () => [], (doc) => doc.duplicate()])
      await expect(cache.update(key, editThen(end))).rejects.toThrow(/returned an object/);
    await expect(cache.update(key, (doc) => doc.set("a.b.c", 1))).rejects.toThrow(/Cannot store this/);
    expect(await stored()).toBe(small(0));
    expect(
      (
        await cache.update(
          key,
          editThen((doc) => doc),
        )
      ).text(),
    ).toBe(small(1));
  });

  test("keys and documents stay text to Lua", async () => {
    const { cache } = await rig.connect();
    const text = `']] redis.call("del", KEYS[1]) --\r\n\0`;
    const key = rig.key(text);
    await cache.update(key, (doc) => doc.set([text], text), { create: () => ({}) });
    expect(JSON.parse(await rig.plain.get(key))).toEqual({ [text]: text });
  });

  test("retries end in UpdateConflict", async () => {
    const { key, cache, stored } = await given(small(0), { maxAttempts: 3 });
    let calls = 0;
    const error = await failureOf(
      cache.update(key, async (doc) => {
        doc.set("mine", true);
        await rig.plain.set(key, small(++calls));
      }),
    );
    expect(error).toBeInstanceOf(UpdateConflict);
    expect([error.key, error.attempts, await stored()]).toEqual([key, 3, small(3)]);
  });

  test("100 updates of a key on one client take 100 attempts, in order, whichever RedisValues they use", async () => {
    const { key, client, stored } = await given(small(0));
    const edit = vi.fn(increment);
    const results = await Promise.all(
      Array.from({ length: 100 }, () => new RedisValues(client).update(key, edit)),
    );
    expect(results.map(String)).toEqual(results.map((_, i) => small(i + 1)));
    expect([edit.mock.calls.length, await stored()]).toEqual([100, small(100)]);
  });

  describe("a callback that calls update", () => {
    test("may do so for another key", async () => {
      const { key, cache } = await given(small(0));
      const other = rig.key();
      await cache.update(key, async (doc) => {
        doc.set("n", (await cache.update(other, increment, { create: () => ({ n: 6 }) })).path("n"));
      });
      expect((await cache.getMany([key, other])).map(String)).toEqual([small(7), small(7)]);
    });

    test("is refused for its own key, at once or after maxStallMs", async () => {
      const { key, cache, stored } = await given(small(0), { maxStallMs: 30 });
      const nested = () => cache.update(key, increment);
      await expect(cache.update(key, nested)).rejects.toThrow(/called update on that same key/);
      await expect(cache.update(key, () => sleep(1).then(nested))).rejects.toThrow(UpdateStalled);
      expect(await stored()).toBe(small(0));
      expect((await nested()).text()).toBe(small(1));
    });

    test("does not deadlock with one that goes the other way round", async () => {
      const { key, cache } = await given(small(0), { maxStallMs: 30 });
      const other = rig.key();
      await cache.set(other, { n: 0 });
      const cross = (outer, inner) =>
        cache.update(outer, async () => {
          await cache.update(inner, increment);
        });
      const outcomes = await Promise.allSettled([cross(key, other), cross(other, key)]);
      expect(outcomes.find(({ reason }) => reason).reason).toBeInstanceOf(UpdateStalled);
    });
  });

  describe("an abort", () => {
    const reason = new Error("stop");

    test("beforehand, or by the callback itself, writes nothing", async () => {
      const { key, cache, stored } = await given(small(0));
      await expect(cache.update(key, increment, { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
      const controller = new AbortController();
      const edit = (doc) => {
        increment(doc);
        controller.abort(reason);
      };
      await expect(cache.update(key, edit, controller)).rejects.toBe(reason);
      expect(await stored()).toBe(small(0));
    });

    test("needs no listener once the updates are over, which would keep an AbortSignal.any alive", async () => {
      const { key, cache } = await given(small(0));
      const { signal } = new AbortController();
      await Promise.all([1, 2, 3].map(() => cache.update(key, async (doc) => increment(doc), { signal })));
      expect(getEventListeners(signal, "abort")).toEqual([]);
    });

    test("while queued, or in a callback that hangs, lets the others go on", async () => {
      const { key, cache, stored } = await given(small(0));
      const warned = vi.spyOn(process, "emitWarning");
      onTestFinished(() => warned.mockRestore());
      const [holder, queued] = [new AbortController(), new AbortController()];
      const hang = vi.fn((doc) => new Promise(() => increment(doc)));
      const first = failureOf(cache.update(key, hang, holder));
      const middle = Array.from({ length: 30 }, () => failureOf(cache.update(key, increment, queued)));
      const last = cache.update(key, increment);
      await vi.waitUntil(() => hang.mock.calls.length, 10_000);
      expect(getEventListeners(queued.signal, "abort")).toHaveLength(1);
      queued.abort(reason);
      expect(new Set(await Promise.all(middle))).toEqual(new Set([reason]));
      holder.abort(reason);
      expect(await first).toBe(reason);
      await last;
      expect(await stored()).toBe(small(1));
      expect(warned).not.toHaveBeenCalled();
    });
  });
});
