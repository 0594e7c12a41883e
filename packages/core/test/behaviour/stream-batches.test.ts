import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { describe, expect, it, vi } from "vitest";
import {
  activeScanner,
  compileFilter,
  readBatches,
  readValues,
  Value,
  ValueCollection,
  writeArray,
  writeLines,
} from "../../src/index.js";
import { scanner } from "../../src/scan/active.js";
import { mutate, Random, randomJson, randomScalar } from "../support/random.js";
import { rounds } from "../support/rounds.js";
import { broken, chunked, read, show } from "../support/streams.js";

/** A copy of core that finds no WebAssembly, and so takes each record by itself. */
async function withoutKernel() {
  vi.resetModules();
  vi.stubGlobal("WebAssembly", undefined);
  const core = await import("../../src/index.js");
  expect([core.activeScanner(), core.ValueCollection.fromLines("1\n").length]).toEqual(["plain", 1]);
  vi.unstubAllGlobals();
  return core;
}

const ROUNDS = Number(process.env.DPARVAL_STREAM_ROUNDS ?? rounds(150));
const withLine = (value: Value) => `${value.getAttachment("line")} ${show(value)}`;

/** Records in one of the layouts, with a few faults among them. */
function randomInput(random: Random, round: number) {
  const style = { oneLine: random.oneIn(2), depth: 2 };
  const texts = random.times(round % 50 === 0 ? 700 : 8, () => {
    if (random.oneIn(6)) return randomScalar(random);
    return random.oneIn(2)
      ? randomJson(random, style)
      : `{"n":${random.below(4)},"x":${randomJson(random, style)}}`;
  });
  const comma = random.pick([",", ",\n", " ,\r\n  "]);
  const [text, elements] = random.pick([
    [texts.join(random.pick(["\n", "\r\n\n ", "", " ", "\r", "\n\0\0"])), false],
    [texts.map((each) => `\x1e${each}\n`).join(""), false],
    [`[${texts.join(comma)}]`, true],
    [`{"m":${texts[0]},"data":[${texts.join(comma)}],"z":${texts[1]}}\n`.repeat(2), "data"],
    [`{${texts.map((each, i) => `"é${i}" :${each}`).join(comma)}}`, ""],
  ]);
  let bytes = Buffer.from(text);
  for (let faults = random.below(4); faults > 0; faults--) bytes = mutate(random, bytes);
  const limit = random.pick([{}, {}, { maxBytes: 10 + random.below(90) }, { maxDepth: 1 + random.below(2) }]);
  return { bytes, options: { elements, ...limit } };
}

it("[S5] [S14] [S15] for any chunking, batches and where agree with reading one record at a time", async () => {
  const random = new Random(41);
  const plain = await withoutKernel();
  const query = { $or: [{ n: { $gte: 2 } }, { a: { $exists: true } }] };
  const filter = compileFilter(query);
  for (let round = 0; round < ROUNDS; round++) {
    const { bytes, options } = randomInput(random, round);
    const all = await Readable.from(plain.readValues(bytes, options)).toArray();
    const wanted = all.filter((value) => value.error() || filter(value)).map(withLine);

    const chunks = () => chunked(random, bytes, random.pick([3, 60, 5000, 200_000]));
    const batches = await Readable.from(readBatches(chunks(), options)).toArray();
    expect(batches.flat().map(withLine), bytes.toString("base64", 0, 3000)).toEqual(all.map(withLine));
    expect(batches).not.toContainEqual([]);
    const where = random.pick([query, filter, (value: Value) => filter(value)]);
    expect(await read(chunks(), { ...options, where }, withLine)).toEqual(wanted);
    expect([...ValueCollection.fromLines(bytes, { ...options, where })].map(withLine)).toEqual(wanted);
  }
});

