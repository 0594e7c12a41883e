import { expect, it } from "vitest";
import { compileJsonPath, Value } from "../src/index.js";
import { Random } from "./support/random.js";
import { rounds } from "./support/rounds.js";

function selected(name: "match" | "search", pattern: string, texts: string[]): string[] {
  return compileJsonPath(`$[?${name}(@, ${JSON.stringify(pattern)})]`)
    .all(Value.from(texts))
    .map((text) => text.asString());
}

it("[J7] agrees with JavaScript's regular expressions", () => {
  const random = new Random(1);
  const ATOMS =
    "a a b é 😀 - , . \\. \\n [ab] [^a] [a-é] [-a] [a-] [\\^\\]] \\p{Ll} \\P{L} [^\\p{So}b]".split(" ");
  const QUANTIFIERS = ["", "", "", "*", "+", "?", "{2}", "{0}", "{1,}", "{0,2}", "{2,3}"];
  const piece = (depth) =>
    random.oneIn(15)
      ? random.pick("^$")
      : (depth > 0 && random.oneIn(4) ? `(${choice(depth - 1)})` : random.pick(ATOMS)) +
        random.pick(QUANTIFIERS);
  const choice = (depth) =>
    random
      .times(1 + random.below(2), () => random.times(random.below(4), () => piece(depth)).join(""))
      .join("|");
  let matches = 0;
  for (let round = 0; round < rounds(1000); round++) {
    const pattern = choice(2);
    const texts = random.times(12, () =>
      random.times(random.below(5), () => random.pick([..."aaabbé😀-.\n\u2028"])).join(""),
    );
    const source = pattern.replace(/(?<!\\)\./g, "[^\\n\\r]");
    const [whole, part] = [new RegExp(`^(?:${source})$`, "u"), new RegExp(source, "u")];
    const expected = texts.filter((text) => whole.test(text));
    expect(selected("match", pattern, texts), pattern).toEqual(expected);
    expect(selected("search", pattern, texts), pattern).toEqual(texts.filter((text) => part.test(text)));
    matches += expected.length;
  }
  expect(matches).toBeGreaterThan(rounds(1000));
});

it.each(
  String.raw`\d \w \b \1 \$ \u0061 a*? a** (?:a) (?=a) a{,2} a{2,1} { } ] ( ) * [] [^] [b-a] [a-b-c] [[] [a-\p{L}] \p{Cs} \p{IsBasicLatin} \p [a \ `
    .trim()
    .split(" "),
)("[J7] %s is not an I-Regexp: an error in a query, and no match in a document", (pattern) => {
  expect(() => selected("search", `a|${pattern}`, [])).toThrow(SyntaxError);
  const rows = Value.from([{ text: "a", pattern: `a|${pattern}` }]);
  expect(compileJsonPath("$[?search(@.text, @.pattern)]").all(rows)).toEqual([]);
});

it.each([
  ["4\\d{15}", "character 2: write [0-9]"],
  ["[\\w.]+@", "write [A-Za-z0-9_]"],
  ["a\\sb", "write [ \\t\\n\\r]"],
  ["(?i)secret", "[Aa]"],
  ["(?:a)", "plain parentheses"],
  [".*?a", "remove this sign"],
  ["\\$1", "[$]"],
  ["(a", "check its brackets"],
])("[J7] the error for %s says what to write", (pattern, advice) => {
  expect(() => selected("match", pattern, [])).toThrow(advice);
});

it("[J7] does not backtrack", () => {
  const text = "a".repeat(100_000);
  for (const pattern of ["(a+)+b", "(a|a)*b", "(.*)*b", "(a*){30}b"]) {
    expect(selected("match", pattern, [text, `${text}b`])).toHaveLength(1);
    expect(selected("search", pattern, [text, `${text}b`])).toHaveLength(1);
  }
});

it("[J7] stays right when a pattern has more states than are remembered", () => {
  const random = new Random(2);
  const texts = random.times(20, () => random.times(500, () => random.pick("ab")).join(""));
  expect(selected("match", ".*a.{12}", texts)).toEqual(texts.filter((text) => text.at(-13) === "a"));
});

it.each([
  ["[A-Za-z0-9+/=]{200,}", 600],
  ["[A-Za-z0-9._%+-]{1,256}@", 0],
  [".{256}", 600],
])("[J6] a search for a long run, %s, stays within the limit of steps", (pattern, count) => {
  const random = new Random(3);
  const texts = random.times(600, () => random.times(300, () => random.pick([..."ABCabc012+"])).join(""));
  expect(selected("search", pattern, texts)).toHaveLength(count);
});

it("[J6] limits a pattern that comes from the document", () => {
  const query = compileJsonPath("$[?match(@.text, @.pattern)].text");
  const rows = ["a", "b", "(", "a|b"].map((pattern, i) => ({ text: "aaab"[i], pattern }));
  expect(query.all(Value.from(rows)).join()).toBe('"a","b"');
  expect(() => query.all(Value.from([{ text: "a", pattern: "a{99999}" }]))).toThrow(RangeError);
});
