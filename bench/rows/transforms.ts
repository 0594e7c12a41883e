// Transforms: JSON Lines in 64 KB chunks to JSON Lines, on one thread, and then one record at a time.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { StringDecoder } from "node:string_decoder";
import { compileTransform, type TransformSteps, transformLines, Value } from "@dparval/core";
import { tallyLines } from "@dparval/core/adapter";
import pinoRedact from "@pinojs/redact";
import { documents } from "../harness/corpus.js";
import { times } from "../harness/generate.js";
import { compare, interleave, type Row, sink } from "../harness/measure.js";
import { type Figure, MB } from "../harness/probe.js";
import { locate } from "../harness/programs.js";
import { summaryOf, TEN, tenOf, walk } from "./queries.js";
import type { Parsed } from "./workloads.js";

const CHUNK_BYTES = 65536;
const INPUT_BYTES = 4 * MB;
const ROUND_MS = 60;

interface Task {
  readonly input: "clicks" | "webhooks" | "logs";
  readonly name: string;
  readonly steps: TransformSteps;
  /** The same job on a parsed record. It gives `undefined` to drop one. */
  readonly native: (record: Parsed) => unknown;
  readonly target: number;
  readonly jq?: string;
  /** Paths that are the same job for pino's redactor, which has no way to say "at any depth". */
  readonly pino?: string[];
}

const EMAIL = /[\p{L}\d._%+-]+(?:@|%40)(?:[\p{L}\d-]+\.)+\p{L}[\p{L}\d-]*/gu;
const IPV4 = /\b(?:\d{1,3}\.){3}\d{1,3}\b/g;

const maskEmails = (text: string) =>
  text.includes("@") || text.includes("%40") ? text.replace(EMAIL, "***") : text;

/** It does less than a transform: it masks no keys, and knows no IPv6. */
function hide(native: Parsed, keys: RegExp, mask: (text: string) => string): Parsed {
  if (typeof native === "string") return mask(native);
  if (Array.isArray(native)) for (let i = 0; i < native.length; i++) native[i] = hide(native[i], keys, mask);
  else if (typeof native === "object")
    for (const key in native) native[key] = keys.test(key) ? "***" : hide(native[key], keys, mask);
  return native;
}

const SECRETS = /password|token|authorization/i;

function scrubText(text: string): string {
  if (text[0] !== "{") return maskEmails(text).replace(IPV4, "***");
  return JSON.stringify(hide(JSON.parse(text), SECRETS, scrubText));
}

const redacting = (input: Task["input"], key: string): Task => ({
  input,
  name: `redact $..${key}`,
  steps: { redact: [`$..${key}`] },
  native(record) {
    walk(record, key, (object) => {
      object[key] = "***";
    });
    return record;
  },
  target: 15,
  jq: `(.. | objects | select(has("${key}")) | .${key}) = "***"`,
});

const setPrice: Task = {
  input: "clicks",
  name: "set a field",
  steps: { set: { price: 9.99 } },
  native(click) {
    click.price = 9.99;
    return click;
  },
  target: 8,
  jq: ".price = 9.99",
};

export const scrub: Task = {
  input: "logs",
  name: "scrub",
  steps: {
    where: { level: { $ne: "debug" } },
    set: { env: "prod" },
    remove: ["debug"],
    redact: [SECRETS],
    mask: ["email", "ip"],
    rename: { msg: "message" },
  },
  native(record) {
    if (record.level === "debug") return undefined;
    // Quicker than `delete`, which makes an object slow.
    record.env = "prod";
    record.message = record.msg;
    record.msg = record.debug = undefined;
    return hide(record, SECRETS, scrubText);
  },
  target: 5,
};

const STREAMS: Task[] = [
  setPrice,
  {
    input: "clicks",
    name: "filter, and set two fields",
    steps: { where: { type: "purchase", "user.country": "DE" }, set: { price: 9.99, checked: true } },
    native(click) {
      if (click.type !== "purchase" || click.user.country !== "DE") return undefined;
      click.price = 9.99;
      click.checked = true;
      return click;
    },
    target: 7,
    jq: 'select(.type == "purchase" and .user.country == "DE") | .price = 9.99 | .checked = true',
  },
  {
    input: "clicks",
    name: "select three fields",
    steps: { select: { id: "id", country: "user.country", price: "price" } },
    native: ({ id, user, price }) => ({ id, country: user.country, price }),
    target: 8,
    jq: "{id, country: .user.country, price}",
  },
  { ...redacting("clicks", "id"), pino: ["id", "user.id"] },
  redacting("webhooks", "email"),
  redacting("webhooks", "login"),
  {
    input: "webhooks",
    name: "select ten fields",
    steps: { select: summaryOf(TEN) },
    native: (event) => summaryOf(tenOf(event)),
    target: 6,
  },
  {
    input: "webhooks",
    name: "redact by a key pattern, and mask emails",
    steps: { redact: [/email|token|secret/i], mask: ["email"] },
    native: (event) => hide(event, /email|token|secret/i, maskEmails),
    target: 10,
  },
  scrub,
];

