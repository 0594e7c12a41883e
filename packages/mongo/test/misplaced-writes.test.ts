// Edits that could land on the wrong element, overwrite what was not read, or be stored as another type.
import { compileProjection, compileTransform, Value } from "@dparval/core";
import { Double, Long, ObjectId } from "mongodb";
import { describe, expect, it } from "vitest";
import { Random } from "../../core/test/support/random.js";
import { bsonType, fromExtendedJson, NoDocumentMatched, toExtendedJson } from "../src/index.js";
import { hasMongo, readAll, useMongo } from "./support/server.js";

describe.runIf(hasMongo)("save", () => {
  const mongo = useMongo();

  const { holding } = mongo;

  describe("of an edit in an element", () => {
    const [a, b] = ["a", "b"].map((sku) => ({ sku, qty: 1 }));
    const setQty = (value) => value.set("items.1.qty", 5);
    const setWhole = (value) => value.set("items.1", 5);

    it.each([
      ["reordered", [a, b], [b, a], setQty],
      ["prepended to", [a, b], [{ sku: "z" }, a, b], setQty],
      ["given a fuller twin", [a, b], [a, { ...b, gift: true }, b], setQty],
      ["reordered, of scalars", [1, 2], [2, 1], setWhole],
      ["given an array that holds the element", [1, 2], [1, [2]], setWhole],
      ["given a document with the index for a key", [1, 2], [{ 1: 2 }, 3], setWhole],
      ["cut short before a null", [a, null], [a], setWhole],
      ["replaced by a document", [1, 2], { 1: 2 }, setWhole],
    ])("rejects when the array was %s", async (_, items, theirs, edit) => {
      for (const carry of [(v) => v, (v) => v.detach(), (v) => v.pick(["_id", "items"])]) {
        const { collection, values, value, stored } = await holding({ items });
        edit(value);
        await collection.updateOne({}, { $set: { items: theirs } });
        await expect(values.save(carry(value))).rejects.toThrow(NoDocumentMatched);
        expect(await stored()).toEqual({ items: theirs });
      }
    });

    it("takes one command, and lets others edit the other elements", async () => {
      const { collection, values, value, stored } = await holding({ items: [a, b] });
      setQty(value);
      await collection.updateOne({}, { $set: { "items.0.qty": 2, "items.2": a } });
      const sent = mongo.commands.length;
      await values.save(value);
      expect(mongo.commands.slice(sent).filter(({ hello }) => !hello)).toHaveLength(1);
      expect(await stored()).toEqual({ items: [{ ...a, qty: 2 }, { ...b, qty: 5 }, a] });
    });

    it("goes by what a projection showed of it", async () => {
      const projection = { "items.sku": 1 };
      const { collection, values, value, stored } = await holding({ items: [a, b] }, { projection });
      value.set("items.1.sku", "c");
      await collection.updateOne({}, { $set: { items: [b, a] } });
      await expect(values.save(value)).rejects.toThrow('another writer changed "items.1"');
      await collection.updateOne({}, { $set: { items: [a, { ...b, qty: 2 }] } });
      await values.save(value);
      expect(await stored()).toEqual({ items: [a, { sku: "c", qty: 2 }] });
    });

    it("never marks another element under random shuffles, whatever order the server gives new keys", async () => {
      const random = new Random(1);
      const { collection, values, stored } = await holding({
        rows: [0, 1, 2].map((row) => ({ cells: [0, 1, 2].map((cell) => ({ id: `${row}${cell}` })) })),
      });
      const counts = { saved: 0, refused: 0 };
      let value = await values.findOne();
      for (let round = 0; round < 150; round++) {
        const [row, index] = [random.below(3), random.below(3)];
        const cell = value.get(["rows", row, "cells", index]);
        for (const key of ["z", "m"]) cell.set(`${key}${round}`, cell.path("id").asString());
        const reversed = random.pick([undefined, undefined, "rows", `rows.${random.below(3)}.cells`]);
        const { rows } = await stored();
        (reversed === "rows" ? rows : reversed && rows[reversed[5]].cells)?.reverse();
        await collection.updateOne({}, { $set: { rows } });
        const outcome = await values.save(value).then(
          () => "saved",
          () => "refused",
        );
        counts[outcome]++;
        if (reversed === undefined) expect(outcome).toBe("saved");
        else value = await values.findOne();
      }
      const cells = (await stored()).rows.flatMap((each) => each.cells);
      expect(cells.map((cell) => new Set(Object.values(cell)).size)).toEqual(Array(9).fill(1));
      expect(Math.min(counts.saved, counts.refused)).toBeGreaterThan(20);
    });
  });

  it("sets the parent of a key with a dot only if it is unchanged", async () => {
    const { collection, values, value, stored } = await holding({ hits: { "a.com": 1 } });
    value.set(["hits", "a.com"], 2);
    await collection.updateOne({}, { $set: { "hits.theirs": 1 } });
    await expect(values.save(value)).rejects.toThrow(NoDocumentMatched);
    expect(await stored()).toEqual({ hits: { "a.com": 1, theirs: 1 } });
  });

  describe("of a pick", () => {
    const document = {
      tags: ["p", "q"],
      items: [
        { x: 1, y: 1 },
        { x: 2, y: 2 },
      ],
      a: { _id: 1, x: 1, y: 2 },
    };

    it.each([
      [{ tags: { $slice: -1 } }, (v) => v.set("tags.0", "r"), "computed or cut"],
      [{ items: { $elemMatch: { x: 2 } } }, (v) => v.remove("items.0"), "computed or cut"],
      [{ "items.x": 1 }, (v) => v.remove("items.0"), "left out part of it"],
      [{ _id: "$a.x", tags: 1 }, (v) => v.set("tags.0", "r"), "without its _id"],
    ])("keeps the guards of the projection %j", async (projection, edit, message) => {
      const { values, value, stored } = await holding(document, { projection });
      const pick = (from) => from.pick(["_id", "tags", "items"]);
      const after = pick(pick(value));
      for (const each of [after, value]) edit(each);
      for (const each of [after, after.detach(), pick(value)])
        await expect(values.save(each)).rejects.toThrow(message);
      expect(await stored()).toEqual(document);
    });

    it("refuses a pick or a member of a pipeline's result", async () => {
      const { values, stored } = await holding(document);
      const [result] = await readAll(values.aggregate([{ $project: { "a.y": 0 } }]));
      for (const part of [
        result.pick(["_id", "a"]),
        compileProjection({ _id: "_id" })(result),
        result.path("a").detach(),
        result.path("a"),
      ]) {
        part.set("tags", []);
        await expect(values.save(part)).rejects.toThrow("Cannot save a result of aggregate");
      }
      expect(await stored()).toEqual(document);
    });

    it("stores the edits that came before it, with their types, and no others", async () => {
      for (const carry of [(v) => v, (v) => v.detach(), (v) => v.pick(["_id", "n", "a", "b", "tags"])]) {
        const { values, value, stored } = await holding({ ...document, n: Long.ONE, b: { x: 1, y: 1 } });
        value.merge({ n: 2, a: { x: 5, y: 5 }, b: { x: null }, other: 1 });
        value.path("tags").push("r");
        const picked = carry(value.pick(["_id", "n", "a.x", "b", "tags"]));
        expect([await values.save(picked), await values.save(picked)]).toEqual([true, false]);
        expect(await stored()).toEqual({
          ...document,
          n: 2,
          a: { _id: 1, x: 5, y: 2 },
          b: { y: 1 },
          tags: ["p", "q", "r"],
        });
        expect(bsonType((await values.findOne()).path("n"))).toBe("long");
      }
    });

    it("does not send again what was saved before it", async () => {
      const { values, value } = await holding(document);
      value.path("tags").push("r");
      value.remove("a");
      await values.save(value);
      expect(await values.save(value.pick(["_id", "tags"]))).toBe(false);
    });

    it("does not guess whether it includes an earlier removal", async () => {
      const { values, value } = await holding(document);
      value.remove("a");
      await expect(values.save(value.pick(["_id", "a"]))).rejects.toThrow('"a" was removed before pick');
    });
  });

  describe("of a plain Value", () => {
    const edited = (native) => {
      const plain = Value.fromText('{"_id":1,"at":null}');
      plain.set("at", native);
      return plain;
    };
    const replaced = (native) => {
      const plain = Value.fromText('{"_id":1,"at":null}');
      plain.path("at").set("", native);
      return plain;
    };

    it.each([new Date(0), new ObjectId(), new Double(1)])(
      "refuses %o that was set through it",
      async (native) => {
        for (const plain of [edited(native), replaced(native), Value.from({ _id: 1, at: native })]) {
          const { collection, values, value, stored } = await holding({});
          const merged = value.duplicate();
          value.set("nested", [plain]);
          merged.merge(plain);
          const built = toExtendedJson({ plain });
          const calls = [value, value.detach(), value.pick(["_id", "nested"]), merged].map(
            (each) => () => values.save(each),
          );
          for (const each of [plain, built, built.detach()]) calls.push(() => values.insertOne(each));
          calls.push(() => collection.replaceOne({}, value));
          for (const call of calls) await expect(call()).rejects.toThrow("toExtendedJson");
          expect([await stored(), await collection.countDocuments()]).toEqual([{}, 1]);
        }
      },
    );

    it("refuses to save one, such as a transform's result, whose edits it cannot see", async () => {
      const { values, value } = await holding({});
      for (const plain of [edited(new Date(0)), compileTransform({ set: { a: 1 } })(value)])
        await expect(values.save(plain)).rejects.toThrow("A plain Value cannot be saved");
    });

    it("stores what it read from text, and what is set after fromExtendedJson", async () => {
      const { values, value, stored } = await holding({});
      const plain = Value.fromText('{"at":{"$date":0},"s":"x","gone":1}');
      plain.remove("gone");
      const adopted = fromExtendedJson(Value.from({ inner: { n: 1 } }));
      adopted.path("inner").set("at", new Date(1));
      value.merge({ plain });
      value.set("adopted", adopted);
      await values.save(value.detach());
      expect(await stored()).toEqual({
        plain: { at: new Date(0), s: "x" },
        adopted: { inner: { n: 1, at: new Date(1) } },
      });
    });
  });
});
