// Calls that could seem to work while they leave a secret, round a number or ignore a mistake.
import assert from "node:assert";
import { describe, expect, it } from "vitest";
import { compileFilter, compileJsonPath, InvalidJson, Value, ValueCollection } from "../../src/index.js";
import { KINDS } from "../support/kinds.js";

const json = Value.fromText;
const hasRawJson = "rawJSON" in JSON;

it("[V4] remove, merge and pick throw the error of NOT_JSON, and setPath and setIndex give false", () => {
  const text = '{"level":"info","token":"s1","x":NaN}';
  const value = json(text);
  for (const edit of [() => value.remove("token"), () => value.merge({ token: null }), () => value.merge(1)])
    expect(edit).toThrow(InvalidJson);
  for (const paths of [["level"], [""], []]) expect(() => value.pick(paths)).toThrow(InvalidJson);
  expect([value.setPath("token", 1), value.setIndex(0, 1), value.text()]).toEqual([false, false, text]);
});

describe.each(Object.entries(KINDS))(
  "[E8] a JSONPath in place of a path, on a Value that is %s",
  (_, open) => {
    const text = '{"user":{"pw":1},"messages":[{"name":"a","first-name":"b"}]}';

    it.each([
      ["*.pw", "$[*].pw"],
      ["$.user.pw", "$.user.pw"],
      [".user.pw", "$.user.pw"],
      ["**.pw", "$..pw"],
      ["..pw", "$..pw"],
      ["user..pw", "$.user..pw"],
      ["$..name", "$..name"],
      ["messages.*.name", "$.messages[*].name"],
      ["messages[0].name", "$.messages[0].name"],
      ["messages[-1].name", "$.messages[-1].name"],
      ["messages[].first-name", '$.messages[*]["first-name"]'],
      ["$.messages.0.name", "$.messages[0].name"],
      ["user['pw']", "$.user['pw']"],
      ["messages[?@.name].name", "$.messages[?@.name].name"],
    ])("refuses %s, and gives %s", (path, jsonPath) => {
      const value = open(text);
      for (const edit of [() => value.set(path, "***"), () => value.remove(path), () => value.pick([path])]) {
        expect(edit).toThrow(TypeError);
        expect(edit).toThrow(JSON.stringify(jsonPath));
      }
      expect([value.text(), value.get(path), compileJsonPath(jsonPath).remove(value)]).toEqual([
        text,
        undefined,
        1,
      ]);
    });

    it("finds such keys where they exist, and creates them by segments or a pointer", () => {
      const value = open("{}");
      expect(() => value.remove("absent.*.pw")).toThrow(TypeError);
      value.set(["*"], {});
      value.set("/$", {});
      value.setPath("ids[0]", 0);
      for (const path of ["*.a", "$.b", "ids[0]", "l[name]"]) value.set(path, 1);
      expect(value.text()).toBe('{"*":{"a":1},"$":{"b":1},"ids[0]":1,"l[name]":1}');
      expect(value.pick(["*.a", "$.c"]).text()).toBe('{"*":{"a":1}}');
      expect(["*.a", "$.c", "ids[0]"].map((path) => value.remove(path))).toEqual([true, false, true]);
    });

    it.each([["messages.0.name"], ["messages.name"], ["/messages/0"], [["messages", 0]]])(
      "[R3] does not pick %j through an array",
      (path) => expect(() => open(text).pick([path])).toThrow(/compileProjection/),
    );

    it("[J3] offers the matches inside one that a function gives back", () => {
      const value = open('{"a":"s","b":{"c":["s",1,{"d":"s"}]}}');
      const hide = (match) => (match.asString() === undefined ? match : "***");
      expect(compileJsonPath(["$", "$..*"]).set(value, hide)).toBe(3);
      expect(value.text()).toBe('{"a":"***","b":{"c":["***",1,{"d":"***"}]}}');
    });
  },
);

