// Tests on a broker spend most of their time waiting, so they run side by side. Vitest's own `onTestFinished`
// would then attach a clean-up to whichever test started last.
import { AsyncLocalStorage } from "node:async_hooks";
import { aroundEach } from "vitest";

const cleanUps = new AsyncLocalStorage<(() => unknown)[]>();

export function onTestFinished(cleanUp: () => unknown): void {
  (cleanUps.getStore() as unknown[]).push(cleanUp);
}

export function cleanUpEachTest(): void {
  aroundEach(async (runTest) => {
    const own: (() => unknown)[] = [];
    await cleanUps.run(own, runTest);
    for (const cleanUp of own.reverse()) await cleanUp();
  });
}
