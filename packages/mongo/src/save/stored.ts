// Reads what is stored now, for the few saves that need to know.
import type { Value } from "@dparval/core";
import type { Document, FindOptions } from "mongodb";
import type { Target, WriteOptions } from "../driver/connection.js";
import { toBson } from "../types/to-bson.js";
import { fromBson } from "../values.js";
import { type Address, isSameShard, keyOf, shardValuesOf } from "./address.js";

const MOST_IDS_IN_A_QUERY = 1000;

/** The options that limit how long a save takes, for the commands that it needs besides its update. */
export function timeLimitsOf({ signal, maxTimeMS }: WriteOptions): WriteOptions {
  return maxTimeMS === undefined ? { signal } : { signal, maxTimeMS };
}

/** The newest data, whatever the collection's own settings for reads. */
export function readOptions(options: WriteOptions): FindOptions {
  const { session } = options;
  const newest = session?.inTransaction() ? {} : { readConcern: { level: "local" as const } };
  return { ...timeLimitsOf(options), ...newest, session, readPreference: "primary", raw: true };
}

/** Gives a function that looks up the document at any of these addresses. */
export async function readMany(
  { collection }: Target,
  addresses: readonly Address[],
  options: WriteOptions,
): Promise<(address: Address) => Value | undefined> {
  const byId = new Map<string, Value[]>();
  for (let from = 0; from < addresses.length; from += MOST_IDS_IN_A_QUERY) {
    const some = addresses.slice(from, from + MOST_IDS_IN_A_QUERY);
    const filter: Document = { _id: { $in: some.map(({ id }) => id.native) } };
    for (const [i, [field]] of some[0].shard.entries())
      filter[field] = { $in: some.map(({ shard }) => shard[i][1]) };
    for await (const raw of collection.find(filter, readOptions(options))) {
      const document = fromBson(raw as unknown as Uint8Array);
      const key = keyOf(toBson(document.path("_id")));
      byId.set(key, [...(byId.get(key) ?? []), document]);
    }
  }
  return ({ id, shard }) => {
    const fields = shard.map(([field]) => field);
    return byId.get(id.key)?.find((document) => isSameShard(shard, shardValuesOf(document, "whole", fields)));
  };
}
