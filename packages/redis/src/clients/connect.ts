import type { Connection } from "./connection.js";
import { connectIoredis, isIoredis } from "./ioredis.js";
import { connectNodeRedis, isNodeRedis } from "./node-redis.js";

/**
 * A `Redis` or `Cluster` of ioredis or iovalkey, or the result of node-redis's `createClient` or `createCluster`.
 * Each is described by a few of its members, so that you need only the package that you use.
 */
export type RedisClient =
  | Record<"mgetBuffer" | "status", unknown>
  | Record<"withTypeMapping" | "createPool", unknown>
  | Record<"withTypeMapping" | "nodeClient", unknown>;

export function connect(client: RedisClient): Connection {
  if (isIoredis(client)) return connectIoredis(client);
  if (isNodeRedis(client)) return connectNodeRedis(client);
  throw new TypeError(
    "RedisValues takes a Redis or Cluster of ioredis or iovalkey, " +
      "or the result of createClient or createCluster of node-redis 5 or later",
  );
}
