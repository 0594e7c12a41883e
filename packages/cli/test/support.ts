import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

// Node would read extra certificates at each start, which takes longer than most of these runs.
delete process.env.NODE_EXTRA_CA_CERTS;

export const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
export const command = pathOf("../dist/dparval.mjs");
export const folder = mkdtempSync(join(tmpdir(), "dparval-cli-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** So that a script finds `dparval`, and runs it with this Node. */
const PATH = [join(folder, ".bin"), dirname(process.execPath), process.env.PATH].join(":");
mkdirSync(join(folder, ".bin"));
writeFileSync(join(folder, ".bin/dparval"), `#!/bin/sh\nexec node "${command}" "$@"\n`, { mode: 0o755 });

export function save(files: Record<string, string | Buffer>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export function execute(program: string, args: string[], stdin: string | Buffer = "") {
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    const options = { cwd: folder, maxBuffer: 1e9, env: { ...process.env, PATH } };
    const child = execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ status: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(stdin);
  });
}

export const run = (...args: string[]) => execute(process.execPath, [command, ...args]);
export const shell = (script: string, stdin?: string | Buffer) => execute("bash", ["-c", script], stdin);

/** Runs the command on a file called `data`. */
export function dparval(content: string | Buffer, ...args: string[]) {
  save({ data: content });
  return run("data", ...args);
}

export const printed = (stdout: string) => ({ status: 0, stdout, stderr: "" });
export const jsonLines = (...records: unknown[]) => records.map((x) => `${JSON.stringify(x)}\n`).join("");
