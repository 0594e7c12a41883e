import assert from "node:assert/strict";
import { activeScanner, compileTransform, transformLines } from "@dparval/core";

const RECORDS = 30_000;
const ROUNDS = 7;
const SECRETS = /password|authorization/i;
const EMAIL = /[\w.%+-]+@(?:[a-z\d-]+\.)+[a-z][a-z\d-]*/gi;

function generateRecord(id: number): string {
  return JSON.stringify({
    level: ["info", "warn", "info", "debug"][id % 4],
    msg: id % 3 === 0 ? `sent to user${id}@example.com` : "request completed",
    body: JSON.stringify({ password: id % 5 === 0 ? `p${id}` : undefined, qty: id % 7 }),
    http: { path: `/orders/${id}`, status: 200, headers: { Authorization: `Bearer ${id * 7919}` } },
    time: 1_766_000_000_000 + id * 731,
  });
}

// Both drop the debug records, and hide secrets and email addresses, in JSON inside strings too.

const clean = compileTransform({ where: { level: { $ne: "debug" } }, redact: [SECRETS], mask: ["email"] });

async function withTransform(input: Buffer): Promise<Buffer> {
  const chunks = [];
  for await (const chunk of transformLines(input, clean)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function hide(x: unknown): unknown {
  if (typeof x === "string") {
    if (x[0] === "{") return JSON.stringify(hide(JSON.parse(x)));
    return x.includes("@") ? x.replace(EMAIL, "***") : x;
  }
  if (typeof x !== "object") return x;
  const object = x as Record<string, unknown>;
  for (const key in object) object[key] = SECRETS.test(key) ? "***" : hide(object[key]);
  return object;
}

function withJsonParse(input: Buffer): Buffer {
  let output = "";
  for (const line of input.toString().trimEnd().split("\n")) {
    const record = JSON.parse(line);
    if (record.level !== "debug") output += `${JSON.stringify(hide(record))}\n`;
  }
  return Buffer.from(output);
}

export async function tour(): Promise<void> {
  const records = Array.from({ length: RECORDS }, (_, id) => generateRecord(id));
  const input = Buffer.from(`${records.join("\n")}\n`);
  const output = await withTransform(input);
  assert.ok(output.equals(withJsonParse(input)), "The two results differ");

  const times: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [side, job] of [withTransform, withJsonParse].entries()) {
      const start = performance.now();
      await job(input);
      times[side].push(performance.now() - start);
    }
  }
  const [ours, baseline] = times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
  const kept = output.toString().trimEnd().split("\n");

  console.log(`Cleaned ${RECORDS} log records (${(input.length / 1e6).toFixed(1)} MB), and kept ${kept.length} of them:

  compileTransform({ where: { level: { $ne: "debug" } }, redact: [${SECRETS}], mask: ["email"] })

  before  ${records[0].slice(0, 96)}...
  after   ${kept[0].slice(0, 96)}...

  dparval     ${ours.toFixed(1).padStart(6)} ms  (${activeScanner()} scanner)
  JSON.parse  ${baseline.toFixed(1).padStart(6)} ms  (${(baseline / ours).toFixed(1)} times as long, for the same bytes)

Try it on a file of your own: npm start -- FILE --redact-keys 'password|token' --mask email`);
}
