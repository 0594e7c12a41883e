import assert from "node:assert/strict";
import { Value } from "@dparval/core";
import { assertBytes, assertMeans } from "./assertions.js";
import type { Limitation } from "./backend.js";
import { largeDocument, UNICODE, UNTIDY, UNTIDY_NEEDS } from "./documents.js";
import type { Case, Slot } from "./slot.js";

type Edit = (value: Value) => void;

/** Edits what the slot holds, stores that, and reads it again. */
export type WriteBack = (slot: Slot, stored: Value, edit: Edit) => Promise<Value>;

const HOSTILE = `"},{\\ $set ]] %s \u0000\r\n${UNICODE}`;

const EDITS: [title: string, before: string, edit: Edit, after: string, needs?: Limitation[]][] = [
  ["no edit", '{"a":[1,{}]}', () => {}, '{"a":[1,{}]}'],
  ["a replaced member", '{"a":1,"b":2}', (doc) => doc.setPath("a", "one"), '{"a":"one","b":2}'],
  ["a new member", '{"a":1}', (doc) => doc.setPath("b", [true, {}]), '{"a":1,"b":[true,{}]}'],
  ["a member set to null", '{"a":1}', (doc) => doc.set("a", null), '{"a":null}'],
  ["a fraction over an integer", '{"a":1}', (doc) => doc.set("a", 1.5), '{"a":1.5}'],
  ["an object over an object", '{"a":{"b":1}}', (doc) => doc.set("a", { c: 2 }), '{"a":{"c":2}}'],
  ["new parents", "{}", (doc) => doc.set(["a", "b", 0], 1), '{"a":{"b":[1]}}'],
  ["a removed member", '{"a":1,"b":{"c":2}}', (doc) => doc.remove("b.c"), '{"a":1,"b":{}}'],
  [
    "an edit through a child",
    '{"a":[{"b":1}]}',
    (doc) => doc.path("a").index(0).setPath("b", 2),
    '{"a":[{"b":2}]}',
  ],
  ["a replaced element", '{"a":[1,2,3]}', (doc) => doc.path("a").setIndex(1, "x"), '{"a":[1,"x",3]}'],
  ["a pushed element", '{"a":[1]}', (doc) => doc.path("a").push(2), '{"a":[1,2]}'],
  ["an inserted element", '{"a":[1,2]}', (doc) => doc.path("a").insert(0, 0), '{"a":[0,1,2]}'],
  ["a removed element", '{"a":[1,2,3]}', (doc) => doc.remove("a.1"), '{"a":[1,3]}'],
  [
    "a key with a dot",
    '{"a":{"b.c":1,"b":{"c":1}}}',
    (doc) => doc.set(["a", "b.c"], 2),
    '{"a":{"b.c":2,"b":{"c":1}}}',
  ],
  ["a Value put in", '{"a":1}', (doc) => doc.set("b", Value.fromText('{"c":[2]}')), '{"a":1,"b":{"c":[2]}}'],
  ["text that looks like syntax", '{"a":""}', (doc) => doc.set("a", HOSTILE), JSON.stringify({ a: HOSTILE })],
  ["a merge", '{"a":{"b":1,"c":2}}', (doc) => doc.merge({ a: { b: null, d: 3 } }), '{"a":{"c":2,"d":3}}'],
  ["a patch", '{"a":[1]}', (doc) => doc.patch([{ op: "move", from: "/a", path: "/b" }]), '{"b":[1]}'],
  [
    "several edits at once",
    '{"a":1,"b":2,"c":{"d":3}}',
    (doc) => {
      doc.set("a", { x: 1 });
      doc.set("a.y", 2);
      doc.remove("b");
      doc.set("c.d", 4);
    },
    '{"a":{"x":1,"y":2},"c":{"d":4}}',
  ],
  ["an edit of a root array", "[1,2]", (doc) => doc.setIndex(0, 0), "[0,2]", ["non-object-roots"]],
];

/** The cases about edits, for one way of storing them. */
export function editCases(writeBack: WriteBack): Case[] {
  const edited = async (slot: Slot, before: string, edit: Edit) =>
    writeBack(slot, await slot.receive(before), edit);
  const finish: Edit = (doc) => doc.set("status", "done");
  const finished = (json: string) => json.replace('"new"', '"done"');
  return [
    ...EDITS.map(
      ([title, before, edit, after, needs]): Case => ({
        title: `stores ${title}`,
        needs,
        run: async (slot) => assertMeans(await edited(slot, before, edit), after),
      }),
    ),
    {
      title: "stores one edit after another",
      async run(slot) {
        let stored = await slot.receive('{"turns":[]}');
        for (const turn of [1, 2, 3])
          stored = await writeBack(slot, stored, (doc) => doc.path("turns").push(turn));
        assertMeans(stored, '{"turns":[1,2,3]}');
      },
    },
    {
      title: "stores a 64-bit integer, and rounds none beside it",
      async run(slot) {
        const stored = await edited(slot, '{"kept":9007199254740993}', (doc) =>
          doc.set("added", 2n ** 63n - 1n),
        );
        assert.equal(stored.path("kept").asBigInt(), 2n ** 53n + 1n);
        assert.equal(stored.path("added").asBigInt(), 2n ** 63n - 1n);
      },
    },
    {
      title: "leaves every byte outside the edit",
      needs: UNTIDY_NEEDS,
      run: async (slot) => assertBytes(await edited(slot, UNTIDY, finish), finished(UNTIDY)),
    },
    {
      title: "stores an edit at the end of megabytes",
      needs: ["large-payloads"],
      async run(slot) {
        const json = largeDocument();
        assertMeans(await edited(slot, json, finish), finished(json));
      },
    },
  ];
}
