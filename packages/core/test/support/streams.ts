import { expect } from "vitest";
import { readValues, type Value, ValueCollection } from "../../src/index.js";
import type { Random } from "./random.js";

/** A good record as its key, if it has one, and its text. A broken one as its line, message and text. */
export function show(value: Value): string {
  const [line, key] = [value.getAttachment("line"), value.getAttachment("key")];
  if (value.error()) return `${line}! ${value.error().message} <${value.text()}>`;
  return key === undefined ? value.text() : `${key}=${value.text()}`;
}

export async function read(source, options?, shown = show): Promise<string[]> {
  const records = [];
  for await (const value of readValues(typeof source === "string" ? Buffer.from(source) : source, options))
    records.push(shown(value));
  return records;
}

export const broken = (line: number, cause: string) =>
  expect.stringMatching(new RegExp(`^${line}! .*${cause}`, "s"));

export function chunked(random: Random, bytes: Uint8Array, longest: number): Uint8Array[] {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
    chunks.push(bytes.subarray(at, at + random.below(longest + 1)));
  return chunks;
}

/** Reads the input whole and a byte at a time, which must give the same. */
export async function readBothWays(input: string | Uint8Array, options?): Promise<string[]> {
  const bytes = Buffer.from(input);
  const whole = await read(bytes, options);
  expect(
    await read(
      Array.from(bytes, (byte) => Uint8Array.of(byte)),
      options,
    ),
  ).toEqual(whole);
  return whole;
}

/**
 * How often each byte is read in JavaScript, on average. The input is a Proxy that counts, which `fromLines`
 * borrows as it would any bytes.
 */
export function readsPerByte(text: string, options?): { records: string[]; reads: number } {
  const bytes = Buffer.from(text);
  let reads = 0;
  const counting = new Proxy(bytes, {
    get(target, key) {
      if (key === "subarray")
        return (from, to) => (from === 0 && to >= bytes.length ? counting : bytes.subarray(from, to));
      if (typeof key === "string" && key.charCodeAt(0) <= 0x39) reads++;
      const member = target[key];
      return typeof member === "function" ? member.bind(target) : member;
    },
  });
  const records = [...ValueCollection.fromLines(counting, options)];
  expect(reads, "the splitter read a copy, so nothing was counted").toBeGreaterThan(records.length / 100);
  return { reads: reads / bytes.length, records: records.map(show) };
}
