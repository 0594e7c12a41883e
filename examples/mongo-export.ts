// Filters and edits a mongoexport file without parsing it. Give it a file of yours, or it uses the one below.
// Add --jsonArray for a file that was exported with that flag.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { parseArgs } from "node:util";
import { ARRAY, readValues, type Value, writeLines } from "@dparval/core";
import { compileFilter, fromExtendedJson } from "@dparval/mongo";

const SAMPLE = `\
{"_id":{"$oid":"65a000000000000000000001"},"placed":{"$date":"2024-03-01T09:30:00Z"},"total":{"$numberDecimal":"120.50"},"trace":9007199254740993,"card":"4111"}
{"_id":{"$oid":"65a000000000000000000002"},"placed":{"$date":"2024-03-02T10:00:00Z"},"total":{"$numberLong":"7"},"trace":2,"card":"5500"}
{"_id":{"$oid":"65a000000000000000000003"},"placed":{"$date":"2023-12-31T23:59:59Z"},"total":300,"trace":3,"card":"3400"}
{"_id":{"$oid":"65a000000000000000000004"},"placed":{"$date":1709460000000},"total":100.0,"trace":4,"card":"6011"}
`;

// The same query would serve the collection that the file came from.
const wanted = compileFilter({ placed: { $gte: new Date("2024-01-01T00:00:00Z") }, total: { $gte: 100 } });

async function* redacted(records: AsyncIterable<Value>): AsyncIterable<Value> {
  for await (const record of records) {
    const error = record.error();
    if (error !== undefined) throw error;
    if (record.type() === ARRAY) throw new Error("The file is one array; add --jsonArray");
    const order = fromExtendedJson(record);
    if (!wanted(order)) continue;
    order.remove("card");
    order.set("redacted", new Date("2024-04-01T00:00:00Z"));
    yield order;
  }
}

const { values: flags, positionals } = parseArgs({
  options: { jsonArray: { type: "boolean" } },
  allowPositionals: true,
});
const file = positionals.at(0);
const source = file === undefined ? [Buffer.from(SAMPLE)] : createReadStream(file);
await pipeline(writeLines(redacted(readValues(source, { elements: flags.jsonArray }))), process.stdout);
