// A lease is a Redis set beside an absent document, with a token for each load that may store it. Deleting the
// document deletes the lease, so a load that began earlier finds its token gone.
import { randomUUID } from "node:crypto";
import type { Argument, Connection } from "../clients/connection.js";
import { runScript } from "../clients/script.js";
import { namingKey } from "../errors.js";
import { endingFor, slotOf } from "../slots.js";

/** A load removes its token when it ends, so this only clears up after a crash, and can allow for slow loads. */
const LEASE_TTL_MS = 3_600_000;

/**
 * KEYS: document, lease. ARGV: the token of a running load, and a random id. Gives the document if there is one,
 * else that token if it still holds, else a new one. A new token has the server's time in it, so a late copy of this
 * command cannot bring back one that was deleted.
 */
const CLAIM = `
local document = redis.call('GET', KEYS[1])
if document then return { document } end
if redis.call('SISMEMBER', KEYS[2], ARGV[1]) == 1 then return { false, ARGV[1] } end
local token = ARGV[2] .. ':' .. table.concat(redis.call('TIME'), '.')
redis.call('SADD', KEYS[2], token)
redis.call('PEXPIRE', KEYS[2], ${LEASE_TTL_MS})
return { false, token }`;

/**
 * KEYS: document, lease. ARGV: a token, the bytes, then SET's expiry options. Gives the key's document unless it
 * stored this one. It needs no receipt, since a resent copy finds its token gone.
 */
const STORE = `
if redis.call('SISMEMBER', KEYS[2], ARGV[1]) == 1 then
  local stored = redis.call('SET', KEYS[1], ARGV[2], 'NX', unpack(ARGV, 3))
  redis.call('DEL', KEYS[2])
  if stored then return false end
end
return redis.call('GET', KEYS[1])`;

const DELETE = `redis.call('DEL', KEYS[2]) return redis.call('DEL', KEYS[1])`;

/** It depends only on the key's full name, so every client finds it, whatever its kind or prefix. */
function leaseOf({ prefix }: Connection, key: string): string {
  const stem = `${key}:dparval:lease:`;
  return stem + endingFor(prefix + stem, slotOf(prefix + key));
}

async function run<Reply>(connection: Connection, script: string, key: string, args: Argument[]) {
  try {
    return await runScript<Reply>(connection, script, [key, leaseOf(connection, key)], args);
  } catch (error) {
    throw namingKey(error, key);
  }
}

/** The key's document, or else a token that holds: `running` if it still does, or a new one. */
export async function claim(connection: Connection, key: string, running = ""): Promise<Buffer | string> {
  const [document, token] = await run<(Buffer | null)[]>(connection, CLAIM, key, [running, randomUUID()]);
  return document ?? String(token);
}

/** Stores the bytes if the token holds and the key is absent. Gives the key's document, or else the bytes. */
export async function store(
  connection: Connection,
  key: string,
  token: string,
  bytes: Buffer,
  ttlMs: number,
): Promise<Buffer> {
  const expiry = ttlMs === Number.POSITIVE_INFINITY ? [] : ["PX", `${ttlMs}`];
  return (await run<Buffer | null>(connection, STORE, key, [token, bytes, ...expiry])) ?? bytes;
}

/** For a load that has nothing to store. If this fails, the lease expires. */
export async function release(connection: Connection, key: string, token: string): Promise<void> {
  await connection.write("srem", leaseOf(connection, key), token).catch(() => {});
}

/** Gives 1 or 0. The script goes by its text, so that no command that is sent after it can run before it. */
export async function deleteWithLease(connection: Connection, key: string): Promise<number> {
  // With ioredis's `stringNumbers` the reply is text.
  return Number(await connection.evaluate("eval", DELETE, [key, leaseOf(connection, key)], []));
}
