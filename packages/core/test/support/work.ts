// Measures work from outside, where a clock would make tests flaky: V8 counts the calls of core's functions.
import { Session } from "node:inspector";

export function workOf(job: () => void): number {
  const session = new Session();
  session.connect();
  let calls = 0;
  session.post("Profiler.enable");
  session.post("Profiler.startPreciseCoverage", { callCount: true });
  try {
    job();
    session.post("Profiler.takePreciseCoverage", (_, { result }) => {
      for (const { url, functions } of result)
        if (url.includes("/core/src/")) for (const { ranges } of functions) calls += ranges[0].count;
    });
  } finally {
    session.post("Profiler.stopPreciseCoverage");
    session.disconnect();
  }
  if (calls === 0) throw new Error("No call of core was counted");
  return calls;
}

/** How many times as much work a job takes for ten times the size. */
export function growthOf(job: (size: number) => void, size: number): number {
  // What is done only once, such as loading the scanner, would hide growth.
  job(size);
  return workOf(() => job(size * 10)) / workOf(() => job(size));
}