describe("[S14] where", () => {
  const lines = Buffer.from(Array.from({ length: 3000 }, (_, n) => `{"n":${n},"s":"é"}\n`).join(""));

  it("makes a Value only for a match or a broken record, and scans many records at once", async () => {
    const [made, scans] = [vi.spyOn(Value, "of"), vi.spyOn(scanner(), "scan")];
    const records = readValues([lines, "oops\n"], { where: { n: 7 } });
    made.mockClear();
    const found = await Readable.from(records).toArray();
    expect(made.mock.calls.length).toBe(2);
    if (activeScanner() === "simd") expect(scans.mock.calls.length).toBeLessThan(20);
    vi.restoreAllMocks();
    expect(found.map(withLine)).toEqual(['8 {"n":7,"s":"é"}', expect.stringMatching(/^3001 3001! .*oops/)]);
  });

  it("leaves a few matches with bytes of their own, which later input does not overwrite", async () => {
    const values = await read(Array(8).fill(lines), { where: { n: { $mod: [1000, 0] } } }, (value) => value);
    expect(values.map((value) => value.path("n").asNumber())).toEqual(Array(8).fill([0, 1000, 2000]).flat());
    const held = new Set(values.map((value) => value.bytes().buffer));
    if (activeScanner() === "simd")
      expect([...held].reduce((sum, { byteLength }) => sum + byteLength, 0)).toBeLessThan(3 * lines.length);
  });

  it("checks the records that it drops", async () => {
    expect(await read('{"n":1,"x":tru}\n{"n":2}\n', { where: { n: 3 } })).toEqual([broken(1, "tru")]);
  });

  it("gives a predicate the attachments, and lets it read other streams", async () => {
    const where = (value: Value) =>
      value.getAttachment("line") % 1000 === 0 &&
      [1, 2, 3, 4].every(() => ValueCollection.fromLines(lines).length > value.path("n").asNumber());
    expect(await read(lines, { where }, (value) => value.path("n").asNumber())).toEqual([999, 1999, 2999]);
  });

  it("hands over the earlier records before a predicate's error", async () => {
    const seen = [];
    const where = (value: Value) => value.path("n").asNumber() < 9;
    const reading = read('{"n":1}\n{"n":2}\n{}\n{"n":3}\n', { where }, (value) => seen.push(value.text()));
    await expect(reading).rejects.toThrow("n");
    expect(seen).toEqual(['{"n":1}', '{"n":2}']);
    await expect(read("1\n", { where: async () => false })).rejects.toThrow("not a Promise");
    // biome-ignore lint/suspicious/noThenProperty: a promise from a library
    const thenable = () => ({ then() {} });
    await expect(read("1\n", { where: thenable })).rejects.toThrow("not a Promise");
    expect(() => new ValueCollection([1]).filter(thenable)).toThrow("not a Promise");
  });

  it("leaves records that stay readable and editable after later batches", async () => {
    const values = await read([lines, lines, lines, lines], {}, (value) => value);
    values[5].set("s", 1);
    expect([values[5].text(), values[3001].path("n").asNumber()]).toEqual(['{"n":5,"s":1}', 1]);
  });
});

it.each([
  [{}, ["1\n", '{"a":1}\n{"a":2}\n{"a"', ":3}\n"]],
  [{ elements: "data" }, ['{"data":[1,', '{"a":1},{"a":2},{"a"', ":3}]"]],
])("[S15] a batch never waits for more input (%#)", async (options, chunks) => {
  async function* stalling() {
    yield* chunks;
    await new Promise(() => {});
  }
  const batches = readBatches(stalling(), options);
  for (const expected of ["1", '{"a":1},{"a":2}', '{"a":3}'])
    expect((await batches.next()).value.join()).toBe(expected);
});

it("[S1] calls of next that overlap are answered in order", async () => {
  const records = readValues(["1\n2\n", "3\n4\n5\n"]);
  await records.next();
  const results = await Promise.all([
    records.next(),
    records.next(),
    records.next(),
    records.return(),
    records.next(),
  ]);
  expect(results.map(({ value }) => value?.text())).toEqual(["2", "3", "4", undefined, undefined]);
});

