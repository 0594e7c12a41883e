// Sequences that are easy to get wrong, or to make slow. Work is counted, since a clock would make these flaky.

import { describe, expect, it } from "vitest";
import { changeTree, fromSource, hasChanges } from "../../src/adapter.js";
import { Value } from "../../src/index.js";
import { Box, sourceOver } from "../support/model.js";
import { sampled } from "../support/rounds.js";
import { growthOf } from "../support/work.js";

const KINDS = {
  bytes: (text) => Value.fromText(text),
  trusted: (text) => Value.fromText(text, { trusted: true }),
  picked: (text) => Value.fromText(`{"in":${text}}`).pick(["in"]).path("in").pick([""]),
  foreign: (text) => fromSource(sourceOver(Box.parse(text))),
  built: (text) => Value.from(Object.fromEntries(Value.fromText(text).entries())),
  nested: (text) => Value.from([Value.from([Value.fromText(text)])]).get("0.0"),
};
const shown = (value: Value) =>
  value.changes().map(({ op, path, value }) => `${op} ${path} ${value ?? ""}`.trim());

/** Ten times the size gives 100 for quadratic work, and 10 to 20 where lists double or trees deepen on the way. */
const NOT_QUADRATIC = 25;

function growth(job: (value: Value, count: number) => void, open = KINDS.bytes): number {
  return growthOf((count) => job(open('{"l":[],"o":{},"to":{}}'), count), 60);
}

const grown = (i) => {
  const element = Value.from({ i });
  element.set("seen", true);
  return element;
};

it("work is measured by a count that tells quadratic work apart", () => {
  const job = (value, count) => {
    for (let i = 0; i < count; i++) {
      value.path("l").push(grown(i));
      value.duplicate();
    }
  };
  expect(growth(job)).toBeGreaterThan(50);
});

