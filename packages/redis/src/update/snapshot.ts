import type { Connection } from "../clients/connection.js";
import { read } from "../read.js";
import type { Receipt } from "./receipts.js";

/** The document's bytes, and the receipt's state if it was looked for. `null` is absent. */
export type Snapshot = [bytes: Buffer | null, state?: Buffer | null];

/**
 * Reads a document from its master. The same command looks at the receipt, so that one that was flushed or
 * evicted is made anew before a write depends on it.
 */
export async function readSnapshot(connection: Connection, key: string, receipt: Receipt): Promise<Snapshot> {
  if (performance.now() >= receipt.freshUntil) return [await read(connection, key, true)];
  const snapshot = (await connection.mget([key, receipt.key], true)) as Snapshot;
  // To MGET a key of another type looks absent; GET fails on it.
  snapshot[0] ??= await read(connection, key, true);
  return snapshot;
}
