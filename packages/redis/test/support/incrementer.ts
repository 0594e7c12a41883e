// A process that increments one key. It waits for its parent's word, so that all of them run at once.
import { once } from "node:events";
import { RedisValues } from "../../src/index.js";

const [library, url, key, times] = process.argv.slice(2);
const { Redis } = await import(library);
const client = new Redis(url);
const cache = new RedisValues(client);
await client.ping();
process.send("ready");
await once(process, "message");

let calls = 0;
for (let i = 0; i < Number(times); i++) {
  await cache.update(key, (doc) => {
    calls++;
    doc.set("n", doc.path("n").asNumber() + 1);
  });
}
client.disconnect();
process.send(calls, () => process.disconnect());
