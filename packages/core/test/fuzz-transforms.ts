// tsx packages/core/test/fuzz-transforms.ts [count] [seed]
// Runs random steps on random records, some of them damaged, and checks the kernel against the general route.
import { mutate, Random } from "./support/random.js";
import { compareRoutes, randomRecord, randomSteps } from "./support/transforms.js";

const [given = 10_000_000, seed = 1] = process.argv.slice(2).map(Number);
/** A record here costs as much as many of the other fuzzers' inputs. */
const count = Math.ceil(given / 20);
const RECORDS_FOR_STEPS = 50;
const random = new Random(seed);

for (let done = 0; done < count; done += RECORDS_FOR_STEPS) {
  const records = random.times(RECORDS_FOR_STEPS, () => {
    const bytes = Buffer.from(randomRecord(random));
    return random.oneIn(4) ? mutate(random, bytes) : bytes;
  });
  await compareRoutes(random, randomSteps(random), records).catch((cause) => {
    throw new Error(`The records from ${done} on, of seed ${seed}`, { cause });
  });
}
console.log(`${count} records transformed, no disagreement`);
