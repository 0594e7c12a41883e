// Every scalar is a mark of its own, so a stored document shows which were lost.
import { ARRAY, OBJECT, STRING } from "@dparval/core";
import { describe, expect, it } from "vitest";
import { Random } from "../../core/test/support/random.js";
import { MongoValues, NoDocumentMatched } from "../src/index.js";
import { hasMongo, useMongo } from "./support/server.js";

const SEED = Number(process.env.DPARVAL_SEED ?? 1);
const DOCUMENTS = process.env.CI ? 400 : 100;
const SAVES = 3;
const KEYS = ["a", "b", "c"];

const marksIn = (text: string) => text.match(/mark\d+/g) ?? [];

function randomProjection(random: Random) {
  const flag = random.below(2);
  const rules = KEYS.filter(() => !random.oneIn(3)).map((key) => [
    [key, ...random.times(random.below(3), () => random.pick(KEYS))].join("."),
    random.oneIn(6) ? { $slice: random.pick([1, -1, [1, 1]]) } : flag,
  ]);
  return Object.fromEntries(rules);
}

/** It sets no scalar on a field that may have been left out, which would be asking to replace it. */
function edit(random: Random, value, mark, nested): void {
  let parent = value;
  const membersOf = (container) => [...container.entries(), ...[...container.elements()].entries()];
  for (;;) {
    const inner = membersOf(parent).filter(([, member]) => [ARRAY, OBJECT].includes(member.type()));
    if (inner.length === 0 || random.oneIn(3)) break;
    parent = random.pick(inner)[1];
  }
  const keys = membersOf(parent).flatMap(([key]) => (key === "_id" ? [] : [key]));
  const action = keys.length === 0 ? 0 : random.below(4);
  const fresh = () => ({ [`new${marksIn(mark())[0].slice(4)}`]: nested(1) });
  const key = random.pick(action === 0 ? KEYS : keys);
  if (action === 1) parent.remove([key]);
  else if (action === 2 && parent.get([key]).type() === STRING) parent.set([key], nested(1));
  else if (action === 2) parent.set([key], random.oneIn(2) ? fresh() : [mark()]);
  else if (parent.type() === ARRAY) parent.insert(random.pick([0, parent.size()]), nested(1));
  else parent.set([random.pick(KEYS)], random.pick([fresh, fresh, () => [mark()], () => ({})])());
}

describe.runIf(hasMongo)("after random edits under a random projection", () => {
  const mongo = useMongo();

  it("a save stores the edits and keeps all that was left out, or changes nothing", async () => {
    const random = new Random(SEED);
    const collection = mongo.newCollection();
    const values = new MongoValues(collection);
    let marks = 0;
    const mark = () => `mark${marks++}`;
    const document = (depth) =>
      Object.fromEntries(KEYS.filter(() => !random.oneIn(4)).map((key) => [key, nested(depth - 1)]));
    const nested = (depth) =>
      depth <= 0 || random.oneIn(4)
        ? mark()
        : random.oneIn(2)
          ? document(depth)
          : random.times(random.below(4), () => nested(depth - 1));
    const outcomes = { saved: 0, refused: 0 };
    for (let _id = 0; _id < DOCUMENTS; _id++) {
      await collection.insertOne({ _id, ...document(4) });
      const projection = randomProjection(random);
      let value = await values.findOne({ _id }, { projection });
      let stored = `${await values.findOne({ _id })}`;
      const seen = new Set(marksIn(value.text()));
      const unseen = marksIn(stored).filter((each) => !seen.has(each));
      for (let save = 0; save < SAVES; save++) {
        const read = value.text();
        for (let edits = 1 + random.below(2); edits > 0; edits--) edit(random, value, mark, nested);
        if (random.oneIn(8)) value = value.detach();
        const error = await values.save(value).then(
          () => undefined,
          (cause) => cause,
        );
        const before = stored;
        stored = `${await values.findOne({ _id })}`;
        const story = `${JSON.stringify(projection)} of ${before}\nread ${read}\nedited ${value}\nstored ${stored}`;
        if (error !== undefined) {
          // The server's code 28 is for a path through a scalar or an array that was left out.
          const isRefusal = error instanceof NoDocumentMatched || /^Cannot update/.test(error.message);
          expect([isRefusal || error.code === 28 || error, stored], story).toEqual([true, before]);
          outcomes.refused++;
          break;
        }
        expect(marksIn(stored).sort(), story).toEqual([...unseen, ...marksIn(value.text())].sort());
        if (unseen.length > 0 && stored !== before) outcomes.saved++;
      }
    }
    expect(Math.min(outcomes.saved, outcomes.refused)).toBeGreaterThan(DOCUMENTS / 4);
  });
});
