import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { click, times } from "../harness/generate.js";

/** An array of click events of about this size, built without a string of that size. */
export function eventArray(bytes: number): Buffer {
  const block = `${JSON.stringify(times(500, click)).slice(1, -1)},`;
  const array = Buffer.alloc(1 + Math.round(bytes / block.length) * block.length).fill(block, 1);
  array.write("[", 0);
  array.write("]", array.length - 1);
  return array;
}

/** Heap and external memory, which includes WebAssembly's, once the garbage is gone. */
export async function heldBytes(): Promise<number> {
  for (let i = 0; i < 4; i++) {
    globalThis.gc?.();
    // Buffers are freed on another thread.
    await setTimeout(20);
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** On Linux `maxRSS` starts at the parent's figure, so the kernel's own count for this program is read. */
export function peakBytes(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) * 1024;
}

export function report(result: unknown): void {
  console.log(JSON.stringify(result));
}
