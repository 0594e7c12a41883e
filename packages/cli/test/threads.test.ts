import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { setTimeout } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { sampled } from "../../core/test/support/rounds.js";
import { parseArguments } from "../src/arguments.js";
import { Job, newTotals } from "../src/job/job.js";
import { attempter } from "../src/threads/attempt.js";
import { PART_BYTES } from "../src/threads/parts.js";
import { readParts } from "../src/threads/read-parts.js";
import { command, dparval, folder, save, shell } from "./support.js";

const record = (n: number) => JSON.stringify({ n, k: `k${n % 7}`, u: { pin: n }, pad: "x".repeat(900) });
const records = (count: number, from = 0) =>
  Array.from({ length: count }, (_, n) => `${record(from + n)}\n`).join("");
/** About five parts. */
const clean = records(5500);
const digest = (text: string | Buffer) => createHash("sha1").update(text).digest("hex");

const PIECES = [
  ...Array(6).fill('{"a":1}\n'),
  ...["\n", "{", "}", "[", "]", ",", '"', "\r\n", "\0", "\x1e", "\ufeff", "7\n", "!", "BZh", "  ", "\0\0\0"],
  ...[
    '{"a":\n',
    '{"a":[\n',
    '{"b":{"a":2}}',
    '{\n  "a": 3\n}\n',
    "}\n",
    "]}\n",
    '{"a":"x\n',
    '{"a":1,"c":2}\n',
  ],
];

it("gives what one reader gives, wherever the input is cut and whatever is wrong with it", async () => {
  const request = parseArguments(["-", "--rename", "a=c", "--redact", "b"]);
  let used = 0;
  async function outcome(read) {
    const job = await Job.compile(request, undefined);
    const totals = newTotals();
    let log = "";
    const print = (bytes) => (log += Buffer.from(bytes));
    await read(job, { totals, print, report: (message) => (log += `${message}\n`) });
    return { ...totals, fast: 0, log, unmatched: job.unmatched() };
  }
  const piece = fc.constantFrom(...PIECES);
  const anyPart = fc.array(piece, { maxLength: 3 });
  const wholePart = anyPart.map((pieces) => [...pieces, '\n{"a":1}\n{"a":2}\n']);
  const cutInput = fc.array(fc.oneof(anyPart, wholePart), { maxLength: 14, size: "max" });
  const property = fc.asyncProperty(cutInput, async (texts) => {
    const parts = texts.map((pieces) => Buffer.from(pieces.join("")));
    async function* source(chunks) {
      yield* chunks;
    }
    const attempt = attempter(await Job.compile(request, undefined));
    async function counting(part) {
      const done = await attempt({ part, memory: new SharedArrayBuffer(4) });
      if (done) used++;
      return done;
    }
    const pool = { window: 3, isOpen: true, expect() {}, release() {}, attempt: counting };
    expect(await outcome((job, to) => readParts(job, source(parts), pool, to, () => false))).toEqual(
      await outcome((job, to) => job.read(source([Buffer.concat(parts)]), to)),
    );
  });
  const numRuns = Number(process.env.DPARVAL_RUNS ?? (process.env.CI ? 400 : 100));
  await fc.assert(property, { seed: 24, numRuns });
  expect(used).toBeGreaterThan(numRuns * 0.75);
});

/** Puts `text` where the second part would end. */
function atBoundary(text: string): string {
  const at = clean.lastIndexOf("\n", clean.lastIndexOf("\n", PART_BYTES) + PART_BYTES - 100) + 1;
  return `${clean.slice(0, at)}${text}${clean.slice(at)}oops\n`;
}