describe("[E9] an edit leaves nothing in an earlier copy of a repeated key", () => {
  const text = '{"u":{"pw":"old","l":["old"]},"k":1,"\\u0075":{"pw":"old","l":["old"]}}';

  describe.each([
    ["small", (inner) => json(inner)],
    ["in a large input", (inner) => json(`["${"x".repeat(70_000)}",[${inner}]]`).get("1.0")],
    ["in a dense input", (inner) => json(`[${"0,".repeat(300_000)}[${inner}]]`).get("300000.0")],
    ["nested", (inner) => Value.from({ inner: json(inner) }).path("inner")],
  ])("%s", (_, open) => {
    it.each([
      [(v) => v.remove("u.pw"), '{"l":["old"]}'],
      [(v) => v.path("u").remove("pw"), '{"l":["old"]}'],
      [(v) => v.set("u.pw", 0), '{"pw":0,"l":["old"]}'],
      [(v) => v.get("u.pw").set("", 0), '{"pw":0,"l":["old"]}'],
      [(v) => v.path("u").set("", 0), "0"],
      [(v) => v.get("u.l").setIndex(0, 0), '{"pw":"old","l":[0]}'],
      [(v) => v.remove("u.l.0"), '{"pw":"old","l":[]}'],
      [(v) => v.merge({ u: { pw: null } }), '{"l":["old"]}'],
      [(v) => v.patch([{ op: "remove", path: "/u/pw" }]), '{"l":["old"]}'],
      [(v) => compileJsonPath("$.pw").remove(v.path("u")), '{"l":["old"]}'],
      [(v) => compileJsonPath("$..pw").first(v).set("", 0), '{"pw":0,"l":["old"]}'],
    ])("%s", (edit, expected) => {
      const value = open(text);
      edit(value);
      for (const each of [value, value.duplicate()]) expect(each.text()).toBe(`{"u":${expected},"k":1}`);
    });
  });

  it("even if only that copy has the member", () => {
    for (const edit of [(v) => v.remove("u.pw"), (v) => v.merge({ u: { pw: null } })]) {
      const value = json('{"u":{"pw":1},"u":{}}');
      edit(value);
      expect(value.text()).toBe('{"u":{}}');
    }
  });

  it("and a failed patch leaves them all, and other repeated keys stay", () => {
    const value = json(`{"x":1,"x":2,${text.slice(1)}`);
    const before = value.text();
    const remove = { op: "remove", path: "/u/pw" };
    expect(() => value.patch([remove, remove])).toThrow(/operation 1/);
    expect(value.text()).toBe(before);
    value.patch([remove]);
    expect(value.text()).toBe('{"x":1,"x":2,"u":{"l":["old"]},"k":1}');
  });
});

describe("[R8] JSON.stringify", () => {
  it.each(["9007199254740993", "-1152921504606846976", "1e400", "9007199254740993.0"])(
    "keeps %s, or throws",
    (token) => {
      for (const [x, expected] of [
        [json(token), token],
        [{ v: json(`{"a":[${token},1.50]}`) }, `{"v":{"a":[${token},1.5]}}`],
        [new ValueCollection([json(token)]), `[${token}]`],
      ]) {
        if (hasRawJson) expect(JSON.stringify(x)).toBe(expected);
        else expect(() => JSON.stringify(x)).toThrow(/no JSON.rawJSON; use text\(\)/);
      }
    },
  );

  it("keeps a long fraction where it can, and gives other numbers as numbers", () => {
    const value = json("[0.12345678901234567890,1e-400]");
    expect(JSON.stringify(value)).toBe(hasRawJson ? value.text() : "[0.12345678901234568,0]");
    expect(json("[9007199254740992,1.10,1e21,0.30000000000000004]").toJSON()).toEqual([
      2 ** 53,
      1.1,
      1e21,
      0.1 + 0.2,
    ]);
  });
});

it("[E5] writes the digits of JSON.rawJSON, and an object that only looks like one as an object", () => {
  const value = json("{}");
  value.set("like", { rawJSON: "1" });
  expect(value.text()).toBe('{"like":{"rawJSON":"1"}}');
  if (!hasRawJson) return;
  value.set("like", JSON.rawJSON("9007199254740993"));
  value.set("more", [JSON.rawJSON("1.10"), { toJSON: () => JSON.rawJSON('"\ud800"') }]);
  expect(value.text()).toBe('{"like":9007199254740993,"more":[1.10,"\\ud800"]}');
});

it("[E6] gives a Buffer over the same memory for a plain Uint8Array", () => {
  for (const text of ['{"a":1}', "not JSON"]) {
    const input = new TextEncoder().encode(text);
    const bytes = Value.fromBytes(input).bytes();
    expect([Buffer.isBuffer(bytes), bytes.buffer === input.buffer, String(bytes)]).toEqual([
      true,
      true,
      text,
    ]);
  }
});

it("[R7] value() reads escaped keys, whatever JSON.parse has seen before", () => {
  JSON.parse('{"x":0,"\\\\":1}');
  expect(json('{"x":0,"\\u0062":2}').value()).toEqual({ x: 0, b: 2 });
  expect(json('[{"x":0,"\\n" :2,"__proto__":1}]').value().map(Object.keys)).toEqual([
    ["x", "\n", "__proto__"],
  ]);
});

