import { randomUUID } from "node:crypto";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { serverAvailable, startMongo } from "@dparval/testkit/servers";
import { BSON, MongoClient } from "mongodb";
import { beforeAll } from "vitest";
import {
  askMongo,
  installMongo,
  locateMongo,
  runMongo,
  startOwnMongo,
} from "../../../testkit/src/servers/mongo.js";
import { startLocal } from "../../../testkit/src/servers/server.js";
import { MongoValues } from "../../src/index.js";

export const hasMongo = await serverAvailable("mongo");
/** Fail points and proxies are for a server that the tests started themselves. */
export const hasOwnMongo = hasMongo && !process.env.DPARVAL_MONGO_URL;

/** DPARVAL_MONGO_VERSION runs every suite on another version of the server, such as 7.0. */
const VERSION = process.env.DPARVAL_MONGO_VERSION;

export function mongod(version = VERSION) {
  return version === undefined ? locateMongo() : installMongo(version);
}

export async function startVersion(version = VERSION) {
  return version === undefined ? startMongo() : startOwnMongo(await mongod(version));
}

/** Three nodes that elect a new primary quickly. */
export async function startReplicaSet() {
  const command = await mongod();
  return startLocal("mongo", async (sandbox) => {
    const nodes = await Promise.all(
      ["a", "b", "c"].map(async (name) => {
        const folder = join(sandbox.folder, name);
        await mkdir(folder);
        return runMongo(sandbox, command, ["--dbpath", folder, "--replSet", "three", "--oplogSize", "64"]);
      }),
    );
    const hosts = nodes.map(({ port }) => `127.0.0.1:${port}`);
    const members = hosts.map((host, _id) => ({ _id, host }));
    const settings = { electionTimeoutMillis: 2000, heartbeatIntervalMillis: 500 };
    await askMongo(nodes[0].port, { replSetInitiate: { _id: "three", members, settings } });
    return { host: "127.0.0.1", port: nodes[0].port, nodes, url: `mongodb://${hosts}/?replicaSet=three` };
  });
}

/** A server that is in no replica set, and so does not number a session's writes. */
export async function startStandalone() {
  const command = await mongod();
  return startLocal("mongo", async (sandbox) => {
    const { port } = await runMongo(sandbox, command, ["--dbpath", sandbox.folder]);
    return { host: "127.0.0.1", port, url: `mongodb://127.0.0.1:${port}` };
  });
}

export async function readAll(values) {
  const all = [];
  for await (const value of values) all.push(value);
  return all;
}

/** The test files run in one process, and this server ends with it. */
let shared: ReturnType<typeof startVersion> | undefined;

/** A database for the enclosing suite. With `start` it has its own server. `commands` is what the client sends. */
export function useMongo(start = undefined) {
  const mongo = {
    server: undefined,
    client: undefined,
    db: undefined,
    commands: [],
    newCollection: () => mongo.db.collection(randomUUID()),
    /** A new collection with this one document, and the document as read with `options`. */
    async holding(document, options = {}) {
      const collection = mongo.newCollection();
      await collection.insertOne({ _id: 1, ...document });
      const values = new MongoValues(collection);
      const stored = () => collection.findOne({ _id: 1 }, { projection: { _id: 0 } });
      return { collection, values, stored, value: await values.findOne({}, options) };
    },
  };
  beforeAll(async () => {
    if (!start) shared ??= startVersion();
    mongo.server = await (start?.() ?? shared);
    mongo.client = new MongoClient(mongo.server.url, { monitorCommands: true, writeConcern: { w: 1 } });
    mongo.client.on("commandStarted", ({ command }) => mongo.commands.push(command));
    mongo.db = mongo.client.db(`dparval-${randomUUID()}`);
    return async () => {
      await mongo.db.dropDatabase();
      await mongo.client.close();
      if (start) await mongo.server.stop();
    };
  });
  return mongo;
}

/** Reads with no type lost. The driver's own `findOne` leaves documents raw in an array named `__proto__`. */
export async function findExact(collection, _id) {
  const raw = await collection.findOne({ _id }, { raw: true });
  return BSON.deserialize(raw, { promoteValues: false, bsonRegExp: true });
}
