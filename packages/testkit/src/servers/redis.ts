import { locateCondaProgram } from "./conda.js";
import { exchange } from "./exchange.js";
import { type AddressFormat, externalAddress, externalServer } from "./external.js";
import { LOOPBACK } from "./ports.js";
import type { Program } from "./program.js";
import type { Sandbox } from "./sandbox.js";
import { type Server, startLocal } from "./server.js";

/** A Redis server, or one node of a Cluster. */
export interface RedisServer extends Server {
  /** For `new Redis(url)`. An address from the environment is unchanged, with its credentials and options. */
  readonly url: string;
}

export const REDIS_ADDRESS: AddressFormat = {
  variable: "DPARVAL_REDIS_URL",
  pattern: /^rediss?:\/\/(?:[^/?#]*@)?([^/?#@,]+)(?:\/[^?@]*)?(?:\?.*)?$/,
  example: "redis://[user:password@]host[:port][/db]",
  defaultPort: 6379,
};

/**
 * Gives a Redis that answers: the one at `DPARVAL_REDIS_URL`, or else a new, empty one, run from
 * `redis-server` on PATH or from an install that micromamba makes once.
 *
 * @example
 * ```ts
 * const server = await startRedis();
 * const client = new Redis(server.url);
 * ```
 */
export async function startRedis(): Promise<RedisServer> {
  const url = externalAddress(REDIS_ADDRESS);
  if (url) return { ...(await externalServer(REDIS_ADDRESS, url)), url };
  const command = await locateRedis(REDIS_ADDRESS);
  return startLocal("redis", async (sandbox) => redisDetails((await runRedis(sandbox, command)).port));
}

export function locateRedis({ variable }: AddressFormat): Promise<string> {
  return locateCondaProgram({ program: "redis-server", packageName: "redis-server", version: "8", variable });
}

export function redisDetails(port: number): Pick<RedisServer, "host" | "port" | "url"> {
  return { host: LOOPBACK, port, url: `redis://${LOOPBACK}:${port}` };
}

/** Runs one redis-server and waits until it answers. */
export async function runRedis(
  sandbox: Sandbox,
  command: string,
  options: readonly string[] = [],
): Promise<{ program: Program; port: number }> {
  const port = await sandbox.port();
  const program = sandbox.run(command, ["--bind", LOOPBACK, "--port", `${port}`, "--save", "", ...options]);
  await program.prints(/ready to accept connections/i);
  await program.waitUntil("answer", async () => (await askRedis(port, "PING")).startsWith("+PONG"));
  return { program, port };
}

/** Sends an inline command whose reply is a status or one string, and gives that reply undecoded. */
export async function askRedis(port: number, command: string): Promise<string> {
  const reply = await exchange(port, `${command}\r\n`, (received) => {
    const headerEnd = received.indexOf("\r\n");
    const [, length = "0"] = /^\$(\d+)/.exec(received.toString()) ?? [];
    return headerEnd >= 0 && received.length >= headerEnd + 2 + Number(length);
  });
  const text = reply.toString();
  if (text.startsWith("-")) throw new Error(`Redis refused ${command}: ${text.slice(1).trim()}`);
  return text;
}
