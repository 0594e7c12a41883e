// The process that owns a sandbox. Exit hooks do not run when a test process is killed, but the kernel
// always closes its channel to the guardian, which then cleans up. The guardian makes the folder and the
// programs itself, so there is no moment at which they exist without it knowing.
import { type ChildProcess, spawn } from "node:child_process";
import { mkdirSync, openSync, rmSync } from "node:fs";
import { killGroup } from "./kill-group.js";
import type { GuardianEvent, RunRequest } from "./messages.js";

const folder = process.argv[1];
const running = new Set<ChildProcess>();
let closing = false;

function tell(event: GuardianEvent, afterwards = () => {}): void {
  if (process.connected) process.send?.(event, afterwards);
}

function exitIfDone(): void {
  if (!closing || running.size > 0) return;
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  process.exit();
}

function close(): void {
  closing = true;
  for (const child of running) killGroup(child.pid);
  exitIfDone();
}

function run({ id, command, args, env, log }: RunRequest): void {
  const output = openSync(log, "a");
  const child = spawn(command, args, { cwd: folder, env, detached: true, stdio: ["ignore", output, output] });
  const ended = (outcome: number | string): void => {
    killGroup(child.pid);
    running.delete(child);
    tell({ kind: "ended", id, outcome });
    exitIfDone();
  };
  running.add(child);
  child.on("error", (error) => ended(error.message));
  child.on("exit", (code, signal) => ended(code ?? String(signal)));
  tell({ kind: "started", id, pid: child.pid });
}

for (const event of ["disconnect", "SIGINT", "SIGTERM", "SIGHUP"]) process.on(event, close);
process.on("message", (request: RunRequest) => closing || run(request));
try {
  mkdirSync(folder, { mode: 0o700 });
  tell({ kind: "ready" });
} catch (error) {
  tell({ kind: "failed", cause: (error as Error).message }, () => process.exit(1));
}
