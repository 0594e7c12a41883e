import { Readable } from "node:stream";
import { describe, expect, it, vi } from "vitest";
import { screenFilter, tallyLines, unmatchedTargets } from "../../src/adapter.js";
import {
  activeScanner,
  compileFilter,
  compileTransform,
  InvalidJson,
  transformLines,
  Value,
  ValueCollection,
} from "../../src/index.js";
import { KINDS } from "../support/kinds.js";

const json = JSON.stringify;

async function lines(source, transform, options?): Promise<string> {
  const chunks = [];
  for await (const chunk of transformLines(
    typeof source === "string" ? [source] : source,
    transform,
    options,
  ))
    chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

const once = (steps, text: string) => compileTransform(steps)(Value.fromBytes(Buffer.from(text)))?.text();

/** Each case is a record, steps and a result, and runs both on a Value and in a stream. */
function cases(name: string, table: [string, object, string | undefined][]): void {
  it(name, async () => {
    for (const [record, steps, result] of table) {
      expect([record, once(steps, record)]).toEqual([record, result]);
      const streamed = await lines(`${record}\n${record}\n`, compileTransform(steps));
      expect([record, streamed]).toEqual([record, result === undefined ? "" : `${result}\n${result}\n`]);
    }
  });
}

const masks = (mask, pairs: string[][]) =>
  pairs.map(([text, result = text]): [string, object, string] => [json([text]), { mask }, json([result])]);

describe("steps", () => {
  cases("[X1] run in a fixed order", [
    ['{"a":1}', {}, '{"a":1}'],
    [
      '{"a":1,"b":2,"c":3}',
      {
        select: { x: "z", y: "d", b: "b" },
        rename: { c: "z" },
        mask: ["email"],
        remove: ["b"],
        set: { d: "a@b.co", a: 2 },
        where: { a: 1 },
      },
      '{"x":3,"y":"***"}',
    ],
    ["{}", { set: { a: {}, "a.b": 1, "$..b": 2 } }, '{"a":{"b":2}}'],
    [
      "{}",
      { set: { a: { token: 1, n: 1 }, b: 2 }, remove: ["b"], redact: [/token/] },
      '{"a":{"token":"***","n":1}}',
    ],
    ['{"a":[0,1,2,3]}', { remove: ["a.0", "a.1"], redact: ["a.0"] }, '{"a":["***",3]}'],
    ['{"a":1,"b":{"c":2}}', { rename: { a: "b", b: "a", "b.c": "d" } }, '{"b":1,"a":{"d":2}}'],
  ]);

  cases("[X2] where", [
    ['{"level":"debug"}', { where: { level: { $ne: "debug" } } }, undefined],
    ['{"level":"d\\u0065bug"}', { where: compileFilter({ level: "debug" }) }, '{"level":"d\\u0065bug"}'],
    ['{"a":[{"b":1}]}', { where: { "a.b": 1 }, set: { c: 1 } }, '{"a":[{"b":1}],"c":1}'],
    ['{"n":1}', { where: (record) => record.has("m") }, undefined],
    ['{"n":1}', { where: (record) => record.has("n"), remove: ["n"] }, "{}"],
  ]);

  cases("[X3] set", [
    ['{"a":1.0}', { set: { "b.c": [1], "/d~1e": null } }, '{"a":1.0,"b":{"c":[1]},"d/e":null}'],
    ['{"a":[1,2]}', { set: { "a.0": 0, "/a/-": 3 } }, '{"a":[0,2,3]}'],
    ['{"a":[{"b":1},{}]}', { set: { "$.a[*].b": 2, "$.c": 1 } }, '{"a":[{"b":2},{}]}'],
    ['{"id":1.10}', { set: { id: (id) => `<${id.text()}>`, other: () => expect.fail() } }, '{"id":"<1.10>"}'],
    ['{"id":1,"id":2}', { set: { id: (id) => id.asNumber() + 1 } }, '{"id":3}'],
    ['[{"id":1},{"id":2}]', { set: { "$..id": (id) => ({ id }) } }, '[{"id":{"id":1}},{"id":{"id":2}}]'],
    [
      '{"a":{"b":"x","c":1}}',
      { set: { "$..*": (x) => x.asString()?.toUpperCase() ?? x } },
      '{"a":{"b":"X","c":1}}',
    ],
    ["[1]", { set: { "": { a: 1 } } }, '{"a":1}'],
  ]);

  it("[X3] calls a function once for each place, key by key, and fails where Value.set would", () => {
    let calls = 0;
    const next = () => ++calls;
    expect(once({ set: { c: next, "$.a[*]": next } }, '{"a":[0,0],"c":0}')).toBe('{"a":[2,3],"c":1}');
    expect(() => once({ set: { "a.b": 1 } }, '{"a":1}')).toThrow(/Cannot set "a.b": "a" is a number/);
    expect(() => once({ set: { a: () => undefined } }, '{"a":1}')).toThrow(TypeError);
    expect(() => once({ set: { a: async () => 1 } }, '{"a":1}')).toThrow(TypeError);
    expect(() => once({ where: async () => true }, "{}")).toThrow(/not a Promise/);
  });

  cases("[X4] remove and redact", [
    ['{"a":1,"b":2,"c":3}', { remove: ["a", "c", "d"] }, '{"b":2}'],
    ['{"items":[{"cost":1},{"n":1,"cost":2}]}', { remove: ["$.items[*].cost"] }, '{"items":[{},{"n":1}]}'],
    ['{"a":{"b":1},"c":null,"d":[]}', { redact: ["a", "c", "d", "e.f"] }, '{"a":"***","c":"***","d":"***"}'],
    ["[0,1,2,3,4]", { remove: ["$[-1]", "$[0:3:2]"] }, "[1,3]"],
    [
      '{"k":2,"l":[{"k":1,"p":1},{"k":2,"p":2}]}',
      { redact: ["$.l[?@.k==$.k].p"] },
      '{"k":2,"l":[{"k":1,"p":1},{"k":2,"p":"***"}]}',
    ],
  ]);

  cases("[X5] targets", [
    ['{"h":{"X-Api-Token":"a","n":1.10}}', { redact: [/token/i] }, '{"h":{"X-Api-Token":"***","n":1.10}}'],
    [
      '{"u.e":1,"u":{"e":2},"x":{"u.e":3}}',
      { redact: ["u.e"] },
      '{"u.e":"***","u":{"e":"***"},"x":{"u.e":3}}',
    ],
    ['{"u.e":1,"u":{"e":2}}', { remove: [["u", "e"]] }, '{"u.e":1,"u":{}}'],
    ['{"log.level":1}', { rename: { "log.level": "level" } }, '{"level":1}'],
    ['{"a*":1,"0":[1]}', { remove: ["/a*", /0/] }, "{}"],
    ['{"a":[1]}', { remove: [/0/] }, '{"a":[1]}'],
  ]);

  it("[X3] drops an earlier copy of a key that hides a value from a function", () => {
    expect(once({ set: { "u.id": () => "h" } }, '{"u":{"id":"secret"},"u":{"x":1}}')).toBe('{"u":{"x":1}}');
  });

  it("[X5] gives the JSONPath to write for a dotted path with wildcards", () => {
    for (const [dotted, path] of [
      ["items.*.cost", "$.items[*].cost"],
      ["items[0].cost", "$.items[0].cost"],
      ["items[].x-y", '$.items[*]["x-y"]'],
      ["*.password", "$[*].password"],
      ["**.password", "$..password"],
    ]) {
      for (const steps of [{ redact: [dotted] }, { set: { [dotted]: 1 } }, { rename: { [dotted]: "a" } }])
        expect(() => compileTransform(steps)).toThrow(`JSONPath ${path},`);
      compileTransform({ redact: [path] });
    }
  });

  const nested = (text: string, times: number): string =>
    times === 0 ? text : nested(json(text), times - 1);
  cases("[X6] strings that hold JSON", [
    [
      String.raw`{"body":"{\"password\":\"p\",\"id\":9007199254740993}"}`,
      { redact: ["$..password"] },
      String.raw`{"body":"{\"password\":\"***\",\"id\":9007199254740993}"}`,
    ],
    [json({ b: ' [{"p":1,"q":2}]\n' }), { remove: ["b.0.p"] }, json({ b: ' [{"q":2}]\n' })],
    [
      json({ b: json({ c: json({ p: 1 }) }) }),
      { redact: ["b.c.p"] },
      json({ b: json({ c: json({ p: "***" }) }) }),
    ],
    [nested('{"p":1}', 6), { redact: ["p"] }, nested('{"p":"***"}', 6)],
    [json(['{"p":1,"\ud800":"😀","p":2}']), { remove: [/p/] }, json(['{"\ud800":"😀"}'])],
    [
      json([json({ t: "card", n: 1 })]),
      { redact: ["$[?@.t=='card'].n"] },
      json([json({ t: "card", n: "***" })]),
    ],
    [json(['{"p":1', 'x {"p":1}']), { redact: [/p/] }, json(['{"p":1', 'x {"p":1}'])],
    [json(['{"p":1}']), { set: { "$..p": 2 }, rename: { "$..p": "q" } }, json(['{"p":1}'])],
  ]);

  it("[X6] has a limit on the levels of encoding, and below it the output stays small", () => {
    const encode = (text: string, times: number): string =>
      times === 0
        ? text
        : encode(`"${text.replace(/["\\]/g, (c) => (c === '"' ? "\\u0022" : "\\u005c"))}"`, times - 1);
    const result = once({ redact: ["p"] }, encode('{"p":1}', 32));
    expect(result.length).toBeLessThan(10_000);
    expect(Array.from({ length: 33 }).reduce((text: string) => JSON.parse(text), result)).toEqual({
      p: "***",
    });
    expect(() => once({ redact: ["p"] }, encode('{"p":1}', 33))).toThrow(/limit of 32/);
    const deep = json(`${"[".repeat(10_001)}${"]".repeat(10_001)}`);
    expect(() => once({ redact: [/p/] }, deep)).toThrow(/limit of 10000/);
  });

  cases("[X7] masks", [
    ...masks([/ORD-\d+/, /\d*/, /\d-x/], [["ORD-12 ORD-3-x", "*** ***"], ["none"]]),
    ...masks([/\d/, "email"], [["a1@b.co", "***"]]),
    ...masks([/\ude00/], [["a😀", "a***"]]),
    [
      '{"a@b.co":1,"***":2,"c@d.co":3,"a@b.co":4}',
      { mask: ["email"] },
      '{"***2":1,"***":2,"***3":3,"***2":4}',
    ],
    [
      json({ b: json({ "a@b.co": 'say "x"', n: 1 }) }),
      { mask: ["email", /".*/] },
      json({ b: json({ "***": "say ***", n: 1 }) }),
    ],
  ]);

  cases("[X8] the named masks", [
    ...masks(
      ["email"],
      [
        ["to <a.b+c_d%e-f@mail.ex-ample.org>.", "to <***>."],
        ["?to=ada%40example.com&x", "?to=***&x"],
        ["é: zoë@bücher.de, अजय@डाटा.भारत 𐐀@a.𐐀", "é: ***, *** ***"],
        ["a@b.co.1 a@b.co@c.de a@b.co.", "***.1 *** ***."],
        ["pkg@1.0.0 a@b @b.co a@.co a@b..co"],
      ],
    ),
    ...masks(
      ["ip"],
      [
        ["10.0.0.1:80, 255.255.255.255. 来自1.2.3.4的", "***:80, ***. 来自***的"],
        ["for=a%2C10.0.0.1%2010.0.0.2 ip%3Dfe80::1", "for=a%2C***%20*** ip%3D***"],
        [
          "\u001b[1;32m10.0.0.1\u001b[0m #033[m::1 item1.2.3.4",
          "\u001b[1;32m***\u001b[0m #033[m*** item1.2.3.4",
        ],
        [
          "\u001b[31m\u001b[K10.0.0.1 \u001b[38:5:196m10.0.0.2 link1.2.3.4",
          "\u001b[31m\u001b[K*** \u001b[38:5:196m*** link1.2.3.4",
        ],
        ["[::1]:80 fe80::1%eth0 ::ffff:10.0.0.1 id:2001:DB8::/32", "[***]:80 ***%eth0 *** id:***/32"],
        ["2001:db8:0:0:0:0:0:1 2001:db8:0:0:0:0:0:1:443 ::1:54321", "*** ***:443 ***:54321"],
        ["1.2.3.4.5 12:30:45 std::vector v1.2.3.4 1.2.3.4a 256.1.1.1 1.2.3.1000 a :: b Foo::Bad"],
        ["00:1a:2b:3c:4d:5e 1:2:3:4:5:6:7:8:9 10:20:30:40:50:60:70:80:90:10:20 abc::def::ghi"],
      ],
    ),
  ]);

  it("[X8] gets through a megabyte of hostile text", () => {
    for (const unit of ["a.", "@", "a@", "%40", "a%40b.c", "1.", "1:", "::", "é", "a@b-"]) {
      for (const text of [unit.repeat(1_000_000 / unit.length), `a@${unit.repeat(20_000 / unit.length)}@`])
        expect(typeof JSON.parse(once({ mask: ["email", "ip"] }, json(text)))).toBe("string");
    }
  });

  cases("[X9] escapes, repeated keys and flags hide nothing", [
    [
      String.raw`{"msg":"denied 192.0.2.7:443 for ada\u0040example.com"}`,
      { mask: ["email", "ip"] },
      '{"msg":"denied ***:443 for ***"}',
    ],
    [String.raw`{"p\u0069n":1,"pin":2}`, { redact: ["pin"] }, String.raw`{"p\u0069n":"***","pin":"***"}`],
    ['{"u":{"p":1},"u":{"p":2,"p":3}}', { remove: ["u.p"] }, '{"u":{},"u":{}}'],
    ['{"u":{"p":1},"u":{"k":1,"p":2}}', { remove: ["$[?@.k].p"] }, '{"u":{},"u":{"k":1}}'],
    ['{"u":"a@b.co","u":1}', { mask: ["email"] }, '{"u":"***","u":1}'],
    [
      '{"xp":1,"yp":2,"s":"a1 2"}',
      { redact: [/p/gy], mask: [/\d/y] },
      '{"xp":"***","yp":"***","s":"a*** ***"}',
    ],
  ]);

  cases("[X10] rename", [
    [
      '{"a":1,"msg":"x","z":2}',
      { rename: { msg: "message", y: "a", z: "z" } },
      '{"a":1,"message":"x","z":2}',
    ],
    ['[{"a":{"a":1}},2]', { rename: { "$..a": 'b"', "1": "c" } }, String.raw`[{"b\"":{"b\"":1}},2]`],
    ['{"a":1,"a":2,"b":3}', { rename: { a: "b" }, remove: ["b"] }, '{"b":1,"b":2}'],
  ]);

  it("[X10] fails where the new key is taken", () => {
    for (const [steps, record] of [
      [{ rename: { a: "b" } }, String.raw`{"a":1,"\u0062":2}`],
      [{ rename: { a: "b" }, set: { b: 1 } }, '{"a":1}'],
      [{ rename: { "$.x.*": "b" } }, '{"x":{"a":1,"c":2}}'],
    ])
      expect(() => once(steps, record as string)).toThrow(/rename .*"b": that key is taken/);
  });

  cases("[X11] select", [
    [
      '{"u":{"p":1,"n": 1.0}}',
      { redact: ["u.p"], select: { p: "u.p", o: { u: "u", x: "x" }, e: {} } },
      '{"p":"***","o":{"u":{"p":"***","n": 1.0}},"e":{}}',
    ],
    ['{"l":[{"a":1},{"a":2}]}', { select: { all: "$..a", second: "l.1.a" } }, '{"all":[1,2],"second":2}'],
    ['{"u":{"a":1},"u":{"b":2}}', { select: { a: "u.a", b: "u.b" } }, '{"b":2}'],
  ]);

  cases("[X12] other bytes are kept", [
    [
      '{ "a" : 1e3 , "b" : "\\/" , "c" : [ 1 ] }',
      { remove: ["a", "c.0"], set: { d: 1 } },
      '{ "b" : "\\/" , "c" : [ ],"d":1 }',
    ],
    [String.raw`["\u00e9\/ a@b.co \n"]`, { mask: ["email"] }, String.raw`["\u00e9\/ *** \n"]`],
    [
      String.raw`["\u007b\"é\u00e9\": 1.0, \"p\":2}"]`,
      { redact: [/p/] },
      String.raw`["\u007b\"é\u00e9\": 1.0, \"p\":\"***\"}"]`,
    ],
  ]);

  it("[X12] keeps the layout of a document, and what is around it", () => {
    const clean = compileTransform({ set: { c: 3 }, remove: ["a"] });
    for (const lead of ["", " ", "\ufeff"]) {
      const result = clean(Value.fromBytes(Buffer.from(`${lead}{\n  "a": 1,\n  "b": 2\n}\n`)));
      expect(Buffer.from(result.bytes()).toString()).toBe(`${lead}{\n  "b": 2,\n  "c": 3\n}\n`);
    }
  });
});

describe("a transform of one Value", () => {
  it.each(Object.keys(KINDS))("[X13] takes one that is %s, and leaves it alone", (kind) => {
    const record = KINDS[kind]('{"a":{"p":1,"l":[1,"a@b.co"]},"b":2}');
    const before = record.text();
    record.setAttachment("line", 7);
    const result = compileTransform({ where: { b: 2 }, redact: ["$..p"], mask: ["email"] })(record);
    expect([result.text(), result.getAttachment("line")]).toEqual([
      '{"a":{"p":"***","l":[1,"***"]},"b":2}',
      7,
    ]);
    result.set("b", 3);
    result.setAttachment("line", 8);
    expect([record.text(), record.getAttachment("line")]).toEqual([before, 7]);
    expect(compileTransform({ select: { b: "b" } })(record).getAttachment("line")).toBeUndefined();
  });

  it("[X13] does not share the input's bytes", () => {
    const bytes = Buffer.from('{"a":1}');
    const result = compileTransform({})(Value.fromBytes(bytes));
    bytes.fill(0);
    expect(result.text()).toBe('{"a":1}');
  });

  it("[X13] throws the error of NOT_JSON, and keeps to its limits", () => {
    const none = compileTransform({ where: { pin: 2 } });
    for (const text of ['{"pin":1,"x":NaN}', "", "{} {}", "1,", "[1]]"])
      expect(() => none(Value.fromBytes(Buffer.from(text)))).toThrow(InvalidJson);
    expect(() => none(Value.fromBytes(Buffer.from("[[1]]"), { maxDepth: 1 }))).toThrow(/maxDepth/);
    expect(() => none(Value.fromBytes(Buffer.from("[[1]]"), { maxBytes: 4 }))).toThrow(/maxBytes/);
    for (const depth of [3_990, 20_000]) {
      const deep = (core: string) => `${"[".repeat(depth)}${core}${"]".repeat(depth)}`;
      const result = compileTransform({ redact: [/p/] })(
        Value.fromText(deep('{"p":1}'), { maxDepth: 30_000 }),
      );
      expect(result.text()).toBe(deep('{"p":"***"}'));
    }
  });

  it("[X14] refuses bad steps", () => {
    for (const [steps, message] of [
      [undefined, /plain object of steps/],
      [{ redakt: [] }, /no step redakt/],
      [{ redact: "a" }, /redact: it takes an array/],
      [{ redact: [undefined] }, /a target is a path/],
      [{ redact: [["a", -1]] }, /whole number/],
      [{ remove: ["$.a["] }, /remove > \$\.a\[: Bad JSONPath/],
      [{ remove: [""] }, /whole record/],
      [{ mask: ["phone"] }, /"email", "ip" or a RegExp/],
      [{ set: { a: undefined } }, /set > a/],
      [{ set: { a: Number.NaN } }, /set > a/],
      [{ set: [] }, /set: it takes a plain object/],
      [{ rename: { a: 1 } }, /must be a string/],
      [{ where: { a: { $like: 1 } } }, /unknown operator/],
      [{ where: "a" }, /plain object/],
      [{ select: { a: 1 } }, /Bad projection/],
    ])
      expect(() => compileTransform(steps as never)).toThrow(message as RegExp);
    expect(() => transformLines([], (record) => record)).toThrow(/result of compileTransform/);
    expect(() => transformLines([], compileTransform({}), { where: {} } as never)).toThrow(/no option where/);
  });

  it("[X14] is not affected by later changes to its steps", () => {
    const steps = { where: { a: { $in: [1] } }, set: { b: { c: 1 } }, select: { b: "b" } };
    const transform = compileTransform(steps);
    steps.where.a.$in[0] = steps.set.b.c = 2;
    steps.select.b = "a";
    expect(transform(Value.fromText('{"a":1}')).text()).toBe('{"b":{"c":1}}');
  });
});

describe("transformLines", () => {
  const clean = compileTransform({ redact: ["p"], rename: { a: "b" } });

  it("[X15] reads what readValues does", async () => {
    const result = '{"p":"***"}\n{"b":[1,"x y"]}\n';
    expect(await lines(Readable.from(['\ufeff{"p":1}\r\n\n{\n "a": [1,', ' "x y"]\n}']), clean)).toBe(result);
    expect(await lines(Buffer.from('\ufeff{"p":1}{"a":[1,"x y"]}', "utf16le"), clean)).toBe(result);
    expect(await lines('[{"p":1},\n{"a":[1,"x y"]}]', clean, { elements: true })).toBe(result);
    const onRest = vi.fn();
    expect(await lines('{"n":1,"d":[{"p":1},{"a":[1,"x y"]}]}', clean, { elements: "d", onRest })).toBe(
      result,
    );
    expect(onRest.mock.calls.join()).toBe('{"n":1,"d":[]}');
    await expect(lines('{"p":[1]}\n', clean, { maxDepth: 1 })).rejects.toThrow(/maxDepth/);
    await expect(lines("{}\n", clean, { signal: AbortSignal.abort(new Error("stop")) })).rejects.toThrow(
      "stop",
    );
  });

  it("[X15] never changes a chunk, reads no further than it must, and releases the source", async () => {
    let given = 0;
    let isReleased = false;
    function* endless() {
      const chunk = Buffer.alloc(60_000);
      try {
        for (;;) yield chunk.fill(`{"n":${1000 + ++given}}\n `);
      } finally {
        isReleased = true;
      }
    }
    const kept = [];
    for await (const chunk of transformLines(endless(), clean)) {
      kept.push([chunk, Buffer.from(chunk)]);
      if (given === 4) break;
    }
    expect([isReleased, given, kept.every(([chunk, copy]) => copy.equals(chunk))]).toEqual([true, 4, true]);
  });

  it.each([
    ['{"p":1,"x":NaN}', /line 3, column 12: NaN/],
    ['{"a":1,"b":2}', /line 3: Cannot rename/],
  ])("[X16] stops at %s, or hands it to onInvalid", async (bad, message) => {
    const input = `{"p":1}\n\n${bad}\n{"a":1}\n`;
    const events = [];
    const run = async (options?) => {
      for await (const chunk of transformLines([input], clean, options)) events.push(String(chunk));
    };
    await expect(run()).rejects.toMatchObject({ line: 3, message: expect.stringMatching(message) });
    expect(events.splice(0)).toEqual(['{"p":"***"}\n']);
    await run({
      async onInvalid(record, error) {
        await new Promise(setImmediate);
        events.push([record.text(), record.getAttachment("line"), message.test(error.message)]);
      },
    });
    expect(events).toEqual(['{"p":"***"}\n', [bad, 3, true], '{"b":1}\n']);
    await expect(run({ onInvalid: () => Promise.reject(new Error("mine")) })).rejects.toThrow("mine");
  });

  it("[X16] gives the error of a step's function as the cause", async () => {
    const mine = new Error("mine");
    const fails = compileTransform({ set: { n: (n) => (n.equals(2) ? fail(mine) : 0) } });
    const onInvalid = vi.fn();
    expect(await lines('{"n":1}\n{"n":2}\n{"n":3}\n', fails, { onInvalid })).toBe('{"n":0}\n{"n":0}\n');
    expect(onInvalid.mock.calls.map(([record, { cause, line }]) => [record.text(), cause, line])).toEqual([
      ['{"n":2}', mine, 2],
    ]);
  });

  it("[X17] counts records, starts at any line, and knows what never matched", async () => {
    const steps = {
      where: { n: { $gt: 0 } },
      remove: ["x", "y"],
      redact: ["$..emial", /^p/],
      rename: { a: "b", c: "d" },
    };
    const input = Buffer.from('{"n":0,"y":1}\n{"n":1,"x":1,"z":"{\\"p\\":1}"}\n{"n":1,"a":1,"b":1}\nbad\n');
    for (const countOnly of [false, true]) {
      const transform = compileTransform(steps);
      const tally = { read: 0, matched: 0, written: 0, fast: 0 };
      const seen = [];
      const onInvalid = (_, error) => seen.push(error.line);
      for await (const _ of tallyLines(input, transform, { onInvalid }, { tally, firstLine: 101, countOnly }))
        seen.push("chunk");
      expect(tally).toMatchObject({ read: 4, matched: 2, written: 1 });
      expect(seen).toEqual(countOnly ? [103, 104] : ["chunk", 103, 104]);
      expect(unmatchedTargets(transform).map(({ step, target }) => `${step} ${target}`)).toEqual([
        "remove y",
        "redact $..emial",
        "rename c",
      ]);
    }
  });

  it.each([false, true])(
    "X17: a screened filter decides the records in doubt (seesAll: %s)",
    async (seesAll) => {
      const asked = new Set();
      const filter = (record) => asked.add(record.text()) && (record.has("a") || record.has("odd"));
      const where = screenFilter(filter, { a: { $exists: true } }, { odd: 1 });
      const tally = { read: 0, matched: 0, written: 0, fast: 0 };
      const input = Buffer.from('{"a":1}\n{"odd":1}\n{}\n');
      const own = { tally, countOnly: true, seesAll: () => seesAll };
      await tallyLines(input, compileTransform({ where }), {}, own).next();
      expect(tally.matched).toBe(2);
      expect(asked.size).toBe(seesAll || activeScanner() === "plain" ? 3 : 1);
    },
  );
});

function fail(error: Error): never {
  throw error;
}

describe("[X15] the values of an object as records", () => {
  const members = '"token":"s1","user":{"token":"s2","id":1},"n":2';
  const upper = (value) => value.text().toUpperCase();

  it.each([
    [{ redact: [/token/] }, ['"***"', '{"token":"***","id":1}', "2"]],
    [{ redact: ["$..token"] }, ['"***"', '{"token":"***","id":1}', "2"]],
    [{ remove: [/token/] }, ['{"id":1}', "2"]],
    [{ remove: ["$..user.id"], set: { "$..token": upper } }, ['"\\"S1\\""', '{"token":"\\"S2\\""}', "2"]],
    [{ redact: [/user/], select: { t: "token" } }, ["{}", "{}", "{}"]],
    [{ redact: ["token"] }, ['"s1"', '{"token":"***","id":1}', "2"]],
    [{ redact: ["$..*"] }, ['"s1"', '{"token":"***","id":"***"}', "2"]],
  ])("a target at any depth sees their keys (%#)", async (steps, results) => {
    const text = `{"data":{${members}}}`;
    const records = [...ValueCollection.fromLines(text, { elements: "data" })];
    expect(records.flatMap((record) => compileTransform(steps)(record)?.text() ?? [])).toEqual(results);
    for (const source of [[text], [...text]])
      expect(await lines(source, compileTransform(steps), { elements: "data" })).toBe(
        `${results.join("\n")}\n`,
      );
  });

  it("a target that matched only such a key is not unmatched", async () => {
    const clean = compileTransform({ redact: [/^n$/, /other/] });
    await lines(`{${members}}`, clean, { elements: "" });
    expect(unmatchedTargets(clean)).toEqual([{ step: "redact", target: "/other/" }]);
  });
});
