import type { Progress } from "./progress.js";

/** All control characters but tabs and line ends. */
const CONTROL = /(?!\t|\r?\n)\p{Cc}/gu;

/** So that data cannot send a terminal commands. In JSON, the escape means the same as the character. */
export function escapeControls(text: string): string {
  return text.replace(CONTROL, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export class OutputFailed extends Error {}

/** Resolves when the reader has taken it all, so that a slow one holds up the input. */
export function print(output: Uint8Array | string, progress: Progress): Promise<void> {
  const { stdout } = process;
  if (stdout.isTTY) progress.erase();
  return new Promise((resolve, reject) => {
    stdout.write(stdout.isTTY ? escapeControls(Buffer.from(output).toString()) : output, (cause) =>
      cause ? reject(new OutputFailed(`standard output: ${cause.message}`, { cause })) : resolve(),
    );
  });
}
