// What stays in memory: for Values that are kept after one read, or after a large document is dropped.
import { readFileSync } from "node:fs";
import { Value } from "@dparval/core";
import { sink } from "../harness/measure.js";
import { eventArray, heldBytes, report } from "./support.js";

const [file] = process.argv.slice(2);

function readLarge(): void {
  const events = Value.fromBytes(eventArray(200e6));
  events.set("0.price", events.get("1000000.id"));
  sink.last = events.bytes().length;
}

if (file === undefined) {
  const before = await heldBytes();
  readLarge();
  report((await heldBytes()) - before);
} else {
  const lines = readFileSync(file, "utf8").trimEnd().split("\n");
  const inputs = Array.from({ length: 10_000 }, (_, i) => Buffer.from(lines[i % lines.length]));
  const before = await heldBytes();
  const values = inputs.map((bytes) => Value.fromBytes(bytes));
  for (const value of values) sink.last = value.get("sender.login")?.asString();
  const extra = (await heldBytes()) - before;
  report(extra / values.reduce((sum, value) => sum + value.bytes().length, 0));
}
