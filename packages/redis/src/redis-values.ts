import type { Value } from "@dparval/core";
import type { Cluster, Redis } from "ioredis";
import type { Client } from "./client.js";
import { namingKey } from "./errors.js";
import {
  checkOptions,
  checkPositive,
  checkType,
  type RedisValuesOptions,
  type ScanOptions,
  type SetOptions,
  type Settings,
  toSettings,
  type UpdateOptions,
} from "./options.js";
import { fromRedis, toPayload } from "./payload.js";
import { readMany } from "./read-many.js";
import { scan } from "./scan.js";
import { Updater } from "./update/updater.js";

/**
 * JSON documents in Redis strings, read lazily and updated atomically. They stay plain JSON, which any other
 * client can read and write.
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

  /** Uses your ioredis 5 or 6 client as it is: it opens, closes and configures nothing. */
  constructor(client: Redis | Cluster, options?: RedisValuesOptions) {
    if (typeof client?.mgetBuffer !== "function" || "isPipeline" in client) {
      throw new TypeError("RedisValues takes an ioredis Redis or Cluster");
    }
    this.client = client;
    this.settings = toSettings(options);
    this.updater = new Updater(client, this.settings);
  }

  /**
   * The key's Value, or `undefined` if it is absent, by one `GET`. Bytes that are not JSON give NOT_JSON.
   * @throws `TypeError` if the key holds another type than a string.
   */
  async get(key: string): Promise<Value | undefined> {
    checkType("key", key, "string");
    try {
      return fromRedis(await this.client.getBuffer(key), this.settings.values);
    } catch (error) {
      throw namingKey(error, key);
    }
  }

  /**
   * The Values of these keys, in order, by one `MGET`, or on a Cluster one for each slot. A key that is absent
   * or holds another type than a string gives `undefined`.
   */
  async getMany(keys: readonly string[]): Promise<(Value | undefined)[]> {
    if (!Array.isArray(keys)) throw new TypeError(`keys must be an array, not ${typeof keys}`);
    for (const key of keys) checkType("Each key", key, "string");
    const replies = await readMany(this.client, keys);
    return replies.map((reply) => fromRedis(reply, this.settings.values));
  }

  /**
   * Stores a Value or a native, by one `SET`. Bytes are taken as JSON text, and a string as a JSON string.
   * @throws `TypeError` for what is not JSON, or is past this object's limits. Nothing is written then.
   */
  async set(key: string, value: unknown, options: SetOptions = {}): Promise<void> {
    checkType("key", key, "string");
    checkOptions("set", options, ["ttlMs"]);
    const { ttlMs } = options;
    checkPositive("ttlMs", ttlMs);
    const bytes = toPayload(key, value, this.settings.values);
    await (ttlMs === undefined ? this.client.set(key, bytes) : this.client.set(key, bytes, "PX", ttlMs));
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
  update(
    key: string,
    edit: (document: Value) => unknown,
    options: UpdateOptions & Required<Pick<UpdateOptions, "create">>,
  ): Promise<Value>;
  /** Without `create`, an absent key gives `undefined` and `edit` is not called. */
  update(
    key: string,
    edit: (document: Value) => unknown,
    options?: UpdateOptions,
  ): Promise<Value | undefined>;
  update(key: string, edit: (document: Value) => unknown, options: UpdateOptions = {}) {
    return this.updater.update(key, edit, options);
  }

  /**
   * The string keys that match, without the client's prefix, and their Values; on a Cluster, from every master.
   * It walks the whole database and fetches each key that `match` lets through, a page at a time. As with `SCAN`,
   * there is no order and a key may come twice.
   */
  scan(options: ScanOptions = {}): AsyncIterableIterator<[key: string, value: Value]> {
    return scan(this.client, options, this.settings.values);
  }
}
