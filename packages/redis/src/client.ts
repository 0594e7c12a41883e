// What differs between ioredis's two kinds of client.
import type { Cluster, Redis } from "ioredis";

export type Client = Redis | Cluster;

export function isCluster(client: Client): client is Cluster {
  return client.isCluster;
}

export function prefixOf(client: Client): string {
  return String(client.options.keyPrefix ?? "");
}

/** Whether a plain read may be answered by a replica, which can lag. */
export function readsReplicas(client: Client): boolean {
  return isCluster(client) && client.options.scaleReads !== "master";
}

/** The current socket, where there is just one. While it stays the same, ioredis has resent nothing. */
export function socketOf(client: Client): Redis["stream"] | undefined {
  return isCluster(client) ? undefined : client.stream;
}

/** Lets the commands of this tick leave in one system call; ioredis would make one for each. */
export function batchWrites(client: Client): void {
  const socket = socketOf(client);
  if (socket?.writableCorked !== 0) return;
  socket.cork();
  process.nextTick(() => socket.uncork());
}

/** Runs a script whose reply is wanted as bytes. `evalBuffer` has no typings, and `callBuffer` fails in 5.x pipelines. */
export function evalBytes<Reply>(client: Client, script: string, ...keys: string[]): Promise<Reply> {
  const untyped = client as unknown as { evalBuffer(...parts: (string | number)[]): Promise<Reply> };
  return untyped.evalBuffer(script, keys.length, ...keys);
}

/** Whether this error came as a reply, and not from the client. */
export function isReplyError(error: unknown): error is Error {
  return (error as Error | undefined)?.name === "ReplyError";
}
