// Reads of a few megabytes in memory, one for each way through the splitter. Each gives a count to compare.
import type * as Core from "@dparval/core";
import { documents } from "../harness/corpus.js";

const SIZE = 4_000_000;
const CHUNK_BYTES = 65536;

function repeated(name: "clicks.ndjson" | "webhooks.ndjson"): string[] {
  const texts = documents(name).map(String);
  const mean = texts.reduce((sum, text) => sum + text.length, 0) / texts.length;
  return Array.from({ length: Math.ceil(SIZE / mean) }, (_, i) => texts[i % texts.length]);
}

function chunked(text: string): Buffer[] {
  const bytes = Buffer.from(text);
  return Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, i) =>
    bytes.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES),
  );
}

export function streamReads({ readValues, writeLines }: typeof Core): Record<string, () => Promise<number>> {
  const clicks = repeated("clicks.ndjson");
  const webhooks = repeated("webhooks.ndjson");
  const tweets = JSON.parse(String(documents("twitter.json")[0]));
  const where = { type: "purchase", "user.country": "DE" };
  const counting = (text: string, options?: Core.ReadOptions) => {
    const chunks = chunked(text);
    return async () => {
      let count = 0;
      for await (const record of readValues(chunks, options)) count += record.has("id") ? 2 : 1;
      return count;
    };
  };
  const clickLines = chunked(clicks.join("\n"));
  return {
    "every click": counting(clicks.join("\n")),
    "matching clicks": counting(clicks.join("\n"), { where }),
    "matching clicks of a nested array": counting(`{"data":[${clicks}]}`, { where, elements: "data" }),
    "every webhook": counting(webhooks.join("\n")),
    "indented webhooks": counting(
      webhooks.map((text) => JSON.stringify(JSON.parse(text), null, 2)).join("\n"),
    ),
    "lines of 500 KB": counting(`${JSON.stringify(tweets)}\n`.repeat(8)),
    "a line in a hundred cut off": counting(
      clicks.map((text, i) => (i % 100 ? text : text.slice(0, 50))).join("\n"),
    ),
    "clicks to lines": async () => {
      let size = 0;
      for await (const line of writeLines(readValues(clickLines))) size += line.length;
      return size;
    },
  };
}
