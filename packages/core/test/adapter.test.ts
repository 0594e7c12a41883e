import { getEventListeners } from "node:events";
import { describe, expect, it } from "vitest";
import {
  changeTree,
  checkOptions,
  DETACH,
  describePath,
  fromSource,
  jsonRules,
  type LazySource,
  originalOf,
  pathOf,
  sourceOf,
  unlessAborted,
  withDialect,
} from "../src/adapter.js";
import { ARRAY, compileFilter, compileTransform, OBJECT, Value } from "../src/index.js";
import { rebuild } from "./support/oracle.js";

/** A source over a native, which notes what gets converted. */
function sourceOver(native, converted: string[]): LazySource {
  const json = () => {
    converted.push(JSON.stringify(native));
    return converted.at(-1);
  };
  if (typeof native !== "object") return { json };
  const entries = Array.isArray(native) ? [...native.entries()] : Object.entries(native);
  return {
    type: Array.isArray(native) ? ARRAY : OBJECT,
    json,
    member: (key) => (Object.hasOwn(native, key) ? sourceOver(native[key], converted) : undefined),
    members: () => entries.map(([key, member]) => [key, sourceOver(member, converted)]),
    detach: () => sourceOver(structuredClone(native), converted),
  };
}

describe("[A1] a Value from a source", () => {
  const native = { a: { b: 1, c: 2 }, list: [3, { d: 4 }], e: "é", empty: {} };

  it("converts only what is read", () => {
    const converted = [];
    const value = fromSource(sourceOver(native, converted));
    expect([value.get("a.b").asNumber(), value.get("list.1").value(), value.has("x"), value.size()]).toEqual([
      1,
      { d: 4 },
      false,
      4,
    ]);
    value.set("a.c", 5);
    expect(value.changes().map(({ path }) => path)).toEqual(["/a/c"]);
    expect(converted).toEqual(["1", '{"d":4}']);
  });

  it("reads, takes edits and duplicates like any other", () => {
    const value = fromSource(sourceOver(native, []));
    expect([rebuild(value.duplicate(), "looking up"), value.equals(native), String(value.bytes())]).toEqual([
      native,
      true,
      JSON.stringify(native),
    ]);
    const inner = fromSource(sourceOver(native, []));
    inner.get("list.1").set("d", 5);
    const copy = inner.duplicate();
    inner.remove("list.0");
    expect(() => inner.path("a").set("self", inner)).toThrow(/cycle/);
    expect([inner.value().list, copy.value().list]).toEqual([[{ d: 5 }], [3, { d: 5 }]]);
  });

  it("knows its source, also after edits, duplicate and detach", () => {
    const value = fromSource(sourceOver(native, []));
    expect(sourceOf(value.detach()).json()).toBe(JSON.stringify(native));
    value.set("a.c", 5);
    expect([sourceOf(value.duplicate().get("a.b")).json(), sourceOf(value.get("a.c"))]).toEqual([
      "1",
      undefined,
    ]);
    expect(value.detach().get("a.c").value()).toBe(5);
  });
});

describe("[A2] a dialect", () => {
  const dialect = {
    convert: (native) => (native instanceof Date ? { $date: native.getTime() } : undefined),
    isScalar: (object) => object.has("$date"),
  };

  it("converts natives put into a Value, its children and its duplicates", () => {
    const value = withDialect(Value.fromText('{"a":{"x":1}}'), dialect).duplicate();
    value.set("b.c", [new Date(1)]);
    value.get("b.c").push(new Date(2));
    value.merge({ a: new Date(3) });
    expect(value.text()).toBe('{"a":{"$date":3},"b":{"c":[{"$date":1},{"$date":2}]}}');
    expect(withDialect(new Date(4), dialect).text()).toBe('{"$date":4}');
  });

  it("is asked about numbers whose printed digits may be rounded", () => {
    const convert = (number) => (number > 0 ? "asked" : undefined);
    expect(withDialect([2 ** 53 - 1, 2 ** 53, -(2 ** 60)], { ...dialect, convert }).text()).toBe(
      '[9007199254740991,"asked",-1152921504606847000]',
    );
  });

  it("has rules of its own in filters", () => {
    const rules = {
      ...jsonRules,
      ...dialect,
      orderAgainst: (date) => (value) => value.get("$date")?.asNumber() - date,
    };
    const value = Value.fromText('{"at":[{"$date":5}]}');
    const queries = [{ at: { $gt: new Date(4) } }, { at: { $gt: new Date(5) } }, { "at.$date": 5 }];
    expect(queries.map((query) => compileFilter(query, { rules })(value))).toEqual([true, false, false]);
  });
});

