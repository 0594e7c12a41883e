import { BSON, Double, Int32, Long } from "mongodb";
import { describe, expect, it } from "vitest";
import { fromBson, fromExtendedJson, toBson, toExtendedJson, toUpdate } from "../src/index.js";

const JSON_TEXT =
  '{"_id":{"k":1},"long":{"$numberLong":"5"},"double":2.0,"at":{"$date":0},' +
  '"list":[{"$numberLong":"1"},2,{"x":3.0}],"o":{"a.b":{"c":1},"n":{"$numberLong":"1"}},"t.op":1}';
const long = Long.fromInt;
const list = [long(1), 2, { x: new Double(3) }];
const native = () => toBson(fromExtendedJson(JSON_TEXT));

describe.each([
  ["text", () => fromExtendedJson(JSON_TEXT)],
  ["BSON", () => fromBson(BSON.serialize(native()))],
  ["canonical BSON", () => fromBson(BSON.serialize(native()), { relaxed: false })],
  ["natives and Values", () => toExtendedJson({ ...native(), long: 5n })],
  ["an element", () => fromExtendedJson(`[${JSON_TEXT}]`).index(0)],
])("toUpdate of %s", (_, read) => {
  it.each([
    ["nothing", () => {}, undefined],
    ["the same values", (v) => v.merge({ long: 5, double: 2, at: new Date(0), _id: { k: 1 } }), undefined],
    ["a long and a double", (v) => v.merge({ long: 6, double: 3 }), { long: long(6), double: new Double(3) }],
    ["null", (v) => v.set("long", null), { long: null }],
    ["a fraction over a long", (v) => v.set("long", 1.5), { long: 1.5 }],
    [
      "a long too large for a double",
      (v) => v.set("double", 2n ** 53n + 1n),
      { double: Long.fromBigInt(2n ** 53n + 1n) },
    ],
    ["an explicit type", (v) => v.set("long", new Int32(5)), { long: 5 }],
    ["a date", (v) => v.set("at", new Date(1)), { at: new Date(1) }],
    ["an edit inside a wrapper", (v) => v.set("at.$date", 7), { at: new Date(7) }],
    ["inside an element", (v) => v.set("list.2.x", 4), { "list.2.x": new Double(4) }],
    ["a pushed element", (v) => v.path("list").push(4), { "list.3": 4 }],
    ["an inserted element", (v) => v.path("list").insert(0, 0), { list: [0, ...list] }],
    ["a removed element", (v) => v.remove("list.0"), { list: list.slice(1) }],
    ["a number over one that moved", (v) => v.remove("list.0") && v.set("list.0", 9), { list: [9, list[2]] }],
    ["a key with a dot", (v) => v.set(["o", "a.b", "c"], 2), { o: { "a.b": { c: 2 }, n: long(1) } }],
    ["a key with a $", (v) => v.set(["o", "$[]"], 2), { o: { "a.b": { c: 1 }, n: long(1), "$[]": 2 } }],
    ["a key removed and set again", (v) => v.remove("long") && v.set("long", 6), { long: long(6) }],
    ["operators as data", (v) => v.set("new", { $inc: "$long" }), { new: { $inc: "$long" } }],
    ["__proto__", (v) => v.set("__proto__", 1), { ["__proto__"]: 1 }],
    ["keys of digits, in a plain object", (v) => [v.set("long", 6), v.set("7", 1)], { long: long(6), 7: 1 }],
    ["_bsontype, in a Map", (v) => v.set("_bsontype", "Long"), new Map([["_bsontype", "Long"]])],
    ["the whole", (v) => v.set("", { ...native(), long: 6 }), { long: long(6) }],
  ])("sets %s", (_title, edit, $set) => {
    const value = read();
    edit(value);
    for (const each of [value, value.duplicate(), value.detach(), value.detach().detach()])
      expect(toUpdate(each)).toEqual($set && { $set });
  });

  it("unsets, and replaces an object whole", () => {
    const value = read();
    value.remove("at");
    value.set("o", { n: 2 });
    expect(toUpdate(value)).toEqual({ $set: { o: { n: long(2) } }, $unset: { at: "" } });
  });

  it.each([
    [(v) => v.set("_id", 2), "_id\": a stored document's _id cannot change"],
    [(v) => v.set("_id.k", 2), "_id cannot change"],
    [(v) => v.remove("_id"), "_id cannot change"],
    [(v) => v.set(["t.op"], 2), '/t.op": no update can name'],
    [(v) => v.set([""], 2), "no update can name"],
    [(v) => v.set(["$set"], 2), "no update can name"],
    [(v) => v.set(["\ud800"], 2), "no update can name"],
    [(v) => v.set(["o", "a\0"], 2), "its key has U+0000"],
    [(v) => v.set("list.2.y", { $date: "soon" }), 'list.2.y" (date)'],
    [(v) => v.set("", []), "Expected a document"],
  ])("refuses (%#)", (edit, message) => {
    const value = read();
    edit(value);
    expect(() => toUpdate(value)).toThrow(message);
  });
});

it("lets a malformed wrapper be mended", () => {
  const value = fromExtendedJson('{"a":{"$numberLong":5},"b":{"$oid":1}}');
  value.set("a", 5);
  expect(toUpdate(value)).toEqual({ $set: { a: long(5) } });
});

it("knows what a picked Value held", () => {
  const picked = fromExtendedJson(JSON_TEXT).pick(["long"]);
  const adopted = fromExtendedJson(picked);
  expect(toUpdate(picked)).toBeUndefined();
  for (const value of [picked, adopted]) value.set("long", 0);
  for (const value of [picked, picked.detach(), fromExtendedJson(picked), adopted])
    expect(toUpdate(value)).toEqual({ $set: { long: long(0) } });
});

it("a detached Value needs the old bytes no more", () => {
  const bytes = BSON.serialize(native());
  const value = fromBson(bytes);
  value.set("double", 3);
  const detached = value.detach();
  bytes.fill(0);
  detached.set("long", 6);
  expect(toUpdate(detached)).toEqual({ $set: { long: long(6), double: new Double(3) } });
});
