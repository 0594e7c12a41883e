import { afterEach, describe, expect, it, vi } from "vitest";
import { compileJsonPath, InvalidJson, Value } from "../../src/index.js";
import { scanner } from "../../src/scan/active.js";
import { KINDS } from "../support/kinds.js";

afterEach(() => vi.restoreAllMocks());

const texts = (query, value: Value) =>
  compileJsonPath(query)
    .all(value)
    .map((match) => match.text());
const found = (query, text: string) => texts(query, Value.fromText(text)).join(" ");

function edit(text: string, query, ...replacement: unknown[]): [number, string] {
  const value = Value.fromText(text);
  const path = compileJsonPath(query);
  return [replacement.length === 0 ? path.remove(value) : path.set(value, replacement[0]), value.text()];
}

describe("reading", () => {
  it.each([
    ["$..a", '{"x":{"a":1},"a":2,"y":[{"a":{"a":3}}]}', '2 1 {"a":3} 3'],
    [["$.b", "$.a", "$.b"], '{"a":1,"b":2}', "2 1 2"],
    [[], "[1]", ""],
    ["$.*", '{"b":1,"2":2,"1":3}', "1 2 3"],
    ["$.*", '{"a":1,"b":2,"\\u0061":3}', "3 2"],
    ["$..k", '{"a":{"k":1},"b":{"k":2},"\\u0061":{"\\u006b":3,"c":{"k":4,"k":5}}}', "3 5 2"],
    ["$..['b','a']", '[{"a":1,"b":2},{"c":{"b":3}}]', "2 1 3"],
    ["$.__proto__.é.😀", '{"__proto__":{"\\u00e9":{"😀":1}}}', "1"],
    ["$['0']", "[1]", ""],
    ["$[0]", '{"0":1}', ""],
    ["$[4294967296,-4294967297]", "[1]", ""],
    ["$[-9007199254740991:9007199254740991:2]", "[0,1,2]", "0 2"],
    ["$[?@.a <= @.b]", '[{"a":[1],"b":[1.0]},{},{"a":false,"b":true},{"a":1}]', '{"a":[1],"b":[1.0]} {}'],
    ["$[?1 < @ && 3 >= @]", '[1,2,3,4,"2"]', "2 3"],
    ["$[?@ > '\\uffff']", '["😀","\\ud83d\\ude00","a"]', '"😀" "\\ud83d\\ude00"'],
    ["$[?length(@) == 2]", '["😀é",{"a":1,"a":2},{"a":1,"b":2},22]', '"😀é" {"a":1,"b":2}'],
    ["$[?count(@[*,*]) == @[0]]", "[[2],[3]]", "[2]"],
    ["$[?count(@.*) < length(@[0])]", '[["ab"],["a"]]', '["ab"]'],
    ["$.a[?@ == value($..b)]", '{"a":[1,2],"c":{"b":2}}', "2"],
    ["$[?length(@) == $.none]", '[1,"a"]', "1"],
    ["$[?@[ 0 ]]", "[[1],[]]", "[1]"],
  ])("[J2] %s in %s", (query, text, expected) => {
    expect(found(query, text)).toBe(expected);
    if (!text.includes("u0061") && !text.includes('"a":2}'))
      expect(texts(query, KINDS.trusted(text)).join(" ")).toBe(expected);
  });

  it("[J1] compares integers exactly", () => {
    const text = "[9007199254740992,9007199254740993,9.007199254740993e15,1e400]";
    expect(found("$[?@ == 9007199254740993]", text)).toBe("9007199254740993 9.007199254740993e15");
    expect(found("$[?@ < $[1]]", text)).toBe("9007199254740992");
    expect(found("$[?@ > 1e399]", text)).toBe("1e400");
  });

  it.each(Object.keys(KINDS))("[J2] gives live Values, and segments that lead to them: %s", (kind) => {
    const value = KINDS[kind]('{"a":[{"b":{"c":1}}],"a.b":{"b":{}}}');
    const entries = compileJsonPath("$..b").entries(value);
    expect(entries.map(([segments]) => segments)).toEqual([
      ["a", 0, "b"],
      ["a.b", "b"],
    ]);
    for (const [segments, match] of entries) match.set("at", segments.length);
    expect(entries.map(([segments]) => value.get([...segments, "at"]).value())).toEqual([3, 2]);
    expect(compileJsonPath("$").first(value)).toBe(value);
  });

  it("[J2] `first` does not look for the rest", () => {
    const value = Value.fromText(JSON.stringify(Array(5000).fill({ user: { email: "a@example.com" } })));
    value.type();
    const scan = vi.spyOn(scanner(), "scan");
    for (const query of ["$..email", "$[*].user.email", "$[?@.user].user.email"])
      expect(compileJsonPath(query).first(value).asString()).toBe("a@example.com");
    expect(scan.mock.calls.length).toBeLessThan(10);
  });

  it("[J5] finds nothing in NOT_JSON, and refuses to edit it", () => {
    const [query, value] = [compileJsonPath(["$", "$..pin"]), Value.fromText('{"pin":1')];
    expect([query.all(value), query.first(value), query.entries(value)]).toEqual([[], undefined, []]);
    expect(() => query.set(value, 0)).toThrow(InvalidJson);
    expect(() => query.remove(value)).toThrow(InvalidJson);
    expect(() => compileJsonPath([]).remove(value)).toThrow(InvalidJson);
    expect(() => query.all({ pin: 1 })).toThrow("Expected a Value");
  });
});

