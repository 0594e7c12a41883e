// One test for each way in which a save's outcome can be unknown, and for what the next save must then do.
import { MongoClient } from "mongodb";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { MongoValues, NoDocumentMatched, toUpdate } from "../src/index.js";
import { throughProxy } from "./support/faults.js";
import { hasOwnMongo, startStandalone, useMongo } from "./support/server.js";

const LATE = ["hold and cut", "hold and cut"];
const UNHEARD = ["drop reply", "drop reply"];
const LOST = ["drop request", "drop request"];

async function holding(mongo, document, clientOptions?, Client?) {
  const collection = mongo.newCollection();
  await collection.insertOne({ _id: 1, ...document });
  const link = await throughProxy(mongo, collection, clientOptions, Client);
  const values = new MongoValues(link.proxied);
  const value = await values.findOne();
  return {
    ...link,
    collection,
    values,
    value,
    stored: () => collection.findOne({}, { projection: { _id: 0 } }),
    async failToSave(faults, options?) {
      link.proxy.faults.push(...faults);
      await expect(values.save(value, options)).rejects.toMatchObject({ name: "MongoNetworkError" });
    },
  };
}

describe.runIf(hasOwnMongo)("on a replica set", () => {
  const mongo = useMongo();

  describe("a write that arrives late", () => {
    it.each([
      ["socketTimeoutMS", { socketTimeoutMS: 1000 }, MongoClient, undefined, "MongoNetworkTimeoutError"],
      ["timeoutMS", {}, MongoClient, { timeoutMS: 500 }, "MongoOperationTimeoutError"],
    ])("does not undo the next save, after %s", async (_, clientOptions, Client, options, name) => {
      const { proxy, values, value, stored } = await holding(mongo, { status: "new" }, clientOptions, Client);
      value.set("status", "paid");
      proxy.faults.push("hold", "hold");
      await expect(values.save(value, options)).rejects.toMatchObject({ name });
      proxy.faults.length = 0;
      value.set("status", "refunded");
      expect(await values.save(value)).toBe(true);
      expect(proxy.held).not.toEqual([]);
      await proxy.deliver();
      expect(await stored()).toEqual({ status: "refunded" });
    });

    const inTransaction = ({ client, values }, value) =>
      client.withSession((session) => session.withTransaction(() => values.save(value, { session })));

    it.each([
      ["of a detached copy", ({ values }, value) => values.save(value.detach())],
      ["through another MongoValues", ({ proxied }, value) => new MongoValues(proxied).save(value)],
      ["in a transaction", inTransaction],
      [
        "of the document read again",
        async ({ values }) => {
          const again = await values.findOne();
          again.set("status", "refunded");
          await values.save(again);
        },
      ],
    ])("does not undo a save %s", async (_, save) => {
      const held = await holding(mongo, { status: "new" });
      held.value.set("status", "paid");
      await held.failToSave(LATE);
      held.value.set("status", "refunded");
      await save(held, held.value);
      await held.proxy.deliver();
      expect(await held.stored()).toEqual({ status: "refunded" });
    });

    it("does not undo the next save in the user's own session", async () => {
      const { client, proxy, values, value, stored, failToSave } = await holding(mongo, { list: [] });
      const session = client.startSession();
      value.path("list").push(1);
      await failToSave(LATE, { session });
      value.remove("list.0");
      await values.save(value, { session });
      await proxy.deliver();
      expect([await stored(), session.hasEnded]).toEqual([{ list: [] }, false]);
    });

    it("is shut out after a step-down too", async () => {
      const { proxy, values, value, stored, failToSave } = await holding(mongo, { status: "new" });
      value.set("status", "paid");
      await failToSave(LATE);
      value.set("status", "refunded");
      await values.save(value);
      const admin = mongo.client.db("admin");
      await admin.command({ replSetStepDown: 60, force: true });
      await admin.command({ replSetFreeze: 0 });
      await vi.waitUntil(async () => (await admin.command({ hello: 1 })).isWritablePrimary, 30_000);
      await proxy.deliver();
      expect(await stored()).toEqual({ status: "refunded" });
    });

    it("is shut out when the driver's second try matched nothing", async () => {
      const { collection, proxy, values, value, stored } = await holding(mongo, { open: false });
      value.set("status", "paid");
      proxy.faults.push("hold and cut");
      await expect(values.save(value, { where: { open: true } })).rejects.toThrow(NoDocumentMatched);
      await collection.updateOne({}, { $set: { open: true } });
      await proxy.deliver();
      expect(await stored()).toEqual({ open: true });
    });

    it("keeps no session once the document is saved, or after half an hour", async () => {
      const { client, collection, values, value, failToSave } = await holding(mongo, {});
      const sessions = client.s.activeSessions;
      value.set("n", 1);
      await failToSave(LOST);
      await failToSave(LOST);
      expect(sessions.size).toBe(1);
      await values.save(value);
      expect(sessions.size).toBe(0);
      value.set("n", 2);
      await failToSave(LOST);
      await collection.insertOne({ _id: 2 });
      const other = await values.findOne({ _id: 2 });
      other.set("n", 1);
      const now = performance.now.bind(performance);
      const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 31 * 60_000);
      onTestFinished(() => clock.mockRestore());
      await values.save(other);
      expect(sessions.size).toBe(0);
    });

    it("takes no more server sessions than connections for a burst of saves", async () => {
      const { client, collection, values } = await holding(mongo, {}, { maxPoolSize: 2 });
      await collection.insertMany(Array.from({ length: 50 }, () => ({})));
      const saves = [];
      for await (const value of values.find()) saves.push(value.setPath("n", 1) && values.save(value));
      await Promise.all(saves);
      expect(client.s.sessionPool.sessions.length).toBeLessThan(10);
    });
  });

  it.each([50, 11602, 189, 91, 10107, 13])("takes back a write that ended in code %i", async (errorCode) => {
    const { proxy, failNext, values, value, stored } = await holding(mongo, { status: "new" });
    value.set("status", "paid");
    proxy.faults.push("drop reply", () => failNext(1, { errorCode }));
    await expect(values.save(value)).rejects.toMatchObject({ code: errorCode });
    expect(await stored()).toEqual({ status: "paid" });
    value.set("status", "new");
    expect([await values.save(value), await stored()]).toEqual([true, { status: "new" }]);
  });

  it("counts the label NoWritesPerformed as a refusal", async () => {
    const { failNext, values, value } = await holding(mongo, { status: "new" });
    value.set("status", "paid");
    await failNext(1, { errorCode: 50, errorLabels: ["NoWritesPerformed"] });
    await expect(values.save(value)).rejects.toMatchObject({ code: 50 });
    value.set("status", "new");
    expect(toUpdate(value)).toBeUndefined();
  });

  describe("after an unknown outcome", () => {
    const push = (x) => (value) => value.path("list").push(x);
    const remove = (path) => (value) => value.remove(path);
    const nothing = () => {};
    const REFUSED = true;

    it.each([
      ["an append that was lost", push(2), LOST, undefined, push(3), [1, 2, 3]],
      ["an append that was applied", push(2), UNHEARD, undefined, push(3), [1, 2, 3]],
      ["an applied append, and theirs after it", push(2), UNHEARD, 9, nothing, [1, 2, 9]],
      ["an applied append, theirs, and another", push(2), UNHEARD, 9, push(3), [1, 2, 9], REFUSED],
      ["a lost append, and theirs in its place", push(2), LOST, 9, nothing, [1, 9], REFUSED],
      ["an applied append that is undone", push(2), UNHEARD, undefined, remove("list.1"), [1]],
      ["a lost append that is undone, and theirs", push(2), LOST, 9, remove("list.1"), [1, 9], REFUSED],
      ["an applied removal, and theirs", remove("list.0"), UNHEARD, 9, nothing, [9], REFUSED],
      ["an applied new array, and theirs", (v) => v.set("list", [5]), UNHEARD, 9, nothing, [5, 9], REFUSED],
      [
        "an applied element that is edited",
        push({ b: 1 }),
        UNHEARD,
        9,
        (v) => v.set("list.1.a", 2),
        [1, { b: 1, a: 2 }, 9],
      ],
    ])("%s", async (_, first, faults, theirs, second, list, isRefused = false) => {
      const { collection, values, value, stored, failToSave } = await holding(mongo, { list: [1] });
      first(value);
      await failToSave(faults);
      if (theirs !== undefined) await collection.updateOne({}, { $push: { list: theirs } });
      second(value);
      const outcome = await values.save(value).catch((error) => error.name);
      expect([outcome, await stored()]).toEqual([isRefused ? "NoDocumentMatched" : true, { list }]);
    });

    it("overwrites no element that is appended between its read and its write", async () => {
      const { collection, proxy, values, value, stored, failToSave } = await holding(mongo, {});
      value.set("list", [1]);
      await failToSave(UNHEARD);
      proxy.faults.push(undefined, () => collection.updateOne({}, { $push: { list: 9 } }));
      await expect(values.save(value)).rejects.toThrow('another writer changed "list"');
      expect(await stored()).toEqual({ list: [1, 9] });
    });

    it("saves again what it put in a field that a projection left out", async () => {
      const { proxy, values, stored } = await holding(mongo, { a: 1 });
      const value = await values.findOne({}, { projection: { a: 1 } });
      value.set("tags", ["x"]);
      proxy.faults.push(...UNHEARD);
      await expect(values.save(value)).rejects.toMatchObject({ name: "MongoNetworkError" });
      value.path("tags").push("y");
      await values.save(value);
      expect(await stored()).toEqual({ a: 1, tags: ["x", "y"] });
    });
  });
});

describe.runIf(hasOwnMongo)("on a standalone server", () => {
  const mongo = useMongo(startStandalone);

  it.each([
    ["can undo the next save", undefined, "paid"],
    ["is refused by a version in `where`", { version: 1 }, "refunded"],
  ])("a write that arrives late %s", async (_, where, status) => {
    const { proxy, values, value, stored, failToSave } = await holding(mongo, { status: "new", version: 1 });
    value.merge({ status: "paid", version: 2 });
    await failToSave(["hold and cut"], { where });
    value.set("status", "refunded");
    await values.save(value, { where });
    await proxy.deliver();
    expect(await stored()).toEqual({ status, version: 2 });
  });
});
