import { once } from "node:events";
import { NOT_JSON, NULL, Value } from "@dparval/core";
import { describe, expect, test, vi } from "vitest";
import { fromRedis, RedisValues, toRedis } from "../src/index.js";
import { describeOn, describeUsuallyOn, increment, large, small } from "./support/rig.js";

describe("fromRedis", () => {
  test("wraps bytes without a copy, and text", () => {
    const bytes = Buffer.from("[1]");
    expect(fromRedis(bytes).bytes()).toBe(bytes);
    expect(fromRedis("[1]").value()).toEqual([1]);
  });

  test("tells nil from null and from an empty string", () => {
    expect(fromRedis(null)).toBeUndefined();
    expect(fromRedis("null").type()).toBe(NULL);
    expect(fromRedis("").type()).toBe(NOT_JSON);
  });

  test("takes core's options, and refuses other replies", () => {
    expect(fromRedis("[[1]]", { maxDepth: 1 }).type()).toBe(NOT_JSON);
    expect(["[[1]]", null].map(fromRedis).map((value) => value?.text())).toEqual(["[[1]]", undefined]);
    expect(() => fromRedis(["1"])).toThrow(/not an array/);
    expect(() => fromRedis(1)).toThrow(/not number/);
  });
});

describe("toRedis", () => {
  test("gives a Buffer over the Value's own bytes, JSON or not", () => {
    const bytes = new TextEncoder().encode('xx{"a":[1.0]}xx');
    const buffer = toRedis(Value.fromBytes(bytes.subarray(2, -2)).path("a"));
    expect([Buffer.isBuffer(buffer), String(buffer)]).toEqual([true, "[1.0]"]);
    expect(buffer.buffer).toBe(bytes.buffer);
    expect(String(toRedis(Value.fromBytes(bytes)))).toBe('xx{"a":[1.0]}xx');
  });

  test.each([undefined, null, "{}", {}])("refuses %j", (given) => {
    expect(() => toRedis(given)).toThrow(/^toRedis takes a Value, not \w+; use Value.from/);
  });
});

async function collect(entries) {
  const found = {};
  for await (const [key, value] of entries) found[key] = value.text();
  return found;
}

