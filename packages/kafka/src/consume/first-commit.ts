import type { BatchPayload, Runner } from "./kafkajs.js";

const startedByRunner = /* @__PURE__ */ new WeakMap<Runner, Set<string>>();

/**
 * Commits where a partition's first batch starts. kafkajs commits only progress, so a new group that failed on
 * its first message would start at the end of the topic again, and lose all in between.
 */
export async function commitStartOnce(payload: BatchPayload, runner: Runner | undefined): Promise<void> {
  const { topic, partition, messages } = payload.batch;
  if (!runner?.autoCommit || messages.length === 0) return;
  const started = startedByRunner.get(runner) ?? new Set();
  startedByRunner.set(runner, started);
  const name = `${topic}/${partition}`;
  if (started.has(name)) return;
  await payload.commitOffsetsIfNecessary({
    topics: [{ topic, partitions: [{ partition, offset: messages[0].offset }] }],
  });
  started.add(name);
}
