import { describeBackend } from "@dparval/testkit";
import { beforeAll, describe } from "vitest";
import { RedisValues } from "../src/index.js";
import { describeUsuallyOn } from "./support/rig.js";

describeUsuallyOn("cluster", (rig) => {
  const other = rig.isNodeRedis
    ? { protocol: rig.library === "redis5" ? 3 : 2 }
    : { enableAutoPipelining: true };
  const settings = [{ keyPrefix: "" }, { keyPrefix: "app:", ...other }];
  if (process.env.CI) settings.push({ keyPrefix: "app:" }, { keyPrefix: "", ...other });

  describe.each(settings.filter((options) => rig.takes(options)))("%j", (options) => {
    let cache: RedisValues;
    beforeAll(async () => {
      const client = await rig.open(options);
      cache = new RedisValues(client);
      return () => client.disconnect();
    });

    describeBackend({
      name: "RedisValues",
      writeRaw: (key, payload) => rig.plain.set(options.keyPrefix + key, payload),
      write: (key, value) => cache.set(key, value),
      read: (key) => cache.get(key),
      remove: (key) => cache.delete(key),
      update: (key, edit) => cache.update(key, edit),
    });
  });
});
