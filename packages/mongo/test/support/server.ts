import { randomUUID } from "node:crypto";
import { serverAvailable, startMongo } from "@dparval/testkit/servers";
import { BSON, MongoClient } from "mongodb";
import { beforeAll } from "vitest";

export const hasMongo = await serverAvailable("mongo");

/** A server and a database of its own for the enclosing suite. `commands` collects what the client sends. */
export function useMongo() {
  const mongo = {
    server: undefined,
    client: undefined,
    db: undefined,
    commands: [],
    newCollection: () => mongo.db.collection(randomUUID()),
  };
  beforeAll(async () => {
    mongo.server = await startMongo();
    mongo.client = new MongoClient(mongo.server.url, { monitorCommands: true, writeConcern: { w: 1 } });
    mongo.client.on("commandStarted", ({ command }) => mongo.commands.push(command));
    mongo.db = mongo.client.db(`dparval-${randomUUID()}`);
    return async () => {
      await mongo.db.dropDatabase();
      await mongo.client.close();
      await mongo.server.stop();
    };
  });
  return mongo;
}

/** Reads with no type lost. The driver's own `findOne` leaves documents raw in an array named `__proto__`. */
export async function findExact(collection, _id) {
  const raw = await collection.findOne({ _id }, { raw: true });
  return BSON.deserialize(raw, { promoteValues: false, bsonRegExp: true });
}
