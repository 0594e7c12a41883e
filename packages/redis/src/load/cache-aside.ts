// getOrLoad and getOrLoadMany, as far as their read.

import { isMap } from "node:util/types";
import type { Value } from "@dparval/core";
import { unlessAborted } from "@dparval/core/adapter";
import type { Connection } from "../clients/connection.js";
import type { GetOrLoadOptions, Settings } from "../options.js";
import { fromRedis } from "../payload.js";
import { read, readMany } from "../read.js";
import { Loader } from "./loader.js";

export class CacheAside {
  private readonly loader: Loader;

  constructor(private readonly connection: Connection) {
    this.loader = new Loader(connection);
  }

  async one(
    key: string,
    loadOne: () => unknown,
    { ttlMs, signal }: GetOrLoadOptions,
    settings: Settings,
  ): Promise<Value | undefined> {
    signal?.throwIfAborted();
    const began = this.loader.begin([key]);
    const stored = await unlessAborted(read(this.connection, key), signal);
    if (stored !== null) return fromRedis(stored, settings.values);
    const load = async () => new Map([[key, await loadOne()]]);
    const loaded = await this.loader.fill([key], { began, load, ttlMs, signal, settings });
    return fromRedis(loaded.get(key), settings.values);
  }

  async many(
    keys: readonly string[],
    loadMany: (keys: string[]) => unknown,
    { ttlMs, signal }: GetOrLoadOptions,
    settings: Settings,
  ): Promise<(Value | undefined)[]> {
    signal?.throwIfAborted();
    const began = this.loader.begin(keys);
    const stored = await unlessAborted(readMany(this.connection, keys), signal);
    const missing = [...new Set(keys.filter((_, i) => stored[i] === null))];
    const load = async (wanted: string[]) => checkLoaded(await loadMany(wanted));
    const loaded = await this.loader.fill(missing, { began, load, ttlMs, signal, settings });
    return keys.map((key, i) => fromRedis(stored[i] ?? loaded.get(key), settings.values));
  }
}

/** An array of rows, or a Map by numeric id, would otherwise read as "nothing was found". */
function checkLoaded(loaded: unknown): ReadonlyMap<string, unknown> {
  if (isMap(loaded) && [...loaded.keys()].every((key) => typeof key === "string"))
    return loaded as ReadonlyMap<string, unknown>;
  throw new TypeError("The load function of getOrLoadMany must return a Map from Redis keys to documents");
}
