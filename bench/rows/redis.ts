import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { RedisValues } from "@dparval/redis";
import { startRedis } from "@dparval/testkit/servers";
import { Redis } from "ioredis";
import { documents } from "../harness/corpus.js";
import { interleave, type Row, SHORT_ROUNDS } from "../harness/measure.js";

const KEYS_IN_FLIGHT = 50;
const ROUND_MS = 250;
const WARM_UP_MS = 1000;
const KEYS_IN_BATCH = 100;
const EXPIRY = { ttlMs: 60_000 };

/** One request's work on one key. */
type Job = (key: string) => Promise<unknown>;

/** Nanoseconds for one job. Each worker goes round keys of its own, so the baseline loses nothing. */
async function time(job: Job, keys: readonly string[], milliseconds: number): Promise<number> {
  const start = performance.now();
  let done = 0;
  await Promise.all(
    Array.from({ length: KEYS_IN_FLIGHT }, async (_, worker) => {
      for (let i = worker; performance.now() - start < milliseconds; done++) {
        await job(keys[i]);
        i = i + KEYS_IN_FLIGHT < keys.length ? i + KEYS_IN_FLIGHT : worker;
      }
    }),
  );
  return ((performance.now() - start) * 1e6) / done;
}

/** Sets `sender.login` and a top-level counter, against GET, parse, stringify and SET. */
async function updateRow(client: Redis, keys: readonly string[], payloads: readonly Buffer[]): Promise<Row> {
  const cache = new RedisValues(client);
  const baseline: Job = async (key) => {
    const event = JSON.parse((await client.get(key)) as string);
    event.sender ??= {};
    event.sender.login = "octocat";
    event.hits = (event.hits ?? 0) + 1;
    await client.set(key, JSON.stringify(event));
  };
  const ours: Job = (key) =>
    cache.update(key, (event) => {
      event.set("sender.login", "octocat");
      event.set("hits", (event.get("hits")?.asNumber() ?? 0) + 1);
    });

  const results: unknown[] = [];
  for (const update of [baseline, ours]) {
    await Promise.all(keys.map((key, i) => client.set(key, payloads[i])));
    await Promise.all(keys.map(update));
    results.push((await client.mget(...keys)).map((text) => JSON.parse(text as string)));
    await time(update, keys, WARM_UP_MS);
  }
  assert.deepEqual(results[1], results[0], "Redis update: the results differ");

  return interleave(
    `Redis update, ${KEYS_IN_FLIGHT} keys in flight`,
    () => time(baseline, keys, ROUND_MS),
    () => time(ours, keys, ROUND_MS),
    1.5,
    SHORT_ROUNDS,
  );
}

/** A `getOrLoad` that hits and reads `sender.login`, against GET and parse. */
async function hitRow(client: Redis, keys: readonly string[], payloads: readonly Buffer[]): Promise<Row> {
  const cache = new RedisValues(client);
  const load = async () => assert.fail("Redis cache hit: a key is missing");
  const baseline: Job = async (key) => JSON.parse((await client.get(key)) ?? (await load())).sender?.login;
  const ours: Job = async (key) => (await cache.getOrLoad(key, load, EXPIRY)).get("sender.login")?.asString();

  await Promise.all(keys.map((key, i) => client.set(key, payloads[i])));
  const results = await Promise.all([baseline, ours].map((job) => Promise.all(keys.map(job))));
  assert.deepEqual(results[1], results[0], "Redis cache hit: the results differ");
  for (const job of [baseline, ours]) await time(job, keys, WARM_UP_MS);

  return interleave(
    `Redis cache hit, ${KEYS_IN_FLIGHT} keys in flight`,
    () => time(baseline, keys, ROUND_MS),
    () => time(ours, keys, ROUND_MS),
  );
}

/** One `getOrLoadMany` at a time that hits and reads `sender.login` of each, against MGET and parse. */
async function manyRow(client: Redis, keys: readonly string[], payloads: readonly Buffer[]): Promise<Row> {
  const cache = new RedisValues(client);
  const load = () => assert.fail("Redis cache hits: a key is missing");
  const baseline = async (batch: string[]) =>
    (await client.mget(batch)).map((text) => JSON.parse(text ?? load()).sender?.login);
  const ours = async (batch: string[]) =>
    (await cache.getOrLoadMany(batch, load, EXPIRY)).map((event) => event?.get("sender.login")?.asString());

  const batches = Array.from({ length: Math.ceil(keys.length / KEYS_IN_BATCH) }, (_, batch) =>
    Array.from({ length: KEYS_IN_BATCH }, (_, i) => keys[(batch * KEYS_IN_BATCH + i) % keys.length]),
  );
  const timeBatch = async (job: typeof baseline, milliseconds: number) => {
    const start = performance.now();
    let done = 0;
    for (; performance.now() - start < milliseconds; done += batches.length)
      for (const batch of batches) await job(batch);
    return ((performance.now() - start) * 1e6) / done;
  };

  await Promise.all(keys.map((key, i) => client.set(key, payloads[i])));
  for (const batch of batches)
    assert.deepEqual(await ours(batch), await baseline(batch), "Redis cache hits: the results differ");
  for (const job of [baseline, ours]) await timeBatch(job, WARM_UP_MS);

  return interleave(
    `Redis getOrLoadMany, ${KEYS_IN_BATCH} hits`,
    () => timeBatch(baseline, ROUND_MS),
    () => timeBatch(ours, ROUND_MS),
    2,
  );
}

/** On one client with default options. */
export async function redisRows(): Promise<Row[]> {
  const payloads = documents("webhooks.ndjson");
  const run = randomUUID();
  const keys = payloads.map((_, i) => `dparval-bench-${run}:${i}`);
  const server = await startRedis();
  const client = new Redis(server.url);
  try {
    const rows: Row[] = [];
    for (const row of [updateRow, hitRow, manyRow]) rows.push(await row(client, keys, payloads));
    return rows;
  } finally {
    await client.del(...keys).finally(() => client.disconnect());
    await server.stop();
  }
}
