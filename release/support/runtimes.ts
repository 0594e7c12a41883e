import { existsSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { TestContext } from "vitest";
import { findProgram } from "../../packages/testkit/src/servers/path.js";
import { checkout, run } from "./project.js";

export function missing(what: string, { skip }: TestContext): never {
  if (process.env.CI) throw new Error(`${what} is not installed`);
  console.warn(`Skipped: install ${what}`);
  return skip();
}

/** A program from conda-forge, installed into the cache folder at first need. */
export async function condaProgram(spec: string, program: string, context: TestContext): Promise<string> {
  const prefix = join(
    process.env.DPARVAL_CACHE_DIR ?? join(homedir(), ".cache/dparval"),
    `runtime-${spec.replace("=", "-")}`,
  );
  const installed = join(prefix, "installed");
  if (!existsSync(installed)) {
    const micromamba = findProgram("micromamba") ?? missing("micromamba", context);
    await run(
      checkout,
      micromamba,
      "create",
      "--yes",
      "--quiet",
      "--prefix",
      prefix,
      "--channel",
      "conda-forge",
      spec,
    );
    writeFileSync(installed, "");
  }
  return join(prefix, "bin", program);
}
