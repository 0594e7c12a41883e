// The adapter on the lowest and highest drivers of its peer range, and beside the copies of the driver that Mongoose brings.
import { createRequire } from "node:module";
import { Value } from "@dparval/core";
import { afterAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { fromBson } from "../src/index.js";
import { throughProxy } from "./support/faults.js";
import { hasMongo, hasOwnMongo, readAll, useMongo } from "./support/server.js";

const require = createRequire(import.meta.url);
const driverOf = (mongoose: string) => createRequire(require.resolve(mongoose))("mongodb");
const DRIVERS = {
  "6.20": driverOf("mongoose-8"),
  "7.0": require("mongodb-7.0"),
  "7.10": require("mongodb"),
  "8.0": require("mongodb-8"),
};

/** The adapter as it is where `mongodb` is this driver. */
function adapterOn(driver) {
  vi.resetModules();
  vi.doMock("mongodb", () => ({ ...driver }));
  return import("../src/index.js");
}

// Other test files may run in this process.
afterAll(() => {
  vi.doUnmock("mongodb");
  vi.resetModules();
});

const TYPED =
  '{"_id":{"$oid":"0123456789abcdef01234567"},"email":"a","n":{"$numberLong":"1"},"d":{"$numberDouble":"1.0"},' +
  '"m":{"$numberDecimal":"7.50"},"at":{"$date":{"$numberLong":"5"}},"o":{"b":"x","2024":"y"},' +
  '"u":{"$binary":{"base64":"AAAAAAAAAAAAAAAAAAAAAA==","subType":"04"}},"t":{"$timestamp":{"t":1,"i":2}},' +
  '"r":{"$regularExpression":{"pattern":"a","options":"i"}},"list":["first"]}';

describe.runIf(hasMongo)("drivers", () => {
  const mongo = useMongo();

  async function doesTheWholeJob(adapter, given, collection) {
    const values = new adapter.MongoValues(given, { relaxed: false });
    await values.insertMany(
      [TYPED, '{"_id":2,"email":"b","list":[]}'].map((text) => adapter.fromExtendedJson(text)),
    );
    await collection.createIndex({ email: 1 }, { unique: true });
    const value = await values.findOne({ _id: { $oid: "0123456789abcdef01234567" } });
    expect(value.text()).toBe(TYPED);
    expect((await readAll(values.aggregate([{ $match: { email: "a" } }]))).map(String)).toEqual([TYPED]);

    expect(await readAll(values.aggregate([], { batchSize: 1 }))).toHaveLength(2);

    // A refusal must be known for one, or the next save would not guard the array.
    value.set("email", "b");
    value.path("list").push("ours");
    await expect(values.save(value)).rejects.toMatchObject({ code: 11000 });
    await collection.updateOne({ email: "a" }, { $push: { list: "theirs" } });
    value.set("email", "a");
    expect(adapter.toUpdate(value)).toEqual({ $set: { "list.1": "ours" } });
    await expect(values.save(value)).rejects.toThrow(adapter.NoDocumentMatched);

    const all = await readAll(values.find({}, { sort: { email: 1 } }));
    for (const each of all) each.merge({ n: 2 });
    await values.saveMany(all);
    for (const each of all) each.path("list").push("last");
    all[1].set("email", "a");
    const { outcomes } = await values.saveMany(all).catch((error) => error);
    expect(outcomes.map(({ status, error }) => [status, error?.code])).toEqual([
      ["saved", undefined],
      ["refused", 11000],
    ]);
    expect(adapter.toPlainJson((await values.findOne({ email: "a" })).pick(["n", "list"])).text()).toBe(
      '{"n":2,"list":["first","theirs","last"]}',
    );
  }

  function sameCollection(driver, collection) {
    const client = new driver.MongoClient(mongo.server.url, { w: 1 });
    onTestFinished(() => client.close());
    return client.db(collection.dbName).collection(collection.collectionName);
  }

  function modelOf(name, collection, options = {}) {
    const mongoose = new (require(name).Mongoose)();
    onTestFinished(() => mongoose.disconnect());
    const schema = new mongoose.Schema({}, { autoCreate: false, autoIndex: false, ...options });
    const connect = () => mongoose.connect(mongo.server.url, { dbName: collection.dbName, w: 1 });
    return { mongoose, connect, Model: mongoose.model("Order", schema, collection.collectionName) };
  }

  describe.each(process.env.CI ? Object.keys(DRIVERS) : ["8.0"])("%s", (version) => {
    const driver = DRIVERS[version];

    it("reads, inserts and saves", async () => {
      const collection = mongo.newCollection();
      await doesTheWholeJob(await adapterOn(driver), sameCollection(driver, collection), collection);
    });

    it("updates, and saves again in a transaction that is retried", async () => {
      const { MongoValues, toExtendedJson } = await adapterOn(driver);
      const collection = sameCollection(driver, mongo.newCollection());
      const values = new MongoValues(collection);
      await values.insertOne(toExtendedJson({ _id: 1, n: 0 }));
      const value = await values.update({}, (each) => each.set("n", 1));
      value.set("n", 2);
      let runs = 0;
      await collection.db.client.withSession((session) =>
        session.withTransaction(async () => {
          await values.save(value, { session });
          if (runs++ === 0) throw new driver.MongoServerError({ errorLabels: ["TransientTransactionError"] });
        }),
      );
      expect([runs, await values.save(value), await collection.distinct("n")]).toEqual([2, false, [2]]);
    });

    it("writes a Value that is passed straight to it as its document", async () => {
      const { MongoValues, fromExtendedJson, toExtendedJson } = await adapterOn(driver);
      const collection = sameCollection(driver, mongo.newCollection());
      const stored = async () =>
        (await readAll(new MongoValues(collection, { relaxed: false }).find())).map(String);
      const value = fromExtendedJson(TYPED);
      expect(`${(await collection.insertOne(value)).insertedId}`).toBe("0123456789abcdef01234567");
      const { insertedIds } = await collection.insertMany([
        toExtendedJson({ a: "b" }),
        toExtendedJson({ _id: "c" }),
      ]);
      expect(await stored()).toEqual([
        TYPED,
        `{"_id":{"$oid":"${insertedIds[0]}"},"a":"b"}`,
        `{"_id":"${insertedIds[1]}"}`,
      ]);
      await collection.deleteMany(fromExtendedJson('{"a":"b"}'));
      await collection.replaceOne({ _id: "c" }, fromExtendedJson('{"b":"x","1":{"$date":5}}'));
      await collection.updateOne({ _id: "c" }, { $set: { in: [{ o: value.path("o") }, value.path("d")] } });
      expect(await stored()).toEqual([
        TYPED,
        '{"_id":"c","b":"x","1":{"$date":{"$numberLong":"5"}},"in":[{"o":{"b":"x","2024":"y"}},{"$numberDouble":"1.0"}]}',
      ]);
      const ordered = '{"b":1,"0":2}';
      expect(fromBson(driver.BSON.serialize(fromExtendedJson(ordered))).text()).toBe(ordered);
      for (const filter of [Value.fromText('{"a":1}'), { a: Value.from(1) }])
        await expect(collection.deleteMany(filter)).rejects.toThrow("@dparval/mongo");
      expect(await stored()).toHaveLength(2);
    });

    it.runIf(hasOwnMongo)("ends every kind of call after timeoutMS", async () => {
      const { MongoValues, toExtendedJson } = await adapterOn(driver);
      const collection = mongo.newCollection();
      await collection.insertMany([{}, {}, {}, {}, {}]);
      const { proxied, failNext } = await throughProxy(mongo, collection, {}, driver.MongoClient);
      const values = new MongoValues(proxied);
      const all = await readAll(values.find());
      for (const value of all) value.set("n", 1);
      const failCommands = ["find", "aggregate", "insert", "update", "bulkWrite"];
      await failNext(20, { failCommands, blockConnection: true, blockTimeMS: 2000 });
      const options = { timeoutMS: 300 };
      const results = await Promise.allSettled([
        values.findOne({}, options),
        readAll(values.find({}, options)),
        readAll(values.aggregate([], options)),
        values.update({}, () => {}, options),
        values.insertOne(toExtendedJson({}), options),
        values.insertMany([toExtendedJson({})], options),
        values.save(all[0], options),
        values.saveMany(all.slice(1, 3), options),
        values.saveMany(all.slice(3), { ...options, where: { n: null } }),
      ]);
      await failNext(0);
      for (const { reason } of results) expect(reason?.message).toMatch("Timed out after 300 ms");
    });

    it("inserts 20 MB of documents that have a key such as 2024", async () => {
      const { MongoValues, fromExtendedJson } = await adapterOn(driver);
      const values = new MongoValues(sameCollection(driver, mongo.newCollection()));
      const inner = `{"text":"${"x".repeat(1_000_000)}","2024":1}`;
      for (const text of [inner, `{"years":[${inner}]}`])
        expect((await values.insertMany(Array(20).fill(fromExtendedJson(text)))).insertedCount).toBe(20);
    });

    it.runIf(hasOwnMongo)("shuts out a late write", async () => {
      const collection = mongo.newCollection();
      await collection.insertOne({ _id: 1, status: "new" });
      const { proxy, proxied } = await throughProxy(mongo, collection, {}, driver.MongoClient);
      const values = new (await adapterOn(driver)).MongoValues(proxied);
      const value = await values.findOne();
      value.set("status", "paid");
      proxy.faults.push("hold and cut", "hold and cut");
      await expect(values.save(value)).rejects.toMatchObject({ name: "MongoNetworkError" });
      value.set("status", "refunded");
      await values.save(value);
      await proxy.deliver();
      expect(await collection.distinct("status")).toEqual(["refunded"]);
    });
  });

  it.each([
    ["mongoose-8", "6.20"],
    ["mongoose-9.0", "7.10"],
    ["mongoose-9", "7.10"],
    ["mongoose-9", "7.0"],
  ])("takes Model.collection of %s beside driver %s", async (name, version) => {
    const collection = mongo.newCollection();
    const { Model, connect } = modelOf(name, collection);
    await connect();
    await doesTheWholeJob(await adapterOn(DRIVERS[version]), Model.collection, collection);
  });

  it("takes a collection of a second copy of the driver", async () => {
    const collection = mongo.newCollection();
    await doesTheWholeJob(
      await adapterOn(DRIVERS["7.10"]),
      sameCollection(DRIVERS["7.0"], collection),
      collection,
    );
  });

  it.each([
    ["mongoose-8", "6.20"],
    ["mongoose-9", "7.10"],
  ])("waits for %s to connect, and follows it to a new client", async (name, version) => {
    const { MongoValues, toExtendedJson } = await adapterOn(DRIVERS[version]);
    const collection = mongo.newCollection();
    await collection.insertOne({ _id: 1 });
    const { mongoose, Model, connect } = modelOf(name, collection);
    const values = new MongoValues(Model.collection);
    const value = toExtendedJson({ _id: 1 });
    const early = [1, 2].map((n) => value.setPath("n", n) && values.save(value));
    await Promise.all([...early, readAll(values.find()), connect()]);
    await mongoose.disconnect();
    await connect();
    expect(`${await values.findOne()}`).toBe('{"_id":1,"n":2}');
  });

  it("fails as Mongoose does when it is told not to wait", async () => {
    const { MongoValues } = await adapterOn(DRIVERS["7.10"]);
    const { Model } = modelOf("mongoose-9", mongo.newCollection(), { bufferCommands: false });
    await expect(new MongoValues(Model.collection).findOne()).rejects.toThrow("before initial connection");
    expect(() => new MongoValues(Model)).toThrow("Mongoose's Model.collection");
  });

  it.each([
    ["7.10", "mongoose-8", "npm install mongodb@6"],
    ["6.20", "mongoose-9", "npm install mongodb@7"],
    ["8.0", "mongoose-9", "npm install mongodb@7"],
  ])("on driver %s, refuses the copy of %s with the remedy", async (version, name, remedy) => {
    const { MongoValues } = await adapterOn(DRIVERS[version]);
    const collection = mongo.newCollection();
    for (const given of [
      modelOf(name, collection).Model.collection,
      sameCollection(driverOf(name), collection),
    ])
      expect(() => new MongoValues(given)).toThrow(remedy);
  });
});
