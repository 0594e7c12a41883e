// Other libraries, shown beside ours where they can do the job.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

export { parse as losslessParse, stringify as losslessStringify } from "lossless-json";

interface Simdjson {
  parse(text: string): unknown;
  lazyParse(text: string): { valueForKeyPath(path: string): unknown };
}

const require = createRequire(import.meta.url);

/** With the headers that came with this Node, if any did; node-gyp would otherwise download them. */
function build(folder: string): void {
  console.error("Building simdjson...");
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, "include/node/node.h")) ? { npm_config_nodedir: prefix } : {};
  const env = { ...process.env, ...headers };
  spawnSync("npm", ["run", "build"], { cwd: folder, env, stdio: "ignore", timeout: 300_000 });
}

/** npm's `simdjson` is a native addon. It is built at first need, and left out where that fails. */
export function loadSimdjson(): Simdjson | undefined {
  const folder = dirname(require.resolve("simdjson/package.json"));
  // Without this file, the package's own entry silently hands out JSON instead.
  const addon = join(folder, "build/Release/simdjson.node");
  if (!existsSync(addon)) build(folder);
  try {
    return require(addon);
  } catch {
    console.error("simdjson does not build here, and is left out.");
    return undefined;
  }
}
