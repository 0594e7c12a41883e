import { runInNewContext } from "node:vm";
import { NOT_JSON, NULL, Value } from "@dparval/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fromKafka, toKafka } from "../src/index.js";
import { AVRO, bytes, change, envelope, GUID_PREFIX, ID_PREFIX } from "./support/samples.js";

const CONNECT = { envelope: "connect" } as const;
const STRING = { envelope: "string" } as const;
const read = (...args: Parameters<typeof fromKafka>) => fromKafka(...args) as Value;

describe("fromKafka", () => {
  it("gives undefined for each client's tombstone, and Values for empty bytes and null", () => {
    for (const message of [{ value: null }, { value: undefined }, {}])
      expect(fromKafka(message)).toBeUndefined();
    expect(read({ value: bytes("") }).type()).toBe(NOT_JSON);
    expect(read({ value: bytes("null") }).type()).toBe(NULL);
    expect(fromKafka({ value: bytes(ID_PREFIX, envelope("null")) }, CONNECT)).toBeUndefined();
  });

  it.each(['{"a":1}', "[]", "7", ' "x" ', "null"])(
    "steps over either prefix before %s, without a copy",
    (text) => {
      for (const prefix of [ID_PREFIX, GUID_PREFIX]) {
        const raw = bytes(prefix, text);
        const value = read({ value: raw });
        expect(value.text()).toBe(text);
        expect(value.bytes().buffer).toBe(raw.buffer);
        expect(toKafka(value).value).toBe(raw);
      }
    },
  );

  it.each([
    ["Avro", AVRO],
    ["a prefix alone", ID_PREFIX],
    ["a prefix cut short", GUID_PREFIX.subarray(0, 9)],
    ["big-endian UTF-16", Buffer.from('{"a":"bc"}', "utf16le").swap16()],
  ])("leaves %s whole, as NOT_JSON", (_name, raw) => {
    for (const options of [undefined, CONNECT]) {
      const value = read({ value: raw }, options);
      expect([value.type(), value.bytes()]).toEqual([NOT_JSON, raw]);
    }
  });

  it("takes an envelope apart only when asked, in either order of its members", () => {
    expect([...read({ value: bytes(envelope("1")) }).keys()]).toEqual(["schema", "payload"]);
    expect(read({ value: bytes('{"payload":[1],"schema":null}') }, CONNECT).text()).toBe("[1]");
  });

  it.each(['{"payload":1}', '{"schema":null}', "[]", "null"])("refuses %s as an envelope", (text) => {
    expect(() => fromKafka({ value: bytes(text) }, CONNECT)).toThrow(/no Connect envelope/);
  });

  it.each(["{}", "7", "null"])("refuses %s as a string envelope", (text) => {
    expect(() => fromKafka({ value: bytes(text) }, STRING)).toThrow(/not the string that envelope: "string"/);
  });

  it.each(['""', '"{"', '"plain"', '"\\"\\ud800\\""'])(
    "finds no JSON in the string %s, and keeps it",
    (text) => {
      const value = read({ value: bytes(text) }, STRING);
      expect([value.type(), toKafka(value).value]).toEqual([NOT_JSON, bytes(text)]);
    },
  );

  it("keeps a string envelope's escapes until the event is edited", () => {
    const raw = bytes(' "{\\u0022a\\":\\"\\u00e9\\/\\\\n\\",\\"n\\":1.50}"\n');
    const value = read({ value: raw }, STRING);
    expect(value.value()).toEqual({ a: "é/\n", n: 1.5 });
    expect([toKafka(value).value, toKafka(value.detach()).value]).toEqual([raw, raw]);
    value.set("b", '"');
    expect(String(toKafka(value).value)).toBe(` ${JSON.stringify('{"a":"é/\\n","n":1.50,"b":"\\""}')}\n`);
  });

  it("passes core's options on", () => {
    expect(read({ value: bytes(ID_PREFIX, "[[1]]") }, { maxDepth: 1 }).type()).toBe(NOT_JSON);
  });

  it("takes bytes from another realm", () => {
    const value = runInNewContext("new Uint8Array([0, 0, 0, 0, 1, 55])");
    expect(toKafka(read({ value, key: value }))).toEqual({
      key: bytes(value),
      value: bytes(value),
      headers: {},
    });
  });

  it.each([
    [bytes("{}"), /takes a message.*Uint8Array/],
    [null, /takes a message.*null/],
    ["{}", /takes a message.*string/],
    [{ topic: "t", message: { value: bytes("{}") } }, /payload\.message/],
    [{ value: "{}" }, /must be bytes, not string/],
  ])("does not take a mistake for a tombstone (%#)", (given, error) => {
    expect(() => fromKafka(given as never)).toThrow(error);
  });
});

