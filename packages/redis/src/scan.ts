import { compileFilter, NOT_JSON, Value, type ValueOptions } from "@dparval/core";
import { checkOptions } from "@dparval/core/adapter";
import type { Connection, Scan } from "./clients/connection.js";
import { checkPositive, checkType, type ScanOptions } from "./options.js";
import { readMany } from "./read.js";
import { isReceiptName } from "./update/receipts.js";

export async function* scan<T>(
  connection: Connection,
  options: ScanOptions,
  valueOptions: ValueOptions | undefined,
): AsyncGenerator<[string, Value<T>], void> {
  checkOptions("scan", options, ["match", "where", "count"]);
  const { match = "*", where, count = 250 } = options;
  checkType("match", match, "string");
  checkPositive("count", count);
  const wanted = toPredicate(where);

  for (const scanner of await connection.scanners()) {
    for await (const keys of keyPages(scanner, connection.prefix, match, count)) {
      for (const [i, reply] of (await readMany(connection, keys)).entries()) {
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

/** No client adds its prefix to MATCH, or takes it off the results. */
async function* keyPages(scanner: Scan, prefix: string, match: string, count: number) {
  const pattern = prefix.replace(/[\\*?[\]]/g, "\\$&") + match;
  let cursor = "0";
  do {
    const [next, names] = await scanner([cursor, "MATCH", pattern, "COUNT", `${count}`, "TYPE", "string"]);
    cursor = String(next);
    yield names
      .map(String)
      .filter((name) => !isReceiptName(name))
      .map((name) => name.slice(prefix.length));
  } while (cursor !== "0");
}
