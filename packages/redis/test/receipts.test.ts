import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { RedisValues } from "../src/index.js";
import { endingFor, slotOf } from "../src/slots.js";
import { describeOn, describeUsuallyOn, increment, small } from "./support/rig.js";

const create = () => ({ n: 0 });

test("there is an ending for every slot", () => {
  const slots = Array.from({ length: 16_384 }, (_, slot) => slot);
  expect(slots.map((slot) => slotOf(`é{}x${endingFor("é{}x", slot)}`))).toEqual(slots);
});

test("an ending is the first that fits, since a lease must have the same name everywhere", () => {
  const letters = [..."@ABCDEFGHIJKLMNO"];
  const longer = (endings) => endings.flatMap((ending) => letters.map((letter) => ending + letter));
  const stem = "user:1:dparval:lease:";
  const first = longer(longer(longer(letters))).find((ending) => slotOf(stem + ending) === slotOf("user:1"));
  expect([endingFor(stem, slotOf("user:1")), first]).toEqual(["@CMO", "@CMO"]);
});

describeUsuallyOn("standalone", (rig) => {
  test("receipts follow concurrency and not throughput, have their documented form, and expire", async () => {
    const keyPrefix = rig.key(":");
    const { client } = await rig.connect({ keyPrefix });
    await Promise.all(
      ["a", "b", "c", "d"].map(async (key) => {
        for (let i = 0; i < 200; i++)
          await new RedisValues(client, { receiptTtlMs: 50_000 }).update(key, increment, { create });
      }),
    );
    const names = await rig.names(`${keyPrefix}dparval:*`);
    expect(names.length).toBeGreaterThan(0);
    expect(names.length).toBeLessThanOrEqual(4);
    for (const name of names) {
      expect(name.slice(keyPrefix.length)).toMatch(/^dparval:receipt:[0-9a-f-]{36}:[@-O]{4}$/);
      expect(await rig.plain.get(name)).toMatch(/^applied:\d+$/);
      expect(await rig.plain.pttl(name)).toSatisfy((left) => left > 0 && left <= 50_000);
    }
    expect(await client.get("a")).toBe(small(200));
  });

  test("a burst leaves at most 256 receipts in a slot", async () => {
    const keyPrefix = rig.key("{burst}");
    const { client, cache } = await rig.connect({ keyPrefix });
    await Promise.all(Array.from({ length: 1000 }, (_, i) => cache.update(`${i}`, increment, { create })));
    await client.get("0");
    expect(await rig.names(`${keyPrefix}dparval:*`)).toHaveLength(256);
  });
});

describeOn(["cluster"], (rig) => {
  test("slots are the server's", async () => {
    const name = fc.string({ unit: fc.constantFrom("{", "}", "a", "é", "😀", "\0", "\ud800"), maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(name, async (key) => slotOf(key) === (await rig.masters()[0].cluster("KEYSLOT", key))),
      { seed: 4, numRuns: 500 },
    );
  });

  test.each(["", "app:", "{app}:", "é{", "{}", "}"])(
    "any key can be updated under the prefix %j",
    async (start) => {
      for (const enableAutoPipelining of [false, true]) {
        const keyPrefix = start && rig.key(start);
        const { cache } = await rig.connect({ keyPrefix, enableAutoPipelining });
        for (const name of ["", "{tag}x", "{", "}", "}{", "{}", "{}{a}", "{{a}}", "{a}{b}", "ключ", "{😀}"]) {
          // ioredis 5, and so iovalkey, puts a key with `{}` and a later `}` in the wrong slot, and its pipelines then refuse it.
          if (enableAutoPipelining && rig.library !== "ioredis" && /^[^{]*\{\}.*\}/.test(start + name))
            continue;
          const key = start ? name : rig.key(name);
          await cache.update(key, increment, { create });
          await cache.update(key, increment);
          expect(await rig.plain.get(keyPrefix + key), name).toBe(small(2));
        }
      }
    },
  );

  test.skipIf(rig.isNodeRedis).each(["master", "all"])(
    "scripts stay out of auto-pipelines, which ioredis before 5.11 sends to the wrong node, reading from %s",
    async (scaleReads) => {
      const { client, cache } = await rig.connect({ enableAutoPipelining: true, scaleReads });
      const pipelined = vi.spyOn(Object.getPrototypeOf(client.pipeline()), "sendCommand");
      onTestFinished(() => pipelined.mockRestore());
      const keys = Array.from({ length: 50 }, () => rig.key());
      await Promise.all([...keys, ...keys].map((key) => cache.update(key, increment, { create })));
      expect(await Promise.all(keys.map((key) => client.get(key)))).toEqual(keys.map(() => small(2)));

      const names = pipelined.mock.calls.map(([command]) => command.name);
      expect(names).toContain("get");
      expect(names.filter((name) => name.startsWith("eval"))).toEqual([]);
    },
  );

  test.skipIf(rig.isNodeRedis)("a prefix may also be given among redisOptions", async () => {
    const keyPrefix = rig.key(":");
    const { cache } = await rig.connect({ redisOptions: { keyPrefix } });
    await cache.update("a", increment, { create });
    expect(await rig.plain.get(`${keyPrefix}a`)).toBe(small(1));
    expect((await cache.scan().next()).value[0]).toBe("a");
  });

  test("updates, loads and deletes stay right while their slot moves to another node", async (context) => {
    rig.needsOwnServer(context);
    const { cache } = await rig.connect({ retryDelayOnTryAgain: 20, maxRedirections: 200 });
    const key = rig.key();
    await cache.update(key, increment, { create });
    const slot = slotOf(key);
    const nodes = rig.masters();
    const counts = await Promise.all(nodes.map((node) => node.cluster("COUNTKEYSINSLOT", slot)));
    const [from, to] = [nodes[counts.findIndex(Boolean)], nodes[counts.indexOf(0)]];
    const [fromId, toId] = await Promise.all([from, to].map((node) => node.cluster("MYID")));

    await to.cluster("SETSLOT", slot, "IMPORTING", fromId);
    await from.cluster("SETSLOT", slot, "MIGRATING", toId);
    const updates = Promise.all(Array.from({ length: 100 }, () => cache.update(key, increment)));
    const loaded = cache.getOrLoad(`{${key}}`, () => 1, { ttlMs: 600_000 });
    const deleted = loaded.then(() => cache.delete(`{${key}}`));
    // Long enough for the commands to meet the migration, and short of the time for which they are retried.
    await sleep(30);
    for (const name of await from.cluster("GETKEYSINSLOT", slot, 100))
      await from.migrate(to.options.host, to.options.port, name, 0, 5000);
    for (const node of new Set([to, from, ...nodes])) await node.cluster("SETSLOT", slot, "NODE", toId);
    await updates;
    expect([(await loaded).text(), await deleted]).toEqual(["1", 1]);
    expect(await to.get(key)).toBe(small(101));
  });
});
