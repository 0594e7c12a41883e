// Loops that are easy to make quadratic. Ten times the input may take twelve times the work.

import { describe, expect, it } from "vitest";
import { compileJsonPath, Value } from "../../src/index.js";
import { KINDS } from "../support/kinds.js";
import { sampled } from "../support/rounds.js";
import { growthOf } from "../support/work.js";

/** Ten times this stays under 64 KB. Past that, each short container costs a second scan, which is no growth. */
const SIZE = 200;
const rows = (count: number) => Array.from({ length: count }, (_, id) => ({ id, n: 0 }));
const array = (count: number) => JSON.stringify(rows(count));
const object = (count: number) =>
  JSON.stringify(Object.fromEntries(rows(count).map((row) => [`k${row.id}`, row])));

it("is measured by a count that tells quadratic work apart", () => {
  const job = (count) => {
    const value = Value.fromText(array(count));
    for (let i = 0; i < count; i++) {
      value.set([i, "n"], 1);
      value.duplicate();
    }
  };
  expect(growthOf(job, 100)).toBeGreaterThan(50);
});

it.each([
  ["plain values", (i) => ({ i })],
  ["Values", (i) => Value.from({ i })],
])("[E5] [R9] pushing %s, and nesting the array in a new Value at each step", (_, make) => {
  const job = (count) => {
    const list = Value.fromText("[]");
    let outer: Value;
    for (let i = 0; i < count; i++) {
      list.push(make(i));
      list.index(i).set("seen", true);
      outer = Value.from({ list });
    }
    list.push(0);
    expect(outer.changes().map(({ op, path }) => op + path)).toEqual([`add/list/${count}`]);
  };
  expect(growthOf(job, SIZE)).toBeLessThan(12);
});

describe.each(sampled(["checked", "trusted", "built", "foreign"], 4))(
  "[R9] on a Value that is %s",
  (kind) => {
    const open = KINDS[kind];

    it.each([
      ["index", array, (i) => `$[${i}].n`],
      ["index from the end", array, (i) => `$[${-1 - i}].n`],
      ["slice", array, (i) => `$[${i}:${i + 1}].n`],
      ["key", object, (i) => `$.k${i}.n`],
    ])("a JSONPath set of one %s, for each row", (_, text, query) => {
      const job = (count) => {
        const value = open(text(count));
        for (let i = 0; i < count; i++) compileJsonPath(query(i)).set(value, 1);
        expect(value.text()).toBe(text(count).replaceAll('"n":0', '"n":1'));
      };
      expect(growthOf(job, SIZE)).toBeLessThan(12);
    });

    it("taking the first element and removing it, until none is left", () => {
      const job = (count) => {
        const value = open(array(count));
        for (let i = 0; i < count; i++) value.push(count + i);
        let taken = 0;
        for (; !value.elements().next().done; taken++) value.remove([0]);
        expect([taken, value.text()]).toEqual([2 * count, "[]"]);
      };
      expect(growthOf(job, SIZE)).toBeLessThan(12);
    });

    it.each([0, 1])("taking key number %i and removing it, until none is left", (position) => {
      const job = (count) => {
        const value = open(object(count));
        for (let i = 0; i < count; i++) value.set(`new${i}`, i);
        while (value.size() > position) {
          const [first, second] = value.keys();
          value.remove([position === 0 ? first : second]);
        }
        expect([...value.keys()]).toEqual(["k0"].slice(0, position));
      };
      expect(growthOf(job, SIZE)).toBeLessThan(12);
    });

    it("the first match of a wildcard, again and again, on a wide object with edits", () => {
      const first = compileJsonPath("$.*");
      const job = (count) => {
        const value = open(object(count));
        value.remove("k0");
        for (let i = 1; i < count; i++) {
          value.set([`k${i}`, "n"], 1);
          expect(first.first(value).text()).toBe('{"id":1,"n":1}');
        }
      };
      expect(growthOf(job, SIZE)).toBeLessThan(12);
    });
  },
);

it.each([
  ["elements", array, "$[?@.id > 0]"],
  ["members", object, "$[?@.id > 0]"],
  ["members of records", array, "$..n"],
])("[R9] a JSONPath remove of many %s, and the reads after it", (_, text, query) => {
  const job = (count) => {
    const value = Value.fromText(text(count));
    expect(compileJsonPath(query).remove(value)).toBeGreaterThan(count - 2);
    for (let i = 0; i < count; i++) value.size();
    expect(value.text().length).toBeLessThan(text(count).length);
  };
  expect(growthOf(job, SIZE)).toBeLessThan(12);
});

it("[R9] an edit at each level of a deep document, on the way down and on the way up", () => {
  const job = (depth) => {
    const root = Value.fromText(`${'{"side":{"n":0},"in":'.repeat(depth)}0${"}".repeat(depth)}`, {
      maxDepth: 1e6,
    });
    const levels = [root];
    for (let i = 1; i < depth; i++) levels.push(levels[i - 1].path("in"));
    for (const level of [...levels, ...levels.toReversed()]) level.set("side.n", 1);
    expect(root.text()).not.toContain('"n":0');
  };
  expect(growthOf(job, SIZE)).toBeLessThan(12);
});