it.each([
  ["user.name", 'position 0: expected "$" but found "u"'],
  ["$.first-name", 'position 7: expected "." or "[" but found "-"; write other keys in brackets'],
  ["$.items.0", "position 8: expected a name"],
  ["$.a ", "position 3"],
  ["$[a]", "position 2: expected a quoted name"],
  ["$['a]", "position 2: the string does not close"],
  ["$[01]", "position 2: an integer cannot have a leading zero"],
  ["$[?@.a = 1]", 'position 7: equality is written "=="'],
  ["$[?@.a === 1]", 'equality is written "=="'],
  ["$[?@.* == 1]", "position 3: one value is needed here"],
  ["$[?@[ 0 ] == 1]", "cannot have spaces inside its brackets"],
  ["$[?!@.a == 1]", "needs parentheses"],
  ["$[?!!@.a]", "position 4"],
  ["$[?(@.a) == 1]", "position 9"],
  ["$[?length(@)]", "length() must be compared"],
  ["$[?length (@) == 1]", "position 3"],
  ["$[?length(match(@, 'a')) == 1]", "match() is a test by itself"],
  ["$[?count(value(@)) == 1]", "count() takes one query"],
  ["$[?size(@) == 1]", "size() is none of"],
  ["$[?match(@, '\\d')]", "write \\\\ for a backslash"],
])("[J1] says what is wrong with %s", (query, message) => {
  expect(() => compileJsonPath(["$", query])).toThrow(SyntaxError);
  expect(() => compileJsonPath(query)).toThrow(message);
});

it("[J1] takes only strings", () => {
  for (const query of [undefined, 1, [null], [["$"]], Array(1)])
    expect(() => compileJsonPath(query)).toThrow(/takes a string or an array of strings/);
});

