import { expect, it, onTestFinished, vi } from "vitest";
import { RetryDelays } from "../src/client/retry-delays.js";

it("waits longer before each retry on Confluent's client, up to a second, until a batch succeeds", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const retries = new RetryDelays();
  const waited = async (partition: number, failed: boolean, paused = false) => {
    const start = Date.now();
    const payload = { batch: { topic: "t", partition }, isStale: () => paused };
    const outcome = retries.after(payload as never, failed ? Promise.reject("failed") : Promise.resolve());
    const [{ status }] = await Promise.allSettled([outcome, vi.runAllTimersAsync()]);
    expect(status).toBe(failed ? "rejected" : "fulfilled");
    return Date.now() - start;
  };
  const delays = [];
  for (let i = 0; i < 7; i++) delays.push(await waited(0, true));
  expect(delays).toEqual([50, 100, 200, 400, 800, 1000, 1000]);
  expect([await waited(1, true), await waited(1, true, true)]).toEqual([50, 0]);
  expect([await waited(0, false), await waited(0, true)]).toEqual([0, 50]);
});
