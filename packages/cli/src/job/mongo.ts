import type { Value } from "@dparval/core";
import type { Chunks } from "../input/chunks.js";

export type Mongo = typeof import("@dparval/mongo");

/** A BSON document starts with a length, a type and a key. */
export const DUMP_START_BYTES = 6;
const LINE_END = Buffer.from("\n");

export async function loadMongo(): Promise<Mongo> {
  try {
    return await import("@dparval/mongo");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "ERR_MODULE_NOT_FOUND") throw error;
    const missing = message.includes("'@dparval/mongo'") ? "@dparval/mongo mongodb" : "mongodb";
    throw new Error(`--mongo needs a package that is not installed: npm install ${missing}`);
  }
}

/** The length's last byte is 0 or 1, and a type follows it. Text has no such bytes, unless it is UTF-16. */
export function isDump([a, b, , d, type, key]: Buffer): boolean {
  const hasMark = a === 0xff && b === 0xfe && key === 0;
  return d <= 1 && !hasMark && (type < 0x20 || type === 0x7f || type === 0xff);
}

/**
 * A dump as JSON Lines, with a line for each document, so that a message's line is its document's number.
 * The line is empty where `jsonOf` gives nothing.
 */
export async function* dumpLines(
  mongo: Mongo,
  chunks: Chunks,
  jsonOf: (document: Value, number: number) => Uint8Array | undefined,
): Chunks {
  let number = 0;
  for await (const document of mongo.readDump(chunks)) {
    const json = jsonOf(document, ++number);
    yield json === undefined ? LINE_END : Buffer.concat([json, LINE_END]);
  }
}
