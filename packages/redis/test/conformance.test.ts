import { describeBackend } from "@dparval/testkit";
import type { Cluster, Redis } from "ioredis";
import { beforeAll, describe } from "vitest";
import { RedisValues } from "../src/index.js";
import { BOTH, describeOn } from "./support/rig.js";

describeOn(BOTH, (rig) => {
  describe.each([
    { keyPrefix: "", enableAutoPipelining: false },
    { keyPrefix: "app:", enableAutoPipelining: false },
    { keyPrefix: "", enableAutoPipelining: true },
    { keyPrefix: "app:", enableAutoPipelining: true },
  ])("%j", (options) => {
    let client: Redis | Cluster;
    let cache: RedisValues;
    beforeAll(() => {
      client = rig.open(options);
      cache = new RedisValues(client);
      return () => client.disconnect();
    });

    describeBackend({
      name: "RedisValues",
      writeRaw: (key, payload) => rig.plain.set(options.keyPrefix + key, payload),
      write: (key, value) => cache.set(key, value),
      read: (key) => cache.get(key),
      remove: (key) => client.del(key),
      update: (key, edit) => cache.update(key, edit),
    });
  });
});
