// The kernel against the general route, both against plain objects, and what only the kernel can get wrong.

import { describe, expect, it } from "vitest";
import { tallyLines } from "../src/adapter.js";
import { compileFilter, compileTransform, readValues, Value } from "../src/index.js";
import { mutate, Random, spell } from "./support/random.js";
import { rounds } from "./support/rounds.js";
import { byHand, meaningOf } from "./support/transform-by-hand.js";
import { compareRoutes, FAILS, randomRecord, randomSteps } from "./support/transforms.js";

const buffers = (texts: string[]) => texts.map((text) => Buffer.from(text));

async function tallied(steps, records: string[]) {
  const tally = { read: 0, matched: 0, written: 0, fast: 0 };
  const input = Buffer.from(`${records.join("\n")}\n`);
  const chunks = [];
  for await (const chunk of tallyLines(input, compileTransform(steps), {}, { tally })) chunks.push(chunk);
  return { ...tally, lines: String(Buffer.concat(chunks)).split("\n").slice(0, -1) };
}

describe("the two routes", () => {
  it("[X1] give the same bytes for random steps and records, damaged ones too", async () => {
    const random = new Random(23);
    for (let round = 0; round < rounds(250); round++) {
      const records = buffers(random.times(20, () => randomRecord(random)));
      await compareRoutes(random, randomSteps(random), [...records, mutate(random, records[0])]);
    }
  });

  it("[X1] give what the steps give by hand on plain objects", async () => {
    const random = new Random(24);
    const words = [
      "a",
      " debug",
      "\n",
      '"',
      "\\",
      "é",
      "😀",
      " ada@ex.io ",
      " zoë%40ex.io ",
      " p@1.0.0 ",
      " 10.0.0.1:80 ",
      " ORD-7 ",
    ];
    const outcomes = new Set();
    for (let round = 0; round < rounds(300); round++) {
      const steps = randomSteps(random);
      const text = JSON.stringify(steps, (_, x) =>
        typeof x === "bigint" || x instanceof RegExp ? String(x) : x,
      );
      // By hand, these would see into strings, or into the earlier copies of a key; and masks would not overlap.
      if (/\?@|\\\\\*/.test(text) || /\$/.test(JSON.stringify(steps.select ?? ""))) continue;
      const isFlat = steps.rename || steps.select;
      if (isFlat && text.includes('{\\"id')) continue;
      const palette = {
        words: isFlat ? words.filter((word) => word !== '"') : words,
        oddKeys: ["a.b", 'q"', "😀", ""],
        encodings: isFlat ? 0 : 2,
      };
      const records = random.times(20, () => randomRecord(random, palette));
      const results = await compareRoutes(random, steps, buffers(records));
      for (const [i, result] of results.entries()) {
        let expected: unknown;
        try {
          expected = byHand(steps, records[i]);
        } catch (error) {
          if (!/^Cannot/.test(error.message)) throw error;
          expected = FAILS;
        }
        const actual = result === undefined || result === FAILS ? result : meaningOf(JSON.parse(result));
        // A rename can also fail in an earlier copy of a key, which plain objects do not have.
        const hasRepeats = () => /"(\w+)".*"\1"|\\u/s.test(records[i]);
        if (actual === FAILS && steps.rename && expected !== FAILS && hasRepeats()) continue;
        expect({ text, record: records[i], actual }).toEqual({ text, record: records[i], actual: expected });
        outcomes.add(typeof actual);
      }
    }
    expect([...outcomes].sort()).toEqual(["object", "string", "undefined"]);
  });

  it("[X15] agree on records that outgrow the window, and on output that outgrows the kernel's memory", async () => {
    const random = new Random(25);
    const wide = (count: number, make) => `{"a":[${random.times(count, make)}],"id":1}`;
    const records = buffers([
      wide(300, () => randomRecord(random)),
      wide(34_000, () => "0"),
      wide(1_100, () => `"${"x".repeat(1_000)}"`),
      `${"[".repeat(1_000)}{"id":1}${"]".repeat(1_000)}`,
      wide(6_000, () => '"a@b.co"'),
      JSON.stringify({ a: wide(20_000, () => "0"), b: JSON.stringify(wide(3_000, () => '{"id":1}')) }),
      JSON.stringify({ a: `${"[".repeat(3_000)}{"id":1}${"]".repeat(3_000)}` }),
      ...random.times(260, (i) => `{"id":${i},"a":[1,2]}`),
    ]);
    for (const steps of [
      { redact: ["$.a[*]", "$..id"], mask: ["email"] },
      { set: { "$..id": (id) => [id], "$.id": "x".repeat(9_000) } },
      { set: { c: "x".repeat(9_000) }, remove: ["$..id"], select: { a: "", b: "", c: "" } },
      { set: { b: "x".repeat(300_000) }, where: { id: 2 } },
    ])
      await compareRoutes(random, steps, records);
    // The longest tape that the kernel can be given.
    const densest = Value.fromText(wide(524_280, () => "0"));
    expect(compileTransform({ set: { id: 2 }, select: { id: "id" } })(densest).text()).toBe('{"id":2}');
  });

  it("[S14] decide `where` alike", async () => {
    const random = new Random(26);
    const records = random.times(300, () => randomRecord(random));
    const input = Buffer.from(records.join("\n"));
    for (let round = 0; round < rounds(400); round++) {
      const { where } = randomSteps(random);
      if (typeof where !== "object") continue;
      const kept = [];
      for await (const record of readValues(input, { where })) kept.push(record.text());
      const matches = compileFilter(where);
      expect({ where, kept }).toEqual({
        where,
        kept: records.filter((record) => matches(Value.fromText(record))),
      });
    }
  });
});

