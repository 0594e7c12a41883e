import { afterEach, describe, expect, it, vi } from "vitest";
import { compileJsonPath, Value } from "../../src/index.js";
import { scanner } from "../../src/scan/active.js";

afterEach(() => vi.restoreAllMocks());

const nested = (depth: number, open: string, inner: string, close: string) =>
  open.repeat(depth) + inner + close.repeat(depth);

it.each([
  [`$.${"a".repeat(20_000)}`, "limit of 16384 characters"],
  [`$${".a".repeat(201)}`, "limit of 200"],
  [`$[?${nested(5000, "(", "@", ")")}]`, "limit of 200"],
  [`$${nested(3000, "[?@", "", "]")}`, "limit of 200"],
  [`$[?${nested(1000, "length(", "@", ")")} == 1]`, "limit of 200"],
  ["$[?match(@, '(a{200}){200}')]", "limit of 20000 parts"],
  ["$[?match(@, '(){99999999999}')]", "limit of 20000 parts"],
  [`$[?${Array(30).fill("match(@, 'a{999}')").join("||")}]`, "limit of 20000 parts"],
  [`$[?match(@, '${nested(101, "(", "a", ")")}')]`, "limit of 100"],
])("[J6] refuses a query past a limit at compile time (%#)", (query, message) => {
  expect(() => compileJsonPath(query)).toThrow(RangeError);
  expect(() => compileJsonPath(query)).toThrow(message);
});

it("[J6] runs a query at the limit of nesting", () => {
  const value = Value.fromText(nested(300, "[", "", "]"));
  for (const query of [`$${nested(200, "[?@", "", "]")}`, `$${"..*".repeat(200)}`]) {
    expect(compileJsonPath(query).first(value)).toBeDefined();
    expect(compileJsonPath(query).remove(value.duplicate())).toBe(1);
  }
});

it("[J6] stops a query whose matches or work multiply", () => {
  const value = Value.fromText(nested(41, "[", `"${"x".repeat(8000)}"`, "]"));
  const doubling = "[0,0]".repeat(40);
  const deep = Value.fromText(nested(1000, "[", "", "]"));
  expect(() => compileJsonPath("$..*..*").entries(deep)).toThrow(/limit .* matches/);
  expect(() => compileJsonPath(`$${doubling}[?@ == 'y']`).first(value)).toThrow(/limit .* steps/);
  expect(() => compileJsonPath(`$[?$${doubling}[?@ == 'y']]`).remove(value)).toThrow(/limit .* steps/);
  expect(compileJsonPath(`$${doubling}`).set(value, 0)).toBe(1);
});

it("[J6] allows a larger document more work", () => {
  const value = Value.from(["x".repeat(1_000_000)]);
  expect(compileJsonPath(`$[?${Array(200).fill("@ == 'y'").join("||")}]`).all(value)).toEqual([]);
});

it("[J6] runs a query from the root once, however many members a filter tests", () => {
  const value = Value.from(Array(3000).fill(1));
  expect(compileJsonPath("$[?$[?$[?count($..*) < 0]]]").all(value)).toEqual([]);
});

it("[J6] no document overflows the call stack", () => {
  const DEPTH = 16_000;
  const text = nested(DEPTH / 2, '{"a":[', '{"pin":1}', "]}");
  const open = () => Value.fromText(text, { maxDepth: DEPTH + 1 });
  const pins = compileJsonPath("$..pin");
  const edited = open();
  edited.set("b", 1);
  for (const value of [open(), edited]) {
    expect(pins.entries(value).map(([segments]) => segments.length)).toEqual([DEPTH + 1]);
    expect(compileJsonPath("$..*").all(value).length).toBeGreaterThan(DEPTH);
    expect(compileJsonPath("$[?@ == $.a]").all(value)).toHaveLength(1);
    expect(compileJsonPath("$..a..a..pin").set(value, (_, segments) => segments.length)).toBe(1);
    expect(value.text()).toContain(`{"pin":${DEPTH + 1}}`);
    expect([pins.remove(value), value.text().includes("pin")]).toEqual([1, false]);
  }
});

describe.each([
  ["records", (i) => `{"id":${i},"user":{"email":"secret"}}`, "[", "]"],
  ["members", (i) => `"k${i}":{"email":"secret"}`, "{", "}"],
  ["copies of one key", () => '"k":{"email":"secret"}', "{", "}"],
])("[J3] many %s in a large input", (_, member, open, close) => {
  const text = `${open}${Array.from({ length: 5000 }, (_, i) => member(i))}${close}`;

  it.each(["set", "remove"])("are scanned a few times by %s", (method) => {
    const scan = vi.spyOn(scanner(), "scan");
    const value = Value.fromText(text);
    compileJsonPath("$..email")[method](value, 0);
    const distinct = JSON.stringify(JSON.parse(text));
    expect(value.text()).toBe(distinct.replaceAll('"email":"secret"', method === "set" ? '"email":0' : ""));
    const scanned = scan.mock.calls.reduce((sum, [target]) => sum + target.to - target.from, 0);
    expect(scanned).toBeLessThan(6 * text.length);
  });
});

it("[J2] reads and edits an input with too many values for an ordinary tape", () => {
  const zeros = "0,".repeat(400_000);
  const value = Value.fromText(`{"a":[[${zeros}0],[0,{"pin":1}]],"b":{"pin":2},"b":{"pin":3}}`);
  const pins = compileJsonPath("$..pin");
  expect(pins.all(value).join()).toBe("1,3");
  expect(pins.remove(value)).toBe(2);
  expect(value.text().replace(zeros, "")).toBe('{"a":[[0],[0,{}]],"b":{}}');
});
