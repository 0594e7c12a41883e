// Installs the workspace and builds it, or just the packages named as arguments.
import { existsSync } from "node:fs";
import { pnpm, root } from "./pnpm.mjs";

// The pnpm that these scripts start calls back here from `prepack`, when all is built already.
if (!process.env.DPARVAL_SETUP) {
  if (!existsSync(`${root}node_modules/.pnpm`)) console.error("Installing and building the workspace...");
  pnpm("install", "--frozen-lockfile", "--prod=false", "--config.confirmModulesPurge=false");
  pnpm("exec", "turbo", "run", "build", ...process.argv.slice(2).map((name) => `--filter=${name}`));
}
