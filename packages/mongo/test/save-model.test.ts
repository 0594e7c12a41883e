// Random edits go to a Value and to a model of the driver's natives. The server must then hold both.
import { BSON, Double, Int32, Long } from "mongodb";
import { describe, expect, it } from "vitest";
import { Random } from "../../core/test/support/random.js";
import { sampled } from "../../core/test/support/rounds.js";
import { fromExtendedJson, MongoValues, toBson, toUpdate } from "../src/index.js";
import { plain, randomDocument, randomNative, TYPED_NUMBERS, TYPED_SCALARS } from "./support/natives.js";
import { findExact, hasMongo, useMongo } from "./support/server.js";

const SEED = Number(process.env.DPARVAL_SEED ?? 1);
const DOCUMENTS = process.env.CI ? 300 : 30;
const SAVES = 5;
const SCALARS = [...TYPED_SCALARS, ...TYPED_NUMBERS];
const KEYS = ["b", "a", "1", "0", "a.b", "", "$x", "__proto__", "a/~b"];
const TOP_KEYS = ["b", "a", "1", "0", "__proto__", "a/~b"];

/** The server orders new fields in its own way, so keys are sorted. */
function canonical(native) {
  if (Array.isArray(native)) return native.map(canonical);
  const isDocument = native instanceof Map || (native && Object.getPrototypeOf(native) === Object.prototype);
  if (!isDocument) return BSON.EJSON.stringify({ native }, { relaxed: false });
  const entries = native instanceof Map ? [...native] : Object.entries(native);
  return { members: entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, x]) => [key, canonical(x)]) };
}

/** A place in the model. `saved` is what it held at the last save or detach, if it was there. */
function slotOf(native) {
  if (Array.isArray(native)) return { now: native.map(slotOf) };
  return { now: native instanceof Map ? new Map([...native].map(([key, x]) => [key, slotOf(x)])) : native };
}

const isContainer = ({ now }) => now instanceof Map || Array.isArray(now);

/** Gives the natives that a save must store, and marks them as saved. */
function settle(slot) {
  if (typeof slot.now === "number") {
    const kept = { Long: Long.fromNumber(slot.now), Double: new Double(slot.now) }[slot.saved?._bsontype];
    slot.now = kept ?? new Int32(slot.now);
  }
  slot.saved = slot.now;
  if (Array.isArray(slot.now)) return slot.now.map(settle);
  return isContainer(slot) ? new Map([...slot.now].map(([key, inner]) => [key, settle(inner)])) : slot.now;
}

function editBoth(random: Random, value, root) {
  const path = [];
  let parent = root;
  let isTraceable = true;
  for (;;) {
    const inner = [...parent.now.entries()].filter(([, slot]) => isContainer(slot));
    if (inner.length === 0 || random.oneIn(4)) break;
    const [key, slot] = random.pick(inner);
    path.push(key);
    parent = slot;
    isTraceable &&= !slot.isInserted;
  }
  const members = parent.now;
  const native = randomNative(random, SCALARS, KEYS, 2);
  const keys = [...members.keys()].filter((key) => key !== "_id");
  const action = keys.length === 0 ? 0 : random.below(5);
  if (action === 0 && Array.isArray(members)) {
    const index = random.oneIn(2) ? members.length : random.below(members.length + 1);
    value.get(path).insert(index, native);
    members.splice(index, 0, { ...slotOf(native), isInserted: true });
  } else if (action === 0) {
    const key = random.pick(parent === root ? TOP_KEYS : KEYS);
    value.set([...path, key], native);
    members.set(key, slotOf(native));
  } else {
    const key = random.pick(keys);
    const slot = Array.isArray(members) ? members[key] : members.get(key);
    if (action === 1) {
      value.remove([...path, key]);
      if (Array.isArray(members)) members.splice(key, 1);
      else members.delete(key);
      return;
    }
    // Which number a bare one replaces is a matter of position among elements that were themselves inserted.
    const isBare = action > 2 && isTraceable && !slot.isInserted && "saved" in slot && !isContainer(slot);
    const next = isBare ? random.below(3) : native;
    if (random.oneIn(3) && !isBare) value.get([...path, key]).set("", next);
    else value.set([...path, key], next);
    slot.now = slotOf(next).now;
  }
}

describe.runIf(hasMongo)("after random edits and saves", () => {
  const mongo = useMongo();

  it.each(
    sampled(
      [
        ["relaxed BSON", (collection, _id) => new MongoValues(collection).findOne({ _id })],
        [
          "canonical BSON",
          (collection, _id) => new MongoValues(collection, { relaxed: false }).findOne({ _id }),
        ],
        [
          "Extended JSON text",
          async (collection, _id) =>
            fromExtendedJson(BSON.EJSON.stringify(await findExact(collection, _id), { relaxed: false })),
        ],
      ],
      2,
    ),
  )("the stored document equals the model and the Value, types included: %s", async (_, read) => {
    const random = new Random(SEED);
    const collection = mongo.newCollection();
    const values = new MongoValues(collection);
    let written = 0;
    for (let _id = 0; _id < DOCUMENTS; _id++) {
      const members = TOP_KEYS.slice(0, 4).map((key) => [key, randomNative(random, SCALARS, KEYS, 3)]);
      const document = new Map([
        ["_id", new Int32(_id)],
        ...members,
        ["c", randomDocument(random, SCALARS, KEYS, 3)],
      ]);
      await collection.insertOne(plain(document));
      const model = slotOf(document);
      settle(model);
      let value = await read(collection, _id);
      for (let save = 0; save < SAVES; save++) {
        for (let edits = random.below(6); edits > 0; edits--) {
          editBoth(random, value, model);
          if (random.oneIn(30)) value = value.duplicate();
          if (random.oneIn(30)) {
            value = value.detach();
            settle(model);
          }
        }
        if (await values.save(value)) written++;
        const stored = canonical(await findExact(collection, _id));
        expect(stored, `document ${_id}, save ${save}`).toEqual(canonical(settle(model)));
        expect(canonical(toBson(value))).toEqual(stored);
        expect(toUpdate(value)).toBeUndefined();
      }
    }
    expect(written).toBeGreaterThan((DOCUMENTS * SAVES) / 2);
  });
});