it("[V12] refuses an unknown option, and takes the index that map passes", () => {
  for (const call of [
    () => Value.fromText("1", { maxbytes: 1 }),
    () => Value.fromBytes(Buffer.from("1"), { maxbytes: 1 }),
    () => Value.parse("1", { maxbytes: 1 }),
  ])
    expect(call).toThrow(/no option maxbytes; it takes trusted, maxDepth, maxBytes/);
  expect(() => json("1").value({ bigInt: true })).toThrow(/no option bigInt; it takes bigint/);
  expect(() => new ValueCollection([json("1")]).values({ bigInt: true })).toThrow(/no option bigInt/);
  expect(() => json("1").value({ bigint: 1 })).toThrow(TypeError);
  expect(() => json("1", { trusted: "yes" })).toThrow(TypeError);
  expect(() => compileFilter({}, { rule: {} })).toThrow(/no option rule/);
  expect(["1", "2"].map(Value.fromText).join()).toBe("1,2");
  expect([{}, {}].map(compileFilter)).toHaveLength(2);
});

it("[R10] toEqual and deepStrictEqual compare the bytes, and structuredClone throws", () => {
  const edited = json('{"a":1}');
  edited.set("a", 2);
  for (const wrap of [(x) => x, (x) => ({ list: [x] })]) {
    const [one, two, alsoTwo] = [json('{"a":1}'), json('{"a":2}'), edited].map(wrap);
    expect(one).not.toEqual(two);
    expect(one).not.toStrictEqual(two);
    expect(() => assert.deepStrictEqual(one, two)).toThrow(assert.AssertionError);
    expect(() => assert.deepEqual(one, two)).toThrow(assert.AssertionError);
    expect(two).toStrictEqual(alsoTwo);
    assert.deepStrictEqual(two, alsoTwo);
    expect(() => structuredClone(one)).toThrow(/bytes\(\).*could not be cloned/);
  }
});

it("[R10] tells NOT_JSON Values apart, and a type check quotes nothing", () => {
  expect(Value.fromBytes(Uint8Array.of(254))).not.toEqual(Value.fromBytes(Uint8Array.of(255)));
  expect(Object.prototype.toString.call(json('"SECRET"'))).not.toContain("SECRET");
});

it.each([
  ["messages.name", "$.messages[*].name"],
  ["messages.-1.name", "$.messages[-1].name"],
])("[E8] refuses to remove %s from the elements of an array", (path, jsonPath) => {
  const value = json('{"messages":[{"name":"a"}]}');
  expect(() => value.remove(path)).toThrow(JSON.stringify(jsonPath));
  expect(["messages.other", "messages.1.name"].map((absent) => value.remove(absent))).toEqual([false, false]);
});

it("[J4] edits a repeated key that an earlier edit left with one copy", () => {
  const value = json('{"pw":1,"pw":{},"u":{"pw":2},"u":{}}');
  value.set("pw", "secret");
  const pw = compileJsonPath("$.pw");
  pw.remove(value.path("u"));
  const [removed, hidden] = [value.duplicate(), value.duplicate()];
  expect([pw.remove(removed), removed.text()]).toEqual([1, '{"u":{}}']);
  expect([pw.set(hidden, "***"), hidden.text()]).toEqual([1, '{"pw":"***","u":{}}']);
  const copy = json('{"pw":1,"pw":2}');
  copy.set("pw", "secret");
  const alone = copy.duplicate();
  expect([pw.remove(alone), alone.text()]).toEqual([1, "{}"]);
});

it("[J3] keeps what a function does to the document, and does not offer what it puts in", () => {
  const list = json("[1,2,3]");
  compileJsonPath("$[*]").set(list, (match, [index]) => {
    if (index === 2) list.remove([0]);
    return match.asNumber() * 10;
  });
  expect([list.text(), list.size()]).toEqual(["[20,30]", 2]);
  for (const path of ["meta", ""]) {
    const value = json('{"a":{}}');
    compileJsonPath("$..*").set(value, (match) => {
      match.set(path, path === "" ? { meta: {} } : {});
      return match;
    });
    expect(value.text()).toBe('{"a":{"meta":{}}}');
  }
});

it.each([(list) => list.set("", null), (list) => list.remove([0])])(
  "[R5] an iteration gives a replaced member's new value after %s",
  (edit) => {
    const list = json('["secret"]');
    const elements = list.elements();
    list.setIndex(0, "***");
    edit(list);
    expect([...elements].join()).toBe('"***"');
  },
);
