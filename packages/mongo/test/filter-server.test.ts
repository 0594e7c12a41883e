// The server is the judge of both filters.
import { inspect } from "node:util";
import { compileFilter as compileCoreFilter, Value } from "@dparval/core";
import { BSON, BSONRegExp } from "mongodb";
import { describe, expect, it } from "vitest";
import { Random } from "../../core/test/support/random.js";
import { compileFilter, fromBson, fromExtendedJson } from "../src/index.js";
import { TYPE_NUMBERS } from "../src/types/names.js";
import { JSON_SCALARS, plain, randomDocument, randomNative, TYPED_SCALARS } from "./support/natives.js";
import { hasMongo, useMongo } from "./support/server.js";

const SEED = Number(process.env.DPARVAL_SEED ?? 1);
const QUERIES = process.env.CI ? 2000 : 100;
const DOCUMENTS = 60;
const QUERIES_A_COLLECTION = 100;
const KEYS = ["0", "a", "b"];
const PATTERNS = [/^a/, /b/i, /^b/m, /^$/];

function queries(random: Random, scalars, types) {
  const unordered = scalars.filter((scalar) => !(scalar instanceof BSONRegExp));
  const scalar = () => random.pick(random.oneIn(8) ? [null] : unordered);
  const operand = () => (random.oneIn(4) ? plain(randomNative(random, unordered, KEYS, 2)) : scalar());
  const listed = () =>
    random.times(random.below(4), () => (random.oneIn(8) ? random.pick(PATTERNS) : operand()));
  const elementMatch = (depth) => ({ $elemMatch: random.oneIn(2) ? operators(depth - 1) : query(depth - 1) });
  const operator = (depth) =>
    random.pick([
      () => ({ [random.pick(["$eq", "$ne"])]: operand() }),
      () => ({ [random.pick(["$gt", "$gte", "$lt", "$lte"])]: scalar() }),
      () => ({ [random.pick(["$gt", "$gte", "$lt", "$lte"])]: scalar() }),
      () => ({ [random.pick(["$in", "$nin", "$all"])]: listed() }),
      () => ({ $in: random.oneIn(3) ? random.times(80, operand) : random.times(10, scalar) }),
      () => ({ $exists: random.oneIn(2) }),
      () => ({ $type: random.oneIn(3) ? random.times(3, () => random.pick(types)) : random.pick(types) }),
      () => ({ $regex: random.pick(["^a", "b"]), $options: random.pick(["", "i", "m"]) }),
      () => ({ $mod: [random.pick([2, -2, 3.5, 10, 2n ** 53n]), random.pick([0, 0, 1, 1.5, -1, 2, 3])] }),
      () => ({ $size: random.below(3) }),
      ...(depth <= 0
        ? []
        : [
            () => elementMatch(depth),
            () => elementMatch(depth),
            () => ({ $all: random.times(2, () => elementMatch(depth)) }),
            () => ({ $not: random.oneIn(5) ? random.pick(PATTERNS) : operators(depth - 1) }),
          ]),
    ])();
  const operators = (depth) => ({ ...operator(depth), ...(random.oneIn(5) ? operator(depth) : {}) });
  const clause = (depth) => {
    if (depth > 0 && random.oneIn(6))
      return {
        [random.pick(["$and", "$or", "$nor"])]: random.times(1 + random.below(2), () => query(depth - 1)),
      };
    const path = random
      .times(random.pick([1, 1, 1, 2, 2, 3, 4]), (i) => random.pick(i === 0 ? KEYS : [...KEYS, "1"]))
      .join(".");
    return { [path]: random.oneIn(4) ? (listed()[0] ?? scalar()) : operators(depth) };
  };
  const query = (depth) => ({ ...clause(depth), ...(random.oneIn(6) ? clause(depth) : {}) });
  return () => query(2);
}

describe.runIf(hasMongo)("with the server as judge", () => {
  const mongo = useMongo();

  /** `subjects` gives for each way under test a compiler, and what makes its Value from a stored document. */
  async function judge(scalars, types, subjects) {
    const random = new Random(SEED);
    const nextQuery = queries(random, scalars, types);
    const disagreements = [];
    // A query that selects all or nothing proves little, so it is checked but not counted.
    for (let selective = 0; selective < QUERIES; ) {
      const collection = mongo.newCollection();
      const documents = random.times(DOCUMENTS, (_id) => ({
        _id,
        ...plain(randomDocument(random, scalars, KEYS, 5)),
      }));
      await collection.insertMany(documents);
      const ways = Object.entries(subjects).map(([name, [compile, wrap]]) => [
        name,
        compile,
        documents.map(wrap),
      ]);
      for (const query of random.times(QUERIES_A_COLLECTION, nextQuery)) {
        const found = await collection.find(query, { projection: { _id: 1 } }).toArray();
        const ids = new Set(found.map(({ _id }) => _id));
        if (ids.size > 0 && ids.size < DOCUMENTS) selective++;
        for (const [name, compile, values] of ways) {
          const filter = compile(query);
          const id = values.findIndex((value, i) => filter(value) !== ids.has(i));
          const show = (x) =>
            inspect(x, { depth: null, breakLength: Number.POSITIVE_INFINITY, compact: true });
          if (id >= 0)
            disagreements.push(`${name}: server ${ids.has(id)} for ${show(query)} on ${show(documents[id])}`);
        }
      }
      await collection.drop();
    }
    expect(disagreements.sort((a, b) => a.length - b.length).slice(0, 8)).toEqual([]);
  }

  it("both filters select what find selects, on plain JSON", () =>
    judge(JSON_SCALARS, ["null", "bool", "number", "string", "array", "object"], {
      core: [compileCoreFilter, (document) => Value.fromBytes(Value.from(document).bytes())],
      mongo: [compileFilter, (document) => fromExtendedJson(Value.from(document).bytes())],
    }));

  it("this filter selects what find selects, on every type", () =>
    judge(TYPED_SCALARS, ["number", "array", "object", ...Object.entries(TYPE_NUMBERS).flat()], {
      bson: [compileFilter, (document) => fromBson(BSON.serialize(document))],
      text: [
        compileFilter,
        (document) => fromExtendedJson(BSON.EJSON.stringify(document, { relaxed: false })),
      ],
    }));
});
