import { createHook } from "node:async_hooks";
import { expect, it, vi } from "vitest";
import { filtered } from "../../src/index.js";
import { onTestFinished } from "../support/concurrent.js";
import { numbered, rig, until } from "../support/rig.js";

/** Its counters see the whole process, so no other test may run beside it. */
export function cost() {
  it("spends no promise, no parse and no resolveOffset on each dropped message", async () => {
    const topic = await rig.topicWith(numbered(20_000));
    const run = filtered({ where: { n: -1 }, eachMessage() {} });
    const spent = { promises: 0, resolves: 0 };
    const hook = createHook({ init: (_id, type) => void (type === "PROMISE" && spent.promises++) });
    const parse = vi.spyOn(JSON, "parse");
    onTestFinished(() => parse.mockRestore());
    const { consumer, tally, drained } = await rig.member(topic);
    await consumer.run({
      ...run,
      eachBatch: (payload) => {
        const resolveOffset = (offset: string) => {
          spent.resolves++;
          payload.resolveOffset(offset);
        };
        hook.enable();
        return run.eachBatch({ ...payload, resolveOffset }).finally(() => hook.disable());
      },
    });
    await until(() => expect(tally.batchesEnded).toBe(1));
    await drained();
    expect(run.counts.seen).toBe(20_000);
    expect(spent.promises).toBeLessThan(4000);
    expect(spent.resolves).toBeLessThan(200);
    // The client parses too, so count only what may be a message or its number.
    expect(parse.mock.calls.filter(([text]) => /^(\{"n":)?\d/.test(String(text))).length).toBeLessThan(200);
  });
}