it("[X9] no planted secret survives, however it is wrapped or spelled", async () => {
  const random = new Random(27);
  const steps = { remove: ["$..pin"], redact: [/token/iy, "$..ssn"], mask: ["email", "ip", /key-\w+/g] };
  const string = (text: string) => spell(random, text);
  const secret = () =>
    random.pick([
      () =>
        `{${string(random.pick(["pin", "ssn", "X-Token"]))}:${random.pick([string("SECRET"), '{"a":["SECRET"]}', "7357"])}}`,
      () =>
        string(
          `\n"${random.pick(["SECRET@a.io", "é.SECRET%40a.io", "73.57.1.1", "7357::1", "key-SECRET"])}\n\udc00`.slice(
            0,
            -random.below(2) || undefined,
          ),
        ),
      () => `{${string("SECRET@a.io")}:1}`,
    ])();
  const wrapped = (json: string) =>
    random.pick([string(json), `[1, ${json}]`, `{"a":${json},${string("a")}:0}`, `{"b":0,"b" : ${json}}`]);
  const records = random.times(1500, () => random.times(random.below(6), () => 0).reduce(wrapped, secret()));
  const unescaped = (text: string): string => {
    const once = text.replace(/\\u([\da-f]{4})/g, (_, code) =>
      String.fromCharCode(Number.parseInt(code, 16)),
    );
    return once === text ? text : unescaped(once.replaceAll("\\\\", "\\"));
  };
  const leaks = (text: string) => /SECRET|73\.?57/.test(unescaped(text).replaceAll("\\", ""));
  expect(records.filter(leaks).length).toBeGreaterThan(1400);
  const results = await compareRoutes(random, steps, buffers(records));
  expect(results.filter((result) => result === FAILS || leaks(result))).toEqual([]);
});

describe("the kernel", () => {
  it("settles every kind of step by itself", async () => {
    const record =
      '{"level": "info", "msg": "a\\n1.2.3.4 a@b.co", "l": [{"c": 1}], "b": "{\\"Token\\":\\"\\u00e9\\"}", "\\u00e9": 1}';
    const steps = {
      where: { level: { $in: ["warn", "info"] }, é: { $gte: 1 }, x: { $exists: false } },
      set: { "e.f": 1, "$.l[0].c": 2 },
      remove: ["level"],
      redact: [/token/i, "$.*.x"],
      mask: ["email", "ip", /ORD/],
      rename: { msg: "m" },
      select: { m: "m", c: "l.0.c", o: { b: "b", e: "e" } },
    };
    expect(await tallied(steps, Array(50).fill(record))).toMatchObject({
      read: 50,
      fast: 50,
      lines: Array(50).fill('{"m":"a\\n*** ***","c":2,"o":{"b":"{\\"Token\\":\\"***\\"}","e":{"f":1}}}'),
    });
  });

  it("tests a pattern once for each distinct key, and copes with more keys than it can remember", async () => {
    const { test } = RegExp.prototype;
    let calls = 0;
    RegExp.prototype.test = function (text) {
      calls += Number(this.source === "7$");
      return test.call(this, text);
    };
    const few = await tallied({ redact: [/7$/] }, Array(500).fill('{"k6":1,"k7":{"k8":1}}')).finally(() => {
      RegExp.prototype.test = test;
    });
    expect([few.fast, calls]).toEqual([500, 2]);
    const many = await tallied(
      { redact: [/7$/] },
      Array.from({ length: 20_000 }, (_, i) => `{"key${i}":0}`),
    );
    expect(many.fast).toBe(20_000);
    expect(many.lines.every((line, i) => line === `{"key${i}":${i % 10 === 7 ? '"***"' : 0}}`)).toBe(true);
  });

  it("keeps transforms apart when a function runs so many that its memory is cleared", async () => {
    const churn = (n: Value) => {
      const filler = compileTransform({ set: { a: "x".repeat(15_000) }, select: { a: "a", n: "n" } });
      return filler(Value.fromText(`{"n":${n}}`)).get("n");
    };
    const records = Array.from({ length: 60 }, (_, i) => `{"n":${i},"p":"${"y".repeat(3_000)}"}`);
    const { lines } = await tallied({ where: { n: { $gte: 1 } }, set: { n: churn }, redact: ["p"] }, records);
    expect(lines).toEqual(records.map((_, i) => `{"n":${i},"p":"***"}`).slice(1));
  });
});