describe.each(sampled(Object.entries(KINDS), 3))("a Value that is %s", (_, open) => {
  it.each([
    ["as it was", () => {}, '"x"'],
    ["as it was set", (value) => value.set("b", "y"), '"y"'],
    ["as it was added", (value) => [value.remove("b"), value.set("b", Value.from("z"))], '"z"'],
  ])("[R5] gives a member that is removed during an iteration %s", (_, prepare, expected) => {
    const value = open('{"a":1,"b":"x"}');
    prepare(value);
    const seen = [];
    for (const [key, member] of value.entries()) {
      value.remove("b");
      seen.push(key + member);
    }
    expect([seen, value.text()]).toEqual([["a1", `b${expected}`], '{"a":1}']);
  });

  it("[R5] gives elements that are removed during an iteration, and replaced ones as they are by then", () => {
    const list = open('{"l":[1,2,3]}').path("l");
    list.setIndex(1, "set");
    list.push("pushed");
    list.push("last");
    const elements = list.elements();
    list.setIndex(4, "replaced");
    for (let i = 0; i < 4; i++) list.remove([0]);
    expect([...elements].join()).toBe('1,"set",3,"pushed","replaced"');
  });

  it.each([
    ["put back", (value, list) => value.set("l", list)],
    [
      "moved to and fro",
      (value, list, i) => [value.remove(i % 2 ? "to.l" : "l"), value.set(i % 2 ? "l" : "to.l", list)],
    ],
    ["put in a new parent", (_, list) => Value.fromText("{}").set("l", list)],
  ])("[E5] takes linear work for a growing member that is %s again and again", (_, put) => {
    const job = (value, count) => {
      const list = value.path("l");
      for (let i = 0; i < count; i++) {
        list.push(grown(i));
        put(value, list, i);
      }
      expect(value.path("l").size()).toBe(count);
    };
    expect(growth(job, open)).toBeLessThan(NOT_QUADRATIC);
  });

  it("[P1] takes linear work for a patch that edits a member and moves it", () => {
    const job = (value, count) => {
      const operations = [];
      for (let i = 0; i < count; i++) {
        const [from, path] = i % 2 ? ["/to/o", "/o"] : ["/o", "/to/o"];
        operations.push(
          { op: "add", path: `${from}/k${i}`, value: {} },
          { op: "add", path: `${from}/k${i}/n`, value: i },
          { op: "move", from, path },
        );
      }
      value.patch(operations);
      expect([value.path("o").size(), value.get("o.k7.n").asNumber()]).toEqual([count, 7]);
    };
    expect(growth(job, open)).toBeLessThan(NOT_QUADRATIC);
  });

  it("[P1] takes linear work for a patch that wraps a member again and again", () => {
    const job = (value, count) => {
      const wrap = [
        { op: "add", path: "/w", value: {} },
        { op: "move", from: "/o", path: "/w/o" },
        { op: "move", from: "/w", path: "/o" },
      ];
      value.patch(Array(count).fill(wrap).flat());
      expect(value.path("o").text()).toBe(`${'{"o":'.repeat(count)}{}${"}".repeat(count)}`);
    };
    expect(growth(job, open)).toBeLessThan(NOT_QUADRATIC);
  });

  it("[E5] takes linear work to go into many envelopes after many edits", () => {
    const job = (value, count) => {
      for (let i = 0; i < count; i++) value.path("l").push(grown(i));
      const envelopes = Array.from({ length: count }, (_, id) => Value.from({ id, list: value.path("l") }));
      value.set("l.0.i", "new");
      expect([shown(envelopes[0]), shown(envelopes.at(-1))]).toEqual(
        Array(2).fill(['replace /list/0/i "new"']),
      );
    };
    expect(growth(job, open)).toBeLessThan(NOT_QUADRATIC);
  });

  it("[P3] gives what a Value was replaced with, and nothing of the Value itself", () => {
    const value = open(' {"a":1} ');
    for (const replaced of [value.path("a"), value]) {
      replaced.setAttachment("tag", 1);
      replaced.set("", [2]);
      const [{ value: now }] = value.changes();
      expect([now.text(), now.getAttachment("tag"), now.changes()]).toEqual(["[2]", undefined, []]);
    }
  });

  it("[E5] takes linear work to be wrapped again and again", () => {
    const job = (value, count) => {
      const constant = Value.from({});
      let outer = value;
      for (let i = 0; i < count; i++) {
        outer = Value.from({ outer, constant });
        outer.set("n", i);
      }
      value.set("deep", 1);
      expect(outer.changes().map(({ path }) => path)).toEqual(["/n", `${"/outer".repeat(count)}/deep`]);
    };
    expect(growth(job, open)).toBeLessThan(NOT_QUADRATIC);
  });

  it("[A4] takes logarithmic work to compare each push with the state before it", () => {
    const job = (value, count) => {
      let saved = value.duplicate();
      for (let i = 0; i < count; i++) {
        value.path("l").push({ i });
        const now = value.duplicate();
        const [{ members }] = changeTree(now, saved).members;
        expect(members.map(({ op, key, after }) => `${op} ${key} ${after}`)).toEqual([`add ${i} {"i":${i}}`]);
        saved = now;
      }
    };
    expect(growth(job, open)).toBeLessThan(NOT_QUADRATIC);
  });

  it("[P3] has narrow changes when it had edits already as it was picked or nested", () => {
    const value = open('{"o":{"a":1,"l":[1,2,3]}}');
    value.set("o.a", 2);
    value.remove("o.l.0");
    value.set("o.new", { n: 1 });
    for (const outer of [value.pick(["o"]), Value.from({ o: value.path("o") })]) {
      expect([shown(outer), hasChanges(outer)]).toEqual([[], false]);
      outer.remove("o.l.1");
      outer.set("o.new.n", 2);
      expect(shown(outer)).toEqual(["remove /o/l/1", "replace /o/new/n 2"]);
      const [inner] = changeTree(outer).members;
      expect([inner.key, inner.before.text()]).toEqual(["o", '{"a":2,"l":[2,3],"new":{"n":1}}']);
    }
  });

  it("[P1] leaves a child that was held before a move on its own", () => {
    const value = open('{"a":{"n":1}}');
    const child = value.path("a");
    value.patch([
      { op: "move", from: "/a", path: "/b" },
      { op: "move", from: "/b", path: "/c" },
    ]);
    child.set("n", 2);
    expect(value.text()).toBe('{"c":{"n":1}}');
  });

  it("[P3] reports an array as replaced if it gained elements before it was nested, and lost some after", () => {
    const list = open('{"l":[1,2]}').path("l");
    list.insert(1, "a");
    const outer = Value.from({ list });
    list.push("b");
    expect(shown(outer)).toEqual(['add /list/3 "b"']);
    list.remove([1]);
    expect(shown(outer)).toEqual(['replace /list [1,2,"b"]']);
  });
});

describe("[P4] the copies of a patch", () => {
  const doubling = (count) =>
    Array.from({ length: count }, (_, i) => ({ op: "copy", from: "", path: `/k${i}` }));

  it.each([
    ["{}", /limit of 200,000 edited pieces/],
    [JSON.stringify({ text: "x".repeat(1e6) }), /limit of 512 MiB/],
  ])("are refused past a limit, and nothing changes (%#)", (text, message) => {
    const value = Value.fromText(text);
    expect(() => value.patch(doubling(24))).toThrow(
      expect.objectContaining({ name: "RangeError", message: expect.stringMatching(message) }),
    );
    expect([value.text(), value.changes()]).toEqual([text, []]);
  });

  it("may double a value a few times, or copy an unedited one often", () => {
    const value = Value.fromText("{}");
    value.patch(doubling(3));
    expect(value.text()).toBe('{"k0":{},"k1":{"k0":{}},"k2":{"k0":{},"k1":{"k0":{}}}}');
    const list = Value.fromText("[[1]]");
    list.patch(Array(20_000).fill({ op: "copy", from: "/0", path: "/-" }));
    expect(list.size()).toBe(20_001);
  });
});
