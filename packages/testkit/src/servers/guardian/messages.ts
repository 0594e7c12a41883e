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
