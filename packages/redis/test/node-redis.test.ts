// What is particular to node-redis.
import { createClient, createClientPool, createSentinel, RESP_TYPES } from "redis";
import { expect, test } from "vitest";
import { fromRedis, RedisValues, toRedis } from "../src/index.js";
import { isNodeRedis, LIBRARIES } from "./support/clients.js";
import { BOTH, describeOn, FOR_EVER, increment, large } from "./support/rig.js";

test("a pool, a sentinel, a transaction and a pending connect are refused", () => {
  const sentinel = createSentinel({ name: "main", sentinelRootNodes: [] });
  for (const client of [createClientPool(), sentinel, createClient().multi(), Promise.resolve(), undefined])
    expect(() => new RedisValues(client)).toThrow(/createClient or createCluster of node-redis/);
  expect(() => new RedisValues(createClient({ keyPrefix: Buffer.of(0xff) }))).toThrow(/keyPrefix must/);
});

describeOn(
  BOTH,
  (rig) => {
    test("the client's own type mapping changes nothing", async () => {
      const { client } = await rig.connect({ protocol: 3 });
      const mapping = { [RESP_TYPES.BLOB_STRING]: String, [RESP_TYPES.NUMBER]: String };
      const cache = new RedisValues(client.withTypeMapping(mapping));
      const key = rig.key();
      await cache.getOrLoad(key, () => Buffer.from(large(0)), FOR_EVER);
      expect((await cache.update(key, increment)).text()).toBe(large(1));
      expect(await cache.delete([key, rig.key()])).toBe(1);
    });

    test("no read comes from the client-side cache", async (context) => {
      context.skip(rig.library === "redis5", "5.0 has no such cache");
      const { client, cache } = await rig.connect({ nodeRedis: { clientSideCache: { ttl: 0 } } });
      const key = rig.key();
      await cache.set(key, 1);
      await Promise.all([client.get(key), cache.get(key)]);
      const hits = client.clientSideCache.stats().hitCount;
      expect((await cache.get(key)).text()).toBe("1");
      expect(client.clientSideCache.stats().hitCount).toBe(hits);
      await client.get(key);
      expect(client.clientSideCache.stats().hitCount).toBe(hits + 1);
    });

    test("toRedis and fromRedis carry a Value through a hash", async () => {
      const { client } = await rig.connect();
      const key = rig.key();
      await client.hSet(key, "doc", toRedis(fromRedis(new TextEncoder().encode(large(0)))));
      const binary = client.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer });
      expect(fromRedis(await binary.hGet(key, "doc")).text()).toBe(large(0));
    });

    test("a plain set is not sent again after a lost reply", async () => {
      const { proxy, cache, key } = await rig.connectByProxy();
      proxy.commands.length = 0;
      proxy.next(([name]) => name === "set", "drop reply");
      await expect(cache.set(key, 2)).rejects.toThrow(/Socket closed|ECONNRESET/);
      expect((await cache.get(key)).text()).toBe("2");
      expect(proxy.commands.filter(([name]) => name === "set")).toHaveLength(1);
    });
  },
  LIBRARIES.filter(isNodeRedis),
);
