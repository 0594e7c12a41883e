import { describe, expect, it } from "vitest";
import { Value } from "../../src/index.js";
import { workOf } from "../support/work.js";

const json = Value.fromText;

describe.each([false, true])("editing (trusted: %s)", (trusted) => {
  const open = (text: string) => json(text, { trusted });

  it.each([
    [
      '{ "a" : 1.10 , "b":9007199254740993 }\n',
      (v) => v.set("a", "x"),
      '{ "a" : "x" , "b":9007199254740993 }\n',
    ],
    ['{"\\u0061":1}', (v) => v.set("a", 2), '{"\\u0061":2}'],
    ['{"a":1 }', (v) => v.setPath("b.c", [1]), '{"a":1,"b.c":[1] }'],
    ['{\r\n\t"a": 1\r\n}', (v) => v.set("b", 2), '{\r\n\t"a": 1,\r\n\t"b": 2\r\n}'],
    ["{ }", (v) => v.set("a.0.b", 1), '{ "a":{"0":{"b":1}}}'],
    ["{}", (v) => v.set(["a", 0, "b"], 1), '{"a":[{"b":1}]}'],
    ["[1, 2]", (v) => [v.set("/-", 3), v.set("3.a", 4), v.setIndex(0, 0)], '[0, 2,3,{"a":4}]'],
    ["[ 1, 2 ]", (v) => [v.insert(0, "a"), v.insert(2, "b")], '[ "a",1,"b", 2 ]'],
    ['{ "a":1, "b":2,  "c":3 }', (v) => v.remove("a"), '{ "b":2,  "c":3 }'],
    ['{ "a":1, "b":2,  "c":3 }', (v) => v.remove("b"), '{ "a":1,  "c":3 }'],
    ['{ "a":1, "b":2,  "c":3 }', (v) => v.remove("c"), '{ "a":1, "b":2 }'],
    ["[1]", (v) => v.remove([0]), "[]"],
    ['{"a":1,"b":2}', (v) => [v.remove("a"), v.set("a", 3)], '{"b":2,"a":3}'],
    [" 1 ", (v) => v.set("", { a: null }), ' {"a":null} '],
    ['{"a":[1]}', (v) => v.get("a.0").set("", true), '{"a":[true]}'],
    ["{}", (v) => v.setPath('"\n\ud800', "\\\u0000\udc00é"), '{"\\"\\n\\ud800":"\\\\\\u0000\\udc00é"}'],
  ])("[E1] [E2] [E6] edits %j", (before, edit, after) => {
    const value = open(before);
    edit(value);
    expect(value.text()).toBe(after);
  });

  it.each([
    [(v) => v.set("n.x", 1), TypeError, /"n.x".*"n" is a number/],
    [(v) => v.set("z.x", 1), TypeError, /"z" is null/],
    [(v) => v.set("a.x", 1), TypeError, /"a" is an array, not an object/],
    [(v) => v.set([0], 1), TypeError, /the root is an object, not an array/],
    [(v) => v.set("a.2", 1), RangeError, /"a" has length 1, so index 2/],
    [(v) => v.set(["a", -1], 1), RangeError, /index -1/],
    [(v) => v.set(["new", "list", 1], 1), RangeError, /"new.list.1"/],
    [(v) => v.push(1), TypeError, /is an object, not an array/],
    [(v) => v.path("a").insert(2, 1), RangeError, /length 1/],
    [(v) => v.remove(""), TypeError, /the root/],
    [(v) => v.set("a.0", v), TypeError, /"a.0".*cycle/],
    [(v) => v.set("", { v }), TypeError, /cycle/],
    [(v) => v.set("p.q", { r: [Number.NaN] }), TypeError, /"p.q.r.0".*NaN/],
  ])("[E3] refuses an edit, and changes nothing (%#)", (edit, kind, message) => {
    const value = open('{"n":1,"z":null,"a":[1]}');
    expect(() => edit(value)).toThrow(kind);
    expect(() => edit(value)).toThrow(message);
    expect([value.text(), value.changes()]).toEqual(['{"n":1,"z":null,"a":[1]}', []]);
  });

  it("[E4] keeps children live, through shifts, until they are cut loose", () => {
    const value = open('[{"n":0},{"n":1},{"n":2}]');
    const [first, second, third] = value.elements();
    second.setAttachment("tag", "second");
    value.remove([0]);
    value.setIndex(1, null);
    for (const child of [first, second, third]) child.set("x", 1);
    expect([value.text(), first.text(), third.text()]).toEqual([
      '[{"n":1,"x":1},null]',
      '{"n":0,"x":1}',
      '{"n":2,"x":1}',
    ]);
    expect([value.index(0).removeAttachment("tag"), second.getAttachment("tag")]).toEqual([
      "second",
      undefined,
    ]);
  });

  it("[E2] keeps order through thousands of insertions and removals", () => {
    const expected = Array.from({ length: 3000 }, (_, i) => i);
    const value = open(JSON.stringify(expected));
    for (let i = 0; i < 9000; i++) {
      const at = (i * 7919) % expected.length;
      if (i % 3 === 0) value.insert(at, -1 - i);
      else if (i % 3 === 1) value.remove([at]);
      else value.setIndex(at, i / 2);
      expected.splice(at, i % 3 === 0 ? 0 : 1, ...[[-1 - i], [], [i / 2]][i % 3]);
    }
    expect(value.text()).toBe(JSON.stringify(expected));
    while (value.remove([0]));
    expect(value.text()).toBe("[]");
  });
});

