import assert from "node:assert/strict";
import { activeScanner, Value } from "@dparval/core";

const EVENTS = 5000;
const ROUNDS = 7;

function generateEvent(id: number): Buffer {
  const items = Array.from({ length: 10 + (id % 30) }, (_, i) => ({
    sku: `SKU-${id}-${i}`,
    title: `Sample article number ${i}`,
    image: `https://images.example.com/articles/${id}/${i}/front.jpg`,
    price: ((id * 31 + i * 17) % 9000) / 100,
  }));
  const customer = { name: `Customer ${id}`, country: ["DE", "BR", "JP"][id % 3] };
  return Buffer.from(JSON.stringify({ id, type: id % 4 === 0 ? "order" : "view", customer, items }));
}

// Both mark the orders from Germany, and give their bytes.

function withValue(bytes: Buffer): Uint8Array[] {
  const event = Value.fromBytes(bytes);
  if (event.get("type")?.asString() !== "order" || event.get("customer.country")?.asString() !== "DE")
    return [];
  event.set("customer.vip", true);
  return [event.bytes()];
}

function withJsonParse(bytes: Buffer): Uint8Array[] {
  const event = JSON.parse(bytes.toString());
  if (event.type !== "order" || event.customer.country !== "DE") return [];
  event.customer.vip = true;
  return [Buffer.from(JSON.stringify(event))];
}

export function tour(): void {
  const events = Array.from({ length: EVENTS }, (_, id) => generateEvent(id));
  const edited = events.flatMap(withValue);
  assert.deepEqual(edited, events.flatMap(withJsonParse));

  const times: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    [withValue, withJsonParse].forEach((job, side) => {
      const start = performance.now();
      events.flatMap(job);
      times[side].push(performance.now() - start);
    });
  }
  const [ours, baseline] = times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
  const megabytes = events.reduce((sum, event) => sum + event.length, 0) / 1e6;

  console.log(`Read two fields of ${EVENTS} events (${megabytes.toFixed(1)} MB), and edited ${edited.length} of them:

  before  ${events[0].subarray(0, 96)}...
  after   ${edited[0].subarray(0, 96)}...

  dparval     ${ours.toFixed(1).padStart(6)} ms  (${activeScanner()} scanner)
  JSON.parse  ${baseline.toFixed(1).padStart(6)} ms  (${(baseline / ours).toFixed(1)} times as long, for the same bytes)

Try it on a file of your own: npm start -- FILE PATH [--where QUERY]`);
}
