import { compileFilter, NOT_JSON, Value, type ValueOptions } from "@dparval/core";
import type { Redis } from "ioredis";
import { type Client, isCluster, prefixOf } from "./client.js";
import { checkPositive, checkType, type ScanOptions } from "./options.js";
import { readMany } from "./read-many.js";
import { isReceiptName } from "./update/receipts.js";

export async function* scan(
  client: Client,
  options: ScanOptions,
  valueOptions: ValueOptions | undefined,
): AsyncGenerator<[string, Value], void> {
  checkType("options", options, "object");
  const { match = "*", where, count = 250 } = options;
  checkType("match", match, "string");
  checkPositive("count", count);
  const wanted = toPredicate(where);

  for (const server of await serversOf(client)) {
    for await (const keys of keyPages(server, prefixOf(client), match, count)) {
      for (const [i, reply] of (await readMany(client, keys)).entries()) {
        if (reply === null) continue;
        const value = Value.fromBytes(reply, valueOptions);
        if (wanted(value)) yield [keys[i], value];
      }
    }
  }
}

function toPredicate(where: ScanOptions["where"]): (value: Value) => boolean {
  if (where === undefined) return () => true;
  if (typeof where !== "function") return compileFilter(where);
  return (value) => {
    const verdict: unknown = value.type() !== NOT_JSON && where(value);
    // A promise is truthy, and would match everything.
    if (verdict instanceof Promise) throw new TypeError("where must return a boolean, not a promise");
    return Boolean(verdict);
  };
}

async function serversOf(client: Client): Promise<Redis[]> {
  if (!isCluster(client)) return [client];
  // Until it has answered a command, a Cluster knows only the nodes that it was given.
  if (client.status !== "ready") await client.ping();
  return client.nodes("master");
}

/** ioredis neither adds its prefix to MATCH nor takes it off the results. */
async function* keyPages(server: Redis, prefix: string, match: string, count: number) {
  const pattern = prefix.replace(/[\\*?[\]]/g, "\\$&") + match;
  let cursor = "0";
  do {
    const [next, names] = await server.scan(cursor, "MATCH", pattern, "COUNT", count, "TYPE", "string");
    cursor = next;
    yield names.filter((name) => !isReceiptName(name)).map((name) => name.slice(prefix.length));
  } while (cursor !== "0");
}
