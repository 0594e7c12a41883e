import { describe, expect, it } from "vitest";
import { readValues, Value, ValueCollection } from "../../src/index.js";
import { Random, randomJson } from "../support/random.js";
import { rounds } from "../support/rounds.js";
import { broken, chunked, read, readBothWays, show } from "../support/streams.js";

describe("[S12] elements at a path", () => {
  it.each([
    ['{"meta":{"data":[0]},"data":[1,{"a":2}],"n":2}', "data", ["1", '{"a":2}']],
    ['{"a":"data","d\\u0061ta" : [ 1 ] }', "/data", ["1"]],
    ['{"p":[[0],{"0":[1]},[2]]}', "p.1.0", ["1"]],
    ['{"a.b":[1],"a":{"b":[2]}}', ["a.b"], ["1"]],
    ['{"data":[1]}\n{"data":[]}{"data":[2,3]}\n\x1e{"data":[4]}', "data", ["1", "2", "3", "4"]],
    ["[1]\n[2]", "", ["1", "2"]],
    ['{"a":1,"b\\"":{"c":[]},"a":3}', [], ["a=1", 'b"={"c":[]}', "a=3"]],
    ['{"data":null,"data":[1]}', "data", ["1"]],
    ['{"data":[1],"data":[2]}', "data", ["1", "2", broken(1, 'the key "data" is repeated')]],
    ['{"a":{"b":[1]},"a":0}', "a.b", ["1", broken(1, 'the key "a" is repeated')]],
  ])("reads %j at %j", async (text, elements, expected) => {
    expect(await readBothWays(text, { elements })).toEqual(expected);
  });

  it.each([
    ['{"error":"x","code":[1]}', "data", 'at "data"; the root has the keys "error", "code" <{"error"'],
    ['{"data":null}', "data", 'at "data", but another value; the root has the keys "data"'],
    ['{"z":0,"a":{"c":[]},"y":0}', "a.b", 'at "a.b"; "a" has the keys "c" <'],
    ['[{"data":[]}]', "data", "the root is an array"],
    ["{}", "data", "the root has no keys"],
    ["7", "", "no array or object at the root"],
    ["", "data", "the input is empty"],
  ])("says what %j has instead of %j", async (text, elements, message) => {
    expect(await readBothWays(text, { elements })).toEqual([broken(1, message)]);
  });

  it.each([
    ['{"m":NaN,"data":[1]}', ["1", broken(1, "line 1, column 6: NaN")]],
    ['{"data":[\n1,\n2\n],\n"n":01}', ["1", "2", broken(4, "line 5, column 6: malformed number")]],
    ['{"data":[1],"n":', ["1", broken(1, "column 17: cut short")]],
    ['{"data":[1]', ["1", broken(1, "cut short")]],
    ['{"data":[1,{}', ["1", "{}", broken(1, "the array does not end")]],
    ['{"data":[1]},\n{"data":[2]}', ["1", broken(1, "expected a value"), "2"]],
    ['{"m":"cu\n{"data":[2]}', [broken(1, "cut short"), "2"]],
    ['{"data":[1,{"a\n{"data":[2]}', ["1", broken(1, "cut short"), "2"]],
    ['{"data":[1],"m\n{"data":[2]}', ["1", broken(1, "cut short"), "2"]],
    ['{"data":[{}\n{"data":[2]}', ["{}", broken(2, "does not end"), "2"]],
    [
      '{"data":{"a":NaN,b:2,"c":,"d":4,}}',
      ["NaN", "a key", "empty", "d=4", "trailing comma"].map((cause) =>
        cause === "d=4" ? cause : broken(1, cause),
      ),
    ],
  ])("reports the faults in and around the records of %j", async (text, expected) => {
    expect(await readBothWays(text, { elements: "data" })).toEqual(expected);
  });

  it("limits what lies around the records, and still reads them", async () => {
    const pad = `"pad":[${"0,".repeat(20_000)}0]`;
    const options = { elements: "data", maxBytes: 100 };
    expect(await read(`{${pad},"data":[${"1,".repeat(99)}1]}{"data":[2],${pad}}{${pad}}`, options)).toEqual([
      ...Array(100).fill("1"),
      broken(1, "limit of 100 bytes"),
      "2",
      broken(1, "limit of 100 bytes"),
      broken(1, 'has the keys "pad"'),
    ]);
  });

  it("holds only a little of a long document", async () => {
    function* source() {
      yield '{"meta":1,"data":[';
      for (let i = 0; i < 100; i++) yield `"${"x".repeat(998)}",`.repeat(50);
      yield "0]}";
    }
    const held = await read(source(), { elements: "data" }, (value) => value.bytes().buffer.byteLength);
    expect([held.length, Math.max(...held) < 200_000]).toEqual([5001, true]);
  });

  it("agrees with JSON.parse, however the input is cut", async () => {
    const random = new Random(31);
    for (let i = 0; i < rounds(200); i++) {
      const some = () => JSON.parse(randomJson(random, { depth: 2 }));
      const path = random.times(random.below(4), () =>
        random.oneIn(2) ? random.below(3) : random.pick(["k", 'é"']),
      );
      const around = (inner, depth = 0) => {
        if (depth === path.length) return inner;
        const [step, next] = [path[depth], around(inner, depth + 1)];
        return typeof step === "number"
          ? [...random.times(step, some), next, some()]
          : { x: some(), [step]: next, y: some() };
      };
      const lists = random.times(1 + random.below(3), () =>
        random.times(random.below(i % 20 === 0 ? 900 : 6), some),
      );
      const containers = lists.map((list) =>
        random.oneIn(2) ? list : Object.fromEntries(list.map((x, n) => [`\n${n}`, x])),
      );
      const texts = containers.map((inner) => JSON.stringify(around(inner), null, random.below(3)));
      const chunks = chunked(
        random,
        Buffer.from(texts.join(random.pick(["", "\n"]))),
        random.pick([7, 500, 99_000]),
      );

      const rests = [];
      const options = { elements: path, onRest: (rest: Value) => rests.push(rest.value()) };
      const records = await read(chunks, options, (value) => [value.getAttachment("key"), value.value()]);
      const inners = texts.map((text) => path.reduce((inner, step) => inner[step], JSON.parse(text)));
      expect(records).toEqual(
        inners.flatMap((inner) =>
          Object.entries(inner).map(([key, x]) => [Array.isArray(inner) ? undefined : key, x]),
        ),
      );
      expect(rests).toEqual(
        texts.map((text, n) => {
          const whole = Value.fromText(text);
          whole.set(path, Array.isArray(inners[n]) ? [] : {});
          return whole.value();
        }),
      );
    }
  });
});

