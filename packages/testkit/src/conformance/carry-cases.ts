import assert from "node:assert/strict";
import { ARRAY, BOOLEAN, NULL, NUMBER, OBJECT, STRING, Value } from "@dparval/core";
import { assertBytes, assertMeans } from "./assertions.js";
import type { Limitation } from "./backend.js";
import { largeDocument, UNICODE, UNTIDY, UNTIDY_NEEDS } from "./documents.js";
import type { Case, Slot } from "./slot.js";

/** A JSON text, and what must hold for the Value that comes back. */
interface Sample {
  title: string;
  json: string | (() => string);
  needs?: readonly Limitation[];
  check(value: Value, json: string): void;
}

const TYPES: [title: string, json: string, type: number][] = [
  ["null", "null", NULL],
  ["true", "true", BOOLEAN],
  ["false", "false", BOOLEAN],
  ["zero", "0", NUMBER],
  ["an integer", "-42", NUMBER],
  ["a fraction", "0.30000000000000004", NUMBER],
  ["an empty string", '""', STRING],
  ["a string that holds JSON", String.raw`"{\"a\":1}"`, STRING],
  ["a string that looks like a date", '"2020-02-29T12:00:00.000Z"', STRING],
  ["an empty array", "[]", ARRAY],
  ["an array", '[1,"2",null,[true],{"a":[]}]', ARRAY],
  ["an empty object", "{}", OBJECT],
  ["an object", '{"a":{"b":{"c":null}},"d":[{}]}', OBJECT],
];

const typeSamples = TYPES.flatMap(([title, json, type]): Sample[] => [
  {
    title: `${title} as a member`,
    json: `{"member":${json}}`,
    check(value, whole) {
      assert.equal(value.path("member").type(), type);
      assertMeans(value.path("member"), json);
      assertMeans(value, whole);
    },
  },
  {
    title: `${title} as the whole payload`,
    json,
    needs: type === OBJECT ? [] : ["non-object-roots"],
    check(value) {
      assert.equal(value.type(), type);
      assertMeans(value, json);
    },
  },
]);

function integers(title: string, numbers: bigint[], needs?: Limitation[]): Sample {
  return {
    title,
    json: `{"numbers":[${numbers.join(",")}]}`,
    needs,
    check: (value) =>
      assert.deepEqual(
        Array.from(value.path("numbers").elements(), (n) => n.asBigInt()),
        numbers,
      ),
  };
}

/** Looks at one member's text only, so that a backend may still lay out the rest in its own way. */
function spellings(title: string, tokens: string[], needs: Limitation[]): Sample {
  return {
    title,
    json: `{"tokens":[${tokens.join(",")}]}`,
    needs,
    check: (value) =>
      assert.deepEqual(
        Array.from(value.path("tokens").elements(), (token) => token.text()),
        tokens,
      ),
  };
}

const meaningSamples: Sample[] = [
  integers("integers around 32 bits", [2n ** 31n - 1n, 2n ** 31n, -(2n ** 31n) - 1n, 2n ** 32n]),
  integers("integers of up to 64 bits", [2n ** 53n + 1n, -(2n ** 53n) - 1n, 2n ** 63n - 1n, -(2n ** 63n)]),
  integers("integers past 64 bits", [2n ** 64n - 1n, -(10n ** 40n) - 1n], ["numbers-past-64-bits"]),
  { title: "extreme doubles", json: '{"n":[5e-324,1.7976931348623157e308,-1.5e-7]}', check: assertMeans },
  { title: "Unicode in strings and keys", json: JSON.stringify({ [UNICODE]: UNICODE }), check: assertMeans },
  { title: "control characters", json: String.raw`{"s":"\u0000\u001f\b\f\n\r\t\"\\"}`, check: assertMeans },
  {
    title: "a lone surrogate",
    json: String.raw`{"s":"a\ud800b"}`,
    needs: ["lone-surrogates"],
    check: assertMeans,
  },
  { title: "NUL in a key", json: String.raw`{"a\u0000b":1}`, needs: ["nul-in-keys"], check: assertMeans },
  {
    title: "keys that look special",
    json: '{"keys":{"":1,"a.b":2,"a/b":3,"$price":4,"0":5,"__proto__":{"x":6},"constructor":7}}',
    check: assertMeans,
  },
  { title: "64 levels of nesting", json: `${'{"a":['.repeat(32)}1${"]}".repeat(32)}`, check: assertMeans },
  { title: "the meaning of untidy JSON", json: UNTIDY, check: assertMeans },
  { title: "megabytes of records", json: largeDocument, needs: ["large-payloads"], check: assertMeans },
  {
    title: "megabytes in one string",
    json: () => JSON.stringify({ text: "aé€😀".repeat(300_000) }),
    needs: ["large-payloads"],
    check: assertMeans,
  },
];

const byteSamples: Sample[] = [
  { title: "spacing", json: ' {\r\n\t"a" : [ 1 ,2 ]\n}\n', needs: ["spacing"], check: assertBytes },
  spellings(
    "escapes",
    [String.raw`"\u00e9\u00E9é"`, String.raw`"\//"`, String.raw`"\ud83d\ude00"`],
    ["escapes"],
  ),
  spellings("number spelling", ["1.10", "1.0", "1E3", "1e+3", "-0", "0.0"], ["number-spelling"]),
  spellings(
    "numbers that no double holds",
    ["1e400", "0.12345678901234567890123456789"],
    ["number-spelling", "numbers-past-64-bits"],
  ),
  {
    title: "key order",
    json: '{"z":1,"10":2,"a":3,"2":4}',
    needs: ["key-order"],
    check: (value) => assert.deepEqual([...value.keys()], ["z", "10", "a", "2"]),
  },
  {
    title: "a repeated key",
    json: '{"twice":1,"twice":2}',
    needs: ["repeated-keys"],
    check(value, json) {
      assertMeans(value, json);
      assert.match(value.text(), /"twice".*"twice"/s);
    },
  },
  { title: "every byte of untidy JSON", json: UNTIDY, needs: UNTIDY_NEEDS, check: assertBytes },
];

/** Each sample comes in from another program, and also goes out and back through the adapter. */
export const carryCases = [...typeSamples, ...meaningSamples, ...byteSamples].flatMap(
  ({ title, json, needs, check }): Case[] => {
    const carry = (verb: string, trip: (slot: Slot, text: string) => Promise<Value>): Case => ({
      title: `${verb} ${title}`,
      needs,
      async run(slot) {
        const text = typeof json === "string" ? json : json();
        check(await trip(slot, text), text);
      },
    });
    return [
      carry("reads", (slot, text) => slot.receive(text)),
      carry("writes", (slot, text) => slot.send(Value.fromBytes(Buffer.from(text)))),
    ];
  },
);
