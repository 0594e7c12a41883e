import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Runs the pinned pnpm at the root, with only Node and npm installed. It is silent unless it fails, and then exits.
 * @param {string[]} args
 */
export function pnpm(...args) {
  const { packageManager } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
  // npx, unlike corepack, also puts pnpm on PATH for turbo.
  const result = spawnSync("npx", ["--yes", "--prefer-offline", packageManager, ...args], {
    cwd: root,
    encoding: "utf8",
    shell: process.platform === "win32",
    env: { ...process.env, DPARVAL_SETUP: "1", TURBO_TELEMETRY_DISABLED: "1" },
  });
  if (result.status === 0) return;
  console.error(`${result.stdout ?? ""}${result.stderr ?? result.error}\npnpm ${args.join(" ")} failed`);
  process.exit(1);
}
