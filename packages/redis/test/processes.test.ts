import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { describeOn, large } from "./support/rig.js";

const INCREMENTER = fileURLToPath(new URL("support/incrementer.ts", import.meta.url));

const toMs = ([seconds, microseconds]) => seconds * 1000 + microseconds / 1000;

async function messageFrom(child) {
  const failed = once(child, "close").then(([code]) => Promise.reject(new Error(`Exited with ${code}`)));
  return (await Promise.race([once(child, "message"), failed]))[0];
}

describeOn(["standalone"], (rig) => {
  test("8 processes making 500 increments each end at 4,000, with the expiry and the other bytes kept", async () => {
    const key = rig.key();
    const deadline = Date.now() + 3_600_000;
    await rig.plain.set(key, large(0), "PXAT", deadline);
    const library = rig.name === "ioredis 5" ? "ioredis5" : "ioredis";
    const children = Array.from({ length: 8 }, () =>
      fork(INCREMENTER, [library, rig.server.url, key, "500"], { execArgv: ["--import", "tsx"] }),
    );
    onTestFinished(() => {
      for (const child of children) child.kill();
    });

    await Promise.all(children.map(messageFrom));
    for (const child of children) child.send("go");
    const calls = await Promise.all(children.map(messageFrom));

    expect(await rig.plain.get(key)).toBe(large(4000));
    const [before, left, after] = [await rig.plain.time(), await rig.plain.pttl(key), await rig.plain.time()];
    expect(deadline - left).toBeGreaterThanOrEqual(toMs(before) - 1);
    expect(deadline - left).toBeLessThanOrEqual(toMs(after) + 1);
    // They did get in each other's way.
    expect(calls.reduce((sum, each) => sum + each)).toBeGreaterThan(4000);
  });
});
