import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));

/** Without what npm and vitest put there, so that a command sees a user's environment. */
const environment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|cafile))|VITEST|NODE_(PATH|ENV)$|INIT_CWD)/.test(name),
  ),
);

/** Gives the command's output, or throws it. */
export function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env: environment, maxBuffer: 1e8 }, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout.trim());
    });
  });
}

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A new, empty npm project outside the checkout. */
export function newProject(): string {
  const folder = mkdtempSync(join(tmpdir(), "dparval-user-"));
  folders.push(folder);
  writeFileSync(join(folder, "package.json"), '{ "name": "user", "private": true }');
  return folder;
}

export function install(project: string, ...packages: string[]): Promise<string> {
  return run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...packages);
}

/** The packed packages, by their folder's name. */
export async function packTarballs(): Promise<Record<string, string>> {
  const folder = join(newProject(), "tarballs");
  await run(checkout, process.execPath, "scripts/tarballs.mjs", folder);
  return Object.fromEntries(readdirSync(folder).map((name) => [name.split("-")[1], join(folder, name)]));
}
