import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Value } from "../../src/index.js";
import { describePublicSuite } from "../support/public-suites.js";
import { Random, randomJson } from "../support/random.js";
import { rounds } from "../support/rounds.js";

const json = Value.fromText;

describePublicSuite("json-patch", (folder) => {
  const cases = ["tests.json", "spec_tests.json"].flatMap((name) =>
    JSON.parse(readFileSync(folder + name, "utf8")),
  );
  it.each(cases.filter((test) => !test.disabled))("[P1] %# $comment", ({ doc, patch, expected, error }) => {
    const bytes = Buffer.from(JSON.stringify(doc, null, 1));
    const value = Value.fromBytes(bytes);
    if (error === undefined) {
      value.patch(patch);
      expect(value.value()).toEqual(expected ?? doc);
    } else {
      expect(() => value.patch(patch)).toThrow(/^Patch operation \d/);
      expect(value.bytes()).toBe(bytes);
    }
  });
});

describe("patch", () => {
  it("[P1] is all or nothing, and leaves children live and members in order", () => {
    const value = json('{"a":{"n":1},"list":[1,2]}');
    value.set("x", 1);
    value.set("y", 2);
    const child = value.path("a");
    const operations = [
      { op: "move", from: "/a", path: "/list/0" },
      { op: "remove", path: "/x" },
      { op: "remove", path: "/nope" },
    ];
    expect(() => value.patch(operations)).toThrow('Patch operation 2 (remove "/nope") failed');
    child.set("n", 2);
    expect(value.text()).toBe('{"a":{"n":2},"list":[1,2],"x":1,"y":2}');
  });

  it("[P1] takes a Value, keeps its spelling, and works with duplicates", () => {
    const value = json("{}");
    const inner = json("[]");
    value.patch(json('[{"op":"add","path":"/n","value":9007199254740993}]'));
    value.patch([
      { op: "add", path: "/a", value: inner },
      { op: "copy", from: "/a", path: "/b" },
      { op: "add", path: "/a/-", value: 1 },
    ]);
    expect([value.text(), inner.text()]).toEqual(['{"n":9007199254740993,"a":[1],"b":[]}', "[]"]);
  });
});

function mergePatch(target, patch) {
  const isObject = (x) => typeof x === "object" && x !== null && !Array.isArray(x);
  if (!isObject(patch)) return patch;
  const members = new Map(isObject(target) ? Object.entries(target) : []);
  for (const [key, change] of Object.entries(patch)) {
    if (change === null) members.delete(key);
    else members.set(key, mergePatch(members.get(key), change));
  }
  return Object.fromEntries(members);
}

describe("merge", () => {
  it("[P2] agrees with RFC 7396 on random documents", () => {
    const random = new Random(9);
    for (let i = 0; i < rounds(2000); i++) {
      const [target, patch] = random.times(2, () =>
        `{"a":${randomJson(random, { repeatsKeys: true })}}`.slice(...(i % 2 ? [0] : [5, -1])),
      );
      const value = json(target);
      value.merge(json(patch));
      expect(value.value()).toEqual(mergePatch(JSON.parse(target), JSON.parse(patch)));
    }
  });

  it("[P2] touches only what the patch names, and may be given a part of its target", () => {
    const value = json('{"a": {"a":null, "b":1.0}, "c": 1.10}');
    value.merge(value.path("a"));
    expect(value.text()).toBe('{"c": 1.10,"b":1.0}');
  });
});

describe("changes", () => {
  const shown = (value: Value) =>
    value.changes().map(({ op, path, value }) => `${op} ${path} ${value ?? ""}`.trim());

  it("[P3] are as narrow as the edits, and none where edits cancel out", () => {
    const value = json('{"a":{"b":1,"c/d":2},"list":[{"n":0},{"n":1}],"same":1}');
    value.set("tmp", 1);
    value.remove("tmp");
    expect(value.changes()).toEqual([]);
    value.path("a").set(["c/d"], 3);
    value.get("list.1").set("n", 5);
    value.remove("list.0");
    value.set("new.x", 1);
    value.set("new.y", 2);
    expect(shown(value)).toEqual([
      'add /new {"x":1,"y":2}',
      "replace /a/c~1d 3",
      "remove /list/0",
      "replace /list/0/n 5",
    ]);
    expect(shown(value.path("a"))).toEqual(["replace /c~1d 3"]);
  });

  it("[P3] hold duplicates", () => {
    const value = json("{}");
    value.set("a", []);
    const [change] = value.changes();
    value.path("a").push(1);
    expect(change.value.text()).toBe("[]");
  });
});
