import { readdirSync, readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import {
  ARRAY,
  BOOLEAN,
  InvalidJson,
  NOT_JSON,
  NULL,
  NUMBER,
  OBJECT,
  STRING,
  Value,
} from "../../src/index.js";
import { oracle, readAlong, rebuild } from "../support/oracle.js";
import { describePublicSuite } from "../support/public-suites.js";
import { mutate, Random, randomJson } from "../support/random.js";
import { rounds, sampled } from "../support/rounds.js";

describePublicSuite("json-test-suite", (folder) => {
  it.each(readdirSync(folder).filter((name) => name.endsWith(".json")))("[V1] %s", (name) => {
    const file = readFileSync(folder + name);
    // Leading spacing is trimmed before the scan, so only an enclosing array moves a file across blocks.
    const shifted = (by: number) =>
      Buffer.concat([Buffer.from(`["${"x".repeat(by)}",`), file, Buffer.from("]")]);
    if (name[0] !== "i") expect(Value.fromBytes(file).type() !== NOT_JSON).toBe(name[0] === "y");
    const shifts = sampled([...Array(65).keys(), 65_525, 65_528, 65_531], 6);
    for (const bytes of [file, ...shifts.map(shifted)]) {
      const expected = oracle(bytes);
      const value = Value.fromBytes(bytes);
      expect(value.error() === undefined).toBe(expected !== undefined);
      if (expected !== undefined) expect([value.value(), rebuild(value)]).toEqual([expected, expected]);
    }
  });
});

describe("validity", () => {
  it("[V1] gives mutated documents the oracle's verdict and value", () => {
    const random = new Random(4);
    for (let i = 0; i < rounds(6000); i++) {
      const bytes = mutate(random, Buffer.from(randomJson(random, { repeatsKeys: true, depth: 3 })));
      const value = Value.fromBytes(bytes);
      expect(value.type() === NOT_JSON ? undefined : rebuild(value)).toEqual(oracle(bytes));
      expect(value.error()?.offset ?? 0).toBeLessThanOrEqual(bytes.length);
    }
  });

  it("[V1] numbers the types as Go does", () => {
    const types = ["?", "null", "true", "1", '""', "[]", "{}"].map((text) => Value.fromText(text).type());
    expect(types).toEqual([0, 1, 2, 3, 4, 5, 6]);
    expect([NOT_JSON, NULL, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT]).toEqual(types);
  });

  it("[V1] takes views, ArrayBuffers and bytes of another realm, and nothing else", () => {
    const padded = new TextEncoder().encode('xx{"a":[1]}yy');
    expect(Value.fromBytes(padded.subarray(2, -2)).path("a").bytes()).toEqual(Buffer.from("[1]"));
    expect(Value.fromBytes(padded.slice(2, -2).buffer).value()).toEqual({ a: [1] });
    expect(Value.fromBytes(runInNewContext("new Uint8Array([91, 55, 93])")).value()).toEqual([7]);
    expect(() => Value.fromBytes("{}")).toThrow(/use Value.fromText/);
    expect(() => Value.fromText(null)).toThrow(/takes a string, not null/);
  });

  it("[V2] skips a byte order mark, which bytes() keeps and text() drops", () => {
    for (const value of [
      Value.fromBytes(Buffer.from('\ufeff{"a":"\ufeffb"}')),
      Value.fromText('\ufeff{"a":"\ufeffb"}'),
    ]) {
      expect(value.path("a").asString()).toBe("\ufeffb");
      expect(value.text()).toBe('{"a":"\ufeffb"}');
      expect(Value.from([value]).text()).toBe('[{"a":"\ufeffb"}]');
      value.set("a", 1);
      expect([value.bytes(), value.text()]).toEqual([Buffer.from('\ufeff{"a":1}'), '{"a":1}']);
    }
  });

  it.each([
    [" \n", 2, "line 2, column 1: the input is empty"],
    ['{"a":[1', 7, "line 1, column 8: cut short"],
    ['"é', 3, "column 3: cut short inside a string"],
    ["tru", 3, "cut short"],
    ['{\n  "a": 1,\n}', 10, "line 2, column 9: trailing comma"],
    ["[1,]", 2, "trailing comma"],
    ["{\n// why\n}", 2, "line 2, column 1: comments"],
    ["[1 /* x */]", 3, "comments"],
    ["{'a':1}", 1, "single quotes"],
    ["{“a”:1}", 1, "curly quotes"],
    ["{a:1}", 1, "a key needs double quotes"],
    ["[NaN]", 1, "NaN is not a JSON number"],
    ["[-Infinity]", 2, "Infinity is not a JSON number"],
    ["[01]", 2, "malformed number"],
    ["[1.]", 3, "malformed number"],
    ["[True]", 1, "True is not a JSON value"],
    ['{"a" 1}', 5, "expected a colon"],
    ["[1}", 2, "expected a comma or the closing bracket"],
    ['"C:\\dir"', 4, "bad escape"],
    ['"a\tb"', 2, "control character 0x09"],
    ["{}\n{}\n", 3, "text after the document (JSON Lines? read it with readValues)"],
    ['"\ud800"', 1, "lone surrogate"],
    [Buffer.from('{"a":"café"}', "latin1"), 9, "not UTF-8: byte 0xe9 (Windows-1252"],
    [Buffer.from("\ufeff{}", "utf16le"), 0, "UTF-16"],
    [Buffer.from("{}", "utf16le"), 0, "UTF-16"],
    [Buffer.from("{}", "utf16le").swap16(), 0, "UTF-16"],
    [gzipSync("{}"), 0, "gzip"],
  ])("[V3] explains %j", (input, offset, message) => {
    const error = (typeof input === "string" ? Value.fromText(input) : Value.fromBytes(input)).error();
    expect(error).toBeInstanceOf(InvalidJson);
    expect(error).toBeInstanceOf(SyntaxError);
    expect(error.message).toContain(message);
    expect(error.offset).toBe(offset);
    expect(() => Value.parse(input)).toThrow(error.message);
  });

  it("[V4] lets lookups in NOT_JSON miss, and keeps its bytes", () => {
    const bytes = Buffer.from('{"a":1,');
    const value = Value.fromBytes(bytes);
    expect([value.get("a"), value.size(), value.value(), [...value.keys()], value.setPath("a", 2)]).toEqual([
      undefined,
      0,
      null,
      [],
      false,
    ]);
    expect(() => value.set("a", 2)).toThrow(/is not JSON.*cut short/);
    expect(() =>
      value.patch([
        { op: "add", path: "", value: {} },
        { op: "remove", path: "/x" },
      ]),
    ).toThrow(RangeError);
    expect(value.bytes()).toBe(bytes);
    value.set("", [1]);
    expect([value.text(), value.error()]).toEqual(["[1]", undefined]);
  });

  it("[V5] applies maxDepth and maxBytes at their exact bounds", () => {
    const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);
    expect(Value.fromText(nested(1024)).type()).toBe(ARRAY);
    expect(Value.fromText(nested(1025)).error()).toMatchObject({
      offset: 1024,
      message: expect.stringContaining("maxDepth"),
    });
    expect(Value.fromText(nested(5000), { maxDepth: 5000 }).type()).toBe(ARRAY);
    expect(Value.fromText(nested(5001), { maxDepth: 5000 }).type()).toBe(NOT_JSON);
    expect(Value.fromText('"é"', { maxBytes: 4 }).type()).toBe(STRING);
    expect(Value.fromText('"é"', { maxBytes: 3 }).error().message).toContain("limit of 3 bytes (maxBytes)");
    expect(() => Value.fromText("1", { maxDepth: -1 })).toThrow(/maxDepth must be a whole number/);
  });

  it("[V5] never overflows the call stack", () => {
    const depth = 50_000;
    const text = `${'{"a":'.repeat(depth)}9007199254740993${"}".repeat(depth)}`;
    const value = Value.fromText(text, { maxDepth: Number.POSITIVE_INFINITY });
    const path = Array(depth).fill("a");
    const rebuilt = Value.from(value.value({ bigint: true }));
    expect(rebuilt.text()).toBe(text);
    const merged = Value.from({});
    merged.merge(value);
    const grown = Value.from({});
    grown.set(path, 9007199254740993n);
    expect([merged.equals(value), grown.duplicate().text(), value.pick([path]).text()]).toEqual([
      true,
      text,
      text,
    ]);
    value.set(path, 2);
    expect([value.changes().length, value.equals(rebuilt)]).toEqual([1, false]);
  });

  it("[V6] gives a repeated key its last value at its first place, and unescapes keys", () => {
    const value = Value.fromText('{"\\u0069d":1,"__proto__":2,"id":3}');
    expect([...value.entries()].map(([key, member]) => key + member)).toEqual(["id3", "__proto__2"]);
    expect([value.path("id").asNumber(), value.size(), value.has("constructor")]).toEqual([3, 2, false]);
  });

  it("[V7] answers alike however many other documents were read in between", () => {
    const random = new Random(5);
    const large = () => `[${random.times(300, () => randomJson(random))}]`;
    const texts = [...random.times(600, () => randomJson(random, { repeatsKeys: true })), large(), large()];
    const values = texts.map((text) => Value.fromText(text));
    for (const how of ["looking up", "iterating", "looking up"] as const) {
      for (const [i, value] of values.entries()) expect(rebuild(value, how)).toEqual(JSON.parse(texts[i]));
    }
  });

  it("[V9] reads trusted input as it reads checked input", () => {
    const random = new Random(6);
    const texts = [
      ...random.times(400, () => randomJson(random)),
      `[${random.times(250, () => randomJson(random))}]`,
    ];
    for (const text of texts) {
      const bytes = Buffer.from(text);
      const open = () => Value.fromBytes(bytes, { trusted: true });
      const shared = open();
      const expected = JSON.parse(text);
      expect([readAlong(open, expected), readAlong(() => shared, expected), rebuild(open())]).toEqual([
        expected,
        expected,
        expected,
      ]);
      expect([open().get(["no such key"]), open().get([1000])]).toEqual([undefined, undefined]);
    }
  });

  it("[V9] ends on every prefix and mutation of trusted input, with only its own errors", () => {
    const random = new Random(7);
    const text = '{"a":{"b":[1,"x\\"",{"c":null}],"\\u0069d":-2.5},"b":[[],{ },"é"] , "c":true}';
    const inputs = [...Array(text.length).keys()].map((end) => Buffer.from(text).subarray(0, end));
    const uses = [
      (value) => ["a.b.2.c", "a.id", "b.2", "c", "z"].map((path) => value.get(path)?.value()),
      (value) => [value.value({ bigint: true }), value.get("a.id")?.asBigInt()],
      (value) => rebuild(value),
      (value) => value.get("b")?.size(),
      (value) => [
        value.get("a")?.setPath("n", 1),
        value.get("b")?.setIndex(1, 2),
        value.text(),
        value.changes().length,
      ],
      (value) => [value.remove("a.b.0"), value.remove("c"), value.duplicate().text()],
    ];
    for (const bytes of [...inputs, ...random.times(rounds(3000), () => mutate(random, Buffer.from(text)))]) {
      for (const use of uses) {
        // Whatever the scanner saw before, and whatever lies behind the view, must not show.
        const outcomes = ['"]}]}', '1,"c":7}'].map((junk) => {
          Value.fromText(text + junk.repeat(40), { trusted: true }).get("z");
          try {
            return use(
              Value.fromBytes(Buffer.concat([bytes, Buffer.from(junk)]).subarray(0, bytes.length), {
                trusted: true,
              }),
            );
          } catch (error) {
            if (!(error instanceof InvalidJson)) throw error;
            return error.message;
          }
        });
        expect(outcomes[0]).toEqual(outcomes[1]);
      }
    }
  });

  it("[V10] detaches to a copy of just its own bytes", () => {
    const bytes = Buffer.from('{"a":{"b":1.10},"c":2}');
    const member = Value.fromBytes(bytes).path("a");
    member.setAttachment("seen", true);
    const detached = member.detach();
    bytes.fill(0);
    expect([detached.text(), detached.bytes().buffer.byteLength, detached.getAttachment("seen")]).toEqual([
      '{"b":1.10}',
      10,
      true,
    ]);
    const shallow = Value.fromText("[]", { maxDepth: 1 });
    shallow.push([[1]]);
    expect(shallow.detach().value()).toEqual([[[1]]]);
    expect(Value.fromText("[[]]", { maxDepth: 1 }).detach().type()).toBe(NOT_JSON);
  });
});
