// Times one job on arrays of several sizes, in turn; or, given one size, finds the job's peak memory.
import { Value } from "@dparval/core";
import { ROUNDS, sink } from "../harness/measure.js";
import { walkValue } from "../rows/walks.js";
import { eventArray, peakBytes, report } from "./support.js";

const JOBS: Record<string, (events: Value) => unknown> = {
  read: (events) =>
    events
      .index(events.size() - 1)
      .get("user.country")
      ?.asString(),
  walk: walkValue,
  edits(events) {
    for (const event of events.elements()) event.set("price", 0);
    return events.bytes().length;
  },
};

const [name, ...sizes] = process.argv.slice(2);
const run = (bytes: Buffer): unknown => JOBS[name](Value.fromBytes(bytes));

if (sizes.length === 1) {
  const before = process.memoryUsage().rss;
  run(eventArray(Number(sizes[0])));
  report(peakBytes() - before);
} else {
  const inputs = sizes.map((size) => eventArray(Number(size)));
  const largest = inputs[inputs.length - 1].length;
  const times = inputs.map((): number[] => []);
  for (let i = 0; i < 10; i++) run(inputs[0]);
  for (let round = 0; round < ROUNDS; round++) {
    inputs.forEach((bytes, i) => {
      // A small input is run many times, so that it too pays for the collection of its garbage.
      const repeats = Math.ceil(largest / bytes.length / 4);
      globalThis.gc?.();
      const start = performance.now();
      for (let repeat = 0; repeat < repeats; repeat++) sink.last = run(bytes);
      times[i].push((performance.now() - start) / repeats);
    });
  }
  report(times);
}
