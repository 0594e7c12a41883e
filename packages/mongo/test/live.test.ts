import { Value } from "@dparval/core";
import { startMongo } from "@dparval/testkit/servers";
import { Double, Long, MongoClient, ObjectId } from "mongodb";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  bsonType,
  compileFilter,
  fromExtendedJson,
  MongoValues,
  NoDocumentMatched,
  toExtendedJson,
  toUpdate,
} from "../src/index.js";
import { hasMongo, useMongo } from "./support/server.js";

describe.runIf(hasMongo)("MongoValues", () => {
  const mongo = useMongo();

  const { holding } = mongo;

  const updatesSent = ({ collectionName }) =>
    mongo.commands.filter(({ update }) => update === collectionName).map(({ updates }) => updates[0].u);

  describe("reading", () => {
    it("finds across batches, and closes the cursor when left", async () => {
      const collection = mongo.newCollection();
      await collection.insertMany(Array.from({ length: 9 }, (_, _id) => ({ _id })));
      const values = new MongoValues(collection);
      const ids = [];
      for await (const value of values.find(
        { _id: { $gt: 1 } },
        { batchSize: 2, sort: { _id: -1 }, limit: 6 },
      ))
        ids.push(value.path("_id").asNumber());
      expect(ids).toEqual([8, 7, 6, 5, 4, 3]);
      for await (const _ of values.find({}, { batchSize: 2 })) break;
      expect(mongo.commands.at(-1).killCursors).toBe(collection.collectionName);
      expect([await values.findOne({ _id: 9 }), await collection.countDocuments()]).toEqual([undefined, 9]);
      await expect(values.find({ $nope: 1 }).next()).rejects.toMatchObject({ code: 2 });
    });

    it("takes wrappers, Values and RegExps in a query, and no Value acts as an operator", async () => {
      const id = new ObjectId();
      const { values, value } = await holding({ id, text: "a\nb", list: [1] });
      const finds = async (query) => (await values.findOne(query)) !== undefined;
      const ids = [{ $oid: `${id}` }, value.path("id"), { $in: [value.path("id")] }];
      for (const query of [...ids.map((each) => ({ id: each })), { text: /a.b/s }])
        expect(await finds(query)).toBe(true);
      const hostile = Value.fromText('{"$ne":null}');
      const misses = [
        { id: hostile },
        { $or: [{ id: hostile }] },
        { list: { $elemMatch: hostile } },
        { text: /a.b/g },
        { $expr: { $eq: ["$text", Value.from("$text")] } },
      ];
      for (const query of misses) expect(await finds(query)).toBe(false);
      for (const query of [
        { $or: [Value.from({ id: { $ne: null } })] },
        { $where: Value.from("true") },
        hostile,
      ])
        await expect(finds(query)).rejects.toThrow("Bad query");
    });

    it("lets no Value in any position match what it does not equal", async () => {
      const { values, value } = await holding({ text: "a", list: ["a"] });
      const hostile = [
        '{"$ne":null}',
        '{"$regex":"a"}',
        '{"$regex":"a","$options":""}',
        '{"$options":"","$regex":"a"}',
        '{"$regularExpression":{"pattern":"a","options":""}}',
        '{"$elemMatch":{"$ne":null}}',
        '{"$ref":"c","$id":1,"$ne":null}',
      ].map((json) => Value.fromText(json));
      const positions = [
        (x) => x,
        (x) => ({ $eq: x }),
        (x) => ({ $in: [x] }),
        (x) => ({ $in: Value.from([x]) }),
        (x) => ({ $all: [x] }),
        (x) => ({ $elemMatch: x }),
        (x) => ({ $not: { $nin: [x] } }),
      ];
      const runners = [(query) => values.findOne(query), async (query) => compileFilter(query)(value)];
      const matched = [];
      for (const condition of hostile.flatMap((x) => positions.map((position) => position(x))))
        for (const query of [{ text: condition }, { list: condition }])
          for (const run of runners)
            if (await run(query).catch(() => false)) matched.push(JSON.stringify(query));
      expect(matched).toEqual([]);
    });

    it("takes a Map for data, as the filter does", async () => {
      const { values } = await holding({ a: { b: 1 } });
      expect(`${await values.findOne({ a: new Map([["b", Value.from(1)]]) })}`).toBe('{"_id":1,"a":{"b":1}}');
      expect(await values.findOne({ a: new Map([["$ne", null]]) })).toBeUndefined();
    });

    // Left to the driver, each of these would match the document.
    it.each([
      [{ n: undefined }, " at n: an operand is undefined"],
      [{ n: () => 2 }, " at n: "],
      [{ n: Symbol("two") }, " at n: "],
      [{ n: { $in: [2n ** 64n + 1n] } }, " at n > $in > 0: "],
      [{ at: new Date(Number.NaN) }, " at at: "],
      [{ text: "\ud800" }, " at text: "],
      [{ $and: [{}, () => false] }, " at $and > 1: "],
      [() => false, ": a query must be a plain object"],
    ])("refuses a query that would be sent as another (%#)", async (query, fault) => {
      const { values, value, stored } = await holding({ n: 1, at: new Date(0), text: "\ufffd", list: [1] });
      await expect(values.findOne(query, { ignoreUndefined: true })).rejects.toThrow(`Bad query${fault}`);
      await expect(values.find(query).next()).rejects.toThrow(`Bad query${fault}`);
      value.set("list.0", 2);
      await expect(values.save(value, { where: query })).rejects.toThrow(`Bad \`where\`${fault}`);
      expect((await stored()).list).toEqual([1]);
    });
  });

  describe("insertMany", () => {
    it("keeps types and the order of keys, and reports the ids that are stored", async () => {
      const values = new MongoValues(mongo.newCollection());
      const members = '"z":1.0,"10":9007199254740993,"2":{"b":1,"0":2},"__proto__":[{}],"_bsontype":"Long"}';
      const texts = [`{${members}`, `{"_id":null,${members}`];
      const { insertedIds } = await values.insertMany(texts.map((text) => fromExtendedJson(text)));
      expect(`${await values.findOne({ _id: insertedIds[0] })}`).toBe(
        `{"_id":{"$oid":"${insertedIds[0]}"},${members}`,
      );
      expect(`${await values.findOne({ _id: null })}`).toBe(texts[1]);
    });

    it("sends nothing if one cannot be converted, or if there are none", async () => {
      const values = new MongoValues(mongo.newCollection());
      const documents = ["{}", '{"a":{"$oid":1}}'].map((text) => fromExtendedJson(text));
      await expect(values.insertMany(documents)).rejects.toThrow(
        'document 1: Malformed Extended JSON at "a"',
      );
      await expect(values.insertMany([{}])).rejects.toThrow("Expected a Value");
      expect([(await values.insertMany([])).insertedCount, await values.findOne()]).toEqual([0, undefined]);
    });

    it("takes neither a stream nor a single Value for an empty list", async () => {
      const { values, value } = await holding({});
      for (const input of [values.find(), value, undefined])
        await expect(values.insertMany(input)).rejects.toThrow("takes an array or other iterable");
    });

    it.skipIf(process.env.DPARVAL_MONGO_URL)(
      "is no save in a collection of that name elsewhere",
      async () => {
        const { collection, values, value, stored } = await holding({ a: "old" });
        const server = await startMongo();
        const client = new MongoClient(server.url);
        onTestFinished(async () => {
          await client.close();
          await server.stop();
        });
        value.set("a", "new");
        await new MongoValues(client.db(collection.dbName).collection(collection.collectionName)).insertMany([
          value,
        ]);
        expect([await values.save(value), await stored()]).toEqual([true, { a: "new" }]);
      },
    );

    it("counts as a save in that collection, and in no other", async () => {
      const { values, value, stored } = await holding({ a: "old" });
      const archive = new MongoValues(mongo.newCollection());
      value.set("a", "new");
      await archive.insertMany([value]);
      expect([await archive.save(value), await values.save(value)]).toEqual([false, true]);
      expect(await stored()).toEqual({ a: "new" });
    });
  });

  describe("save", () => {
    it("sends only the edits since the last save", async () => {
      const { collection, values, value, stored } = await holding({ a: "A", b: 1, list: [] });
      value.set("a", "B");
      value.set("o", { x: 1, y: 1 });
      value.path("list").push(1);
      expect([await values.save(value), await values.save(value), toUpdate(value)]).toEqual([
        true,
        false,
        undefined,
      ]);
      await collection.updateOne({}, { $set: { b: 2, "o.y": 2, "list.0": 7 } });
      value.set("a", "A");
      value.set("o.x", 3);
      value.path("list").push(2);
      await values.save(value);
      expect(updatesSent(collection).at(-1)).toEqual({ $set: { a: "A", "o.x": 3, "list.1": 2 } });
      expect(await stored()).toEqual({ a: "A", b: 2, list: [7, 2], o: { x: 3, y: 2 } });
    });

    it("keeps a long a long through many saves", async () => {
      const { values, value } = await holding({ n: Long.fromInt(1), list: [1, new Double(1)] });
      for (const n of [2, 3]) {
        value.merge({ n });
        value.set("list.1", n);
        await values.save(value);
      }
      value.remove("list.0");
      await values.save(value);
      for (const each of [value, await values.findOne()])
        expect(each.getMany(["n", "list.0"]).map(bsonType)).toEqual(["long", "double"]);
    });

    it("keeps each document's types when one Value is set in all", async () => {
      const limits = toExtendedJson({ n: 5 });
      const types = [];
      for (const n of [new Double(1), 1, Long.ONE]) {
        const { values, value } = await holding({ limits: { n } });
        value.set("limits", limits);
        await values.save(value);
        types.push(bsonType((await values.findOne()).get("limits.n")));
      }
      expect(types).toEqual(["double", "int", "long"]);
    });

    it("types a number that is replaced through its own Value by what was last stored", async () => {
      const { values, value } = await holding({});
      value.set("n", 1);
      await values.save(value);
      const types = [];
      for (const n of [3e9, 1, 1.5, 2]) {
        value.path("n").set("", n);
        await values.save(value);
        types.push(bsonType((await values.findOne()).path("n")));
      }
      expect(types).toEqual(["long", "long", "double", "double"]);
    });

    it("runs saves in turn, and leaves edits made meanwhile for the next", async () => {
      const { collection, values, value, stored } = await holding({ a: "A" });
      const saves = ["B", "A", "A"].map((a) => value.setPath("a", a) && values.save(value));
      value.set("late", 1);
      expect([await Promise.all(saves), await stored()]).toEqual([[true, true, false], { a: "A" }]);
      await values.save(value);
      expect(updatesSent(collection).map(({ $set }) => $set)).toEqual([{ a: "B" }, { a: "A" }, { late: 1 }]);
    });

    it("a copy made during a save can take that save back", async () => {
      for (const copyOf of [(v) => v.duplicate(), (v) => v.detach()]) {
        const { values, value, stored } = await holding({ a: "A" });
        const saves = ["B", "C"].map((a) => value.setPath("a", a) && values.save(value));
        const copy = copyOf(value);
        copy.set("a", "A");
        await Promise.all([...saves, values.save(copy)]);
        expect(await stored()).toEqual({ a: "A" });
      }
    });

    it("rejects when the document is gone or fails the condition, and keeps the edits", async () => {
      const { collection, values, value, stored } = await holding({ version: 1 });
      value.set("a", 1);
      for (const version of [0, undefined])
        await expect(values.save(value, { where: { version }, ignoreUndefined: true })).rejects.toThrow(
          "`where`",
        );
      await expect(values.save(value, { where: { _id: 2 } })).rejects.toThrow(NoDocumentMatched);
      await values.save(value, { where: { version: value.path("version") } });
      expect(await stored()).toEqual({ version: 1, a: 1 });
      await collection.deleteOne({});
      value.set("a", 2);
      await expect(values.save(value, { upsert: true })).rejects.toThrow(/document in .*: it is gone$/);
    });

    it("sends nothing stale after the server refused", async () => {
      const { collection, values, value } = await holding({ email: "a" });
      await collection.createIndex({ email: 1 }, { unique: true });
      await collection.insertOne({ email: "b" });
      value.set("email", "b");
      await expect(values.save(value)).rejects.toMatchObject({ code: 11000 });
      value.merge({ email: "a", b: 1 });
      expect(toUpdate(value)).toEqual({ $set: { b: 1 } });
    });

    it("takes back a write that failed and was applied all the same", async () => {
      const { values, value, stored } = await holding({ a: "A", list: [1] });
      value.set("a", "B");
      value.path("list").push(2);
      // The server has one node, so it writes and then reports that it cannot confirm.
      await expect(values.save(value, { writeConcern: { w: 40, wtimeoutMS: 100 } })).rejects.toMatchObject({
        name: "MongoWriteConcernError",
        code: 100,
      });
      expect(await stored()).toEqual({ a: "B", list: [1, 2] });
      value.set("a", "A");
      value.path("list").push(3);
      await values.save(value);
      expect(await stored()).toEqual({ a: "A", list: [1, 2, 3] });
    });

    it("neither overwrites another writer's element nor pads a shortened array", async () => {
      const { collection, values, value, stored } = await holding({ list: [1, 2, 3] });
      const other = value.duplicate();
      await collection.updateOne({}, { $push: { list: 4 } });
      value.path("list").push(5);
      await expect(values.save(value)).rejects.toThrow('another writer changed the array at "list"');
      await collection.updateOne({}, { $set: { list: [] } });
      other.set("list.2", 9);
      await expect(values.save(other)).rejects.toThrow(NoDocumentMatched);
      expect(await stored()).toEqual({ list: [] });
    });

    it.each([
      ["appended", { $push: { list: 9 } }],
      ["appended and dropped the first", { $push: { list: { $each: [9], $slice: -2 } } }],
      ["edited an element", { $set: { "list.1.n": 9 } }],
    ])("moves no elements when another writer has %s", async (_, theirs) => {
      const { collection, values, value, stored } = await holding({ list: [1, { n: 2 }] });
      await collection.updateOne({}, theirs);
      const before = await stored();
      value.remove("list.0");
      await expect(values.save(value)).rejects.toThrow('another writer changed "list"');
      expect(await stored()).toEqual(before);
    });

    it("moves no elements in an equal array that has taken the place of its own", async () => {
      const items = ["a", "b", "c"].map((k) => ({ k, tags: [1, 2] }));
      const { collection, values, value, stored } = await holding({ items });
      value.remove("items.1.tags.0");
      await collection.updateOne({}, { $pop: { items: -1 } });
      await expect(values.save(value)).rejects.toThrow('another writer changed "items.1"');
      expect(await stored()).toEqual({ items: items.slice(1) });
    });

    it("makes a number a long when only its type is edited", async () => {
      const { values, value } = await holding({});
      for (const n of [5, 5n]) expect(value.setPath("n", n) && (await values.save(value))).toBe(true);
      expect(bsonType((await values.findOne()).path("n"))).toBe("long");
    });

    it("edits no element that has moved into the place of another, and lets others append", async () => {
      const { collection, values, value, stored } = await holding({
        items: [{ k: "a" }, { k: "b" }, { k: "c" }],
      });
      value.set("items.1.n", 1);
      await collection.updateOne({}, { $push: { items: { k: "d" } } });
      await values.save(value);
      value.set("items.1.n", 2);
      await collection.updateOne({}, { $pull: { items: { k: { $in: ["a", "d"] } } } });
      await expect(values.save(value)).rejects.toThrow('another writer changed "items.1"');
      expect(await stored()).toEqual({ items: [{ k: "b", n: 1 }, { k: "c" }] });
    });

    it.each([{ promoteValues: false }, { useBigInt64: true }, { raw: true }])(
      "sees that the document is gone under %j",
      async (options) => {
        const { collection, value } = await holding({});
        await collection.deleteOne({});
        value.set("a", 1);
        const values = new MongoValues(mongo.db.collection(collection.collectionName, options));
        await expect(values.save(value)).rejects.toThrow(NoDocumentMatched);
      },
    );

    it("refuses a collation, under which another _id could match", async () => {
      const { values, value } = await holding({});
      value.set("a", 1);
      await expect(values.save(value, { collation: { locale: "en", strength: 2 } })).rejects.toThrow(
        "no collation",
      );
    });

    it("takes no _id for an operator", async () => {
      const { values, stored } = await holding({ a: 1 });
      for (const [id, message] of [
        ['{"$ne":null}', 'an _id with the key "$ne"'],
        ['{"$eq":1}', 'an _id with the key "$eq"'],
        ['{"$regex":"","$options":""}', "it is gone"],
        ['{"$ref":"a","$ne":1}', 'an _id with the key "$ref"'],
      ]) {
        const value = fromExtendedJson(`{"_id":${id}}`);
        value.set("a", 2);
        await expect(values.save(value)).rejects.toThrow(message);
        expect(await values.findOne({ _id: value.path("_id") }).catch(() => undefined)).toBeUndefined();
      }
      expect(await stored()).toEqual({ a: 1 });
    });

    it("joins a transaction, and ignores the client's way of reading numbers", async () => {
      const { collection, stored } = await holding({ n: Long.fromInt(1) });
      const client = new MongoClient(mongo.server.url, { promoteLongs: false });
      onTestFinished(() => client.close());
      const values = new MongoValues(client.db(collection.dbName).collection(collection.collectionName));
      await client.withSession((session) =>
        session.withTransaction(async () => {
          const value = await values.findOne({}, { session });
          value.set("n", value.path("n").asNumber() + 1);
          await values.save(value, { session });
          expect(await stored()).toEqual({ n: 1 });
        }),
      );
      expect(await stored()).toEqual({ n: 2 });
    });
  });

  describe("with a projection", () => {
    const document = {
      a: { x: 1, y: 2 },
      tags: ["p", "q"],
      items: [{ x: 1, y: 2 }],
      mixed: [0, { x: 1, y: 2 }],
    };

    it.each([
      [{ "a.x": 1 }, (v) => v.set("a.x", 5), { a: { x: 5, y: 2 } }],
      [{ a: { x: 1 } }, (v) => v.set("a", { z: 5 }), { a: { y: 2, z: 5 } }],
      [{ tags: 1 }, (v) => v.set("a.x", 5), { a: { x: 5, y: 2 } }],
      [{ a: 0 }, (v) => v.set("a.z.w", 5), { a: { x: 1, y: 2, z: { w: 5 } } }],
      [{ _id: 1 }, (v) => v.set("", { _id: 1, b: [1], c: 2 }), { b: [1], c: 2 }],
      [{ a: { __proto__: null, x: 1 } }, (v) => v.set("a.0", 5), { a: { x: 1, y: 2, 0: 5 } }],
      [{ tags: 1 }, (v) => v.set("a.0", 5), { a: { x: 1, y: 2, 0: 5 } }],
      [["tags"], (v) => v.remove("tags.0"), { tags: ["q"] }],
      [{ "items.x": 1 }, (v) => v.set("items.0.x", 5), { items: [{ x: 5, y: 2 }] }],
      [{ "items.y": 0 }, (v) => v.path("items").push({ z: 1 }), { items: [{ x: 1, y: 2 }, { z: 1 }] }],
      [{ tags: { $slice: 1 } }, (v) => v.remove("a"), { a: undefined }],
    ])("%j keeps the rest", async (projection, edit, changed) => {
      for (const carry of [(v) => v, (v) => v.detach()]) {
        const { values, value, stored } = await holding(document, { projection });
        edit(value);
        await values.save(carry(value));
        expect(await stored()).toEqual({ ...document, ...changed });
      }
    });

    it.each([
      [{ "a.x": 1 }, (v) => v.set(["a", "b.c"], 1), "left out part of it"],
      [{ "a.y": 0 }, (v) => v.remove("a"), "left out part of it"],
      [{ tags: 1 }, (v) => v.set(["a", "b.c"], 1), "left out part of it"],
      [{ "items.x": 1 }, (v) => v.path("items").insert(0, 1), "left out part of it"],
      [{ a: 1 }, (v) => v.set(["tags", 0], "r"), 'left out something at "tags"'],
      [{ a: 1 }, (v) => v.set("tags.3", "r"), 'left out something at "tags"'],
      [{ "mixed.x": 1 }, (v) => v.set("mixed.0.x", 5), 'left out something at "mixed"'],
      [{ tags: { $slice: -1 } }, (v) => v.set("tags.0", "r"), "computed or cut"],
      [{ mixed: { $elemMatch: { x: 1 } } }, (v) => v.set("mixed.0.x", 5), "computed or cut"],
      [{ tags: "$items" }, (v) => v.path("tags").push(1), "computed or cut"],
      [{ _id: 0 }, (v) => v.set("_id", 1), "without its _id"],
      [{ _id: "$a.x", a: 1 }, (v) => v.set("a.x", 5), "without its _id"],
    ])("%j refuses an edit that would lose something (%#)", async (projection, edit, message) => {
      const { values, value, stored } = await holding(document, { projection });
      edit(value);
      await expect(values.save(value)).rejects.toThrow(message);
      expect(await stored()).toEqual(document);
    });

    it.each([
      ["fromExtendedJson", (picked) => fromExtendedJson(picked)],
      ["detach", (picked) => picked.detach()],
      ["nothing more", (picked) => picked],
    ])("takes a pick for one, after %s", async (_, adopt) => {
      const { values, value, stored } = await holding({ ...document, b: { x: 1 } });
      const picked = adopt(value.pick(["_id", "a.x", "tags"]));
      picked.set("b.y", 2);
      picked.remove("tags.0");
      await values.save(picked);
      picked.remove("a");
      await expect(values.save(picked)).rejects.toThrow("left out part of it");
      expect(await stored()).toEqual({ ...document, tags: ["q"], b: { x: 1, y: 2 } });
    });

    it("is all there is of a copy that was inserted", async () => {
      const { value } = await holding(document, { projection: { "a.x": 1 } });
      const archive = new MongoValues(mongo.newCollection());
      await archive.insertMany([value]);
      value.remove("a");
      expect(toUpdate(value)).toEqual({ $unset: { a: "" } });
      await archive.save(value);
      expect(`${await archive.findOne()}`).toBe('{"_id":1}');
    });

    it("toUpdate refuses what only save can check", async () => {
      const { value } = await holding(document, { projection: { a: 1 } });
      value.set("tags", []);
      expect(() => toUpdate(value)).toThrow("use save");
    });
  });
});
