import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { readValues, Value, writeLines } from "../../src/index.js";
import { mutate, Random, randomJson, randomScalar } from "../support/random.js";
import { rounds } from "../support/rounds.js";
import { broken, read, readsPerByte } from "../support/streams.js";

const elements = { elements: true };

describe("readValues", () => {
  const clean = ['{"a":"é😀"}', "[1]", '"s"', "2"];
  const lines = clean.join("\n");

  it.each([
    ["no final newline", lines],
    ["CRLF", `${clean.join("\r\n")}\r\n`],
    ["blank lines and indentation", `\n\n ${clean.join(" \n\t\n  ")}\n\n`],
    ["byte order marks of joined files", `\ufeff${clean.join("\n\ufeff")}`],
    ["UTF-16LE", Buffer.from(`\ufeff${lines}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${lines}`, "utf16le").swap16()],
    ["text chunks that split a surrogate pair", lines.split("")],
    ["a web stream", { getReader: () => new Blob([lines]).stream().getReader() }],
  ])("[S1] reads %s like a clean file", async (_, source) => {
    expect(await read(source)).toEqual(clean);
  });

  it("[S1] reads documents that span lines or share one", async () => {
    expect(await read('{\n  "a": [\n1\n]\n}{"b":"}"} [2]\n[\n]')).toEqual([
      '{\n  "a": [\n1\n]\n}',
      '{"b":"}"}',
      "[2]",
      "[\n]",
    ]);
  });

  it("[S1] keeps records whole when the source reuses its buffer", async () => {
    function* reusing() {
      const buffer = Buffer.alloc(4);
      for (const part of ["[1]\n", "[2,3", "]\n[]"]) yield buffer.fill(part);
    }
    const values = [];
    for await (const value of readValues(reusing())) values.push(value);
    expect(values.map(String)).toEqual(["[1]", "[2,3]", "[]"]);
  });

  it.each([
    ['{"a":1\n{"b":2}\n', [broken(1, "cut short"), '{"b":2}']],
    ['{"a":\n{"b":2}\n[3]', [broken(1, "cut short"), '{"b":2}', "[3]"]],
    ['[1]\n{"a":"x\n[2]', ["[1]", broken(2, "line 2, column 8: cut short"), "[2]"]],
    [
      '{\n  "a": {"b":1},\n  "c":\n    {"d":2},\n}\n[3]',
      [broken(1, "line 4, column 12: trailing comma"), "[3]"],
    ],
    ['{"a":1},"b":2}\n2024-01-01 log\n[3]', [broken(1, "text after"), broken(2, "text after"), "[3]"]],
    ['{\n"a": 1,\n}', [broken(1, "line 2, column 7: trailing comma")]],
    ['{\n  "a": 1,\n// "note\n  "b": 2 /* } */\n}\n[1]', [broken(1, "line 3, column 1: comments"), "[1]"]],
    ['[\n{"id":1},\n// c\n{"id":2}\n]\n', [broken(1, "line 3, column 1: comments")]],
    [
      '{\n"a": 1\n"b": 2}',
      [broken(1, "line 3, column 1: expected a comma"), broken(2, "text after"), broken(3, "text after")],
    ],
    ["// note\n[1]\n[2", [broken(1, "comments"), "[1]", broken(3, "cut short")]],
    [
      Buffer.from('[1]\n["café"]\n[2]', "latin1"),
      ["[1]", broken(2, "line 2, column 6: not UTF-8.*Windows-1252"), "[2]"],
    ],
    [Buffer.from('\ufeff["\ud800"]\n[2]', "utf16le"), [broken(1, "lone surrogate"), "[2]"]],
    [gzipSync("1\n".repeat(9), { level: 0 }), [broken(1, "gzip")]],
    [[0xff, 0xfe, 0, 0, 0x31, 0, 0, 0].map((byte) => Uint8Array.of(byte)), [broken(1, "UTF-32")]],
    [Buffer.from("\ufeff", "utf16le"), []],
  ])("[S2] reports a broken record and goes on (%#)", async (source, expected) => {
    expect(await read(source)).toEqual(expected);
  });

  it.each([
    '{\n"user":\n{"password":"x"}\n,"more":\n[\n1\n]\n}',
    '{"data":[\r\n{"id":1},\r\n{"password":"x"}\r\n,{"id":3}\r\n]}',
    '[\n{"id":1},\n{"id":2},\n{"password":"x"}\n]',
  ])("[S2] gives no inner line of %j as a record, wherever it is cut off after the secret", async (text) => {
    for (let end = text.indexOf('"x"'); end < text.length; end++)
      expect(await read(`1\n${text.slice(0, end)}`)).toEqual(["1", broken(2, 'cut short.*"password"')]);
  });

  it("[S2] finds cut-off records in trusted input too", async () => {
    expect(await read('{"a":[1]\n{}{}\n1 2', { trusted: true })).toEqual([
      broken(1, "cut short"),
      "{}",
      "{}",
      broken(3, "text after"),
    ]);
  });

  it.each([
    ['\ufeff [ 1 ,"a,]",\n{"b":[2]} ]\n', ["1", '"a,]"', '{"b":[2]}']],
    ["[]", []],
    ['[{"a":1 "b":[2]},3]', [broken(1, "column 9: expected a comma"), "3"]],
    ['[\n {"a":"x,\n   "b":[{}]\n },\n {"c":1}\n]', [broken(2, "cut short"), '{"c":1}']],
    ['[\n{"a":[1,\n{"b":2},\n{"c":3}\n]', [broken(2, "cut short"), '{"b":2}', '{"c":3}']],
    [
      '[\n  {"id":2,\n  {"id":3},\n  {"id":4\n]',
      [broken(2, "cut short"), '{"id":3}', broken(4, "cut short")],
    ],
    [
      '[\n{"a":1}\n{"b":2},\n// c\n3]',
      ['{"a":1}', broken(3, "expected a comma"), '{"b":2}', broken(4, "comments"), "3"],
    ],
    ["[1,,2,\n]", ["1", broken(1, "found a comma"), "2", broken(1, "trailing comma")]],
    ['[1,{"a"', ["1", broken(1, "cut short")]],
    ["[1,23", ["1", broken(1, "cut short")]],
    ["[1,{}", ["1", "{}", broken(1, "cut short")]],
    ["[1,\n", ["1", broken(2, "cut short")]],
    ["[1]\n[2]", ["1", broken(2, "text after the array")]],
    ['{"a":[1]}', [broken(1, "expected an array")]],
    ["", [broken(1, "empty")]],
  ])("[S3] reads the elements of %j", async (text, expected) => {
    expect(await read(text, elements)).toEqual(expected);
  });

  it.each([
    [["[1]\n[", "]\n[2]\n"], {}],
    [["[[1],[", "],[2]]"], elements],
  ])("[S4] reports a record past maxBytes without holding it (%#)", async ([before, after], options) => {
    const chunk = Buffer.from('"x",'.repeat(16_384));
    let mostHeld = 0;
    function* source() {
      yield Buffer.from(before);
      for (let i = 0; i < 300; i++) yield chunk;
      yield Buffer.from(`0${after}`);
    }
    const texts = [];
    for await (const value of readValues(source(), { ...options, maxBytes: 1000 })) {
      texts.push(value.error()?.message ?? value.text());
      mostHeld = Math.max(mostHeld, value.bytes().buffer.byteLength);
    }
    expect(texts).toEqual(["[1]", expect.stringContaining("limit of 1000 bytes"), "[2]"]);
    // A record's buffer is the reader's own, so it shows how far that grew.
    expect(mostHeld).toBeLessThan(4 * chunk.length);
  });

  it("[S4] keeps the elements after one that is large only because it does not close", async () => {
    const records = await read(`[\n  {"id":[2,\n${"  [3],\n".repeat(2000)}  [3]\n]`, {
      elements: true,
      maxBytes: 1000,
    });
    expect(records).toEqual([broken(2, "cut short"), ...Array(2001).fill("[3]")]);
  });

  it("[S4] takes one huge chunk in slices", async () => {
    const { value } = await readValues(Buffer.alloc(4e6, "[1]\n")).next();
    expect(value.bytes().buffer.byteLength).toBeLessThan(200_000);
  });

  it("[S2] follows a run of cut-off lines once", () => {
    const { records, reads } = readsPerByte('{"a":[1,\n'.repeat(2000));
    expect([records.length, reads < 10]).toEqual([2000, true]);
  });

  it("[S5] applies no depth limit to trusted input, however it is cut", async () => {
    const deep = "[".repeat(1100) + "]".repeat(1100);
    expect(await read([deep.slice(0, 1500), deep.slice(1500)], { trusted: true })).toEqual([deep]);
  });

  it("[S5] gives the same records for every way of cutting the input", async () => {
    const random = new Random(10);
    for (let i = 0; i < rounds(700); i++) {
      const options = { elements: i % 2 === 0, ...(i % 5 === 0 && { maxBytes: 60 }) };
      const style = { oneLine: random.oneIn(2), depth: 2 };
      const texts = random.times(6, () =>
        random.oneIn(5) ? randomScalar(random) : randomJson(random, style),
      );
      if (i % 35 === 0) texts[2] = `[${random.times(80, () => randomJson(random, style))}]`;
      const text = options.elements
        ? `[\n${texts.join(random.pick([",", ",\n"]))}\n]`
        : texts.join(random.pick(["\n", "\r\n\n"]));
      const whole = Buffer.from(`\ufeff${text}`, i % 7 === 3 ? "utf16le" : "utf8");
      if (options.maxBytes === undefined) expect(await read(whole, options)).toEqual(texts);

      const bytes = i % 3 === 0 ? whole : mutate(random, whole);
      const expected = await read(bytes, options);
      for (const longest of [1, 9, 300]) {
        const chunks = [];
        for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
          chunks.push(bytes.subarray(at, at + random.below(longest + 1)));
        expect(await read(chunks, options)).toEqual(expected);
      }
    }
  });

  it("[S6] releases the source when the loop is left, and passes its errors on", async () => {
    const endless = new Readable({ read: () => endless.push("[1]\n") });
    for await (const _ of readValues(endless)) break;
    const cancel = vi.fn();
    const web = new ReadableStream({ pull: (out) => out.enqueue("1\n"), cancel });
    for await (const _ of readValues({ getReader: () => web.getReader() })) break;
    expect([endless.destroyed, cancel.mock.calls.length, web.locked]).toEqual([true, 1, false]);
    const failing = new Readable({ read: () => failing.destroy(new Error("disk")) });
    await expect(read(failing)).rejects.toThrow("disk");
    await expect(read([{}])).rejects.toThrow(/A chunk must be bytes/);
    expect(() => readValues("events.jsonl")).toThrow(/takes a stream/);
  });
});

it("[S7] writeLines writes one line a Value, and throws for NOT_JSON", async () => {
  const write = async (texts: string[]) =>
    Buffer.concat(
      await Readable.from(writeLines(texts.map((text) => Value.fromText(text)))).toArray(),
    ).toString();
  expect(await write(['\ufeff{ "a": 1.0 }\n', '{\r\n "b \\" c": [ 1 ]\r\n}'])).toBe(
    '{ "a": 1.0 }\n{"b \\" c":[1]}\n',
  );
  await expect(write(["1", "{"])).rejects.toThrow(/cut short/);
});
