import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, it, onTestFinished, vi } from "vitest";
import { claim, claimFreePort } from "../src/servers/ports.js";

vi.mock("node:crypto", async (original) => {
  const crypto = await original<typeof import("node:crypto")>();
  return { ...crypto, randomInt: vi.fn(crypto.randomInt) };
});

it("passes over a port that is claimed but not yet bound, and one that another program listens on", async () => {
  const claimed = await claimFreePort();
  onTestFinished(claimed.release);
  const other = createServer().listen(0, "127.0.0.1");
  await once(other, "listening");
  onTestFinished(() => void other.close());
  const taken = [claimed.port, other.address().port];

  vi.mocked(randomInt).mockClear().mockReturnValueOnce(taken[0]).mockReturnValueOnce(taken[1]);
  const next = await claimFreePort();
  onTestFinished(next.release);
  expect(vi.mocked(randomInt).mock.calls.length).toBeGreaterThan(2);
  expect(taken).not.toContain(next.port);
});

it("can claim a port again once it is released", async () => {
  const first = await claimFreePort();
  expect(await claim(first.port)).toBeUndefined();
  first.release();
  const second = await claim(first.port);
  expect(second?.port).toBe(first.port);
  second?.release();
});
