// Seeded records and steps that meet each other often, and the comparison of the two routes.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { compileTransform, transformLines, Value } from "../../src/index.js";
import { Job } from "../../src/query/transform/job.js";
import { type Random, spell } from "./random.js";

const NAMES = ["a", "b", "c", "id", "pass", "é"];
const ODD_KEYS = [
  "a.b",
  "0",
  'q"',
  "😀",
  "\ud800",
  "x@y.io",
  "z@y.io",
  "***",
  "",
  "a key that is longer than the kernel's table of keys holds: pass",
];
const WORDS = [
  ...[
    "a",
    "debug",
    " ",
    " ",
    "\n",
    '"',
    "\\",
    "/",
    "é",
    "😀",
    "\udc00",
    "{",
    "[",
    ".",
    ":",
    "-",
    "@",
    "%",
    "1",
    "\ufeff",
  ],
  ...[
    "ada@ex.io",
    "b+1%40m.ex.org",
    "zoë@ex.io",
    "p@1.0.0",
    "10.0.0.1",
    "%2C",
    "%20",
    "[32m",
    "255.1.1.256",
    "1.2.3",
    "::1",
    "fe80::a",
    "12:30:45",
    "ORD-7",
  ],
  "0123456789 abcdef",
];
const SCALARS = [
  "null",
  "true",
  "false",
  "0",
  "-0",
  "1",
  "2",
  "1.0",
  "-2.50",
  "1e0",
  "0.1",
  "9007199254740993",
];

/** What records are made of. */
export interface Palette {
  readonly words: readonly string[];
  readonly oddKeys: readonly string[];
  /** How many strings may lie around JSON. */
  readonly encodings: number;
}

const EVERYTHING: Palette = { words: WORDS, oddKeys: ODD_KEYS, encodings: 4 };

export function randomRecord(random: Random, palette = EVERYTHING, encodings = 0): string {
  const isTidy = random.oneIn(2);
  const spaces = isTidy
    ? [""]
    : random.pick([
        ["", " "],
        ["", "", "\t", "\n  ", "\r"],
      ]);
  const space = () => random.pick(spaces);
  const string = (text: string) => (isTidy ? JSON.stringify(text) : spell(random, text));
  const value = (depth: number): string => {
    const kind = depth === 0 ? random.below(6) : depth === 3 && !random.oneIn(8) ? 9 : random.below(10);
    if (kind < 2) return random.pick(SCALARS);
    if (kind === 2 && encodings < palette.encodings && random.oneIn(2))
      return string(randomRecord(random, palette, encodings + 1));
    if (kind < 6) return string(random.times(random.below(5), () => random.pick(palette.words)).join(""));
    const count = random.below(encodings > 0 ? 3 : 6);
    if (kind < 8)
      return `[${space()}${random.times(count, () => value(depth - 1) + space()).join(`,${space()}`)}]`;
    const drawn = random.times(count, () => random.pick(random.oneIn(12) ? palette.oddKeys : NAMES));
    const keys = isTidy || random.oneIn(2) ? [...new Set(drawn)] : drawn;
    return `{${space()}${keys.map((key) => `${string(key)}${space()}:${space()}${value(depth - 1)}${space()}`).join(`,${space()}`)}}`;
  };
  return value(encodings > 0 ? random.below(3) : 3);
}

const PATHS = ["a", "b", "c", "id", "é", "a.b", "a.c", "b.a", "a.0", "b.1.a", "/c/id", "a.b.c"];
const QUERIES = [
  "$..id",
  "$..pass",
  "$.a.*",
  "$.*.b",
  "$..a.b",
  "$.b[0]",
  "$..[1]",
  "$['a','c']",
  "$.c..*",
  "$.a[-1]",
  "$..[?@.b]",
  "$.b[1:]",
];
const inner = compileTransform({ redact: [/a/], set: { "$..b": 1 } });
const NEW_VALUES = [
  ...[1, "x", null, "to ada@ex.io", { pass: 1, b: [2] }, [], '{"id":1}', "long ".repeat(60)],
  (value: Value) => [value.type()],
  (value: Value) => value,
  // It uses the kernel in the middle of another job.
  (value: Value) => inner(Value.fromText(`{"a":1,"b":2,"c":${value.type()}}`)),
];
const OPERANDS = [
  null,
  true,
  false,
  0,
  1,
  -2.5,
  0.1,
  9007199254740993n,
  "",
  "a",
  "debug",
  "é",
  '"',
  "\udc00",
];

