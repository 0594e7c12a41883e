// Other copies of core: the last release, and one that runs without WebAssembly.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type * as Core from "@dparval/core";
import { buildSync } from "esbuild";

const LAST_RELEASE = "3d48b24";

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL("../..", import.meta.url));

/** The folder of core's package. */
export const presentBuild = dirname(require.resolve("@dparval/core/package.json"));

/** Builds the released core once, by its own scripts. It is `undefined` where git does not have that commit. */
export function releasedBuild(): string | undefined {
  const folder = join(root, "node_modules/.cache", `dparval-${LAST_RELEASE}`);
  const core = join(folder, "packages/core");
  if (existsSync(join(core, "dist/index.d.mts"))) return core;
  let archive: Buffer;
  try {
    archive = execFileSync(
      "git",
      ["archive", LAST_RELEASE, "packages/core", "scripts", "tsconfig.base.json"],
      { cwd: root, maxBuffer: 1e8 },
    );
  } catch {
    return undefined;
  }
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-x"], { cwd: folder, input: archive });
  symlinkSync(join(presentBuild, "node_modules"), join(core, "node_modules"));
  execFileSync("npm", ["run", "build"], { cwd: core });
  return core;
}

/** The released command, on the released core. */
export function releasedCommand(): string | undefined {
  const core = releasedBuild();
  if (core === undefined) return undefined;
  const outfile = join(core, "../cli/dparval.mjs");
  const input = execFileSync("git", ["archive", LAST_RELEASE, "packages/cli/src"], { cwd: root });
  execFileSync("tar", ["-x"], { cwd: join(core, "../.."), input });
  buildSync({
    entryPoints: [join(core, "../cli/src/main.ts")],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    alias: { "@dparval/core": join(core, "dist/index.mjs") },
    external: ["@dparval/mongo"],
  });
  return outfile;
}

/** The CommonJS build, which is a copy of its own, and finds no WebAssembly when it chooses its scanner. */
export function withoutWebAssembly(build: string): typeof Core {
  const copy: typeof Core = require(join(build, "dist/index.cjs"));
  const hidden = globalThis.WebAssembly;
  Object.assign(globalThis, { WebAssembly: undefined });
  const scanner = copy.activeScanner();
  Object.assign(globalThis, { WebAssembly: hidden });
  if (scanner !== "plain") throw new Error("The second copy of core still uses WebAssembly");
  return copy;
}
