// MongoDB's own test vectors for BSON and Extended JSON.
import { readdirSync, readFileSync } from "node:fs";
import { NUMBER, Value } from "@dparval/core";
import { BSON } from "mongodb";
import { describe, expect, it } from "vitest";
import { describePublicSuite } from "../../core/test/support/public-suites.js";
import { bsonType, fromBson, fromExtendedJson, InvalidBson, toBson, toExtendedJson } from "../src/index.js";
import { TYPE_NUMBERS } from "../src/types/names.js";

/** These read right, and the driver has no way to write them back. */
const UNWRITABLE = ["undefined.json", "dbpointer.json", "multi-type-deprecated.json"];
/** Version 2 forbids this, and it is how legacy version 1 writes a date. */
const LEGACY_DATE = '{"a" : {"$date" : 42}}';

const bytesOf = (hex) => Buffer.from(hex, "hex");
const hexOf = (value) =>
  Buffer.from(BSON.serialize(toBson(value)))
    .toString("hex")
    .toUpperCase();

/** Keys in order and numbers as they are spelled, read member by member. */
function spelled(value) {
  if (value.type() === NUMBER) return { number: value.text() };
  const members = [...value.entries(), ...[...value.elements()].entries()];
  return members.length === 0 ? value.value() : members.map(([key, member]) => [key, spelled(member)]);
}

function expectReads(bson, relaxed, json) {
  const expected = spelled(Value.fromText(json));
  expect(spelled(fromBson(bytesOf(bson), { relaxed }))).toEqual(expected);
  expect(spelled(Value.fromText(fromBson(bytesOf(bson), { relaxed }).text()))).toEqual(expected);
}

const typesIn = (value) => [...value.entries()].map(([, member]) => bsonType(member));

function checkValid(file, { canonical_bson, degenerate_bson, canonical_extjson, relaxed_extjson, ...rest }) {
  const encodings = [canonical_bson, degenerate_bson].filter(Boolean);
  for (const bson of encodings) {
    expectReads(bson, false, canonical_extjson);
    if (relaxed_extjson) expectReads(bson, true, relaxed_extjson);
  }
  const values = [
    ...encodings.flatMap((bson) => [true, false].map((relaxed) => fromBson(bytesOf(bson), { relaxed }))),
    ...[canonical_extjson, rest.degenerate_extjson].filter(Boolean).map((json) => fromExtendedJson(json)),
  ];
  for (const value of values) {
    expect(typesIn(value)).toEqual(typesIn(values[0]));
    if (UNWRITABLE.includes(file))
      expect(() => toBson(value)).toThrow("the driver cannot write the deprecated type");
    else if (rest.lossy) expectReads(hexOf(value), false, canonical_extjson);
    else {
      expect(hexOf(value)).toBe(canonical_bson.toUpperCase());
      expect(hexOf(toExtendedJson(toBson(value)))).toBe(canonical_bson.toUpperCase());
    }
  }
  // Relaxed text does not tell a small long from an int, so it is held to its own round trip.
  if (relaxed_extjson) expectReads(hexOf(fromExtendedJson(relaxed_extjson)), true, relaxed_extjson);
}

describePublicSuite("bson-corpus", (folder) => {
  describe.each(readdirSync(folder).filter((name) => name.endsWith(".json")))("%s", (file) => {
    const suite = JSON.parse(readFileSync(folder + file, "utf8"));
    for (const each of suite.valid ?? []) {
      it(`reads ${each.description}`, () => {
        checkValid(file, each);
        const member = suite.test_key && fromExtendedJson(each.canonical_extjson).get([suite.test_key]);
        // The first byte after the length is the type of the first member.
        if (member) expect(TYPE_NUMBERS[bsonType(member)] & 0xff).toBe(bytesOf(each.canonical_bson)[4]);
      });
    }
    for (const { description, bson } of suite.decodeErrors ?? []) {
      it(`refuses BSON: ${description}`, () => {
        expect(() => fromBson(bytesOf(bson)).text()).toThrow(InvalidBson);
        expect(() => toBson(fromBson(bytesOf(bson)))).toThrow(InvalidBson);
      });
    }
    for (const { description, string } of suite.parseErrors ?? []) {
      const json = file.startsWith("decimal128") ? JSON.stringify({ d: { $numberDecimal: string } }) : string;
      const convert = () => toBson(fromExtendedJson(json));
      if (json === LEGACY_DATE)
        it("takes a legacy date", () => expect(convert()).toEqual({ a: new Date(42) }));
      else
        it(`refuses text: ${description}`, () =>
          expect(convert).toThrow(/^(Malformed Ext|The value).* at "/));
    }
  });
});
