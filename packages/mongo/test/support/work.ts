import { Session } from "node:inspector/promises";

// The engine counts the calls of functions that first run after this.
const session = new Session();
session.connect();
await session.post("Profiler.enable");
await session.post("Profiler.startPreciseCoverage", { callCount: true });

/** How many calls a job makes of the functions in core and in this package. */
export async function callsDuring(job: () => unknown): Promise<number> {
  await session.post("Profiler.takePreciseCoverage");
  await job();
  const { result } = await session.post("Profiler.takePreciseCoverage");
  return result
    .filter(({ url }) => /packages\/(core|mongo)\/(src|dist)\//.test(url))
    .flatMap(({ functions }) => functions)
    .reduce((sum, { ranges }) => sum + ranges[0].count, 0);
}
