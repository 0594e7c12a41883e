import { once } from "node:events";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { describe, expect, it, onTestFinished } from "vitest";
import { claimFreePort } from "../src/servers/ports.js";
import { serverAvailable, startKafka, startMongo, startRedis, startRedisCluster } from "../src/servers.js";
import { localServerAvailable } from "./support/available.js";
import { setEnv } from "./support/processes.js";

async function deadPort() {
  const { port, release } = await claimFreePort();
  onTestFinished(release);
  return port;
}

async function listeningPort() {
  const port = await deadPort();
  const server = createServer((socket) => socket.resume()).listen(port, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return port;
}

describe("an address in the environment", async () => {
  it.runIf(await localServerAvailable("redis"))(
    "keeps its password and database, and outlives stop()",
    async () => {
      const own = await startRedis();
      onTestFinished(own.stop);
      const admin = new Redis(own.url);
      await admin.config("SET", "requirepass", "p@ss");
      admin.disconnect();

      const url = `redis://default:p%40ss@127.0.0.1:${own.port}/3?connectionName=mine`;
      setEnv({ DPARVAL_REDIS_URL: url });
      const server = await startRedis();
      expect(server).toMatchObject({ host: "127.0.0.1", port: own.port, url, external: true });
      await server.stop();
      const client = new Redis(server.url);
      onTestFinished(() => client.disconnect());
      expect(await client.client("INFO")).toMatch(/name=mine .* db=3 /);
    },
  );

  it("may name a Cluster's node", async () => {
    const port = await listeningPort();
    const url = `rediss://127.0.0.1:${port}`;
    setEnv({ DPARVAL_REDIS_CLUSTER_URL: url });
    expect(await startRedisCluster()).toMatchObject({ port, url, external: true });
  });

  it("may list several hosts, of which host and port are the first that answers", async () => {
    const [dead, port] = [await deadPort(), await listeningPort()];
    const brokers = [`127.0.0.1:${dead}`, `127.0.0.1:${port}`];
    const url = `mongodb://me:secret@${brokers.join(",")}/shop?replicaSet=rs&appName=a@b`;
    setEnv({ DPARVAL_MONGO_URL: url, DPARVAL_KAFKA_BROKERS: brokers.join(", ") });
    expect(await startMongo()).toMatchObject({ host: "127.0.0.1", port, url, external: true });
    expect(await startKafka()).toMatchObject({ host: "127.0.0.1", port, brokers, external: true });
  });

  it("fails rather than skips when nothing answers, without quoting the password", async () => {
    const port = await deadPort();
    setEnv({ DPARVAL_REDIS_URL: `redis://:secret@127.0.0.1:${port}`, PATH: "" });
    expect(await serverAvailable("redis")).toBe(true);
    await expect(startRedis()).rejects.toThrow(
      new Error(`DPARVAL_REDIS_URL is set, but nothing answers at 127.0.0.1:${port} (ECONNREFUSED)`),
    );
  });

  it.each([
    ["DPARVAL_REDIS_URL", "127.0.0.1:PORT", startRedis],
    ["DPARVAL_REDIS_URL", "redis://:secret@127.0.0.1:99999", startRedis],
    ["DPARVAL_REDIS_URL", "redis://127.0.0.1:PORT/secret@127.0.0.1", startRedis],
    ["DPARVAL_MONGO_URL", "mongodb+srv://me:secret@127.0.0.1:PORT", startMongo],
    ["DPARVAL_MONGO_URL", "mongodb://", startMongo],
    ["DPARVAL_KAFKA_BROKERS", "PLAINTEXT://127.0.0.1:PORT", startKafka],
    ["DPARVAL_KAFKA_BROKERS", "127.0.0.1:PORT,", startKafka],
  ])("is refused when %s is %s", async (variable, address, start) => {
    setEnv({ [variable]: address.replace("PORT", `${await deadPort()}`) });
    const error = await start().catch((reason) => reason);
    expect(error.message).toMatch(`${variable} is not an address of the form`);
    expect(error.message).not.toMatch("secret");
  });
});
