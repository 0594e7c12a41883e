import { compileFilter, NOT_JSON, Value, type ValueOptions } from "@dparval/core";
import { checkOptions } from "@dparval/core/adapter";
import type { Redis } from "ioredis";
import { type Client, isCluster, prefixOf } from "./client.js";
import { listMasters, masterAt } from "./masters.js";
import { checkPositive, checkType, type ScanOptions } from "./options.js";
import { readMany } from "./read.js";
import { isReceiptName } from "./update/receipts.js";

export async function* scan<T>(
  client: Client,
  options: ScanOptions,
  valueOptions: ValueOptions | undefined,
): AsyncGenerator<[string, Value<T>], void> {
  checkOptions("scan", options, ["match", "where", "count"]);
  const { match = "*", where, count = 250 } = options;
  checkType("match", match, "string");
  checkPositive("count", count);
  const wanted = toPredicate(where);

  for (const server of await serversOf(client)) {
    for await (const keys of keyPages(server, prefixOf(client), match, count)) {
      for (const [i, reply] of (await readMany(client, keys)).entries()) {
        if (reply === null) continue;
        const value = Value.fromBytes(reply, valueOptions);
        if (wanted(value)) yield [keys[i], value as Value<T>];
      }
    }
  }
}

function toPredicate(where: ScanOptions["where"]): (value: Value) => boolean {
  if (where === undefined) return () => true;
  if (typeof where !== "function") return compileFilter(where);
  return (value) => {
    const verdict: unknown = value.type() !== NOT_JSON && where(value);
    if (typeof (verdict as PromiseLike<unknown> | undefined)?.then !== "function") return Boolean(verdict);
    // A promise is truthy, and would match everything. Left unhandled, its rejection would end the process.
    Promise.resolve(verdict).catch(() => {});
    throw new TypeError("where must return a boolean, not a promise");
  };
}

/** Gives the current connection to one server. */
type Server = () => Promise<Redis>;

async function serversOf(client: Client): Promise<Server[]> {
  if (!isCluster(client)) return [async () => client];
  return (await listMasters(client)).map((address) => () => masterAt(client, address));
}

/** ioredis neither adds its prefix to MATCH nor takes it off the results. */
async function* keyPages(server: Server, prefix: string, match: string, count: number) {
  const pattern = prefix.replace(/[\\*?[\]]/g, "\\$&") + match;
  let cursor = "0";
  do {
    const connection = await server();
    const [next, names] = await connection.scan(cursor, "MATCH", pattern, "COUNT", count, "TYPE", "string");
    cursor = next;
    yield names.filter((name) => !isReceiptName(name)).map((name) => name.slice(prefix.length));
  } while (cursor !== "0");
}
