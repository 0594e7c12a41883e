// Fuzzes the BSON reader against the driver's: tsx packages/mongo/test/fuzz.ts [count] [seed]
import { Random } from "../../core/test/support/random.js";
import { compareReaders, damagedDocument } from "./support/compare-readers.js";

const MOST_SHOWN = 10;
const [count = 1_000_000, seed = 1] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || !Number.isInteger(seed))
  throw new TypeError("The count and the seed are integers");

const random = new Random(seed);
const outcomes = { findings: 0 };
for (let i = 0; i < count; i++) {
  const bytes = damagedDocument(random);
  try {
    const outcome = compareReaders(bytes);
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  } catch (error) {
    if (outcomes.findings++ < MOST_SHOWN) console.error(`Input ${i}, ${bytes.toString("hex")}\n${error}\n`);
  }
}
console.log(`${count} inputs from seed ${seed}:`, outcomes);
process.exitCode = outcomes.findings === 0 ? 0 : 1;
