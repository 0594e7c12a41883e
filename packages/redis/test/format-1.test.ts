// What version 0.1.0 stored and sent, beside today's client. Never change the scripts or names here.
import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { endingFor, slotOf } from "../src/slots.js";
import { describeUsuallyOn, FOR_EVER, heldLoad, increment, large, times } from "./support/rig.js";

/** Its compare-and-set, as it ran on a server without digests. */
const WRITE = `
local state = redis.call('GET', KEYS[2])
if state ~= ARGV[1] then return state end
local key, knownBy, old, new = KEYS[1], ARGV[4], ARGV[5], ARGV[6]
local done = redis.call('GET', key) == old and redis.call('SET', key, new, unpack(ARGV, 7))
state = (done and 'applied:' or 'refused:') .. ARGV[2]
redis.call('SET', KEYS[2], state, 'PX', ARGV[3])
return state`;

describeUsuallyOn("standalone", (rig) => {
  async function incrementAsBefore(key, count) {
    const stem = `${key}:dparval:receipt:${randomUUID()}:`;
    const receipt = stem + endingFor(stem, slotOf(key));
    await rig.plain.set(receipt, "open:1767225600.123456", "PX", 60_000);
    for (let number = 1, done = 0; done < count; number++) {
      const [old, state] = await rig.plain.mget(key, receipt);
      const args = [state, number, 60_000, "bytes", old, large(JSON.parse(old).n + 1), "KEEPTTL"];
      if ((await rig.plain.eval(WRITE, 2, key, receipt, ...args)) === `applied:${number}`) done++;
    }
    return receipt;
  }

  test("its updates and today's share a key, and its receipts are left alone and out of scans", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    await rig.plain.set(key, large(0));
    const updates = times(100, () => cache.update(key, increment));
    const [receipt] = await Promise.all([incrementAsBefore(key, 100), ...updates]);
    const found = [];
    for await (const entry of cache.scan({ match: `${key}*` })) found.push(entry.map(String));
    expect(found).toEqual([[key, large(200)]]);
    expect(await rig.plain.get(receipt)).toMatch(/^applied:\d+$/);
  });

  test("its scan does not see a lease, and a document that it loads meanwhile is kept", async () => {
    const { cache } = await rig.connect();
    const key = rig.key();
    const held = heldLoad();
    const call = cache.getOrLoad(key, held.load, FOR_EVER);
    await held.started;
    expect(await rig.names(`${key}*`)).toHaveLength(1);
    const strings = rig
      .masters()
      .map((node) => node.scanStream({ match: `${key}*`, type: "string" }).toArray());
    expect((await Promise.all(strings)).flat(2)).toEqual([]);
    await rig.plain.set(key, large(1), "NX");
    held.resolve(2);
    expect([(await call).text(), await rig.plain.get(key)]).toEqual([large(1), large(1)]);
  });
});
