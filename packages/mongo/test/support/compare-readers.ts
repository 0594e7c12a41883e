// Holds the BSON reader to the driver's, on documents that were damaged at random.
import assert from "node:assert/strict";
import { sourceOf } from "@dparval/core/adapter";
import { Binary, BSON, Code } from "mongodb";
import type { Random } from "../../../core/test/support/random.js";
import { Kind } from "../../src/bson/framing.js";
import { fromBson, fromExtendedJson, InvalidBson, toBson } from "../../src/index.js";
import { randomNative, TYPED_SCALARS } from "./natives.js";

const KEYS = ["a", "b", "é", "", "0"];
const SCALARS = [
  ...TYPED_SCALARS,
  new Code("f", { x: [1] }),
  new Binary(Buffer.of(1, 2), 2),
  "some more text",
];
const TELLING_BYTES = [...Array(21).keys(), 0, 0, 0x7f, 0x80, 0xc3, 0xff];

/** The driver lets these pass, though the specification does not. */
const DRIVER_IS_LAX = /a key is not UTF-8|its text is not UTF-8/;
/** These are BSON, but the driver's classes will not hold them. */
const DRIVER_IS_STRICT = /regular expression option|Invalid Vector/;

export function damagedDocument(random: Random): Buffer {
  const members = KEYS.filter(() => random.oneIn(2)).map((key) => [
    key,
    randomNative(random, SCALARS, KEYS, 3),
  ]);
  let bytes = Buffer.from(BSON.serialize(new Map(members)));
  for (let count = 1 + random.below(3); count > 0 && bytes.length > 0; count--) {
    const at = random.below(bytes.length);
    const kind = random.below(10);
    if (kind < 4) bytes[at] = random.pick(TELLING_BYTES);
    else if (kind < 6) bytes[at] += random.pick([-4, -1, 1, 4]);
    else if (kind < 8) bytes[at] ^= 1 << random.below(8);
    else {
      const rest = bytes.subarray(kind === 8 ? at + 1 + random.below(8) : random.below(bytes.length));
      bytes = Buffer.concat([bytes.subarray(0, at), rest]);
      // Otherwise the first check would catch nearly all of these.
      if (bytes.length >= 4 && !random.oneIn(8)) bytes.writeInt32LE(bytes.length);
    }
  }
  // Zeros on both sides would let a reader that strays find a way to end.
  return Buffer.concat([Buffer.alloc(8), bytes, Buffer.alloc(8)]).subarray(8, -8);
}

/** Evens out what the driver spells differently or cannot hold. */
function normalise(_key, x) {
  if (x?.$numberDouble !== undefined) return Number(x.$numberDouble);
  if (x?.$date !== undefined) return new Date(Number(x.$date.$numberLong)).getTime();
  if (x?.$undefined) return null;
  if (x?.$ref !== undefined) return { $ref: x.$db === undefined ? x.$ref : `${x.$db}.${x.$ref}`, $id: x.$id };
  return x?.$dbPointer ?? x;
}

function attempt(read) {
  try {
    return { result: read() };
  } catch (error) {
    return { error };
  }
}

/** Every member that the whole text has is also what a lookup finds. */
function checkLookups(bytes, expected) {
  const pending = [[[], expected]];
  for (const [path, native] of pending) {
    assert.deepEqual(fromBson(bytes, { relaxed: false }).get(path).value(), native);
    for (const key of typeof native === "object" && native !== null ? Object.keys(native) : [])
      pending.push([[...path, Array.isArray(native) ? Number(key) : key], native[key]]);
  }
}

/** Converting from the elements gives what converting from their text does, refusals included. */
function checkConversion(bytes, text) {
  const [direct, fromText] = [fromBson(bytes), fromExtendedJson(text)].map((value) =>
    attempt(() => toBson(value)),
  );
  assert.deepEqual(direct, fromText);
}

/** Whether some document has bytes that belong to none of its members. A hidden value is never read. */
function hidesMember(element) {
  if (element.members === undefined) return false;
  const members = [...element.members()];
  const sizes = members.map(([key, { start, end }]) => 2 + Buffer.byteLength(String(key)) + end - start);
  const hasGap = sizes.reduce((sum, size) => sum + size, 5) < element.end - element.start;
  return (element.kind === Kind.Document && hasGap) || members.some(([, member]) => hidesMember(member));
}

/** Throws on a finding, and otherwise says how the two readers stood. */
export function compareReaders(bytes: Buffer): string {
  const ours = attempt(() => fromBson(bytes, { relaxed: false }).text());
  const theirs = attempt(() => BSON.deserialize(bytes, { promoteValues: false, bsonRegExp: true }));
  for (const trusted of [false, true]) {
    const { error } = attempt(() => fromBson(bytes, { trusted }).getMany(["a.b", "b.0.a", "é"]).join());
    // A trusted lookup stops at the first of a repeated key, which the whole text leaves out.
    if (error !== undefined && !(error instanceof InvalidBson && (trusted || ours.error))) throw error;
  }
  if (ours.error !== undefined) {
    if (!(ours.error instanceof InvalidBson)) throw ours.error;
    assert.ok(ours.error.offset >= 0 && ours.error.offset <= bytes.length);
    if (theirs.error !== undefined) return "both refuse";
    assert.match(ours.error.message, DRIVER_IS_LAX);
    return `only the driver reads: ${ours.error.message.replace(/.*\): /s, "")}`;
  }
  checkLookups(bytes, JSON.parse(ours.result));
  checkConversion(bytes, ours.result);
  const { result: expected, error = theirs.error } = attempt(() =>
    BSON.EJSON.stringify(theirs.result, { relaxed: false }),
  );
  if (error !== undefined) {
    if (DRIVER_IS_STRICT.test(error.message)) return "only the driver refuses: its classes";
    assert.ok(hidesMember(sourceOf(fromBson(bytes))), error.message);
    return "only the driver refuses: a value that a repeated key hides";
  }
  assert.deepEqual(JSON.parse(ours.result, normalise), JSON.parse(expected, normalise));
  return "both read";
}