describeUsuallyOn("standalone", (rig) => {
  test("set takes bytes as JSON text, and a string as a JSON string", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    const view = new TextEncoder().encode("xx[1.0]xx").subarray(2, 7);
    for (const [given, stored] of [
      [view, "[1.0]"],
      [view.slice().buffer, "[1.0]"],
      [Value.fromBytes(view), "[1.0]"],
      ["[1]", '"[1]"'],
      [null, "null"],
      [{ id: 2n ** 63n }, '{"id":9223372036854775808}'],
    ]) {
      await cache.set(key, given);
      expect(await rig.plain.get(key)).toBe(stored);
    }
  });

  test.skipIf(rig.isNodeRedis)(
    "toRedis and fromRedis carry a Value through a hash, a Stream and pub/sub",
    async () => {
      const { client } = await rig.connect();
      const subscriber = (await rig.connect()).client;
      const value = Value.fromBytes(new TextEncoder().encode(large(0)));
      const [hash, stream, channel] = [rig.key(), rig.key(), rig.key()];

      await client.hset(hash, { doc: toRedis(value) });
      await client.xadd(stream, "*", "doc", toRedis(value));
      const [[, [, entry]]] = await client.xrangeBuffer(stream, "-", "+");
      await subscriber.subscribe(channel);
      const heard = once(subscriber, "messageBuffer");
      await client.publish(channel, toRedis(value));

      for (const reply of [await client.hgetBuffer(hash, "doc"), entry, (await heard)[1]])
        expect(fromRedis(reply).text()).toBe(large(0));
    },
  );

  test("set gives an expiry with ttlMs, and clears it without", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    await cache.set(key, 1, { ttlMs: 600_000 });
    expect(await rig.plain.pttl(key)).toBeGreaterThan(500_000);
    await cache.set(key, 2);
    expect(await rig.plain.pttl(key)).toBe(-1);
  });

  test("set refuses what could not be read back", async () => {
    const { cache } = await rig.connect({}, { maxDepth: 2 });
    const key = rig.key();
    for (const bad of [Buffer.from("{oops"), Value.fromText(""), [[[1]]]])
      await expect(cache.set(key, bad)).rejects.toThrow(
        `Cannot store this in Redis key "${key}": Invalid JSON`,
      );
    await expect(cache.set(key, undefined)).rejects.toThrow(TypeError);
    expect(await rig.plain.exists(key)).toBe(0);
  });

  test("bad arguments are named", async () => {
    const { client, cache } = await rig.connect();
    const key = rig.key();
    for (const ttlMs of [0, -1, 1.5, Number.NaN, "5", null]) {
      await expect(cache.set(key, 1, { ttlMs })).rejects.toThrow(/ttlMs must/);
      await expect(cache.update(key, increment, { ttlMs })).rejects.toThrow(/ttlMs must/);
    }
    await expect(cache.set(key, 1, 5000)).rejects.toThrow(/options must/);
    await expect(cache.get(undefined)).rejects.toThrow(/key must/);
    await expect(cache.getMany(key)).rejects.toThrow(/must be an array/);
    await expect(cache.getMany([key, 1])).rejects.toThrow(/Each key must/);
    await expect(cache.update(key, {})).rejects.toThrow(/callback must/);
    await expect(cache.update(key, increment, { create: {} })).rejects.toThrow(/create must/);
    await expect(cache.update(key, increment, { signal: {} })).rejects.toThrow(/signal must/);
    await expect(collect(cache.scan("user:*"))).rejects.toThrow(/options must/);
    await expect(collect(cache.scan({ where: { $nope: 1 } }))).rejects.toThrow(/Bad query/);
    expect(() => new RedisValues({})).toThrow(/Redis or Cluster of ioredis/);
    expect(() => new RedisValues(client.multi())).toThrow(/Redis or Cluster of ioredis/);
    expect(() => new RedisValues(client, { maxAttempts: 0 })).toThrow(/maxAttempts must/);
    expect(() => new RedisValues(client, { maxDepth: -1 })).toThrow(/maxDepth must/);
    expect(await rig.plain.exists(key)).toBe(0);
  });

  test("an unknown option is refused, since a misspelt expiry would make a key that never expires", async () => {
    const { client, cache } = await rig.connect();
    const key = rig.key();
    await expect(cache.set(key, 1, { EX: 60 })).rejects.toThrow("set has no option EX; it takes ttlMs");
    await expect(cache.update(key, () => {}, { create: () => 1, ttl: 60 })).rejects.toThrow(
      "update has no option ttl; it takes create, ttlMs, signal",
    );
    await expect(collect(cache.scan({ pattern: "user:*" }))).rejects.toThrow("scan has no option pattern");
    expect(() => new RedisValues(client, { ttlMs: 60_000 })).toThrow("RedisValues has no option ttlMs");
    expect(() => new RedisValues(client, { compareBytes: true })).toThrow("has no option compareBytes");
    expect(() => new RedisValues(client, null)).toThrow(/options must/);
    expect(await rig.plain.exists(key)).toBe(0);
  });

  test("queued writes keep their own bytes", async () => {
    const { cache } = await rig.connect({ lazyConnect: true });
    const doc = Value.fromText(small(0));
    const keys = Array.from({ length: 20 }, () => rig.key());
    await Promise.all(
      keys.map((key) => {
        increment(doc);
        return cache.set(key, doc);
      }),
    );
    expect((await cache.getMany(keys)).map(String)).toEqual(keys.map((_, i) => small(i + 1)));
  });

  test("detach lets go of the chunk that a reply lies in", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    await cache.set(key, [1]);
    const value = await cache.get(key);
    expect(value.bytes().buffer.byteLength).toBeGreaterThan(3);
    expect(value.detach().bytes().buffer.byteLength).toBe(3);
  });

  test("a key of another type fails get and update, and is absent to getMany", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    await rig.plain.hset(key, "a", "1");
    const message = `Redis key "${key}" holds another type`;
    await expect(cache.get(key)).rejects.toThrow(message);
    await expect(cache.update(key, increment)).rejects.toThrow(message);
    // With a receipt at hand the read is an MGET.
    await cache.update(`{${key}}`, () => {}, { create: () => 1 });
    await expect(cache.update(key, increment)).rejects.toThrow(message);
    expect(await cache.getMany([key])).toEqual([undefined]);
    expect(await rig.plain.hgetall(key)).toEqual({ a: "1" });
  });

  describe.each(rig.isNodeRedis ? [false] : [false, true])(
    "with auto-pipelining %s",
    (enableAutoPipelining) => {
      test("getMany keeps order across slots, and takes no keys", async () => {
        const { cache } = await rig.connect({ enableAutoPipelining, keyPrefix: "é:" });
        const keys = Array.from({ length: 60 }, (_, i) => rig.key(i % 2 ? "{shared}" : ""));
        await Promise.all(keys.map((key, i) => cache.set(key, i)));
        const values = await cache.getMany([...keys, rig.key(), keys[0]]);
        expect(values.map((value) => value?.asNumber())).toEqual([...keys.keys(), undefined, 0]);
        expect(await cache.getMany([])).toEqual([]);
      });

      test.each(["plain:", "é[a-z]*?\\:", "{tag}:"])("scan stays within the prefix %s", async (name) => {
        const keyPrefix = rig.key(name);
        const { client, cache } = await rig.connect({ enableAutoPipelining, keyPrefix });
        const users = Array.from({ length: 40 }, (_, n) => [`user:${n}`, small(n)]);
        await Promise.all(
          users.map(([key, text]) => cache.update(key, () => {}, { create: () => Buffer.from(text) })),
        );
        await client.set("user:broken", "{");
        await client.set("dparval:receipt:mine", "1");
        await client.hset("user:hash", "a", "1");
        // The second prefix would match this as a glob.
        await rig.plain.set(`${keyPrefix.slice(0, -name.length)}éxyz:user:1`, "1");

        // A client that has not connected yet must find every master too.
        const fresh = (await rig.connect({ enableAutoPipelining, keyPrefix, lazyConnect: true })).cache;
        const all = { ...Object.fromEntries(users), "user:broken": "{", "dparval:receipt:mine": "1" };
        expect(await collect(fresh.scan({ count: 7 }))).toEqual(all);
        expect(Object.keys(await collect(cache.scan({ match: "user:?" })))).toHaveLength(10);
        for (const where of [{ n: { $gte: 39 } }, (doc) => doc.path("n").asNumber() >= 39])
          expect(await collect(cache.scan({ match: "user:*", where }))).toEqual({ "user:39": small(39) });
        // Vitest fails the run if the second one's rejection goes unhandled.
        for (const where of [async () => false, async (doc) => doc.path("absent")])
          await expect(collect(cache.scan({ where }))).rejects.toThrow(/not a promise/);
      });
    },
  );

  test("scan hides the receipts of clients with another prefix", async () => {
    const keyPrefix = rig.key(":");
    await (await rig.connect({ keyPrefix })).cache.update("a", increment, {
      create: () => Buffer.from(large(0)),
    });
    expect(await rig.names(`${keyPrefix}*`)).toHaveLength(2);
    const found = await collect((await rig.connect()).cache.scan({ match: `${keyPrefix}*` }));
    expect(found).toEqual({ [`${keyPrefix}a`]: large(1) });
  });
});

