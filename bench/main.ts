// npm run bench [-- SECTION...] [--no-peers] [--write]
import { cpus, type } from "node:os";
import { parseArgs } from "node:util";
import { activeScanner } from "@dparval/core";
import { type ServerKind, serverAvailable } from "@dparval/testkit/servers";
import { hasCorpus } from "./harness/corpus.js";
import { falls, heading, type Result, resultLine, type Section } from "./report/format.js";
import { pageWriter, thisRun } from "./report/page.js";
import { commandRows } from "./rows/command.js";
import { checkedRows, plainRows, trustedRows } from "./rows/core.js";
import { shapeRows, shareRows, walkRows } from "./rows/hard-cases.js";
import { heapRows } from "./rows/heap.js";
import { queryRows } from "./rows/queries.js";
import { releasedRows } from "./rows/released.js";
import { fileRows, footprintFigures, growthFigures } from "./rows/resources.js";
import { schemaRows } from "./rows/schema.js";
import { streamRows } from "./rows/streams.js";
import { transformRows } from "./rows/transforms.js";

const { values: flags, positionals } = parseArgs({
  options: { write: { type: "boolean" }, "no-peers": { type: "boolean" } },
  allowPositionals: true,
});

async function* withServer(kind: ServerKind, rows: () => Promise<Result[]>): AsyncGenerator<Result> {
  if (await serverAvailable(kind)) yield* await rows();
}

const SECTIONS: Record<string, [title: string, run: () => Iterable<Result> | AsyncIterable<Result>]> = {
  transforms: ["Transforms", () => transformRows(!flags["no-peers"])],
  default: ["Reading and editing", () => checkedRows(!flags["no-peers"])],
  queries: ["JSONPath, many fields and projections", () => queryRows(!flags["no-peers"])],
  schema: ["Reading with a schema", schemaRows],
  trusted: ["Trusted mode", trustedRows],
  shapes: ["Two fields of other shapes, and many Values", shapeRows],
  walks: ["Reading every field, by entries() and elements()", walkRows],
  share: ["Reading a share of a webhook's fields, by path", shareRows],
  plain: ["Default mode without WebAssembly", plainRows],
  released: ["Against the last release", releasedRows],
  streams: ["Filtering 300 MB of small records", () => streamRows(!flags["no-peers"])],
  command: ["The command, on 300 MB", () => commandRows(!flags["no-peers"])],
  file: ["A large file", fileRows],
  heap: ["Editing webhooks that arrive in new buffers", heapRows],
  growth: ["Growth at ten times the size", growthFigures],
  footprint: ["Memory, limits and size", footprintFigures],
  redis: ["Redis", () => withServer("redis", async () => (await import("./rows/redis.js")).redisRows())],
  kafka: ["Kafka", () => withServer("kafka", async () => (await import("./rows/kafka.js")).kafkaRows())],
  mongo: ["MongoDB", () => withServer("mongo", async () => (await import("./rows/mongo.js")).mongoRows())],
};

const names = Object.keys(SECTIONS);
if (positionals.some((name) => !names.includes(name))) {
  console.error(`Name any of these sections, or none for all: ${names.join(" ")}`);
  process.exit(2);
}

const input = hasCorpus ? "the public corpus" : "generated documents";
const machine = `Node ${process.versions.node} on ${type()}, ${cpus().length} cores of ${cpus()[0].model.trim()}, the ${activeScanner()} scanner, ${input}.`;
console.log(machine);
const write = flags.write ? pageWriter(names, thisRun(machine)) : undefined;

const sections: Section[] = [];
for (const name of positionals.length > 0 ? positionals : names) {
  const [title, run] = SECTIONS[name];
  const results: Result[] = [];
  console.log(heading(title));
  for await (const result of run()) {
    console.log(resultLine(result));
    results.push(result);
  }
  const section = { name, title, results };
  sections.push(section);
  write?.(section);
}

console.log(`\nShort of their target: ${sections.flatMap(({ results }) => results.filter(falls)).length}`);
