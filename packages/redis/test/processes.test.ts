import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { LIBRARIES } from "./support/clients.js";
import { BOTH, describeOn, large, times } from "./support/rig.js";

const CHILD = fileURLToPath(new URL("support/child.ts", import.meta.url));

/** A function that runs one job in a new process. */
async function startChild(library, server) {
  const child = fork(CHILD, [library, JSON.stringify(server)], { execArgv: ["--import", "tsx"] });
  const failed = once(child, "close").then(([code]) => Promise.reject(new Error(`Exited with ${code}`)));
  const answer = async () => (await Promise.race([once(child, "message"), failed]))[0];
  await answer();
  const run = (...job) => {
    child.send(job);
    return answer();
  };
  return Object.assign(run, { stop: () => child.kill() });
}

// The processes have different clients, so one pass covers them all.
describeOn(
  process.env.CI ? BOTH : ["cluster"],
  (rig) => {
    let children: Awaited<ReturnType<typeof startChild>>[];
    beforeAll(async () => {
      const server = { url: rig.server.url, isCluster: rig.isCluster };
      const count = Math.max(4, LIBRARIES.length);
      children = await Promise.all(times(count, (i) => startChild(LIBRARIES[i % LIBRARIES.length], server)));
      return () => children.map((child) => child.stop());
    });

    test("processes that make 500 increments each lose none, and keep the expiry and the other bytes", async () => {
      const key = rig.key();
      await rig.plain.set(key, large(0), "PX", 3_600_000);
      const before = await rig.plain.pttl(key);
      const calls = await Promise.all(children.map((child) => child("increment", key, 500)));

      expect(await rig.plain.get(key)).toBe(large(500 * children.length));
      expect(await rig.plain.pttl(key)).toSatisfy((left) => left > 0 && left < before);
      // They did get in each other's way.
      expect(calls.reduce((sum, each) => sum + each)).toBeGreaterThan(500 * children.length);
    });

    /** Races loads with a write to each of 50 sources, and counts the keys that are stale once that write is over. */
    async function staleAfterRace(round, how) {
      const sources = times(50, () => rig.key());
      await Promise.all(sources.map((source, i) => rig.plain.set(source, i)));
      const writer = children[round % children.length];
      const readers = children.filter((child) => child !== writer);
      await Promise.all([
        ...readers.map((child, i) => child("read", sources, i % 2)),
        writer("write", sources, how),
      ]);
      const rows = await writer("read", sources, round % 2);
      return rows.filter((row, i) => row !== i + 1).length;
    }

    test("600 races of loads with a delete in another process leave nothing stale", async () => {
      for (let round = 0; round < 12; round++) expect(await staleAfterRace(round, "delete")).toBe(0);
      expect(await rig.names(`${rig.space}*:dparval:lease:*`)).toEqual([]);
    });

    test("the same race does leave stale keys after a plain DEL", async () => {
      let stale = 0;
      for (let round = 0; stale === 0 && round < 200; round++) stale = await staleAfterRace(round, "DEL");
      expect(stale).toBeGreaterThan(0);
    });
  },
  ["ioredis"],
);
