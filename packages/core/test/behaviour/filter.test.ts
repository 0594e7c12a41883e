import { describe, expect, it } from "vitest";
import { compileFilter, Value } from "../../src/index.js";

// Each row is a query, the documents that it matches, and those that it does not.
const MIDNIGHT = new Date("2024-03-01T00:00:00Z");
const at = (...times: string[]) => times.map((a) => JSON.stringify({ a }));

const cases = {
  "[F1] operators": [
    [{}, ["{}", "1"], ["{"]],
    [
      { a: "é", "b.c": 1 },
      ['{"a":"\\u00e9","b":{"c":1.0}}'],
      ['{"a":"éé","b":{"c":1}}', '{"a":"é","b":{"c":"1"}}'],
    ],
    [{ a: { $gt: 1, $lte: 3 } }, ['{"a":3}'], ['{"a":1}', '{"a":"2"}', "{}"]],
    [{ a: { $lt: true } }, ['{"a":false}'], ['{"a":0}', '{"a":true}']],
    [{ a: { $ne: 1 } }, ["{}", '{"a":[2]}'], ['{"a":[2,1]}', "nope"]],
    [{ a: { $in: [1, /^x/, null] } }, ['{"a":1}', '{"a":["xy"]}', "{}"], ['{"a":"yx"}']],
    [
      { a: { $in: [..."bcdefghi", 0, true] } },
      ['{"a":"\\u0062"}', '{"a":-0}', '{"a":true}'],
      ['{"a":"0"}', '{"a":null}'],
    ],
    [{ a: { $nin: [1] } }, ["{}"], ['{"a":[1]}']],
    [{ a: { $exists: false } }, ["{}"], ['{"a":null}']],
    [{ a: { $type: ["bool", "array"] } }, ['{"a":true}', '{"a":[]}'], ['{"a":{}}']],
    [{ a: { $regex: "^b", $options: "im" } }, ['{"a":"x\\nB"}'], ['{"a":"ab"}']],
    [{ a: /b/g }, ['{"a":"b"}', '{"a":"b"}'], ['{"a":1}']],
    [{ a: { $all: [1, 2] } }, ['{"a":[2,3,1]}'], ['{"a":[1]}']],
    [{ a: { $all: [] } }, [], ['{"a":[]}']],
    [
      { a: { $all: [{ $elemMatch: { b: 1 } }, { $elemMatch: { b: 2 } }] } },
      ['{"a":[{"b":2},{"b":1}]}'],
      ['{"a":[{"b":1}]}'],
    ],
    [{ a: { $not: { $gt: 1 } } }, ["{}", '{"a":1}'], ['{"a":2}']],
    [
      { $or: [{ a: 1 }, { $and: [{ b: 1 }, { $nor: [{ c: 1 }] }] }] },
      ['{"a":1}', '{"b":1}'],
      ['{"b":1,"c":1}'],
    ],
  ],
  "[F1] $mod": [
    [{ a: { $mod: [4, 1] } }, ['{"a":5}', '{"a":[2,9]}', '{"a":5.9}'], ['{"a":-3}', '{"a":"5"}', "{}"]],
    [{ a: { $mod: [-4.9, -1.5] } }, ['{"a":-5}'], ['{"a":5}', '{"a":3}']],
    [{ a: { $mod: [2, 0] } }, ['{"a":-0.5}', '{"a":-2}', '{"a":1e400}'], ['{"a":null}', '{"a":1e99999}']],
    [
      { a: { $mod: [10, 3] } },
      ['{"a":9007199254740993}', '{"a":900719925474099.39e1}', '{"a":90071992547409933.7}'],
      ['{"a":9007199254740992}'],
    ],
    [{ a: { $mod: [2n ** 64n + 1n, 7n] } }, ['{"a":7}', '{"a":18446744073709551624}'], ['{"a":8}']],
    [{ a: { $not: { $mod: [2, 0] } } }, ["{}", '{"a":1}'], ['{"a":2}']],
  ],
  "[F2] arrays, null and missing fields": [
    [{ "a.b": 1 }, ['{"a":[{"b":2},{"b":[1]}]}'], ['{"a":[[{"b":1}]]}']],
    [{ "a.0": 1 }, ['{"a":[1]}', '{"a":{"0":1}}', '{"a":[{"0":1}]}'], ['{"a":[[1]]}']],
    [{ a: [1] }, ['{"a":[1]}', '{"a":[[1],2]}'], ['{"a":[1,2]}']],
    [{ a: { $gt: 1, $lt: 3 } }, ['{"a":[0,4]}'], []],
    [{ a: { $elemMatch: { $gt: 1, $lt: 3 } } }, ['{"a":[2]}'], ['{"a":[0,4]}', '{"a":[[2]]}', '{"a":2}']],
    [
      { a: { $elemMatch: { b: 1, c: 1 } } },
      ['{"a":[{"b":1,"c":1}]}'],
      ['{"a":[{"b":1},{"c":1}]}', '{"a":[[{"b":1,"c":1}]]}'],
    ],
    [{ a: { $size: 2 } }, ['{"a":[1,2]}'], ['{"a":[[1,2]]}', '{"a":{"b":1,"c":2}}']],
    [{ "a.b": null }, ['{"a":1}', '{"a":[{"c":1}]}'], ['{"a":[1]}', '{"a":[]}']],
    [{ "a.0": null }, ['{"a":[{"b":1}]}'], ['{"a":[1]}']],
    [{ a: { $gte: null } }, ["{}", '{"a":null}'], ['{"a":0}']],
    [{ a: { $gt: null } }, [], ["{}", '{"a":null}']],
  ],
  "[F3] comparison": [
    [{ "/a.b/0": 1 }, ['{"a.b":[1]}'], ['{"a":{"b":[1]}}']],
    [{ a: { x: 1, y: 2 } }, ['{"a":{"y":2,"x":1}}'], ['{"a":{"x":1}}']],
    [{ a: 9007199254740993n }, ['{"a":9007199254740993}'], ['{"a":9007199254740992}']],
    [{ a: { $gt: 2 ** 53 } }, ['{"a":9007199254740993}'], ['{"a":9007199254740992}']],
    [
      { a: 2 ** 60 },
      ['{"a":1152921504606846976}', '{"a":1152921504606847000}'],
      ['{"a":1152921504606846977}'],
    ],
    [{ a: { $gt: "\uffff" } }, ['{"a":"😀"}', '{"a":"\\ud83d\\ude00"}'], ['{"a":"\\uffff"}', '{"a":""}']],
    [{ a: { $lt: new Date(1000) } }, ['{"a":"1970-01-01T00:00:00.000Z"}'], ['{"a":0}']],
  ],
  "[F3] a Date compares instants": [
    [
      { a: { $gt: MIDNIGHT } },
      at("2024-02-29T23:30:00-01:00", "2024-03-01t00:00:00.0001z", "2024-03-01 00:00:01+00", "2024-03-02"),
      at("2024-03-01T01:00:00+02:00", "2024-03-01T00:00:00Z", "2024-02-29T23:59:60Z", "2024-04-31", "soon"),
    ],
    [{ a: { $lt: MIDNIGHT } }, at("0099-01-01T00:00:00Z", "2024-02-29T23:59:60Z"), at("", "1", "2023-02-29")],
    ...[MIDNIGHT, { $in: [MIDNIGHT, 1, 2, 3, 4, 5, 6, 7] }, { $all: [MIDNIGHT] }].map((a) => [
      { a },
      at("2024-03-01T05:30:00+05:30", "2024-03-01T00:00:00.000000Z", "2024-03-01T00:00:00", "2024-03-01"),
      at("2024-03-01T00:00:00+01:00", "2024-03-01T00:00:00.0000001Z"),
    ]),
    [
      { a: { days: [MIDNIGHT], n: 1 } },
      ['{"a":{"n":1,"days":["2024-03-01T02:00:00+02:00"]}}'],
      [
        '{"a":{"n":1,"days":["2024-03-01",0]}}',
        '{"a":{"m":1,"days":["2024-03-01"]}}',
        '{"a":{"n":1,"days":{"0":"2024-03-01"}}}',
      ],
    ],
  ],
};

