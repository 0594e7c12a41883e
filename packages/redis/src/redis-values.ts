import type { Value } from "@dparval/core";
import { connect, type RedisClient } from "./clients/connect.js";
import type { Connection } from "./clients/connection.js";
import { CacheAside } from "./load/cache-aside.js";
import { deleteWithLease } from "./load/lease.js";
import {
  checkedKeys,
  checkLoadOptions,
  checkSetOptions,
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

interface Shared {
  readonly connection: Connection;
  readonly updater: Updater;
  readonly cacheAside: CacheAside;
}

/** Kept with the client, so that a RedisValues made for each request still shares queues, receipts and loads. */
const sharedByClient = /* @__PURE__ */ new WeakMap<RedisClient, Shared>();

function sharedBy(client: RedisClient): Shared {
  let shared = sharedByClient.get(client);
  if (shared === undefined) {
    const connection = connect(client);
    shared = { connection, updater: new Updater(connection), cacheAside: new CacheAside(connection) };
    sharedByClient.set(client, shared);
  }
  return shared;
}

/**
 * JSON documents in Redis strings, read lazily and updated atomically. They stay plain JSON, which any other
 * client can read and write. Each read takes the document's type, as in `get<User>(key)`, which is not checked.
 *
 * It keeps two kinds of small key beside the documents:
 *
 * | | Receipt | Lease |
 * |---|---|---|
 * | Used by | `update` and `ifAbsent` | `getOrLoad`, `getOrLoadMany` and `delete` |
 * | Key, after the `keyPrefix` | `dparval:receipt:UUID:ENDING` | `KEY:dparval:lease:ENDING` |
 * | `ENDING` is four characters from `@` to `O` | On a Cluster, they put it in the document's slot | On any server, the first in ASCII order that put it in the document's slot: `user:1:dparval:lease:@CMO` |
 * | Value | A string: `open:SECONDS.MICROSECONDS`, then `applied:N` or `refused:N` for its Nth write | A set, with `UUID:SECONDS.MICROSECONDS` for each running load |
 * | Lasts | `receiptTtlMs` after its last use | Until a load stores or all have ended, and at most an hour after the last began. A slower load is not stored |
 * | How many | One for each concurrent call, reused. A client keeps up to 256 idle for each slot, or for a standalone server | One for each key that is being loaded |
 *
 * An update's script checks the receipt's state, compares and sets the document, and records the outcome, so a resent copy changes
 * nothing. After a timeout, another script reads the outcome or cancels the write. A load stores only if its token is still in the lease.
 * `delete` removes the document and the lease together, as any other client can with one `DEL`.
 *
 * - An ACL must allow those keys, and `GET`, `MGET`, `SET`, `DEL`, `SADD`, `SREM`, `SISMEMBER`, `PEXPIRE`, `TIME`, `EVAL` and
 *   `EVALSHA`. `scan` needs `SCAN`, and on a Cluster `PING` and `CLUSTER SLOTS`.
 * - While a slot moves to another node, the scripts get `TRYAGAIN`, and are retried 16 times, or ioredis's `maxRedirections`.
 * - `update` and `ifAbsent` do not work through a sharding proxy, since only a Cluster client puts receipts in their key's slot.
 * - ioredis 5 and iovalkey miscalculate the slot of a key that has `{}` and a later `}`, so on a Cluster a call for it can fail.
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
  private readonly shared: Shared;
  private readonly settings: Settings;

  /** Uses your ioredis, iovalkey or node-redis client as it is: it opens, closes and configures nothing. */
  constructor(client: RedisClient, options?: RedisValuesOptions) {
    this.shared = sharedBy(client);
    this.settings = toSettings(options);
  }

  /**
   * The key's Value, or `undefined` if it is absent, by one `GET`. Bytes that are not JSON give NOT_JSON.
   * @throws `TypeError` if the key holds a hash, a list or any other type that is not a string.
   */
  async get<T = unknown>(key: string): Promise<Value<T> | undefined> {
    checkType("key", key, "string");
    return fromRedis(await read(this.shared.connection, key), this.settings.values);
  }

  /**
   * The Values of these keys, in order, by one `MGET`, or on a Cluster one for each slot. A key that is absent
   * or does not hold a string gives `undefined`.
   */
  async getMany<T = unknown>(keys: readonly string[]): Promise<(Value<T> | undefined)[]> {
    const replies = await readMany(this.shared.connection, checkedKeys(keys));
    return replies.map((reply) => fromRedis(reply, this.settings.values));
  }

  /**
   * The key's Value. If the key is absent, this calls `load`, stores its result, and gives that. Concurrent misses
   * on one client share one load, and each gets a Value of its own. If someone else writes the key during the
   * load, their document is kept and given instead. After a {@link delete} during the load, nothing is stored.
   *
   * Once a load has run for `maxStallMs`, the calls that joined it share a new one, and take the first result. New calls
   * do not join it then, or after all its callers have aborted. A load should not ask for its own key: before its
   * first `await` that is a `TypeError`, and after it the call waits for `maxStallMs`.
   *
   * @param load Returns anything that {@link set} takes, or a promise of it. If it throws, nothing is stored, and
   * every call that shares it rejects.
   */
  getOrLoad<T = unknown>(
    key: string,
    load: () => PromiseLike<NonNullable<unknown> | null>,
    options: GetOrLoadOptions,
  ): Promise<Value<T>>;
  /** If `load` returns `undefined`, nothing is stored and the result is `undefined`. */
  getOrLoad<T = unknown>(
    key: string,
    load: () => unknown,
    options: GetOrLoadOptions,
  ): Promise<Value<T> | undefined>;
  async getOrLoad(key: string, load: () => unknown, options: GetOrLoadOptions) {
    checkType("key", key, "string");
    checkLoadOptions("getOrLoad", load, options);
    return this.shared.cacheAside.one(key, load, options, this.settings);
  }

  /**
   * {@link getOrLoad} for many keys, in order. The hits cost what {@link getMany} does.
   *
   * @param load Gets the missing keys, each once, less those that another call is loading. It returns a `Map` from
   * key to document. A key that it leaves out gives `undefined`, and is not stored.
   */
  async getOrLoadMany<T = unknown>(
    keys: readonly string[],
    load: (missing: string[]) => ReadonlyMap<string, unknown> | PromiseLike<ReadonlyMap<string, unknown>>,
    options: GetOrLoadOptions,
  ): Promise<(Value<T> | undefined)[]> {
    const wanted = checkedKeys(keys);
    checkLoadOptions("getOrLoadMany", load, options);
    return this.shared.cacheAside.many(wanted, load, options, this.settings) as Promise<
      (Value<T> | undefined)[]
    >;
  }

  /**
   * Deletes keys of any type, and gives how many existed. Call it after you change a cached document's source.
   * Unlike with `DEL`, a load that began earlier, in any process, stores nothing and is not shared with later calls.
   */
  async delete(keys: string | readonly string[]): Promise<number> {
    const all = checkedKeys(Array.isArray(keys) ? keys : [keys]);
    const counts = await Promise.all(all.map((key) => deleteWithLease(this.shared.connection, key)));
    return counts.reduce((sum, count) => sum + count, 0);
  }

  /**
   * With `ifAbsent`, stores only if the key is absent, and resolves to whether it stored. The answer is right even
   * if the connection drops and the command is resent. That takes two round trips, so await it before a command
   * that depends on it.
   * @throws {@link UpdateOutcomeUnknown} if the answer cannot be found out.
   */
  set(key: string, value: unknown, options: SetOptions & { ifAbsent: boolean }): Promise<boolean>;
  /**
   * Stores a Value or a plain JavaScript value, by one `SET`. Bytes are taken as JSON text, and a string is stored
   * as a JSON string. Do not change bytes that you passed until it resolves.
   * @throws `TypeError` for what is not JSON, or exceeds `maxDepth` or `maxBytes`. Nothing is written then.
   */
  set(key: string, value: unknown, options?: SetOptions): Promise<void>;
  async set(key: string, value: unknown, options: SetOptions = {}): Promise<unknown> {
    checkType("key", key, "string");
    checkSetOptions(options);
    const { ttlMs, keepTtl, ifAbsent } = options;
    const bytes = toPayload(key, value, this.settings.values);
    if (ifAbsent) return this.shared.updater.setIfAbsent(key, bytes, ttlMs, this.settings);
    const expiry = ttlMs !== undefined ? ["PX", `${ttlMs}`] : keepTtl ? ["KEEPTTL"] : [];
    await this.shared.connection.write("set", key, bytes, ...expiry);
    return ifAbsent === undefined ? undefined : true;
  }

  /**
   * Reads the key, lets `edit` change the document in place, and stores the result, atomically and exactly
   * once, also across lost connections. Without contention that takes two round trips, or three on a client
   * that has not updated lately. With no edit nothing is written.
   *
   * One client's updates of a key run one at a time, in order, so `edit` may update other keys but not its own. For an
   * expiry that counts from the key's creation, call this without options first, and with `create` and `ttlMs` only if
   * that gives `undefined`.
   *
   * @param edit May be async. If another writer came first, it runs again after up to 100 ms. If it throws, nothing is
   * written. `document.set("", x)` replaces the document; returning another object is a `TypeError`.
   * @returns The stored Value, or `undefined` if the key is absent and there is no `create`.
   * @throws {@link UpdateOutcomeUnknown} if the edit may have been stored. After any other error it was not:
   * {@link UpdateConflict}, {@link UpdateStalled}, {@link StoredNotJson}, the callback's or the client's.
   */
  update<T = unknown>(
    key: string,
    edit: (document: Value<T>) => unknown,
    options: UpdateOptions & Required<Pick<UpdateOptions, "create">>,
  ): Promise<Value<T>>;
  /** Without `create`, an absent key gives `undefined`, also one that expires during the update. */
  update<T = unknown>(
    key: string,
    edit: (document: Value<T>) => unknown,
    options?: UpdateOptions,
  ): Promise<Value<T> | undefined>;
  update(key: string, edit: (document: Value) => unknown, options: UpdateOptions = {}) {
    return this.shared.updater.update(key, edit, options, this.settings);
  }

  /**
   * The string keys that match, without the client's prefix, and their Values; on a Cluster, from every master.
   * It walks the whole database and fetches each key that `match` lets through, a page at a time. As with `SCAN`,
   * there is no order, a key may come twice, and one that is added or moved meanwhile may be missed. Other types,
   * receipts and names that are not UTF-8 are left out. It rejects if one master fails.
   */
  scan<T = unknown>(options: ScanOptions = {}): AsyncIterableIterator<[key: string, value: Value<T>]> {
    return scan(this.shared.connection, options, this.settings.values);
  }
}
