import { inspect } from "node:util";
import { MongoClient } from "mongodb";
import { describe, expect, it, onTestFinished } from "vitest";
import { MongoValues, NoDocumentMatched, SaveManyFailed, toExtendedJson, toUpdate } from "../src/index.js";
import { throughProxy } from "./support/faults.js";
import { hasMongo, hasOwnMongo, readAll, startVersion, useMongo } from "./support/server.js";

const statusesIn = (error) => error.outcomes.map(({ status }) => status);

describe.runIf(hasMongo)("saveMany", () => {
  const mongo = useMongo();

  describe.each([
    ["MongoDB 8, which has the bulkWrite command", true],
    ...(process.env.CI ? [["MongoDB 7.0", false]] : []),
  ])("on %s", (_, hasBulkWrite) => {
    const mongo = useMongo(() => startVersion(hasBulkWrite ? "8" : "7.0"));

    async function holding(count, clientOptions = {}) {
      const collection = mongo.newCollection();
      await collection.insertMany(Array.from({ length: count }, (_, _id) => ({ _id, n: _id, list: [] })));
      const client = new MongoClient(mongo.server.url, { monitorCommands: true, w: 1, ...clientOptions });
      onTestFinished(() => client.close());
      const values = new MongoValues(client.db(collection.dbName).collection(collection.collectionName));
      const all = await readAll(values.find({}, { sort: { _id: 1 } }));
      const commands = [];
      client.on("commandStarted", ({ commandName }) => commandName === "hello" || commands.push(commandName));
      const stored = async (field) =>
        (await collection.find().sort("_id").toArray()).map((each) => each[field]);
      return { client, collection, values, all, commands, stored };
    }

    it("sends one command, and tracks each Value as save does", async () => {
      const { values, all, commands, stored } = await holding(200);
      for (const value of all.slice(1)) value.set("n", -1);
      expect(await values.saveMany(all)).toEqual([false, ...Array(199).fill(true)]);
      for (const value of all) value.path("list").push(1);
      await values.saveMany(new Set(all));
      expect([await values.saveMany(all), await values.saveMany([])]).toEqual([Array(200).fill(false), []]);
      expect(commands).toEqual(["update", hasBulkWrite ? "bulkWrite" : "update"]);
      expect([await stored("n"), await stored("list")]).toEqual([
        [0, ...Array(199).fill(-1)],
        Array(200).fill([1]),
      ]);
    });

    it.each([{}, { promoteValues: false }, { useBigInt64: true }, { raw: true }])(
      "tells what became of each Value, and saves the rest, under %j",
      async (clientOptions) => {
        const { collection, values, all, stored } = await holding(7, clientOptions);
        await collection.createIndex({ n: 1 }, { unique: true });
        await collection.deleteOne({ _id: 1 });
        await collection.updateOne({ _id: 2 }, { $push: { list: "theirs" } });
        for (const value of all.slice(0, 6)) value.path("list").push("ours");
        all[3].set("n", 0);
        all[4].set(["a.b"], 1);
        const error = await values.saveMany(all).catch((thrown) => thrown);
        expect(error).toBeInstanceOf(SaveManyFailed);
        expect(
          error.outcomes.map(({ value, status, error }) => [
            all.indexOf(value),
            status,
            error?.code ?? error?.name,
          ]),
        ).toEqual([
          [0, "saved", undefined],
          [1, "refused", "NoDocumentMatched"],
          [2, "refused", "NoDocumentMatched"],
          [3, "refused", 11000],
          [4, "refused", "TypeError"],
          [5, "saved", undefined],
          [6, "saved", undefined],
        ]);
        expect(error.message).toMatch(
          /saved 3 of 7 Values \(4 refused, 0 unknown\).*index 1: Nothing was saved/,
        );
        expect([error.cause instanceof NoDocumentMatched, inspect(error).includes("ours")]).toEqual([
          true,
          false,
        ]);
        expect(await stored("list")).toEqual([["ours"], ["theirs"], [], [], ["ours"], []]);
        all[3].set("n", 3);
        expect([toUpdate(all[0]), toUpdate(all[3])]).toEqual([undefined, { $set: { "list.0": "ours" } }]);
      },
    );

    it.each([false, true])(
      "keeps what the server says of a failed validation (transaction: %s)",
      async (isInTransaction) => {
        const { client, collection, values, all, stored } = await holding(3);
        await mongo.db.command({ collMod: collection.collectionName, validator: { n: { $gte: 0 } } });
        for (const value of all) value.path("list").push(1);
        all[1].set("n", -1);
        const { outcomes } = await client
          .withSession((session) =>
            isInTransaction
              ? session.withTransaction(() => values.saveMany(all, { session }))
              : values.saveMany(all),
          )
          .catch((error) => error);
        expect(outcomes[1].error).toMatchObject({ code: 121, errInfo: { details: { consideredValue: -1 } } });
        expect(await stored("list")).toEqual(isInTransaction ? [[], [], []] : [[1], [], [1]]);
      },
    );

    it("finds the documents that are gone", async () => {
      const { collection, values, all } = await holding(3);
      await collection.deleteOne({ _id: 1 });
      for (const value of all) value.set("a", 1);
      expect(await values.saveMany(all).catch(statusesIn)).toEqual(["saved", "refused", "saved"]);
    });

    it("takes a `where` for all, or for each", async () => {
      const { collection, values, all, stored } = await holding(3);
      for (const value of all) value.set("a", 1);
      expect(await values.saveMany(all, { where: { n: 2 } }).catch(statusesIn)).toEqual([
        "refused",
        "refused",
        "saved",
      ]);
      await collection.updateOne({ _id: 0 }, { $inc: { n: 1 } });
      const where = (value) => ({ n: value.path("n") });
      expect(await values.saveMany(all, { where }).catch(statusesIn)).toEqual(["refused", "saved", "saved"]);
      expect(await stored("a")).toEqual([undefined, 1, 1]);
    });

    it("never takes another writer's equal edit for its own", async () => {
      const { collection, values, all } = await holding(2);
      for (const value of all) value.set("taken", true);
      await collection.updateOne({ _id: 0 }, { $set: { taken: true } });
      expect(await values.saveMany(all, { where: { taken: null } }).catch(statusesIn)).toEqual(
        hasBulkWrite ? ["refused", "saved"] : ["unknown", "unknown"],
      );
    });

    it("saves a document that is listed twice in order, and waits for earlier saves", async () => {
      const { values, all, stored } = await holding(2);
      const copy = all[0].duplicate();
      all[1].set("n", "earlier");
      const earlier = values.save(all[1]);
      for (const [i, value] of [...all, copy].entries()) value.set("n", `edit ${i}`);
      expect(await values.saveMany([all[0], all[0], all[1], copy])).toEqual([true, false, true, true]);
      expect([await earlier, await stored("n")]).toEqual([true, ["edit 2", "edit 1"]]);
    });

    it("splits what does not fit in one command", async () => {
      const { values, all, commands, stored } = await holding(20);
      for (const value of all)
        value.set(
          "big",
          new Map([
            ["b", "x".repeat(900_000)],
            ["2024", 1],
          ]),
        );
      await values.saveMany(all);
      expect([commands.length, (await stored("big")).filter(Boolean).length]).toEqual([10, 20]);
    });

    it("joins a transaction", async () => {
      const { client, values, all, stored } = await holding(3);
      await client.withSession((session) =>
        session.withTransaction(async () => {
          for (const value of all) value.path("list").push(1);
          await values.saveMany(all, { session });
          expect(await stored("list")).toEqual([[], [], []]);
        }),
      );
      expect(await stored("list")).toEqual([[1], [1], [1]]);
    });

    it("lets withTransaction try again after a write conflict", async () => {
      const { client, collection, values, stored } = await holding(3);
      let tries = 0;
      await client.withSession((session) =>
        session.withTransaction(async () => {
          const all = await readAll(values.find({}, { session }));
          if (tries++ === 0) await collection.updateOne({ _id: 1 }, { $push: { list: 9 } });
          for (const value of all) value.path("list").push(1);
          await values.saveMany(all, { session });
        }),
      );
      expect([tries, await stored("list")]).toEqual([2, [[1], [9, 1], [1]]]);
    });

    it("refuses all, and keeps their edits, when one aborts the transaction", async () => {
      const { client, collection, values, all, stored } = await holding(5);
      await collection.createIndex({ n: 1 }, { unique: true });
      for (const value of all) value.path("list").push(1);
      // These go in commands of their own, before and after the one that fails.
      for (const value of [all[0], all[4]]) value.set("text", "x".repeat(2_000_000));
      all[2].set("n", 3);
      const error = await client
        .withSession((session) => session.withTransaction(() => values.saveMany(all, { session })))
        .catch((thrown) => thrown);
      expect(error.outcomes.map(({ status, error }) => [status, error.code])).toEqual(
        Array(5).fill(["refused", 11000]),
      );
      all[2].set("n", 2);
      expect(await values.saveMany(all)).toEqual(Array(5).fill(true));
      expect(await stored("list")).toEqual(Array(5).fill([1]));
    });

    it("writes with w: 0", async () => {
      const { values, all, stored } = await holding(3, { w: 0 });
      for (const value of all) value.path("list").push(1);
      expect([await values.save(all[0]), await values.saveMany(all)]).toEqual([true, [false, true, true]]);
      await expect.poll(() => stored("list"), { timeout: 20_000 }).toEqual([[1], [1], [1]]);
    });

    it("calls an unconfirmed write unknown", async () => {
      const { values, all, stored } = await holding(2);
      for (const value of all) value.path("list").push(1);
      const writeConcern = { w: 40, wtimeoutMS: 100 };
      expect(await values.saveMany(all, { writeConcern }).catch(statusesIn)).toEqual(["unknown", "unknown"]);
      expect([await values.saveMany(all), await stored("list")]).toEqual([
        [true, true],
        [[1], [1]],
      ]);
    });
  });

  it("sends nothing for bad arguments", async () => {
    const values = new MongoValues(mongo.newCollection());
    const value = toExtendedJson({ _id: 1 });
    value.set("a", 1);
    const sent = mongo.commands.length;
    await expect(values.saveMany([value, {}])).rejects.toThrow("Cannot save document 1: Expected a Value");
    await expect(values.saveMany(value)).rejects.toThrow("saveMany takes an array or other iterable");
    await expect(values.saveMany([value], { where: () => {} })).rejects.toThrow("Bad `where`");
    await expect(values.saveMany([value], { collation: { locale: "en" } })).rejects.toThrow("no collation");
    expect(mongo.commands.length).toBe(sent);
  });

  describe.runIf(hasOwnMongo)("under faults", () => {
    async function behindProxy(count) {
      const collection = mongo.newCollection();
      await collection.insertMany(Array.from({ length: count }, (_, _id) => ({ _id, list: [] })));
      const link = await throughProxy(mongo, collection);
      const values = new MongoValues(link.proxied);
      return { ...link, collection, values, all: await readAll(values.find()) };
    }

    it("stops at a command whose outcome is unknown, and refuses the rest", async () => {
      const { proxy, collection, values, all } = await behindProxy(3);
      for (const value of all) value.set("big", "x".repeat(1_000_000));
      proxy.faults.push(undefined, "drop reply", "drop reply");
      expect(await values.saveMany(all).catch(statusesIn)).toEqual(["saved", "unknown", "refused"]);
      expect(await collection.countDocuments({ big: { $exists: true } })).toBe(2);
      expect(await values.saveMany(all)).toEqual([false, true, true]);
    });
  });
});