describe.each(Object.entries(cases))("%s", (_, rows) => {
  it.each(rows)("%o", (query, matching, others) => {
    const filter = compileFilter(query);
    expect([...matching, ...others].filter((text) => filter(Value.fromText(text)))).toEqual(matching);
    const valid = [...matching, ...others].filter((text) => Value.fromText(text).error() === undefined);
    expect(valid.filter((text) => filter(Value.fromText(text, { trusted: true })))).toEqual(matching);
  });
});

it("[F1] sees edits", () => {
  const value = Value.fromText('{"a":[1]}');
  value.path("a").push({ b: "x" });
  expect(compileFilter({ "a.b": "x" })(value)).toBe(true);
});

it("[F4] refuses an unknown option, but works in map", () => {
  expect(() => compileFilter({ a: 1 }, { b: 2 })).toThrow("compileFilter has no option b");
  expect([{ a: 1 }, { a: 2 }].map(compileFilter).map((filter) => filter(Value.from({ a: 2 })))).toEqual([
    false,
    true,
  ]);
});

const cyclic = { $and: [] };
cyclic.$and.push(cyclic);

it.each([
  [null, "a query must be a plain object"],
  [{ a: { $near: 1 } }, "at a > $near: unknown operator"],
  [{ $where: "1" }, "at $where: unknown operator"],
  [{ a: undefined }, "at a: an operand is undefined"],
  [{ $or: [{ a: { $in: [{ b: undefined }] } }] }, "at $or > 0 > a > $in: an operand is undefined"],
  [{ a: { $gt: undefined } }, "undefined"],
  [{ a: { $gt: {} } }, "no order against an object"],
  [{ a: { $lt: [] } }, "no order against an array"],
  [{ a: { $gt: 1, b: 1 } }, "a field cannot stand beside operators"],
  [{ a: Number.NaN }, "NaN"],
  [{ a: { $gte: new Date("soon") } }, "at a > $gte: a Date is invalid"],
  [{ a: [new Date("soon")] }, "invalid Date"],
  [{ a: { $in: 1 } }, "takes an array"],
  [{ $and: [] }, "at least one query"],
  [{ a: { $type: "int" } }, "none of the types"],
  [{ a: { $size: -1 } }, "whole number"],
  [{ a: { $regex: "(" } }, "Invalid regular expression"],
  [{ a: { $options: "i" } }, "needs a $regex"],
  [{ a: { $mod: [0.5, 0] } }, "at a > $mod: its divisor must not be 0"],
  [{ a: { $mod: [2] } }, "a divisor and a remainder"],
  [{ a: { $mod: ["2", 0] } }, "must be numbers"],
  [{ a: { $mod: [2, Number.NaN] } }, "NaN"],
  [{ a: { $all: [1, undefined] } }, "at a > $all: an operand is undefined"],
  [{ a: { $not: 1 } }, "operators or a RegExp"],
  [cyclic, "limit of 100"],
])("[F4] refuses a bad query at compile time (%#)", (query, message) => {
  expect(() => compileFilter(query)).toThrow(message);
});
