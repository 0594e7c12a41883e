import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { startKafka, startMongo, startRedis, startRedisCluster } from "../src/servers.js";
import { localServerAvailable } from "./support/available.js";
import {
  descendants,
  runOwner,
  runVitest,
  SOON,
  scratchFolder,
  setEnv,
  stillAlive,
} from "./support/processes.js";

const serverFolders = (temp: string) => readdirSync(temp).filter((name) => name.startsWith("dparval-"));

/** Notes what a process has started, and gives a function that says what is left of it. */
function watch(pid: number, temp: string, program: string) {
  const processes = descendants(pid);
  expect(processes.filter(({ command }) => command.split(" ")[0].includes(program))).not.toEqual([]);
  expect(serverFolders(temp)).toHaveLength(1);
  return () => [...stillAlive(processes), ...serverFolders(temp)];
}

const SERVERS = [
  ["redis", startRedis, "redis-server"],
  ["redis-cluster", startRedisCluster, "redis-server"],
  ["mongo", startMongo, "mongod"],
  ["kafka", startKafka, "java"],
] as const;

// One guardian looks after every kind of server, so without CI the quickest stands for them all.
for (const [kind, start, program] of process.env.CI ? SERVERS : SERVERS.slice(0, 1)) {
  describe.runIf(await localServerAvailable(kind))(`${kind} leaves nothing`, () => {
    it("by the time stop() resolves, which may be called twice", async () => {
      const TMPDIR = scratchFolder();
      setEnv({ TMPDIR });
      const server = await start();
      const leftovers = watch(process.pid, TMPDIR, program);
      await Promise.all([server.stop(), server.stop()]);
      expect([...leftovers(), ...readdirSync(TMPDIR)]).toEqual([]);
      await server.stop();
    });

    it("after its owner's whole process group is killed", async () => {
      const TMPDIR = scratchFolder();
      const owner = runOwner(start.name, { TMPDIR });
      await owner.prints(/port \d+\./);
      const leftovers = watch(owner.pid, TMPDIR, program);
      process.kill(-owner.pid, "SIGKILL");
      await expect.poll(leftovers, SOON).toEqual([]);
    });
  });
}

describe.runIf(await localServerAvailable("redis"))("a server that was never stopped goes", () => {
  type Owner = ReturnType<typeof runOwner>;
  it.each([
    ["a normal exit", (owner: Owner) => owner.stdin.end(), 0],
    ["an uncaught error", (owner: Owner) => owner.stdin.write("crash"), 1],
    ["Ctrl-C", (owner: Owner) => process.kill(-owner.pid, "SIGINT"), "SIGINT"],
    ["a killed parent", (owner: Owner) => process.kill(owner.pid, "SIGKILL"), "SIGKILL"],
  ])("after %s", async (_, end, outcome) => {
    const TMPDIR = scratchFolder();
    const owner = runOwner("startRedis", { TMPDIR });
    await owner.prints(/port \d+\./);
    const leftovers = watch(owner.pid, TMPDIR, "redis-server");
    end(owner);
    expect(await owner.exited).toBe(outcome);
    await expect.poll(leftovers, SOON).toEqual([]);
  });

  it.each(process.env.CI ? ["forks", "threads"] : ["forks"])(
    "after a vitest worker is killed, in the %s pool",
    async (pool) => {
      const TMPDIR = scratchFolder();
      const vitest = runVitest("worker", { TMPDIR }, `--pool=${pool}`);
      const worker = Number((await vitest.prints(/worker (\d+)\./))[1]);
      const leftovers = watch(worker, TMPDIR, "redis-server");
      process.kill(worker, "SIGKILL");
      await expect.poll(leftovers, SOON).toEqual([]);
    },
  );

  it("after its guardian is killed", async () => {
    const TMPDIR = scratchFolder();
    setEnv({ TMPDIR });
    await startRedis();
    const leftovers = watch(process.pid, TMPDIR, "redis-server");
    const [guardian] = descendants(process.pid).filter(({ command }) => command.startsWith(process.execPath));
    process.kill(guardian.pid, "SIGKILL");
    await expect.poll(leftovers, SOON).toEqual([]);
  });
});