describeOn(["cluster"], (rig) => {
  async function spreadKeys() {
    const { client, cache } = await rig.connect({ keyPrefix: rig.key(":") });
    const all = Object.fromEntries(Array.from({ length: 100 }, (_, n) => [`user:${n}`, small(n)]));
    await Promise.all(Object.entries(all).map(([key, text]) => client.set(key, text)));
    const dropConnections = async () => {
      if (rig.isNodeRedis) {
        const ids = await Promise.all(client.masters.map((master) => master.client.clientId()));
        const nodes = client.masters.map(({ port }) =>
          rig.masters().find(({ options }) => options.port === port),
        );
        return Promise.all(nodes.map((node, i) => node.client("KILL", "ID", ids[i])));
      }
      const masters = client.nodes("master");
      expect(masters.length).toBeGreaterThan(1);
      // One stays, or ioredis would start afresh.
      for (const master of masters.slice(1)) master.stream.destroy();
      await vi.waitUntil(() => client.nodes("master").length === 1, 10_000);
    };
    return { cache, all, dropConnections };
  }

  test("scan reaches masters whose idle connections dropped, which ioredis then forgets", async () => {
    const { cache, all, dropConnections } = await spreadKeys();
    await dropConnections();
    expect(await collect(cache.scan())).toEqual(all);
  });

  test("scan goes on when connections drop between two of its pages", async () => {
    const { cache, all, dropConnections } = await spreadKeys();
    const entries = cache.scan({ count: 7 });
    const [key, value] = (await entries.next()).value;
    await dropConnections();
    expect({ [key]: value.text(), ...(await collect(entries)) }).toEqual(all);
  });
});