const SINGLES: Task[] = [
  { ...setPrice, target: 4.5 },
  {
    input: "webhooks",
    name: "set two fields",
    steps: { set: { "sender.login": "someone", seen: true } },
    native(event) {
      event.sender ??= {};
      event.sender.login = "someone";
      event.seen = true;
      return event;
    },
    target: 10,
  },
  { ...scrub, target: 4 },
];

type Stream = (chunks: Buffer[]) => AsyncIterable<Uint8Array>;

function byParsing(write: (record: Parsed) => string | undefined): Stream {
  return async function* (chunks) {
    const decoder = new StringDecoder();
    let rest = "";
    for await (const chunk of chunks) {
      const lines = (rest + decoder.write(chunk)).split("\n");
      rest = lines.pop() as string;
      let output = "";
      for (const line of lines) {
        const result = write(JSON.parse(line));
        if (result !== undefined) output += `${result}\n`;
      }
      yield Buffer.from(output);
    }
  };
}

const parseLines = (bytes: Uint8Array): unknown[] =>
  Buffer.from(bytes)
    .toString()
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

async function resultsOf(chunks: AsyncIterable<Uint8Array>): Promise<unknown[]> {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return parseLines(Buffer.concat(all));
}

async function* streamRow(
  task: Task,
  withPeers: boolean,
  jq: string | undefined,
): AsyncGenerator<Row | Figure> {
  const name = `${task.input}: ${task.name}`;
  const records = documents(`${task.input}.ndjson`);
  const block = Buffer.from(`${records.join("\n")}\n`);
  const repeats = Math.ceil(INPUT_BYTES / block.length);
  const input = Buffer.concat(times(repeats, () => block));
  const chunks = times(Math.ceil(input.length / CHUNK_BYTES), (i) =>
    input.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES),
  );
  const perRecord = (start: number, runs: number) =>
    ((performance.now() - start) * 1e6) / (runs * repeats * records.length);
  const round = (stream: Stream) => async (): Promise<number> => {
    const start = performance.now();
    let runs = 0;
    for (; performance.now() - start < ROUND_MS; runs++)
      for await (const chunk of stream(chunks)) sink.last = chunk;
    return perRecord(start, runs);
  };

  const baseline = byParsing((record) => JSON.stringify(task.native(record)));
  const expected = await resultsOf(baseline(chunks));
  const against = async (stream: Stream): Promise<Row> => {
    assert.deepEqual(await resultsOf(stream(chunks)), expected, `${name}: the results differ`);
    for (let i = 0; i < 2; i++) await round(stream)();
    return interleave(name, round(baseline), round(stream), task.target);
  };
  const transform = compileTransform(task.steps);
  const row = await against((source) => transformLines(source, transform));

  const peers: Record<string, number> = {};
  if (withPeers && task.pino) {
    const redact = pinoRedact({ paths: task.pino, censor: "***" });
    peers["@pinojs/redact"] = (await against(byParsing((record) => redact(record) as string))).ratio;
  }
  if (jq && task.jq) {
    const start = performance.now();
    const output = execFileSync(jq, ["-c", task.jq], { input, maxBuffer: 4 * input.length });
    peers.jq = row.baseline / perRecord(start, 1);
    assert.deepEqual(parseLines(output), expected, `${name}: jq's results differ`);
  }
  yield { ...row, peers };

  const tally = { read: 0, matched: 0, written: 0, fast: 0 };
  for await (const chunk of tallyLines(chunks, transform, {}, { tally })) sink.last = chunk;
  yield { name: `${name}: on the fast route`, value: (100 * tally.fast) / tally.read, unit: "%" };
}

function singleRow({ input, name, steps, native, target }: Task): Promise<Row> {
  const transform = compileTransform(steps);
  const baseline = (bytes: Buffer) => {
    const result = native(JSON.parse(bytes.toString()));
    return result === undefined ? result : Buffer.from(JSON.stringify(result));
  };
  return compare({
    name: `${input}, one record at a time: ${name}`,
    inputs: documents(`${input}.ndjson`),
    baseline,
    ours: (bytes) => transform(Value.fromBytes(bytes))?.bytes(),
    // The baseline's rename moves a key to the end.
    comparedAs: (result) => result && JSON.parse(String(result)),
    target,
  });
}

export async function* transformRows(withPeers: boolean): AsyncGenerator<Row | Figure> {
  const jq = withPeers ? await locate("jq") : undefined;
  for (const task of STREAMS) yield* streamRow(task, withPeers, jq);
  for (const task of SINGLES) yield singleRow(task);
}
