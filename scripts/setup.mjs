// Installs the workspace and builds it, or just the packages named as arguments.
// It needs only Node and npm, and says nothing unless it is slow or fails.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const { packageManager } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));

/** @param {string[]} args */
function pnpm(...args) {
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

if (!existsSync(`${root}node_modules/.pnpm`)) console.error("Installing and building the workspace...");
pnpm("install", "--frozen-lockfile", "--prod=false", "--config.confirmModulesPurge=false");
pnpm("exec", "turbo", "run", "build", ...process.argv.slice(2).map((name) => `--filter=${name}`));
