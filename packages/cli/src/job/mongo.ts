import { NULL, type Value } from "@dparval/core";
import type { Chunks } from "../input/chunks.js";

export type Mongo = typeof import("@dparval/mongo");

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

/** Without Extended JSON's wrappers. One that is malformed stays, as does one such as NaN that JSON cannot spell. */
export function unwrapped(mongo: Mongo | undefined, value: Value): Value {
  try {
    const plain = mongo?.toPlainJson(value) ?? value;
    return plain.type() === NULL ? value : plain;
  } catch {
    return value;
  }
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
