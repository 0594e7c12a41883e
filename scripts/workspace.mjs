// The bootstrap. With only Node and npm, it runs the pinned pnpm, and turbo through that.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** The folders of the published packages, relative to the root. */
export const packageFolders = readdirSync(join(root, "packages")).map((name) => `packages/${name}`);

/** @param {string} folder relative to the root */
export function manifestOf(folder) {
  return JSON.parse(readFileSync(join(root, folder, "package.json"), "utf8"));
}

/**
 * Runs pnpm at the root, and collects what it prints.
 * @param {string[]} args
 */
export async function tryPnpm(...args) {
  // npx, unlike corepack, also puts pnpm on PATH for turbo.
  const child = spawn("npx", ["--yes", "--prefer-offline", manifestOf(".").packageManager, ...args], {
    cwd: root,
    shell: process.platform === "win32",
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, DPARVAL_SETUP: "1", TURBO_TELEMETRY_DISABLED: "1" },
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text) => (output += text));
  const [status] = await once(child, "close");
  return { ok: status === 0, output };
}

/**
 * Like `tryPnpm`, but a failure prints the output and ends this process.
 * @param {string[]} args
 */
export async function pnpm(...args) {
  const { ok, output } = await tryPnpm(...args);
  if (ok) return output;
  console.error(`${output}\npnpm ${args.join(" ")} failed`);
  process.exit(1);
}

export const TURBO = [
  "exec",
  "turbo",
  "run",
  "--output-logs=errors-only",
  "--continue=dependencies-successful",
];

export const BUILD_PACKAGES = ["build", "--filter=@dparval/*"];

export async function install() {
  if (!existsSync(join(root, "node_modules/.pnpm")))
    console.error("Installing and building the workspace...");
  await pnpm("install", "--frozen-lockfile", "--prod=false", "--config.confirmModulesPurge=false");
}

/**
 * Installs the workspace, and runs turbo's tasks.
 * @param {string[]} tasks and their flags; by default, the build of the published packages
 */
export async function setUp(tasks = BUILD_PACKAGES) {
  await install();
  await pnpm(...TURBO, ...tasks);
}
