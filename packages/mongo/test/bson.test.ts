import { Value } from "@dparval/core";
import { BSON, Double, Long, ObjectId } from "mongodb";
import { describe, expect, it } from "vitest";
import { Random } from "../../core/test/support/random.js";
import { bsonType, compileFilter, fromBson, InvalidBson, toBson, toUpdate } from "../src/index.js";
import { compareReaders, damagedDocument } from "./support/compare-readers.js";

const id = new ObjectId("65a000000000000000000001");
const order = { _id: id, n: Long.fromInt(5), price: new Double(2), at: new Date(1), items: [{ sku: "é" }] };
const bytesOf = (document) => Buffer.from(BSON.serialize(document));
const typesIn = (value) => [...value.entries()].map(([, member]) => bsonType(member));

/** `{ a: { a: … } }`, which the driver would not write so deep. */
function nested(depth) {
  const bytes = Buffer.alloc(5 + 8 * depth);
  for (let level = 0; level <= depth; level++) {
    bytes.writeInt32LE(bytes.length - 8 * level, 7 * level);
    if (level < depth) bytes.write("\x03a", 7 * level + 4);
  }
  return bytes;
}

describe("fromBson", () => {
  it("reads as relaxed Extended JSON, or as canonical", () => {
    expect(fromBson(bytesOf(order)).text()).toBe(
      `{"_id":{"$oid":"${id}"},"n":5,"price":2.0,"at":{"$date":"1970-01-01T00:00:00.001Z"},"items":[{"sku":"é"}]}`,
    );
    expect(fromBson(bytesOf(order), { relaxed: false }).text()).toBe(
      BSON.EJSON.stringify(order, { relaxed: false }),
    );
  });

  it("takes a view, a plain Uint8Array and an ArrayBuffer", () => {
    const padded = Uint8Array.of(9, ...bytesOf(order), 9);
    for (const input of [padded.subarray(1, -1), padded.slice(1, -1).buffer])
      expect(fromBson(input).get("items.0.sku").asString()).toBe("é");
    expect(() => fromBson(order)).toThrow("ask the driver for { raw: true }");
  });

  it("converts only what is read, and names the place of damage", () => {
    const bytes = bytesOf(order);
    const offset = bytes.indexOf("é");
    bytes[offset] = 0xff;
    const value = fromBson(bytes);
    value.set("n", 6);
    expect([value.get("price").asNumber(), toBson(value.path("_id")), toUpdate(value)]).toEqual([
      2,
      id,
      { $set: { n: Long.fromInt(6) } },
    ]);
    const message = `Invalid BSON at "items.0.sku" (byte ${offset}): its text is not UTF-8`;
    expect(() => value.get("items.0.sku").asString()).toThrow(expect.objectContaining({ message, offset }));
    expect(() => value.text()).toThrow(message);
  });

  it("refuses every truncation at once", () => {
    const bytes = bytesOf(order);
    for (let length = 0; length < bytes.length; length++)
      expect(() => fromBson(bytes.subarray(0, length))).toThrow(InvalidBson);
  });

  it("keeps a repeated key's first place and last value", () => {
    const bytes = bytesOf({ x: 1, y: 2, z: 3 });
    bytes.write("x", bytes.indexOf("z"));
    expect([fromBson(bytes).path("x").asNumber(), fromBson(bytes).text()]).toEqual([3, '{"x":3,"y":2}']);
  });

  it("never reads a value that a repeated key hides, unless it is trusted to have none", () => {
    const bytes = bytesOf({ x: true, z: 3 });
    bytes.write("x", bytes.indexOf("z"));
    bytes[7] = 2;
    expect([fromBson(bytes).path("x").asNumber(), fromBson(bytes).text()]).toEqual([3, '{"x":3}']);
    expect(() => fromBson(bytes, { trusted: true }).path("x").value()).toThrow("a boolean is 0 or 1");
  });

  it("refuses a key or a pattern that is not UTF-8, which the driver mends", () => {
    const [key, pattern] = [{ a: 1, é: 1 }, { a: /é/ }].map(bytesOf);
    for (const bytes of [key, pattern]) bytes[bytes.indexOf("é")] = 0xff;
    expect(() => fromBson(key).get("a")).toThrow("a key is not UTF-8");
    expect(() => fromBson(pattern).get("a").text()).toThrow("its text is not UTF-8");
  });

  it("does not take a key's bytes for its characters", () => {
    const value = fromBson(bytesOf({ é: 1, "": 2, 0: 3 }));
    expect(
      value
        .getMany([["é"], ["Ã©"], [""], ["0"], [0]])
        .map(String)
        .join(),
    ).toBe("1,undefined,2,3,undefined");
  });

  it("knows a stored document from the wrapper that it looks like", () => {
    const document = { a: { $oid: "text" }, b: { $numberLong: "1" } };
    const value = fromBson(bytesOf(document));
    value.set("c", 1);
    for (const each of [value, value.detach()]) {
      expect(toBson(each)).toEqual({ ...document, c: 1 });
      expect(compileFilter({ b: 1 })(each)).toBe(false);
    }
  });

  it("keeps types through duplicate, pick, patch and detach", () => {
    const bytes = bytesOf({ a: { n: Long.fromInt(5), d: new Double(1) } });
    const value = fromBson(bytes);
    const unedited = value.path("a").detach();
    value.patch([{ op: "copy", from: "/a", path: "/b" }]);
    const detached = [unedited, value.pick(["a"]).detach().path("a"), value.detach().path("b").detach()];
    for (const each of [value.duplicate().path("a"), value.pick(["a.n", "a.d"]).path("a"), value.path("b")])
      expect(typesIn(each)).toEqual(["long", "double"]);
    bytes.fill(0);
    for (const each of detached) expect(typesIn(each)).toEqual(["long", "double"]);
  });

  it("applies the limits", () => {
    expect(fromBson(nested(1023)).text()).toHaveLength(2 + 6 * 1023);
    expect(() => fromBson(nested(1024)).text()).toThrow("nests deeper than maxDepth, 1024");
    expect(() => fromBson(nested(3), { maxDepth: 2 }).get("a.a.a")).toThrow("maxDepth");
    expect(() => fromBson(nested(3), { maxBytes: 28 })).toThrow("longer than maxBytes, 28");
    expect(() => fromBson(nested(3), { maxDepth: -1 })).toThrow("maxDepth must be a whole number");
  });

  it("overflows no stack", () => {
    const depth = 12_000;
    const value = fromBson(nested(depth), { maxDepth: depth + 1 });
    expect(Value.fromText(value.text(), { maxDepth: depth + 1 }).error()).toBeUndefined();
    expect(Object.keys(toBson(value))).toEqual(["a"]);
    expect(compileFilter({ a: value.path("a") })(value)).toBe(true);
    value.set([...Array(depth).fill("a"), "b"], 1);
    for (const each of [value, value.detach()])
      expect(toUpdate(each)).toEqual({ $set: { [`${"a.".repeat(depth)}b`]: 1 } });
  });

  it("agrees with the driver on damaged documents", () => {
    const random = new Random(1);
    const count = process.env.CI ? 5000 : 1000;
    const outcomes = random.times(count, () => compareReaders(damagedDocument(random)));
    expect(outcomes.filter((outcome) => outcome === "both read").length).toBeGreaterThan(count / 10);
    expect(outcomes.filter((outcome) => outcome === "both refuse").length).toBeGreaterThan(count / 10);
  });
});
