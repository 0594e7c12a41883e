import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { serverAvailable } from "@dparval/testkit/servers";
import { expect, test } from "vitest";

test.runIf(await serverAvailable("redis"))(
  "the Redis example counts every view and keeps the rest",
  async () => {
    const example = fileURLToPath(new URL("../redis-cache.ts", import.meta.url));
    const { stdout } = await promisify(execFile)(process.execPath, ["--import", "tsx", example]);
    expect(stdout.trimEnd().split("\n")).toEqual([
      'After 100 views at once: {"id": 9007199254740993, "price": 19.90, "views": 100}',
      "It still expires: true",
      '50 misses at once, 1 load: {"warehouse":"Berlin","left":12}',
      "A load that a delete overtook is cached: false",
      "Of three keys, these are loaded: stock:2, stock:3",
      "Viewed: product:1, with id 9007199254740993",
    ]);
  },
);