describe.each([
  ["plain", "", (json: string) => json, undefined],
  ["prefixed", ID_PREFIX, (json: string) => json, undefined],
  ["enveloped", "", envelope, CONNECT],
  ["prefixed and enveloped", GUID_PREFIX, envelope, CONNECT],
  ["quoted", "", JSON.stringify, STRING],
  ["prefixed and quoted", ID_PREFIX, JSON.stringify, STRING],
  ["trusted, prefixed and enveloped", ID_PREFIX, envelope, { ...CONNECT, trusted: true }],
])("a %s message", (_name, prefix, wrap, options) => {
  const messageOf = (json: string) => ({
    key: bytes("key"),
    headers: { h: [bytes("1"), bytes("2")] },
    value: bytes(prefix, wrap(json)),
  });

  it.each<[string, (value: Value) => Value]>([
    ["as it is", (value) => value],
    ["after duplicate", (value) => value.duplicate()],
    ["after detach", (value) => value.detach()],
    ["after both, twice", (value) => value.detach().duplicate().detach().duplicate()],
  ])("goes out with all around it intact %s", (_title, copy) => {
    const original = read(messageOf(change("Ada")), options);
    expect(toKafka(copy(original))).toEqual(messageOf(change("Ada")));
    original.set("after.name", "Bob");
    const edited = copy(original);
    expect(toKafka(edited)).toEqual(messageOf(change("Bob")));
    edited.set("after.name", "Grace");
    expect(toKafka(edited)).toEqual(messageOf(change("Grace")));
    edited.set("", [1]);
    expect(toKafka(edited)).toEqual(messageOf("[1]"));
  });

  it("can be replaced by JSON that has a byte order mark", () => {
    const value = read(messageOf("{}"), options);
    value.set("", Value.fromBytes(bytes("\ufeff[1]")));
    expect(read(toKafka(value.detach()), options).value()).toEqual([1]);
    expect(read(toKafka(value), options).value()).toEqual([1]);
  });

  it("shares no memory with the message once detached", () => {
    const message = messageOf(change("Ada"));
    const detached = read(message, options).detach();
    for (const part of [message.key, message.value, ...message.headers.h]) part.fill(0);
    expect(toKafka(detached)).toEqual(messageOf(change("Ada")));
  });

  it("leaves all of that behind in a pick or a member", () => {
    const value = read(messageOf(change("Ada")), options);
    expect(toKafka(value.pick(["op"]))).toEqual({ key: null, value: bytes('{"op":"u"}'), headers: {} });
    expect(toKafka(value.path("op"))).toEqual({ key: null, value: bytes('"u"'), headers: {} });
  });
});

