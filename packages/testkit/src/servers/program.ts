import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

const START_TIMEOUT_MS = 120_000;
const POLL_MS = 25;
const QUOTED_CHARACTERS = 3000;

/** A program running in a sandbox. Its errors quote its output, since the log goes with the sandbox. */
export class Program {
  pid: number | undefined;
  /** The exit code, or the signal or error that ended it; undefined while it runs. */
  outcome: number | string | undefined;

  constructor(
    private readonly command: string,
    readonly log: string,
  ) {}

  /** Waits for it to exit with code 0. */
  async succeeds(timeoutMs = START_TIMEOUT_MS): Promise<void> {
    await this.waitUntil("finish", async () => this.outcome === 0, timeoutMs);
  }

  /** Waits for a line of output. Unlike an answer on its port, that cannot come from another process. */
  async prints(pattern: RegExp): Promise<void> {
    await this.waitUntil("start", async () => pattern.test(await this.output()));
  }

  /** Polls `check`, which may throw for "not yet", and gives up as soon as the program ends. */
  async waitUntil(goal: string, check: () => Promise<boolean>, timeoutMs = START_TIMEOUT_MS): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    let cause: unknown;
    for (;;) {
      // Read first: a program that ends during the check gets one more.
      const { outcome } = this;
      try {
        if (await check()) return;
      } catch (error) {
        cause = error;
      }
      if (outcome !== undefined || Date.now() > deadline) {
        const why = outcome === undefined ? ` within ${timeoutMs / 1000} s` : `: it ended (${outcome})`;
        const output = (await this.output()).slice(-QUOTED_CHARACTERS).trim();
        throw new Error(`${this.command} did not ${goal}${why}.\n${output}`.trim(), { cause });
      }
      await sleep(POLL_MS);
    }
  }

  private output(): Promise<string> {
    return readFile(this.log, "utf8").catch(() => "");
  }
}