describe("editing", () => {
  it("[J3] counts a place once, leaves out inner matches, and creates nothing", () => {
    expect(edit('{"a":{"a":1},"b":[{"a":2}]}', ["$..a", "$.a", "$.c"], 0)).toEqual([
      2,
      '{"a":0,"b":[{"a":0}]}',
    ]);
    expect(edit("[0, 1, 2, 3]", "$[0,0,-4,2:]")).toEqual([3, "[1]"]);
    expect(edit('{"a":1}', "$.b.c", 0)).toEqual([0, '{"a":1}']);
    expect(edit('{"a":1}', ["$.a", "$"], [])).toEqual([1, "[]"]);
  });

  it("[J3] finds all matches before it changes one", () => {
    expect(edit("[1,1,2]", "$[?@ == $[0]]", 2)).toEqual([2, "[2,2,2]"]);
    expect(edit("[1,2,1]", "$[?@ == $[0]]")).toEqual([2, "[2]"]);
  });

  it("[J3] calls a function for each place, in document order", () => {
    const describePlace = (match, segments) => `${segments.join("/")}=${match}`;
    expect(edit('{"x":[{"a":1}],"a":2}', "$..a", describePlace)).toEqual([
      2,
      '{"x":[{"a":"x/0/a=1"}],"a":"a=2"}',
    ]);
    expect(edit("[1,[2]]", "$[*]", (match) => ({ was: match }))).toEqual([2, '[{"was":1},{"was":[2]}]']);
  });

  it("[J3] gives each place its own copy", () => {
    const mask = Value.fromText('{"n":0}');
    for (const x of [mask, { mask }, () => mask, { n: 0 }]) {
      const value = Value.fromText("[1,2]");
      compileJsonPath("$[*]").set(value, x);
      const second = value.index(1).text();
      compileJsonPath("$[0]..n").first(value).set("", 1);
      expect([value.index(1).text(), mask.text()]).toEqual([second, '{"n":0}']);
    }
  });

  it("[J3] is all or nothing", () => {
    const value = Value.fromText("[1,2]");
    const each = compileJsonPath("$[*]");
    expect(() => each.set(value, (_, [i]) => (i === 0 ? 0 : undefined))).toThrow(/"1" cannot be JSON/);
    expect(() => each.set(value, (_, [i]) => (i === 0 ? 0 : value.path("none")))).toThrow(/none/);
    expect(() => compileJsonPath("$.none").set(value, Number.NaN)).toThrow(TypeError);
    expect(() => compileJsonPath(["$[0]", "$"]).remove(value)).toThrow(/Cannot remove the root/);
    expect([value.text(), value.changes()]).toEqual(["[1,2]", []]);
  });

  it("[J3] removes once from a Value that stands in two places", () => {
    const shared = Value.fromText("[1,2,3]");
    const value = Value.from({ a: shared, b: shared });
    compileJsonPath(["$.*[0]", "$.b[2]"]).remove(value);
    expect(value.text()).toBe('{"a":[2],"b":[2]}');
    const object = Value.fromText('{"x":1,"y":2}');
    compileJsonPath("$..x").remove(Value.from([object, object]));
    expect([object.text(), object.size()]).toEqual(['{"y":2}', 1]);
  });

  it.each([
    ['{"user":{"pin":1,"n":1},"user":{"pin":2}}', "$.user.pin", 1, '{"user":{}}'],
    ['{"user":{"p\\u0069n":1,"pin":1},"user":null}', "$..pin", 0, '{"user":null}'],
    ['{"pin":1,"n":1,"\\u0070in":2}', "$.pin", 1, '{"n":1}'],
    ['{"a":[1,2,3],"a":[4]}', "$.a[-1]", 1, '{"a":[]}'],
    ['{"a":[{"t":1,"pin":1},{"t":2}],"a":[]}', "$.a[?@.t == 1].pin", 0, '{"a":[]}'],
    ['{"a":{"pin":1},"a":{"t":1,"pin":2}}', "$[?@.t].pin", 1, '{"a":{"t":1}}'],
    ['{"a":"secret","b":1,"a":{"c":"secret"}}', "$..[?@ == 'secret']", 1, '{"a":{},"b":1}'],
    ['{"a":{"b":"secret","b":1},"a":2}', "$..[?@ == 'secret']", 0, '{"a":2}'],
    ['{"a":{"n":1},"a":{"n":2},"pin":1}', "$..pin", 1, '{"a":{"n":1},"a":{"n":2}}'],
  ])("[J4] leaves no match in any copy of a key in %s", (text, query, count, expected) => {
    expect(edit(text, query)).toEqual([count, expected]);
  });

  it("[J4] drops earlier copies that match, and shows a function only what reads see", () => {
    const text = '{"user":{"pin":1},"user":{"pin":2,"pin":3}}';
    expect(edit(text, "$.user.pin", "x")).toEqual([1, '{"user":{"pin":"x"}}']);
    expect(edit(text, "$..pin", (pin) => `${pin}!`)).toEqual([1, '{"user":{"pin":"3!"}}']);
  });

  it("[J4] reaches earlier copies in edited, nested and picked Values, and `changes` leaves them out", () => {
    const text = '{"u":{"pin":"secret"},"k":1,"u":{"pin":"secret"}}';
    const pins = compileJsonPath("$..pin");
    const [added, replaced] = [Value.fromText(text), Value.fromText(text)];
    added.set("n", Value.fromText(text));
    added.remove("k");
    replaced.path("u").set("", 0);
    const picked = Value.fromText(`{"in":${text}}`).pick(["in"]);
    for (const value of [added, replaced, picked, Value.from([Value.fromText(text)])]) {
      pins.set(value, 0);
      expect(`${value} ${value.duplicate()}`).not.toContain("secret");
      pins.remove(value);
      expect(`${value} ${value.duplicate()}`).not.toContain("pin");
    }
    const value = Value.fromText('{"u":{"pin":1},"u":{"pin":2,"n":[]}}');
    pins.remove(value);
    expect(value.changes()).toEqual([{ op: "remove", path: "/u/pin" }]);
  });
});
