// RedisValues takes each supported client, and nothing that only looks like one. This file is compiled, never run.
import { RedisValues } from "@dparval/redis";
import { Cluster, Redis } from "ioredis";
import { Redis as Valkey, Cluster as ValkeyCluster } from "iovalkey";
import { createClient, createClientPool, createCluster } from "redis";

const cache = new RedisValues(new Redis());
new RedisValues(new Cluster([]));
new RedisValues(new Valkey());
new RedisValues(new ValkeyCluster([]));
new RedisValues(await createClient().connect());
new RedisValues(createClient({ RESP: 2 }).withTypeMapping({}));
new RedisValues(createCluster({ rootNodes: [] }));

// @ts-expect-error: not awaited
new RedisValues(createClient().connect());
// @ts-expect-error: a pool
new RedisValues(createClientPool());
// @ts-expect-error: a pipeline
new RedisValues(new Redis().pipeline());
// @ts-expect-error: no ttlMs
await cache.getOrLoad("key", () => 1, {});
