// A transform's steps, from the options.
import { type Mask, type Query, type Shape, type TransformSteps, Value } from "@dparval/core";
import type { Request } from "../arguments.js";

/** Runs `compile`, and names the option in its error. */
export function named<Result>(option: string, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    throw new Error(`${option}: ${(error as Error).message}`);
  }
}

function parseJson<Native>(text: string, expected: string): Native {
  const value = Value.fromText(text);
  const error = value.error();
  if (error !== undefined) throw new Error(`${expected}. ${error.message}`);
  return value.value<Native>({ bigint: true });
}

export function parseShape(text: string): Shape {
  return parseJson(text, "--select takes a JSONPath, which starts with $, or a shape in JSON");
}

/** A filter in the path and a string in the JSON may both hold `=`, so it splits where the rest is JSON. */
function parseSet(text: string): [string, Value] {
  for (const { index } of text.matchAll(/=/g)) {
    const value = Value.fromText(text.slice(index + 1));
    if (value.error() === undefined) return [text.slice(0, index), value];
  }
  throw new Error(`--set takes PATH=JSON. A string needs its quotes, as in --set 'env="prod"'`);
}

function parseRename(text: string): [string, string] {
  const index = text.lastIndexOf("=");
  if (index < 0) throw new Error("--rename takes PATH=KEY, as in --rename msg=message");
  return [text.slice(0, index), text.slice(index + 1)];
}

function byPath<Item>(option: string, entries: [string, Item][]): Record<string, Item> {
  const paths = entries.map(([path]) => path);
  const repeated = paths.find((path, i) => paths.indexOf(path) < i);
  if (repeated !== undefined) throw new Error(`${option} is given twice for ${repeated}`);
  return Object.fromEntries(entries);
}

function parseMask(name: string): Mask {
  if (name === "email" || name === "ip") return name;
  throw new Error("--mask takes email or ip. For a regular expression, use --mask-pattern");
}

/** `\p{L}` needs the flag `u`, which would refuse a harmless `\@` in other patterns. */
function parsePattern(option: string, source: string, flags: string): RegExp {
  return named(option, () => new RegExp(source, /\\[pPu]\{/.test(source) ? `${flags}u` : flags));
}

/** All but `--select`, which comes after PATH. */
export function stepsFromOptions({ steps }: Request): TransformSteps {
  const each = <Item>(option: keyof typeof steps, parse: (text: string) => Item): Item[] =>
    (steps[option] ?? []).map(parse);
  const queries = each("where", (text) => parseJson<Query>(text, "--where takes a query in JSON"));
  // A transform would take a bare `$` for a key.
  const parseTarget = (text: string): string => (text === "$" ? "" : text);
  return {
    where: queries.length > 1 ? { $and: queries } : queries[0],
    set: byPath("--set", each("set", parseSet)),
    remove: each("remove", parseTarget),
    redact: [
      ...each("redact", parseTarget),
      ...each("redact-keys", (source) => parsePattern("--redact-keys", source, "i")),
    ],
    mask: [
      ...each("mask", parseMask),
      ...each("mask-pattern", (source) => parsePattern("--mask-pattern", source, "")),
    ],
    rename: byPath("--rename", each("rename", parseRename)),
  };
}
