import { BSON, Double, Long } from "mongodb";
import { describe, expect, it } from "vitest";
import { Random } from "../../core/test/support/random.js";
import { sizeOf } from "../src/driver/size.js";
import { bsonType, MongoValues, NoDocumentMatched } from "../src/index.js";
import { throughProxy } from "./support/faults.js";
import { plain, randomDocument, TYPED_SCALARS } from "./support/natives.js";
import { hasMongo, hasOwnMongo, useMongo } from "./support/server.js";
import { callsDuring } from "./support/work.js";

const LIMIT = "MongoDB's limit is 16 MB (16777216 bytes)";
const ELEMENTS = 1500;

it("counts the size of a document as the driver writes it", () => {
  const random = new Random(1);
  for (let round = 0; round < 500; round++) {
    const document = randomDocument(random, [...TYPED_SCALARS, 1, -0, 1.5, 2 ** 31, "é"], ["a", "é", "0"], 4);
    for (const form of [document, plain(document)])
      expect(sizeOf(form).bytes).toBe(BSON.serialize(form).length);
  }
});

describe.runIf(hasMongo)("large saves", () => {
  const mongo = useMongo();

  async function holding(document, through = (collection) => collection) {
    const collection = mongo.newCollection();
    await collection.insertOne({ _id: 1, ...document });
    const values = new MongoValues(await through(collection));
    return { collection, values, value: await values.findOne(), stored: () => collection.findOne() };
  }

  const lastUpdate = () => mongo.commands.findLast(({ update }) => update !== undefined).updates[0];

  it("names the limit of 16 MB, and keeps the edits", async () => {
    const { values, value, stored } = await holding({});
    for (const megabytes of [16, 20]) {
      value.set("text", "x".repeat(megabytes * 2 ** 20));
      await expect(values.save(value)).rejects.toThrow(LIMIT);
      await expect(values.insertMany([value])).rejects.toThrow(
        /^Cannot insert document 0: it is \d+ bytes.*16 MB/,
      );
    }
    value.set("text", "short");
    await values.save(value);
    expect(await stored()).toEqual({ _id: 1, text: "short" });
  });

  it("removes an element from an array that does not fit in an update twice", async () => {
    const { values, value, stored } = await holding({ list: [1, "x".repeat(9_000_000)] });
    value.remove("list.0");
    await values.save(value);
    expect((await stored()).list.length).toBe(1);
  });

  it("removes an element that the driver cannot write", async () => {
    const { collection, values, stored } = await holding({});
    await collection.updateOne({}, [{ $set: { list: [1, { $toDate: Long.fromNumber(9e15) }] } }]);
    const value = await values.findOne();
    value.remove("list.1");
    await values.save(value);
    expect((await stored()).list).toEqual([1]);
  });

  it("does little more for the 300th push and save than for the 10th", async () => {
    const { values, value } = await holding({ list: [] });
    const list = value.path("list");
    const counts = [];
    for (let n = 0; n < 300; n++) {
      list.push({ n, tags: [n] });
      const save = () => values.save(value);
      counts.push(await (n === 9 || n === 299 ? callsDuring(save) : save()));
    }
    expect(lastUpdate().u).toEqual({ $set: { "list.299": { n: 299, tags: [299] } } });
    // Thirty times the elements cost only their logarithm.
    expect(counts[299] / counts[9]).toBeLessThan(3);
  });

  describe("with an edit in each of many elements", () => {
    const items = Array.from({ length: ELEMENTS }, () => ({ tags: [1], n: Long.ONE, d: new Double(1) }));
    const pushInEach = (value) => {
      for (const item of value.path("items").elements()) item.path("tags").push(2);
    };

    it("sends the server one path and one condition, and keeps types and another writer's edits", async () => {
      const { collection, values, value, stored } = await holding({ items });
      pushInEach(value);
      value.set("items.0.n", 5);
      value.remove("items.1.d");
      value.set("note", "ours");
      await collection.updateOne({}, { $set: { [`items.${ELEMENTS}`]: "theirs" } });
      await values.save(value);
      expect([Object.keys(lastUpdate().u.$set), lastUpdate().q.$and.length]).toEqual([["note", "items"], 1]);
      const [tags, rest] = [[1, 2], { tags: [1, 2], n: 1, d: 1 }];
      expect((await stored()).items).toEqual([
        ...[
          { ...rest, n: 5 },
          { tags, n: 1 },
        ],
        ...[...Array(ELEMENTS - 2).fill(rest), "theirs"],
      ]);
      const types = (await values.findOne()).getMany(["items.0.n", "items.0.d", "items.3.n"]).map(bsonType);
      expect([types, await values.save(value)]).toEqual([["long", "double", "long"], false]);
    });

    it("keeps its guards and `where`", async () => {
      const { collection, values, value, stored } = await holding({ items });
      pushInEach(value);
      await expect(values.save(value, { where: { version: 1 } })).rejects.toThrow(NoDocumentMatched);
      await collection.updateOne({}, { $push: { "items.700.tags": 9 } });
      await expect(values.save(value)).rejects.toThrow(NoDocumentMatched);
      expect((await stored()).items.flatMap(({ tags }) => tags.slice(1))).toEqual([9]);
    });

    it.runIf(hasOwnMongo).each([
      ["an append", { $push: { items: "theirs" } }, true],
      ["an edit of one of those elements", { $set: { "items.0.tags.0": 9 } }, "NoDocumentMatched"],
    ])("does not overwrite %s that comes between its read and its write", async (_, theirs, outcome) => {
      const { values, value, stored } = await holding({ items }, async (direct) => {
        const { proxy, proxied } = await throughProxy(mongo, direct);
        proxy.faults.push(() => direct.updateOne({}, theirs));
        return proxied;
      });
      pushInEach(value);
      expect(await values.save(value).catch(({ name }) => name)).toBe(outcome);
      const { items: after } = await stored();
      expect([after[0].tags, after[ELEMENTS]]).toEqual(
        outcome === true ? [[1, 2], "theirs"] : [[9], undefined],
      );
    });

    it("is one path for update too", async () => {
      const { values, stored } = await holding({ items });
      await values.update({}, pushInEach);
      expect([Object.keys(lastUpdate().u.$set), (await stored()).items.at(-1).tags]).toEqual([
        ["items"],
        [1, 2],
      ]);
    });
  });
});
