// Another process with a client of its own. It runs each job that its parent names, and answers with the result.
import { setTimeout as sleep } from "node:timers/promises";
import { RedisValues } from "../../src/index.js";
import { openClient } from "./clients.js";

const [library, server] = process.argv.slice(2);
const client = await openClient(library, JSON.parse(server));
const cache = new RedisValues(client);

const jobs = {
  /** Gives how often the callback ran. */
  async increment(key, times) {
    let calls = 0;
    for (let i = 0; i < times; i++) {
      await cache.update(key, (doc) => {
        calls++;
        doc.set("n", doc.path("n").asNumber() + 1);
      });
    }
    return calls;
  },

  /** Caches each source key under the same name with `:cached`, and takes a while over it. */
  async read(sources, many) {
    const load = async (key) => {
      const row = Number(await client.get(key.replace(/:cached$/, "")));
      await sleep(row % 7);
      return row;
    };
    const loadMany = async (keys) =>
      new Map(await Promise.all(keys.map(async (key) => [key, await load(key)])));
    const keys = sources.map((source) => `${source}:cached`);
    const options = { ttlMs: Number.POSITIVE_INFINITY };
    const values = await (many
      ? cache.getOrLoadMany(keys, loadMany, options)
      : Promise.all(keys.map((key) => cache.getOrLoad(key, () => load(key), options))));
    return values.map((value) => value.asNumber());
  },

  /** Changes each source in turn, and invalidates its cached copy. */
  async write(sources, how) {
    for (const source of sources) {
      await client.incr(source);
      await (how === "DEL" ? client.del(`${source}:cached`) : cache.delete(`${source}:cached`));
    }
    return null;
  },
};

process.on("message", async ([job, ...args]) => process.send(await jobs[job](...args)));
process.on("disconnect", () => client.disconnect());
await client.get("warm-up");
process.send("ready");
