// Ordinary calls that could drop an edit, undo another writer's, or report the wrong outcome.
import { compileTransform } from "@dparval/core";
import { BSON, Long } from "mongodb";
import { describe, expect, it } from "vitest";
import {
  bsonType,
  fromBson,
  fromExtendedJson,
  MongoValues,
  NoDocumentMatched,
  SaveManyFailed,
  toExtendedJson,
  UpdateOutcomeUnknown,
} from "../src/index.js";
import { hasMongo, readAll, useMongo } from "./support/server.js";

describe.runIf(hasMongo)("MongoValues", () => {
  const mongo = useMongo();
  const { holding } = mongo;

  it.each([
    ["a path", {}, (value) => value.set("meta.mine", 1), { theirs: 1 }],
    ["a merge", {}, (value) => value.merge({ meta: { mine: 1 } }), { theirs: 1 }],
    ["a merge over null", { meta: null }, (value) => value.merge({ meta: { mine: 1 } }), { theirs: 1 }],
    ["a first element", {}, (value) => value.set("meta", ["mine"]), ["theirs"]],
  ])("does not make a parent for %s over another writer's", async (_, document, edit, meta) => {
    for (const carry of [(v) => v, (v) => v.detach()]) {
      const { collection, values, value, stored } = await holding(document);
      edit(value);
      await collection.updateOne({}, { $set: { meta } });
      await expect(values.save(carry(value))).rejects.toThrow(NoDocumentMatched);
      expect(await stored()).toEqual({ meta });
      await collection.replaceOne({}, document);
      await values.save(carry(value));
      expect((await stored()).meta).toEqual(JSON.parse(value.path("meta").text()));
    }
  });

  describe("with a transform's result", () => {
    const clean = compileTransform({ mask: ["email"] });
    const document = { user: { email: "ada@example.com", visits: Long.ONE }, log: ["bob@example.com"] };
    const cleaned = { user: { email: "***", visits: 1 }, log: ["***"] };

    it("saves only what it changed, once it is set as the document", async () => {
      const { collection, values, value, stored } = await holding(document);
      value.set("", clean(value));
      await collection.updateOne({}, { $inc: { "user.visits": 1 }, $push: { log: "theirs" } });
      await values.save(value);
      expect(await stored()).toEqual({ user: { email: "***", visits: 2 }, log: ["***", "theirs"] });
    });

    it.each([
      ["as it is", (value) => clean(value)],
      ["of a detached document", (value) => clean(value.detach())],
      ["detached", (value) => clean(value).detach()],
      ["transformed again", (value) => clean(clean(value))],
      ["as Extended JSON", (value) => fromExtendedJson(clean(value))],
      [
        "of select",
        (value) =>
          compileTransform({ mask: ["email"], select: { _id: "_id", user: "user", log: "log" } })(value),
      ],
    ])("inserts it with its longs: %s", async (_, resultOf) => {
      const { value } = await holding(document);
      const archive = new MongoValues(mongo.newCollection());
      const result = resultOf(value);
      value.set("user.visits", "edited later");
      await archive.insertOne(result);
      const [copy, ...others] = await readAll(archive.find());
      expect([JSON.parse(copy.text()), others]).toEqual([{ _id: 1, ...cleaned }, []]);
      expect(["_id", "user.visits"].map((path) => bsonType(copy.get(path)))).toEqual(["int", "long"]);
    });

    it("does not insert a Date that was set in it as a string", async () => {
      const { values, value } = await holding(document);
      const result = clean(value);
      result.set("at", new Date(0));
      await expect(values.insertOne(result)).rejects.toThrow('"at" cannot be BSON');
    });

    it("keeps a date from the step set, and a moved long that was read in canonical form", async () => {
      const { collection } = await holding({ n: Long.ONE });
      const values = new MongoValues(collection, { relaxed: false });
      const move = compileTransform({ set: { at: toExtendedJson(new Date(0)) }, rename: { n: "m" } });
      await values.update({}, (value) => value.set("", move(value)));
      const stored = await values.findOne();
      expect(["at", "m"].map((key) => bsonType(stored.path(key)))).toEqual(["date", "long"]);
    });

    it.each([fromExtendedJson, toExtendedJson])("does not take it for what is stored", async (adopt) => {
      const { values, value } = await holding(document);
      for (const transform of [clean, compileTransform({ select: { _id: "_id", n: "user.visits" } })])
        await expect(values.save(adopt(transform(value)))).rejects.toThrow("or a transform");
    });
  });

  it.each([true, false])("knows what a failed insertMany stored, with ordered: %s", async (ordered) => {
    const { collection, values } = await holding({ status: "theirs" });
    const batch = [0, 1, 2].map((_id) => toExtendedJson({ _id, status: "new" }));
    for (const value of batch) value.set("status", "held");
    await expect(values.insertMany(batch, { ordered })).rejects.toMatchObject({ code: 11000 });
    for (const value of batch) value.set("status", "new");
    expect(await values.saveMany(batch)).toEqual([true, false, !ordered]);
    expect((await collection.find().sort("_id").toArray()).map(({ status }) => status)).toEqual(
      ordered ? ["new", "theirs"] : ["new", "theirs", "new"],
    );
  });

  it("does not save a member over the document that has its _id", async () => {
    const { collection, values, value } = await holding({ customer: { _id: 2 } });
    await collection.insertOne({ _id: 2 });
    value.set("customer.name", "Ada");
    await expect(values.save(value.path("customer"))).rejects.toThrow("the document that holds it");
    expect(await collection.findOne({ _id: 2 })).toEqual({ _id: 2 });
    const fullDocument = fromBson(BSON.serialize({ fullDocument: { _id: 2 } })).path("fullDocument");
    fullDocument.set("name", "Ada");
    expect(await values.save(fullDocument)).toBe(true);
  });

  it("refuses a save in the callback of update", async () => {
    const { values, stored } = await holding({ n: 0 });
    const edit = async (value) => {
      value.set("n", 1);
      await values.save(value);
    };
    await expect(values.update({}, edit)).rejects.toThrow("which saves for you");
    expect(await stored()).toEqual({ n: 0 });
  });

  const refusals = [
    [{ x: 1 }, { x: "SECRET" }, 11000],
    [{ x: "text" }, { language: "SECRET" }, 17262],
    [{ x: "text" }, { language: 5 }, 17261],
    [{ x: "hashed" }, { x: ["SECRET"] }, 16766],
    [{ x: "2d" }, { x: [500, 500], y: "SECRET" }, 13027],
    [{ x: "2d" }, { x: ["SECRET", 1] }, 16804],
    [{ x: "2d" }, { x: [1, "SECRET"] }, 13026],
  ].slice(0, process.env.CI ? undefined : 2);

  it.each(refusals)(
    "takes a refusal by the index %j for one, and does not quote %j",
    async (index, patch, code) => {
      const { collection, values, value } = await holding({});
      await collection.createIndex(index, { unique: code === 11000 });
      if (code === 11000) await collection.insertOne({ ...patch });
      await expect(values.update({ _id: 1 }, (each) => each.merge(patch))).rejects.toMatchObject({ code });
      value.merge(patch);
      const error = await values.saveMany([value]).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(SaveManyFailed);
      expect(error.outcomes).toMatchObject([{ status: "refused", error: { code } }]);
      for (const { message } of [error, new UpdateOutcomeUnknown(error.cause)])
        expect(message).toMatch(new RegExp(`: MongoServerError with code ${code}$`));
    },
  );
});