it.each(
  sampled(
    [
      ["a cut-off record at a boundary", () => atBoundary(`{"a":[\n`.repeat(200)), ["--redact", "u.pin"]],
      ["a huge line", () => atBoundary(`{"n":"${"y".repeat(2.5 * PART_BYTES)}"}\n`), []],
      [
        "pretty-printed records",
        () => `${clean.replaceAll('{"n"', '{\n  "n"').replaceAll('"}', '"\n}')}oops`,
        ["n"],
      ],
      [
        "one document with a record on each line",
        () => `${records(9)}[\n${clean.replaceAll("\n", ",\n")}1]\n${clean}!`,
        ["--count"],
      ],
      ["many broken records", () => clean.replaceAll('"k3"', "k3"), ["--count-by", "k"]],
      [
        "a target that matches late",
        () => `${clean}{"late":1}\n${clean}!`,
        ["--remove", "late", "--remove", "never", "--fields"],
      ],
      [
        "a PATH that is in one record",
        () => `${clean}{"late":1}\n${clean}!`,
        ["late", "--where", '{"n":1}', "--count"],
      ],
      ["a wrapper", () => `${clean}{"n":{"$numberInt":"1"}}\n${clean}`, ["--where", '{"n":{"$lt":5000}}']],
      [
        "gzip data that is cut off",
        () => gzipSync(clean).subarray(0, -50),
        ["--select", '{"n":"n"}', "--csv"],
      ],
      ["UTF-16", () => Buffer.from(`\ufeff${records(1500)}!`, "utf16le"), ["n"]],
    ],
    2,
  ),
)("says the same in the same order on three threads: %s", async (_, content, args) => {
  save({ data: content() });
  const on = async (threads: number) => {
    const { status, stdout } = await shell(
      `dparval data '${args.join("' '")}' --threads ${threads} 2>&1`.replace("''", ""),
    );
    return { status, messages: stdout.match(/^(data|warning): .*/gm), all: digest(stdout) };
  };
  const one = await on(1);
  expect(one.messages[0]).toMatch(/line \d+|gzip/);
  expect(await on(3)).toEqual(one);
});

it("keeps the order for a slow reader, from a pipe", async () => {
  const child = spawn(process.execPath, [command, "-", "--threads", "2"], { cwd: folder });
  // More than the threads' memory holds, so that it is used again.
  const content = records(16_000);
  child.stdin.end(content);
  const chunks = [];
  for await (const chunk of child.stdout) if (chunks.push(chunk) % 32 === 1) await setTimeout(50);
  expect(digest(Buffer.concat(chunks))).toBe(digest(content));
});

it("prints what a live stream has given, and ends on a closed pipe", async () => {
  const child = spawn(process.execPath, [command, "-", "n", "--threads", "2"]);
  child.stdin.write(clean);
  let text = "";
  for await (const chunk of child.stdout) {
    text += chunk;
    if (text.endsWith("\n5499\n")) break;
  }
  child.stdin.write(records(2));
  expect(await once(child, "exit")).toEqual([0, null]);
});

it("gives a function one thread, unless it is told otherwise", async () => {
  save({
    "who.mjs":
      'import { threadId } from "node:worker_threads"; export default { set: { n: () => threadId } }',
  });
  const threadsUsed = async (content: string, ...args: string[]) =>
    (await dparval(content, "--transform", "who.mjs", "--count-by", "n", ...args)).stdout.trim().split("\n")
      .length;
  expect(await threadsUsed(clean.repeat(4))).toBe(1);
  expect(await threadsUsed(clean, "--threads", "2")).toBeGreaterThan(1);
});

it("gives each thread the same steps, though a module computes them", async () => {
  save({ "random.mjs": "export default { set: { n: Math.random() }, redact: [/pin/] }" });
  const { stdout } = await dparval(clean, "--transform", "random.mjs", "--count-by", "n", "--threads", "3");
  expect(JSON.parse(stdout).count).toBe(5500);
});

it("starts workers for large input, and none for a small file", async () => {
  save({
    small: clean,
    large: clean.repeat(4),
    "spy.cjs": 'process.on("worker", () => console.error("worker"))',
  });
  const workers = async (args: string) =>
    (await shell(`NODE_OPTIONS='-r ./spy.cjs' dparval ${args} --count`)).stderr.split("\n").length - 1;
  expect(await workers("small")).toBe(0);
  expect(await workers("large --threads 1")).toBe(0);
  expect(await workers("large")).toBe(Math.min(availableParallelism(), 8) - 1);
});
