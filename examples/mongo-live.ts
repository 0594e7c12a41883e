// Reads a live document lazily, and saves only its edits while another writer changes a different field.
import { randomUUID } from "node:crypto";
import { inspect } from "node:util";
import { bsonType, MongoValues, NoDocumentMatched, toExtendedJson, toUpdate } from "@dparval/mongo";
import { startMongo } from "@dparval/testkit/servers";
import { Long, MongoClient } from "mongodb";

const server = await startMongo();
const client = new MongoClient(server.url);
const db = client.db(`dparval-${randomUUID()}`);
try {
  const collection = db.collection("orders");
  const orders = new MongoValues(collection);
  await orders.insertMany([
    toExtendedJson({ status: "new", cents: Long.fromInt(1250), note: "", version: 1 }),
  ]);

  for await (const order of orders.find({ status: "new" })) {
    const stale = order.duplicate();
    order.set("status", "paid");
    order.set("cents", 1100);
    order.set("version", 2);
    console.log(`update: ${inspect(toUpdate(order), { breakLength: 120 })}`);

    await collection.updateOne({}, { $set: { note: "leave at the door" } });
    await orders.save(order, { where: { version: 1 } });

    stale.set("status", "cancelled");
    await orders.save(stale, { where: { version: 1 } }).catch((error: unknown) => {
      if (!(error instanceof NoDocumentMatched)) throw error;
      console.log("a save from version 1 is refused");
    });
  }

  for await (const stored of orders.find({}, { projection: { _id: 0 } }))
    console.log(`stored: ${stored}, where cents is a ${bsonType(stored.path("cents"))}`);
} finally {
  await db.dropDatabase();
  await client.close();
  await server.stop();
}
