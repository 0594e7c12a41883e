// Other libraries, shown beside ours where they can do the job.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname } from "node:path";

export { parse as losslessParse, stringify as losslessStringify } from "lossless-json";

interface Simdjson {
  parse(text: string): unknown;
  lazyParse(text: string): { valueForKeyPath(path: string): unknown };
}

const require = createRequire(import.meta.url);

/** npm's `simdjson` is a native addon. It is built at first need, and left out where that fails. */
export function loadSimdjson(): Simdjson | undefined {
  for (const mayBuild of [true, false]) {
    try {
      return require("simdjson");
    } catch {
      if (!mayBuild) break;
      console.error("Building simdjson...");
      const cwd = dirname(require.resolve("simdjson/package.json"));
      spawnSync("npm", ["run", "build"], { cwd, stdio: "ignore", timeout: 300_000 });
    }
  }
  console.error("simdjson does not build here, and is left out.");
  return undefined;
}
