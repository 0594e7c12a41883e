// Edits count as saved only if their transaction commits.
import { describe, expect, it, onTestFinished } from "vitest";
import { MongoValues, toExtendedJson, toUpdate } from "../src/index.js";
import { throughProxy } from "./support/faults.js";
import { hasOwnMongo, readAll, useMongo } from "./support/server.js";

describe.runIf(hasOwnMongo)("in a transaction", () => {
  const mongo = useMongo();

  async function holding() {
    const collection = mongo.newCollection();
    await collection.insertOne({ _id: 1, status: "new", list: [] });
    const link = await throughProxy(mongo, collection);
    const values = new MongoValues(link.proxied);
    const session = link.client.startSession();
    onTestFinished(() => session.endSession());
    const value = await values.findOne();
    value.set("status", "paid");
    value.path("list").push(1);
    return {
      ...link,
      values,
      value,
      session,
      stored: () => collection.findOne({}, { projection: { _id: 0 } }),
    };
  }

  const PAID = { status: "paid", list: [1] };

  it.each([
    ["save", (values, order, options) => values.save(order, options)],
    ["saveMany", (values, order, options) => values.saveMany([order], options)],
  ])("%s pays each of 20 orders that compete for the stock", async (_, save) => {
    const [collection, stock] = [mongo.newCollection(), mongo.newCollection()];
    await collection.insertMany(Array.from({ length: 20 }, () => ({ status: "new" })));
    await stock.insertOne({ left: 20 });
    const values = new MongoValues(collection);
    const orders = await readAll(values.find());
    let runs = 0;
    const pay = (order) =>
      mongo.client.withSession((session) =>
        session.withTransaction(async () => {
          runs++;
          order.set("status", "paid");
          await save(values, order, { session });
          await stock.updateOne({}, { $inc: { left: -1 } }, { session });
        }),
      );
    await Promise.all(orders.map(pay));
    expect([await collection.distinct("status"), await stock.distinct("left")]).toEqual([["paid"], [0]]);
    expect([runs > 20, await values.saveMany(orders)]).toEqual([true, Array(20).fill(false)]);
  });

  it.each([
    ["is aborted", (session) => session.abortTransaction()],
    ["is left open when its session ends", (session) => session.endSession()],
  ])("a Value and its copies keep their edits when it %s", async (_, end) => {
    const { values, value, session, stored } = await holding();
    session.startTransaction();
    expect([await values.save(value, { session }), await values.save(value, { session })]).toEqual([
      true,
      false,
    ]);
    const copies = [value.duplicate(), value.detach(), value.pick(["_id", "status", "list"])];
    await end(session);
    for (const each of [value, ...copies])
      expect(toUpdate(each)).toEqual({ $set: { status: "paid", "list.0": 1 } });
    expect([await values.save(value), await stored()]).toEqual([true, PAID]);
  });

  it("saves again when the commit itself fails and the callback is run again", async () => {
    const { values, value, session, stored, failNext } = await holding();
    await failNext(1, { failCommands: ["commitTransaction"], errorCode: 251 });
    const results = [];
    await session.withTransaction(async () => results.push(await values.save(value, { session })));
    expect([results, await values.save(value), await stored()]).toEqual([[true, true], false, PAID]);
  });

  it("appends once after a commit whose outcome is unknown", async () => {
    const { values, value, session, stored } = await holding();
    session.startTransaction({ writeConcern: { w: 40, wtimeoutMS: 100 } });
    await values.save(value, { session });
    await expect(session.commitTransaction()).rejects.toMatchObject({ code: 100 });
    value.set("status", "new");
    expect([await values.save(value), await stored()]).toEqual([true, { status: "new", list: [1] }]);
  });

  it.each([
    ["insertOne", (values, value, options) => values.insertOne(value, options)],
    ["insertMany", (values, value, options) => values.insertMany([value], options)],
  ])("%s counts only once it commits", async (_, insert) => {
    const { values, session } = await holding();
    const value = toExtendedJson({ _id: 2 });
    value.set("n", 1);
    session.startTransaction();
    await insert(values, value, { session });
    await session.abortTransaction();
    await expect(values.save(value)).rejects.toThrow("it is gone");
    await session.withTransaction(() => insert(values, value, { session }));
    expect(await values.save(value)).toBe(false);
  });

  it("sends no save that was still waiting when its transaction ended", async () => {
    const { values, value, session, stored } = await holding();
    session.startTransaction();
    const saving = values.save(value, { session });
    await session.abortTransaction();
    await expect(saving).rejects.toThrow("the transaction has ended");
    expect(await stored()).toEqual({ status: "new", list: [] });
  });
});
