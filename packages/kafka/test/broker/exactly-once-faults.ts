// Real processes that are killed, frozen and joined by others in the middle of their transactions.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { confluent } from "../support/clients.js";
import { byKey, type Pipeline, pipeline } from "../support/pipeline.js";
import { FULL_MATRIX, rig, unique, until } from "../support/rig.js";

const POINTS = [
  ["after", "send"],
  ["before", "sendOffsets"],
  ["after", "sendOffsets"],
  ["during", "commit"],
  ["after", "commit"],
];

async function expectExactlyOnce(job: Pipeline) {
  await job.drained();
  const [results, letters] = await Promise.all([confluent.readAll(job.output), confluent.readAll(job.dead)]);
  expect(byKey(results)).toEqual(byKey(job.results()));
  expect(byKey(letters)).toEqual(byKey(job.letters()));
}

/** Shows that the fault did come in the middle of a transaction. */
async function expectAborted(job: Pipeline) {
  const all = await Promise.all(
    [job.output, job.dead].map((topic) => confluent.readAll(topic, "read_uncommitted")),
  );
  expect(all.flat().length).toBeGreaterThan(job.results().length + job.letters().length);
}

export function exactlyOnceFaults(protocol: string) {
  const points = (usual: number) => (FULL_MATRIX ? POINTS : [POINTS[usual]]);
  const fed = async () => {
    const job = await pipeline({ client: "confluent", protocol });
    await job.feed(1000);
    return job;
  };

  it.each(points(2))("killed %s %s, and restarted", async (when, method) => {
    const [job, transactionalId] = [await fed(), unique()];
    await job.start({ transactionalId, fault: { when, method, signal: "SIGKILL" } }).prints("fault");
    job.start({ transactionalId });
    await expectExactlyOnce(job);
    if (method !== "commit") await expectAborted(job);
  });

  it.each(points(1))("frozen %s %s, until another has its partitions", async (when, method) => {
    const job = await fed();
    const frozen = job.start({ transactionalId: unique(), fault: { when, method, signal: "SIGSTOP" } });
    await frozen.prints("fault");
    await job.start({ transactionalId: unique() }).prints("assigned");
    // The other waits for a transaction that has sent its offsets. This is past the client's timeout for a commit.
    if (method === "send" || when === "before") await job.drained();
    else await sleep(5500);
    frozen.child.kill("SIGCONT");
    await frozen.prints("assigned", 2);
    await job.feed(400);
    await expectExactlyOnce(job);
    if (method === "send" || when === "before") await expectAborted(job);
    expect(frozen.child.exitCode).toBe(null);
  });

  it.each(points(0))("joined by another %s %s", async (when, method) => {
    const job = await fed();
    const first = job.start({ transactionalId: unique(), fault: { when, method } });
    await first.prints("fault");
    const second = job.start({ transactionalId: unique() });
    await second.prints("subscribed");
    await sleep(500);
    first.child.stdin.write("go on\n");
    await second.prints("assigned");
    await job.feed(400);
    await expectExactlyOnce(job);
  });

  it("frozen past its transaction's timeout, it ends with the reason", async () => {
    const job = await fed();
    const fault = { when: "after", method: "sendOffsets", signal: "SIGSTOP" };
    const frozen = job.start({ transactionalId: unique(), transactionTimeout: 4000, fault });
    await frozen.prints("fault");
    job.start({ transactionalId: unique() });
    await job.drained();
    frozen.child.kill("SIGCONT");
    expect(await frozen.closed).toEqual([1, null]);
    expect(frozen.errors.join()).toMatch("The transactional producer has failed");
    await expectExactlyOnce(job);
  });

  it("killed in the first transaction of a group that starts at the end of the topic", async () => {
    const job = await pipeline({ client: "confluent", protocol, fromBeginning: false });
    const fault = { when: "before", method: "send", call: 1, signal: "SIGKILL" };
    const first = job.start({ transactionalId: unique(), fault });
    // Which message is its first depends on when it has joined.
    await until(async () => {
      await rig.producer.send({ topic: job.input, messages: [{ partition: 0, value: '{"keep":true}' }] });
      expect(first.lines).toContain("fault");
    });
    const [committed] = await rig.committed(job.input, job.groupId);
    expect(committed).toBeGreaterThanOrEqual(0);
    expect(committed).toBeLessThan((await rig.ends(job.input))[0]);
  });

  it.runIf(FULL_MATRIX)("killed, frozen and restarted at any moment, under a steady load", async () => {
    const job = await fed();
    const ids = [unique(), unique(), unique()];
    const members = ids.map((transactionalId) => job.start({ transactionalId }));
    let seed = 25;
    const random = (below: number) => {
      seed = (seed * 48271) % 2147483647;
      return seed % below;
    };
    const feedFor = async (milliseconds: number) => {
      for (const end = Date.now() + milliseconds; Date.now() < end; await sleep(20)) await job.feed(20);
    };
    await Promise.any(members.map((member) => member.prints("assigned")));
    for (let round = 0; round < 8; round++) {
      const who = random(3);
      await feedFor(random(1500));
      if (round % 2 === 0) {
        await members[who].kill();
        members[who] = job.start({ transactionalId: ids[who] });
      } else {
        members[who].child.kill("SIGSTOP");
        await feedFor(2000 + random(4500));
        members[who].child.kill("SIGCONT");
      }
    }
    await expectExactlyOnce(job);
  });
}