describe("editing", () => {
  it("[E1] does nothing in setPath and setIndex where they do not fit", () => {
    const value = json("[1]");
    expect([
      value.setPath("a", 1),
      value.setIndex(1, 1),
      value.setIndex(-1, 1),
      value.remove("a.b"),
      value.remove([1]),
    ]).toEqual(Array(5).fill(false));
    expect(value.text()).toBe("[1]");
  });

  it("[E5] holds a Value by reference, and captures a native at the call", () => {
    const inner = json('{"n": 1.0}');
    const native = { list: [inner] };
    const value = Value.from({ inner });
    value.set("again", native);
    native.list.pop();
    inner.set("m", 2);
    expect(value.text()).toBe('{"inner":{"n": 1.0,"m":2},"again":{"list":[{"n": 1.0,"m":2}]}}');
    for (const found of [value.path("inner"), value.get("again.list.0"), Value.from(inner)])
      expect(found).toBe(inner);
  });

  it("[E5] takes bigint and toJSON, and leaves undefined properties out", () => {
    const shared = [1];
    const native = {
      a: undefined,
      big: 2n ** 64n,
      date: new Date(0),
      own: { toJSON: (key) => key },
      twice: [shared, shared],
    };
    expect(Value.from(native).text()).toBe(
      '{"big":18446744073709551616,"date":"1970-01-01T00:00:00.000Z","own":"own","twice":[[1],[1]]}',
    );
  });

  const cyclic = { self: {} };
  cyclic.self = cyclic;
  it.each([
    [undefined, "undefined"],
    [Number.POSITIVE_INFINITY, "Infinity"],
    [() => 1, "a function"],
    [Symbol("s"), "a symbol"],
    [Buffer.from("1"), "bytes"],
    [new Date(Number.NaN), "an invalid Date"],
    [new Map(), "an instance of Map"],
    [cyclic, "cycle"],
    [json("{"), "a NOT_JSON Value"],
  ])("[E5] refuses what JSON cannot hold (%#)", (x, what) => {
    expect(() => Value.from({ list: [x] })).toThrow(new RegExp(`"list.0.*${what}`));
    expect(() => json("{}").set("a", x)).toThrow(TypeError);
  });

  it("[E6] leaves one of a repeated key that is set, and none of one that is removed", () => {
    const value = json('{"a":1,"b":2,"\\u0061":3,"b":4}');
    value.set("a", 5);
    expect(value.text()).toBe('{"a":5,"b":2,"b":4}');
    value.remove("b");
    expect([value.text(), value.has("b")]).toEqual(['{"a":5}', false]);
  });

  it.each([1023, 1024, 1025, 5000])("[E6] writes %i edits at once", (count) => {
    const records = (n) => Array.from({ length: count }, (_, id) => ({ id, n: n(id) }));
    const value = json(JSON.stringify(records(() => 0)));
    for (let id = 0; id < count; id++) value.set([id, "n"], `é${id}`);
    expect(value.text()).toBe(JSON.stringify(records((id) => `é${id}`)));
  });

  it("[E6] empties no result when another is transferred", () => {
    const [kept, sent] = ["x", "y"].map((letter) => Value.from([letter.repeat(5000)]).bytes());
    try {
      structuredClone(sent, { transfer: [sent.buffer] });
    } catch (error) {
      // Node 20 copies what may not be transferred, and later versions refuse.
      expect(error.name).toBe("DataCloneError");
    }
    expect(String(kept)).toBe(`["${"x".repeat(5000)}"]`);
    const replaced = json("1");
    replaced.set("", Value.fromBytes(Uint8Array.of(0x32)));
    expect(Buffer.isBuffer(replaced.bytes())).toBe(true);
  });

  it.each([
    [
      "removed members",
      (value, copy) => [
        copy.remove("a"),
        copy.remove("b"),
        value.set("a", copy),
        value.set("b", copy.duplicate()),
      ],
    ],
    ["replaced wholes", (value, copy) => [value.set("a", []), value.set("", copy)]],
    ["removed elements", (value, copy) => [copy.set("a", 0), value.set("a.0", copy), value.remove("a.0")]],
  ])("[E7] does not pile up %s in duplicates of duplicates", (_, edit) => {
    const costOfDuplicate = (rounds: number) => {
      const value = json(`{"a":[${Array(20).fill(0)}],"b":0}`);
      for (let i = 0; i < rounds; i++) edit(value, value.duplicate());
      return workOf(() => value.duplicate());
    };
    // Each round may remove one more element.
    expect(costOfDuplicate(16)).toBeLessThan(costOfDuplicate(8) * 2);
  });

  it("[E6] gives back the very bytes until edited, and then a Buffer that never changes", () => {
    const bytes = Buffer.from('{"a":1}');
    const value = Value.fromBytes(bytes);
    expect(value.bytes()).toBe(bytes);
    value.set("a", 2);
    const edited = value.bytes();
    value.set("a", 3);
    expect([value.bytes(), edited, Buffer.from(bytes)]).toEqual(
      ["3", "2", "1"].map((n) => Buffer.from(`{"a":${n}}`)),
    );
    expect(Buffer.isBuffer(edited)).toBe(true);
  });
});
