import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import type { Value } from "@dparval/core";
import { fromBson, fromExtendedJson, MongoValues } from "@dparval/mongo";
import { serverAvailable, startMongo } from "@dparval/testkit/servers";
import { BSON, type Collection, type Document, MongoClient, ObjectId } from "mongodb";
import { documents } from "../harness/corpus.js";
import { compare, interleave, type Row } from "../harness/measure.js";

/** The collection holds the webhooks again and again, up to this many. */
const STORED = 3000;
const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** The webhooks as an application would store them: with an ObjectId, and with dates for timestamps. */
function webhooks(): Document[] {
  const revive = (_key: string, x: unknown) => (typeof x === "string" && TIMESTAMP.test(x) ? new Date(x) : x);
  return documents("webhooks.ndjson").map((json) => ({
    _id: new ObjectId(),
    ...JSON.parse(json.toString(), revive),
  }));
}

const fieldsOfNative = (hook: Document) => [hook.repository?.id, hook.sender?.login];
const fieldsOfValue = (hook: Value) => [
  hook.get("repository.id")?.asNumber(),
  hook.get("sender.login")?.asString(),
];

/** A job that reads the two fields of every document that a query gives. */
function reader<T>(find: () => AsyncIterable<T>, fieldsOf: (found: T) => unknown): () => Promise<unknown[]> {
  return async () => {
    const results = [];
    for await (const found of find()) results.push(fieldsOf(found));
    return results;
  };
}

function timed(job: () => Promise<unknown>): () => Promise<number> {
  return async () => {
    const start = performance.now();
    await job();
    return ((performance.now() - start) * 1e6) / STORED;
  };
}

async function findRows(collection: Collection): Promise<Row[]> {
  const values = new MongoValues(collection);
  const projection = { "repository.id": 1, "sender.login": 1 };
  const driver = (options = {}) => reader(() => collection.find({}, options), fieldsOfNative);
  const ours = (options = {}) => reader(() => values.find({}, options), fieldsOfValue);
  const contests = [
    ["MongoValues.find, two fields", driver(), ours(), 2],
    ["MongoValues.find, against the driver with a projection", driver({ projection }), ours(), undefined],
    ["MongoValues.find, both with a projection", driver({ projection }), ours({ projection }), undefined],
  ] as const;
  const rows = [];
  for (const [name, baseline, job, target] of contests) {
    for (let warmUp = 0; warmUp < 3; warmUp++)
      assert.deepEqual(await job(), await baseline(), `${name}: the results differ`);
    rows.push(await interleave(name, timed(baseline), timed(job), target));
  }
  return rows;
}

async function liveRows(hooks: readonly Document[]): Promise<Row[]> {
  const server = await startMongo();
  const client = new MongoClient(server.url);
  const db = client.db(`dparval-${randomUUID()}`);
  try {
    const collection = db.collection("webhooks");
    await collection.insertMany(
      Array.from({ length: STORED }, (_, i) => ({ ...hooks[i % hooks.length], _id: new ObjectId() })),
    );
    return await findRows(collection);
  } finally {
    await db.dropDatabase();
    await client.close();
    await server.stop();
  }
}

/** Two fields of Extended JSON, of raw BSON and, where a server can be had, of a live query. */
export async function mongoRows(): Promise<Row[]> {
  const hooks = webhooks();
  const text = await compare({
    name: "Extended JSON string, two fields",
    // Through bytes, so that each is one flat string, as it is when it arrives.
    inputs: hooks.map((hook) => Buffer.from(BSON.EJSON.stringify(hook)).toString()),
    baseline: (json) => fieldsOfNative(BSON.EJSON.parse(json)),
    ours: (json) => fieldsOfValue(fromExtendedJson(json)),
    target: 15,
  });
  const raw = await compare({
    name: "raw BSON, two fields",
    inputs: hooks.map((hook) => BSON.serialize(hook)),
    baseline: (bytes) => fieldsOfNative(BSON.deserialize(bytes)),
    ours: (bytes) => fieldsOfValue(fromBson(bytes)),
    target: 10,
  });
  return [text, raw, ...((await serverAvailable("mongo")) ? await liveRows(hooks) : [])];
}
