import { type ChildProcess, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { killGroup } from "./guardian/kill-group.js";
import type { GuardianEvent, RunRequest } from "./guardian/messages.js";
import { GUARDIAN_SCRIPT } from "./guardian/script.generated.js";
import { type Claim, claimFreePort } from "./ports.js";
import { Program } from "./program.js";

/** A temporary folder, programs and ports that all go when it is closed, or this process ends in any way. */
export class Sandbox {
  private readonly programs: Program[] = [];
  private readonly claims: Claim[] = [];
  private readonly gone: Promise<void>;

  private constructor(
    readonly folder: string,
    private readonly guardian: ChildProcess,
  ) {
    guardian.on("message", (event: GuardianEvent) => {
      if (event.kind === "started") this.programs[event.id].pid = event.pid;
      if (event.kind === "ended") this.programs[event.id].outcome = event.outcome;
    });
    this.gone = once(guardian, "exit").then(([code]) => this.afterGuardian(code === 0));
    // A failure to clean up is for close() to report.
    this.gone.catch(() => {});
  }

  /** Opens one whose folder is `prefix` and a random suffix. */
  static async open(prefix: string): Promise<Sandbox> {
    const folder = resolve(prefix + randomBytes(6).toString("hex"));
    const guardian = spawn(process.execPath, ["-e", GUARDIAN_SCRIPT, folder], {
      // Its own process group, so that a signal sent to ours leaves it to clean up.
      detached: true,
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      // It makes no connection, and reading certificates would take longer than its start.
      env: { ...process.env, NODE_OPTIONS: "", NODE_EXTRA_CA_CERTS: undefined },
    });
    await new Promise<void>((ready, fail) => {
      const refuse = (cause: string) => fail(new Error(`Cannot set up the folder ${folder}: ${cause}`));
      guardian.once("message", (event: GuardianEvent) =>
        event.kind === "failed" ? refuse(event.cause) : ready(),
      );
      guardian.once("error", (error) => refuse(error.message));
      guardian.once("disconnect", () => refuse("the process that guards it ended"));
    });
    return new Sandbox(folder, guardian);
  }

  /** Starts a program in the folder. */
  run(command: string, args: readonly string[], env: NodeJS.ProcessEnv = {}): Program {
    const id = this.programs.length;
    const program = new Program(command, join(this.folder, `program-${id}.log`));
    this.programs.push(program);
    const request: RunRequest = { id, command, args, env: { ...process.env, ...env }, log: program.log };
    this.guardian.send(request, (error) => {
      if (error) program.outcome = error.message;
    });
    return program;
  }

  /** A free loopback port that no other sandbox, in any process, gets until this one closes. */
  async port(): Promise<number> {
    const claim = await claimFreePort();
    this.claims.push(claim);
    return claim.port;
  }

  /** Lets this process exit while the sandbox is open. */
  unref(): void {
    this.guardian.unref();
    this.guardian.channel?.unref();
  }

  /** Kills the programs and removes the folder. */
  close(): Promise<void> {
    this.guardian.ref();
    if (this.guardian.connected) this.guardian.disconnect();
    return this.gone;
  }

  private async afterGuardian(cleanedUp: boolean): Promise<void> {
    for (const program of this.programs) {
      if (!cleanedUp && program.outcome === undefined) killGroup(program.pid);
      program.outcome ??= "killed";
    }
    for (const claim of this.claims) claim.release();
    if (!cleanedUp) await rm(this.folder, { recursive: true, force: true, maxRetries: 10 });
  }
}
