import { Value } from "@dparval/core";
import { BSONRegExp, Long, MinKey, ObjectId } from "mongodb";
import { expect, it } from "vitest";
import { compileFilter, fromExtendedJson } from "../src/index.js";
import { callsDuring } from "./support/work.js";

const hex = "65a00000000000000000000f";

// Each row is a condition on a field, the values that it matches, and those that it does not.
it.each([
  [{ $gt: 5 }, ['{"$numberLong":"7"}', '{"$numberDecimal":"5.01"}', "6"], ['{"$numberInt":"5"}', '"7"']],
  [
    new Date(1000),
    ['{"$date":1000}', '{"$date":"1970-01-01T01:00:01+01:00"}'],
    ["1000", '"1970-01-01T00:00:01.000Z"'],
  ],
  [new ObjectId(hex), [`{"$oid":"${hex.toUpperCase()}"}`], [`"${hex}"`]],
  [{ $in: [{ $oid: hex }, { $numberLong: "1" }] }, [`{"$oid":"${hex}"}`, "1.0"], ["2"]],
  [{ $gte: { $date: 5 } }, ['{"$date":5}'], ['{"$date":4}']],
  [2 ** 60, ["1152921504606846976"], ["1152921504606847000"]],
  [{ x: 1, y: [Long.ONE] }, ['{"y":[1.0],"x":{"$numberInt":"1"}}'], ['{"x":1}']],
  [new BSONRegExp("^a", "i"), ['"Ab"', '{"$regex":"^a","$options":"i"}'], ['"b"']],
  [{ $regex: "^a", $options: "" }, ['"ab"'], ['"b"']],
  [{ $size: { $numberInt: "1" } }, ["[0]"], ["[]"]],
  [{ $gt: new MinKey() }, ["null", "{}"], ['{"$minKey":1}']],
  [Value.fromText('{"$ne":null}'), ['{"$ne":null}'], ["1"]],
  [{ $in: Value.fromText('[1,{"$date":0}]') }, ["1", '{"$date":0}'], ["0"]],
  [{ $ref: "c", $id: 1 }, ['{"$ref":"c","$id":1.0}'], ['{"$ref":"c","$id":2}']],
  [{ $regex: Value.from("^a"), $options: Value.from("i") }, ['"Ab"'], ['"b"']],
])("%o", (condition, matching, others) => {
  const filter = compileFilter({ a: condition });
  expect([...matching, ...others].filter((json) => filter(Value.fromText(`{"a":${json}}`)))).toEqual(
    matching,
  );
});

it("looks a document up in a long $in, rather than comparing it with each as $or does", async () => {
  const growthOf = async (queryOf) => {
    const calls = [];
    for (const length of [20, 200]) {
      const ids = Array.from({ length }, (_, n) => ({ day: new Date(0), n: [Long.fromInt(n)] }));
      const filter = compileFilter(queryOf(ids));
      const test = (n) => filter(fromExtendedJson(`{"a":{"n":[${n}],"day":{"$date":0}}}`));
      calls.push(
        await callsDuring(() => expect(["19.0", "200", '"19"'].map(test)).toEqual([true, false, false])),
      );
    }
    return calls[1] / calls[0];
  };
  expect(await growthOf((ids) => ({ a: { $in: ids } }))).toBeLessThan(1.5);
  expect(await growthOf((ids) => ({ $or: ids.map((a) => ({ a })) }))).toBeGreaterThan(4);
});

it("leads no path into a wrapper", () => {
  expect(compileFilter({ "a.$numberLong": "7" })(fromExtendedJson('{"a":{"$numberLong":"7"}}'))).toBe(false);
});

it("throws for a malformed wrapper that it reads, and for no other", () => {
  const value = fromExtendedJson('{"a":1,"b":[{"$date":"soon"}]}');
  expect([compileFilter({ a: 1 })(value), compileFilter({})(fromExtendedJson("{"))]).toEqual([true, false]);
  for (const query of [{ b: { $lt: new Date() } }, { "b.c": 1 }])
    expect(() => compileFilter(query)(value)).toThrow('Malformed Extended JSON at "b.0"');
});

const cyclic = { $and: [] };
cyclic.$and.push(cyclic);

it.each([
  [{ a: undefined }, "an operand is undefined"],
  [{ a: { $in: [{ b: undefined }] } }, "an operand is undefined"],
  [{ a: { $near: 1 } }, "unknown operator"],
  [{ a: { $type: "integer" } }, "not the name or number of a BSON type"],
  [{ a: { $gt: [1] } }, "no order against the type array"],
  [{ a: { $in: [{ $oid: "1" }] } }, "Bad query at a > $in > 0: Malformed Extended JSON"],
  [{ a: new BSONRegExp("a", "x") }, "Bad query"],
  [{ a: { $in: Value.fromText('"a"') } }, "takes an array"],
  [cyclic, "nests deeper"],
])("refuses a bad query at compile time (%#)", (query, message) => {
  expect(() => compileFilter(query)).toThrow(message);
});
