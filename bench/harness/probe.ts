import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

/** A measurement that is no contest: a size, a time, or a growth factor. */
export interface Figure {
  readonly name: string;
  readonly value: number;
  readonly unit: string;
  /** The most that it should be. */
  readonly limit?: number;
}

export const MB = 1e6;

/**
 * Runs a script of probes/ in a new process, and gives the JSON that it prints. The script is compiled
 * first, so that no TypeScript loader counts towards its memory.
 */
export function probe<Result>(
  name: string,
  args: (string | number)[] = [],
  nodeFlags: string[] = [],
): Result {
  const outfile = fileURLToPath(new URL(`../node_modules/.cache/${name}.mjs`, import.meta.url));
  const entry = fileURLToPath(new URL(`../probes/${name}.ts`, import.meta.url));
  buildSync({
    entryPoints: [entry],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
  const output = execFileSync(process.execPath, ["--expose-gc", ...nodeFlags, outfile, ...args.map(String)], {
    encoding: "utf8",
  });
  return JSON.parse(output);
}
