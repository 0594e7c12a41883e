// Long lists take other routes than short ones: they must give the same answers, for little work.
import { describe, expect, it } from "vitest";
import { jsonRules } from "../src/adapter.js";
import { compileFilter, Value } from "../src/index.js";
import { Random } from "./support/random.js";
import { workOf } from "./support/work.js";

const OPERANDS = [
  ...[
    0,
    1,
    1.5,
    1n,
    2 ** 60,
    2n ** 60n,
    2n ** 60n + 1n,
    1e300,
    true,
    false,
    null,
    "1",
    "true",
    "é",
    "\ud800",
  ],
  ...[[], {}, [1], [[1]], [1, 2], [2, 1], ["1"], [2 ** 60], [[], []], [[[]]], ["a,b"], ["a", "b"]],
  ...[{ a: 1 }, { a: 1, b: [2] }, { a: [2], b: 1 }, { "": {} }, new Date(0), Value.fromText("1e400")],
];
const SPELLINGS = [
  ...["-0", "1.0", "1152921504606846976", "1.152921504606847e18", "10e399", "1e401", '"\\u00e9"', "[1e0]"],
  ...['{"b":[2.0],"\\u0061":1}', '{"a":2,"a":1}', "[1152921504606846976]", "[1,2,3,4,5,6,7,8,9,10,11,12]"],
  ...OPERANDS.map((operand) => Value.from(operand).text()),
];

it("[F3] a long $in or $all gives what its operands give one by one", () => {
  const random = new Random(1);
  let matches = 0;
  for (let round = 0; round < 60; round++) {
    const operands = random.times(8 + random.below(120), () => random.pick(OPERANDS));
    const among = operands.slice(0, 12);
    const singles = (list) => list.map((operand) => ({ a: { $eq: operand } }));
    const [isIn, isAny] = [{ a: { $in: among } }, { $or: singles(among) }].map((q) => compileFilter(q));
    for (const spelling of SPELLINGS) {
      const value = Value.fromText(`{"a":${spelling}}`);
      expect(isIn(value), `${spelling} in ${Value.from(among)}`).toBe(isAny(value));
    }
    const most = Value.fromText(`{"a":[${SPELLINGS.filter(() => !random.oneIn(30))}]}`);
    const hasEach = compileFilter({ $and: singles(operands) })(most);
    expect(compileFilter({ a: { $all: operands } })(most)).toBe(hasEach);
    matches += Number(hasEach);
  }
  expect(matches).toBeGreaterThan(10);
  expect(matches).toBeLessThan(55);
});

describe.each([
  ["bigints", (i) => 2n ** 62n + BigInt(i)],
  ["small bigints", (i) => BigInt(i)],
  ["large doubles", (i) => 2 ** 60 + i * 1024],
  ["dates", (i) => new Date(i)],
  ["Values", (i) => Value.from(i)],
  ["arrays", (i) => [1, i]],
  ["objects", (i) => ({ kind: "x", id: i })],
])("[F3] a list of %s", (_, make) => {
  const COUNT = 1000;
  const operands = Array.from({ length: COUNT }, (_, i) => make(i));

  it("costs $in and $nin less than a step for each operand", () => {
    const [isIn, isOut] = ["$in", "$nin"].map((operator) => compileFilter({ a: { [operator]: operands } }));
    const [last, other] = [COUNT - 1, COUNT].map((i) => Value.fromText(Value.from({ a: make(i) }).text()));
    const work = workOf(() =>
      expect([isIn(last), isIn(other), isOut(last), isOut(other)]).toEqual([true, false, false, true]),
    );
    expect(work).toBeLessThan(2 * COUNT);
  });
});

it("[F1] $all does not compare every operand with every element, whatever the rules", () => {
  const ids = Array.from({ length: 5000 }, (_, i) => i);
  let comparisons = 0;
  const oneOf = (operands) => {
    const test = jsonRules.oneOf(operands);
    return (value) => ++comparisons > 0 && test(value);
  };
  const filter = compileFilter({ a: { $all: ids } }, { rules: { ...jsonRules, oneOf } });
  expect([filter(Value.from({ a: ids })), filter(Value.from({ a: ids.slice(0, -1) }))]).toEqual([
    true,
    false,
  ]);
  expect(comparisons).toBeLessThan(2 * 60 * ids.length);
});

it("[A2] rules decide what $mod matches", () => {
  const query = { a: { $mod: [2, 1] } };
  const value = Value.from({ a: 3 });
  expect(compileFilter(query, { rules: jsonRules })(value)).toBe(true);
  expect(compileFilter(query, { rules: { ...jsonRules, modulo: () => () => false } })(value)).toBe(false);
});

it("[F3] orders an escaped string by code point", () => {
  const texts = ["", "a", "\ud83d", "\ud83dz", "\ud83d\uffff", "\ude00", "\uffff", "😀", "😀a", "😁"];
  const filters = texts.map((text) => compileFilter({ a: { $gt: `\n${text}` } }));
  const values = texts.map((text) => Value.fromText(JSON.stringify({ a: `\n${text}` })));
  expect(values.map((value) => filters.filter((filter) => filter(value)).length)).toEqual([...texts.keys()]);
});
