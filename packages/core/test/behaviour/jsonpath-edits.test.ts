// Random edits, judged by json-p3 on plain objects. Each string in a document is unique, so its fate can be told.

import { query as oracle } from "json-p3";
import { expect, it } from "vitest";
import { compileJsonPath, Value } from "../../src/index.js";
import { KINDS } from "../support/kinds.js";
import { Random } from "../support/random.js";
import { rounds } from "../support/rounds.js";

const SEED = Number(process.env.DPARVAL_SEED ?? 1);
const KEYS = ["a", "b", "é"];
const NAMES = ["'a'", "'a'", "'b'", "'é'"];
const OTHERS = ["*", "*", "0", "-1", "1:", "::-2", "?@.t == 1", "?@.t", "?!(@.t > 0)"];

/** A value with its spelling. A container's `members` include the earlier copies of repeated keys. */
function randomTree(random: Random, repeatsKeys: boolean) {
  let strings = 0;
  const indent = random.pick(["", "", "  ", "\t"]);
  const spell = (key) => (random.oneIn(5) ? `"\\u00${key.charCodeAt(0).toString(16)}"` : `"${key}"`);
  const tree = (depth: number) => {
    const padding = random.oneIn(15) ? "x".repeat(600) : "";
    if (depth > 4 || (depth > 0 && random.oneIn(3))) return { token: `"<${strings++}>${padding}"` };
    const isArray = random.oneIn(3);
    const drawn = random.times(random.below(5), (i) => (isArray ? i : random.pick(KEYS)));
    const members = (repeatsKeys ? drawn : [...new Set(drawn)]).map((key) => ({ key, ...tree(depth + 1) }));
    if (!isArray && random.oneIn(2)) members.push({ key: "t", token: random.pick(["0", "1", "1.0"]) });
    const line = (level) => indent && `\n${indent.repeat(level)}`;
    for (const member of members)
      member.before = line(depth + 1) + (isArray ? "" : `${spell(member.key)}:${indent && " "}`);
    return { members, isArray, closing: line(depth) };
  };
  return tree(0);
}

/** `rewrite` gives a member's new text, `null` to remove it, or `undefined` to keep it. */
function write(tree, rewrite = (_member) => undefined): string {
  if (tree.token !== undefined) return tree.token;
  const members = tree.members
    .filter((member) => rewrite(member) !== null)
    .map((member) => member.before + (rewrite(member) ?? write(member, rewrite)));
  return tree.isArray ? `[${members}${tree.closing}]` : `{${members}${tree.closing}}`;
}

function randomQuery(random: Random): string {
  const selector = () => random.pick(random.oneIn(2) ? NAMES : OTHERS);
  const segment = () => `${random.oneIn(3) ? ".." : ""}[${random.times(random.oneIn(5) ? 2 : 1, selector)}]`;
  return `$${random.times(1 + random.below(3), segment).join("")}`;
}

/** The members that the oracle matches, where those in `winners` win over later copies of their keys. */
function matches(root, queries: string[], winners = []) {
  const memberAt = (tree, key) => {
    const copies = tree.members.filter((member) => member.key === key);
    return copies.find((copy) => winners.includes(copy)) ?? copies.at(-1);
  };
  const native = (tree) => {
    if (tree.token !== undefined) return JSON.parse(tree.token);
    const entries = tree.members.map(({ key }) => [key, native(memberAt(tree, key))]);
    return tree.isArray ? entries.map(([, x]) => x) : Object.fromEntries(entries);
  };
  const document = native(root);
  return queries.flatMap((query) =>
    oracle(query, document).nodes.map(({ location }) => location.reduce(memberAt, root)),
  );
}

/** Each member, with the members on the way to it. */
function ways(tree, above = []) {
  return (tree.members ?? []).flatMap((member) => [[...above, member], ...ways(member, [...above, member])]);
}

it.each([false, true])("[J3][J4] edits agree with another library (repeated keys: %s)", (repeatsKeys) => {
  const random = new Random(SEED);
  const kinds = repeatsKeys ? ["checked", "part of a large input"] : Object.keys(KINDS);
  const totals = { places: 0, hidden: 0 };
  for (let round = 0; round < rounds(600); round++) {
    const root = randomTree(random, repeatsKeys);
    const queries = random.times(random.oneIn(4) ? 2 : 1, () => randomQuery(random));
    const [text, kind, removes] = [write(root), random.pick(kinds), random.oneIn(2)];
    const about = `${removes ? "remove" : "set"} ${queries} in ${kind} ${text}`;
    const matched = matches(root, queries);
    const value = KINDS[kind](text);
    // An edit elsewhere takes the document off the routes for untouched bytes.
    if (!root.isArray && random.oneIn(3))
      value.patch([
        { op: "add", path: "/x", value: 0 },
        { op: "remove", path: "/x" },
      ]);
    const path = compileJsonPath(queries);
    const sorted = (list) => list.map((x) => JSON.stringify(JSON.parse(x))).sort();
    expect(sorted(path.all(value).map(String)), about).toEqual(
      sorted(matched.map((member) => write(member))),
    );

    const before = value.text();
    const count = removes ? path.remove(value) : path.set(value, "***");
    const result = value.text();
    const places = ways(root).filter((way) => way.find((member) => matched.includes(member)) === way.at(-1));
    expect(count, about).toBe(places.length);
    totals.places += count;

    // A match takes the earlier copies of its key with it.
    const withCopies = (members) =>
      ways(root)
        .filter((way) => members.includes(way.at(-1)))
        .flatMap((way) => (way.at(-2) ?? root).members.filter(({ key }) => key === way.at(-1).key));
    const gone = withCopies(matched);
    const expected = write(root, (member) =>
      gone.includes(member) ? (removes ? null : '"***"') : undefined,
    );
    expect(JSON.stringify(JSON.parse(result)), about).toBe(JSON.stringify(JSON.parse(expected)));
    const patched = Value.fromText(before);
    if (before === text && kind !== "edited") {
      patched.patch(value.changes());
      expect(patched.value(), about).toEqual(JSON.parse(result));
    }
    if (!repeatsKeys) {
      // A container from a source has no bytes of its own to keep. An emptied one keeps its spacing.
      if (before === text && kind !== "foreign")
        expect(result.replace(/([[{])\s+([\]}])/g, "$1$2"), about).toBe(
          expected.replace(/([[{])\s+([\]}])/g, "$1$2"),
        );
      continue;
    }

    // An earlier copy of a key goes if any copy of that key has a match inside.
    const isSecretAt = (way) => matches(root, queries, way).some((member) => way.includes(member));
    const secrets = ways(root).filter(isSecretAt);
    const mayBeDropped = (way) =>
      way.some((member, depth) => {
        const copies = (way[depth - 1] ?? root).members.filter(({ key }) => key === member.key);
        return member !== copies.at(-1) && secrets.some((secret) => copies.includes(secret[depth]));
      });
    for (const way of ways(root).filter((each) => each.at(-1).token?.startsWith('"<'))) {
      const isSecret = isSecretAt(way);
      const survives = result.includes(way.at(-1).token);
      if (isSecret) expect(survives, about).toBe(false);
      else if (!queries.join().includes("?") && !mayBeDropped(way)) expect(survives, about).toBe(true);
      if (isSecret && !way.some((member) => gone.includes(member))) totals.hidden++;
    }
  }
  expect(totals.places).toBeGreaterThan(rounds(300));
  if (repeatsKeys) expect(totals.hidden).toBeGreaterThan(rounds(100));
});