describe.each([
  ["readValues", readValues],
  ["readBatches", readBatches],
  ["writeLines", (source) => writeLines(readValues(source))],
  ["writeArray", (source) => writeArray(readValues(source))],
])("[S6] %s, ended before its first step", (_, open) => {
  it.each(["return", "throw"])("by %s releases the source", async (method) => {
    const stream = new Readable({ read() {} });
    const [cancel, finish] = [vi.fn(), vi.fn(async () => ({ done: true }))];
    const web = new ReadableStream({ cancel });
    for (const source of [stream, web, { [Symbol.asyncIterator]: () => ({ return: finish }) }]) {
      const generator = open(source);
      if (method === "return") await generator.return();
      else await expect(generator.throw(new Error("mine"))).rejects.toThrow("mine");
      expect(await generator.next()).toEqual({ done: true, value: undefined });
    }
    expect([stream.destroyed, cancel.mock.calls.length, web.locked, finish.mock.calls.length]).toEqual([
      true,
      1,
      false,
      1,
    ]);
  });
});

it.each([
  { elements: 1 },
  { elements: [null] },
  { elements: "/~" },
  { where: "n > 1" },
  { where: [] },
  { where: { n: { $near: 1 } } },
  { elements: true, onRest: true },
  { onRest() {} },
  { trusted: "yes" },
  { maxBytes: "1MB" },
  { were: { n: 1 } },
  { maxbytes: 1 },
  { signal: new AbortController() },
  "data",
])("[S16] the options %j are a TypeError at once", (options) => {
  for (const open of [readValues, readBatches]) expect(() => open([], options)).toThrow(TypeError);
  expect(() => ValueCollection.fromLines("", options)).toThrow(TypeError);
});

it("[S16] names the known options, and works in map and pipeline", async () => {
  expect(() => readValues([], { filter: {} })).toThrow(/no option filter; it takes where, elements/);
  expect(["1", "2\n3"].map(ValueCollection.fromLines).map(({ length }) => length)).toEqual([1, 2]);
  expect([["1"], ["2"]].map(readValues)).toHaveLength(2);
  const collect = async (chunks) => (await Readable.from(chunks).toArray()).join("");
  expect(await pipeline(Readable.from(["[1] [2]"]), readValues, writeLines, collect)).toBe("[1]\n[2]\n");
});

describe("[S6] signal", () => {
  const reason = new Error("enough");

  it("ends a read that waits for input, and closes the source", async () => {
    const [node, cancel] = [new Readable({ read() {} }), vi.fn()];
    const web = new ReadableStream({ start: (out) => out.enqueue("[1]\n"), cancel });
    node.push("[1]\n");
    async function* stalling() {
      yield "[1]\n";
      await new Promise(() => {});
    }
    for (const source of [node, web, stalling()]) {
      const controller = new AbortController();
      const reading = read(source, { signal: controller.signal }, () =>
        setImmediate(() => controller.abort(reason)),
      );
      await expect(reading).rejects.toBe(reason);
    }
    expect([node.destroyed, cancel.mock.calls.length]).toEqual([true, 1]);
  });

  it("ends it before the next record, or before the first", async () => {
    const controller = new AbortController();
    const seen = vi.fn(() => controller.abort(reason));
    await expect(read("1\n2\n3\n", { signal: controller.signal }, seen)).rejects.toBe(reason);
    const unread = new Readable({ read() {} });
    await expect(read(unread, { signal: controller.signal }, seen)).rejects.toBe(reason);
    expect([seen.mock.calls.length, unread.destroyed]).toEqual([1, true]);
  });
});

it("[S7] writeArray writes one array, and leaves it open after an error", async () => {
  let text = "";
  const write = async (...texts: string[]) => {
    text = "";
    for await (const chunk of writeArray(texts.map((each) => Value.fromText(each)))) text += chunk;
    return text;
  };
  expect(await write()).toBe("[]");
  expect(await write('\ufeff{ "a": 1.0 }\n', '[\r\n "b c"\n]')).toBe('[\n{ "a": 1.0 },\n["b c"]\n]');
  await expect(write("1", "{")).rejects.toThrow(/cut short/);
  expect(text).toBe("[\n1");
});
