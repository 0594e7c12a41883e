// Cached documents that many requests load and change at once. Run it with `npm run example:redis`.
import { randomUUID } from "node:crypto";
import { RedisValues } from "@dparval/redis";
import { startRedis } from "@dparval/testkit/servers";
import { Redis } from "ioredis";

const server = await startRedis();
// The prefix keeps the example apart from other keys, should the server be your own.
const client = new Redis(server.url, { keyPrefix: `example-${randomUUID()}:` });
const cache = new RedisValues(client);

try {
  // Another service cached these. JSON.parse would round the ids and respell the prices.
  await client.set("product:1", '{"id": 9007199254740993, "price": 19.90, "views": 0}', "EX", 600);
  await client.set("product:2", '{"id": 9007199254740995, "price": 5.00, "views": 0}', "EX", 600);

  const countView = (key: string) =>
    cache.update(key, (product) => {
      product.set("views", (product.get("views")?.asNumber() ?? 0) + 1);
    });
  await Promise.all(Array.from({ length: 100 }, () => countView("product:1")));
  console.log(`After 100 views at once: ${await client.get("product:1")}`);
  console.log(`It still expires: ${(await client.ttl("product:1")) > 0}`);

  let loads = 0;
  const loadStock = async () => {
    loads++;
    return { warehouse: "Berlin", left: 12 };
  };
  const getStock = () => cache.getOrLoad("stock:1", loadStock, { ttlMs: 60_000 });
  const [stock] = await Promise.all(Array.from({ length: 50 }, getStock));
  console.log(`50 misses at once, ${loads} load: ${stock.text()}`);

  // The stock changes while a load is on its way with the old figure. Deleting the key keeps that figure out.
  const overtakenLoad = async () => {
    await cache.delete("stock:2");
    return { left: 3 };
  };
  await cache.getOrLoad("stock:2", overtakenLoad, { ttlMs: 60_000 });
  console.log(`A load that a delete overtook is cached: ${(await cache.get("stock:2")) !== undefined}`);

  const loadStocks = (missing: string[]) => {
    console.log(`Of three keys, these are loaded: ${missing.join(", ")}`);
    return new Map(missing.map((key) => [key, { left: 2 }]));
  };
  await cache.getOrLoadMany(["stock:1", "stock:2", "stock:3"], loadStocks, { ttlMs: 60_000 });

  for await (const [key, product] of cache.scan({ match: "product:*", where: { views: { $gt: 0 } } })) {
    console.log(`Viewed: ${key}, with id ${product.get("id")?.asBigInt()}`);
  }

  await cache.delete(["product:1", "product:2", "stock:1", "stock:2", "stock:3"]);
} finally {
  client.disconnect();
  await server.stop();
}
