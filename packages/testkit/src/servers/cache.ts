import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, rename, rm, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findProgram } from "./path.js";
import { type Claim, claim } from "./ports.js";
import { Sandbox } from "./sandbox.js";
import { ServerUnavailable } from "./server.js";

const INSTALL_TIMEOUT_MS = 480_000;
const ABANDONED_AFTER_MS = 3_600_000;
const STAGING_PREFIX = ".dparval-installing-";
const FIRST_LOCK_PORT = 19_000;
const LOCK_PORTS = 1000;

/** How to install something into the cache. */
export interface Recipe {
  /** Its folder in the cache. Includes the version, so that a new one is installed afresh. */
  name: string;
  /** The program that installs it. */
  installer: string;
  /** Writes what the installer needs into `staging`, and says how to make it fill the folder `target`. */
  prepare(staging: string, target: string): Promise<{ args: string[]; env?: NodeJS.ProcessEnv }>;
  /** What to tell a user for whom this does not work. */
  advice: string;
}

/**
 * The recipe's folder in the cache, installed first if need be. It gets its name by an atomic rename, so
 * it is either whole or absent, whoever else is installing and whenever they are interrupted.
 */
export async function cached(recipe: Recipe): Promise<string> {
  const { DPARVAL_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  const cache = resolve(DPARVAL_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "dparval"));
  const folder = join(cache, recipe.name);
  if (existsSync(folder)) return folder;

  const installer = findProgram(recipe.installer);
  if (!installer) throw new ServerUnavailable(recipe.advice);
  const turn = await waitForTurn(folder);
  try {
    if (!existsSync(folder)) await install(recipe, installer, cache, folder);
    return folder;
  } catch (cause) {
    // Another process may have won the rename.
    if (existsSync(folder)) return folder;
    const why = (cause as Error).message;
    throw new ServerUnavailable(`${recipe.advice}\nInstalling into ${cache} failed: ${why}`, { cause });
  } finally {
    turn?.release();
  }
}

async function install(recipe: Recipe, installer: string, cache: string, folder: string): Promise<void> {
  process.stderr.write(`dparval testkit: installing ${folder}\n`);
  await mkdir(cache, { recursive: true });
  await removeAbandoned(cache);
  const sandbox = await Sandbox.open(join(cache, STAGING_PREFIX));
  try {
    const target = join(sandbox.folder, "target");
    const { args, env } = await recipe.prepare(sandbox.folder, target);
    await sandbox.run(installer, args, env).succeeds(INSTALL_TIMEOUT_MS);
    await rename(target, folder);
  } finally {
    await sandbox.close();
  }
}

/** Only saves downloading twice, so a turn that never comes is no reason to fail. */
async function waitForTurn(folder: string): Promise<Claim | undefined> {
  const port = FIRST_LOCK_PORT + (createHash("sha256").update(folder).digest().readUInt32BE() % LOCK_PORTS);
  const deadline = Date.now() + INSTALL_TIMEOUT_MS;
  while (Date.now() < deadline && !existsSync(folder)) {
    const turn = await claim(port);
    if (turn) return turn;
    await sleep(100);
  }
  return undefined;
}

/** A staging folder outlives its install only when the whole machine or container went down. */
async function removeAbandoned(cache: string): Promise<void> {
  for (const name of await readdir(cache)) {
    if (!name.startsWith(STAGING_PREFIX)) continue;
    const folder = join(cache, name);
    const stats = await stat(folder).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) {
      await rm(folder, { recursive: true, force: true });
    }
  }
}
