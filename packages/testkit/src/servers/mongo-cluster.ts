import { dirname, join } from "node:path";
import { type AddressFormat, externalAddress, externalServer } from "./external.js";
import { askMongo, locateMongo, MONGO_ADDRESS, type MongoServer, runMongo, runReplicaSet } from "./mongo.js";
import { LOOPBACK } from "./ports.js";
import { startLocal } from "./server.js";

const SHARDS = ["shard0", "shard1"];
const CONFIG = "config";

export const MONGO_CLUSTER_ADDRESS: AddressFormat = {
  ...MONGO_ADDRESS,
  variable: "DPARVAL_MONGO_CLUSTER_URL",
};

/**
 * Gives the `mongos` of a sharded cluster: the one at `DPARVAL_MONGO_CLUSTER_URL`, or else of a new cluster of two
 * shards, `shard0` and `shard1`. `mongod` is found as for {@link startMongo}, and `mongos` beside it. `stop()` ends the whole cluster.
 *
 * @example
 * ```ts
 * const server = await startMongoCluster();
 * const client = new MongoClient(server.url);
 * ```
 */
export async function startMongoCluster(): Promise<MongoServer> {
  const url = externalAddress(MONGO_CLUSTER_ADDRESS);
  if (url) return { ...(await externalServer(MONGO_CLUSTER_ADDRESS, url)), url };
  return startOwnCluster(await locateMongo(MONGO_CLUSTER_ADDRESS));
}

export function startOwnCluster(mongod: string): Promise<MongoServer> {
  return startLocal("mongo-cluster", async (sandbox) => {
    const seedOf = async (name: string, role: "--configsvr" | "--shardsvr") =>
      `${name}/${LOOPBACK}:${await runReplicaSet(sandbox, mongod, name, role)}`;
    const config = await seedOf(CONFIG, "--configsvr");
    const { program, port } = await runMongo(sandbox, join(dirname(mongod), "mongos"), [
      "--configdb",
      config,
    ]);
    for (const name of SHARDS) {
      const addShard = await seedOf(name, "--shardsvr");
      await program.waitUntil(`add ${name}`, async () => (await askMongo(port, { addShard })).ok === 1);
    }
    return { host: LOOPBACK, port, url: `mongodb://${LOOPBACK}:${port}/` };
  });
}