describe("[S13] onRest", () => {
  const pages = '{"page":1,"data":[1,2],"more":true}\n{"error":"busy"}\n{"data":[3],"more":no}';

  it("is called after each document's records, unless the rest is broken, and is waited for", async () => {
    const events = [];
    const onRest = async (rest: Value) => {
      await new Promise(setImmediate);
      events.push(`rest ${rest.getAttachment("line")} ${rest}`);
    };
    for await (const value of readValues(Buffer.from(pages), { elements: "data", onRest }))
      events.push(show(value));
    expect(events).toEqual([
      "1",
      "2",
      'rest 1 {"page":1,"data":[],"more":true}',
      broken(2, "no array"),
      'rest 2 {"error":"busy"}',
      "3",
      broken(3, 'found "n"'),
    ]);
  });

  it("ends the loop with its error", async () => {
    const onRest = () => Promise.reject(new Error("stop"));
    await expect(read(pages, { elements: "data", onRest })).rejects.toThrow("stop");
  });

  it("works in fromLines, and with one array", () => {
    const rests = [];
    const values = ValueCollection.fromLines("[1,2]", {
      elements: true,
      onRest: (rest) => rests.push(rest.text()),
    });
    expect([values.length, rests]).toEqual([2, ["[]"]]);
    expect(() => ValueCollection.fromLines("[1]", { elements: true, async onRest() {} })).toThrow(
      "cannot wait",
    );
  });
});