it("[A3] pathOf and DETACH", () => {
  const value = Value.fromText('{"a":[0,{"b.c":1}]}');
  expect([pathOf(value), pathOf(value.get(["a", 1, "b.c"]))]).toEqual([[], ["a", 1, "b.c"]]);
  value.setAttachment("origin", { [DETACH]: (detached) => detached === value });
  expect(value.detach().getAttachment("origin")).toBe(true);
});

it("[A3] originalOf gives the input without its edits, unless it was put together from Values", () => {
  const native = { a: { b: 1 } };
  for (const value of [
    Value.fromText('{"a":{"b":1}}'),
    Value.from(native),
    fromSource(sourceOver(native, [])),
  ]) {
    value.set("a.b", 2);
    value.setAttachment("seen", true);
    expect([originalOf(value).text(), originalOf(value.path("a")).text()]).toEqual([
      '{"a":{"b":1}}',
      '{"b":1}',
    ]);
    expect(originalOf(value).getAttachment("seen")).toBeUndefined();
    expect(originalOf(value.pick(["a"]))).toBeUndefined();
  }
});

it("[A3] a dialect sees each detach", () => {
  const detached = (copy, from) => copy.setAttachment("edits", from.changes().length);
  const value = withDialect({ a: 1 }, { convert: () => undefined, isScalar: () => false, detached });
  value.set("a", 2);
  expect(value.detach().getAttachment("edits")).toBe(1);
});

it("[A3] a dialect sees each result of a transform", () => {
  const transformed = (result, from) => result.setAttachment("from", from.text());
  const value = withDialect({ a: 1 }, { convert: () => undefined, isScalar: () => false, transformed });
  for (const steps of [{ redact: ["a"] }, { select: { b: "a" } }])
    expect(compileTransform(steps)(value).getAttachment("from")).toBe('{"a":1}');
});

it("[A4] changeTree lists what was added and removed first, and counts from a duplicate if given one", () => {
  const outline = ({ op, key, before, after, members }) =>
    op === "edit" ? [key, members.map(outline)] : `${op} ${key} ${before} ${after}`;
  const value = Value.fromText('{"n":1,"list":["a","b","c"]}');
  value.set("n", 2);
  value.set("list.2", "C");
  const since = value.duplicate();
  value.remove("list.0");
  value.set("list.0", "B");
  const list = ['remove 0 "a" undefined', 'replace 0 "b" "B"'];
  expect(outline(changeTree(value))).toEqual([
    undefined,
    ["replace n 1 2", ["list", [...list, 'replace 1 "c" "C"']]],
  ]);
  expect(outline(changeTree(value, since))).toEqual([undefined, [["list", list]]]);
  expect(outline(changeTree(since, value))).toEqual([
    undefined,
    [["list", ['add 0 undefined "a"', 'replace 1 "B" "b"']]],
  ]);
  expect([changeTree(value, value.detach()).op, changeTree(value, value.duplicate())]).toEqual([
    "replace",
    undefined,
  ]);
});

it("[A5] unlessAborted ends any number of waits on one signal, and passes on what comes first", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  expect(await unlessAborted(1, signal)).toBe(1);
  await expect(unlessAborted(Promise.reject(new Error("own")), signal)).rejects.toThrow("own");
  const wait = () => unlessAborted(new Promise(() => {}), signal).catch((reason) => reason);
  const waits = Array.from({ length: 20 }, wait);
  expect(getEventListeners(signal, "abort")).toHaveLength(1);
  controller.abort("stop");
  expect(await Promise.all([...waits, wait()])).toEqual(Array(21).fill("stop"));
});

it("[A5] checkOptions and describePath word an adapter's errors as core does", () => {
  for (const options of [undefined, {}, { ttlMs: 1 }]) checkOptions("set", options, ["ttlMs"]);
  expect(() => checkOptions("set", { ttl: 1 }, ["ttlMs"])).toThrow(
    new TypeError("set has no option ttl; it takes ttlMs"),
  );
  expect(() => checkOptions("set", 60, ["ttlMs"])).toThrow(/must be of type object, not number/);
  expect([[], ["a", 0], ["a.b", "~"], Array(25).fill(0)].map(describePath)).toEqual([
    "the root",
    '"a.0"',
    '"/a.b/~0"',
    `"${Array(24).fill(0).join(".")}" and below`,
  ]);
});