function randomQuery(random: Random, depth = 2) {
  if (depth > 0 && random.oneIn(3))
    return { [random.pick(["$and", "$or", "$nor"])]: random.times(2, () => randomQuery(random, depth - 1)) };
  const operand = () => random.pick(OPERANDS);
  const condition = random.pick([
    operand,
    () => ({ [random.pick(["$ne", "$gt", "$gte", "$lt", "$lte"])]: operand() }),
    () => ({
      [random.pick(["$in", "$nin"])]: random.times(random.below(4), () =>
        random.oneIn(9) ? random.pick([/a/, [], {}]) : operand(),
      ),
    }),
    () => ({ $exists: random.oneIn(2) }),
    () => ({
      $type: random.times(2, () => random.pick(["null", "bool", "number", "string", "array", "object"])),
    }),
    () => random.pick([{ $size: 1 }, { $not: { $gt: 0 } }, { $ne: "debug" }]),
  ]);
  return { [random.pick(PATHS)]: condition() };
}

export function randomSteps(random: Random) {
  const some = (make) => random.times(1 + random.below(2), make);
  const path = () => random.pick(random.oneIn(3) ? QUERIES : PATHS);
  const targets = () => some(() => (random.oneIn(4) ? random.pick([/PASS/gi, /^[bc]$/, /😀|"/u]) : path()));
  const makers = {
    where: () => (random.oneIn(8) ? (record) => inner(record).has("b") : randomQuery(random)),
    set: () => Object.fromEntries(some(() => [path(), random.pick(NEW_VALUES)])),
    remove: targets,
    redact: targets,
    mask: () => some(() => random.pick(["email", "email", "ip", "ip", /ORD-\d/, /^\*|\d\./y])),
    rename: () => Object.fromEntries(some(() => [path(), random.pick(["n", "n", "m", "b", 'q"'])])),
    select: () => ({
      x: random.pick(PATHS),
      'y"': { z: random.oneIn(4) ? path() : random.pick(PATHS), e: {} },
      w: random.pick([...PATHS, "", ["a", 0]]),
    }),
  };
  const share = 2 + random.below(3);
  return Object.fromEntries(
    Object.entries(makers).flatMap(([step, make]) => (random.oneIn(share) ? [[step, make()]] : [])),
  );
}

export const FAILS = "fails";

function attempt(run: () => Uint8Array | undefined): string | undefined {
  try {
    const bytes = run();
    return bytes && Buffer.from(bytes).toString("latin1");
  } catch (error) {
    if (!/^(Cannot (set|rename)|Invalid JSON)/.test(error.message)) throw error;
    return FAILS;
  }
}

const flat = (text: string) =>
  /[\r\n]/.test(text) ? text.replace(/("(?:[^"\\]|\\.)*")|[ \t\r\n]/gs, "$1") : text;

/** Checks a Value and a stream against the general route, byte for byte. Gives the results as text. */
export async function compareRoutes(
  random: Random,
  steps,
  records: Buffer[],
): Promise<(string | undefined)[]> {
  const transform = compileTransform(steps);
  const job = new Job(steps);
  const results = records.map((bytes) => {
    const general = attempt(() => (job.matches(Value.fromBytes(bytes)) ? job.editSlowly(bytes) : undefined));
    const actual = attempt(() => transform(Value.fromBytes(bytes))?.bytes());
    if (actual !== general)
      assert.fail(inspect({ steps, record: String(bytes), actual, general }, { depth: 9 }));
    return general;
  });

  const isGood = records.map(
    (bytes) => Value.fromBytes(bytes).error() === undefined && !/^[\s\ufeff]|\s$/.test(String(bytes)),
  );
  const input = Buffer.concat(records.flatMap((bytes, i) => (isGood[i] ? [bytes, Buffer.from("\n")] : [])));
  let streamed = "";
  const onInvalid = () => {
    streamed += `${FAILS}\n`;
  };
  const size = 1 + random.below(random.pick([900, 200_000]));
  const chunks = random.times(Math.ceil(input.length / size), (i) =>
    input.subarray(i * size, (i + 1) * size),
  );
  for await (const chunk of transformLines(chunks, transform, { onInvalid }))
    streamed += Buffer.from(chunk).toString("latin1");
  const expected = results.flatMap((result, i) => (isGood[i] && result !== undefined ? flat(result) : []));
  assert.deepEqual({ steps, lines: streamed.split("\n") }, { steps, lines: [...expected, ""] });
  return results.map((result) => result && Buffer.from(result, "latin1").toString());
}
