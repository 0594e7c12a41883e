// Twenty payments race on one account and none is lost. Then a Value is saved beside another writer's edit.
import { randomUUID } from "node:crypto";
import { bsonType, MongoValues, toExtendedJson } from "@dparval/mongo";
import { startMongo } from "@dparval/testkit/servers";
import { Long, MongoClient } from "mongodb";

const server = await startMongo();
const client = new MongoClient(server.url);
const db = client.db(`dparval-${randomUUID()}`);
try {
  const collection = db.collection("accounts");
  const accounts = new MongoValues(collection);
  await accounts.insertOne(toExtendedJson({ _id: "ada", cents: Long.fromInt(0) }));

  const pay = () =>
    accounts.update({ _id: "ada" }, (account) => {
      account.set("cents", (account.get("cents")?.asNumber() ?? 0) + 50);
    });
  await Promise.all(Array.from({ length: 20 }, pay));

  for await (const account of accounts.find()) {
    account.set("status", "checked");
    await collection.updateOne({}, { $set: { note: "moved house" } });
    await accounts.save(account);
  }

  for await (const stored of accounts.find())
    console.log(`${stored}, where cents is a ${bsonType(stored.path("cents"))}`);
} finally {
  await db.dropDatabase();
  await client.close();
  await server.stop();
}
