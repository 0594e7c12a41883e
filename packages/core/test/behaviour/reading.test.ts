import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Undefined, Value } from "../../src/index.js";
import { rebuild } from "../support/oracle.js";
import { KEYS, Random, randomJson } from "../support/random.js";
import { rounds } from "../support/rounds.js";

const json = Value.fromText;

describe("reading", () => {
  it("[R1] throws Undefined from path and index", () => {
    const value = json('{"a.b":[7]}');
    expect(value.path("a.b").index(0).value()).toBe(7);
    expect(() => value.path("price")).toThrow(new Undefined("price"));
    expect(new Undefined("price")).toMatchObject({ path: "price", message: "price is not defined" });
    for (const i of [1, -1, 0.5, Number.NaN])
      expect(() => value.path("a.b").index(i)).toThrow(/^not defined$/);
    expect(() => value.index(0)).toThrow(Undefined);
    expect(() => value.path("a.b").path("0")).toThrow(Undefined);
  });

  it.each([
    ["items.0.sku", '"x"'],
    ["/items/0/sku", '"x"'],
    [["items", 0, "sku"], '"x"'],
    [["items", "0"], undefined],
    ["items.00", undefined],
    ["/items/-", undefined],
    ["0", "1"],
    [[0], undefined],
    ["a.b", undefined],
    [["a.b"], "2"],
    ["/~0~1", "3"],
    ["/", "null"],
    ["items.length", undefined],
  ])("[R2] follows %j", (path, expected) => {
    const value = json('{"items":[{"sku":"x"}],"0":1,"a.b":2,"~/":3,"":null}');
    expect([value.get(path)?.text(), value.has(path), value.getMany([path])[0]?.text()]).toEqual([
      expected,
      expected !== undefined,
      expected,
    ]);
  });

  it("[R2] gives the Value itself for the empty path, and refuses what is no path", () => {
    const value = json("{}");
    expect(value.get("")).toBe(value);
    expect(() => value.get("/a~2")).toThrow(/no JSON Pointer/);
    expect(() => value.get(undefined)).toThrow(/A path must be/);
    expect(() => value.get([null])).toThrow(/A key must be a string/);
  });

  it("[R3] picks members with their raw bytes, independently of the source", () => {
    const value = json('{"a":{"b":1.0,"c":[ 2 ],"d":3},"e":"\\u00e9","f":[{"g":1}]}');
    const picked = value.pick(["a.b", "a.c", "e", "e.x", "x.y"]);
    expect([picked.text(), picked.changes()]).toEqual(['{"a":{"b":1.0,"c":[ 2 ]},"e":"\\u00e9"}', []]);
    picked.get("a.c").push(1);
    expect(value.get("a.c").size()).toBe(1);
    for (const paths of [
      ["a", "a.b"],
      ["a.b", "a"],
    ])
      expect(value.pick(paths).path("a").size()).toBe(3);
    expect(() => value.pick([["f", 0]])).toThrow(/compileProjection/);
  });

  it("[R4] reads scalars without coercion", () => {
    const read = (text) => [
      json(text).asString(),
      json(text).asNumber(),
      json(text).asBoolean(),
      json(text).asBigInt(),
    ];
    expect(read('"1"')).toEqual(["1", undefined, undefined, undefined]);
    expect(read("1")).toEqual([undefined, 1, undefined, 1n]);
    expect(read("false")).toEqual([undefined, undefined, false, undefined]);
    const integers = [
      "1.0",
      "1e3",
      "-120e-1",
      "-0",
      "0e99999",
      "9007199254740993",
      "1.5",
      "1e-1",
      "1e10000",
      "1e99999999999999999999",
    ];
    expect(integers.map((text) => json(text).asBigInt())).toEqual([
      1n,
      1000n,
      -12n,
      0n,
      0n,
      9007199254740993n,
      ...Array(4),
    ]);
    expect(json("1e9999").asBigInt()).toBe(10n ** 9999n);
  });

  it("[R4] reads every number as JSON.parse does", () => {
    const numbers = fc.stringMatching(/^-?(0|[1-9][0-9]{0,19})(\.[0-9]{1,19})?([eE][+-]?[0-9]{1,3})?$/);
    fc.assert(
      fc.property(numbers, (text) => Object.is(json(text).asNumber(), JSON.parse(text))),
      { seed: 1, numRuns: rounds(20_000) },
    );
  });

  it("[R5] iterates in document order, over the members that were there at the call", () => {
    const value = json('{"b":[1,2],"2":0,"1":0}');
    expect([...value.keys()]).toEqual(["b", "2", "1"]);
    for (const element of value.path("b").elements()) value.path("b").push(element.asNumber() * 2);
    expect(value.path("b").text()).toBe("[1,2,2,4]");
    expect([[...value.elements()], [...value.path("b").entries()], json('"abc"').size()]).toEqual([
      [],
      [],
      0,
    ]);
  });

  it.each([
    ['{"a":1,"b":[ "\\u00e9" ]}', '{"b":["é"],"a":10e-1}', true],
    ['{"a":1,"a":2}', '{"a":2}', true],
    ["-0", "0.0", true],
    ["1e23", "100000000000000000000000", true],
    ["9007199254740993", "9007199254740992", false],
    ["1e400", "1e401", false],
    ["[1,2]", "[2,1]", false],
    ['{"a":null}', '{"b":null}', false],
    ['{"a":1}', '{"a":1,"b":1}', false],
    ["[]", "{}", false],
    ["nope", "null", false],
  ])("[R6] compares %s with %s", (a, b, expected) => {
    expect([json(a).equals(json(b)), json(b).equals(json(a))]).toEqual([expected, expected]);
  });

  it("[R7] builds fresh natives, with bigints on request", () => {
    const value = json('{"__proto__":[9007199254740993,9007199254740991,1e30],"s":"12345678901234567"}');
    expect(value.value()).not.toBe(value.value());
    expect(Object.entries(value.value({ bigint: true }))).toEqual([
      ["__proto__", [9007199254740993n, 9007199254740991, 1e30]],
      ["s", "12345678901234567"],
    ]);
    expect(() => json("1".repeat(10_001)).value({ bigint: true })).toThrow(/10000 digits/);
  });

  it("[R8] shows itself to JSON.stringify, String and inspect", () => {
    const value = json('{\n "a": 1.0\n}');
    expect([JSON.stringify([value]), String(value), inspect(value)]).toEqual([
      '[{"a":1}]',
      '{\n "a": 1.0\n}',
      'Value({ "a": 1.0 })',
    ]);
    expect(inspect(Value.from("é".repeat(500)))).toMatch(/^Value\("é{50}\.\.\. 1002 bytes\)$/);
    expect(inspect(json("["))).toMatch(/NOT_JSON.*cut short/);
  });
});

it.each([false, true])("[R2] [R3] getMany and pick agree with plain objects (trusted: %s)", (trusted) => {
  const random = new Random(11);
  const isObject = (x) => typeof x === "object" && x !== null && !Array.isArray(x);
  const at = (x, key) =>
    (typeof key === "string" ? isObject(x) : Array.isArray(x)) && Object.hasOwn(x, key) ? x[key] : undefined;
  for (let i = 0; i < rounds(1500); i++) {
    const filler = i % 100 === 0 ? random.times(9000, (n) => `"f${n}":${n},`).join("") : "";
    const text = `{"a":${randomJson(random, { repeatsKeys: !trusted })},${filler}"\\u0062":${randomJson(random)}}`;
    const value = json(text, { trusted });
    if (i % 3 === 0) value.set("c", { id: 1 });
    const native = rebuild(value.duplicate());
    const paths = random.times(1 + random.below(12), () => {
      const path = [];
      for (let x = native; path.length === 0 || (x !== undefined && !random.oneIn(4)); x = at(x, path.at(-1)))
        path.push(
          Array.isArray(x)
            ? random.below(4)
            : random.pick([...Object.keys(Object(x)).slice(-9), random.pick(KEYS)]),
        );
      return path;
    });
    const follow = (x, path) => path.reduce(at, x);
    expect(value.getMany(paths).map((found) => found && rebuild(found))).toEqual(
      paths.map((path) => follow(native, path)),
    );

    const byKeys = paths.filter((path) => path.every((key) => typeof key === "string"));
    const kept = (x, wanted) =>
      wanted.some((path) => path.length === 0)
        ? x
        : Object.fromEntries(
            [...new Set(wanted.map(([key]) => key))].map((key) => [
              key,
              kept(
                x[key],
                wanted.filter((path) => path[0] === key).map((path) => path.slice(1)),
              ),
            ]),
          );
    const expected = kept(
      native,
      byKeys.filter((path) => follow(native, path) !== undefined),
    );
    const picked = value.pick(byKeys);
    const written = Value.parse(picked.bytes());
    expect([rebuild(written), [...written.keys()], rebuild(picked)]).toEqual([
      expected,
      Object.keys(expected),
      expected,
    ]);
  }
});

it("[R2] getMany sees a list of paths that has changed since the last call", () => {
  const value = json('{"a":{"x":1,"y":2},"b":3}');
  const paths = [["a", "x"], "b"];
  const read = () => value.getMany(paths).join();
  expect(read()).toBe("1,3");
  paths[0][1] = "y";
  paths[1] = "a.x";
  expect(read()).toBe("2,1");
});
