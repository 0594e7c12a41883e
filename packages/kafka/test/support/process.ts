import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { onTestFinished } from "./concurrent.js";
import { rig, until } from "./rig.js";

/** A fixture in a process of its own, and the lines that it prints. It runs the build, which starts sooner. */
function start(fixture: string, settings: object) {
  const script = fileURLToPath(new URL(`../fixtures/${fixture}`, import.meta.url));
  const argument = JSON.stringify({ brokers: rig.brokers, ...settings });
  const child = spawn(process.execPath, [script, argument]);
  const [lines, errors]: string[][] = [[], []];
  createInterface(child.stdout).on("line", (line) => lines.push(line));
  createInterface(child.stderr).on("line", (line) => errors.push(line));
  const closed = once(child, "close");
  const kill = async () => {
    child.kill("SIGKILL");
    await closed;
  };
  onTestFinished(kill);
  const prints = (line: string, times = 1) =>
    until(() =>
      expect(lines.filter((each) => each === line).length, errors.join("\n")).toBeGreaterThanOrEqual(times),
    );
  return { child, lines, errors, closed, kill, prints };
}

export const consumerProcess = (settings: object) => start("consumer-process.mjs", settings);
export const forwarderProcess = (settings: object) => start("forwarder-process.mjs", settings);
