// The consumer inside Confluent's promise API, which alone can say where a group stands.
import { promisify } from "node:util";
import type { PartitionOf } from "./client.js";

export const QUERY_TIMEOUT_MS = 5000;

interface Offset extends PartitionOf {
  /** Missing where the group has committed none. */
  readonly offset?: number;
}

type Callback<T> = (error: Error | null, result: T) => void;

export interface InnerConsumer {
  readonly globalConfig: Readonly<Record<string, unknown>>;
  /** Does not wait for the broker, but a later `committed` is answered after it. */
  commit(offsets: Offset[]): void;
  /** With `null`, for all the partitions that are assigned. */
  committed(partitions: null, timeoutMs: number, done: Callback<Offset[]>): void;
  queryWatermarkOffsets(
    topic: string,
    partition: number,
    timeoutMs: number,
    done: Callback<{ highOffset: number }>,
  ): void;
}

/**
 * The consumer in which `resolveOffset` stores an offset, since `eachBatch` is given no other way to it.
 * Gives `undefined` if the client was not loaded by Node, as when it is in a bundle.
 */
export function consumerBehind(resolveOffset: () => void): InnerConsumer | undefined {
  const { cache } = process.getBuiltinModule("module").createRequire(process.execPath);
  const prototypes = Object.keys(cache)
    .filter((file) => file.endsWith("kafka-consumer.js"))
    .map((file) => cache[file]?.exports?.prototype)
    .filter((prototype) => prototype?._offsetsStoreSingle);
  let found: InnerConsumer | undefined;
  const originals = prototypes.map((prototype) => {
    const original = prototype._offsetsStoreSingle;
    prototype._offsetsStoreSingle = function (this: InnerConsumer, ...given: unknown[]) {
      found = this;
      return original.apply(this, given);
    };
    return original;
  });
  try {
    resolveOffset();
  } finally {
    for (const [i, prototype] of prototypes.entries()) prototype._offsetsStoreSingle = originals[i];
  }
  return found;
}

export function commitsByItself({ globalConfig }: InnerConsumer): boolean {
  return String(globalConfig["enable.auto.commit"]) !== "false";
}

export function groupOffsets(consumer: InnerConsumer): Promise<Offset[]> {
  return promisify(consumer.committed).call(consumer, null, QUERY_TIMEOUT_MS);
}

/**
 * The end of each partition that has no offset, if the group starts at the end. Without one, a restart would skip
 * what came to it meanwhile. Messages before that end may be on their way, so its first batch must replace it.
 */
export async function missingStarts(consumer: InnerConsumer, offsets: Offset[]): Promise<Offset[]> {
  if (!/latest|largest|end/i.test(String(consumer.globalConfig["auto.offset.reset"] ?? "latest"))) return [];
  const watermarks = promisify(consumer.queryWatermarkOffsets).bind(consumer);
  const missing = offsets.filter(({ offset }) => offset === undefined);
  // A partition with no leader must not hold up the others.
  const ends = await Promise.allSettled(
    missing.map(async ({ topic, partition }) => {
      const { highOffset } = await watermarks(topic, partition, QUERY_TIMEOUT_MS);
      return { topic, partition, offset: highOffset };
    }),
  );
  return ends.flatMap((end) => (end.status === "fulfilled" ? [end.value] : []));
}
