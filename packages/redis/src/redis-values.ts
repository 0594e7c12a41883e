import type { Value } from "@dparval/core";
import { checkOptions } from "@dparval/core/adapter";
import type { Cluster, Redis } from "ioredis";
import { CacheAside } from "./cache-aside.js";
import type { Client } from "./client.js";
import {
  checkPositive,
  checkSetOptions,
  checkSignal,
  checkType,
  type GetOrLoadOptions,
  type RedisValuesOptions,
  type ScanOptions,
  type SetOptions,
  type Settings,
  toSettings,
  type UpdateOptions,
} from "./options.js";
import { fromRedis, toPayload } from "./payload.js";
import { read, readMany } from "./read.js";
import { scan } from "./scan.js";
import { Updater } from "./update/updater.js";

/**
 * JSON documents in Redis strings, read lazily and updated atomically. They stay plain JSON, which any other
 * client can read and write. Each read takes the document's type, as in `get<User>(key)`, which is not checked.
 *
 * @example
 * ```ts no-run
 * import { RedisValues } from "@dparval/redis";
 * import { Redis } from "ioredis";
 *
 * const cache = new RedisValues(new Redis());
 * await cache.set("user:1", { plan: "free" }, { ttlMs: 60_000 });
 * await cache.update("user:1", (user) => user.set("plan", "pro"));
 * ```
 */
export class RedisValues {
  private readonly client: Client;
  private readonly settings: Settings;
  private readonly updater: Updater;
  private readonly cacheAside: CacheAside;

  /** Uses your ioredis 5 or 6 client as it is: it opens, closes and configures nothing. */
  constructor(client: Redis | Cluster, options?: RedisValuesOptions) {
    if (typeof client?.mgetBuffer !== "function" || "isPipeline" in client) {
      throw new TypeError("RedisValues takes an ioredis Redis or Cluster");
    }
    this.client = client;
    this.settings = toSettings(options);
    this.updater = new Updater(client, this.settings);
    this.cacheAside = new CacheAside(client, this.settings);
  }

  /**
   * The key's Value, or `undefined` if it is absent, by one `GET`. Bytes that are not JSON give NOT_JSON.
   * @throws `TypeError` if the key holds a hash, a list or any other type that is not a string.
   */
  async get<T = unknown>(key: string): Promise<Value<T> | undefined> {
    checkType("key", key, "string");
    return fromRedis(await read(this.client, key), this.settings.values);
  }

  /**
   * The Values of these keys, in order, by one `MGET`, or on a Cluster one for each slot. A key that is absent
   * or does not hold a string gives `undefined`.
   */
  async getMany<T = unknown>(keys: readonly string[]): Promise<(Value<T> | undefined)[]> {
    if (!Array.isArray(keys)) throw new TypeError(`keys must be an array, not ${typeof keys}`);
    for (const key of keys) checkType("Each key", key, "string");
    const replies = await readMany(this.client, keys);
    return replies.map((reply) => fromRedis(reply, this.settings.values));
  }

  /**
   * The key's Value. If the key is absent, this calls `load`, stores its result, and gives that. Concurrent misses
   * on one client share one load, and each gets a Value of its own. If someone else writes the key during the
   * load, their document is kept and given instead.
   *
   * @param load Returns anything that {@link set} takes, or a promise of it. If it throws, nothing is stored, and
   * every call that shares it rejects.
   */
  getOrLoad<T = unknown>(
    key: string,
    load: () => PromiseLike<NonNullable<unknown> | null>,
    options?: GetOrLoadOptions,
  ): Promise<Value<T>>;
  /** If `load` returns `undefined`, nothing is stored and the result is `undefined`. */
  getOrLoad<T = unknown>(
    key: string,
    load: () => unknown,
    options?: GetOrLoadOptions,
  ): Promise<Value<T> | undefined>;
  async getOrLoad(key: string, load: () => unknown, options: GetOrLoadOptions = {}) {
    checkType("key", key, "string");
    checkType("load", load, "function");
    checkOptions("getOrLoad", options, ["ttlMs", "signal"]);
    checkPositive("ttlMs", options.ttlMs);
    checkSignal(options.signal);
    return this.cacheAside.getOrLoad(key, load, options);
  }

  /**
   * With `ifAbsent`, stores only if the key is absent, and resolves to whether it stored. The answer is right even
   * if the connection drops and ioredis resends the command. That takes two round trips.
   * @throws {@link UpdateOutcomeUnknown} if the answer cannot be found out.
   */
  set(key: string, value: unknown, options: SetOptions & { ifAbsent: boolean }): Promise<boolean>;
  /**
   * Stores a Value or a plain JavaScript value, by one `SET`. Bytes are taken as JSON text, and a string is stored
   * as a JSON string.
   * @throws `TypeError` for what is not JSON, or exceeds `maxDepth` or `maxBytes`. Nothing is written then.
   */
  set(key: string, value: unknown, options?: SetOptions): Promise<void>;
  async set(key: string, value: unknown, options: SetOptions = {}): Promise<unknown> {
    checkType("key", key, "string");
    checkSetOptions(options);
    const { ttlMs, keepTtl, ifAbsent } = options;
    const bytes = toPayload(key, value, this.settings.values);
    if (ifAbsent) return this.updater.setIfAbsent(key, bytes, ttlMs);
    if (ttlMs !== undefined) await this.client.set(key, bytes, "PX", ttlMs);
    else if (keepTtl) await this.client.set(key, bytes, "KEEPTTL");
    else await this.client.set(key, bytes);
    return ifAbsent === undefined ? undefined : true;
  }

  /**
   * Reads the key, lets `edit` change the document in place, and stores the result, atomically and exactly
   * once, also across lost connections. Without contention that takes two round trips, or three on a client
   * that has not updated lately. With no edit nothing is written.
   *
   * @param edit May be async, and runs again if another writer came first. If it throws, nothing is written.
   * @returns The stored Value, or `undefined` if the key is absent and there is no `create`.
   * @throws {@link UpdateOutcomeUnknown} if the edit may have been stored. After any other error it was not:
   * {@link UpdateConflict}, {@link UpdateStalled}, {@link StoredNotJson}, the callback's or the client's.
   */
  update<T = unknown>(
    key: string,
    edit: (document: Value<T>) => unknown,
    options: UpdateOptions & Required<Pick<UpdateOptions, "create">>,
  ): Promise<Value<T>>;
  /** Without `create`, an absent key gives `undefined` and `edit` is not called. */
  update<T = unknown>(
    key: string,
    edit: (document: Value<T>) => unknown,
    options?: UpdateOptions,
  ): Promise<Value<T> | undefined>;
  update(key: string, edit: (document: Value) => unknown, options: UpdateOptions = {}) {
    return this.updater.update(key, edit, options);
  }

  /**
   * The string keys that match, without the client's prefix, and their Values; on a Cluster, from every master.
   * It walks the whole database and fetches each key that `match` lets through, a page at a time. As with `SCAN`,
   * there is no order and a key may come twice.
   */
  scan<T = unknown>(options: ScanOptions = {}): AsyncIterableIterator<[key: string, value: Value<T>]> {
    return scan(this.client, options, this.settings.values);
  }
}
