import { serverAvailable } from "@dparval/testkit/servers";
import { type Collection, MongoClient } from "mongodb";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { startOwnCluster } from "../../testkit/src/servers/mongo-cluster.js";
import { MongoValues, NoDocumentMatched } from "../src/index.js";
import { throughProxy } from "./support/faults.js";
import { mongod, readAll, useMongo } from "./support/server.js";

const hasCluster = !process.env.DPARVAL_MONGO_CLUSTER_URL && (await serverAvailable("mongo-cluster"));
const shardKey = ["site.region"];
const inRegion = (region) => ({ "site.region": region });

const VERSIONS = process.env.CI ? [undefined, "7.0"] : [undefined];

describe.runIf(hasCluster).each(VERSIONS)("where two shards each hold _id 1 (%#)", (version) => {
  const mongo = useMongo(async () => startOwnCluster(await mongod(version)));
  let collection: Collection;
  let values: MongoValues;
  const statuses = async () =>
    Object.fromEntries((await collection.find().toArray()).map(({ site, status }) => [site?.region, status]));

  beforeAll(async () => {
    collection = mongo.newCollection();
    const { namespace } = collection;
    const admin = mongo.client.db("admin");
    await admin.command({ enableSharding: mongo.db.databaseName, primaryShard: "shard0" });
    await admin.command({ shardCollection: namespace, key: { "site.region": 1 } });
    await admin.command({ moveRange: namespace, min: inRegion("m"), toShard: "shard1" });
    values = new MongoValues(collection);
  });

  beforeEach(async () => {
    await collection.deleteMany({});
    await collection.insertMany(
      ["eu", "us"].map((region) => ({ _id: 1, site: { region }, status: "new", list: [] })),
    );
  });

  it("save changes only its own document", async () => {
    const value = await values.findOne(inRegion("us"));
    value.set("status", "paid");
    await values.save(value);
    expect(await statuses()).toEqual({ eu: "new", us: "paid" });
  });

  it("update changes only its own document", async () => {
    await values.update(inRegion("us"), (value) => value.set("status", "paid"));
    expect(await statuses()).toEqual({ eu: "new", us: "paid" });
  });

  it("notices that a collection was sharded after its first save", async () => {
    const late = mongo.newCollection();
    const lateValues = new MongoValues(late);
    await late.insertOne({ _id: 1, region: "eu" });
    await late.createIndex({ region: 1 });
    const value = await lateValues.findOne();
    await (value.setPath("n", 1) && lateValues.save(value));
    await mongo.client.db("admin").command({ shardCollection: late.namespace, key: { region: 1 } });
    await late.insertOne({ _id: 2, region: "us" });
    await (value.setPath("n", 2) && lateValues.save(value));
    expect(mongo.commands.at(-1).updates[0].q).toEqual({ _id: 1, region: { $eq: "eu" } });
  });

  it("names shardKey to a user who may not read the cluster's settings", async () => {
    const { proxied, failNext } = await throughProxy(mongo, collection);
    const value = await values.findOne(inRegion("us"));
    value.set("status", "paid");
    await failNext(1, { failCommands: ["find"], errorCode: 13 });
    await expect(new MongoValues(proxied).save(value)).rejects.toThrow("to MongoValues as shardKey");
    expect(await statuses()).toEqual({ eu: "new", us: "new" });
    await new MongoValues(proxied, { shardKey }).save(value);
    expect(await statuses()).toEqual({ eu: "new", us: "paid" });
  });

  it("saveMany tells them apart, and one that is gone from its twin", async () => {
    const all = await readAll(values.find({}, { sort: inRegion(1) }));
    for (const value of all) value.set("status", value.get("site.region").asString());
    await values.saveMany(all);
    expect(await statuses()).toEqual({ eu: "eu", us: "us" });
    await collection.insertOne({ _id: 2, site: { region: "za" } });
    await collection.deleteOne({ _id: 1, ...inRegion("us") });
    const pair = [all[1], await values.findOne({ _id: 2 })];
    for (const where of [undefined, { closed: null }]) {
      for (const value of pair) value.set("status", `${where}`);
      const { outcomes } = await values.saveMany(pair, { where }).catch((error) => error);
      expect(outcomes.map(({ status }) => status)).toEqual(["refused", "saved"]);
    }
    expect((await statuses()).eu).toBe("eu");
  });

  it("goes by the stored shard key when it is edited, or missing", async () => {
    await collection.insertMany([{ _id: 2, site: { region: "fr" } }, { _id: 3 }]);
    const all = await readAll(values.find({ _id: { $gt: 1 } }, { sort: { _id: 1 } }));
    all[0].set("site.region", "za");
    for (const status of ["moved", "paid"]) {
      for (const value of all) value.set("status", status);
      await values.saveMany(all);
    }
    expect(await statuses()).toEqual({ eu: "new", us: "new", za: "paid", undefined: "paid" });
  });

  it("rejects when another writer has moved the document", async () => {
    const value = await values.findOne(inRegion("eu"));
    await collection.updateOne({ _id: 1, ...inRegion("eu") }, { $set: inRegion("fr") });
    value.set("status", "paid");
    await expect(values.save(value)).rejects.toThrow(NoDocumentMatched);
    await expect(values.save(value)).rejects.toThrow("its shard key has changed");
  });

  it("refuses a Value whose projection left the shard key out", async () => {
    for (const projection of [{ status: 1 }, { site: 0 }, { "site.region": "$status" }]) {
      const value = await values.findOne(inRegion("eu"), { projection });
      value.set("extra", 1);
      await expect(values.save(value)).rejects.toThrow('without its shard key "site.region"');
    }
  });

  it("refuses a malformed or misspelt shardKey", () => {
    for (const bad of ["region", { region: 1 }, ["$region"], ["a..b"]])
      expect(() => new MongoValues(collection, { shardKey: bad })).toThrow("an array of field names");
    expect(() => new MongoValues(collection, { shardkey: ["a"] })).toThrow("has no option shardkey");
  });

  it("shuts out a late write on every shard that it went to", async () => {
    await collection.deleteMany({});
    await collection.insertMany(["eu", "us"].map((region) => ({ site: { region }, status: "new" })));
    const { proxy, proxied } = await throughProxy(mongo, collection);
    const behind = new MongoValues(proxied, { shardKey });
    const all = await readAll(behind.find());
    for (const value of all) value.set("status", "paid");
    proxy.faults.push("hold and cut", "hold and cut");
    await expect(behind.saveMany(all)).rejects.toThrow("2 unknown");
    for (const value of all) value.set("status", "refunded");
    await Promise.all(all.map((value) => behind.save(value)));
    await proxy.deliver();
    expect(await statuses()).toEqual({ eu: "refunded", us: "refunded" });
  });

  it("takes back a write that timed out in mongos after it was applied", async () => {
    const { proxied } = await throughProxy(mongo, collection);
    const behind = new MongoValues(proxied, { shardKey });
    const value = await behind.findOne(inRegion("us"));
    value.set("status", "paid");
    await withShardFailPoint(mongo, "shard1", async () => {
      await expect(behind.save(value, { maxTimeMS: 1000 })).rejects.toMatchObject({ code: 50 });
    });
    expect((await statuses()).us).toBe("paid");
    value.set("status", "new");
    expect([await behind.save(value), await statuses()]).toEqual([true, { eu: "new", us: "new" }]);
  });

  it("finds the document after a move whose outcome is unknown", async () => {
    const { proxy, proxied } = await throughProxy(mongo, collection);
    const behind = new MongoValues(proxied, { shardKey });
    const value = await behind.findOne(inRegion("eu"));
    value.set("site.region", "fr");
    proxy.faults.push("drop reply", "drop reply");
    await expect(behind.save(value)).rejects.toMatchObject({ name: "MongoNetworkError" });
    value.set("status", "paid");
    await behind.save(value);
    expect(await statuses()).toEqual({ fr: "paid", us: "new" });
  });
});

/** While `run` runs, the shard writes and then keeps mongos waiting. */
async function withShardFailPoint(mongo, shard, run) {
  const { host } = await mongo.client.db("config").collection("shards").findOne({ _id: shard });
  const client = new MongoClient(`mongodb://${host.split("/")[1]}/?directConnection=true`);
  const set = (mode) => client.db("admin").command({ configureFailPoint: "hangAfterBatchUpdate", mode });
  try {
    await set("alwaysOn");
    await run();
  } finally {
    await set("off");
    await client.close();
  }
}