describe("toKafka", () => {
  const value = bytes("{}");

  it("gives any bytes back as they came", () => {
    const start = fc.constantFrom(bytes(""), bytes("\0"), bytes("\x01"), ID_PREFIX, GUID_PREFIX);
    const rest = fc.oneof(
      fc.uint8Array(),
      fc.json(),
      fc.json().map((json) => json.slice(0, -1)),
    );
    const roundTrip = fc.property(start, rest, (...parts) => {
      const raw = bytes(...parts);
      const given = read({ value: raw });
      expect([toKafka(given).value, toKafka(given.detach()).value]).toEqual([raw, raw]);
    });
    fc.assert(roundTrip, { seed: 5, numRuns: 1000 });
  });

  it("lets key and headers be replaced or cleared, each by itself", () => {
    const given = read({ value, key: "old", headers: { a: "1" } });
    expect(toKafka(given, { key: "" })).toEqual({ key: "", value, headers: { a: "1" } });
    expect(toKafka(given, { headers: { b: "2", c: undefined } })).toStrictEqual({
      key: "old",
      value,
      headers: { b: "2" },
    });
    expect(toKafka(given, { key: null, headers: {} })).toEqual({ key: null, value, headers: {} });
  });

  const [keyId, valueId] = [{ __key_schema_id: GUID_PREFIX }, { __value_schema_id: ID_PREFIX }];
  it.each([
    ["other headers", { headers: { b: "2" } }, { b: "2", ...keyId, ...valueId }],
    ["no headers", { headers: {} }, { ...keyId, ...valueId }],
    ["the same key", { key: "old" }, { a: "1", ...keyId, ...valueId }],
    ["a new key", { key: "new" }, { a: "1", ...valueId }],
    ["no key", { key: null, headers: {} }, valueId],
    [
      "an id of its own",
      { key: "new", headers: { __key_schema_id: "k" } },
      { __key_schema_id: "k", ...valueId },
    ],
    ["an id that is undefined", { headers: { __value_schema_id: undefined } }, keyId],
  ])("keeps the schema ids that still apply, given %s", (_name, options, expected) => {
    const given = read({ value, key: bytes("old"), headers: { a: "1", ...keyId, ...valueId } });
    for (const each of [given, given.detach()])
      expect(toKafka(each, options).headers).toStrictEqual(expected);
  });

  it("gives headers that can be changed without touching the source's", () => {
    const headers = { a: ["1", "2"] };
    const out = toKafka(read({ value, headers }));
    (out.headers.a as string[]).push("3");
    out.headers.b = "4";
    expect(headers).toEqual({ a: ["1", "2"] });
  });

  it.each([
    ["Confluent's", undefined, {}],
    [
      "a Map of",
      new Map([
        [bytes("é"), bytes("1")],
        [bytes("é"), bytes("2")],
      ]),
      { é: [bytes("1"), bytes("2")] },
    ],
    ["node-rdkafka's", [{ a: "1" }, { b: "2" }, { a: "3" }], { a: ["1", "3"], b: "2" }],
    ["null", { a: null, b: ["1", null] }, { a: bytes(""), b: ["1", bytes("")] }],
    ["oddly named", JSON.parse('{"__proto__":"1"}'), JSON.parse('{"__proto__":"1"}')],
  ])("takes over %s headers", (_name, headers, expected) => {
    const given = read({ value, headers });
    for (const each of [given, given.detach()])
      expect(Object.entries(toKafka(each).headers)).toEqual(Object.entries(expected));
  });

  it("makes a tombstone only when given its key", () => {
    expect(toKafka(undefined, { key: "k" })).toEqual({ key: "k", value: null, headers: {} });
    expect(() => toKafka(undefined)).toThrow(/tombstone needs its key/);
  });

  it("names what it cannot send", () => {
    expect(() => toKafka({ a: 1 } as never)).toThrow(/takes a Value.*Value\.from/);
    expect(() => toKafka(null as never)).toThrow(/takes a Value.*not null/);
    expect(() => toKafka(Value.from(1), { key: 7 as never })).toThrow(
      "The key must be bytes or a string, not number",
    );
    expect(() => toKafka(Value.from(1), { headers: { n: 7 as never } })).toThrow(/header n must be/);
  });
});
