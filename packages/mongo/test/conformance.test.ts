import { Value } from "@dparval/core";
import { describeBackend } from "@dparval/testkit";
import type { Collection } from "mongodb";
import { beforeAll, describe } from "vitest";
import { fromExtendedJson, MongoValues } from "../src/index.js";
import { hasMongo, useMongo } from "./support/server.js";

describe.runIf(hasMongo)("on MongoDB", () => {
  const mongo = useMongo();
  let collection: Collection;
  let values: MongoValues;
  beforeAll(() => {
    collection = mongo.newCollection();
    values = new MongoValues(collection);
  });
  const remove = (_id) => collection.deleteOne({ _id });

  // As in Debezium's events, the document is a string inside another.
  const writeText = (_id, after) => collection.replaceOne({ _id }, { after }, { upsert: true });
  describeBackend({
    name: "Extended JSON strings",
    cannotKeep: ["non-utf8"],
    writeRaw: (_id, payload) => writeText(_id, payload.toString()),
    write: (_id, value) => writeText(_id, fromExtendedJson(value).text()),
    async read(_id) {
      const event = await values.findOne({ _id });
      return event && fromExtendedJson(event.path("after").asString());
    },
    remove,
  });

  describeBackend({
    name: "a live collection",
    cannotKeep: [
      ...["spacing", "escapes", "number-spelling", "repeated-keys", "non-object-roots"],
      ...["numbers-past-64-bits", "nul-in-keys", "lone-surrogates", "non-json"],
      // The plain driver's objects put integer-like keys first. live.test.ts shows that the adapter keeps the order.
      "key-order",
    ],
    writeRaw: (_id, payload) =>
      collection.insertOne({ _id, ...Value.fromBytes(payload).value({ bigint: true }) }),
    async write(_id, value) {
      const document = fromExtendedJson(value);
      document.set("_id", _id);
      await remove(_id);
      await values.insertMany([document]);
    },
    read: (_id) => values.findOne({ _id }, { projection: { _id: 0 } }),
    async update(_id, edit) {
      const document = await values.findOne({ _id });
      edit(document);
      await values.save(document);
    },
    remove,
  });
});
