/** Asks the guardian to run a program in its folder, with the output going to the file `log`. */
export interface RunRequest {
  id: number;
  command: string;
  args: readonly string[];
  env: NodeJS.ProcessEnv;
  log: string;
}

/** What the guardian tells its parent. */
export type GuardianEvent =
  | { kind: "ready" }
  | { kind: "failed"; cause: string }
  | { kind: "started"; id: number; pid?: number }
  | { kind: "ended"; id: number; outcome: number | string };

/**
 * The process that owns a sandbox. Exit hooks do not run when a test process is killed, but the kernel
 * always closes its channel to the guardian, which then cleans up. The guardian makes the folder and the
 * programs itself, so there is no moment at which they exist without it knowing.
 *
 * It is text for `node -e` because a package built as both ESM and CommonJS cannot locate its own files.
 */
export const GUARDIAN_SCRIPT = `
const { spawn } = require("node:child_process");
const fs = require("node:fs");
const folder = process.argv[1];
const running = new Set();
let closing = false;

function tell(event) {
  if (process.connected) process.send(event, () => {});
}

function killGroup(child) {
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch {}
}

function exitIfDone() {
  if (!closing || running.size > 0) return;
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  process.exit();
}

function close() {
  closing = true;
  running.forEach(killGroup);
  exitIfDone();
}

function run({ id, command, args, env, log }) {
  const output = fs.openSync(log, "a");
  const child = spawn(command, args, { cwd: folder, env, detached: true, stdio: ["ignore", output, output] });
  const ended = (outcome) => {
    killGroup(child);
    running.delete(child);
    tell({ kind: "ended", id, outcome });
    exitIfDone();
  };
  running.add(child);
  child.on("error", (error) => ended(error.message));
  child.on("exit", (code, signal) => ended(code ?? signal));
  tell({ kind: "started", id, pid: child.pid });
}

for (const event of ["disconnect", "SIGINT", "SIGTERM", "SIGHUP"]) process.on(event, close);
process.on("message", (request) => closing || run(request));
try {
  fs.mkdirSync(folder, { mode: 0o700 });
  tell({ kind: "ready" });
} catch (error) {
  process.send({ kind: "failed", cause: error.message }, () => process.exit(1));
}
`;
